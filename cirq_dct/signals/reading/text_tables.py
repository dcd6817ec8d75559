"""Reading the table in CSV, TSV, plain text or a sheet's cells.

The steps, each in a module of `tables`:

1. `text_lines` blanks comments and `printed` undoes a program's brackets and labels. `delimiters`
   finds the delimiter, and `grid` every cell's place.
2. `shape` finds what the table's rows have in common, from a sample.
3. `top` and `bottom` judge the rows at its edges against that shape, the former with
   `row_roles`, `notes` and `doubts`.
4. `header` names its columns, and `columns` says which may be the signal.
5. `runs` converts the cells that are asked for, through `cell_values`.

Only the first step looks at the whole text, and never with a loop in Python.
"""

import re
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from cirq_dct.signals.reading import numerals
from cirq_dct.signals.reading.series import Contents
from cirq_dct.signals.reading.tables import cell_kinds, printed, text_lines
from cirq_dct.signals.reading.tables.bottom import find_bottom
from cirq_dct.signals.reading.tables.cell_kinds import Kind
from cirq_dct.signals.reading.tables.cell_values import Notation, number_text
from cirq_dct.signals.reading.tables.columns import Column, find_roles, sample_columns
from cirq_dct.signals.reading.tables.delimiters import split_text
from cirq_dct.signals.reading.tables.doubts import doubt_of_body, doubt_of_pandas_header
from cirq_dct.signals.reading.tables.grid import ONE_COLUMN, SPACES, Grid, split
from cirq_dct.signals.reading.tables.header import find_header
from cirq_dct.signals.reading.tables.row_roles import is_header_anywhere
from cirq_dct.signals.reading.tables.runs import Table
from cirq_dct.signals.reading.tables.shape import find_shape
from cirq_dct.signals.reading.tables.tagged_rows import are_tags_labels
from cirq_dct.signals.reading.tables.top import find_top

# A mark that cannot group thousands: after a lone 0, or before other than three digits.
_TELLING_MARK = r"{marks}(?:(?<=\D0.)|(?!\d\d\d(?!\d)))\d"


def read_text(text: str, decimal: str | None, header: bool | None) -> Contents:
    text, declared = text_lines.without_declaration(text_lines.with_plain_line_ends(text))
    _check_one_variable(text)
    keep_tags, doubt = are_tags_labels(text, declared, decimal)
    table, doubt_of_print = printed.as_table(text_lines.without_comments(text, keep_tags))
    grid, is_doubtful = split_text(table, declared, decimal)
    contents = _read_grid(
        grid, decimal, header, lambda line: text_lines.comments_above(text, line), is_doubtful
    )
    last_row = grid.source(len(grid) - 1) if len(grid) else ""
    is_hinted = grid.delimiter == "," and decimal is None and not re.search(r"\.\d", last_row)
    hint = " If the commas are decimal marks, set the decimal option (--decimal ,)."
    doubts = [doubt, doubt_of_print, contents.doubt, text_lines.doubt_of_rule(text)]
    return attrs.evolve(contents, hint=hint * is_hinted, doubt=" ".join(filter(None, doubts)))


def read_cells(rows: Sequence[Sequence[str]], header: bool | None) -> Contents:
    """The table in a sheet's cells, given as text with a decimal point; "" is an empty cell."""

    def line(cells: Sequence[str]) -> str:
        joined = ONE_COLUMN.join(cells)
        if '"' in joined or "\n" in joined or joined.count(ONE_COLUMN) >= len(cells):
            plain = (re.sub(f"[\n{ONE_COLUMN}]", " ", cell) for cell in cells)
            quoted = ('"' + c.replace('"', '""') + '"' if '"' in c else c for c in plain)
            return ONE_COLUMN.join(quoted)
        return joined

    return _read_grid(split("\n".join(map(line, rows)), ONE_COLUMN, "row"), ".", header)


