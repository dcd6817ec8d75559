"""Choosing a workbook's sheet, and finding the table in its cells."""

import collections
import itertools
import re
import warnings
from collections.abc import Callable, Iterable, Sequence

import attrs
import numpy as np

from cirq_dct.signals.reading.libraries import Refusal, failing_as
from cirq_dct.signals.reading.series import Contents, LazySeries, Series
from cirq_dct.signals.reading.sheet_choice import find_sheet, listed
from cirq_dct.signals.reading.text_tables import read_cells
from cirq_dct.signals.reading.workbooks.cells import MISSING, Cells
from cirq_dct.signals.sizing import MAX_LOADED

MAX_WORKBOOK_BYTES = 32 * 2**20
DAMAGED = "The workbook is damaged, cut short or has a password. Save it again, or as CSV."

# Enough rows to show that a signal is too long to load, below any usual preamble.
_PREVIEW_ROWS = 17_000
# Enough rows to show that most sheets hold numbers.
_GLANCE_ROWS = 100
# More than a sheet of numbers has within the limit of bytes.
_MAX_ELEMENTS = 3 * 2**20

Preview = Callable[[Contents], object]


@attrs.frozen
class Sheet:
    """A sheet that is not read until it is needed.

    Attributes:
        rows: The cells' values from A1 on. An empty cell is None, and rows may differ in length.
    """

    name: str
    is_hidden: bool
    rows: Callable[[], Iterable[Sequence[object]]]

    def cells(self, row_count: int | None = None, cost_so_far: int = 0) -> Cells:
        """Those of the first so many rows, or of all."""
        with failing_as(DAMAGED):
            return Cells(itertools.islice(self.rows(), row_count), cost_so_far)


def check_xml(part: bytes) -> None:
    """No workbook declares entities, by which a few bytes of XML expand to any size."""
    if b"<!ENTITY" in part.replace(b"\0", b""):
        raise Refusal(DAMAGED)
    if part.count(b"<") - part.count(b"</") > _MAX_ELEMENTS:
        raise Refusal(
            f"The workbook is past the limit of {_MAX_ELEMENTS:,} XML elements in one part. Copy "
            "the cells that you need to a new one."
        )


def workbook_contents(
    sheets: Sequence[Sheet],
    wanted: int | str | None,
    header: bool | None,
    decimal: str | None,
    preview: Preview | None = None,
) -> Contents:
    """The table in a sheet. `preview` sees the start of a long one, and may refuse it by that."""
    if wanted is None:
        sheet = _only_sheet_with_numbers(sheets)
    else:
        sheet = sheets[find_sheet([sheet.name for sheet in sheets], wanted, "sheet")]

    def table(cells: Cells) -> Contents:
        cells.tidy(decimal)
        return _SheetTable(f"sheet {sheet.name!r}", cells).contents(header)

    cells = sheet.cells(_PREVIEW_ROWS if preview else None)
    if preview and len(cells.rows) == _PREVIEW_ROWS:
        _show_start(lambda: table(cells), preview)
        return table(sheet.cells())
    return table(cells)


def _show_start(start: Callable[[], Contents], preview: Preview) -> None:
    try:
        contents = start()
    except ValueError:
        return  # The table may lie further down.
    if not contents.columns or contents.columns[0].length <= MAX_LOADED:
        return
    try:
        with warnings.catch_warnings(action="ignore"):  # The whole sheet gives them again.
            preview(contents)
    except ValueError as error:
        raise ValueError(f"{error} Only the first {_PREVIEW_ROWS:,} rows were counted.") from None


def _only_sheet_with_numbers(sheets: Sequence[Sheet]) -> Sheet:
    found, cost = [], 0
    for index, sheet in enumerate(sheets):
        if sheet.is_hidden:
            continue
        cells = sheet.cells(_GLANCE_ROWS, cost)
        if len(cells.rows) == _GLANCE_ROWS and not cells.holds_numbers():
            cells = sheet.cells(None, cost)
        cost = cells.cost
        if cells.holds_numbers():
            found.append(index)
    if len(found) == 1:
        return sheets[found[0]]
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
            doubt=self._labelled(" ".join(filter(None, [table.doubt, self.cells.doubt]))),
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
