"""Splitting text into cells, by the delimiter that its numbers show."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from cirq_dct.signals.reading import units
from cirq_dct.signals.reading.numerals import is_number, with_unit
from cirq_dct.signals.reading.tables.cell_kinds import Kind, kind, names_an_axis, unit_of
from cirq_dct.signals.reading.tables.grid import ONE_COLUMN, SPACES, Grid, split
from cirq_dct.signals.reading.tables.text_lines import SAMPLED_LENGTH, Line, sample_lines

_CELLS_A_LINE = 20
_CANDIDATES = ("\t", ";", "|", ONE_COLUMN, ",", SPACES)
_STARTS_WITH_NUMBER = re.compile(r"""[\s"'|,;(]*+[-+−]? *+[$€£#]?[.,]?\d""")
_TWO_NUMBERS = re.compile(r"\d \d")
_NOTE = re.compile(r"\s*+[^\W\d][^,;\t|:=]*+(?:=|: )")
_SPACE_AFTER_SIGN = re.compile(r"(?<=\s[-+]) ++(?=[.,]?\d)")


class _Row(NamedTuple):
    line: int
    cells: list[str]
    is_split: bool


class Split(NamedTuple):
    """The cells, and whether each comma between them could as well be a decimal mark."""

    grid: Grid
    is_doubtful: bool = False


def split_text(text: str, delimiter: str | None, decimal: str | None) -> Split:
    """Raises ValueError for an open quote, and where spaces and commas could both part cells."""
    sample = sample_lines(text)
    is_doubtful = False
    if delimiter is None:
        delimiter, is_doubtful = _detect(text, sample, decimal)
    if delimiter == SPACES and _has_loose_signs(sample[_table_start(sample) :]):
        text = _SPACE_AFTER_SIGN.sub("", f"\n{text}")[1:]
    grid = split(text, delimiter)
    if grid.has_open_quote:
        line = grid.line(len(grid) - 1) if len(grid) else 1
        raise ValueError(f"line {line}: a quote is never closed.")
    return Split(grid, is_doubtful)


def _detect(text: str, sample: Sequence[Line], decimal: str | None) -> tuple[str, bool]:
    start = _table_start(sample)
    splits = {delimiter: _rows(sample, delimiter) for delimiter in _CANDIDATES}
    hits = {
        delimiter: _numeric_shares([row for row in rows if row.line >= start], delimiter)
        for delimiter, rows in splits.items()
    }
    _discount_titles(hits, splits)
    shares = {delimiter: list(by_line.values()) for delimiter, by_line in hits.items()}
    if decimal == "," and (shares[ONE_COLUMN] or shares[SPACES]) and '"' not in sample[-1].text:
        shares[","] = []
    most = max(map(len, shares.values()))
    best = [delimiter for delimiter in _CANDIDATES if len(shares[delimiter]) == most]
    if not most or best[0] in "\t;|":
        return best[0] if most else ONE_COLUMN, False
    if "," in best and ONE_COLUMN in best:
        return (",", False) if decimal else _settle_lone_comma(splits[","], start)
    if "," in best and SPACES in best and decimal is None and sum(shares[SPACES]) < most:
        is_comma_clean = sum(shares[","]) == most
        if _has_names(splits[","], hits[","]) and not _has_names(splits[SPACES], hits[SPACES]):
            return ",", False
        for line, cells, _ in [] if is_comma_clean else splits[SPACES]:
            for cell in cells[1:]:
                if line >= start and "," in cell.strip(",") and is_number(cell, ","):
                    number = text.count("\n", 0, sample[line].position) + 1
                    raise ValueError(
                        f"line {number}: the comma in {cell!r} could be a decimal mark or part "
                        "two columns. Name the decimal mark with the decimal option "
                        "(--decimal , or --decimal .)."
                    )
    return max(best, key=lambda delimiter: sum(shares[delimiter])), False


def _has_names(rows: Sequence[_Row], hits: dict[int, float]) -> bool:
    """Whether a line of as many cells stands just above the lines with numbers."""
    first = next(n for n, row in enumerate(rows) if row.line in hits)
    return first > 0 and len(rows[first - 1].cells) == len(rows[first].cells)


def _table_start(sample: Sequence[Line]) -> int:
    """How many lines to pass over, lest a long preamble outvote a short table."""
    with_digits = [n for n, line in enumerate(sample) if re.search(r"\d", line.text)]
    led = [bool(_STARTS_WITH_NUMBER.match(sample[n].text)) for n in with_digits]
    for index, number in enumerate(with_digits):
        if led[index] and sum(led[index:]) >= max(2, 0.75 * len(led[index:])):
            return number
    others = [n for n in with_digits if not _NOTE.match(sample[n].text)]
    return others[0] if len(others) > 1 else 0


