"""Results go to standard output in one format. Everything else goes to standard error."""

import contextlib
import csv
import io
import json
import math
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    import pandas as pd

    from cirq_dct.signals.reading.account import Reading
    from cirq_dct.transforms import Transform

Rows = Iterable[Mapping[str, Any]]

_CONTROL = re.compile(r"[\0-\x08\x0b-\x1f\x7f-\x9f]")
_FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")
_ASCII_SIGNS = str.maketrans("─│┼█×µ–ωθ≈", "-|+#xu-wt~")
_WIDEST = 110


def emit(
    output_format: str,
    *,
    value: Any,
    rows: Rows,
    text: Iterable[str],
    notes: Sequence[str] = (),
    reading: "Reading | None" = None,
) -> None:
    """Print a result as --format asks: `value` as JSON, `rows` as CSV, or the blocks of `text`.

    `notes` follow the text, and the `reading` of a signal comes before it. CSV has no place for
    either, so there they go to standard error. In JSON the reading is each object's `signal`.
    """
    said = paragraph(str(reading)) if reading else ""
    if output_format == "json":
        if reading:
            field = {"signal": reading.to_dict()}
            value = [row | field for row in value] if isinstance(value, list) else value | field
        click.echo(json.dumps(value, indent=2, allow_nan=False))
    elif output_format == "csv":
        emit_file(csv_text(rows))
        for remark in filter(None, [said, bullets(notes)]):
            note(remark)
    else:
        blocks = filter(None, [said, *text, bullets(notes)])
        click.echo(_in_known_signs(printable("\n\n".join(blocks))))


def _in_known_signs(text: str) -> str:
    """Lines and bars in ASCII, where standard output is not Unicode, as in a pipe on Windows."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text if encoding.lower().startswith("utf") else text.translate(_ASCII_SIGNS)


def emit_file(content: str) -> None:
    """Print what is meant to be redirected into a file: UTF-8, whatever the terminal's encoding."""
    click.echo(content.encode() if hasattr(sys.stdout, "buffer") else content, nl=False)


def transform_fields(transform: "Transform") -> dict[str, Any]:
    from cirq_dct.signals.axes import join_axes

    kind = join_axes(transform.kind)
    return {"kind": kind, "points": transform.size, "shape": list(transform.shape)}


def place_fields(index: int, shape: Sequence[int]) -> dict[str, int]:
    """A coefficient's row-major index and, if there are several axes, its place on each."""
    names = {1: [], 2: ["row", "column"]}.get(len(shape), [f"axis_{i}" for i in range(len(shape))])
    return {"coefficient": index, **dict(zip(names, _place(index, shape), strict=False))}


def place_text(index: int, shape: Sequence[int]) -> str:
    return ",".join(map(str, _place(index, shape)))


def _place(index: int, shape: Sequence[int]) -> list[int]:
    return [index // math.prod(shape[axis + 1 :]) % side for axis, side in enumerate(shape)]


def cell(value: Any) -> Any:
    """A list as one cell of a table."""
    return " ".join(map(str, value)) if isinstance(value, list | tuple) else value


def note(text: str) -> None:
    """Print progress, a warning or a hint on standard error."""
    click.echo(printable(text), err=True)


def printable(text: str) -> str:
    """The text without control characters, which a terminal would obey."""
    return _CONTROL.sub("?", text)


def csv_text(rows: Rows) -> str:
    """CSV in which no text is a formula to a spreadsheet. None is an empty cell."""
    rows, text = list(rows), io.StringIO()
    if rows:
        names = list(dict.fromkeys(name for row in rows for name in row))
        writer = csv.DictWriter(text, names, lineterminator="\n")
        writer.writeheader()
        writer.writerows({name: _inert(value) for name, value in row.items()} for row in rows)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_SIGNS)
    return f"'{cell}" if is_formula else cell


def width() -> int:
    return max(min(shutil.get_terminal_size().columns, _WIDEST), 40)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A table that wraps between words and never cuts anything. Numbers are set to the right.

    A header that holds only empty strings is left out.
    """
    import rich.box
    import rich.console
    import rich.table
    from rich.cells import cell_len
    from rich.text import Text

    body = [["" if cell is None else printable(str(cell)) for cell in row] for row in rows]
    columns = [[row[index] for row in body] for index in range(len(header))]
    numeric = [any(header) and all(map(_is_figure, column)) for column in columns]
    widths, least = [], []
    for title, column, is_numeric in zip(header, columns, numeric, strict=True):
        whole = column if is_numeric else " ".join(column).split()
        widths.append(max(map(cell_len, [*title.split("\n"), *column]), default=1))
        least.append(max(map(cell_len, [*title.split(), *whole]), default=1))
    gaps = 2 * (len(header) - 1)
    while sum(widths) + gaps > width() and widths != least:
        widths[max(range(len(widths)), key=lambda index: widths[index] - least[index])] -= 1

    layout = rich.table.Table(
        box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=any(header)
    )
    layout.padding = (0, 1, 0, 0)
    for title, size, is_numeric in zip(header, widths, numeric, strict=True):
        side: Any = "right" if is_numeric else "left"
        layout.add_column(Text(title), justify=side, width=size, overflow="fold")
    for row in body:
        layout.add_row(*map(Text, row))
    text = io.StringIO()
    console = rich.console.Console(
        file=text, width=sum(widths) + gaps + 2, color_system=None, force_jupyter=False
    )
    console.print(layout)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _is_figure(cell: str) -> bool:
    return bool(re.fullmatch(r"[–∞-]?|noise|[-+±≈<>]?\d[\d.,e+%*x×-]*( \S+){0,2}", cell))


def facts(pairs: Mapping[str, Any]) -> str:
    """Labels beside their values. Those whose value is None are left out."""
    return table(("", ""), [pair for pair in pairs.items() if pair[1] is not None])


def paragraph(text: str, *, bullet: str = "") -> str:
    """Prose, wrapped to the terminal."""
    return textwrap.fill(
        text,
        width(),
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_long_words=False,
        break_on_hyphens=False,
    )


def bullets(sentences: Iterable[str]) -> str:
    return "\n".join(paragraph(sentence, bullet="- ") for sentence in sentences)


def frame_table(frame: "pd.DataFrame", index_title: str) -> str:
    """`table` for one of the tables in `cirq_dct.report`."""
    return table([index_title, *frame.columns], frame.itertuples())


@contextlib.contextmanager
def working(activity: str) -> Iterator[None]:
    """Show a spinner on standard error while the body runs, if that is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    import rich.console

    with rich.console.Console(stderr=True).status(activity, spinner="line"):
        yield
