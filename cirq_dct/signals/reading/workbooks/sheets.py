"""Choosing a workbook's sheet, and finding the table in its cells."""

import collections
import re
from collections.abc import Callable, Iterable, Sequence

import attrs
import numpy as np

from cirq_dct.signals.reading.libraries import Refusal, failing_as
from cirq_dct.signals.reading.series import Contents, LazySeries, Series
from cirq_dct.signals.reading.sheet_choice import find_sheet, listed
from cirq_dct.signals.reading.text_tables import read_cells
from cirq_dct.signals.reading.workbooks.cells import MISSING, Cells

MAX_WORKBOOK_BYTES = 32 * 2**20
DAMAGED = "The workbook is damaged, cut short or has a password. Save it again, or as CSV."


@attrs.frozen
class Sheet:
    """A sheet that is not read until it is needed.

    Attributes:
        rows: The cells' values from A1 on. An empty cell is None, and rows may differ in length.
    """

    name: str
    is_hidden: bool
    rows: Callable[[], Iterable[Sequence[object]]]

    def cells(self, cost_so_far: int = 0) -> Cells:
        with failing_as(DAMAGED):
            return Cells(self.rows(), cost_so_far)


def check_xml(part: bytes) -> None:
    """No workbook declares entities, by which a few bytes of XML expand to any size."""
    if b"<!ENTITY" in part.replace(b"\0", b""):
        raise Refusal(DAMAGED)


def workbook_contents(
    sheets: Sequence[Sheet], wanted: int | str | None, header: bool | None, decimal: str | None
) -> Contents:
    if wanted is None:
        sheet, cells = _only_sheet_with_numbers(sheets)
    else:
        sheet = sheets[find_sheet([sheet.name for sheet in sheets], wanted, "sheet")]
        cells = sheet.cells()
    cells.tidy(decimal)
    return _SheetTable(f"sheet {sheet.name!r}", cells).contents(header)


def _only_sheet_with_numbers(sheets: Sequence[Sheet]) -> tuple[Sheet, Cells]:
    found, cost = {}, 0
    for index, sheet in enumerate(sheets):
        if not sheet.is_hidden:
            cells = sheet.cells(cost)
            cost = cells.cost
            if cells.holds_numbers():
                found[index] = sheet, cells
    if len(found) == 1:
        return found.popitem()[1]
    names = [sheet.name for sheet in sheets]
    choose = "by name or number with the sheet option (--sheet)"
    if found:
        raise ValueError(
            f"There are {len(found)} sheets with numbers: {listed(names, found)}. "
            f"Choose one {choose}."
        )
    hidden = listed(names, [index for index, sheet in enumerate(sheets) if sheet.is_hidden])
    advice = f" A hidden sheet is read only if it is chosen {choose}: {hidden}." if hidden else ""
    raise ValueError(f"The signal is empty: no numbers were found.{advice}")


@attrs.frozen
class _SheetTable:
    """The table in a sheet, with places and messages that name the sheet and a fault's cause."""

    label: str
    cells: Cells

    def contents(self, header: bool | None) -> Contents:
        try:
            table = read_cells(self.cells.rows, header)
        except ValueError as error:
            raise ValueError(self._explained(str(error))) from None
        return attrs.evolve(
            table,
            columns=self._all_placed(table.columns),
            spare=self._all_placed(table.spare),
            rows=lambda: self._all_placed(table.rows()),
            doubt=self._labelled(table.doubt),
            caveat=self._labelled(table.caveat),
            objection=self._lost_column(table) or self._labelled(table.objection),
        )

    def _all_placed(self, group: Sequence[Series]) -> Sequence[Series]:
        if isinstance(group, LazySeries):
            return attrs.evolve(group, make=lambda number: self._placed(group.make(number)))
        return [self._placed(series) for series in group]

    def _placed(self, series: Series) -> Series:
        def read(part: slice) -> np.ndarray:
            try:
                return series.read(part)
            except ValueError as error:
                raise ValueError(self._explained(str(error), series.number - 1)) from None

        return attrs.evolve(
            series, read=read, place=lambda part: f"{self.label}, {series.place(part)}"
        )

    def _lost_column(self, table: Contents) -> str:
        """An objection if a column is passed over for its faults, as it may be the signal."""
        faults = self.cells.faults
        if not faults or not table.columns:
            return ""
        counts = collections.Counter(across for _, across in faults)
        offered = {series.number - 1 for series in table.columns}
        length = table.columns[0].length
        for down, across in faults:
            if across not in offered and 2 * counts[across] >= length:
                other = "Or choose another with the column option (--column)."
                return f"{self._fault_at(down, across)} {other}"
        return ""

    def _explained(self, message: str, column: int = -1) -> str:
        found = re.search(r"\brow (\d+)", message)
        if found and MISSING in message:
            row = int(found[1]) - 1
            if in_row := [across for down, across in self.cells.faults if down == row]:
                return self._fault_at(row, column if column in in_row else in_row[0])
        return self._labelled(message)

    def _labelled(self, message: str) -> str:
        return message and f"{self.label}{',' if message.startswith('row') else ':'} {message}"

    def _fault_at(self, down: int, across: int) -> str:
        holds = self.cells.faults[down, across].holds
        return self._labelled(f"row {down + 1}: column {across + 1} holds {holds}.")