def _rows(sample: Sequence[Line], delimiter: str) -> list[_Row]:
    # A line may be cut short inside a quotation.
    texts = (
        text + '"' * (len(text) >= SAMPLED_LENGTH and text.count('"') % 2) for _, text in sample
    )
    grid = split("\n".join(texts), delimiter)
    return [
        _Row(grid.line(row) - 1, _telling_cells(grid, row), grid.is_split(row))
        for row in range(len(grid))
    ]


def _telling_cells(grid: Grid, row: int) -> list[str]:
    """A row's first cells, and its first number even if many words come before."""
    cells = grid.row(row, 0, _CELLS_A_LINE)
    if grid.widths[row] > _CELLS_A_LINE and not any(map(_is_sample, cells)):
        column = grid.first_number(row)
        cells += grid.row(row, column, column + 1) if column >= _CELLS_A_LINE else []
    return cells


def _is_sample(cell: str) -> bool:
    if kind(cell) is Kind.QUANTITY:
        unit = unit_of(cell)
        return units.is_unit(unit) or (units.power(unit, "") is not None and " " not in cell)
    return kind(cell) in (Kind.NUMBER, Kind.MARK)


def _numeric_shares(rows: Sequence[_Row], delimiter: str) -> dict[int, float]:
    """For each line that this delimiter splits into some numbers, their share of its cells."""
    if delimiter == ONE_COLUMN:
        cells = ((row.line, row.cells[0]) for row in rows)
        return {
            line: 1 for line, cell in cells if _is_sample(cell) and not _TWO_NUMBERS.search(cell)
        }
    counts = ((sum(map(_is_sample, row.cells)), row) for row in rows if row.is_split)
    return {row.line: count / len(row.cells) for count, row in counts if count}


def _discount_titles(hits: dict[str, dict[int, float]], splits: dict[str, list[_Row]]) -> None:
    """Above a table with another delimiter, "Run 7" or "Channel 1" is no sign of spaces."""
    delimiter = max("\t;|,", key=lambda delimiter: len(hits[delimiter]))
    if len(hits[delimiter]) < 2:
        return
    first = min(hits[delimiter])
    split_lines = {row.line for row in splits[delimiter] if row.is_split}
    spaced = [row.cells for row in splits[SPACES] if row.line in hits[delimiter]]
    widths = set(map(len, spaced))
    is_spaced = all(cells[0].endswith(delimiter) for cells in spaced)
    for line, cells, _ in splits[SPACES]:
        is_name = line in split_lines and line not in hits[delimiter] and not _is_sample(cells[0])
        if is_name or (line < first and (is_spaced or len(cells) not in widths)):
            hits[SPACES].pop(line, None)


def _settle_lone_comma(rows: Sequence[_Row], start: int) -> tuple[str, bool]:
    """Is 1,5 on a line one number, or two? In doubt two, so that the user is asked."""
    numeric = [row for row in rows if row.line >= start and any(map(_is_sample, row.cells))]
    pairs = [row.cells for row in numeric if len(row.cells) > 1]
    header = [row.cells for row in rows if row.line < numeric[0].line][-1:]
    has_two_names = bool(header) and len(header[0]) > 1
    if has_two_names and (all(row.is_split for row in numeric) or names_an_axis(header[0][0])):
        return ",", False
    if len(pairs) < len(numeric) or not pairs:
        return ONE_COLUMN, False
    # No whole number is written -0 or 05, and $1,50 is one amount.
    if any(a == "-0" or re.match(r"0\d", b) or with_unit(a) for a, b, *_ in pairs):
        return ONE_COLUMN, False
    counts = all(
        a[0].isdecimal() and b[0] == str(int(a[0]) + 1) for a, b in itertools.pairwise(pairs[:100])
    )
    # One name above means one column, unless it is the title of a table that counts its rows.
    return (ONE_COLUMN, False) if header and not counts else (",", True)


def _has_loose_signs(sample: Sequence[Line]) -> bool:
    """Whether "- 2.5" is a number here, and not the mark of a missing value before 2.5."""
    whole = (text for _, text in sample if len(text) < SAMPLED_LENGTH)
    lines = [f" {text}" for text in whole if re.search(r"\d", text)]
    joined = [_SPACE_AFTER_SIGN.sub("", line) for line in lines]
    before, after = ({len(line.split()) for line in group} for group in (lines, joined))
    return len(after) < len(before) or any(re.search(r"\s\+ +[.,]?\d", line) for line in lines)
