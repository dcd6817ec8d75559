"""A sheet's cells as the text that the reader of tables takes."""

import collections
import contextlib
import datetime
import itertools
import math
import re
from collections.abc import Iterable, Sequence

import attrs

from cirq_dct.signals.reading.libraries import Refusal
from cirq_dct.signals.reading.numerals import decimal_mark, is_number, is_sample, with_unit

# What the reader of tables knows as a missing sample, and so never takes for a header.
MISSING = "#N/A"

_MAX_CELLS = 2**21
# A range within one column, as Excel writes it (B2:B9) and as OpenDocument does ([.B2:.B9]).
_COLUMN_RANGE = re.compile(r"[(,;] ?(?:\[\.)?([A-Z]{1,3})\d{1,7}:\.?\1(\d{1,7})\b")


@attrs.frozen
class Fault:
    """A cell that should have a value and has none, described as what it holds."""

    holds: str


UNSAVED_FORMULA = Fault(
    "a formula whose value was not stored. Open the workbook in a spreadsheet program and save it"
)
_GAP = Fault("nothing, so a sample is missing. Fill it in, or delete the row")


@attrs.frozen
class Summary:
    """The value of a formula over its own column, whose range ends in `last_row`, from 0."""

    value: object
    last_row: int


def formula_cell(value: object, formula: str, column: int) -> object:
    """A formula's stored value, as a `Summary` if the formula gathers cells of its own column."""
    for letters, last in _COLUMN_RANGE.findall(formula.replace("$", "")):
        number = sum((ord(letter) - 64) * 26**n for n, letter in enumerate(reversed(letters)))
        if number == column + 1:
            return Summary(value, int(last) - 1)
    return value


def error_cell(code: object) -> Fault:
    return Fault(f"the error {code!s:.20}. Mend the formula")


def check_cells(count: int) -> None:
    if count > _MAX_CELLS:
        raise Refusal(
            f"The workbook is past the limit of {_MAX_CELLS:,} cells, counting the empty ones "
            "between others. Copy the part that you need to a new one."
        )


