"""Finding the numbers in CSV, TSV and plain text, below any titles and headers."""

import collections
import functools
import itertools
import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from cirq_dct.signals.reading import numerals
from cirq_dct.signals.reading.delimiters import SPACES, Row, split
from cirq_dct.signals.reading.numerals import Numeral, is_number, is_sample
from cirq_dct.signals.reading.series import Contents, Series

_SAMPLED_ROWS = 1000
# A spoilt first sample must not pass for a header: 1..5, 1.5V, O.5, ~15, about 15, maybe 1.5.
_MISTYPED_NUMBER = re.compile(
    r"(?i)(\W{1,3}|(about|approx|around|ca|circa)\.? ?)?[-+]?[.,]*\d[\d.,]*(e[-+]?\d+)?\s?\S{0,2}"
    r"|([ol]|\S+ [-+]?\d*)[.,]\d+"
)
_DATE = re.compile(r"\d\d?\.\d\d?\.\d{4}")
_UNIT = re.compile(r"[pnuµμmkMG]?(V|A|W|s|Hz|Pa|m|g)")
_SUMMARY = re.compile(r"(?i)(grand |sub)?(totals?|sum|summe|mean|average)\W*")


def read_text(text: str, decimal: str | None, header: bool | None) -> Contents:
    return _read_rows(*split(text, decimal), decimal, header)


def read_cells(rows: Sequence[Sequence[str]], header: bool | None) -> Contents:
    """The table in a sheet's cells, given as text with a decimal point; "" is an empty cell."""
    filled = []
    for number, row in enumerate(rows, 1):
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            filled.append(Row(number, cells, is_split=True))
    return _read_rows("\t", filled, [], ".", header)


def _read_rows(
    delimiter: str, rows: list[Row], comments: list[Row], decimal: str | None, header: bool | None
) -> Contents:
    numeric = _numeric_columns(rows)
    if not numeric:
        for row in rows[1:2] or rows:
            raise ValueError(
                f"No numbers were found: line {row.line} holds {row.cells[-1]!r:.40}. "
                "Write samples as plain numbers, without units."
            )
        return Contents([])
    headers, body = _headers_and_body(rows, numeric)
    if header and not headers and len(body) > 1:
        headers, body = body[:1], body[1:]
    headers = headers or [row for row in comments if row.line < body[0].line][-1:]
    doubt = "" if headers or header is not None else _doubt_of_header(body)
    width = _width(body)
    headers = [row for row in headers if _names_columns(row, width, delimiter)]
    if numeric[0] == 0 and len(numeric) > 1 and _is_unnamed_index(headers, body):
        numeric = numeric[1:]
    _check_rows(body, max([width, *(len(row.cells) for row in headers)]), delimiter)
    if decimal is None:
        decimal = numerals.decimal_mark(row.cell(index) for row in body for index in numeric)
    parse = functools.partial(numerals.parse, decimal=decimal, doubt_points=delimiter == ";")

    def columns() -> Iterable[Series]:
        for index in numeric:
            names = tuple(row.cell(index) for row in headers if row.cell(index))
            yield _series(index + 1, names, body, [index], parse)

    def across() -> list[Series]:
        found = []
        for number, row in enumerate(body, 1):
            first = _row_start(row, numeric[0])
            labels, span = tuple(row.cells[:first]), range(first, len(row.cells))
            found.append(_series(number, labels, [row], span, parse))
        return found

    is_doubtful = delimiter == "," and decimal is None
    hint = " If the commas are decimal marks, set the decimal option (--decimal ,)."
    return Contents(list(columns()), across, hint=hint if is_doubtful else "", doubt=doubt)


def _series(
    number: int,
    names: tuple[str, ...],
    rows: Sequence[Row],
    indices: Sequence[int],
    parse: Callable[[Sequence[Numeral]], np.ndarray],
) -> Series:
    def read(part: slice) -> np.ndarray:
        _check_units(rows[part], indices[-1] + 1)
        places = itertools.islice(itertools.product(rows, indices), part.start, part.stop)
        return parse([Numeral(f"line {row.line}", row.cell(index)) for row, index in places])

    return Series(number, names, len(rows) * len(indices), read)


def _check_units(rows: Sequence[Row], index: int) -> None:
    """Refuse 1.5 V above 2.5 mV, whose numbers alone are not one signal."""
    first_rows = {row.cell(index): row for row in reversed(rows)}
    units = [_UNIT.fullmatch(text) for text in first_rows]
    if len(units) > 1 and all(units) and len({unit[1] for unit in units if unit}) == 1:
        line = sorted(row.line for row in first_rows.values())[1]
        raise ValueError(f"line {line}: the unit changes. Convert all samples to one unit.")


def _row_start(row: Row, first: int) -> int:
    """Where a row's samples start: after its label, unless that is a spoilt or missing sample."""
    if first == 0:
        return 0
    label = row.cell(first - 1)
    return first - 1 if not label or (_is_mistyped(label) and not is_number(label)) else first


