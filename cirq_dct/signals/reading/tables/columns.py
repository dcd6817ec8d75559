"""Which of a table's columns hold a signal, and which only count, time or label its rows."""

import collections
import re
from typing import NamedTuple

import attrs
import numpy as np

from cirq_dct.signals.reading import numerals, units
from cirq_dct.signals.reading.tables import cell_kinds
from cirq_dct.signals.reading.tables.cell_kinds import FAULTS, Kind, is_whole, kind
from cirq_dct.signals.reading.tables.cell_values import is_negative_of_accounts
from cirq_dct.signals.reading.tables.grid import Grid
from cirq_dct.signals.reading.tables.header import Header
from cirq_dct.signals.reading.tables.shape import HEAD, sample_of

_SAMPLED_CELLS = 10_000
# Columns past these are taken to be numeric, and refused when read if they are not.
_JUDGED_COLUMNS = 5000
_ROWS_FOR_STEPS = 100


@attrs.frozen
class Column:
    """A sample of a column's cells, from the first on."""

    index: int
    name: str
    cells: list[str]
    kinds: collections.Counter[Kind]

    def __str__(self) -> str:
        return f"column {self.index + 1}" + (f" ({self.name[:40]!r})" if self.name else "")

    @property
    def filled(self) -> int:
        return len(self.cells) - self.kinds[Kind.EMPTY]

    @property
    def written_units(self) -> set[str]:
        if not self.kinds[Kind.QUANTITY]:
            return set()
        return set(filter(None, map(cell_kinds.unit_of, self.cells)))

    @property
    def has_units(self) -> bool:
        return self.kinds[Kind.QUANTITY] > self.kinds[Kind.NUMBER]


class Roles(NamedTuple):
    """What the columns are for.

    Attributes:
        offered: The columns that may be the signal, from 0.
        first_in_rows: The column at which a row's samples start, after its labels.
        objection: Why the only one offered is not to be taken unasked; see `Contents`.
        caveat: A warning for when it is.
    """

    offered: np.ndarray
    first_in_rows: int
    objection: str = ""
    caveat: str = ""


