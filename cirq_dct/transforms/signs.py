"""Coefficients with their signs, from the spectra of two signals. docs/signs.md has the costs.

Measuring X = U·x gives only |X|². The reference r = c·U†·(1, …, 1) has every coefficient equal to
c, so x ± r have the coefficients X ± c, and |X + c|² − |X − c|² = 4c·Re X. A measured spectrum p is
normalised, so |X ± c|² = ‖x ± r‖²·p±, and

    Re X = c·(w₊·p₊ − w₋·p₋), with the weights w± = ‖x ± r‖² / 4c².

The signals x ± i·r give Im X in the same way. The offset c = ‖x‖/√N makes r as long as x.
"""

import functools
import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any, Self

import attrs
import numpy as np
import scipy.special
from numpy.typing import ArrayLike

from cirq_dct.transforms.kinds import INVERSE_KINDS
from cirq_dct.transforms.transform import Transform

# What multiplies the reference in each signal, in the order of the weights.
_PHASES = (1, -1, 1j, -1j)
# A share of the signal's size that is only rounding.
_ROUNDING = 1e-9
# The mean's share of a signal's energy above which it drowns the rest.
_MOSTLY = 0.9

SHOT_NOISE_NOTE = (
    "The error bars cover shot noise alone. The device's own noise shrinks and mixes the "
    "coefficients, and can turn a sign that the shots have settled."
)


@attrs.frozen(kw_only=True, eq=False)
class SignedCoefficients:
    """Measured coefficients in the signal's own scale, as `scipy.fft` has them with norm="ortho".

    The arrays are flat, in row-major order, and complex if the signal has an imaginary part. The
    error bars cover shot noise alone. A device's own noise shrinks and mixes the coefficients,
    which no number of shots undoes, and can turn a small coefficient's sign.

    Attributes:
        coefficients: What the runs give.
        exact: What SciPy gives.
        standard_errors: From the shots, on the safe side where an outcome was seldom seen; None
            for exact probabilities. The imaginary part is the error of the imaginary part.
        confidence: The level of `error_bars`, or None for exact probabilities.
    """

    coefficients: np.ndarray
    exact: np.ndarray
    standard_errors: np.ndarray | None = None
    confidence: float | None = None

    @property
    def error_bars(self) -> np.ndarray | None:
        """Half the width of each coefficient's interval at `confidence`."""
        if self.standard_errors is None or self.confidence is None:
            return None
        return _quantile(self.confidence) * self.standard_errors

    @property
    def unsettled(self) -> np.ndarray | None:
        """Whether each real part's error bar reaches zero. None for exact probabilities."""
        bars = self.error_bars
        return None if bars is None else np.abs(self.coefficients.real) <= bars.real

    @property
    def unsettled_imag(self) -> np.ndarray | None:
        """The same for the imaginary parts. A real signal's are known to be zero."""
        bars = self.error_bars
        if bars is None:
            return None
        return (np.abs(self.coefficients.imag) <= bars.imag) & np.iscomplexobj(bars)

    @property
    def relative_error(self) -> float:
        """‖coefficients − exact‖ / ‖exact‖, which is also that of a signal rebuilt from them."""
        if not (peak := _peak(self.exact)):  # A block that is zero is not run.
            return 0.0
        measured, exact = _divided(self.coefficients, peak), _divided(self.exact, peak)
        return float(np.linalg.norm(measured - exact) / np.linalg.norm(exact))

    @property
    def wrong_signs(self) -> int:
        """How many real or imaginary parts have the opposite sign of an exact one that is not 0."""
        measured, exact = (np.array([v.real, v.imag]) for v in (self.coefficients, self.exact))
        has_sign = np.abs(exact) > _ROUNDING * _peak(exact)
        return int((has_sign & (np.sign(measured) == -np.sign(exact))).sum())

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values. Each list has a twin ending in `_imag` for the imaginary parts."""
        arrays = {
            "coefficients": self.coefficients,
            "exact_coefficients": self.exact,
            "coefficient_standard_errors": self.standard_errors,
            "coefficient_error_bars": self.error_bars,
        }
        lists: dict[str, np.ndarray | None] = {}
        for name, values in arrays.items():
            lists[name] = None if values is None else values.real
            lists[f"{name}_imag"] = None if values is None else values.imag
        lists |= {"unsettled": self.unsettled, "unsettled_imag": self.unsettled_imag}
        return {name: None if each is None else each.tolist() for name, each in lists.items()} | {
            "confidence": self.confidence,
            "relative_error": self.relative_error,
            "wrong_signs": self.wrong_signs,
        }


@attrs.frozen(kw_only=True)
class SignPlan:
    """What turns the spectra of `signed_signals` into coefficients.

    Attributes:
        offset: c, each coefficient of the reference r, in the signal's own scale.
        weights: ‖s‖² / 4c² for s = x + r and x − r, and then for x + i·r and x − i·r if x has an
            imaginary part. A weight of 0 stands for a signal that is zero and is not run.
    """

    offset: float
    weights: tuple[float, ...]

    def __attrs_post_init__(self) -> None:
        if not (_is_size(self.offset) and self.offset > 0):
            raise ValueError(f"The signs' offset must be above 0, not {self.offset!r:.60}.")
        weights = self.weights
        if not (len(weights) in (2, 4) and all(map(_is_size, weights)) and any(weights)):
            raise ValueError(
                f"The signs' weights must be two or four numbers, none negative and not all 0, "
                f"not {list(weights)!r:.60}."
            )

    @property
    def runs(self) -> int:
        """How many signals are run."""
        return sum(weight > 0 for weight in self.weights)

    def to_dict(self) -> dict[str, Any]:
        return {"offset": self.offset, "weights": list(self.weights)}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Self:
        try:
            return cls(offset=fields["offset"], weights=tuple(fields["weights"]))
        except (KeyError, TypeError):
            raise ValueError("A plan for signs needs an offset and a list of weights.") from None

    def estimate(
        self,
        spectra: Sequence[ArrayLike],
        shots: Sequence[float] | None,
        *,
        exact: ArrayLike,
        confidence: float = 0.95,
        added_variances: Sequence[ArrayLike] | None = None,
    ) -> SignedCoefficients:
        """The coefficients that the runs give.

        Args:
            spectra: Each coefficient's probability, for each signal in turn.
            shots: The number of shots behind each spectrum (after post-selection, those that were
                kept), or None for exact probabilities. The runs must be independent.
            exact: The true coefficients. They are only compared with, and never used.
            confidence: The level of the error bars.
            added_variances: For each spectrum, what a correction such as readout mitigation adds
                to the variance of plain counts.
        """
        truth = np.asarray(exact).ravel()
        rows = [np.asarray(spectrum, float).ravel() for spectrum in spectra]
        if len(rows) != self.runs or any(row.shape != truth.shape for row in rows):
            raise ValueError(
                f"The signs need {self.runs} spectra of {truth.size} points, but the spectra "
                f"have {[row.size for row in rows]} points."
            )
        shares, factors = np.array(rows), self._factors()
        coefficients = self.offset * (factors @ shares)
        if shots is None:
            return SignedCoefficients(coefficients=coefficients, exact=truth)

        counts = np.asarray(shots, float)
        if counts.shape != (self.runs,) or not (counts > 0).all():
            raise ValueError(f"Each of the {self.runs} spectra needs some shots, not {shots}.")
        variances = _share_variances(shares, counts[:, None], _quantile(confidence))
        if added_variances is not None:
            variances += np.asarray(added_variances, float)
        errors = np.sqrt(factors.real**2 @ variances)
        if np.iscomplexobj(factors):
            errors = errors + 1j * np.sqrt(factors.imag**2 @ variances)
        return SignedCoefficients(
            coefficients=coefficients,
            exact=truth,
            standard_errors=self.offset * errors,
            confidence=confidence,
        )

    def _factors(self) -> np.ndarray:
        """What multiplies each spectrum in X / c."""
        weights = np.array(self.weights, float)
        return (np.array(_PHASES[: len(weights)]) * weights)[weights > 0]


def signed_signals(transform: Transform, samples: ArrayLike) -> tuple[SignPlan, list[np.ndarray]]:
    """The flat signals whose spectra give the coefficients of `samples`, and how to combine them.

    They are in units of the offset, so that none overflows; a run normalises its signal anyway.
    """
    transform.embed(samples)  # Refuses a signal that no run could take.
    values = np.asarray(samples).astype(complex).ravel()
    values = values if values.imag.any() else values.real
    peak = _peak(values)
    mean_square = float(np.mean(np.abs(_divided(values, peak)) ** 2))
    offset = max(peak * math.sqrt(mean_square), math.ulp(0))
    if math.isinf(4 * offset * values.size):
        raise ValueError("The signal's coefficients could pass 1.8e308. Scale it down.")

    scaled, reference = _divided(values, offset), _reference(transform)
    phases = _PHASES if np.iscomplexobj(values) else _PHASES[:2]
    signals = [scaled + phase * reference for phase in phases]
    lengths = [float(np.linalg.norm(signal)) for signal in signals]
    weights = tuple(length**2 / 4 if length > _ROUNDING else 0.0 for length in lengths)
    plan = SignPlan(offset=offset, weights=weights)
    return plan, [signal for signal, weight in zip(signals, weights, strict=True) if weight]


def notes_on_mean(samples: ArrayLike) -> list[str]:
    """Advice for a signal that is mostly its mean, as an image's block is."""
    values = np.asarray(samples).astype(complex)
    values = _divided(values, _peak(values))
    share = abs(values.mean()) ** 2 / np.mean(np.abs(values) ** 2)
    if not _MOSTLY < share < 1 - _ROUNDING:
        return []
    return [
        "The signal is mostly its mean. The errors grow with the whole signal, so the detail comes "
        "out better if you subtract the mean first."
    ]


