"""The names and units of a table's columns, from the rows or comments above it."""

import re
from collections.abc import Sequence

import attrs

from cirq_dct.signals.reading import units
from cirq_dct.signals.reading.tables import cell_kinds
from cirq_dct.signals.reading.tables.cell_kinds import Kind
from cirq_dct.signals.reading.tables.grid import ONE_COLUMN, SPACES, Grid, split, unquoted
from cirq_dct.signals.reading.tables.shape import Row, Shape

_NEAREST_ROWS = 50
_UNIT_SETTING = re.compile(r"(?i)(?:y_|vertical |y ?)?units?(?:_label)?:?")
# Between spaces, a name may be quoted, and a unit in brackets belongs to the name before it.
_SPACED_NAME = re.compile(r"""("[^"]*"|'[^']*'|\S+(?: [(\[][^()\[\]]*[)\]])?)""")


@attrs.frozen(eq=False)
class Heading:
    """A row with a cell for each column, or for each from `offset` on."""

    grid: Grid
    row: int
    offset: int = 0

    def cell(self, column: int) -> str:
        return self.grid.cell(self.row, column - self.offset) if column >= self.offset else ""

    @property
    def width(self) -> int:
        return int(self.grid.widths[self.row]) + self.offset


@attrs.frozen
class Header:
    """What stands above a table.

    Attributes:
        headings: The rows that may name the columns, the likeliest first.
        unit_row: The one among them that gives units, if any.
        has_row_names: Whether the first column is left without a name, as R does with its index.
    """

    headings: Sequence[Heading]
    unit_row: Heading | None
    has_row_names: bool

    def names(self, column: int) -> tuple[str, ...]:
        names = [row.cell(column) for row in self.headings]
        # "1.5 V" is one cell, although its header may be two: "level unit".
        names += [name[:-5] for name in names if name.lower().endswith(" unit")]
        return tuple(dict.fromkeys(filter(None, names)))

    def name(self, column: int) -> str:
        return self.headings[0].cell(column) if self.headings else ""

    def unit(self, column: int) -> str:
        stated = units.alone(self.unit_row.cell(column)) if self.unit_row else None
        return stated or units.split_name(self.name(column))[1]


def find_header(shape: Shape, top: int, comments: Sequence[str]) -> Header:
    """The header above the row `top`. The comments are those above it, the nearest first."""
    grid = shape.grid
    rows = map(shape.row, range(top - 1, max(top - _NEAREST_ROWS, 0) - 1, -1))
    places = [(grid, row.number) for row in rows if _may_name(shape, top, row)]
    found = [heading for place in places if (heading := _aligned(shape, *place))]
    if not any(heading.grid is not grid or _is_above(grid, heading.row, top) for heading in found):
        for comment in reversed(comments[:2]):
            names = split(re.sub(r"(?i)^ *(columns|fields): ", "", comment), grid.delimiter)
            is_note = not len(names) or re.match(r" *\w+: ", names.source(0))
            if not is_note and (heading := _aligned(shape, names, 0)):
                found.insert(0, heading)
    is_short = top > 0 and grid.widths[top - 1] == shape.width - 1 and not grid.is_apart(top)
    if is_short and not any(h.row == top - 1 for h in found) and _has_row_names(shape, top):
        found.append(Heading(grid, top - 1, offset=1))
    unit_rows = [heading for heading in found if _gives_units(shape, heading, found)]
    found.sort(key=lambda heading: _unlikelihood(shape, top, heading, heading in unit_rows))
    found = found or _labels_in_rows(shape)
    has_row_names = bool(found) and found[0].offset == 1 and _is_marked_index(shape, top)
    return Header(found, unit_rows[0] if unit_rows else None, has_row_names)


def _labels_in_rows(shape: Shape) -> list[Heading]:
    """The names that every row repeats before its values, as in "temp: 21 hum: 40"."""
    names = [""] * shape.width if shape.width < 100 else []
    for column in (column for column in shape.values if 0 < column < len(names)):
        labels = {row.cell(column - 1) for row in shape.model[-_NEAREST_ROWS:]}
        if len(labels) == 1 and re.fullmatch(r"[^\W\d]\w*[:=]", label := labels.pop()):
            names[column] = label[:-1]
    return [Heading(split(ONE_COLUMN.join(names), ONE_COLUMN), 0)] if any(names) else []