def sample_columns(grid: Grid, rows: range, width: int, header: Header) -> list[Column]:
    width = min(width, _JUDGED_COLUMNS)
    count = min(max(_SAMPLED_CELLS // width, 4), HEAD)
    numbers = sample_of(rows.start, rows.stop, count, count // 4 + 2)
    table = [grid.row(number, 0, width) for number in numbers.tolist()]
    columns = zip(*(row + [""] * (width - len(row)) for row in table), strict=True)
    return [
        Column(index, header.name(index), list(cells), collections.Counter(map(kind, cells)))
        for index, cells in enumerate(columns)
    ]


def find_roles(columns: list[Column], width: int, header: Header, is_doubtful: bool) -> Roles:
    """`is_doubtful` says that two columns may be the halves of numbers with decimal commas."""
    numeric = [column for column in columns[:width] if _is_numeric(column, width)]
    if len(numeric) > 1 and _is_unnamed_index(numeric[0], header):
        numeric = numeric[1:]
    if len(numeric) > 2 and numeric[0].has_units and not any(c.has_units for c in numeric[1:]):
        numeric = numeric[1:] if _is_label_of_rows(numeric[0]) else numeric
    offered, objection, caveat = numeric, "", ""
    if len(columns[0].cells) > 1 and not is_doubtful:
        offered, caveat = _without_axes(numeric, next((c for c in columns if c.filled), None))
    if len(offered) == 1:
        others = [column for column in columns if column not in numeric]
        objection, doubt = _fear_of_axis(offered[0], others, header)
        caveat = caveat or doubt
    unjudged = np.arange(len(columns), width, dtype=np.int32)
    indices = np.concatenate([np.array([column.index for column in offered], np.int32), unjudged])
    return Roles(indices, numeric[0].index if numeric else 0, objection, caveat)


def _is_numeric(column: Column, width: int) -> bool:
    values = column.kinds[Kind.NUMBER]
    if values and column.kinds[Kind.SPOILT]:
        values += sum(map(is_negative_of_accounts, column.cells))
    written = column.written_units
    # 1a, 2b and 3c are labels.
    if written and (units.common(written) is not None or all(map(units.is_unit, written))):
        values += column.kinds[Kind.QUANTITY]
    if width == 1:
        return True
    if column.kinds[Kind.STAMP] and any(cell.startswith("#") for cell in column.cells):
        return False
    samples = values + column.kinds[Kind.MARK]
    return (values > 0 or len(column.cells) == 1) and samples > 0 and 2 * samples >= column.filled


def _is_label_of_rows(column: Column) -> bool:
    """Whether values with units before plain ones are labels, as in "10 kHz,1,2,3"."""
    return len(column.cells) > 1 or all(len(unit) > 2 for unit in column.written_units)


def _is_unnamed_index(column: Column, header: Header) -> bool:
    """Whether it is the first column, and the row count that pandas and R write."""
    if column.index or not header.headings:
        return False
    if header.has_row_names:
        return True
    is_unnamed = not column.name and header.headings[0].offset == 0
    course = _Course.of(column)
    return is_unnamed and course.is_rising and (course.is_even or all(map(is_whole, column.cells)))


class _Course(NamedTuple):
    """How a column's first numbers run."""

    is_constant: bool = False
    is_rising: bool = False
    is_even: bool = False
    is_count: bool = False

    @classmethod
    def of(cls, column: Column) -> "_Course":
        cells = column.cells[: min(_ROWS_FOR_STEPS, max(len(column.cells) * 3 // 4, 6))]
        split = [numerals.with_unit(cell) or (cell, "") for cell in cells]
        split = [(text, unit) for text, unit in split if numerals.is_number(text)]
        mark = numerals.decimal_mark(text for text, _ in split) or "."
        wanted = units.common(unit for _, unit in split) or ""
        try:
            values = numerals.parse([numerals.Numeral("", text) for text, _ in split], mark).real
        except ValueError:
            return cls()
        if len(values) < 2 or np.abs(values).max() > 1e200:
            return cls()
        values = values * [10.0 ** (units.power(unit, wanted) or 0) for _, unit in split]
        steps = np.diff(values)
        is_rising = bool((steps >= 0).all() and steps.any())
        is_count = bool(values[0] in (0, 1) and (steps == 1).all())
        # Rounded times step unevenly in their last digit.
        is_even = is_rising and len(steps) > 1 and bool(np.ptp(steps) <= 0.05 * steps.max())
        return cls(not steps.any(), is_rising, is_even or is_count, is_count)


def _axis_rank(column: Column, is_first: bool = True) -> int:
    """How surely the column is an index, a clock or a setting, from 0 for not at all."""
    course = _Course.of(column)
    is_timed = column.has_units and all(map(units.is_time, column.written_units))
    if course.is_rising and (cell_kinds.names_an_axis(column.name) or (is_timed and is_first)):
        return 3
    if course.is_constant:
        return int(column.has_units)
    if cell_kinds.names_values(column.name) and not (is_first and column.has_units):
        return 0
    if column.has_units:
        is_known = any(map(units.is_unit, column.written_units))
        return int(course.is_even and (is_first or not is_known))
    return 2 if course.is_count else int(course.is_even and is_first)


def _without_axes(numeric: list[Column], first: Column | None) -> tuple[list[Column], str]:
    """Where some columns carry units, the axes give way; and a warning if that is a guess."""
    if len(numeric) == 2 and numeric[1].cells[-1].endswith("%") and _axis_rank(numeric[0]) == 3:
        return numeric[1:], ""
    if not any(column.has_units for column in numeric) or not 1 < len(numeric) < 100:
        return numeric, ""
    ranks = {column.index: _axis_rank(column, column is first) for column in numeric}
    signals = [column for column in numeric if not ranks[column.index]]
    if not signals:
        # Ramps all round: the least like an axis, and of equals the last, as axes come first.
        return [min(reversed(numeric), key=lambda column: ranks[column.index])], ""
    if all(column.has_units for column in signals):
        return signals, ""
    plain = [column for column in numeric if not column.has_units]
    rivals = [column for column in signals if column.has_units and _is_measured(column, plain)]
    if len(plain) == 1 and first and rivals in ([], [first]) and _may_label(first, ranks):
        return plain, (
            f"The signal is {plain[0]}, with {first} taken for labels. Choose one with the "
            "column option (--column)."
        )
    return sorted(plain + rivals, key=lambda column: column.index), ""


def _is_measured(column: Column, plain: list[Column]) -> bool:
    """Whether values with words after them are more like "1.5 kr" than like "2b" or "3 tries"."""
    if any(map(units.is_unit, column.written_units)):
        return True
    if column.index < plain[0].index:
        return False
    has_fractions = any(re.search(r"\d[.,]\d", cell) for cell in column.cells)
    return has_fractions or _Course.of(plain[0]).is_rising


def _may_label(first: Column, ranks: dict[int, int]) -> bool:
    """Whether a first column with units may be labels, such as doses, or the steps of a sweep."""
    if not first.has_units or not any(map(units.is_unit, first.written_units)):
        return False
    if ranks.get(first.index):
        return ranks[first.index] == 1 and not _Course.of(first).is_constant
    is_round = all(
        re.match(r"\d+ ?[^\d.,]", cell) or kind(cell) is Kind.TEXT for cell in first.cells
    )
    return is_round and not cell_kinds.names_values(first.name)


def _fear_of_axis(chosen: Column, others: list[Column], header: Header) -> tuple[str, str]:
    """An objection and a warning, if the only numbers may be an axis beside unreadable samples."""
    course = _Course.of(chosen)
    is_unnamed = bool(header.headings) and not chosen.name and chosen.index == 0
    is_named_axis = cell_kinds.names_an_axis(chosen.name) or is_unnamed
    is_signal = cell_kinds.names_values(chosen.name) and not is_named_axis
    if is_signal or (chosen.has_units and _axis_rank(chosen) < 3):
        return "", ""
    is_axis = course.is_rising and (is_named_axis or course.is_even)
    warning = ""
    for other in others:
        if _is_accessory(other, chosen) or not (other.filled or (other.name and is_named_axis)):
            continue
        is_faulty = 2 * sum(other.kinds[found] for found in FAULTS) > other.filled
        numberlike = sum(map(_is_like_a_number, other.cells))
        is_like_samples = 2 * numberlike >= other.filled or cell_kinds.names_values(other.name)
        # After a column of labels, x names the values.
        is_named_index = is_named_axis and (
            chosen.name.lower() != "x" or other.index > chosen.index
        )
        if cell_kinds.names_words(other.name) and not (is_named_index or is_like_samples):
            continue
        if other.index > chosen.index:
            is_refused = is_like_samples and (course.is_rising or is_named_axis)
            is_refused |= is_axis and is_named_axis
            # Behind a column of labels, a ramp is seldom another index.
            is_feared = chosen.index == 0 and (is_axis or (course.is_rising and numberlike > 0))
            is_feared |= 2 * other.kinds[Kind.SPOILT] > other.filled
        else:
            # Labels such as 1.2.1 or [3] look spoilt, but never recur.
            is_faulty &= len(set(other.cells)) < len(other.cells) or not _has_digits(other)
            is_refused = is_axis and (is_faulty or (is_like_samples and is_named_axis))
            is_feared = course.is_even and cell_kinds.names_a_clock(chosen.name)
            is_feared |= is_axis and all(cell.startswith(("<", ">")) for cell in other.cells)
        cell = next((cell for cell in other.cells if kind(cell) is not Kind.NUMBER), "")
        message = (
            f"The only numbers are in {chosen}, which may be an index or a clock, while "
            f"{other} holds {cell[:40]!r}, which is no number. Correct that column, or choose "
            f"with the column option (--column {chosen.index + 1})."
        )
        if is_refused:
            return message, ""
        warning = warning or message * is_feared
    return "", warning


def _has_digits(column: Column) -> bool:
    return all(re.search(r"\d", cell) for cell in column.cells)


def _is_accessory(other: Column, chosen: Column) -> bool:
    """Whether a column holds dates, or the unit of the chosen one."""
    is_stamps = 2 * other.kinds[Kind.STAMP] > other.filled
    is_unit = other.index == chosen.index + 1 and all(map(units.is_unit, other.cells))
    return is_unit or (is_stamps and not cell_kinds.names_values(other.name))


def _is_like_a_number(cell: str) -> bool:
    return kind(cell) in (*FAULTS, *cell_kinds.VALUES) or bool(re.search(r"\d[.,]\d", cell[:100]))
