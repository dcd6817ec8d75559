"""Where every cell of a delimited text lies, found by NumPy without making a string of any."""

import itertools
import re

import attrs
import numpy as np

SPACES = " "
# No text holds the unit separator, so splitting at it leaves one cell a line.
ONE_COLUMN = "\x1f"

_BLOCK = 2**16
_MOST_FOUND = 20_000
_NEWLINE, _SPACE, _TAB, _QUOTE = b'\n \t"'


@attrs.frozen(eq=False)
class Grid:
    """The rows that hold anything, numbered from 0.

    Attributes:
        breaks: Cell k of the whole text lies between breaks[k] and breaks[k + 1].
        firsts: Each row's first cell, as such a k.
        widths: Each row's number of cells, less the empty ones at its end.
        records: Each row's number if blank rows are counted too.
        quoted_newlines: Where a line ends inside a cell.
        noun: What messages call a row.
    """

    text: str
    delimiter: str
    breaks: np.ndarray
    firsts: np.ndarray
    widths: np.ndarray
    records: np.ndarray
    quoted_newlines: np.ndarray
    has_open_quote: bool
    noun: str = "line"

    def __len__(self) -> int:
        return len(self.firsts)

    def row(self, row: int, start: int = 0, stop: int | None = None) -> list[str]:
        first, width = int(self.firsts[row]), int(self.widths[row])
        stop = width if stop is None else min(stop, width)
        edges = self.breaks[first + start : first + stop + 1]
        return self._cells(edges[:-1], edges[1:])

    def column(self, column: int, rows: np.ndarray) -> list[str]:
        is_there = self.widths[rows] > column
        cells = self.firsts[rows] + column * is_there
        return self._cells(self.breaks[cells], self.breaks[cells + is_there], is_there)

    def across(self, row: int, columns: np.ndarray) -> list[str]:
        cells = self.firsts[row] + columns
        return self._cells(self.breaks[cells], self.breaks[cells + 1])

    def cell(self, row: int, column: int) -> str:
        return "".join(self.row(row, column, column + 1))

    def source(self, row: int) -> str:
        """The row as it is written, up to the end of its last cell."""
        first = self.firsts[row]
        return self.text[self.breaks[first] + 1 : self.breaks[first + self.widths[row]]]

    def is_split(self, row: int) -> bool:
        """Whether the row holds a delimiter, if only at its end."""
        return self.text[self.breaks[self.firsts[row] + 1]] != "\n"

    def is_apart(self, row: int) -> bool:
        """Whether a blank line, a rule or a comment stands above the row."""
        return row > 0 and bool(self.records[row] > self.records[row - 1] + 1)

    def line(self, row: int) -> int:
        extra = self.quoted_newlines.searchsorted(self.breaks[self.firsts[row]])
        return int(self.records[row] + extra + 1)

    def place(self, row: int, last: int | None = None) -> str:
        if last is None or last == row:
            return f"{self.noun} {self.line(row)}"
        return f"{self.noun}s {self.line(row)} to {self.line(last)}"

    def find(self, pattern: str, rows: range) -> list[tuple[int, int]]:
        """The row and column of the first cells in these rows that hold a pattern."""
        last = rows[-1]
        start, stop = self.breaks[[self.firsts[rows[0]], self.firsts[last] + self.widths[last]]]
        found = itertools.islice(re.compile(pattern).finditer(self.text, start, stop), _MOST_FOUND)
        positions = np.array([match.start() for match in found], np.int32)
        cells = (self.breaks.searchsorted(positions) - 1).astype(np.int32)
        found_rows = self.firsts.searchsorted(cells, "right") - 1
        columns = cells - self.firsts[found_rows]
        return list(zip(found_rows.tolist(), columns.tolist(), strict=True))

    def first_number(self, row: int) -> int:
        """The column of the row's first plain number, or 0 if none comes soon."""
        first = int(self.firsts[row])
        edges = self.breaks[first : first + min(int(self.widths[row]), _MOST_FOUND) + 1]
        gap = r"\s" if self.delimiter == SPACES else re.escape(self.delimiter)
        number = re.compile(rf'[\n{gap}][ "]{{0,40}}+[-+]?\.?\d[-+\d.,eE]{{0,40}}[ "]*+[\n{gap}]')
        found = number.search(self.text, edges[0], edges[-1] + 1)
        return int(edges.searchsorted(found.start(), "right")) - 1 if found else 0

    def without_repeats(self, row: int, start: int) -> "Grid":
        """Less a row's copies from `start` on, such as a header that a logger repeats."""
        first = self.firsts[row]
        written = self.source(row)
        if self.text.find("\n" + written, self.breaks[first + 1]) < 0:
            return self
        starts = self.breaks[self.firsts] + 1
        lengths = self.breaks[self.firsts + self.widths] - starts
        copies = np.flatnonzero((lengths == len(written)) & (self.records >= self.records[start]))
        if len(copies) < len(written):
            copies = copies[[self.source(copy) == written for copy in copies.tolist()]]
        else:
            codes = _codes(self.text)
            for offset in range(len(written)):
                copies = copies[codes[starts[copies] + offset] == codes[starts[row] + offset]]
        kept = np.ones(len(self), bool)
        kept[copies] = False
        return attrs.evolve(
            self, firsts=self.firsts[kept], widths=self.widths[kept], records=self.records[kept]
        )

    def _cells(
        self, before: np.ndarray, after: np.ndarray, is_there: np.ndarray | bool = True
    ) -> list[str]:
        text, starts, stops = self.text, (before + 1).tolist(), (after * is_there).tolist()
        cells = [text[start:stop].strip() for start, stop in zip(starts, stops, strict=True)]
        return [unquoted(cell) if cell[:1] in "\"'“„" else cell for cell in cells]


