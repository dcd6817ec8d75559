"""Telling notes such as "Logger,7" from the rows of a table, which may look just the same."""

from cirq_dct.signals.reading.tables import cell_kinds
from cirq_dct.signals.reading.tables.cell_kinds import Kind, is_whole
from cirq_dct.signals.reading.tables.doubts import (
    HEADER_OPTION,
    MAY_BE_A_NOTE,
    doubt_of_numbered_header,
    shown,
)
from cirq_dct.signals.reading.tables.row_roles import (
    Role,
    are_unlike_samples,
    is_numbered_header,
    is_sure_header,
    is_unusual,
    role_of,
)
from cirq_dct.signals.reading.tables.shape import Row, Shape

LONGEST_NOTES = 200


def notes_that_are_samples(
    shape: Shape, notes: list[Row], names: Row | None, header: bool | None
) -> tuple[int, str]:
    """How many of the notes, counted up from the table, are its rows; and a warning."""
    nearest = notes[0]
    is_sure = names is not None and is_sure_header(shape, names)
    is_headed = names is not None and not names.names_a_setting
    # A note has one value, so names over several cannot be one.
    is_wide = names is not None and names.width >= shape.width > 2 and nearest.width == shape.width
    if shape.lead_kind is Kind.TEXT and is_headed and (is_sure or is_wide):
        return len(notes), ""
    if header is not False and not is_sure and is_numbered_header(shape, nearest):
        return 0, "" if header else doubt_of_numbered_header(shape, nearest)
    is_setting = any(row.names_a_setting for row in notes)
    is_unlike = are_unlike_samples(shape, [nearest])
    is_aside = shape.grid.is_apart(nearest.number + 1) or nearest.width != shape.width
    if is_setting and shape.lead_kind is Kind.TEXT:
        # Among labels of any kind, "gain" may be just another.
        is_in_series = shape.has_label_in_series(shape.row(nearest.number + 1))
        are_several = sum(row.is_setting for row in notes) > 1 or (names and not is_headed)
        if not (is_aside or is_unlike or is_in_series or are_several or header):
            return len(notes), f"{shown(shape, notes[-1])} {MAY_BE_A_NOTE}"
    if header is False and not is_setting:
        is_labelled = shape.lead_kind is not Kind.NUMBER
        return len(notes) if is_labelled or is_headed else 0, ""
    if is_setting:
        return 0, ""
    if is_sure:
        return len(notes), ""
    if is_aside or (len(notes) > 1 and not is_headed):
        return 0, ""
    # Above times in figures, "sensor,7" is more likely a note. "Mrz,7" above "Apr,9" is not.
    is_timed = shape.lead_kind is Kind.STAMP and shape.model[-1].opening[:1].isdecimal()
    is_note = is_unlike or header or (is_timed and is_whole(nearest.cells[-1]))
    is_kept = is_headed or (shape.lead_kind is not Kind.NUMBER and not is_note)
    if not is_kept and (is_unlike or len(shape.values) > 2):
        return 0, ""
    reading = "read as data, but may be a note or a header" if is_kept else "not read as data"
    advice = HEADER_OPTION if is_kept else "If it holds a sample, correct its first cell."
    return len(notes) * is_kept, f"{shown(shape, notes[-1])} is {reading}. {advice}"


def below_labelled_notes(shape: Shape, anchor: int) -> tuple[int, str]:
    """The top of a table with labels of text, below notes such as "Site,4" that fit it too.

    Nothing sets such notes apart for sure, so the signs are counted: two settle it.
    """
    start = _above_spoilt_rows(shape, anchor)
    above = shape.row(start - 1) if start else None
    if above and role_of(shape, above) is Role.NAMES and not above.is_setting:
        return anchor, ""
    are_settings = above is not None and above.is_setting and not shape.grid.is_apart(start)
    notes: list[Row] = []
    for row in map(shape.row, range(anchor, min(anchor + LONGEST_NOTES, shape.model[-1].number))):
        if notes and shape.fits(row) and not is_unusual(shape, row):
            top = _above_spoilt_rows(shape, row.number)
            signs = _signs_of_notes(shape, notes, are_settings, top, row)
            if signs is not None:
                place = shape.grid.place(notes[0].number, notes[-1].number)
                doubt = f"{place}: what is read as data may be a note. If so, start it with #."
                return (top, "") if signs > 1 else (anchor, doubt * signs)
        are_settings |= row.is_setting
        notes += [row] * shape.fits(row)
    return anchor, ""


def _signs_of_notes(
    shape: Shape, notes: list[Row], are_settings: bool, top: int, first: Row
) -> int | None:
    """How many signs say that the table starts at `top`, or None if nothing changes there.

    `first` is the first row from there on that fits the table.
    """
    last, column = shape.row(top - 1), shape.values[-1]
    is_headed = role_of(shape, last) is Role.NAMES and not last.is_setting
    is_apart = shape.grid.is_apart(top)
    is_new_series = shape.has_label_in_series(first) and not any(
        map(shape.has_label_in_series, notes)
    )
    is_unlike = are_unlike_samples(shape, notes)
    if not (is_headed or is_apart or (are_settings and is_new_series)):
        # "blank,0" and "control,1" may well lead S1 and S2, so this is never sure.
        return 1 if is_new_series and is_unlike and len(notes) > 1 else None
    signs = are_settings + is_new_series + is_unlike
    signs += all(note.width < shape.width for note in notes)
    signs += first.kind(column) is Kind.QUANTITY and all(
        note.kind(column) is Kind.NUMBER for note in notes
    )
    if is_headed:
        signs += shape.grid.is_apart(last.number)
        return signs + 2 * any(map(cell_kinds.names_values, last.cells[1:]))
    # A gap near the top, in a table that has no other, deserves at least a warning.
    below = [row for row in shape.model if row.number > top]
    is_only_gap = is_apart and not any(shape.grid.is_apart(row.number) for row in below)
    return max(signs, int(is_only_gap and len(notes) <= len(below)))


def _above_spoilt_rows(shape: Shape, top: int) -> int:
    while top and not shape.grid.is_apart(top):
        row = shape.row(top - 1)
        if shape.fits(row) or role_of(shape, row) is not Role.DATA:
            break
        top -= 1
    return top
