"""From a part's record to the results of its entries, and many results as one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, overload

import attrs
import numpy as np

from cirq_dct.ionq import wire
from cirq_dct.ionq.batches.circuit_result import CircuitResult
from cirq_dct.ionq.batches.record import BatchRecord, Entry
from cirq_dct.ionq.batches.run import Run
from cirq_dct.ionq.batches.signed_result import SignedResult
from cirq_dct.ionq.costs import Bill
from cirq_dct.ionq.job_result import JobResult
from cirq_dct.ionq.records import JobRecord, ending_text

Result = JobResult | SignedResult | CircuitResult


@attrs.frozen(kw_only=True, eq=False)
class BatchResult(Sequence[Result | None]):
    """A sequence of results, in the order in which they were asked for.

    `result[i, j]` finds one by its place in `shape`, such as an image's block.

    Attributes:
        results: None where a result is missing.
        failures: Why, by the result's index.
        job_ids: IonQ's jobs, of which there are several if the batch was split.
        billed: What IonQ charged for them all, if that is known.
    """

    results: tuple[Result | None, ...] = attrs.field(repr=False)
    shape: tuple[int, ...]
    failures: Mapping[int, str] = attrs.field(factory=dict)
    job_ids: tuple[str, ...] = ()
    billed: Bill | None = None

    def __len__(self) -> int:
        return len(self.results)

    @overload
    def __getitem__(self, index: int | tuple[int, ...]) -> Result | None: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Result | None]: ...
    def __getitem__(self, index: int | tuple[int, ...] | slice) -> Any:
        if not isinstance(index, tuple):
            return self.results[index]
        if len(index) != len(self.shape):
            raise IndexError(f"The results have the shape {self.shape}, so {index} is no place.")
        places = [range(side)[at] for at, side in zip(index, self.shape, strict=True)]
        return self.results[np.ravel_multi_index(places, self.shape)]

    def to_dict(self) -> dict[str, Any]:
        """The results as JSON-ready values."""
        return self._dict_around([result and result.to_dict() for result in self.results])

    def _dict_around(self, results: list[Any]) -> dict[str, Any]:
        return {
            "job_ids": list(self.job_ids),
            "billed_cost": self.billed and self.billed.cost,
            "billed_unit": self.billed and self.billed.unit,
            "batch_shape": list(self.shape),
            "results": results,
            "failures": {str(index): reason for index, reason in self.failures.items()},
        }

    def _runs_(self) -> Iterator[Any]:
        for result in filter(None, self.results):
            if isinstance(result, SignedResult):
                yield from result._runs_()
            elif result.record.probabilities:
                yield result

    def _shortfall(self) -> str:
        first = min(self.failures)
        return (
            f"{len(self.failures)} of {len(self)} results are missing, the first at index {first}. "
            f"{self.failures[first]}"
        )


def results_of(
    record: BatchRecord, troubles: Mapping[int, str], post_select: bool
) -> Iterator[tuple[int, Result | str]]:
    """As `Part.results`. `troubles` has the words for each circuit that is not on record."""
    programs, start = wire.programs_of(record.request), 0
    for entry in record.entries:
        places = range(start, start := start + entry.circuits)
        faults = [_fault(record, place, troubles) for place in places]
        if fault := next(filter(None, faults), None):
            yield entry.index, fault
            continue
        runs = [Run.of(record, entry, place, programs[place]) for place in places]
        try:
            yield entry.index, _result(record, entry, runs, post_select)
        except ValueError as error:  # Post-selection has kept nothing.
            if not record.shape:
                raise
            yield entry.index, f"cannot be read. {error}"


def _fault(record: BatchRecord, place: int, troubles: Mapping[int, str]) -> str | None:
    if (outcome := record.outcomes.get(place)) is None:
        return troubles[place]
    return None if outcome.probabilities else ending_text(outcome.status, outcome.failure)


def _result(record: BatchRecord, entry: Entry, runs: list[Run], post_select: bool) -> Result:
    first = runs[0] if runs else Run.of(record, entry, None, record.request["input"])
    if entry.readout:
        return CircuitResult._of(first, entry, post_select)
    if entry.signs:
        return SignedResult._of(first, runs, entry, post_select)
    fields = dict(first) | {"format_version": 1, "decoding": entry.decoding, "ideal": entry.ideal}
    del fields["batch_name"]
    return JobResult.from_record(JobRecord.model_validate(fields), post_select)
