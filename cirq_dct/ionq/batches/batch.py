"""Following a recorded batch, which may be several jobs at IonQ."""

import contextlib
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from cirq_dct.ionq import costs
from cirq_dct.ionq.batches.children import Children
from cirq_dct.ionq.batches.record import UNSENT_SUFFIX, BatchRecord, Outcome
from cirq_dct.ionq.batches.results import BatchResult, Result, results_of
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.errors import IonQError, JobFailedError, UnclearSubmissionError
from cirq_dct.ionq.folder import AnyRecord
from cirq_dct.ionq.records import UNCONFIRMED
from cirq_dct.ionq.tracking import OnStatus, Tracked, deadline_after

UNSENT = "unsent"
# A batch has the first of these that any part has, unless a part is still under way.
_STATUS_ORDER = (UNSENT, UNCONFIRMED, "failed", "canceled", "deleted", "completed")


class Part(Tracked[BatchRecord]):
    """One job of a batch. `troubles` says why circuits could not be fetched, by their places."""

    def __init__(self, record: BatchRecord, path: Path, client: Client | None = None) -> None:
        super().__init__(record, path, client)
        self.troubles: dict[int, str] = {}

    @property
    def is_unsent(self) -> bool:
        return self.path.suffix == UNSENT_SUFFIX

    def take(self) -> bool:
        """Claim an unsent part. Of several processes, renaming its file lets only one succeed."""
        unsent, self.path = self.path, self.path.with_suffix(".json")
        try:
            unsent.rename(self.path)
        except FileNotFoundError:
            self.record = BatchRecord.load(self.path)
            return False
        except OSError:
            self.path = unsent
            raise
        return True

    def put_back(self) -> None:
        self.path = self.path.rename(self.path.with_suffix(UNSENT_SUFFIX))

    def cancel(self) -> None:
        if self.is_unsent and self.take():
            ending = Outcome(job_id=None, status="canceled")
            self.update(
                status="canceled", outcomes=dict.fromkeys(range(self.record.circuits), ending)
            )
            return
        job = self._poll()
        if not self._is_over:
            # IonQ may mark even a completed child as cancelled, so those are saved first.
            with contextlib.suppress(IonQError):
                self._collect(job)
            self._client.cancel(self.record.name)
            self._poll()

    def _collect(self, job: Mapping[str, Any]) -> None:
        fetched, self.troubles = {}, {}
        try:
            for place, outcome in Children(self.record, job, self._client).outcomes():
                if isinstance(outcome, Outcome):
                    fetched[place] = outcome
                else:
                    self.troubles[place] = str(outcome)
        finally:
            if fetched:
                self.update(outcomes=self.record.outcomes | fetched)


