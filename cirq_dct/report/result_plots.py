"""Pictures of fidelities, error budgets and spectra."""

import itertools
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from cirq_dct.devices.noise_sources import budget_lines
from cirq_dct.report import canvas, ranking
from cirq_dct.report.canvas import label_rows, legend_beside, literal, prepared
from cirq_dct.report.tables import computed_rows, losses_of, row_labels
from cirq_dct.report.units import words_for
from cirq_dct.simulation import FilterResult

# For the sources' lines of the budget, in their order. The last three are from Tol's muted palette.
_LINE_COLOURS = (
    canvas.BLUE,
    canvas.SKY,
    canvas.GREEN,
    canvas.ORANGE,
    canvas.RED,
    "#332288",
    "#999933",
    "#882255",
)
_STAGE_COLOURS = {"approximation": canvas.YELLOW, "loading": canvas.PINK, "readout": canvas.INK}


class HasSpectrum(Protocol):
    @property
    def spectrum(self) -> np.ndarray: ...

    @property
    def ideal(self) -> np.ndarray: ...


class _Magnitudes(NamedTuple):
    ideal: np.ndarray
    spectrum: np.ndarray
    device: str


def plot_fidelity(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Process fidelity against size from `sweep`: a line for each device, kind and noise scale.

    A sweep of one size is drawn against its noise scales. Hollow markers are analytic estimates,
    and bars are standard errors.
    """
    rows = computed_rows(table)
    if "points" not in rows:
        raise ValueError("Expected the table that sweep returns. For compare, use plot_comparison.")
    by_size = rows["points"].nunique() > 1 or rows["noise_scale"].nunique() == 1
    across = "points" if by_size else "noise_scale"
    if by_size:
        rows = rows.assign(axes=rows["shape"].astype(str).str.count("x") + 1)
    rows = rows.assign(line=row_labels(rows.drop(columns="shape" if by_size else "noise_scale")))
    ax = prepared(ax, max(4.0, 0.6 + 0.21 * rows["line"].nunique()))
    colours = dict(zip(rows["device"].unique(), itertools.cycle(canvas.COLOURS)))
    markers = dict(zip(rows["device"].unique(), itertools.cycle("osD^vP<>h")))
    dashes = {device: itertools.cycle(["-", "--", ":", "-."]) for device in colours}
    handles = []
    for label, line in rows.groupby("line", sort=False):
        line, device = line.sort_values(across), line["device"].iloc[0]
        look: dict[str, Any] = {"color": colours[device], "marker": markers[device], "ms": 5}
        x, y = line[across].to_numpy(float), line["process_fidelity"].to_numpy(float)
        handles += ax.plot(x, y, ls=next(dashes[device]), label=literal(label), **look)
        ax.errorbar(x, y, line["standard_error"].fillna(0), fmt="none", color=colours[device])
        estimated = (line["engine"] == "estimate").to_numpy()
        ax.plot(x[estimated], y[estimated], ls="", mfc="white", **look)
    if (rows["engine"] == "estimate").any():
        handles += ax.plot([], [], "o", color=canvas.INK, mfc="white", label="analytic estimate")
    if by_size:
        _size_axis(ax, rows["points"])
    else:
        ax.set_xlabel("noise scale")
    ax.set_ylabel("process fidelity")
    ax.grid(alpha=0.3)
    legend_beside(ax, handles)
    return ax


def _size_axis(ax: Axes, points: pd.Series) -> None:
    ax.set_xscale("log", base=2)
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set_xlabel("points")
    sizes = sorted(map(int, points.unique()))
    # Type I has N ± 1 points, whose labels would lie on those of N.
    if len(sizes) <= 12 and sizes[-1] < 10**5:
        crowded = any(b < 1.4 * a for a, b in itertools.pairwise(sizes))
        ticks = sorted({2 ** round(np.log2(size)) for size in sizes}) if crowded else sizes
        ax.set_xticks(ticks, [str(tick) for tick in ticks])


def plot_error_budget(result: Any, ax: Axes | None = None) -> Axes:
    """The loss of fidelity by source.

    Args:
        result: The table of `compare` or `sweep`, which gives a stacked bar for each row; or the
            result of one simulation, such as `run`, which gives a bar for each source.
    """
    if isinstance(result, pd.DataFrame):
        return _stacked_budgets(result, ax)
    budget = getattr(result, "budget", result)
    if budget is None:
        raise ValueError("The result has no error budget. Compute it with budget=True (--budget).")
    if not hasattr(budget, "losses"):
        raise ValueError(
            "Expected the result of compare, sweep, process_fidelity, simulate or run, not a "
            f"{type(result).__name__}."
        )
    losses = {source: loss for source, loss in budget.losses.items() if loss > 0} or budget.losses
    ax = prepared(ax, 1.2 + 0.42 * len(losses))
    colours = [_colour_of(source) for source in losses]
    bars = ax.barh(range(len(losses)), list(losses.values()), height=0.65, color=colours)
    ax.bar_label(bars, fmt="{:.2g}", padding=3, fontsize=9)
    label_rows(ax, [words_for(source) for source in losses])
    ax.set(xlabel=f"loss of {words_for(budget.metric)}", xlim=(0, 1.15 * max(losses.values()) or 1))
    return ax


def _colour_of(line: str) -> str:
    colours = dict(zip(budget_lines(), _LINE_COLOURS, strict=False)) | _STAGE_COLOURS
    return colours.get(line, canvas.GREY)


def _stacked_budgets(table: pd.DataFrame, ax: Axes | None) -> Axes:
    losses = losses_of(table)
    ax = prepared(ax, max(1.2 + 0.42 * len(losses), 2.2))
    left, handles = np.zeros(len(losses)), []
    for source, loss in losses.items():
        colour, label = _colour_of(source), words_for(source)
        handles.append(ax.barh(range(len(loss)), loss, 0.65, left, color=colour, label=label))
        left = left + loss.to_numpy()
    if handles:
        ax.bar_label(handles[-1], [f"{total:.3g}" for total in left], padding=3, fontsize=9)
        legend_beside(ax, handles)
    label_rows(ax, list(losses.index), ranking.captions(computed_rows(table)))
    ax.set(xlabel="loss of process fidelity", xlim=(0, 1.15 * left.max() or 1))
    return ax


def plot_spectrum(
    result: HasSpectrum | FilterResult, ax: Axes | None = None, *, log: bool = False
) -> Axes:
    """The ideal spectrum beside the noisy one, with intervals if there were shots.

    Args:
        result: From `run` or `simulate`, or an IonQ job's result, whose prediction is drawn too.
            For one from `simulate_filter`, the filtered signal's magnitudes are drawn.
        log: Use a logarithmic axis, which shows the floor that noise puts under small values.
    """
    if isinstance(result, FilterResult):
        both = _Magnitudes(
            np.abs(result.filtered).ravel(), result.magnitudes.ravel(), result.device
        )
        ax = plot_spectrum(both, ax, log=log)
        ax.set(xlabel="point", ylabel="magnitude")
        return ax
    if not (hasattr(result, "ideal") and hasattr(result, "spectrum")):
        raise ValueError(
            f"Expected the result of run, simulate or an IonQ job, not a {type(result).__name__}."
        )
    ax = prepared(ax, 3.6)
    index = np.arange(len(result.ideal))
    is_job = hasattr(result, "predicted")
    noisy_label = "measured" if is_job else literal(getattr(result, "device", "noisy"))
    interval = getattr(result, "spectrum_interval", None)
    handles: list[Any] = []
    if len(index) <= canvas.MOST_BARS:
        handles += [
            ax.bar(index - 0.2, result.ideal, 0.4, color=canvas.GREY, label="ideal"),
            ax.bar(index + 0.2, result.spectrum, 0.4, color=canvas.BLUE, label=noisy_label),
        ]
        index_of_noisy = index + 0.2
    else:
        steps: dict[str, Any] = {"drawstyle": "steps-mid"}
        handles += ax.plot(index, result.ideal, color=canvas.GREY, lw=2.5, label="ideal", **steps)
        handles += ax.plot(
            index, result.spectrum, color=canvas.BLUE, lw=0.8, label=noisy_label, **steps
        )
        index_of_noisy = index + 0.0
    if interval is not None:
        label = f"{100 * getattr(result, 'confidence', 0):g}% interval"
        handles.append(ax.vlines(index_of_noisy, *interval.T, color=canvas.INK, lw=1, label=label))
    if (predicted := getattr(result, "predicted", None)) is not None:
        look: dict[str, Any] = {"color": canvas.ORANGE, "ms": 4, "label": "predicted"}
        handles += ax.plot(index_of_noisy, predicted, "D", **look)
    if log:
        # Exact zeros come out as rounding errors, which would stretch the axis over 30 decades.
        values = np.concatenate([result.ideal, result.spectrum])
        ax.set_yscale("log")
        ax.set_ylim(values[values > 1e-7 * values.max()].min() / 2, values.max() * 2)
    else:
        ax.set_ylim(bottom=0)
    canvas.label_coefficients(ax, len(index), "probability")
    legend_beside(ax, handles)
    return ax
