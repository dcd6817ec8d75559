"""Choosing a workbook's sheet, and finding the table in its cells."""

import collections
import datetime
import re
from collections.abc import Callable, Iterable, Sequence

import attrs
import numpy as np

from cirq_dct.signals.reading.libraries import Refusal, failing_as
from cirq_dct.signals.reading.numerals import is_number, with_unit
from cirq_dct.signals.reading.series import Contents, Series
from cirq_dct.signals.reading.sheet_choice import find_sheet, listed
from cirq_dct.signals.reading.text_tables import read_cells

MAX_WORKBOOK_BYTES = 32 * 2**20
DAMAGED = "The workbook is damaged, cut short or has a password. Save it again, or as CSV."

_MAX_CELLS = 2**21
# What the reader of tables knows as a missing sample, and so never takes for a header.
_MISSING = "#N/A"


@attrs.frozen
class Fault:
    """A cell that should have a value and has none, described as what it holds."""

    holds: str


UNSAVED_FORMULA = Fault(
    "a formula whose value was not stored. Open the workbook in a spreadsheet program and save it"
)


@attrs.frozen
class Sheet:
    """A sheet that is not read until it is needed.

    Attributes:
        rows: The cells' values from A1 on. An empty cell is None, and rows may differ in length.
    """

    name: str
    is_hidden: bool
    rows: Callable[[], Iterable[Sequence[object]]]


def error_cell(code: object) -> Fault:
    return Fault(f"the error {code!s:.20}. Mend the formula")


def check_cells(count: int) -> None:
    if count > _MAX_CELLS:
        raise Refusal(
            f"The workbook is past the limit of {_MAX_CELLS:,} cells, counting the empty ones "
            "between others. Copy the part that you need to a new one."
        )


def check_xml(part: bytes) -> None:
    """No workbook declares entities, by which a few bytes of XML expand to any size."""
    if b"<!ENTITY" in part.replace(b"\0", b""):
        raise Refusal(DAMAGED)


def workbook_contents(
    sheets: Sequence[Sheet], wanted: int | str | None, header: bool | None
) -> Contents:
    names = [sheet.name for sheet in sheets]
    if wanted is not None:
        return _Grid(sheets[find_sheet(names, wanted, "sheet")], 0).contents(header)
    grids, cost = {}, 0
    for index, sheet in enumerate(sheets):
        if not sheet.is_hidden:
            grid = _Grid(sheet, cost)
            cost = grid.cost
            if grid.holds_numbers():
                grids[index] = grid
    if len(grids) == 1:
        return grids.popitem()[1].contents(header)
    choose = "by name or number with the sheet option (--sheet)"
    if grids:
        raise ValueError(
            f"There are {len(grids)} sheets with numbers: {listed(names, grids)}. "
            f"Choose one {choose}."
        )
    hidden = listed(names, [index for index, sheet in enumerate(sheets) if sheet.is_hidden])
    advice = f" A hidden sheet is read only if it is chosen {choose}: {hidden}." if hidden else ""
    raise ValueError(f"The signal is empty: no numbers were found.{advice}")


class _Grid:
    """A sheet's cells as text, and its faults by row and column, from 1.

    Attributes:
        cost: The cells gone through so far, with those of earlier sheets.
    """

    def __init__(self, sheet: Sheet, cost: int) -> None:
        self.cost = cost
        self._label = f"sheet {sheet.name!r}"
        self._rows: list[Sequence[str]] = []
        self._faults: dict[tuple[int, int], Fault] = {}
        self._has_number_cell = False
        with failing_as(DAMAGED):
            for row in sheet.rows():
                self.cost += len(row) or 1
                check_cells(self.cost)
                self._rows.append(self._texts(row) if row else ())
        check_cells(sum(map(bool, self._rows)) * max(map(len, self._rows), default=0))

    def _texts(self, row: Sequence[object]) -> list[str]:
        texts = []
        for column, value in enumerate(row, 1):
            if isinstance(value, Fault):
                self._faults[len(self._rows) + 1, column] = value
            self._has_number_cell |= type(value) in (int, float)
            texts.append(_text(value))
        while texts and not texts[-1]:
            texts.pop()
        return texts

    def holds_numbers(self) -> bool:
        if self._has_number_cell or self._faults:
            return True
        # Numbers may be stored as text.
        return any(is_number(text) or with_unit(text) for text in set().union(*self._rows))

    def contents(self, header: bool | None) -> Contents:
        try:
            table = read_cells(self._rows, header)
        except ValueError as error:
            raise self._explained(error) from None
        columns = [*map(self._placed, table.columns), *self._lost_columns(table.columns)]
        return attrs.evolve(
            table,
            columns=sorted(columns, key=lambda series: series.number),
            rows=lambda: [self._placed(series) for series in table.rows()],
            doubt=table.doubt and f"{self._label}, {_in_rows(table.doubt)}",
        )

    def _placed(self, series: Series) -> Series:
        def read(part: slice) -> np.ndarray:
            try:
                return series.read(part)
            except ValueError as error:
                raise self._explained(error, series.number) from None

        def place(part: slice) -> str:
            return ", ".join(filter(None, [self._label, _in_rows(series.place(part))]))

        return attrs.evolve(series, read=read, place=place)

    def _lost_columns(self, columns: Sequence[Series]) -> list[Series]:
        """Columns with faults for samples. Without them, a clock would be the only one left."""
        rows_by_column = collections.defaultdict(list)
        for row, column in self._faults:
            rows_by_column[column].append(row)
        length = max((series.length for series in columns), default=0)
        found = {series.number for series in columns}
        return [
            self._lost_column(column, rows)
            for column, rows in rows_by_column.items()
            if column not in found and 2 * len(rows) >= length
        ]

    def _lost_column(self, column: int, rows: Sequence[int]) -> Series:
        def read(_: slice) -> np.ndarray:
            raise self._fault_at(rows[0], column)

        above = self._rows[max(0, rows[0] - 3) : rows[0] - 1]
        names = tuple(row[column - 1] for row in above if len(row) >= column and row[column - 1])
        return Series(column, names, len(rows), read)

    def _explained(self, error: ValueError, column: int = 0) -> ValueError:
        """The error in a sheet's terms, with the true cause if it is about a fault."""
        message = _in_rows(str(error))
        found = re.search(r"\brow (\d+)", message)
        if found and _MISSING in message:
            in_row = [across for down, across in self._faults if down == int(found[1])]
            if in_row:
                return self._fault_at(int(found[1]), column if column in in_row else in_row[0])
        return ValueError(f"{self._label}{',' if message.startswith('row') else ':'} {message}")

    def _fault_at(self, row: int, column: int) -> ValueError:
        holds = self._faults[row, column].holds
        return ValueError(f"{self._label}, row {row}: column {column} holds {holds}.")


def _in_rows(message: str) -> str:
    return re.sub(r"\bline(?=s? \d)", "row", message)


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case Fault():
            return _MISSING
        case bool():
            return str(value).upper()
        case float():
            return repr(value).removesuffix(".0")
        case datetime.timedelta():
            minutes, seconds = divmod(abs(value.total_seconds()), 60)
            return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        case _:
            return str(value).strip()