def _may_name(shape: Shape, top: int, row: Row) -> bool:
    """Settings and rows with numbers name columns only from just above them."""
    is_near = row.number >= top - 2 and not shape.grid.is_apart(row.number + 1)
    if Kind.NUMBER in row.kinds:
        return row.width > shape.width or (is_near and (not row.is_setting or row.width > 2))
    return is_near or not row.is_setting or bool(_UNIT_SETTING.fullmatch(row.opening))


def _is_above(grid: Grid, row: int, top: int) -> bool:
    return row >= top - 3 and not any(map(grid.is_apart, range(row + 1, top + 1)))


def _aligned(shape: Shape, grid: Grid, row: int) -> Heading | None:
    """The row as names of the table's columns, if its cells can be matched with them."""
    width = int(grid.widths[row])
    if width > shape.width and re.fullmatch(r"'[^\"]*'", source := grid.source(row)):
        # A delimiter stands inside single quotes.
        requoted = split(source.replace("'", '"'), grid.delimiter)
        if len(requoted) and requoted.widths[0] == shape.width:
            return Heading(requoted, 0)
    if width == shape.width or (width > shape.width and grid.delimiter != SPACES):
        return Heading(grid, row)
    is_aligned_by_spaces = grid.delimiter == "\t" and width == 1 and "  " in grid.source(row)
    if (grid.delimiter == SPACES and width < 10_000) or is_aligned_by_spaces:
        # A name of two words would shift every name after it.
        source = grid.source(row).strip()[:100_000]
        for names in (re.split(r"\s{2,}|\t", source), _SPACED_NAME.findall(source)):
            if len(names := _around_units(shape, list(map(unquoted, names)))) == shape.width:
                cells = split(ONE_COLUMN.join(names).replace('"', "'"), ONE_COLUMN)
                return Heading(cells, 0) if len(cells) else None
    return None


def _around_units(shape: Shape, names: list[str]) -> list[str]:
    """The names, with none for the columns that only hold the unit of the one before."""
    last = shape.model[-1]
    for column, cell in enumerate(last.cells):
        is_unit = column - 1 in shape.values and units.is_unit(cell)
        if is_unit and len(names) < shape.width:
            names.insert(column, "")
    return names


def _has_row_names(shape: Shape, top: int) -> bool:
    """Whether a header that is one name short leaves out the first column, as R's does."""
    if _is_marked_index(shape, top):
        return True
    if shape.lead_kind is not Kind.NUMBER:
        return shape.width - 1 in shape.values
    # Without a point anywhere, the cell too many may come from a decimal comma.
    is_sure = shape.grid.delimiter != "," or any("." in "".join(row.cells) for row in shape.model)
    return is_sure and _counts_rows(shape, top, 1)


def _is_marked_index(shape: Shape, top: int) -> bool:
    """Whether R's quotes, or the indent of a printed frame, show a short header to be no title."""
    names, first = shape.grid.source(top - 1), shape.grid.source(top)
    if names.startswith('"') and first.startswith('"'):
        is_all_quoted = first.endswith('"') and shape.width - 1 in shape.values
        return not is_all_quoted or _counts_rows(shape, top, 1)
    is_printed = names.startswith("  ") and len(names) == len(first)
    return is_printed and (_counts_rows(shape, top, 0) or _counts_rows(shape, top, 1))


def _counts_rows(shape: Shape, top: int, first: int) -> bool:
    rows = (row for row in shape.model if row.number >= top)
    return all(row.cells[0] == str(row.number - top + first) for row in rows)


def _gives_units(shape: Shape, heading: Heading, found: Sequence[Heading]) -> bool:
    """Whether it is a row of units below names, or a setting such as "Vertical Units,V"."""
    if _UNIT_SETTING.fullmatch(heading.cell(0)) and shape.values != [0]:
        return True
    cells = list(filter(None, map(heading.cell, shape.values)))
    known = sum(units.alone(cell) is not None for cell in cells)
    is_below_names = heading in found[:2] and heading is not found[-1]
    is_named = cell_kinds.names_a_column(heading.cell(0)) and units.alone(heading.cell(0)) is None
    is_named = is_named and shape.width > 1 and known < len(cells)
    return is_below_names and not is_named and known > 0 and 2 * known >= len(cells)


def _unlikelihood(
    shape: Shape, top: int, heading: Heading, gives_units: bool
) -> tuple[bool, bool, int]:
    """Orders headings: a header starts with a usual name or none, and pandas' top row leads."""
    lead = heading.cell(shape.lead)
    is_near = heading.grid is not shape.grid or _is_above(shape.grid, heading.row, top)
    is_usual = is_near and (not lead or cell_kinds.names_a_column(lead))
    return gives_units, not is_usual, heading.row - top if is_usual and not lead else 0
