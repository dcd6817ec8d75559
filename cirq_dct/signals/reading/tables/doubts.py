"""Warnings for a table that could be read in another way."""

import itertools
import re

import numpy as np

from cirq_dct.signals.reading import units
from cirq_dct.signals.reading.tables import cell_kinds
from cirq_dct.signals.reading.tables.cell_kinds import Kind, is_year
from cirq_dct.signals.reading.tables.row_roles import are_unlike_samples, is_count
from cirq_dct.signals.reading.tables.shape import HEAD, Row, Shape

HEADER_OPTION = "Say which it is with the header option (--header or --no-header)."
MAY_BE_A_NOTE = "is read as data, but may be a note. If so, start it with #."
# In a shorter signal, the first sample may well equal the number of the others.
_FEWEST_COUNTED = 8
_ROWS_FOR_LABELS = 200


def doubt_of_top(shape: Shape, top: int) -> str:
    """A warning if the table could start elsewhere than at this row, else ""."""
    doubts = (
        _doubt_of_header,
        _doubt_of_title,
        _doubt_of_first_row,
        _doubt_of_count,
        _doubt_of_other_table,
    )
    return next(filter(None, (find(shape, top) for find in doubts)), "")


def _doubt_of_header(shape: Shape, top: int) -> str:
    """A warning if the last row of a header of several could be a spoilt sample."""
    if top < 2 or len(shape.values) > 1 or shape.lead_kind is Kind.STAMP:
        return ""
    names, last = shape.row(top - 2), shape.row(top - 1)
    cell = last.cell(shape.values[0])
    is_known = units.alone(cell) is not None or any(map(cell_kinds.names_a_column, last.cells))
    if shape.lead_kind is Kind.NUMBER:
        is_below_names = cell_kinds.names_values(names.cell(shape.lead))
    else:
        is_below_names = set(names.kinds) == set(last.kinds) == {Kind.TEXT} and not names.is_setting
        is_below_names &= names.width == last.width == shape.width
    is_apart = shape.grid.is_apart(top - 1)
    if last.cells == ["-"] or (is_below_names and not (is_known or last.is_setting or is_apart)):
        return (
            f"{shown(shape, last)} is read as part of the header, but may stand for a missing "
            "sample. If it is a header, say so with the header option (--header)."
        )
    return ""


def _doubt_of_title(shape: Shape, top: int) -> str:
    """A warning if a title such as "50 Hz" has as many digits as the sample right below it."""
    if not top or shape.width > 1 or shape.grid.is_apart(top):
        return ""
    title, first = shape.row(top - 1), shape.row(top)
    digits = [re.match(r"[-+]?(\d*)", row.opening) for row in (title, first)]
    is_alike = len({len(found[1]) for found in digits if found}) == 1
    if title.kinds == [Kind.QUANTITY] and cell_kinds.unit_of(title.opening) == "Hz" and is_alike:
        return f"{shown(shape, title)} is read as a title. If it is a sample, remove its unit."
    return ""


def _doubt_of_first_row(shape: Shape, top: int) -> str:
    """A warning if a table without a header starts with what could be one, or a note."""
    first, above = shape.row(top), shape.row(max(top - 1, 0))
    is_below_words = top > 0 and above.kind(shape.values[-1]) is Kind.TEXT and not above.is_setting
    if is_below_words or first.number >= shape.model[-1].number or first.width < 2:
        return ""
    is_labelled = shape.lead_kind is Kind.TEXT and not shape.has_label_in_series(first)
    is_below_setting = top > 0 and above.is_setting and not shape.grid.is_apart(top)
    if is_labelled and is_below_setting and above.width == first.width == 2:
        return f"{shown(shape, first)} {MAY_BE_A_NOTE} The line above is taken for one."
    are_years = all(is_year(first.cell(column)) for column in shape.values)
    are_years &= not any(map(is_year, shape.cells_below(first, shape.values[-1])))
    is_odd = is_labelled and shape.has_label_in_series(shape.row(top + 1))
    if (are_years and (is_labelled or len(shape.values) > 1)) or (
        is_odd and are_unlike_samples(shape, [first])
    ):
        return f"{shown(shape, first)} is read as data, but looks like a header. {HEADER_OPTION}"
    return ""