class Cells:
    """The cells of one sheet.

    Attributes:
        rows: Their texts, with a decimal point, each row up to its last filled cell.
        faults: Those that stand in `rows` as missing, by row and column from 0.
        cost: The cells gone through so far, with those of earlier sheets.
        doubt: A warning, if `tidy` found what looks like a summary.
    """

    def __init__(self, values: Iterable[Sequence[object]], cost: int) -> None:
        self.rows: list[list[str]] = []
        self.faults: dict[tuple[int, int], Fault] = {}
        self.cost = cost
        self.doubt = ""
        self._has_number_cell = False
        self._summaries: dict[tuple[int, int], int] = {}
        self._text_cells: list[tuple[int, int]] = []
        empty: list[str] = []  # Shared, since a million rows may lie between two cells.
        for row in values:
            self.cost += len(row) or 1
            check_cells(self.cost)
            self.rows.append(self._texts(row) if row else empty)

    def holds_numbers(self) -> bool:
        if self._has_number_cell or self.faults:
            return True
        return any(map(_is_value, {self.rows[i][j] for i, j in self._text_cells}))

    def tidy(self, decimal: str | None) -> None:
        """Settle what means something else in a sheet than in a text file."""
        self._convert_decimal_commas(decimal)
        self._drop_side_notes()
        self._drop_summaries()
        self.doubt = self.doubt or self._doubt_of_sum()
        self._mark_gaps()
        check_cells(sum(map(bool, self.rows)) * max(map(len, self.rows), default=0))

    def _texts(self, row: Sequence[object]) -> list[str]:
        texts = list(map(_text, row))
        for column, value in enumerate(row):
            if isinstance(value, Summary):
                self._summaries[len(self.rows), column] = value.last_row
                value = value.value
            if isinstance(value, Fault):
                self.faults[len(self.rows), column] = value
            elif isinstance(value, str) and texts[column]:
                self._text_cells.append((len(self.rows), column))
            self._has_number_cell |= type(value) in (int, float)
        return _trim_empty_end(texts)

    def _set_fault(self, down: int, across: int, fault: Fault) -> None:
        row = self.rows[down] = self.rows[down] or [""] * (across + 1)
        row[across], self.faults[down, across] = MISSING, fault

    def _convert_decimal_commas(self, decimal: str | None) -> None:
        """Numbers that are stored as text have whatever mark their author used."""
        texts = dict.fromkeys(self.rows[i][j] for i, j in self._text_cells)
        if decimal is None and not any("," in text for text in texts):
            return
        numerals = {text: (with_unit(text) or (text,))[0] for text in texts if _is_value(text)}
        decimal = decimal or decimal_mark(numerals.values())
        for down, across in self._text_cells if decimal != "." else ():
            text = self.rows[down][across]
            if text not in numerals:
                continue
            if decimal and is_number(numerals[text], ","):
                self.rows[down][across] = text.replace(".", "").replace(",", ".")
            elif decimal or "," in text:
                advice = "Give its decimal mark with the decimal option (--decimal)"
                self._set_fault(down, across, Fault(f"the text {text[:40]!r}. {advice}"))

    def _drop_side_notes(self) -> None:
        """Drop remarks, and labelled results such as a mean, to the right of a tall table."""
        widths = collections.Counter(len(row) for row in self.rows if row)
        usual = width = max(widths, key=lambda each: (widths[each], each), default=0)
        if widths.total() <= usual:
            return
        wider = [row for row in self.rows if len(row) > usual]
        for row in wider:
            is_header = any(row[:usual]) and not any(map(_is_value, row[:usual]))
            if is_header or any(_is_bare_value(row, index) for index in range(usual, len(row))):
                width = max(width, len(row))
        for row in wider:
            del row[width:]
            _trim_empty_end(row)

    def _drop_summaries(self) -> None:
        """Drop the closing rows whose only numbers are formulas over the cells above them."""
        if not self._summaries:
            return
        closing: list[tuple[int, int]] = []
        for down in reversed(range(len(self.rows))):
            values = [(down, n) for n, text in enumerate(self.rows[down]) if _is_value(text)]
            if not all(cell in self._summaries for cell in values):
                break
            closing += values
        if not closing:
            return
        first = closing[-1][0]
        # Formulas that build on each other, as in a recurrence, make samples.
        if all(self._summaries[cell] < first for cell in closing):
            del self.rows[first:]
            self.faults = {cell: fault for cell, fault in self.faults.items() if cell[0] < first}
            self.doubt = (
                f"row {first + 1}: a formula over the cells above looks like a summary, and is "
                "not read as a sample."
            )

    def _doubt_of_sum(self) -> str:
        """A warning if the last cell is its column's sum, since .xls hides its formulas."""
        last = next((row for row in reversed(self.rows) if row), None)
        if last is None or any(text and not _is_value(text) for text in last):
            return ""  # A label tells more, to the reader of tables.
        column = [row[len(last) - 1] for row in self.rows if len(row) >= len(last)]
        numbers: list[float] = []
        with contextlib.suppress(ValueError):  # The first text from below is the header.
            numbers.extend(map(float, reversed(column)))
        if len(set(numbers)) < 5 or not math.isclose(numbers[0], sum(numbers[1:]), rel_tol=1e-12):
            return ""
        # Samples of either sign, or ones that double, may add up so by chance.
        if abs(numbers[0]) <= 2 * max(map(abs, numbers[1:])):
            return ""
        return (
            f"The last value of column {len(last)} is the sum of those above it, but is read as a "
            "sample. If it is a total, delete it or leave it out with the window option (--window)."
        )

    def _mark_gaps(self) -> None:
        """An empty row in a lone column is a missing sample, unless all are spaced alike."""
        filled = [down for down, row in enumerate(self.rows) if row]
        gaps = [(above, below) for above, below in itertools.pairwise(filled) if below > above + 1]
        is_spaced = len(gaps) > 1 and len(gaps) >= len(filled) - 2
        if is_spaced and len({below - above for above, below in gaps}) == 1:
            return
        for above, below in gaps:
            ends = self.rows[above], self.rows[below]
            if len(ends[0]) == len(ends[1]) and all(
                not any(row[:-1]) and _is_value(row[-1]) for row in ends
            ):
                self._set_fault(above + 1, len(ends[0]) - 1, _GAP)


def _is_value(text: str) -> bool:
    return text == MISSING or is_number(text) or bool(with_unit(text))


def _is_bare_value(row: Sequence[str], index: int) -> bool:
    """Whether it could be a sample, as it does not follow a label that stands apart."""
    if not row[index] or not _is_value(row[index]):
        return False
    return index < 2 or bool(row[index - 2]) or not row[index - 1] or is_sample(row[index - 1])


def _trim_empty_end(texts: list[str]) -> list[str]:
    while texts and not texts[-1]:
        texts.pop()
    return texts


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case float():
            return repr(value).removesuffix(".0")
        case Fault():
            return MISSING
        case Summary():
            return _text(value.value)
        case bool():
            return str(value).upper()
        case datetime.timedelta():
            minutes, seconds = divmod(abs(value.total_seconds()), 60)
            return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        case _:
            return str(value).strip()
