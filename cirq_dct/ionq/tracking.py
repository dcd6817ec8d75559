"""Following one recorded job, of any kind: finding it at IonQ, and waiting for it."""

import contextlib
import itertools
import math
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any, Generic, TypeVar

from cirq_dct.ionq import corrections, costs, names, wire
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.errors import IonQError, JobPendingError, UnclearSubmissionError
from cirq_dct.ionq.folder import RecordFolder
from cirq_dct.ionq.records import Record
from cirq_dct.ionq.reported import Reported

_R = TypeVar("_R", bound=Record)
OnStatus = Callable[[str], None] | None

_JOBS_SEARCHED = 2000
_ENTRIES_READ = 50_000
_CLOCK_SLACK = timedelta(seconds=30)
_FIRST_POLL_DELAY = 0.1
_LONGEST_POLL_DELAY = 30.0
_SHORTEST_POLL_TIME_LIMIT = 4.0


class Tracked(Generic[_R]):
    """A job and its record on disk.

    Attributes:
        record: What is known about the job.
        path: The record's file, which is brought up to date whenever more is learnt.
    """

    def __init__(self, record: _R, path: Path, client: Client | None = None) -> None:
        self.record = record
        self.path = path
        self._given_client = client

    def status(self) -> str:
        """Ask IonQ how the job stands, unless it is over and on record."""
        if self.record.is_outstanding:
            self._poll()
        return self.record.status

    def cost(self) -> costs.Bill | None:
        """What IonQ charged, as `cost` and `unit`; None on a simulator, or until it is known."""
        if self._awaits_bill:
            self.status()
            if self.record._is_over:
                self._ask_for_bill()
        return self.record.billed

    def how_to_resume(self) -> str:
        """A sentence on where the job is recorded, and the command that fetches it."""
        return (
            f"The job is recorded in {self.path}; get its result with "
            f"`cirq-dct jobs fetch {self.record.name}`."
        )

    def update(self, **changes: Any) -> None:
        """Change fields of the record, and save it."""
        self.record = record = self.record.model_copy(update=changes)
        try:
            self.record = record._merged_with(record.load(self.path))
            self.record.save(self.path)
        except (OSError, ValueError) as error:
            # What IonQ has just said is worth more than the failure to note it.
            warnings.warn(f"The record of job {record.name} was not saved: {error}", stacklevel=2)

    def locate(self) -> bool:
        """Whether IonQ's id is known, after a search of IonQ's list if it was not."""
        if self.record.job_id is None:
            client = self._client
            others = (
                RecordFolder(self.path.parent)
                .records(wire.fingerprint_of(self.record.request))
                .values()
            )
            taken = {other.job_id for other in others if other.reference != self.record.reference}
            for listed in recent_jobs(client):
                sent = self.record.created + client.clock_offset - _CLOCK_SLACK
                if listed["id"] not in taken and self.record.is_listed_as(listed, sent):
                    self.update(job_id=str(listed["id"]), status="submitted")
                    self.note_status(listed)
                    break
        return self.record.job_id is not None

    def note_status(self, job: Mapping[str, Any]) -> None:
        """Record the status in IonQ's description of the job, and how that says it runs."""
        client, record = self._client, self.record
        status = names.job_status(client.quoted(job.get("status") or record.status))
        if status != record.status:
            reason = corrections.failure_reason(job)
            self.update(status=status, failure=reason and client.quoted(reason))
        reported = Reported.of(job, record.request, client)
        if reported and reported != record.reported:
            self.update(reported=reported)
            differences = " ".join(reported.sentences(record.request))
            warnings.warn(f"Job {record.name}: {differences}", stacklevel=2)

    def may_exist(self) -> str:
        """Advice on finding a job whose submission IonQ did not confirm."""
        return (
            "The job may exist, so it was not sent again. `cirq-dct jobs fetch "
            f"{self.record.reference}` looks for it; at https://cloud.ionq.com/jobs its name is "
            f"{self.record.request['name']!r}."
        )

    @property
    def _client(self) -> Client:
        client = self._given_client = self._given_client or Client()
        if client.host != self.record.host:
            # The key goes only where the user points it, never to a host named in a file.
            raise ValueError(
                f"Job {self.record.name} was sent to {self.record.host}, but the host is now "
                f"{client.host}. Set IONQ_REMOTE_HOST to the former."
            )
        return client

    def _poll(self, time_limit: float = math.inf) -> dict[str, Any]:
        if not self.locate():
            raise UnclearSubmissionError(f"IonQ does not list the job so far. {self.may_exist()}")
        job = self._client.job(self.record.name, time_limit)
        self.note_status(job)
        return job

    def _send(self) -> None:
        """Send the request once. After any error but UnclearSubmissionError, no job exists."""
        try:
            try:
                job_id = self._client.create_job(self.record.request)
                self.update(job_id=self._client.quoted(job_id), status="submitted")
            except UnclearSubmissionError as error:
                self._recover(error)
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(self.may_exist())
            raise

    def _recover(self, error: UnclearSubmissionError) -> None:
        """Carry on with a job whose creation got no clear answer, if IonQ lists it."""
        with contextlib.suppress(IonQError):
            self.locate()
        if self.record.job_id is None:
            message = f"{error} {self.may_exist()}"
            raise UnclearSubmissionError(message, http_status=error.http_status) from None
        message = f"{error} The job was created all the same: {self.record.name}."
        warnings.warn(message, stacklevel=5)

    def _fetch(self, deadline: float, on_status: OnStatus) -> None:
        """Wait until the job is over, and put its outcome on record."""
        if not self.record.is_outstanding:
            return
        try:
            job = self._wait(deadline, on_status)
            # The result does not hang on the bill, and nothing slow may come between its being
            # recorded as fetched and its being returned.
            with contextlib.suppress(IonQError):
                self._ask_for_bill()
            self._collect(job)
        except (JobPendingError, UnclearSubmissionError):
            raise
        except IonQError as error:
            message = f"{error} {self.how_to_resume()}"
            raise IonQError(message, http_status=error.http_status) from None

    def _ask_for_bill(self) -> None:
        if self._awaits_bill:
            self.update(billed=costs.bill_of(self.record.name, self._client.for_side_requests()))

    @property
    def _awaits_bill(self) -> bool:
        return self.record.billed is None and self.record._as_run["backend"] != names.SIMULATOR

    def _collect(self, job: Mapping[str, Any]) -> None:
        """Put on record what a job that is over has to give."""
        raise NotImplementedError

    def _wait(self, deadline: float, on_status: OnStatus) -> dict[str, Any]:
        delay, announced = _FIRST_POLL_DELAY, None
        while True:
            job = self._poll(max(deadline - time.monotonic(), _SHORTEST_POLL_TIME_LIMIT))
            status = self.record.status
            if on_status and status != announced:
                on_status(announced := status)
            if self.record._is_over:
                return job
            remaining = deadline - time.monotonic()
            if remaining <= 0:
                raise JobPendingError(
                    f"Job {self.record.name} has not finished (status: {status}). "
                    f"{self.how_to_resume()}"
                )
            time.sleep(min(delay, remaining))
            delay = min(1.5 * delay, _LONGEST_POLL_DELAY)


def recent_jobs(client: Client) -> Iterator[dict[str, Any]]:
    """The head of IonQ's list. The children of one batch could fill it, so they do not count."""
    entries = itertools.islice(client.jobs(), _ENTRIES_READ)
    return itertools.islice(
        (job for job in entries if not job.get("parent_job_id")), _JOBS_SEARCHED
    )


def deadline_after(timeout: float | None) -> float:
    if timeout is not None and not timeout >= 0:
        raise ValueError(f"The timeout must be 0 seconds or more, not {timeout}.")
    return time.monotonic() + (math.inf if timeout is None else timeout)
