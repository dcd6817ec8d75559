"""Version 2 of the job record: one part of a batch."""

import math
from typing import Any, Literal, Self, get_args

import pydantic

from cirq_dct.compiler.readout import Readout
from cirq_dct.ionq import wire
from cirq_dct.ionq.outcomes import Decoding, checked_probabilities
from cirq_dct.ionq.records import CircuitSummary, Prediction, Record, Stored
from cirq_dct.ionq.reported import Reported
from cirq_dct.transforms.signs import SignPlan

# The record of a part has this suffix until a process takes it to send.
UNSENT_SUFFIX = ".unsent"
Stage = Literal["sending", "sent", "closed"]


class Signs(Stored):
    """`plan` is a `SignPlan`, or None for a signal that is zero. The lists are coefficients."""

    plan: dict[str, Any] | None
    exact: tuple[float, ...]
    exact_imag: tuple[float, ...] | None = None


class Entry(Stored):
    """How to read one result.

    Attributes:
        index: Its place among the batch's results, in row-major order.
        circuits: How many of the request's circuits are its own. They follow the last entry's.
        decoding: For a transform, with `ideal` or with `signs`.
        readout: For a user's circuit, a `Readout`, with `ancilla_qubits` and the symbols' `params`.
    """

    index: pydantic.NonNegativeInt = 0
    circuits: pydantic.NonNegativeInt = 1
    summary: CircuitSummary
    decoding: Decoding | None = None
    ideal: tuple[float, ...] | None = None
    signs: Signs | None = None
    readout: dict[str, Any] | None = None
    ancilla_qubits: tuple[pydantic.NonNegativeInt, ...] = ()
    params: dict[str, float] = pydantic.Field(default_factory=dict)

    @pydantic.model_validator(mode="after")
    def _readable(self) -> Self:
        values = self.signs.exact if self.signs else self.ideal
        if self.readout is not None:
            Readout.from_dict(self.readout)
        elif not (self.decoding and values and max(self.decoding.table) < len(values)):
            raise ValueError("the decoding table does not fit the spectrum")
        if self.signs:
            possible = {SignPlan.from_dict(self.signs.plan).runs if self.signs.plan else 0}
        else:
            possible = {1} if self.readout else {0, 1}
        if self.circuits not in possible:
            raise ValueError("an entry has the wrong number of circuits")
        return self


class Outcome(Stored):
    """How one circuit ended, with `probabilities` or without.

    `job_id` is its child job's, which is `matched_by_order` if IonQ did not give its name.
    """

    job_id: str | None
    status: str
    failure: str | None = None
    reported: Reported | None = None
    matched_by_order: bool = False
    probabilities: dict[str, float] | None = None


class BatchRecord(Record):
    """One job of a batch.

    Attributes:
        parts: The references of all the batch's records, in the order of sending.
        shape: How the batch's results are arranged; () for a lone one.
        stage: Of the whole batch, on its first record: "sent" once IonQ has every job, and "closed"
            once the user has had the outcome or has cancelled it.
        outcomes: By the circuit's place in the request, once it is over and fetched.
        prediction: For a lone result, from a local simulation. With signs, its `spectrum` holds
            the coefficients, followed by any imaginary parts.
    """

    format_version: int = 2
    parts: tuple[pydantic.constr(pattern=r"^\w+$"), ...]  # type: ignore[valid-type]
    shape: tuple[pydantic.PositiveInt, ...]
    stage: Stage = "sending"
    entries: tuple[Entry, ...] = pydantic.Field(repr=False, min_length=1)
    outcomes: dict[int, Outcome] = pydantic.Field(default_factory=dict, repr=False)
    prediction: Prediction | None = pydantic.Field(default=None, repr=False)

    @pydantic.model_validator(mode="after")
    def _whole(self) -> Self:
        try:
            programs = wire.programs_of(self.request)
            for place, outcome in self.outcomes.items():
                if outcome.probabilities is not None:
                    checked_probabilities(outcome.probabilities, self.request["input"]["qubits"])
                if not 0 <= place < len(programs):
                    raise ValueError("an outcome belongs to no circuit")
        except (AttributeError, KeyError, OSError, TypeError):
            raise ValueError("the request and its outcomes do not fit") from None
        if self.circuits != len(programs) or self.reference not in self.parts:
            raise ValueError("the entries do not fit the request")
        if max(entry.index for entry in self.entries) >= math.prod(self.shape):
            raise ValueError("an entry lies outside the batch")
        return self

    @property
    def summary(self) -> CircuitSummary:
        """That of the first entry."""
        return self.entries[0].summary

    @property
    def circuits(self) -> int:
        return sum(entry.circuits for entry in self.entries)

    @property
    def is_outstanding(self) -> bool:
        """Whether a result may still be waiting at IonQ, as it may even if the job failed."""
        return not self._is_fetched

    @property
    def _is_fetched(self) -> bool:
        return len(self.outcomes) == self.circuits

    def _merged_with(self, stored: Self) -> Self:
        outcomes = stored.outcomes | self.outcomes
        outcomes |= {place: each for place, each in stored.outcomes.items() if each.probabilities}
        stage = max(self.stage, stored.stage, key=get_args(Stage).index)
        return (
            super()._merged_with(stored).model_copy(update={"outcomes": outcomes, "stage": stage})
        )
