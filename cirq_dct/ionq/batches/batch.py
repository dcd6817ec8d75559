"""Following a recorded batch, which may be several jobs at IonQ."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from cirq_dct.ionq import costs
from cirq_dct.ionq.batches.part import Part
from cirq_dct.ionq.batches.record import UNSENT_SUFFIX, BatchRecord
from cirq_dct.ionq.batches.results import BatchResult, Result
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.errors import IonQError, JobFailedError, JobPendingError
from cirq_dct.ionq.folder import AnyRecord, RecordFolder
from cirq_dct.ionq.records import UNCONFIRMED
from cirq_dct.ionq.tracking import OnStatus, deadline_after

UNSENT = "unsent"
# A batch has the first of these that any part has, unless a part is still under way.
_STATUS_ORDER = (UNSENT, UNCONFIRMED, "failed", "canceled", "deleted", "completed")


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
        errors = _for_each(self._sent, Part.status)
        if len(errors) == len(self._sent):
            raise errors[0]
        for error in errors:
            warnings.warn(f"A job of the batch keeps its last status. {error}", stacklevel=2)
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
        deadline = deadline_after(timeout)
        errors = _for_each(self._sent, lambda part: part._fetch(deadline, on_status))
        if pending := [error for error in errors if isinstance(error, JobPendingError)]:
            raise pending[0]
        found = self._results(self.record.post_select if post_select is None else post_select)
        failures = {index: each for index, each in enumerate(found) if isinstance(each, str)}
        results = tuple(None if isinstance(each, str) else each for each in found)
        may_come = bool(errors) or any(
            record.is_outstanding and not record.ended_without_result for record in self.records
        )
        if not may_come and self.record.stage != "closed":
            self.update(stage="closed")
        if len(failures) == len(found):
            message = f"Job {self.record.name} {failures[0]}"
            if not may_come:
                raise JobFailedError(message)
            raise errors[0] if errors else IonQError(f"{message} {self.how_to_resume()}")
        if any(each.matched_by_order for r in self.records for each in r.outcomes.values()):
            warnings.warn(
                "IonQ gave no names for its child jobs, so they were matched to the circuits by "
                "the order of its child_job_ids, which is unconfirmed.",
                stacklevel=2,
            )
        if not self.record.shape and results[0] is not None:
            return results[0]
        batch = BatchResult(
            results=results,
            shape=self.record.shape,
            failures={index: f"It {reason}" for index, reason in failures.items()},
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
        unfinished = [part for part in self._parts if not part.record._is_over]
        if not unfinished and self._status != "canceled":
            raise ValueError(
                f"Job {self.record.name} has already {self._status}, so it was left as it is. "
                f"See its result with `cirq-dct jobs fetch {self.record.name}`."
            )
        # The lock keeps another process from sending a part that is being cancelled here.
        with RecordFolder(self.path.parent).locked():
            errors = _for_each(unfinished, Part.cancel)
        if errors:
            raise errors[0]
        self.update(stage="closed")

    def how_to_resume(self) -> str:
        """A sentence on where the batch is recorded, and the command that fetches it."""
        return self._parts[0].how_to_resume()

    def update(self, **changes: Any) -> None:
        """Change fields of `record`, and save it."""
        self._parts[0].update(**changes)

    def _runs_(self) -> Iterator[Any]:
        """What `fit_noise_scale` asks for: each circuit that has been fetched."""
        found = [each for each in self._results(False) if not isinstance(each, str)]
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
        count = math.prod(record.shape)
        return f"{label}, {count} results" if count > 1 else label

    @property
    def _billed(self) -> costs.Bill | None:
        return costs.total_of(part.record.billed for part in self._parts if part.record.job_id)

    def _results(self, post_select: bool) -> list[Result | str]:
        """Each result, or why there is none."""
        found = dict(pair for part in self._parts for pair in part.results(post_select))
        unreadable = "is on a record that cannot be read."
        return [found.get(index, unreadable) for index in range(math.prod(self.record.shape))]


def _for_each(parts: Sequence[Part], action: Callable[[Part], object]) -> list[IonQError]:
    """Trouble with one job must not keep the others from their turn."""
    for part in parts:
        part.error = None
        try:
            action(part)
        except IonQError as error:
            part.error = error
    return [part.error for part in parts if part.error]
