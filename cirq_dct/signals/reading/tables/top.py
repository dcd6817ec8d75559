"""Where a table starts: from a row that is surely its own, upwards until the header.

A row is left out only for a reason. One that may hold a sample stays in, to be refused by its line
if it is spoilt, and what could be either gets a warning.
"""

import bisect
import re

from cirq_dct.signals.reading.tables.cell_kinds import Kind, names_a_setting
from cirq_dct.signals.reading.tables.doubts import doubt_of_top, shown
from cirq_dct.signals.reading.tables.notes import (
    LONGEST_NOTES,
    below_labelled_notes,
    notes_that_are_samples,
)
from cirq_dct.signals.reading.tables.row_roles import (
    Role,
    is_sure_header,
    is_unusual,
    role_of,
)
from cirq_dct.signals.reading.tables.shape import HEAD, Row, Shape

_LONGEST_WALK = 20 * HEAD


def find_top(shape: Shape, header: bool | None) -> tuple[int, str]:
    """The table's first row, and a warning if it could be another."""
    top = anchor = _anchor(shape)
    doubt = ""
    if shape.lead_kind is Kind.TEXT:
        top, doubt = below_labelled_notes(shape, anchor)
        if top != anchor:
            return top, ""
    notes: list[Row] = []
    names: Row | None = None
    is_adjacent = True
    for number in range(top - 1, -1, -1):
        if top - number > HEAD:
            break
        row = shape.row(number)
        role = role_of(shape, row)
        if role is Role.DATA and (is_adjacent or _is_solid(shape, row)):
            top, notes, names, is_adjacent = number, [], None, True
            if anchor - top > _LONGEST_WALK:
                raise ValueError(f"{shape.grid.place(top)} and thousands more hold no sample.")
        elif role is Role.NOTE and is_adjacent:
            notes.append(row)
        else:
            if role is Role.NAMES and is_adjacent:
                names = row
            is_adjacent = False
            if is_sure_header(shape, row):
                break
    if notes:
        kept, doubt = notes_that_are_samples(shape, notes, names, header)
        top -= kept
    if header is not False and _is_value_of_setting(shape, top):
        advice = "If it is a sample, remove the gap below it."
        return top + 1, f"{shown(shape, shape.row(top))} is read as a setting's value. {advice}"
    has_names = top > 0 and any(
        role_of(shape, row := shape.row(number)) in (Role.NAMES, Role.NOTE)
        and row.cell(shape.values[-1])
        for number in range(max(top - 3, 0), top)
    )
    if header and not has_names and top + 1 < len(shape.grid):
        return top + 1, ""
    if header is not None:
        return top, ""
    return top, doubt or doubt_of_top(shape, top)


def _anchor(shape: Shape) -> int:
    """The first row that fits, unless a header follows that shows it to be of the preamble."""
    head = map(shape.row, range(min(HEAD, len(shape.grid))))
    anchor, fitting, is_named = None, 0, False
    for row in head:
        if fitting > LONGEST_NOTES:
            break
        if is_sure_header(shape, row):
            is_preamble = fitting <= 1 or shape.lead_kind is Kind.TEXT
            if anchor is not None and (is_named or not is_preamble):
                break
            if row.number < shape.model[-1].number:
                anchor, fitting, is_named = None, 0, True
        elif shape.fits(row) and not is_unusual(shape, row):
            anchor, fitting = row.number if anchor is None else anchor, fitting + 1
    if anchor is not None:
        return anchor
    rows = (row for row in shape.model if shape.fits(row) and not is_unusual(shape, row))
    known = next(rows, shape.model[0]).number
    if known <= HEAD:
        return known
    return bisect.bisect(range(known), False, HEAD, key=lambda n: shape.fits(shape.row(n)))


def _is_value_of_setting(shape: Shape, top: int) -> bool:
    """Whether the row is like the 1000 below "Sample rate", with a gap before the samples."""
    grid = shape.grid
    if not 0 < top < len(grid) - 2 or shape.lead_kind is not Kind.NUMBER:
        return False
    gaps = [grid.is_apart(row) for row in range(top, top + 3)]
    name = shape.row(top - 1)
    is_bare = set(name.kinds) == {Kind.TEXT} and not re.search(r"\d|[:=].", name.opening)
    return gaps == [False, True, False] and is_bare and names_a_setting(name.opening.rstrip(":= "))


def _is_solid(shape: Shape, row: Row) -> bool:
    """Whether a row is the table's even with a line of words between them."""
    is_led = shape.has_usual_lead(row) or row.kind(shape.lead) is Kind.MARK
    return is_led and row.width == shape.width and shape.lead_kind is not Kind.TEXT
