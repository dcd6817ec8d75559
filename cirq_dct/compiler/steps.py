"""The form that circuits take between passes: a list of steps on numbered qubits.

A list keeps the order that a construction chose for the router, which moments would lose, and it
is many times faster to rewrite than a `cirq.Circuit`. Global phase is dropped.
"""

import enum
import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import cirq
import numpy as np
import sympy

from cirq_dct.transforms import OMEGA

NEGLIGIBLE = 1e-13
IDENTITY = np.eye(2, dtype=complex)
HADAMARD = cirq.unitary(cirq.H)
PAULI_X = cirq.unitary(cirq.X)


class Kind(enum.Enum):
    LOCAL = "a one-qubit unitary; the value is its matrix"
    PHASE = "Z**value, kept apart because it depends on ω"
    COUPLING = "ZZ**value"
    SWAP = "an exchange of two qubits"
    FIXED = "an operation that passes must leave as it is; the value is the operation"


class Step(NamedTuple):
    """One gate. `value` holds at ω's true value, and `slope` is its derivative by `OMEGA`."""

    kind: Kind
    qubits: tuple[int, ...]
    value: Any = None
    slope: float = 0.0

    @property
    def is_full(self) -> bool:
        """Whether this coupling is a CZ, up to one-qubit gates."""
        return not self.slope and abs(abs(self.value) - 0.5) < NEGLIGIBLE

    def exponent(self, omega: float) -> cirq.TParamVal:
        """Return the value as Cirq takes it: a number, or an expression in `OMEGA`."""
        if not self.slope:
            return float(self.value)
        return sympy.Rational(self.slope) * OMEGA + sympy.Rational(self.value - self.slope * omega)


def local(qubit: int, matrix: np.ndarray) -> Step:
    return Step(Kind.LOCAL, (qubit,), matrix)


def z_matrix(exponent: float) -> np.ndarray:
    return np.array([[1, 0], [0, np.exp(1j * np.pi * exponent)]])


def phase(qubit: int, exponent: float, slope: float = 0.0) -> Step:
    if slope:
        return Step(Kind.PHASE, (qubit,), exponent, slope)
    return local(qubit, z_matrix(exponent))


def coupling(a: int, b: int, exponent: float, slope: float = 0.0) -> list[Step]:
    """Return ZZ**exponent as a coupling of at most a half turn, or none if it does nothing."""
    whole = round(exponent)
    steps = [phase(a, 1), phase(b, 1)] if whole % 2 else []
    if slope or abs(exponent - whole) > NEGLIGIBLE:
        steps.append(Step(Kind.COUPLING, (a, b), exponent - whole, slope))
    return steps


def controlled_phase(a: int, b: int, exponent: float, slope: float = 0.0) -> list[Step]:
    halves = [phase(qubit, exponent / 2, slope / 2) for qubit in (a, b)]
    return [*halves, *coupling(a, b, -exponent / 2, -slope / 2)]


def cnot(control: int, target: int, exponent: float = 1.0) -> list[Step]:
    turn = local(target, HADAMARD)
    return [turn, *controlled_phase(control, target, exponent), turn]


def two_qubit_count(steps: Iterable[Step]) -> int:
    return sum(len(step.qubits) == 2 for step in steps)


def relabelled(steps: Iterable[Step], places: Mapping[int, int] | Sequence[int]) -> list[Step]:
    return [
        Step(kind, tuple(places[qubit] for qubit in qubits), value, slope)
        for kind, qubits, value, slope in steps
    ]


def inverse(steps: Sequence[Step]) -> list[Step]:
    def undo(step: Step) -> Step:
        if step.kind is Kind.LOCAL:
            return step._replace(value=step.value.conj().T)
        return (
            step if step.kind is Kind.SWAP else step._replace(value=-step.value, slope=-step.slope)
        )

    return [undo(step) for step in reversed(steps)]


def is_convertible(op: cirq.Operation) -> bool:
    """Whether `from_operations` takes it: a small unitary, or a phase that is linear in `OMEGA`."""
    if len(op.qubits) > 2 or op.gate is None:
        return False
    if isinstance(op.gate, cirq.ZPowGate | cirq.CZPowGate | cirq.ZZPowGate):
        exponent = op.gate.exponent
        if isinstance(exponent, sympy.Expr):
            return exponent.free_symbols <= {OMEGA} and exponent.diff(OMEGA).is_number
    return cirq.has_unitary(op)


def from_operations(
    operations: Iterable[cirq.Operation], index_of: Mapping[cirq.Qid, int], omega: float = 0.0
) -> list[Step]:
    """Convert operations that pass `is_convertible`; `omega` is the true value of `OMEGA`."""
    steps = []
    for op in operations:
        if op.qubits:
            assert op.gate is not None
            try:
                expanded = _expand_cached(op.gate, omega)
            except TypeError:  # Not every gate is hashable.
                expanded = _expand(op.gate, omega)
            steps += relabelled(expanded, [index_of[qubit] for qubit in op.qubits])
    return steps


def to_operations(steps: Iterable[Step], omega: float = 0.0) -> Iterator[cirq.Operation]:
    for step in steps:
        if step.kind is Kind.FIXED:
            yield step.value.with_qubits(*map(cirq.LineQubit, step.qubits))
            continue
        gate: cirq.Gate = cirq.SWAP
        if step.kind is Kind.LOCAL:
            gate = cirq.PhasedXZGate.from_matrix(step.value)
        elif step.kind is not Kind.SWAP:
            power = cirq.ZPowGate if step.kind is Kind.PHASE else cirq.ZZPowGate
            gate = power(exponent=step.exponent(omega))
        yield gate.on(*map(cirq.LineQubit, step.qubits))


def from_two_qubit_matrix(matrix: np.ndarray, *, tunable: bool = True) -> list[Step]:
    """Return the fewest couplings that make a unitary on qubits 0 and 1."""
    a, b = cirq.LineQubit.range(2)
    operations = cirq.two_qubit_matrix_to_cz_operations(
        a, b, matrix, allow_partial_czs=tunable, atol=1e-11, clean_operations=False
    )
    return from_operations(operations, {a: 0, b: 1})


def _expand(gate: cirq.Gate, omega: float) -> list[Step]:
    if isinstance(gate, cirq.ZPowGate):
        return [phase(0, *_linear(gate.exponent, omega))]
    if isinstance(gate, cirq.CZPowGate):
        return controlled_phase(0, 1, *_linear(gate.exponent, omega))
    if isinstance(gate, cirq.ZZPowGate):
        return coupling(0, 1, *_linear(gate.exponent, omega))
    if isinstance(gate, cirq.CXPowGate):
        return cnot(0, 1, float(gate.exponent))
    if gate == cirq.SWAP:
        return [Step(Kind.SWAP, (0, 1))]
    matrix = cirq.unitary(gate)
    return [local(0, matrix)] if len(matrix) == 2 else from_two_qubit_matrix(matrix)


_expand_cached = functools.lru_cache(maxsize=4096)(_expand)


def _linear(exponent: cirq.TParamVal, omega: float) -> tuple[float, float]:
    if not isinstance(exponent, sympy.Expr):
        return float(exponent), 0.0
    constant, term = exponent.as_coeff_Add()
    slope = float(term / OMEGA)
    return float(constant) + slope * omega, slope