class Batch:
    """The job of a circuit, of a signed transform, or of many results, with its records on disk.

    Get one from `submit`, `load_job` or `list_jobs`. It is used as a `Job` is.
    """

    def __init__(self, parts: Sequence[Part]) -> None:
        self._parts = list(parts)

    @classmethod
    def _opened(cls, known: Mapping[Path, AnyRecord], path: Path, client: Client | None) -> Self:
        """The batch of the record at `path`. Its other parts lie beside it, sent or not."""
        first = known[path]
        assert isinstance(first, BatchRecord)
        parts = []
        for reference in first.parts:
            paths = [path.with_name(reference + suffix) for suffix in (".json", UNSENT_SUFFIX)]
            found = (
                path if reference == first.reference else next(filter(Path.exists, paths), paths[0])
            )
            try:
                record = known.get(found) or BatchRecord.load(found)
            except (OSError, ValueError) as error:
                warnings.warn(f"A part of batch {first.name} cannot be read: {error}", stacklevel=3)
                continue
            if isinstance(record, BatchRecord):
                parts.append(Part(record, found, client))
        return cls(parts)

    @property
    def record(self) -> BatchRecord:
        """The record of the first job, whose name stands for the batch."""
        return self._parts[0].record

    @property
    def records(self) -> list[BatchRecord]:
        """One for each job. A batch past IonQ's limits has several."""
        return [part.record for part in self._parts]

    @property
    def path(self) -> Path:
        """The file of `record`."""
        return self._parts[0].path

    def __repr__(self) -> str:
        return f"<Batch {self.record.name}: {self._label}, {self._status}>"

    def status(self) -> str:
        """Ask IonQ how the jobs stand. The batch is "completed" only if all are."""
        for part in self._sent:
            with contextlib.suppress(UnclearSubmissionError):
                part.status()
        return self._status

    def result(
        self,
        timeout: float | None = None,
        *,
        post_select: bool | None = None,
        on_status: OnStatus = None,
    ) -> Result | BatchResult:
        """Wait for the jobs and decode them, with the arguments of `Job.result`.

        Returns:
            A `BatchResult`, if many results were asked for: one that is missing is None there, with
            a warning. Otherwise the lone result.

        Raises:
            JobPendingError: The time ran out. What has finished is on record.
            JobFailedError: There is no result at all.
            IonQError: IonQ could not be reached. The jobs are unharmed.
        """
        deadline, failures = deadline_after(timeout), dict[int, str]()
        for part in self._sent:
            try:
                part._fetch(deadline, on_status)
            except UnclearSubmissionError:
                if len(self._parts) == 1:
                    raise
        results = {}
        for part in self._parts:
            for index, result in results_of(part.record, self._troubles(part), post_select):
                if isinstance(result, str):
                    failures[index] = result
                else:
                    results[index] = result
        count = math.prod(self.record.shape)
        for index in set(range(count)) - results.keys() - failures.keys():
            failures[index] = "is on a record that cannot be read."
        if not results:
            may_come = any(part.record.is_outstanding for part in self._parts)
            advice = f" {self.how_to_resume()}" * may_come
            error = IonQError if may_come else JobFailedError
            raise error(f"Job {self.record.name} {failures[min(failures)]}{advice}")
        if not self.record.shape:
            return results[0]
        batch = BatchResult(
            results=tuple(map(results.get, range(count))),
            shape=self.record.shape,
            failures={index: f"It {failures[index]}" for index in sorted(failures)},
            job_ids=tuple(filter(None, (record.job_id for record in self.records))),
            billed=self._billed,
        )
        if failures:
            warnings.warn(batch._shortfall(), stacklevel=2)
        return batch

    def cost(self) -> costs.Bill | None:
        """What IonQ charged for all the jobs, as `Job.cost` has it."""
        for part in self._sent:
            if part.record.job_id:
                part.cost()
        return self._billed

    def cancel(self) -> None:
        """Cancel what has not finished, and keep what has. Raises ValueError if all is over."""
        self.status()
        unfinished = [part for part in self._parts if not part._is_over]
        if not unfinished and self._status != "canceled":
            raise ValueError(
                f"Job {self.record.name} has already {self._status}, so it was left as it is. "
                f"See its result with `cirq-dct jobs fetch {self.record.name}`."
            )
        # A part that IonQ does not list ends this in an error, so it comes last.
        for part in sorted(unfinished, key=lambda p: not p.is_unsent and not p.record.job_id):
            part.cancel()

    def how_to_resume(self) -> str:
        """A sentence on where the batch is recorded, and the command that fetches it."""
        return self._parts[0].how_to_resume()

    def update(self, **changes: Any) -> None:
        """Change fields of `record`, and save it."""
        self._parts[0].update(**changes)

    def _runs_(self) -> Iterator[Any]:
        """What `fit_noise_scale` asks for: each circuit that has been fetched."""
        found = [
            result
            for part in self._parts
            for _, result in results_of(part.record, self._troubles(part), False)
            if not isinstance(result, str)
        ]
        if not found:
            raise ValueError(
                f"The record of job {self.record.name} holds no result. Get it with "
                f"`cirq-dct jobs fetch {self.record.name}`."
            )
        return BatchResult(results=tuple(found), shape=(len(found),))._runs_()

    @property
    def _sent(self) -> list[Part]:
        return [part for part in self._parts if not part.is_unsent]

    @property
    def _status(self) -> str:
        statuses = [UNSENT if part.is_unsent else part.record.status for part in self._parts]
        under_way = [status for status in statuses if status not in _STATUS_ORDER]
        first = min({*statuses} - {*under_way}, key=_STATUS_ORDER.index, default=None)
        return under_way[0] if under_way and first not in (UNSENT, UNCONFIRMED) else str(first)

    @property
    def _label(self) -> str:
        record = self.record
        label = record.summary.label + ", signed" * bool(record.entries[0].signs)
        return f"{label}, {math.prod(record.shape)} results" if record.shape else label

    @property
    def _billed(self) -> costs.Bill | None:
        return costs.total_of(part.record.billed for part in self._parts if part.record.job_id)

    def _troubles(self, part: Part) -> dict[int, str]:
        """Why each circuit that has no outcome on record lacks one, to follow its name."""
        reason = "has not been fetched."
        if part.is_unsent:
            reason = "was not sent. Repeat the submission to send what is missing."
        elif part.record.job_id is None:
            reason = f"is in a job that IonQ does not list so far. {part.may_exist()}"
        reasons = dict.fromkeys(range(part.record.circuits), reason)
        return reasons | {at: f"could not be fetched. {why}" for at, why in part.troubles.items()}
