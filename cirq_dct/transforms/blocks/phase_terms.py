"""A diagonal gate as phases on parities of its bits: its Walsh series."""

import bisect
import collections
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import attrs
import numpy as np
import sympy

MAX_TERMS = 2**14
# A coefficient below this share of the largest value is the values' own rounding.
_ROUNDING = 8 * np.finfo(float).eps


@attrs.frozen(eq=False)
class Terms:
    """The phase π·(constant + Σ coefficient·parity(mask & state)). Bit j of a mask is wire j.

    A coefficient is a number or a sympy expression.
    """

    coefficients: Mapping[int, Any] = attrs.Factory(dict)
    constant: Any = 0

    @classmethod
    def total(cls, pairs: Iterable[tuple[int, Any]], constant: Any = 0) -> "Terms":
        """Add up (mask, coefficient) pairs."""
        sums: dict[int, Any] = collections.defaultdict(int)
        for mask, coefficient in pairs:
            sums[mask] += coefficient
        return cls({mask: value for mask, value in sums.items() if mask and value != 0}, constant)

    def __add__(self, other: "Terms") -> "Terms":
        pairs = [*self.coefficients.items(), *other.coefficients.items()]
        return Terms.total(pairs, self.constant + other.constant)

    def times(self, factor: Any) -> "Terms":
        """Multiply the phase. Exact coefficients are reduced to one turn before rounding."""

        def product(value: Any) -> Any:
            if isinstance(factor, sympy.Expr):
                return factor * (sympy.Rational(value) if isinstance(value, Fraction) else value)
            return float((Fraction(factor) * Fraction(value) + 1) % 2 - 1)

        pairs = ((mask, product(value)) for mask, value in self.coefficients.items())
        return Terms.total(pairs, product(self.constant))

    def on(self, wires: Sequence[int] | Mapping[int, int]) -> "Terms":
        """Move bit j to `wires[j]`."""
        moved = (
            (sum(1 << wires[bit] for bit in bits_of(mask)), value)
            for mask, value in self.coefficients.items()
        )
        return Terms.total(moved, self.constant)

    def signed_by(self, wire: int) -> "Terms":
        """Reverse the phase where this further wire is 1: (1 − 2h)·p = (p ⊕ h) − h."""
        pairs = [(mask | 1 << wire, value) for mask, value in self.coefficients.items()]
        own = -2 * self.constant - sum(self.coefficients.values())
        return Terms.total([*pairs, (1 << wire, own)], self.constant)

    def controlled_by(self, wire: int) -> "Terms":
        """Keep the phase only where this further wire is 1: c·p = (c + p − (c ⊕ p))/2."""
        pairs = [(1 << wire, self.constant)]
        for mask, value in self.coefficients.items():
            pairs += [(mask, value / 2), (mask | 1 << wire, -value / 2), (1 << wire, value / 2)]
        return Terms.total(pairs)

    def reduced(self) -> "Terms":
        """Turn each whole half turn into Z gates, which need no parity."""
        pairs = []
        for mask, value in self.coefficients.items():
            whole = 0 if isinstance(value, sympy.Expr) or mask.bit_count() < 2 else round(value)
            pairs += [(1 << bit, 1) for bit in bits_of(mask) if whole % 2]
            if isinstance(value, sympy.Expr) or abs(value - whole) > _ROUNDING:
                pairs.append((mask, value - whole))
        return Terms.total(pairs, self.constant)

    def wires(self) -> list[int]:
        """Return the wires that the phase depends on."""
        return sorted({bit for mask in self.coefficients for bit in bits_of(mask)})


class Truncated(NamedTuple):
    """Terms, with the largest and the mean square error of their phase, in radians."""

    terms: Terms
    error: float = 0.0
    mean_square: float = 0.0


def bits_of(mask: int) -> list[int]:
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]


def square_of(offset: Fraction, weights: Sequence[tuple[int, int]]) -> Terms:
    """Return (offset + Σ weight·parity(mask))² exactly, from (mask, weight) pairs."""
    pairs: list[tuple[int, Any]] = []
    for index, (mask, weight) in enumerate(weights):
        pairs.append((mask, weight * (weight + 2 * offset)))
        for other, other_weight in weights[:index]:
            product = Fraction(weight * other_weight)
            pairs += [(mask, product), (other, product), (mask ^ other, -product)]
    return Terms.total(pairs, offset**2)


def walsh_terms(values: np.ndarray, scale: Any, tolerance: float = 0.0) -> Truncated:
    """Return the phase `scale`·`values` radians, less the smallest terms that it can do without.

    The error is found on every state, and is at most `tolerance`. A symbolic scale stays exact.

    Raises:
        ValueError: More than `MAX_TERMS` terms are left.
    """
    spectrum = _walsh(values) / len(values)
    spectrum[np.abs(spectrum) <= _ROUNDING * np.abs(values).max()] = 0
    masks = np.flatnonzero(spectrum[1:]) + 1
    masks = masks[np.argsort(np.abs(spectrum[masks]), kind="stable")]
    # A term on one bit costs no entangler, so it always stays.
    weakest = masks[np.bitwise_count(masks) > 1]
    error = mean_square = 0.0
    if tolerance and not isinstance(scale, sympy.Expr):

        def error_without(count: int) -> float:
            dropped = np.zeros_like(spectrum)
            dropped[weakest[:count]] = spectrum[weakest[:count]]
            return abs(scale) * float(np.abs(_walsh(dropped)).max())

        # The error need not rise steadily, but a bisection ends on a count that it has checked.
        count = bisect.bisect_right(range(1, len(weakest) + 1), tolerance, key=error_without)
        error = error_without(count)
        mean_square = scale**2 * float(np.sum(spectrum[weakest[:count]] ** 2))
        spectrum[weakest[:count]] = 0
    masks = np.flatnonzero(spectrum[1:]) + 1
    if len(masks) > MAX_TERMS:
        raise ValueError(
            f"This diagonal has {len(masks):,} terms, each about one two-qubit gate, and the limit "
            f"is {MAX_TERMS:,}. Use fewer points or, for a smooth function, a larger approximation."
        )
    coefficients = dict(zip(masks.tolist(), (-2 * spectrum[masks]).tolist(), strict=True))
    terms = Terms(coefficients, math.fsum(spectrum[masks]) + float(spectrum[0]))
    return Truncated(terms.times(in_half_turns(scale)), error, mean_square)


def in_half_turns(radians: Any) -> Any:
    return radians / (sympy.pi if isinstance(radians, sympy.Expr) else math.pi)


def _walsh(values: np.ndarray) -> np.ndarray:
    """Return Σ (−1)^parity(mask & state)·values[state] for each mask. SciPy has no fast one."""
    for bit in range(len(values).bit_length() - 1):
        low, high = values.reshape(-1, 2, 2**bit).transpose(1, 0, 2)
        values = np.stack([low + high, low - high], axis=1).ravel()
    return values.astype(float)