def _read_grid(
    grid: Grid,
    decimal: str | None,
    header: bool | None,
    comments_above: Callable[[int], Sequence[str]] = lambda _: (),
    is_doubtful: bool = False,
) -> Contents:
    shape = find_shape(grid)
    if shape is None:
        return _nothing(grid)
    top, top_doubt = find_top(shape, header)
    names = find_header(shape, top, comments_above(grid.line(top)))
    if header is None and not names.headings:
        top_doubt = top_doubt or doubt_of_pandas_header(shape, top)
    bottom, bottom_doubt = find_bottom(shape, top)
    doubts = [top_doubt, doubt_of_body(shape, range(top, bottom)), bottom_doubt]
    for row in range(top - 1, max(top - 3, -1), -1):
        if is_header_anywhere(shape, shape.row(row)):
            grid, top, bottom = _without_repeats(grid, row, top, bottom)
    body = range(top, bottom)
    if not body:
        return Contents([])
    named_width = max([shape.width, *(heading.width for heading in names.headings)])
    _check_widths(grid, body, named_width if grid.delimiter != SPACES else shape.width)

    columns = sample_columns(grid, body, named_width, names)
    roles = find_roles(columns, shape.width, names, is_doubtful)
    if not len(roles.offered):
        return _nothing(grid, top)
    judged_numeric = {roles.first_in_rows, *roles.offered[roles.offered < len(columns)].tolist()}
    decimal = decimal or _decimal_mark(grid, body, [columns[n] for n in sorted(judged_numeric)])
    table = Table(grid, body, names, Notation(decimal, doubt_points=grid.delimiter == ";"))
    # "year,2022,2023" names the columns, and is a row as well.
    above = shape.row(max(top - 1, 0))
    is_axis = shape.lead_kind is Kind.TEXT and cell_kinds.names_an_axis(above.opening)
    across = range(above.number if is_axis and shape.fits(above) else top, bottom)
    judged = np.arange(len(columns), dtype=np.int32)
    spare = np.setdiff1d(judged, roles.offered[: len(columns)])
    return Contents(
        table.columns(roles.offered),
        lambda: attrs.evolve(table, body=across).rows(roles.first_in_rows),
        doubt=" ".join(filter(None, doubts)),
        spare=table.columns(spare),
        objection=roles.objection,
        caveat=roles.caveat,
    )


def _decimal_mark(grid: Grid, body: range, columns: Sequence[Column]) -> str | None:
    """The mark that the sampled cells show, or failing that a telling number anywhere."""
    cells = (
        cell for row in zip(*(column.cells for column in columns), strict=True) for cell in row
    )
    marked = [cell for cell in cells if "," in cell or "." in cell]
    mark = numerals.decimal_mark(map(number_text, marked))
    if mark or not marked:
        return mark
    indices = {column.index for column in columns}
    found = grid.find(_TELLING_MARK.format(marks="[.,]" if grid.delimiter != "," else r"\."), body)
    telling = (grid.cell(row, column) for row, column in found if column in indices)
    return numerals.decimal_mark(map(number_text, telling))


def _nothing(grid: Grid, row: int = 1) -> Contents:
    if not len(grid):
        return Contents([])
    row = min(row, len(grid) - 1)
    raise ValueError(
        f"No numbers were found: {grid.place(row)} holds "
        f"{grid.cell(row, int(grid.widths[row]) - 1)[:40]!r}. Write samples as plain numbers."
    )


def _without_repeats(grid: Grid, row: int, top: int, bottom: int) -> tuple[Grid, int, int]:
    """The grid less the copies of a header's row, and the table's bounds in it."""
    fewer = grid.without_repeats(row, top)
    return fewer, top, int(fewer.records.searchsorted(grid.records[bottom - 1], "right"))


def _check_widths(grid: Grid, body: range, width: int) -> None:
    widths = grid.widths[body.start : body.stop]
    is_odd = widths != width if grid.delimiter == SPACES else widths > width
    if is_odd.any():
        index = int(is_odd.argmax())
        raise ValueError(
            f"{grid.place(body[index])}: {widths[index]} cells, where other {grid.noun}s have "
            f"{width}. Give every {grid.noun} the same columns"
            + (', or start this one with "# " to skip it.' if grid.noun == "line" else ".")
        )


def _check_one_variable(text: str) -> None:
    """Octave says in comments alone what its numbers are, and where a variable ends."""
    variables = re.finditer(r"# name: (.{1,99})\n# type: (\w*)", text)
    first, second = next(variables, None), next(variables, None)
    if first and first[2].endswith("range"):
        raise ValueError(
            f"{first[1]!r} is saved as a range, by its ends and its step, and not as samples. "
            "Save it with save -ascii."
        )
    if first and second:
        raise ValueError(
            f"The file holds several variables ({first[1]!r}, {second[1]!r}). Save one alone, "
            "or save them as a .mat file (save -v7)."
        )
