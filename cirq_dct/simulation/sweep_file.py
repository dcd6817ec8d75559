"""A sweep's CSV file: rows are appended as they finish, and survive a kill."""

import csv
import io
import os
import re
from pathlib import Path
from typing import Any

import pandas as pd

from cirq_dct._files import write_atomically
from cirq_dct.simulation.comparison import typed_table
from cirq_dct.simulation.sweep_cells import COLUMNS, KEY_LENGTH, Row

FORMAT_VERSION = 1
# The request comes last and has a fixed length, which shows whether a line is whole.
_FILE_COLUMNS = COLUMNS | {"format_version": int, "request": str}
_HEADER = ",".join(_FILE_COLUMNS) + "\n"
# A spreadsheet would run text that starts like this; an apostrophe before it keeps it text.
_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_REQUEST = re.compile(f"[0-9a-f]{{{KEY_LENGTH}}}")


def load_sweep(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Every row in a sweep's file, finished or not, without computing or changing anything."""
    return typed_table(_latest(_parse(Path(path))), COLUMNS)


class SweepFile:
    """The rows of one file, or of none if `path` is None. Opening drops a torn last line."""

    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        self._path = None if path is None else Path(path)
        self.rows: list[Row] = []
        self.tidy()

    def add(self, row: Row) -> Row:
        """Save a row. Returns it as it would be read back."""
        line = _line(row | {"format_version": FORMAT_VERSION})
        if self._path is not None:
            with self._path.open("ab") as file:
                file.write(line.encode())
                file.flush()
                os.fsync(file.fileno())
        self.rows.append(_row(dict(zip(_FILE_COLUMNS, next(csv.reader([line])), strict=True))))
        return self.rows[-1]

    def tidy(self) -> None:
        """Leave the file with whole lines only, and without rows that later ones replace."""
        if self._path is None:
            return
        exists = self._path.exists()
        if exists and not self._path.is_file():
            raise ValueError(f"{self._path} is not an ordinary file. Name a CSV file to save to.")
        self.rows = _latest(_parse(self._path)) if exists else []
        content = (_HEADER + "".join(map(_line, self.rows))).encode()
        if not exists or content != self._path.read_bytes():
            write_atomically(self._path, content)


def _latest(rows: list[Row]) -> list[Row]:
    by_request = {row["request"]: row for row in rows}
    return list({row["key"]: row for row in by_request.values()}.values())


def _line(row: Row) -> str:
    line = io.StringIO()
    fields = (_field(row.get(name), kind) for name, kind in _FILE_COLUMNS.items())
    csv.writer(line, lineterminator="\n").writerow(fields)
    return line.getvalue()


def _field(value: Any, kind: type) -> Any:
    if value is None or kind is not str:
        return None if value is None else kind(value)
    text = " ".join(value.split())
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def _row(fields: dict[str, str]) -> Row:
    return {
        name: _value(fields[name], kind) if fields[name] else None
        for name, kind in _FILE_COLUMNS.items()
    }


def _value(text: str, kind: type) -> Any:
    if kind is str:
        return text.removeprefix("'")
    # pandas writes a column of integers with gaps as 8.0.
    return kind(text.removesuffix(".0"))


def _parse(path: Path) -> list[Row]:
    data = path.read_bytes()
    # A crash can leave zero bytes at the end, and a tear can fall within a character.
    text = data.rstrip(b"\0").decode("utf-8-sig", errors="replace")
    if _HEADER.startswith(text):
        return []
    lines = [(n, line) for n, line in enumerate(re.split(r"\r\n?|\n", text), 1) if line.strip()]
    header = _split(lines[0][1]) if lines else list(_FILE_COLUMNS)
    foreign = ValueError(
        f"{path} is not a sweep file as cirq-dct writes it (comma-separated, with its own "
        "columns), and has been left as it is. Name another file."
    )
    if "format_version" not in header:
        raise foreign
    records = [(n, dict(zip(header, _split(line), strict=False))) for n, line in lines[1:]]
    for _, fields in records:
        version = fields.get("format_version", "")
        if version.isdecimal() and int(version) > FORMAT_VERSION:
            raise ValueError(
                f"{path} has format version {version}, but this cirq-dct reads up to "
                f"{FORMAT_VERSION}. Upgrade cirq-dct, or name another file."
            )
    if sorted(header) != sorted(_FILE_COLUMNS):
        raise foreign
    rows = []
    for number, fields in records:
        try:
            if len(fields) < len(header) or not _REQUEST.fullmatch(fields["request"]):
                raise ValueError
            rows.append(_row(fields))
        except ValueError:
            if number != records[-1][0]:
                raise ValueError(
                    f"{path}, line {number}: the row is damaged. Delete that line, and a rerun "
                    "will compute it again."
                ) from None
    return rows


def _split(line: str) -> list[str]:
    try:
        return next(csv.reader([line]))
    except csv.Error:
        return []
