"""The plots of docs/benchmarks.md."""

import itertools

from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

_PEER_STYLES = (
    {"color": "#0072b2", "marker": "o", "markersize": 4, "zorder": 3},
    {"color": "#d55e00", "marker": "s", "markersize": 7, "fillstyle": "none", "linestyle": "--"},
    {"color": "#555555", "marker": "^", "linestyle": ":"},
)


def title_of(kind):
    return f"{kind[:3].upper()}-{('I', 'II', 'III', 'IV')[int(kind[3]) - 1]}" if kind[3:] else "DHT"


def peers(counts):
    """Plot two-qubit gates against size: a row for each kind, and a column for each device."""
    devices, kinds = (counts.index.unique(level) for level in ("device", "kind"))
    figure, grid = _grid(len(kinds), len(devices))
    for (row, kind), (column, device) in itertools.product(enumerate(kinds), enumerate(devices)):
        ax, lines = grid[row, column], counts.loc[device, kind]
        for name, style in zip(lines, _PEER_STYLES, strict=True):
            ax.loglog(lines.index, lines[name], label=name, **style)
        _finish(ax, f"{title_of(kind)}, {device}", lines.index)
    figure.supylabel("two-qubit gates")
    figure.supxlabel("points")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def scaling(rows):
    """Plot two-qubit gates and compile time against n: a column for each kind."""
    labels = {"two_qubit_gates": "two-qubit gates", "seconds": "compile time, s"}
    figure, grid = _grid(len(labels), rows.kind.nunique())
    for axes, (column, label) in zip(grid, labels.items(), strict=True):
        for ax, (kind, of_kind) in zip(axes, rows.groupby("kind"), strict=True):
            # Hollow markers of several shapes keep equal counts visible.
            for (device, line), marker in zip(
                of_kind.groupby("device"), itertools.cycle("os^vDx+")
            ):
                ax.loglog(line.order, line[column], label=device, marker=marker, fillstyle="none")
            _finish(ax, title_of(kind), of_kind.order.unique())
        axes[0].set_ylabel(label)
    figure.supxlabel("n, for 2ⁿ points")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def operators(counts):
    """Plot two-qubit gates against n: a row for each job, and a column for each device."""
    jobs, devices = (counts.index.unique(level) for level in ("job", "device"))
    figure, grid = _grid(len(jobs), len(devices), height=1.6)
    for (row, job), (column, device) in itertools.product(enumerate(jobs), enumerate(devices)):
        ax, lines = grid[row, column], counts.loc[job, device]
        for name, style in zip(lines, _PEER_STYLES, strict=False):
            ax.semilogy(lines.index, lines[name], label=name, **style)
        _finish(ax, f"{job}\n{device}", lines.index)
        ax.yaxis.set_minor_formatter("")
    figure.supylabel("two-qubit gates")
    figure.supxlabel("n, for 2ⁿ points")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def _grid(rows, columns, height=2.3):
    figure = Figure(figsize=(10, 1 + height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, sharey="row", squeeze=False)


def _finish(ax, title, ticks):
    ax.set_title(title, fontsize="medium")
    ax.set_xticks(ticks, labels=list(map(str, ticks)))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_formatter("{x:g}")
    ax.grid(alpha=0.3)
