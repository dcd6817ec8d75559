"""How the bits of a compiled circuit's qubits become the user's measurement keys."""

import collections
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

import attrs
import cirq
import numpy as np
import numpy.typing as npt

from cirq_dct.compiler.compiled import Compiled
from cirq_dct.transforms import decoding

ALL = "all"
# Decoders work on 64-bit integers.
_WIDEST_DECODING = 62


def _check_indices(name: str, values: Sequence[int], count: int) -> None:
    if not all(type(value) is int and 0 <= value < count for value in values):
        raise ValueError(f"{name} must be whole numbers from 0 to {count - 1}, not {values!r:.60}.")
    if len(set(values)) != len(values):
        raise ValueError(f"{name} must all differ, not {values!r:.60}.")


def _tuple(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(values)


def _rows(matrix: npt.ArrayLike) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, np.asarray(matrix, dtype=float).tolist()))


@attrs.frozen
class _Confusion:
    """`matrix[a][b]` is the probability that these bits of a key, holding a, are reported as b."""

    bits: tuple[int, ...] = attrs.field(converter=_tuple)
    matrix: tuple[tuple[float, ...], ...] = attrs.field(converter=_rows)

    def __attrs_post_init__(self) -> None:
        matrix, size = np.array(self.matrix), 2 ** len(self.bits)
        if matrix.shape != (size, size) or not (
            (matrix >= 0).all() and np.allclose(matrix.sum(axis=1), 1)
        ):
            raise ValueError(
                f"The confusion matrix of the bits {self.bits} must have {size} rows of {size} "
                "probabilities, each row with a sum of 1."
            )


@attrs.frozen
class _Measurement:
    """One `cirq.MeasurementGate`. `inverted` and `confusions` count within `positions`."""

    key: str
    positions: tuple[int, ...] = attrs.field(converter=_tuple)
    inverted: tuple[int, ...] = attrs.field(default=(), converter=_tuple)
    confusions: tuple[_Confusion, ...] = attrs.field(default=(), converter=_tuple)

    def __attrs_post_init__(self) -> None:
        if not (isinstance(self.key, str) and self.positions):
            raise ValueError("A measurement needs a text as its key, and at least one qubit.")
        for bits in (self.inverted, *(confusion.bits for confusion in self.confusions)):
            _check_indices(f"The bits of {self.key!r}", bits, len(self.positions))