def _doubt_of_count(shape: Shape, top: int) -> str:
    first = shape.row(top)
    is_long = len(shape.grid) - top > _FEWEST_COUNTED
    if is_long and is_count(shape, first) and are_unlike_samples(shape, [first]):
        return f"{shown(shape, first)} is read as data, but may count the samples. {HEADER_OPTION}"
    return ""


def _doubt_of_other_table(shape: Shape, top: int) -> str:
    rows = (shape.row(number) for number in range(min(top, HEAD)))
    for is_numeric, group in itertools.groupby(rows, lambda row: set(row.kinds) == {Kind.NUMBER}):
        if is_numeric and len(run := list(group)) > 2:
            place = shape.grid.place(run[0].number, run[-1].number)
            return f"{place} hold another table, which is not read. To read it, cut it out."
    return ""


def doubt_of_pandas_header(shape: Shape, top: int) -> str:
    """A warning if pandas could have written the table below its header 0, 1, ..., else ""."""
    first, rest = shape.row(top), [row for row in shape.model if top < row.number < HEAD]
    places = range(len(first.cells))
    if not rest or first.cells != list(map(str, places)):
        return ""
    if len(places) > 1 and all(row.cells[0] == str(row.number - top) for row in rest):
        return ""  # The first column counts the rows, from this one on.
    for column in places:
        cells = (row.cell(column) for row in rest if row.kind(column) is Kind.NUMBER)
        if len({cell.lstrip("-").isdecimal() for cell in cells}) > 1:
            return ""  # Among fractions, pandas writes 2.0 and never 2.
    return (
        f"{shown(shape, first)} is read as data, but looks like the header that pandas gives "
        f"unnamed columns. {HEADER_OPTION}"
    )


def doubt_of_numbered_header(shape: Shape, row: Row) -> str:
    """A warning for a header that could be a sample: "Product,12", but not "month,2023"."""
    if shape.lead_kind is not Kind.TEXT or len(shape.values) > 1:
        return ""
    is_named = cell_kinds.names_labels(row.opening)
    if is_year(row.cell(shape.values[0])) and (is_named or are_unlike_samples(shape, [row])):
        return ""
    return f"{shown(shape, row)} is read as a header, but may be a sample. {HEADER_OPTION}"


def doubt_of_body(shape: Shape, body: range) -> str:
    """A warning if the rows may be of several signals, else ""."""
    return _doubt_of_blocks(shape, body) or _doubt_of_labels(shape, body) if len(body) > 2 else ""


def _doubt_of_blocks(shape: Shape, body: range) -> str:
    """gnuplot parts its curves by two blank lines, and each has the same first column."""
    grid, start = shape.grid, shape.row(body.start).opening
    if len(shape.values) < 2 or shape.row(body[1]).opening == start:
        return ""
    below_gaps = np.flatnonzero(np.diff(grid.records[body.start : body.stop]) > 2)[:1] + body[1]
    for row in map(shape.row, below_gaps.tolist()):
        if row.opening == start and row.number + 1 in body and not grid.is_apart(row.number + 1):
            return (
                f"{shown(shape, row)} starts over after a gap, but is read as part of the same "
                "table. To read one block, take a window (--window)."
            )
    return ""


def _doubt_of_labels(shape: Shape, body: range) -> str:
    """A serial log may print "temp: 21" and "hum: 40" in turn."""
    if len(shape.values) > 1 or not shape.values[0]:
        return ""
    rows = map(shape.row, body[:_ROWS_FOR_LABELS])
    labels = [" ".join(row.cells[: shape.values[-1]]).rpartition("-> ")[2] for row in rows]
    distinct = list(dict.fromkeys(labels))
    are_keys = all(label.endswith((":", "=")) and label[0].isalpha() for label in distinct)
    if are_keys and 1 < len(distinct) < len(labels):
        return (
            f"Lines labelled {distinct[0]!r:.40} and {distinct[1]!r:.40} are read as one signal. "
            "If they are not, keep the lines of one."
        )
    return ""


def shown(shape: Shape, row: Row) -> str:
    cells = ", ".join(cell[:30] for cell in row.cells[:3]) + ", ..." * (row.width > 3)
    return f"{shape.grid.place(row.number)} ({cells})"
