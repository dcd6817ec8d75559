"""OpenDocument sheets, zipped (.ods) or flat (.fods).

A cell or row may stand for any number of equal ones. The libraries that read this format expand
them without a limit or turn an error into an empty cell, so the XML is read here.
"""

import functools
import itertools
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from cirq_dct.signals.reading.libraries import failing_as
from cirq_dct.signals.reading.packing import Archive, check_unpacked_size
from cirq_dct.signals.reading.workbooks.cells import (
    UNSAVED_FORMULA,
    check_cells,
    error_cell,
    formula_cell,
)
from cirq_dct.signals.reading.workbooks.sheets import DAMAGED, MAX_WORKBOOK_BYTES, Sheet, check_xml

FLAT_ODS = re.compile(rb"(\xef\xbb\xbf)?<\?xml[^>]{0,200}>\s{0,200}<office:document\s")

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_ROW_GROUPS = [_TABLE + name for name in ("table-header-rows", "table-rows", "table-row-group")]
_CELLS = (_TABLE + "table-cell", _TABLE + "covered-table-cell")
_ERROR = re.compile(r"#[A-Z][A-Z/0]+[!?]|#N/[AV]|#NV|Err:\d+")


def is_ods(archive: Archive) -> bool:
    return {"content.xml", "META-INF/manifest.xml"} <= archive.sizes.keys()


def ods_sheets(archive: Archive) -> list[Sheet]:
    check_unpacked_size(archive.sizes["content.xml"], MAX_WORKBOOK_BYTES)
    return flat_ods_sheets(archive.read("content.xml"))


def flat_ods_sheets(content: bytes) -> list[Sheet]:
    check_unpacked_size(len(content), MAX_WORKBOOK_BYTES)
    check_xml(content)
    with failing_as(DAMAGED):
        root = ElementTree.fromstring(content)
    spreadsheet = root.find(f"{_OFFICE}body/{_OFFICE}spreadsheet")
    if spreadsheet is None:
        raise ValueError("This is an OpenDocument file, but no spreadsheet.")
    hidden_styles = {
        style.get(_STYLE + "name")
        for style in root.iter(_STYLE + "style")
        if any(properties.get(_TABLE + "display") == "false" for properties in style)
    }
    return [
        Sheet(
            table.get(_TABLE + "name", ""),
            table.get(_TABLE + "style-name", "") in hidden_styles,
            functools.partial(_rows, table),
        )
        for table in spreadsheet.findall(_TABLE + "table")
    ]


def _row_elements(parent: Element) -> Iterator[Element]:
    for child in parent:
        if child.tag == _TABLE + "table-row":
            yield child
        elif child.tag in _ROW_GROUPS:
            yield from _row_elements(child)


def _rows(table: Element) -> Iterator[list[object]]:
    # Empty rows and cells are held back, since a million of them often end a sheet.
    empty = 0
    for row in _row_elements(table):
        repeats = _repeats(row, "rows")
        if values := _values(row):
            check_cells(empty + repeats * len(values))
            yield from itertools.repeat([], empty)
            yield from itertools.repeat(values, repeats)
        empty = 0 if values else empty + repeats


def _values(row: Element) -> list[object]:
    values: list[object] = []
    empty = 0
    for cell in row:
        if cell.tag in _CELLS:
            value, repeats = _value(cell), _repeats(cell, "columns")
            if value is not None:
                check_cells(len(values) + empty + repeats)
                if formula := cell.get(_TABLE + "formula"):
                    value = formula_cell(value, formula, len(values) + empty)
                values += [None] * empty + [value] * repeats
            empty = empty + repeats if value is None else 0
    return values


def _repeats(element: Element, axis: str) -> int:
    repeats = int(element.get(f"{_TABLE}number-{axis}-repeated", 1))
    if repeats < 1:
        raise ValueError(DAMAGED)
    return repeats


def _value(cell: Element) -> object:
    kind = cell.get(_OFFICE + "value-type")
    # A comment's paragraphs lie deeper.
    paragraphs = [_shown(paragraph) for paragraph in cell.findall(_TEXT + "p")]
    shown = " ".join(paragraphs)
    if _TABLE + "formula" in cell.attrib:
        # An error may be stored as the number 0.
        if _ERROR.fullmatch(shown):
            return error_cell(shown)
        if not paragraphs and not any(
            key.startswith(_OFFICE) and key.endswith("value") for key in cell.attrib
        ):
            return UNSAVED_FORMULA
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[_OFFICE + "value"])
    if kind == "boolean":
        return cell.get(_OFFICE + "boolean-value", "").lower() == "true"
    # As shown, a date or time could look like a number.
    if kind == "date":
        return cell.get(_OFFICE + "date-value", shown)
    if kind == "time":
        span = cell.get(_OFFICE + "time-value", "")[:40]
        parts = [re.search(rf"([\d.]+){letter}", span) for letter in "HMS"]
        return ":".join(part[1].zfill(2) if part else "00" for part in parts)
    return shown or cell.get(_OFFICE + "string-value") or None


def _shown(element: Element) -> str:
    if element.tag in (_TEXT + "s", _TEXT + "tab", _TEXT + "line-break"):
        return " "
    return (element.text or "") + "".join(_shown(child) + (child.tail or "") for child in element)
