"""Exact arithmetic with roots of unity, and the exact simulation of circuits in it."""

from collections.abc import Sequence
from fractions import Fraction

import cirq
import numpy as np
import sympy


class Cyclotomic:
    """Numbers Σ c_j·ζ^j with rational c_j, where ζ = exp(iπ/degree) and degree is a power of 2.

    The powers of ζ below `degree` are independent over the rationals, so two numbers are equal
    exactly when their coefficients are. An array of numbers has the coefficients on its last axis.
    """

    def __init__(self, degree: int) -> None:
        self.degree = degree

    def zeros(self, *shape: int) -> np.ndarray:
        return np.zeros((*shape, self.degree), dtype=object)

    def root(self, half_turns: Fraction) -> np.ndarray:
        """Return exp(iπ·half_turns)."""
        one = self.zeros()
        one[0] = 1
        return self.rotate(one, half_turns)

    def rotate(self, values: np.ndarray, half_turns: Fraction) -> np.ndarray:
        """Multiply by exp(iπ·half_turns)."""
        steps = half_turns * self.degree
        if steps.denominator != 1:
            raise ValueError(f"exp(iπ·{half_turns}) is no power of exp(iπ/{self.degree}).")
        return np.roll(np.concatenate([values, -values], -1), int(steps), -1)[..., : self.degree]

    def times_sqrt2(self, values: np.ndarray) -> np.ndarray:
        return self.rotate(values, Fraction(1, 4)) + self.rotate(values, Fraction(-1, 4))


class ExactState:
    """Columns of amplitudes, kept as integer coefficients over a common power of two."""

    def __init__(self, field: Cyclotomic, qubits: Sequence[cirq.Qid], columns: np.ndarray) -> None:
        """`columns` has an axis for each qubit, then the column, then the coefficients."""
        self.field, self.qubits = field, list(qubits)
        self.numerators, self.denominator = columns, 1

    def apply(self, op: cirq.Operation, symbols: dict[sympy.Symbol, sympy.Rational]) -> None:
        """Apply a power of X, Y, Z, CZ, CNOT or ZZ, or H or SWAP."""
        gate, axes = op.gate, [self.qubits.index(qubit) for qubit in op.qubits]
        if not isinstance(gate, cirq.EigenGate) or gate.global_shift:
            raise ValueError(f"{op} has no exact form.")
        exponent = gate.exponent
        if isinstance(exponent, sympy.Expr):
            exact = exponent.subs(symbols)
            power = Fraction(int(exact.p), int(exact.q))
        else:
            power = Fraction(exponent)
        # G**t = ((1 + G) + exp(iπt)·(1 − G))/2 for any G that is its own inverse.
        same, changed = self._reflect(gate, axes)
        self.numerators = same + changed + self.field.rotate(same - changed, power)
        self.denominator *= 2

    def _reflect(self, gate: cirq.EigenGate, axes: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """Return the numerators before and after the gate's first power."""
        before = self.numerators
        signs = np.array([1, -1], dtype=object)

        def z(values: np.ndarray, axis: int) -> np.ndarray:
            return values * signs.reshape([-1] + [1] * (values.ndim - axis - 1))

        flipped = np.flip(before, axes[-1])
        after: np.ndarray
        if isinstance(gate, cirq.HPowGate):
            self.denominator *= 2
            return 2 * before, self.field.times_sqrt2(flipped + z(before, axes[0]))
        if isinstance(gate, cirq.XPowGate | cirq.CXPowGate):
            after = flipped
        elif isinstance(gate, cirq.ZPowGate | cirq.CZPowGate):
            after = z(before, axes[-1])
        elif isinstance(gate, cirq.YPowGate):
            after = self.field.rotate(z(flipped, axes[0]), Fraction(-1, 2))
        elif isinstance(gate, cirq.ZZPowGate):
            after = z(z(before, axes[0]), axes[1])
        elif isinstance(gate, cirq.SwapPowGate):
            after = np.swapaxes(before, *axes)
        else:
            raise ValueError(f"{gate} has no exact form.")
        if isinstance(gate, cirq.CXPowGate | cirq.CZPowGate):
            after = np.stack([before.take(0, axes[0]), after.take(1, axes[0])], axes[0])
        return before, after
