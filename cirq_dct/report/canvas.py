"""What all plots share: colours, axes, and saving."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from cirq_dct._files import write_atomically

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, PINK = "#0072b2", "#e69f00", "#009e73", "#cc79a7"
SKY, RED, INK, YELLOW = "#56b4e9", "#d55e00", "#333333", "#f0e442"
COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED, INK, YELLOW)
GREY = "#b8bec6"
# More values than this are drawn as lines.
MOST_BARS = 70

_FORMATS_WITH_A_DATE = {"svg": "Date", "pdf": "CreationDate"}


def prepared(ax: Axes | None, height: float = 4.0) -> Axes:
    """The caller's axes or new ones, with the frame that all our plots have."""
    if ax is None:
        _, ax = plt.subplots(figsize=(8.0, min(height, 16.0)), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def legend_beside(ax: Axes, handles: list[Any]) -> None:
    """A legend that covers no data. Explicit labels keep a name that starts with "_"."""
    labels = [handle.get_label() for handle in handles]
    ax.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)


def label_rows(ax: Axes, labels: Sequence[str], captions: Sequence[str] = ()) -> None:
    """Name the horizontal bars from the top down, each with any caption in small print below."""
    height = "bottom" if captions else "center_baseline"
    ax.set_yticks(range(len(labels)), [literal(label) for label in labels], va=height)
    ax.set_ylim(len(labels) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x", alpha=0.3)
    look: dict[str, Any] = {"ha": "right", "va": "top", "fontsize": 8, "color": "#57606a"}
    for index, caption in enumerate(captions):
        at = ax.get_yaxis_transform()
        ax.annotate(literal(caption), (0, index), (-4, -1), at, "offset points", **look)


def label_coefficients(ax: Axes, size: int, quantity: str) -> None:
    """Whole indices across, and `quantity` upwards."""
    ax.xaxis.set_major_locator(MaxNLocator(16, integer=True, steps=[1, 2, 4, 8, 10]))
    ax.set(xlabel="coefficient", ylabel=quantity, xlim=(-0.7, size - 0.3))
    ax.grid(axis="y", alpha=0.3)


def literal(text: object) -> str:
    """Text that matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")


def rendered(ax: Axes, file_format: str) -> bytes:
    """The figure's file. The same plot always gives the same bytes."""
    figure, content = ax.get_figure(), io.BytesIO()
    assert figure is not None
    date = _FORMATS_WITH_A_DATE.get(file_format)
    undated: dict[str, Any] = {"metadata": {date: None}} if date else {}
    with matplotlib.rc_context({"svg.hashsalt": "cirq-dct"}):
        figure.figure.savefig(content, format=file_format, dpi=150, bbox_inches="tight", **undated)
    return content.getvalue()


def save_plot(ax: Axes, path: str | os.PathLike[str]) -> None:
    """Write the figure of `ax` in the format that the suffix names, whole or not at all."""
    if not (suffix := Path(path).suffix):
        raise ValueError(f"End {os.fspath(path)!r} in .png, .svg or .pdf to choose the format.")
    write_atomically(path, rendered(ax, suffix[1:].lower()))
