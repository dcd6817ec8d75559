"""A sweep's CSV file: rows are appended as they finish, and survive a kill.

Version 1 has six fixed `loss_` columns. Version 2 differs only in that it may have any, and is
written only if a further source of noise needs that, so that older programs read all they can.
Version 3 adds the column `refocus`, once a device with a T2* is swept. Earlier rows had no echoes.
"""

import csv
import io
import os
import re
import warnings
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from cirq_dct._files import write_atomically
from cirq_dct.simulation.studies import sweep_dialects
from cirq_dct.simulation.studies.comparison import LOSS_PREFIX, typed_table
from cirq_dct.simulation.studies.sweep_cells import Row, sweep_columns
from cirq_dct.simulation.studies.sweep_rows import HASH, latest, stand_in_request

# A column that the user added has the type `object`, and is written back as it was found.
Columns = dict[str, type]

FORMAT_VERSION = 3
_VERSION_1_LOSSES = {
    LOSS_PREFIX + line
    for line in (
        "two_qubit_gates",
        "one_qubit_gates",
        "idling",
        "dephasing",
        "cavity_loss",
        "approximation",
    )
}
# The request comes last and has a fixed length, which shows whether a line is whole.
_BOOKKEEPING: Columns = {"format_version": int, "request": str}
# A spreadsheet would run text that starts like this; an apostrophe before it keeps it text.
_FORMULA_STARTS = ("=", "+", "-", "@", "'")


