"""The names and units of a table's columns, from the rows or comments above it."""

import re
from collections.abc import Sequence

import attrs

from cirq_dct.signals.reading import cell_kinds, units
from cirq_dct.signals.reading.cell_kinds import Kind
from cirq_dct.signals.reading.grid import ONE_COLUMN, SPACES, Grid, split, unquoted
from cirq_dct.signals.reading.table_shape import Shape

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
    """Attributes:
    headings: The rows that may name the columns, the likeliest first.
    unit_row: The one among them that gives units, if any.
    has_row_names: Whether the first column is left without a name, as R does with its index.
    """

    headings: Sequence[Heading]
    unit_row: Heading | None
    has_row_names: bool

    def names(self, column: int) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, (row.cell(column) for row in self.headings))))

    def name(self, column: int) -> str:
        return self.headings[0].cell(column) if self.headings else ""

    def unit(self, column: int) -> str:
        stated = units.alone(self.unit_row.cell(column)) if self.unit_row else None
        return stated or units.split_name(self.name(column))[1]


def find_header(shape: Shape, top: int, comments: Sequence[str]) -> Header:
    """The header above the row `top`. The comments are those above it, the nearest first."""
    grid = shape.grid
    rows = range(top - 1, max(top - _NEAREST_ROWS, 0) - 1, -1)
    found = [heading for row in rows if (heading := _aligned(shape, top, grid, row))]
    if all(cell_kinds.names_a_setting(heading.cell(shape.lead)) for heading in found):
        for comment in comments[:3]:
            names = split(re.sub(r"(?i)^ *(columns|fields): ", "", comment), grid.delimiter)
            if len(names) and not re.match(r" *\w+: ", names.source(0)):
                found += filter(None, [_aligned(shape, top, names, 0)])
    unit_rows = [heading for heading in found if _gives_units(shape, heading, found)]
    unit_row = unit_rows[0] if unit_rows else None
    found.sort(key=lambda heading: _unlikelihood(shape, heading, heading in unit_rows))
    has_row_names = bool(found) and found[0].offset == 1 and _is_marked_index(shape, top, found[0])
    return Header(found, unit_row, has_row_names)


def _aligned(shape: Shape, top: int, grid: Grid, row: int) -> Heading | None:
    """The row as names of the table's columns, if its cells can be matched with them."""
    width = int(grid.widths[row])
    if width == shape.width or (width > shape.width and grid.delimiter != SPACES):
        return Heading(grid, row)
    if grid.delimiter == SPACES and width < 10_000:
        # A name of two words would shift every name after it.
        source = grid.source(row).strip()[:100_000]
        for names in (re.split(r"\s{2,}|\t", source), _SPACED_NAME.findall(source)):
            if len(names := _around_units(shape, list(map(unquoted, names)))) == shape.width:
                cells = split(ONE_COLUMN.join(names).replace('"', "'"), ONE_COLUMN)
                return Heading(cells, 0) if len(cells) else None
    is_nearest = grid is not shape.grid or row == top - 1
    if width == shape.width - 1 and is_nearest and _has_row_names(shape, top):
        return Heading(grid, row, offset=1)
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
    if shape.grid.source(top).startswith('"') and shape.width - 1 in shape.values:
        return True
    rows = [row for row in shape.model if row.number >= top]
    if shape.lead_kind is not Kind.NUMBER:
        return shape.width - 1 in shape.values or shape.grid.source(top).startswith('"')
    is_printed = top > 0 and shape.grid.source(top - 1).startswith("  ")
    first = 0 if is_printed and shape.row(top).cells[0] == "0" else 1
    is_counted = all(row.cells[0] == str(row.number - top + first) for row in rows)
    is_quoted = shape.grid.source(top).startswith('"')
    return is_quoted or (is_counted and shape.grid.delimiter != ",")


def _is_marked_index(shape: Shape, top: int, heading: Heading) -> bool:
    """Whether quotes or an indent show that the short header is no title."""
    names = heading.grid.source(heading.row)
    is_quoted = names.startswith('"') and shape.grid.source(top).startswith('"')
    return is_quoted or (heading.grid is shape.grid and names.startswith("  "))


def _gives_units(shape: Shape, heading: Heading, found: Sequence[Heading]) -> bool:
    """Whether it is a row of units below names, or a setting such as "Vertical Units,V"."""
    if _UNIT_SETTING.fullmatch(heading.cell(0)) and shape.values != [0]:
        return True
    cells = [heading.cell(column) for column in shape.values]
    known = sum(units.alone(cell) is not None for cell in cells)
    is_below_names = heading in found[:2] and heading is not found[-1]
    is_named = cell_kinds.names_an_axis(heading.cell(0)) and units.alone(heading.cell(0)) is None
    return is_below_names and not is_named and any(cells) and 2 * known >= len(cells)


def _unlikelihood(shape: Shape, heading: Heading, gives_units: bool) -> tuple[bool, bool, int]:
    """Orders headings: a usual name or none comes first in a header, whose top row leads."""
    lead = heading.cell(shape.lead)
    is_near = heading.grid is not shape.grid or heading.row >= shape.model[0].number - 4
    is_usual = is_near and (not lead or cell_kinds.names_a_column(lead))
    return gives_units, not is_usual, heading.row if is_usual and not lead else 0