def unquoted(cell: str) -> str:
    if cell.startswith('"'):
        inside, quote, after = cell[1:].rpartition('"')
        return (inside.replace('""', '"') + after).strip() if quote else cell
    is_quoted = len(cell) > 1 and cell[0] + cell[-1] in ("''", "“”", "„“")
    return cell[1:-1].strip() if is_quoted else cell


def split(text: str, delimiter: str, noun: str = "line") -> Grid:
    """Cells as the csv module finds them, with SPACES standing for any run of spaces and tabs."""
    if not delimiter.isascii():
        text, delimiter = text.replace(delimiter, "\x1e"), "\x1e"
    text = f"\n{text}\n"
    codes = _codes(text)
    is_newline = codes == _NEWLINE
    if delimiter == SPACES:
        is_gap = (codes == _SPACE) | (codes == _TAB) | is_newline
        is_break = is_newline.copy()
        is_break[1:] |= is_gap[1:] & ~is_gap[:-1]
    else:
        is_gap = is_newline | (codes == ord(delimiter))
        is_break = is_gap.copy()
    quoted_newlines, has_open_quote = np.empty(0, np.int32), False
    if '"' in text:
        is_quoted = _inside_quotes(codes, is_gap)
        has_open_quote, is_quoted[-1] = bool(is_quoted[-1]), False
        quoted_newlines = _where(is_newline & is_quoted)
        is_break &= ~is_quoted
    breaks = _where(is_break)
    row_edges = _where(is_newline[is_break])
    del is_gap, is_newline

    is_ink = (codes > _SPACE) & ~is_break
    is_written = _any_between(is_ink, is_break)
    is_filled = _any_between(is_ink & (codes != _QUOTE), is_break) if '"' in text else is_written
    last_filled = np.arange(1, len(breaks), dtype=np.int32)
    last_filled *= is_filled
    np.maximum.accumulate(last_filled, out=last_filled)
    firsts = row_edges[:-1]
    widths = last_filled[row_edges[1:] - 1] - firsts
    del last_filled
    if '"' in text:
        # A lone "" is how CSV writers mark a missing sample; a run of empty cells is a gap.
        widths[(np.diff(row_edges) == 1) & is_written[firsts]] = 1
    is_kept = widths > 0
    rows = firsts[is_kept], widths[is_kept], _where(is_kept)
    return Grid(text, delimiter, breaks, *rows, quoted_newlines, has_open_quote, noun)


def _codes(text: str) -> np.ndarray:
    """One byte a character. Unbreakable spaces become a blank that parts no cells."""
    for space in "\xa0\u2009\u202f\u3000":
        text = text.replace(space, "\v")
    return np.frombuffer(text.encode("ascii", "replace"), np.uint8)


def _where(mask: np.ndarray) -> np.ndarray:
    """np.flatnonzero in half the memory."""
    found, count = np.empty(np.count_nonzero(mask), np.int32), 0
    for start in range(0, len(mask), _BLOCK):
        block = np.flatnonzero(mask[start : start + _BLOCK])
        found[count : count + len(block)] = block + start
        count += len(block)
    return found


def _any_between(is_ink: np.ndarray, is_break: np.ndarray) -> np.ndarray:
    """For each cell whether it has ink: with blanks left out, ink then comes before its break."""
    marks = is_break[is_ink | is_break]
    return ~marks[:-1][marks[1:]]


def _inside_quotes(codes: np.ndarray, is_gap: np.ndarray) -> np.ndarray:
    """Which characters are quoted.

    An even run of quotes changes nothing. An odd run at the start of a cell opens or closes a
    quotation, and elsewhere it closes one or is an inch sign. So a character is quoted if the odd
    runs since the last of the second sort are odd in number.
    """
    is_seen = (codes != _SPACE) | is_gap
    is_quote = codes == _QUOTE
    is_after_gap = np.zeros(len(codes), bool)
    is_after_gap[is_seen] = np.roll(is_gap[is_seen], 1)
    starts = _where(is_quote[1:] & ~is_quote[:-1]) + 1
    stops = _where(is_quote[:-1] & ~is_quote[1:]) + 1
    starts = starts[(stops - starts) & 1 == 1]
    counts = np.arange(1, len(starts) + 1, dtype=np.int32)
    is_open = (counts - np.maximum.accumulate(counts * ~is_after_gap[starts])) & 1 == 1
    changes = np.zeros(len(codes), bool)
    changes[starts] = np.diff(is_open, prepend=False)
    return np.logical_xor.accumulate(changes)
