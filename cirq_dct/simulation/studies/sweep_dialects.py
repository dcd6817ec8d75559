"""The lines and cells of a sweep's file, also as a spreadsheet has written them back."""

import csv
import decimal
import itertools
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from cirq_dct.simulation.studies.sweep_rows import HASH

_DELIMITERS = ",;\t|"
_TRUE = (
    "true wahr vrai verdadero vero waar verdadeiro sant sand sann tosi prawda pravda igaz истина"
)
_FALSE = "false falsch faux falso onwaar falskt falsk usann epätosi fałsz nepravda hamis ложь"
_TRUTHS = dict.fromkeys([*_TRUE.split(), "1"], True) | dict.fromkeys([*_FALSE.split(), "0"], False)
_GROUPED = re.compile(r"-?[1-9]\d{0,2}(?:[.,' \xa0\u202f]\d{3}){1,2}(?!\d)")
# What a spreadsheet writes for 1.125, 1.234567 or 1.734e-06 if it takes points to group digits.
_REGROUPED = re.compile(r"-?(\d{3,}|\d{1,3}(\.\d{3}){2,}|\d[.,]\d+E[-+]\d+)")
_MOST_LINES_IN_A_ROW = 20


class Line(NamedTuple):
    number: int
    cells: list[str]


def decoded(data: bytes) -> str:
    """A crash can leave zero bytes at the end, and a tear can fall within a character."""
    encoding = json.detect_encoding(data) if data.strip(b"\0") else "utf-8"
    if encoding.startswith("utf-8"):
        text = "".join(map(_decoded_line, data.splitlines(keepends=True)))
    else:
        text = data.decode(encoding, errors="replace")
    return text.lstrip("\ufeff").rstrip("\0\x1a")


def _decoded_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def split_lines(text: str, known_column: str) -> list[Line]:
    """The lines that hold anything, parted by the mark that sets `known_column` apart."""
    lines = [
        (number, line)
        for number, line in enumerate(re.split(r"\r\n?|\n", text), 1)
        if line.strip(_DELIMITERS + '" ') and not re.match(r'(?i)"?sep=.', line)
    ]
    header = lines[0][1] if lines else ""
    delimiter = next((mark for mark in _DELIMITERS if known_column in _cells(header, mark)), ",")
    if delimiter != ",":
        width = len(_cells(header, delimiter))
        return [Line(n, _cells(line, delimiter)) for n, line in _rejoined(lines, delimiter, width)]
    width = len(max(_ways_to_read(header), key=len))
    return [Line(n, _best_way(line, width)) for n, line in _rejoined(lines, delimiter, width)]


def _rejoined(
    lines: Sequence[tuple[int, str]], delimiter: str, width: int
) -> Iterator[tuple[int, str]]:
    """Lines that a break within a cell parted, joined again only if that makes one whole row."""
    at = 0
    while at < len(lines):
        number, line = lines[at]
        if line.count('"') % 2:
            texts = (text for _, text in lines[at : at + _MOST_LINES_IN_A_ROW])
            for more, joined in enumerate(itertools.accumulate(texts, "{} {}".format)):
                if joined.count('"') % 2 == 0:
                    # Two stray quotes must not swallow the rows between them.
                    hashes = len(HASH.findall(joined))
                    if len(_cells(joined, delimiter)) == width and hashes <= 2:
                        line, at = joined, at + more
                    break
        yield number, line
        at += 1


def _best_way(line: str, width: int) -> list[str]:
    plain, unwrapped = _ways_to_read(line)
    return unwrapped if len(unwrapped) == width != len(plain) else plain


def _ways_to_read(line: str) -> list[list[str]]:
    """As it stands; and as quoted once more by a spreadsheet that looked for semicolons in it."""
    line = line.rstrip(";\t")
    return [_cells(line, ","), _cells(";".join(_cells(line, ";", trim=False)), ",")]


def _cells(line: str, delimiter: str, trim: bool = True) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=trim))
    except csv.Error:
        return []
    return [cell.strip() for cell in cells] if trim else cells


def decimal_mark(figures: Iterable[str]) -> str:
    is_comma = any(
        re.fullmatch(r"-?(0,\d+|[\d.]+,(\d\d?|\d{4,}|\d+[eE].*)) ?%?", f) for f in figures
    )
    return "," if is_comma else "."


def regrouped(figures: Sequence[str]) -> set[str]:
    """The figures that a spreadsheet misread, since its own decimal mark is the comma.

    It leaves most as text, so they still have a ".0" or more digits than it would keep. It converts
    only those whose point could group digits, and their values are then lost.
    """
    marks_of_text = r"\d\.0", r"[0.]*[1-9][\d.]{15,}(e-\d+)?"
    if not all(any(re.fullmatch(mark, f) for f in figures if "." in f) for mark in marks_of_text):
        return set()
    return set(filter(_REGROUPED.fullmatch, figures))


def truth(text: str) -> bool:
    if text.lower() not in _TRUTHS:
        raise ValueError(text)
    return _TRUTHS[text.lower()]


def number(text: str, mark: str, is_count: bool) -> decimal.Decimal:
    """Exact, since a seed may have more digits than a float."""
    text = text.removeprefix("'")
    # Among decimal commas, a figure such as 1.734e-06 is one that was left as we wrote it.
    is_as_written = not is_count and re.fullmatch(r"-?\d+\.\d+([eE][-+]?\d+)?", text)
    if not is_as_written and (grouped := _GROUPED.match(text)) and mark not in grouped[0]:
        text = re.sub(r"[^-\d]", "", grouped[0]) + text[grouped.end() :]
    try:
        value = decimal.Decimal(text.removesuffix("%").replace(mark, "."))
        return value / 100 if text.endswith("%") else value
    except decimal.DecimalException:
        raise ValueError(text) from None


def is_figure(text: str) -> bool:
    """Whether a hash was taken for a number, as happens where it has only digits and one e."""
    return bool(re.fullmatch(r"(?i)[\d.,]+(e[-+]?\d+)?|inf|#[\w/]+!|#+", text))
