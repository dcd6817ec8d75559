"""Excel's .xlsx through openpyxl, and its older .xls through xlrd."""

import functools
import io
import itertools
import re
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

from cirq_dct.signals.reading.libraries import Refusal, failing_as
from cirq_dct.signals.reading.packing import Archive, check_unpacked_size
from cirq_dct.signals.reading.workbooks.cells import (
    UNSAVED_FORMULA,
    check_cells,
    error_cell,
    formula_cell,
)
from cirq_dct.signals.reading.workbooks.sheets import DAMAGED, MAX_WORKBOOK_BYTES, Sheet, check_xml

XLS = re.compile(rb"\xd0\xcf\x11\xe0")

_FORMULA = re.compile(rb"[<:]f[\s>/]")
_FORMULA_WITH_RESULT = re.compile(rb"(?:f>|/>)\s*+<(?:\w+:)?v>(?!0?<)")


def is_xlsx(archive: Archive) -> bool:
    return "[Content_Types].xml" in archive.sizes and any(
        name.startswith("xl/") for name in archive.sizes
    )


def xlsx_sheets(archive: Archive) -> list[Sheet]:
    import openpyxl

    if "xl/workbook.bin" in archive.sizes:
        raise ValueError("This is a binary workbook (.xlsb). Save it as .xlsx.")
    names = [name for name in archive.sizes if name.endswith((".xml", ".rels"))]
    check_unpacked_size(sum(archive.sizes[name] for name in names), MAX_WORKBOOK_BYTES)
    # openpyxl gets only what has been unpacked within the limit: no pictures and no macros.
    copy = io.BytesIO()
    with_formulas, with_results, awaits_calculation = set(), set(), False
    with zipfile.ZipFile(copy, "w") as parts:
        for name in names:
            check_xml(part := archive.read(name))
            check_cells(part.count(b"<c ") + part.count(b"<c>") + part.count(b"<c/"))
            parts.writestr(name, _with_extent(part))
            if _FORMULA.search(part):
                with_formulas.add(name)
                if _FORMULA_WITH_RESULT.search(part):
                    with_results.add(name)
            awaits_calculation |= bool(re.search(rb"fullCalcOnLoad=.(1|true)", part))

    @functools.cache
    def workbook(data_only: bool) -> Any:
        file = io.BytesIO(copy.getvalue())
        return openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)

    def cells(name: str, data_only: bool) -> Iterator[Sequence[Any]]:
        sheet = workbook(data_only)[name]
        sheet.reset_dimensions()  # The stated extent is often wrong, and would cut the table.
        return sheet.iter_rows()

    def rows(name: str) -> Iterator[list[object]]:
        sheet = workbook(True)[name]
        if sheet in workbook(True).chartsheets:
            return
        path = sheet._worksheet_path  # openpyxl has no public name for a sheet's part.
        # A library that cannot calculate stores nothing, or zeros and a request to recalculate.
        has_stand_ins = awaits_calculation and path not in with_results
        # openpyxl shows either a formula or its value, so formulas take a second reader.
        formulas = cells(name, False) if path in with_formulas else itertools.repeat(())
        for stored, written in zip(cells(name, True), formulas, strict=False):
            values = list(map(_xlsx_value, stored))
            for across, cell in enumerate(written):
                if cell.data_type == "f":
                    is_unsaved = has_stand_ins or values[across] is None
                    value = UNSAVED_FORMULA if is_unsaved else values[across]
                    values[across] = formula_cell(value, str(cell.value), across)
            yield values

    with failing_as(DAMAGED):
        book = workbook(True)
        # openpyxl leaves out a sheet whose part is missing, so another would be taken for it.
        stated = archive.read("xl/workbook.xml") if "xl/workbook.xml" in names else b""
        if len(re.findall(rb"[<:]sheet\s", stated)) > len(book.sheetnames):
            raise Refusal(DAMAGED)
        return [
            Sheet(name, book[name].sheet_state != "visible", functools.partial(rows, name))
            for name in book.sheetnames
        ]


def _with_extent(part: bytes) -> bytes:
    """openpyxl would parse a whole sheet in search of its extent, which we do not use."""
    return re.sub(rb"<(\w{1,20}:|)sheetData>", rb'<\1dimension ref="A1"/>\g<0>', part, count=1)


def _xlsx_value(cell: Any) -> object:
    if cell.data_type == "e":
        return error_cell(cell.value)
    # A formula's empty text is a stored value.
    return "" if cell.data_type == "str" and cell.value is None else cell.value


def xls_sheets(content: bytes) -> list[Sheet]:
    import xlrd
    import xlrd.compdoc

    if len(content) > MAX_WORKBOOK_BYTES:
        raise ValueError("The workbook is past the limit of 32 MiB. Save the part that you need.")

    def value(cell: Any) -> object:
        match cell.ctype:
            case xlrd.XL_CELL_ERROR:
                return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
            case xlrd.XL_CELL_DATE:
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
            case xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
        return cell.value

    def rows(index: int) -> Iterator[list[object]]:
        for row in book.sheet_by_index(index).get_rows():
            yield [value(cell) for cell in row]

    with failing_as(DAMAGED):
        _check_short_stream(xlrd.compdoc.CompDoc(content, logfile=io.StringIO()))
        book = xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), on_demand=True, ragged_rows=True
        )
        # Only this list tells whether a sheet is hidden without loading it.
        hidden = book._sheet_visibility
        return [
            Sheet(name, bool(hidden[index]), functools.partial(rows, index))
            for index, name in enumerate(book.sheet_names())
        ]


def _check_short_stream(container: Any) -> None:
    """xlrd would follow a small workbook's chain of sectors for ever if it closed on itself."""
    for entry in container.dirlist:
        is_short = entry.tot_size < container.min_size_std_stream
        if is_short and entry.name.lower() in ("workbook", "book"):
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise Refusal(DAMAGED)
                seen.add(sector)
                sector = container.SSAT[sector]
