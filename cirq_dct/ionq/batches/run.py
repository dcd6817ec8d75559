"""One circuit of a batch, seen as a job of its own."""

from typing import Any, Self

import pydantic

from cirq_dct.ionq import wire
from cirq_dct.ionq.batches.record import BatchRecord, Entry
from cirq_dct.ionq.raw_counts import RawCounts
from cirq_dct.ionq.records import CircuitSummary, Prediction, Record


class Run(Record):
    """It has the child job's id and IonQ's `probabilities`, and no file of its own."""

    batch_name: str
    summary: CircuitSummary
    prediction: Prediction | None = pydantic.Field(repr=False)
    probabilities: dict[str, float] = pydantic.Field(repr=False)

    @classmethod
    def of(
        cls, record: BatchRecord, entry: Entry, place: int | None, program: dict[str, Any]
    ) -> Self:
        """`place` is None for a signal that is zero, which had no circuit."""
        outcome = None if place is None else record.outcomes[place]
        is_whole_job = not record.shape
        return cls(
            reference=record.reference,
            batch_name=record.name,
            created=record.created,
            host=record.host,
            job_id=outcome.job_id if outcome else None,
            status="completed",
            post_select=record.post_select,
            request=record.request | {"type": "ionq.circuit.v1", "input": program},
            reported=(outcome and outcome.reported) or record.reported,
            billed=record.billed if is_whole_job else None,
            summary=entry.summary,
            prediction=record.prediction if is_whole_job else None,
            probabilities=(outcome and outcome.probabilities) or {},
        )

    @property
    def shots(self) -> int | None:
        """None on the ideal simulator, whose probabilities are exact."""
        return None if wire.is_noiseless(self._as_run) else self._as_run["shots"]

    @property
    def _is_fetched(self) -> bool:
        return True

    def _counts_(self) -> RawCounts:
        return RawCounts.of(self.name, self.summary.device, self._as_run, self.probabilities)