def _numeric_columns(rows: Sequence[Row]) -> list[int]:
    """The columns in which most cells are samples, from the first row with one on."""
    with_samples = (row for row in rows if any(map(is_sample, row.cells)))
    sample = list(itertools.islice(with_samples, _SAMPLED_ROWS))
    width = _width(sample) if sample else 0
    numeric = []
    for index in range(width):
        cells = [cell for row in sample if (cell := row.cell(index))]
        samples = [cell for cell in cells if is_sample(cell)]
        is_all_marks = width > 1 and len(sample) > 1 and not any(map(is_number, samples))
        if samples and 2 * len(samples) >= len(cells) and not is_all_marks:
            numeric.append(index)
    return numeric


def _width(rows: Sequence[Row]) -> int:
    """The widest shape that is common. Rows lose their empty last cells, so some are shorter."""
    counts = collections.Counter(len(row.cells) for row in rows)
    return max(width for width, count in counts.items() if 2 * count >= max(counts.values()))


def _headers_and_body(rows: list[Row], numeric: list[int]) -> tuple[list[Row], list[Row]]:
    def starts_data(row: Row) -> bool:
        # "Rate,1000" above a table of numbers is a note, but ",5" lacks a sample.
        lead, *rest = (row.cell(index) for index in numeric)
        if lead == "-" and any(rest) and not any(map(is_sample, rest)):
            return False  # A row of units, the first column having none.
        return is_sample(lead) or (not lead and any(map(is_number, rest)))

    start = next((index for index, row in enumerate(rows) if starts_data(row)), 0)
    if _is_pandas_header(rows[start:]):
        start += 1
    headers = [row for row in rows[:start] if row.cell(numeric[-1]) and not _is_note(row, numeric)]
    while headers and _is_spoilt_row(headers, numeric):
        start = rows.index(headers.pop())
    if headers:
        # Below the header, a row that lacks its sample is still a row of the table.
        start = rows.index(headers[-1]) + 1
    body = rows[start:]
    end = 1 + max(index for index, row in enumerate(body) if any(map(is_sample, row.cells)))
    is_footer_apart = body[end:] and body[end].line > body[end - 1].line + 1
    if is_footer_apart and not _is_mistyped(body[end].cell(numeric[0])):
        body = body[:end]
    return headers, body


def _is_spoilt_row(headers: Sequence[Row], numeric: list[int]) -> bool:
    """Whether the last header is in truth a row of data whose first number is unreadable."""
    lead, *rest = (headers[-1].cell(index) for index in numeric)
    is_below_names = len(headers) > 1 and not is_number(headers[-2].cell(numeric[-1]))
    return _is_mistyped(lead) or (is_below_names and any(map(is_number, rest)))


def _is_note(row: Row, numeric: list[int]) -> bool:
    return len(row.cells) == 2 and len(numeric) == 1 and is_number(row.cells[1])


def _is_mistyped(text: str) -> bool:
    return bool(_MISTYPED_NUMBER.fullmatch(text)) and not _DATE.fullmatch(text)


def _is_pandas_header(rows: Sequence[Row]) -> bool:
    """pandas calls unnamed columns 0, 1, ..., after an empty cell above its index."""
    names = ["", *map(str, range(len(rows[0].cells) - 1))]
    return len(rows) > 1 and rows[0].cells == names and rows[1].cells[0] != ""


def _doubt_of_header(rows: Sequence[Row]) -> str:
    """A warning if pandas could have written these rows below its header 0, 1, ..., else ""."""
    first, *rest = rows[:_SAMPLED_ROWS]
    places = range(len(first.cells))
    if not rest or first.cells != list(map(str, places)):
        return ""
    if len(places) > 1 and all(row.cells[0] == str(n) for n, row in enumerate(rest, 1)):
        return ""  # The first column counts the rows, from this one on.
    for index in places:
        numbers = [row.cell(index) for row in rest if is_number(row.cell(index))]
        if len({number.lstrip("-").isdecimal() for number in numbers}) > 1:
            return ""  # Among fractions, pandas writes 2.0 and never 2.
    shown = ", ".join(first.cells[:3]) + ", ..." * (len(places) > 3)
    return (
        f"line {first.line} ({shown}) is read as data, but looks like the header that pandas "
        "gives unnamed columns. Say which it is with the header option (--header or --no-header)."
    )


def _names_columns(row: Row, width: int, delimiter: str) -> bool:
    # Split at spaces, a name of two words would shift every name after it.
    return len(row.cells) == width or (len(row.cells) > width and delimiter != SPACES)


def _is_unnamed_index(headers: Sequence[Row], body: Sequence[Row]) -> bool:
    """Whether the first column is the row count that pandas and R write."""
    first = 1 if body[0].cells[0] == "1" else 0
    is_unnamed = bool(headers) and not any(row.cells[0] for row in headers)
    return is_unnamed and all(row.cells[0] == str(n) for n, row in enumerate(body, first))


def _check_rows(body: Sequence[Row], width: int, delimiter: str) -> None:
    for row in body:
        if len(row.cells) > width or (delimiter == SPACES and len(row.cells) < width):
            raise ValueError(
                f"line {row.line}: {len(row.cells)} cells, where other lines have {width}. "
                "Give every line the same columns, or start this one with # to skip it."
            )
    if len(body) > 1 and _SUMMARY.fullmatch(body[-1].cells[0]):
        raise ValueError(
            f"line {body[-1].line}: {body[-1].cells[0]!r} looks like a summary, not a sample. "
            "Start the line with # to skip it."
        )
