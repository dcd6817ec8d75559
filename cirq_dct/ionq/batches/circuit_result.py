"""What a user's circuit gave: its distribution, and shots as a `cirq.Result`."""

import math
from collections.abc import Mapping
from typing import Any, Self

import attrs
import cirq
import numpy as np

from cirq_dct.compiler.readout import Readout
from cirq_dct.ionq import wire
from cirq_dct.ionq.batches.record import Entry
from cirq_dct.ionq.batches.run import Run
from cirq_dct.ionq.describing import job_fields, job_notes
from cirq_dct.ionq.raw_counts import COUNT_SLACK, RawCounts
from cirq_dct.ionq.records import nothing_kept

_WIDEST_SPECTRUM = 24


@attrs.frozen(kw_only=True, eq=False)
class CircuitResult:
    """What IonQ measured, under the circuit's own keys, qubit order and invert masks.

    Attributes:
        record: With IonQ's own `probabilities` by state, the `request` and the `summary`.
        params: The values of the circuit's symbols.
        distribution: The probability of each string of bits that occurred: the `keys` in order,
            with a space between them. Only post-selection renormalises it.
        post_selected: Whether the shots in which an ancilla reads 1 were discarded.
        kept: The share of the other shots, whether or not those were discarded.
    """

    record: Run
    params: dict[str, float]
    distribution: dict[str, float]
    post_selected: bool
    kept: float
    _readout: Readout = attrs.field(repr=False)
    _states: Mapping[int, float] = attrs.field(repr=False)

    @classmethod
    def _of(cls, run: Run, entry: Entry, post_select: bool) -> Self:
        readout = Readout.from_dict(entry.readout or {})
        states: dict[int, float] = {}
        for state, share in run.probabilities.items():
            # IonQ may run a circuit at the width of the widest in its job.
            own = int(state) % 2**readout.num_qubits
            states[own] = states.get(own, 0) + share
        ancillas = sum(1 << qubit for qubit in entry.ancilla_qubits)
        clean = {state: share for state, share in states.items() if not state & ancillas}
        clean_total = math.fsum(clean.values())
        kept = clean_total / math.fsum(states.values())
        if post_select:
            if not clean_total:
                raise nothing_kept(run.batch_name)
            states = {state: share / clean_total for state, share in clean.items()}
        return cls(
            record=run,
            params=dict(entry.params),
            distribution=readout.distribution(states),
            post_selected=post_select,
            kept=kept,
            readout=readout,
            states=states,
        )

    @property
    def keys(self) -> tuple[str, ...]:
        """The measurement keys. A circuit without any has "all", for its sorted qubits."""
        return self._readout.keys

    @property
    def spectrum(self) -> np.ndarray:
        """`distribution` as an array, whose index is the string of bits as a binary number."""
        shares = {bits.replace(" ", ""): share for bits, share in self.distribution.items()}
        if (width := len(next(iter(shares)))) > _WIDEST_SPECTRUM:
            raise ValueError(f"{width} bits are too many for an array. Use `distribution`.")
        spectrum = np.zeros(2**width)
        spectrum[[int(bits, 2) for bits in shares]] = list(shares.values())
        return spectrum

    @property
    def is_noiseless(self) -> bool:
        """Whether the job ran on the ideal simulator, which gives exact probabilities."""
        return wire.is_noiseless(self.record._as_run)

    @property
    def notes(self) -> list[str]:
        """Sentences on what a reader of the distribution should know."""
        return job_notes(self.record, [self.record.probabilities])

    def to_cirq_result(self, seed: int | np.random.Generator | None = None) -> cirq.ResultDict:
        """The job's shots, made here from its probabilities, since IonQ returns no single shots.

        The ideal simulator's are drawn at random. Any other's have the counts that were measured,
        rounded at random where they are not whole, in a random order.
        """
        rng = np.random.default_rng(seed)
        shots = self.record._as_run["shots"]
        shots = round(shots * self.kept) if self.post_selected else shots
        shares = np.array(list(self._states.values()))
        shares /= shares.sum()
        counts = (
            rng.multinomial(shots, shares) if self.is_noiseless else _counts(shares, shots, rng)
        )
        qubits = range(self._readout.num_qubits)
        rows = np.array([[state >> at & 1 for at in qubits] for state in self._states], np.int8)
        bits = rng.permutation(rows.repeat(counts, axis=0))
        params = cirq.ParamResolver(dict[Any, Any](self.params))
        return cirq.ResultDict(params=params, records=self._readout.records(bits, rng))

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON-ready values."""
        return {
            **job_fields(self.record),
            "params": self.params,
            "keys": list(self.keys),
            "distribution": self.distribution,
            "post_selected": self.post_selected,
            "kept": self.kept,
            "probabilities": self.record.probabilities,
            "notes": self.notes,
        }

    def _counts_(self) -> RawCounts:
        return self.record._counts_()


def _counts(shares: np.ndarray, shots: int, rng: np.random.Generator) -> np.ndarray:
    """Measured shares already hold their shot noise, and drawing from them would double it."""
    exact = shares * shots
    whole = np.rint(exact).astype(int)
    if whole.sum() == shots and np.abs(exact - whole).max() <= COUNT_SLACK:
        return whole
    # Evenly spaced marks from a random start round each count up or down, without bias.
    bounds = np.floor(np.minimum(exact.cumsum(), shots) + rng.random()).astype(int)
    bounds[-1] = shots
    return np.diff(bounds, prepend=0)