@attrs.frozen
class Readout:
    """Qubits are positions in `compiled.qubits`.

    Bits are decoded, then confused, then inverted. That last order is the one that
    `cirq.MeasurementGate` documents.

    Attributes:
        num_qubits: The length of `compiled.qubits`.
        decoders: If any, there is one measurement, and it gives the decoded index in binary. An
            outcome that can only be an error gives all ones.
    """

    num_qubits: int
    measurements: tuple[_Measurement, ...] = attrs.field(converter=_tuple)
    decoders: tuple[decoding.Decoder, ...] = attrs.field(default=(), converter=_tuple)

    def __attrs_post_init__(self) -> None:
        if type(self.num_qubits) is not int or self.num_qubits < 1 or not self.measurements:
            raise ValueError("A readout needs a number of qubits, and at least one measurement.")
        widths: dict[str, int] = {}
        for each in self.measurements:
            _check_indices(f"The qubits of {each.key!r}", each.positions, self.num_qubits)
            if widths.setdefault(each.key, len(each.positions)) != len(each.positions):
                raise ValueError(
                    f"The key {each.key!r} is measured on {widths[each.key]} and on "
                    f"{len(each.positions)} qubits. Give each width a key of its own."
                )
        if self.decoders:
            _check_decoders(self.decoders, self.measurements)

    @classmethod
    def of(cls, compiled: Compiled) -> Self:
        """A circuit without measurements has the one key "all", for its output qubits."""
        position = {qubit: i for i, qubit in enumerate(compiled.qubits)}
        if not compiled.measurements:
            outputs = [position[qubit] for qubit in compiled.output_qubits]
            return cls(len(position), [_Measurement(ALL, outputs)], compiled.decoders)
        # What a measured-only circuit leaves to decoding is in these invert masks already.
        return cls(len(position), [_measurement(op, position) for op in compiled.measurements])

    @property
    def keys(self) -> tuple[str, ...]:
        """Each key once, in the circuit's order."""
        return tuple(dict.fromkeys(each.key for each in self.measurements))

    @property
    def positions(self) -> tuple[int, ...]:
        """The qubits whose bits matter, sorted."""
        return tuple(sorted({at for each in self.measurements for at in each.positions}))

    def records(self, bits: npt.ArrayLike, rng: np.random.Generator) -> dict[str, np.ndarray]:
        """Turn a row of bits for each shot into `cirq.ResultDict`'s (shots, instances, qubits).

        Only confusion maps draw from `rng`.
        """
        bits = np.asarray(bits)
        if bits.ndim != 2 or bits.shape[1] != self.num_qubits:
            raise ValueError(f"Expected {self.num_qubits} bits a shot, not the shape {bits.shape}.")
        if not ((bits == 0) | (bits == 1)).all():
            raise ValueError("Each bit of a shot must be 0 or 1.")
        instances = collections.defaultdict(list)
        for each in self.measurements:
            read = self._decoded(bits[:, each.positions].astype(np.int8))
            for confusion in each.confusions:
                bounds = np.cumsum(confusion.matrix, axis=1)[_values(read[:, confusion.bits])]
                reported = (bounds <= rng.random((len(read), 1)) * bounds[:, -1:]).sum(axis=1)
                read[:, confusion.bits] = _bits(reported, len(confusion.bits))
            read[:, each.inverted] ^= 1
            instances[each.key].append(read)
        return {key: np.stack(reads, axis=1) for key, reads in instances.items()}

    def distribution(self, probabilities: Mapping[int, float]) -> dict[str, float]:
        """The probability of each string of measured bits that can occur, sorted.

        A string has the keys in order, with a space between them. A repeated key's instances
        follow each other without one.

        Args:
            probabilities: By state, in which position i is bit i, lowest first.
        """
        states = [int(state) for state in probabilities]
        if not all(state >= 0 and state.bit_length() <= self.num_qubits for state in states):
            raise ValueError(f"A state is not one of {self.num_qubits} qubits.")
        weights = np.array(list(probabilities.values()), dtype=float)
        ordered = sorted(self.measurements, key=lambda each: self.keys.index(each.key))
        columns = [at for each in ordered for at in each.positions]
        rows = np.array([[state >> at & 1 for at in columns] for state in states], dtype=np.int8)
        rows = self._decoded(rows.reshape(len(states), len(columns)))

        start, ends = 0, {}
        for each in ordered:
            for confusion in each.confusions:
                bits = [start + bit for bit in confusion.bits]
                rows, weights = _confused(*_merged(rows, weights), bits, confusion.matrix)
            rows[:, [start + bit for bit in each.inverted]] ^= 1
            start = ends[each.key] = start + len(each.positions)
        rows, weights = _merged(rows, weights)
        letters = np.insert(rows + ord("0"), list(ends.values())[:-1], ord(" "), axis=1)
        return {row.tobytes().decode(): float(p) for row, p in zip(letters, weights, strict=True)}

    def to_dict(self) -> dict[str, Any]:
        """Return plain JSON values, without the fields that have their defaults."""
        return _plain(self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Read what `to_dict` gave, or raise ValueError."""
        try:
            measurements = [
                _Measurement(
                    **each | {"confusions": [_Confusion(**c) for c in each.get("confusions", ())]}
                )
                for each in data["measurements"]
            ]
            decoders = [decoding.Decoder(**each) for each in data.get("decoders", ())]
            return cls(**{**data, "measurements": measurements, "decoders": decoders})
        except KeyError as error:
            raise ValueError(f"The readout lacks {error}.") from None
        except (AttributeError, OverflowError, TypeError, ValueError) as error:
            raise ValueError(f"The readout is damaged: {error}") from None

    def _decoded(self, bits: np.ndarray) -> np.ndarray:
        if not self.decoders:
            return bits
        return _bits(decoding.decode(self.decoders, _values(bits)), bits.shape[1])


def _measurement(op: cirq.Operation, position: Mapping[cirq.Qid, int]) -> _Measurement:
    gate = op.gate
    assert isinstance(gate, cirq.MeasurementGate)
    return _Measurement(
        gate.key,
        [position[qubit] for qubit in op.qubits],
        [bit for bit, inverted in enumerate(gate.invert_mask) if inverted],
        [_Confusion(map(int, bits), matrix) for bits, matrix in gate.confusion_map.items()],
    )


def _check_decoders(
    decoders: Sequence[decoding.Decoder], measurements: Sequence[_Measurement]
) -> None:
    width = len(measurements[0].positions)
    if width > _WIDEST_DECODING:
        raise ValueError(f"At most {_WIDEST_DECODING} qubits can be decoded, not {width}.")
    if len(measurements) > 1 or sum(len(each.parities) for each in decoders) != width:
        raise ValueError("The decoders must share out the bits of a single measurement.")
    for each in decoders:
        count = 2 ** len(each.parities)
        numbers = (*each.parities, each.size - 1, each.flips, each.first)
        if not (
            all(type(number) is int and 0 <= number < count for number in numbers)
            and all(
                type(entry) is int and decoding.IMPOSSIBLE <= entry < count for entry in each.table
            )
            and len(each.table) in (0, count)
            and {type(each.mirrored), type(each.backwards)} == {bool}
        ):
            raise ValueError(f"A decoder does not fit its {len(each.parities)} bits.")


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    if not attrs.has(type(value)):
        return value
    fields = ((field, getattr(value, field.name)) for field in attrs.fields(type(value)))
    return {field.name: _plain(each) for field, each in fields if each != field.default}


def _values(bits: np.ndarray) -> np.ndarray:
    """Each row as a big-endian integer."""
    return bits.astype(np.int64) @ (1 << np.arange(bits.shape[1])[::-1])


def _bits(values: np.ndarray, width: int) -> np.ndarray:
    return (values[:, None] >> np.arange(width)[::-1] & 1).astype(np.int8)


def _merged(rows: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct rows that can occur, sorted, and their total weights."""
    distinct, which = np.unique(rows[weights != 0], axis=0, return_inverse=True)
    return distinct, np.bincount(which.ravel(), weights[weights != 0], len(distinct))


def _confused(
    rows: np.ndarray, weights: np.ndarray, bits: list[int], matrix: npt.ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Split each row into one for every way to report these bits."""
    chances = np.asarray(matrix)[_values(rows[:, bits])]
    sources, reported = np.nonzero(chances)
    split = rows[sources]
    split[:, bits] = _bits(reported, len(bits))
    return split, weights[sources] * chances[sources, reported]
