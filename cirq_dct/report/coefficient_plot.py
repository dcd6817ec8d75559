"""The picture of coefficients with their signs."""

from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes

from cirq_dct.report import canvas
from cirq_dct.report.canvas import legend_beside, literal, prepared
from cirq_dct.transforms import SignedCoefficients


class HasSigns(Protocol):
    @property
    def signed(self) -> SignedCoefficients | None: ...


def plot_coefficients(result: HasSigns, ax: Axes | None = None) -> Axes:
    """SciPy's coefficients beside the device's, with error bars if there were shots.

    Args:
        result: From `run` or an IonQ job, with `signed=True`. A complex signal's imaginary parts
            stand to the right of the real ones.
    """
    signed = getattr(result, "signed", None)
    if not isinstance(signed, SignedCoefficients):
        raise ValueError(
            "Expected the result of run or an IonQ job with signed=True (--signed), but this "
            f"{type(result).__name__} has no signs."
        )
    ax = prepared(ax, 3.6)
    is_job = hasattr(result, "predicted")
    name = "measured" if is_job else literal(getattr(result, "device", "noisy"))
    parts: list[tuple[Any, str, str, str]] = [(np.real, "", canvas.GREY, canvas.BLUE)]
    if np.iscomplexobj(signed.coefficients):
        parts = [
            (np.real, ", real", canvas.GREY, canvas.BLUE),
            (np.imag, ", imaginary", "#dcd3c0", canvas.GREEN),
        ]
    size, width = len(signed.exact), 0.4 / len(parts)
    handles: list[Any] = []
    places = []
    for number, (part, ending, pale, strong) in enumerate(parts):
        exact, measured = part(signed.exact), part(signed.coefficients)
        labels = f"SciPy{ending}", f"{name}{ending}"
        if size * len(parts) <= canvas.MOST_BARS:
            left = np.arange(size) - 0.4 + (2 * number + 0.5) * width
            places.append(left + width)
            handles.append(ax.bar(left, exact, width, color=pale, label=labels[0]))
            handles.append(ax.bar(places[-1], measured, width, color=strong, label=labels[1]))
        else:
            places.append(np.arange(size, dtype=float))
            handles += ax.plot(exact, color=pale, lw=2.5, label=labels[0], drawstyle="steps-mid")
            handles += ax.plot(measured, ".", color=strong, ms=3, label=labels[1], zorder=3)
    handles += _error_bars(ax, signed, np.concatenate(places))
    ax.axhline(0, color=canvas.INK, lw=0.6)
    canvas.label_coefficients(ax, size, "value")
    legend_beside(ax, handles)
    return ax


def _error_bars(ax: Axes, signed: SignedCoefficients, places: np.ndarray) -> list[Any]:
    """`places` has the real parts first, and then any imaginary ones."""
    if signed.error_bars is None or signed.confidence is None:
        return []
    values, bars, unsettled = (
        np.concatenate(halves)[: len(places)]
        for halves in (
            (signed.coefficients.real, signed.coefficients.imag),
            (signed.error_bars.real, signed.error_bars.imag),
            (np.asarray(signed.unsettled), np.asarray(signed.unsettled_imag)),
        )
    )
    width = 1.2 if len(places) <= canvas.MOST_BARS else 0.5
    groups = [
        (~unsettled, canvas.INK, f"{100 * signed.confidence:g}% error bar of the shots"),
        (unsettled, canvas.RED, "sign not settled"),
    ]
    low, high = values - bars, values + bars
    return [
        ax.vlines(places[chosen], low[chosen], high[chosen], colour, lw=width, label=label)
        for chosen, colour, label in groups
        if chosen.any()
    ]