def load_sweep(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Every row in a sweep's file, finished or not, without computing or changing anything."""
    columns, rows = _parse(Path(path))
    shown = {k: v for k, v in columns.items() if k not in _BOOKKEEPING and v is not object}
    return typed_table(latest(rows), shown)


class SweepFile:
    """The rows of one file, or of none if `path` is None. Opening drops a torn last line."""

    def __init__(self, path: str | os.PathLike[str] | None, *, refocus: bool = False) -> None:
        self._path = None if path is None else Path(path)
        self._columns = _file_columns(["refocus"] * refocus)
        self.rows: list[Row] = []
        self.tidy()

    def add(self, row: Row) -> Row:
        """Save a row. Returns it as it would be read back."""
        line = _line(row, self._columns)
        if self._path is not None:
            with self._path.open("ab") as file:
                file.write(line.encode())
                file.flush()
                os.fsync(file.fileno())
        fields = dict(zip(self._columns, next(csv.reader([line])), strict=True))
        self.rows.append(_row(fields, self._columns))
        return self.rows[-1]

    def tidy(self) -> None:
        """Leave the file with whole lines only, and without rows that later ones replace."""
        if self._path is None:
            return
        exists = self._path.exists()
        if exists and not self._path.is_file():
            raise ValueError(f"{self._path} is not an ordinary file. Name a CSV file to save to.")
        if exists:
            saved, rows = _parse(self._path)
            self._columns = _file_columns([*saved, *self._columns])
            self.rows = [{"refocus": False} | row for row in latest(rows)]
        lines = (_line(row, self._columns) for row in self.rows)
        content = (_header(self._columns) + "".join(lines)).encode()
        if not exists or content != self._path.read_bytes():
            write_atomically(self._path, content)


def _file_columns(saved: Collection[str] = ()) -> Columns:
    """Today's columns, and any further ones that a file already holds."""
    ours = sweep_columns(refocus="refocus" in saved) | dict.fromkeys(_losses(saved), float)
    added: Columns = {name: object for name in saved if name not in ours | _BOOKKEEPING}
    return ours | added | _BOOKKEEPING


def _losses(columns: Iterable[str]) -> list[str]:
    return [name for name in columns if name.startswith(LOSS_PREFIX)]


def _header(columns: Columns) -> str:
    return _csv_line(columns)


def _line(row: Row, columns: Columns) -> str:
    version = 3 if "refocus" in columns else 1 if set(_losses(columns)) == _VERSION_1_LOSSES else 2
    row = {"refocus": False} | row | {"format_version": version}
    return _csv_line(_field(row.get(name), kind) for name, kind in columns.items())


def _csv_line(fields: Iterable[Any]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(fields)
    return line.getvalue()


def _field(value: Any, kind: type) -> Any:
    if value is None or kind is object:
        return value
    if kind is not str:
        return kind(value)
    text = " ".join(value.split())
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def _row(fields: dict[str, str], columns: Columns, mark: str = ".") -> Row:
    row: Row = {}
    for name, kind in columns.items():
        try:
            row[name] = _value(fields[name], kind, mark) if fields.get(name) else None
        except ValueError:
            raise ValueError(f"its {name} is {fields[name]!r:.40}") from None
    # To a spreadsheet, the shape of one axis is a number like any other.
    row["shape"] = row["shape"] and re.sub(r"[.,]0+$", "", row["shape"])
    return row


def _value(text: str, kind: type, mark: str) -> Any:
    if kind in (str, object):
        return text.removeprefix("'") if kind is str else text
    if kind is bool:
        return sweep_dialects.truth(text)
    value = sweep_dialects.number(text, mark, is_count=kind is int)
    # pandas writes a column of integers with gaps as 8.0.
    if kind is int and not (value.is_finite() and value.adjusted() < 400 and value == int(value)):
        raise ValueError(text)
    return kind(value)


def _parse(path: Path) -> tuple[Columns, list[Row]]:
    content = path.read_bytes()
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path} is a workbook or an archive. Save the sweep as CSV.")
    text = sweep_dialects.decoded(content)
    lines = sweep_dialects.split_lines(text, "format_version")
    is_begun = any(_header(_file_columns(extra)).startswith(text) for extra in ([], ["refocus"]))
    if is_begun or not text.strip():
        return _file_columns(), []
    header = _column_names(lines)
    records = [(n, dict(zip(header, cells, strict=False))) for n, cells in lines[1:]]
    _check_version(path, (fields.get("format_version", "") for _, fields in records))
    columns = _checked_columns(path, list(filter(None, header)))
    figures = [name for name, kind in columns.items() if kind is float]
    texts = [fields.get(name, "") for _, fields in records for name in figures]
    misread = sweep_dialects.regrouped(texts)
    mark = sweep_dialects.decimal_mark(text for text in texts if text not in misread)
    rows, spoilt = [], 0
    for number, fields in records:
        if number == records[-1][0] and _is_torn(fields, text.endswith(("\n", "\r"))):
            break
        if lost := [name for name in figures if fields.get(name) in misread]:
            note = f"A spreadsheet misread the decimal point in {', '.join(lost)}."
            fields = fields | dict.fromkeys(lost, "") | {"status": "failed", "notes": note}
            spoilt += 1
        try:
            rows.append(_with_request(_row(fields, columns, mark)))
        except ValueError as error:
            raise ValueError(
                f"{path}, line {number}: the row is damaged: {error}. Delete that line, and a "
                "rerun will compute it again."
            ) from None
    if spoilt:
        warnings.warn(
            f"{path}: a spreadsheet took decimal points for groups of digits in {spoilt} of "
            f"{len(rows)} rows. They count as failed, and a rerun computes them again.",
            stacklevel=3,
        )
    return columns, rows


def _column_names(lines: list[sweep_dialects.Line]) -> list[str]:
    """A name for each column, or "" for one that is empty or only numbers the rows."""
    header, *rows = [line.cells for line in lines] or [[]]
    names = header + [""] * (max(map(len, rows), default=0) - len(header))
    filled = {index for cells in rows for index, cell in enumerate(cells) if cell}
    if all(cells[:1] == [str(index)] for index, cells in enumerate(rows)):
        filled.discard(0)
    return [name or f"column_{i + 1}" * (i in filled) for i, name in enumerate(names)]


def _check_version(path: Path, versions: Iterable[str]) -> None:
    for text in versions:
        version = re.fullmatch(r"(\d{1,9})([.,]0+)?", text)
        if version and int(version[1]) > FORMAT_VERSION:
            raise ValueError(
                f"{path} has format version {version[1]}, but this cirq-dct reads up to "
                f"{FORMAT_VERSION}. Upgrade cirq-dct, or name another file."
            )


def _checked_columns(path: Path, header: list[str]) -> Columns:
    columns = _file_columns(header)
    # Only a source that is newer than the file may lack its column.
    newer = set(_losses(columns)) - _VERSION_1_LOSSES
    missing = [name for name in columns if name not in header and name not in newer]
    if missing or len(set(header)) < len(header):
        fault = f"has no column {missing[0]!r}" if missing else "repeats a column"
        raise ValueError(
            f"{path} is not a sweep file as cirq-dct writes it (its first line {fault}), and has "
            "been left as it is. Name another file."
        )
    return columns


def _is_torn(fields: dict[str, str], has_line_end: bool) -> bool:
    """Whether the last line stops short. A spreadsheet fills such a line up with empty cells."""
    request = fields.get("request", "")
    if HASH.fullmatch(request):
        return "format_version" not in fields
    if sweep_dialects.is_figure(request):
        return not has_line_end and bool(re.fullmatch("[0-9a-f]+", request))
    return True


def _with_request(row: Row) -> Row:
    request = row["request"] or ""
    if HASH.fullmatch(request) and row["format_version"]:
        return row
    if not (sweep_dialects.is_figure(request) and row["format_version"]):
        raise ValueError("it is cut short")
    return row | {"request": stand_in_request(row)}
