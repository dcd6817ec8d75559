"""A table's columns and rows as series, which convert their cells only when they are read."""

import functools
import re
from collections.abc import Callable

import attrs
import numpy as np

from cirq_dct.signals.reading import numerals, units
from cirq_dct.signals.reading.series import LazySeries, Series
from cirq_dct.signals.reading.tables import cell_kinds
from cirq_dct.signals.reading.tables.cell_kinds import Kind, kind
from cirq_dct.signals.reading.tables.cell_values import Notation, unit_of_cells
from cirq_dct.signals.reading.tables.grid import Grid
from cirq_dct.signals.reading.tables.header import Header
from cirq_dct.signals.reading.tables.shape import sample_of

# So many cells are held as strings at a time.
_CHUNK = 2**16


@attrs.frozen(eq=False)
class Table:
    """A table that has been found.

    Attributes:
        body: The rows of the grid that hold samples.
        notation: What all its columns share.
    """

    grid: Grid
    body: range
    header: Header
    notation: Notation

    def columns(self, indices: np.ndarray) -> LazySeries:
        def search(name: str) -> list[int]:
            return [
                column + heading.offset + 1
                for heading in self.header.headings
                for _, column in heading.grid.find(
                    _words(name), range(heading.row, heading.row + 1)
                )
            ]

        return LazySeries(indices + 1, functools.cache(self._column), search)

    def rows(self, first_numeric: int) -> LazySeries:
        def search(name: str) -> list[int]:
            cells = self.grid.find(_words(name), self.body) if first_numeric else []
            return [row - self.body.start + 1 for row, column in cells if column < first_numeric]

        numbers = np.arange(1, len(self.body) + 1, dtype=np.int32)
        return LazySeries(numbers, lambda number: self._row(number, first_numeric), search)

    def _column(self, number: int) -> Series:
        grid, column = self.grid, number - 1
        sample = sample_of(self.body.start, self.body.stop, 100, 100)
        has_unit_column = self._is_unit_column(column + 1, sample)

        def cells(rows: np.ndarray) -> list[str]:
            texts = grid.column(column, rows)
            if not has_unit_column:
                return texts
            pairs = zip(texts, grid.column(column + 1, rows), strict=True)
            return [f"{text} {unit}" if kind(text) is Kind.NUMBER else text for text, unit in pairs]

        def place(part: slice) -> str:
            rows = self.body[part]
            return grid.place(rows[0], rows[-1]) if rows else ""

        notation, unit = self._notation(cells(sample), self.header.unit(column))
        read = _reader(self.body, cells, grid.place, notation)
        if not self.header.headings:
            read = _with_header_advice(read, grid.place(self.body[0]))
        return Series(number, self.header.names(column), len(self.body), read, unit, place)

    def _row(self, number: int, first_numeric: int) -> Series:
        grid, row = self.grid, self.body[number - 1]
        first = _row_start(grid, row, first_numeric)
        span, place = range(first, int(grid.widths[row])), grid.place(row)

        def cells(columns: np.ndarray) -> list[str]:
            return grid.across(row, columns)

        labels = tuple(grid.row(row, 0, first))
        stated = units.split_name(labels[0])[1] if labels else ""
        notation, unit = self._notation(cells(sample_of(span.start, span.stop, 50, 50)), stated)
        read = _reader(span, cells, lambda _: place, notation)
        return Series(number, labels, len(span), read, unit, lambda _: place)

    def _notation(self, sample: list[str], stated: str) -> tuple[Notation, str]:
        """The notation of a run of cells, and the unit of the values that it gives."""
        unit = unit_of_cells(sample, stated)
        if unit is None:
            is_divided = any(cell.endswith("%") for cell in sample)
            return self.notation, "" if is_divided else stated
        bare_unit = stated if unit else ""
        return attrs.evolve(self.notation, unit=unit, bare_unit=bare_unit), unit or stated

    def _is_unit_column(self, column: int, sample: np.ndarray) -> bool:
        """Whether a column gives the unit of the one before it, row by row."""
        written = set(self.grid.column(column, sample))
        if len(written) > 2:
            written.discard("")  # A row without a unit must not hide that the others change.
        if not all(map(units.is_unit, written)) or "%" in written:
            return False
        if not all(numerals.with_unit(f"1 {unit}") for unit in written):
            return False  # Such as 1/s, which would run into the number.
        # Grades and sizes look like amperes, coulombs and metres.
        are_letters = all(len(unit) == 1 and unit not in "VΩ" for unit in written)
        is_named = self.header.name(column).lower() in ("unit", "units", "einheit")
        is_plain = not any(map(cell_kinds.unit_of, self.grid.column(column - 1, sample[:5])))
        return is_plain and (is_named or not are_letters)


def _words(name: str) -> str:
    return rf"(?i)(?<![\w.]){re.escape(name)}(?![\w.])"


def _row_start(grid: Grid, row: int, first: int) -> int:
    """Where a row's samples start: after its label, unless that is a spoilt or missing sample."""
    if first == 0:
        return 0
    label = grid.cell(row, first - 1)
    is_markdown_edge = first == 1 and grid.delimiter == "|" and not label
    is_printed_index = label.startswith("[") and label[1:-1].rstrip(",").isdecimal()
    is_sample = kind(label) in (Kind.EMPTY, Kind.SPOILT) and not is_printed_index
    return first - 1 if is_sample and not is_markdown_edge else first


def _with_header_advice(
    read: Callable[[slice], np.ndarray], first_place: str
) -> Callable[[slice], np.ndarray]:
    """A first line such as OPEN or 10Y, which looks like a spoilt sample, may be a name."""

    def advised(part: slice) -> np.ndarray:
        try:
            return read(part)
        except ValueError as error:
            if not re.match(rf"{first_place}: .* is not a number", str(error)):
                raise
            raise ValueError(
                f"{error} If it is a name, set the header option (--header)."
            ) from None

    return advised


def _reader(
    span: range,
    cells: Callable[[np.ndarray], list[str]],
    place: Callable[[int], str],
    notation: Notation,
) -> Callable[[slice], np.ndarray]:
    def convert(chunk: range) -> np.ndarray:
        texts = cells(np.arange(chunk.start, chunk.stop, chunk.step))
        return notation.values(texts, lambda index: place(chunk[index]))

    def read(part: slice) -> np.ndarray:
        wanted = span[part]
        chunks = [convert(wanted[n : n + _CHUNK]) for n in range(0, len(wanted), _CHUNK)]
        return np.concatenate(chunks) if chunks else np.empty(0)

    return read