def _reference(transform: Transform) -> np.ndarray:
    """U†·(1, …, 1), which is a product over the axes as U is."""
    lines = (
        Transform(INVERSE_KINDS.get(kind, kind), side).apply(np.ones(side))
        for kind, side in zip(transform.kinds, transform.shape, strict=True)
    )
    return functools.reduce(np.kron, lines)


def _share_variances(shares: np.ndarray, shots: np.ndarray, quantile: float) -> np.ndarray:
    """p(1 − p)/n, with p pulled towards ½ as in Agresti and Coull's interval.

    The plain formula would call an outcome that was never seen certain.
    """
    added = max(quantile**2 / 2, 2)
    pulled = (np.clip(shares, 0, 1) * shots + added) / (shots + 2 * added)
    return pulled * (1 - pulled) / shots


def _quantile(confidence: float) -> float:
    """How many standard errors each side of an interval takes."""
    if not (isinstance(confidence, numbers.Real) and 0 < confidence < 1):
        raise ValueError(f"confidence must lie between 0 and 1, such as 0.95, not {confidence!r}.")
    return float(-scipy.special.ndtri((1 - confidence) / 2))


def _is_size(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < math.inf


def _peak(values: np.ndarray) -> float:
    return float(max(np.abs(values.real).max(), np.abs(values.imag).max()))


def _divided(values: np.ndarray, scale: float) -> np.ndarray:
    """Part by part, because complex division overflows on a tiny scale."""
    real = values.real / scale
    return real + 1j * (values.imag / scale) if np.iscomplexobj(values) else real
