"""Splitting text into rows of cells, by the delimiter that its numbers show."""

import csv
import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from cirq_dct.signals.reading.numerals import SPREADSHEET_ERROR, is_number, is_sample

SPACES = " "
# No text holds the unit separator, so splitting at it leaves one cell a line.
ONE_COLUMN = "\x1f"

_COMMENT = re.compile(rf'\s*"?(?!{SPREADSHEET_ERROR})(#+|%+|//)')
_TRAILING_COMMENT = re.compile(rf"^([-+\d\s.,;|()eEij]*[\dij)]) *(?!{SPREADSHEET_ERROR})(#|//).*")
# Ruled lines, and the fences round a table pasted from Markdown.
_RULE = re.compile(r"(?=.*(---|===|___))[-=_+|:;,\s]+|```\w*\s*")
_SAMPLED_LINES = 200


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_split: bool

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


class Split(NamedTuple):
    """The rows that hold anything, and the comments, split likewise since one may be a header."""

    delimiter: str
    rows: list[Row]
    comments: list[Row]


def split(text: str, decimal: str | None) -> Split:
    """Raises ValueError where commas could be either delimiters or decimal marks."""
    lines, comments, delimiter = [], [], None
    for number, line in enumerate(re.split(r"\r*\n|[\r\x85\u2028]", text), 1):
        if declared := re.fullmatch(r'(?i)"?sep=([^\w"])\W*', line):
            delimiter = declared[1]
        elif comment := _COMMENT.match(line):
            comments.append((number, line[comment.end() :]))
        elif line.strip() and not _RULE.fullmatch(line):
            lines.append((number, _TRAILING_COMMENT.sub(r"\1", line)))
    delimiter = delimiter or _detect(lines, decimal)
    # An open quote would swallow every later sample, and so this last line too.
    rows = _rows([*lines, (0, "end")], delimiter)
    if rows[-1].line:
        raise ValueError(f"line {rows[-1].line}: a quote is never closed.")
    headers = [_rows([comment], delimiter) for comment in comments[:_SAMPLED_LINES]]
    return Split(delimiter, rows[:-1], list(itertools.chain(*headers)))


def _rows(lines: Sequence[tuple[int, str]], delimiter: str) -> list[Row]:
    if delimiter == SPACES:
        texts = (line.replace("\t", " ").strip() + "\n" for _, line in lines)
    else:
        texts = (line + "\n" for _, line in lines)
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True)
    rows, consumed = [], 0
    try:
        for record in reader:
            number, consumed = lines[consumed][0], reader.line_num
            cells = [cell.strip() for cell in record]
            # A lone "" is how CSV writers mark a missing sample; a run of empty cells is a gap.
            if any(cells) or len(cells) == 1:
                while len(cells) > 1 and not cells[-1]:
                    cells.pop()
                rows.append(Row(number, cells, is_split=len(record) > 1))
    except csv.Error:
        raise ValueError(
            f"line {lines[consumed][0]}: a cell is too long, or a quote is open."
        ) from None
    return rows


def _detect(lines: Sequence[tuple[int, str]], decimal: str | None) -> str:
    # A long line is cut short: its start shows the delimiter just as well.
    sample = [(number, line[:500]) for number, line in lines[:_SAMPLED_LINES]]
    candidates = ["\t", ";", "|", ONE_COLUMN, ",", SPACES]
    splits = {delimiter: _rows(sample, delimiter) for delimiter in candidates}
    shares = {delimiter: _numeric_shares(splits[delimiter], delimiter) for delimiter in candidates}
    if decimal == "," and (shares[ONE_COLUMN] or shares[SPACES]) and '"' not in sample[-1][1]:
        shares[","] = []
    most = max(map(len, shares.values()))
    best = [delimiter for delimiter in candidates if len(shares[delimiter]) == most]
    if not most or best[0] in "\t;|":
        return best[0] if most else ONE_COLUMN
    if "," in best and ONE_COLUMN in best:
        if decimal is None:
            return _settle_lone_comma(splits[","])
        return ","
    if "," in best and SPACES in best and decimal is None:
        _refuse_comma_among_spaces(splits[SPACES], all_numeric=sum(shares[SPACES]) == most)
    return max(best, key=lambda delimiter: sum(shares[delimiter]))


def _numeric_shares(rows: Sequence[Row], delimiter: str) -> list[float]:
    """For each line that this delimiter splits into some numbers, their share of its cells."""
    if delimiter == ONE_COLUMN:
        return [
            1 for row in rows if is_sample(row.cells[0]) and not re.search(r"\d \d", row.cells[0])
        ]
    counts = ((sum(map(is_sample, row.cells)), row) for row in rows if row.is_split)
    return [count / len(row.cells) for count, row in counts if count]


def _settle_lone_comma(rows: Sequence[Row]) -> str:
    """Is 1,5 on a line one number, or two? In doubt two, so that the user is asked."""
    numeric = [row for row in rows if any(map(is_sample, row.cells))]
    pairs = [row.cells for row in numeric if len(row.cells) > 1]
    header = [row.cells for row in rows if row.line < numeric[0].line][-1:]
    if len(pairs) < len(numeric) or not pairs:
        return ONE_COLUMN
    if header and len(header[0]) > 1:
        return ","
    # No whole number is written -0 or 05.
    if any(whole == "-0" or re.match(r"0\d", rest[0]) for whole, *rest in pairs):
        return ONE_COLUMN
    counts = all(
        a[0].isdecimal() and b[0] == str(int(a[0]) + 1) for a, b in itertools.pairwise(pairs)
    )
    # One name above means one column, unless it is the title of a table that counts its rows.
    return ONE_COLUMN if header and not counts else ","


def _refuse_comma_among_spaces(rows: Sequence[Row], all_numeric: bool) -> None:
    for line, cells, _ in rows:
        doubtful = [cell for cell in cells[1:] if "," in cell.strip(",") and is_number(cell, ",")]
        if doubtful and not all_numeric:
            raise ValueError(
                f"line {line}: the comma in {doubtful[0]!r} could be a decimal mark or part two "
                "columns. Name the decimal mark with the decimal option (--decimal , or "
                "--decimal .)."
            )
