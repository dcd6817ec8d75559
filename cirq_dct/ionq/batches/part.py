"""One job of a batch."""

import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from cirq_dct.ionq.batches.children import Children, UnfinishedError
from cirq_dct.ionq.batches.record import UNSENT_SUFFIX, BatchRecord, Outcome
from cirq_dct.ionq.batches.results import Result, results_of
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.errors import IonQError
from cirq_dct.ionq.records import QUEUED
from cirq_dct.ionq.tracking import OnStatus, Tracked

_LAG_POLL_DELAY = 0.5


class Part(Tracked[BatchRecord]):
    """A job that may not have been sent yet, and whose circuits end one by one.

    Attributes:
        error: Why the job could not be fetched at the last attempt.
        troubles: Why single circuits could not be, by their places.
    """

    def __init__(self, record: BatchRecord, path: Path, client: Client | None = None) -> None:
        super().__init__(record, path, client)
        self.error: IonQError | None = None
        self.troubles: dict[int, IonQError] = {}

    @property
    def is_unsent(self) -> bool:
        return self.path.suffix == UNSENT_SUFFIX

    def take(self) -> None:
        """Mark an unsent part as one that may have left."""
        self.path = self.path.rename(self.path.with_suffix(".json"))

    def put_back(self) -> None:
        self.path = self.path.rename(self.path.with_suffix(UNSENT_SUFFIX))

    def cancel(self) -> None:
        if self.is_unsent and not self.path.exists():  # Another process has sent it since.
            self.path = self.path.with_suffix(".json")
            self.record = BatchRecord.load(self.path)
        if self.is_unsent:
            self.take()
            ending = Outcome(job_id=None, status="canceled")
            outcomes = dict.fromkeys(range(self.record.circuits), ending)
            self.update(status="canceled", outcomes=outcomes)
            return
        job = self._poll()
        if not self.record._is_over:
            self._save_finished(job)
            self._client.cancel(self.record.name)
            self._poll()

    def results(self, post_select: bool) -> Iterator[tuple[int, Result | str]]:
        """By each entry's index, its result, or why it has none, in words that follow its name."""
        reason = f"could not be fetched. {self.error}" if self.error else "has not been fetched."
        if self.is_unsent:
            reason = "was not sent. Repeat the submission to send what is missing."
        reasons = dict.fromkeys(range(self.record.circuits), reason)
        reasons |= {place: f"could not be fetched. {why}" for place, why in self.troubles.items()}
        return results_of(self.record, reasons, post_select)

    def _fetch(self, deadline: float, on_status: OnStatus) -> None:
        """A child may lag behind its completed parent, and gets the network's time limit for it."""
        super()._fetch(deadline, on_status)
        if self.troubles and self.record.status == "completed":
            deadline = min(deadline, time.monotonic() + self._client.time_limit)
            while time.monotonic() < deadline and self._has_unfinished_child:
                time.sleep(_LAG_POLL_DELAY)
                super()._fetch(deadline, None)

    @property
    def _has_unfinished_child(self) -> bool:
        return any(isinstance(each, UnfinishedError) for each in self.troubles.values())

    def _save_finished(self, job: Mapping[str, Any]) -> None:
        """IonQ may mark even a completed child as cancelled, and its result would be lost."""
        try:
            self._collect(job)
            faults = []
        except IonQError as error:
            faults = [] if self.record.status in QUEUED else [error]  # It may have no children yet.
        faults += [each for each in self.troubles.values() if not isinstance(each, UnfinishedError)]
        if faults:
            raise IonQError(
                f"Job {self.record.name} was not cancelled, because its finished circuits could "
                f"not be saved first. {faults[0]} Try again, or cancel it at "
                "https://cloud.ionq.com/jobs.",
                http_status=faults[0].http_status,
            )

    def _collect(self, job: Mapping[str, Any]) -> None:
        fetched, self.troubles = {}, {}
        try:
            for place, outcome in Children(self.record, job, self._client).outcomes():
                if isinstance(outcome, Outcome):
                    fetched[place] = outcome
                else:
                    self.troubles[place] = outcome
        finally:
            if fetched:
                self.update(outcomes=self.record.outcomes | fetched)
