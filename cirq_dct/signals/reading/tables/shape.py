"""The shape of a file's table, found from a sample of its rows before any one row is judged."""

import collections
import functools
import re
import statistics
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from cirq_dct.signals.reading.tables import cell_kinds
from cirq_dct.signals.reading.tables.cell_kinds import SAMPLES, VALUES, Kind, kind
from cirq_dct.signals.reading.tables.grid import SPACES, Grid

HEAD = 1000
_SAMPLED_CELLS = 10_000
# The first columns, up to some past the first number, show what a row is as well as all do.
_COLUMNS = 40
_MOST_WORDS = 4000
_FEWEST_ROWS = 20


class Row(NamedTuple):
    """The first cells of a row of the grid, and whether most rows start with the same label."""

    number: int
    width: int
    cells: list[str]
    kinds: list[Kind]
    has_common_label: bool

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def kind(self, column: int) -> Kind:
        return self.kinds[column] if column < len(self.kinds) else Kind.EMPTY

    @property
    def opening(self) -> str:
        """The first cell that holds anything."""
        return next(filter(None, self.cells), "")

    @property
    def names_a_setting(self) -> bool:
        """A logger may start every line with "temp:", which is then no setting."""
        return not self.has_common_label and cell_kinds.names_a_setting(self.opening)

    @property
    def is_setting(self) -> bool:
        """Whether it reads like "Rate,1000,Hz"."""
        filled = sum(map(bool, self.cells))
        is_numbered_label = filled > 1 and bool(re.fullmatch(r"\w+ \d+", self.opening[:100]))
        return filled <= 3 and not is_numbered_label and self.names_a_setting


@attrs.frozen(eq=False)
class Shape:
    """What the rows of the table have in common.

    Attributes:
        row: A row of the grid, by its number.
        model: Rows that are probably the table's.
        lead: The first column that holds anything.
        lead_kind: NUMBER, STAMP or TEXT, by what that column holds.
        values: The columns that mostly hold samples.
        with_units: Those of them whose cells carry units.
    """

    grid: Grid
    row: Callable[[int], Row]
    model: list[Row]
    width: int
    lead: int
    lead_kind: Kind
    values: list[int]
    with_units: set[int]

    def is_value(self, row: Row, column: int) -> bool:
        found = row.kind(column)
        return found is Kind.NUMBER or (found is Kind.QUANTITY and column in self.with_units)

    def beside_lead(self, row: Row) -> list[Kind]:
        """The kinds in the other columns of values. A unit where none belongs makes a word."""
        return [
            Kind.NUMBER
            if self.is_value(row, column)
            else (Kind.TEXT if row.kind(column) is Kind.QUANTITY else row.kind(column))
            for column in self.values
            if column != self.lead
        ]

    def has_usual_lead(self, row: Row) -> bool:
        if self.lead_kind is Kind.NUMBER:
            return self.is_value(row, self.lead)
        if self.lead_kind is Kind.STAMP:
            return row.kind(self.lead) in (Kind.STAMP, Kind.NUMBER)
        return bool(row.cell(self.lead))

    def fits(self, row: Row) -> bool:
        """Whether the row is beyond doubt shaped like the table's."""
        filled = sum(self.is_value(row, column) for column in self.values)
        is_aligned = not any(row.cells[: self.lead])
        is_aligned &= row.width == self.width or self.grid.delimiter != SPACES
        return is_aligned and self.has_usual_lead(row) and 2 * filled > len(self.values)

    def has_label_in_series(self, row: Row) -> bool:
        """Whether its label is built like the table's: S1 above S2, 9:59 above 10:00."""
        if self.model[-1].has_common_label:
            return row.has_common_label
        patterns = {_pattern(other.cell(self.lead)) for other in self.model[-_COLUMNS:]}
        return len(patterns) <= 2 and _pattern(row.cell(self.lead)) in patterns - {None}

    def cells_below(self, row: Row, column: int) -> list[str]:
        below = (other for other in self.model if other.number > row.number)
        return [other.cell(column) for other in below if other.kind(column) in VALUES]


def sample_of(start: int, stop: int, head: int, spread: int) -> np.ndarray:
    """The first numbers of a range, and some from all over the rest, the last among them."""
    first = np.arange(start, min(stop, start + head))
    return (
        np.union1d(first, np.linspace(start, stop - 1, spread).astype(int)) if len(first) else first
    )


