"""Options that name a file to write. Each is checked before any work is done."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cirq_dct.cli.options import Decorator, Words
from cirq_dct.cli.output import note

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class OutputPath(click.ParamType):
    """A file that can be written, with one of the suffixes if any are given."""

    name = "file"

    def __init__(self, *suffixes: str) -> None:
        self.suffixes = suffixes

    def convert(self, value: Any, param: Any, ctx: Any) -> Path:
        path = Path(os.path.expanduser(value))
        if os.path.isdir(path) or str(value).endswith(os.sep):
            self.fail(f"{value!r} is a folder. Name a file in it.", param, ctx)
        if self.suffixes and path.suffix.lower() not in self.suffixes:
            self.fail(f"End {value!r} in one of {', '.join(self.suffixes)}.", param, ctx)
        if not os.path.isdir(path.parent):
            self.fail(f"The folder {str(path.parent)!r} does not exist.", param, ctx)
        if not os.access(path if os.path.exists(path) else path.parent, os.W_OK):
            self.fail(f"There is no permission to write {value!r}.", param, ctx)
        return path


plot_option = click.option(
    "--plot",
    "plot_path",
    type=OutputPath(".png", ".svg", ".pdf", ".jpg", ".jpeg"),
    help="Save a picture as .png, .svg or .pdf.",
)


def picture_option(*names: str) -> Decorator:
    """--picture, which is None unless given, and then needs --plot."""
    return click.option(
        "--picture", type=Words(names), help=f"What --plot draws.  [default: {names[0]}]"
    )


def check_picture(picture: str | None, plot_path: Path | None) -> None:
    if picture and not plot_path:
        raise click.UsageError(f"--picture needs a file, as in --plot {picture}.png.")


def protect_inputs(outputs: list[Path | None], inputs: list[str | None]) -> None:
    """Refuse to write over a file that the command reads."""
    for output in filter(None, outputs):
        for name in map(os.path.expanduser, filter(None, inputs)):
            if os.path.isfile(name) and output.exists() and output.samefile(name):
                raise ValueError(f"{output} is an input of this command. Write to another file.")


def write_plot(path: Path | None, draw: Callable[[], "Axes"], *, title: str = "") -> None:
    """Draw and save a picture, if --plot was given."""
    if path is None:
        return
    import matplotlib.pyplot as plt

    from cirq_dct.report.canvas import literal, save_plot

    ax = draw()
    if title:
        ax.set_title(literal(title))
    try:
        save_plot(ax, path)
    finally:
        plt.close(ax.figure.figure)
    note(f"Wrote {path}")