def find_shape(grid: Grid) -> Shape | None:
    """None if there are no numbers."""
    if not len(grid):
        return None
    middle = len(grid) // 2
    columns = _COLUMNS + min(grid.first_number(middle), _MOST_WORDS)

    common_label = _common_label(grid)

    @functools.cache
    def row(number: int) -> Row:
        cells = grid.row(number, 0, columns)
        kinds = [kind(cell) for cell in cells]
        return Row(number, int(grid.widths[number]), cells, kinds, cells[0] == common_label)

    head = min(HEAD, _SAMPLED_CELLS // min(int(grid.widths[middle]), columns))
    head = max(head, _FEWEST_ROWS)
    rows = [row(number) for number in sample_of(0, len(grid), head, head // 5).tolist()]
    with_values = [row for row in rows if any(found in VALUES for found in row.kinds)]
    model = _model(grid, with_values or [row for row in rows if Kind.MARK in row.kinds])
    if not model:
        return None
    widths = [row.width for row in model]
    # Between spaces no cell is empty, so the table's rows are all as wide.
    width = statistics.mode(reversed(widths)) if grid.delimiter == SPACES else _common_width(widths)
    counts = [
        collections.Counter(row.kind(column) for row in model)
        for column in range(min(width, columns))
    ]
    samples = [sum(count[found] for found in SAMPLES) for count in counts]
    values = [column for column, count in enumerate(samples) if 2 * count > max(samples)]
    if not values:
        return None
    filled = (n for n, count in enumerate(counts) if 2 * count[Kind.EMPTY] <= len(model))
    lead = min(next(filled, values[0]), values[0])
    is_stamped = 2 * counts[lead][Kind.STAMP] >= len(model)
    lead_kind = Kind.STAMP if is_stamped else Kind.NUMBER if lead in values else Kind.TEXT
    # A unit in the first row alone may be a name's: 10 mg.
    with_units = {n for n in values if counts[n][Kind.QUANTITY] > (counts[n][Kind.NUMBER] > 0)}
    return Shape(grid, row, model, width, lead, lead_kind, values, with_units)


def _common_label(grid: Grid) -> str | None:
    """A label such as "temp:" that starts most of the last rows."""
    firsts = grid.column(0, np.arange(max(len(grid) - 10, 0), len(grid)))
    label = statistics.mode(reversed(firsts))
    is_common = firsts.count(label) > 1 and 2 * firsts.count(label) > len(firsts)
    return label if is_common and label.endswith((":", "=")) else None


def _model(grid: Grid, rows: Sequence[Row]) -> list[Row]:
    """Of the rows with numbers, those that are neither preamble nor footer, as far as one sees.

    Notes start with a word. So where the file goes on in rows that start with a number or a date,
    those are the table, however long the preamble.
    """
    plain = [row for row in rows if not row.is_setting]
    if plain and not cell_kinds.names_a_summary(plain[0].opening):
        while cell_kinds.names_a_summary(plain[-1].opening):
            plain.pop()
    is_counted = [kind(row.opening) in (*SAMPLES, Kind.STAMP) for row in plain]
    remaining = sum(is_counted)
    for index, row in enumerate(plain):
        if not is_counted[index]:
            continue
        is_after_break = (
            index == 0 or grid.is_apart(row.number) or plain[index - 1].number < row.number - 1
        )
        is_most = 2 * remaining > len(plain) - index and (remaining > 1 or len(plain) == 1)
        is_tail = remaining == len(plain) - index and _starts_an_axis(row)
        if is_most and (is_after_break or is_tail or 2 * remaining > len(plain)):
            return [row for row, counted in zip(plain, is_counted, strict=True) if counted]
        remaining -= 1
    return plain if len(plain) > 1 or (plain and plain[0] is rows[-1]) else list(rows)


def _starts_an_axis(row: Row) -> bool:
    """Whether it opens with a time or a zero. Other figures, such as 747, may be labels."""
    is_time = kind(row.opening) is Kind.STAMP and row.opening[0].isdecimal()
    return is_time or bool(re.fullmatch(r"0|0[.,]0+", row.opening))


def _common_width(widths: Iterable[int]) -> int:
    """The widest shape that is common. Rows lose their empty last cells, so some are shorter."""
    counts = collections.Counter(widths)
    most = max(counts.values())
    return max(width for width, count in counts.items() if 2 * count >= most)


def _pattern(label: str) -> str | None:
    if kind(label) is Kind.STAMP:
        return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", label[:100]))
    if len(label) == 1 and label.isalpha():
        return "lower" if label.islower() else "upper"
    return re.sub(r"\d+", "0", label[:100]) if re.search(r"\d", label[:100]) else None
