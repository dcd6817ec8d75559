"""Where a table starts: from a row that is surely its own, upwards until the header.

A row is left out only for a reason. One that may hold a sample stays in, to be refused by its line
if it is spoilt, and what could be either gets a warning.
"""

import bisect
import enum
import itertools
import re

from cirq_dct.signals.reading import cell_kinds, units
from cirq_dct.signals.reading.cell_kinds import FAULTS, Kind, is_whole, is_year
from cirq_dct.signals.reading.grid import SPACES
from cirq_dct.signals.reading.table_shape import HEAD, Row, Shape

_LONGEST_WALK = 20 * HEAD
_LONGEST_PREAMBLE = 200
_MAY_BE_A_NOTE = "is read as data, but may be a note. If so, start it with #."
_OPTION = "Say which it is with the header option (--header or --no-header)."


class _Role(enum.Enum):
    DATA = enum.auto()
    NOTE = enum.auto()  # An unusual label before numbers: a setting, a header or a sample.
    NAMES = enum.auto()
    PROSE = enum.auto()


def find_top(shape: Shape, header: bool | None) -> tuple[int, str]:
    """The table's first row, and a warning if it could be another."""
    top = anchor = _anchor(shape)
    doubt = ""
    if shape.lead_kind is Kind.TEXT:
        top, doubt = _below_labelled_notes(shape, anchor)
        if top != anchor:
            return top, ""
    notes: list[Row] = []
    names: Row | None = None
    is_adjacent = True
    for number in range(top - 1, -1, -1):
        if top - number > HEAD:
            break
        row = shape.row(number)
        role = _role(shape, row)
        if role is _Role.DATA and (is_adjacent or _is_solid(shape, row)):
            top, notes, names, is_adjacent = number, [], None, True
            if anchor - top > _LONGEST_WALK:
                raise ValueError(f"{shape.grid.place(top)} and thousands more hold no sample.")
        elif role is _Role.NOTE and is_adjacent:
            notes.append(row)
        else:
            if role is _Role.NAMES and is_adjacent:
                names = row
            is_adjacent = False
            if is_sure_header(shape, row):
                break
    if notes:
        kept, doubt = _notes_that_are_samples(shape, notes, names, header)
        top -= kept
    has_names = top > 0 and any(
        _role(shape, row := shape.row(number)) in (_Role.NAMES, _Role.NOTE)
        and row.cell(shape.values[-1])
        for number in range(max(top - 3, 0), top)
    )
    if header and not has_names and top + 1 < len(shape.grid):
        return top + 1, ""
    if header is not None:
        return top, ""
    doubts = (_doubt_of_header, _doubt_of_first_row, _doubt_of_other_table)
    return top, doubt or next(filter(None, (find(shape, top) for find in doubts)), "")


def is_sure_header(shape: Shape, row: Row) -> bool:
    """Whether a row of words starts with a usual name of a column, and spans the table."""
    is_words = all(row.kind(n) in (Kind.TEXT, Kind.EMPTY) for n in shape.values)
    is_spanning = row.width > shape.values[-1]
    return is_words and is_spanning and cell_kinds.names_a_column(row.opening)


def is_header_anywhere(shape: Shape, row: Row) -> bool:
    """Whether a copy of this row among the samples could not stand for a spoilt one."""
    is_words = row.kind(shape.lead) is Kind.TEXT and row.kind(shape.values[-1]) is Kind.TEXT
    is_unlike = shape.lead < shape.values[-1] and shape.lead_kind is not Kind.TEXT
    return is_sure_header(shape, row) or (is_words and is_unlike)


def _anchor(shape: Shape) -> int:
    """The first row that fits, unless a header follows that shows it to be of the preamble."""
    head = map(shape.row, range(min(HEAD, len(shape.grid))))
    anchor, fitting, is_named = None, 0, False
    for row in head:
        if fitting > _LONGEST_PREAMBLE:
            break
        if is_sure_header(shape, row):
            is_preamble = fitting <= 1 or shape.lead_kind is Kind.TEXT
            if anchor is not None and (is_named or not is_preamble):
                break
            if row.number < shape.model[-1].number:
                anchor, fitting, is_named = None, 0, True
        elif shape.fits(row) and not _is_unusual(shape, row):
            anchor, fitting = row.number if anchor is None else anchor, fitting + 1
    if anchor is not None:
        return anchor
    rows = (row for row in shape.model if shape.fits(row) and not _is_unusual(shape, row))
    known = next(rows, shape.model[0]).number
    if known <= HEAD:
        return known
    return bisect.bisect(range(known), False, HEAD, key=lambda n: shape.fits(shape.row(n)))


def _below_labelled_notes(shape: Shape, anchor: int) -> tuple[int, str]:
    """The top of a table with labels of text, below notes such as "Site,4" that fit it too.

    Nothing sets such notes apart for sure, so the signs are counted: two settle it.
    """
    start = _above_spoilt_rows(shape, anchor)
    above = shape.row(start - 1) if start else None
    if above and _role(shape, above) is _Role.NAMES and not above.is_setting:
        return anchor, ""
    are_settings = above is not None and above.is_setting and not shape.grid.is_apart(start)
    notes: list[Row] = []
    for row in map(
        shape.row, range(anchor, min(anchor + _LONGEST_PREAMBLE, shape.model[-1].number))
    ):
        if notes and shape.fits(row) and not _is_unusual(shape, row):
            top = _above_spoilt_rows(shape, row.number)
            last = shape.row(top - 1)
            is_headed = _role(shape, last) is _Role.NAMES and not last.is_setting
            is_new_series = shape.has_label_in_series(row) and not any(
                map(shape.has_label_in_series, notes)
            )
            if is_headed or shape.grid.is_apart(top) or (are_settings and is_new_series):
                signs = are_settings + is_new_series + _are_unlike_samples(shape, notes)
                signs += all(note.width < shape.width for note in notes)
                if is_headed:
                    signs += shape.grid.is_apart(last.number)
                    signs += 2 * any(map(cell_kinds.names_values, last.cells[1:]))
                if signs > 1:
                    return top, ""
                place = shape.grid.place(notes[0].number, notes[-1].number)
                doubt = f"{place}: what is read as data may be a note. If so, start it with #."
                return anchor, doubt * signs
        are_settings |= row.is_setting
        notes += [row] * shape.fits(row)
    return anchor, ""


def _are_unlike_samples(shape: Shape, notes: list[Row]) -> bool:
    """Whether they hold whole numbers, above a column that does not."""
    column = shape.values[-1]
    below = shape.cells_below(max(notes), column)
    return all(is_whole(row.cell(column)) for row in notes) and not all(map(is_whole, below))


def _above_spoilt_rows(shape: Shape, top: int) -> int:
    while top and not shape.grid.is_apart(top):
        row = shape.row(top - 1)
        if shape.fits(row) or _role(shape, row) is not _Role.DATA:
            break
        top -= 1
    return top


def _is_unusual(shape: Shape, row: Row) -> bool:
    """Whether a row that fits a table with labels of text may yet be a setting or a header."""
    return shape.lead_kind is Kind.TEXT and (row.is_setting or _is_numbered_header(shape, row))


def _is_numbered_header(shape: Shape, row: Row) -> bool:
    """Whether the numbers after a word name the columns: "month,2023", "name,1,2,3"."""
    names = [row.cell(column) for column in shape.values if column != shape.lead]
    label = row.cell(shape.lead)
    if not names or not all(map(is_whole, names)) or row.number > shape.model[0].number + 50:
        return False
    below = shape.cells_below(row, shape.values[-1])
    if not below:
        return False
    is_labelled = shape.lead_kind is Kind.TEXT
    if cell_kinds.names_labels(label) or (cell_kinds.names_a_column(label) and not is_labelled):
        return True
    if not all(map(is_year, names)) or any(map(is_year, below)) or shape.has_label_in_series(row):
        return False
    return len(set(names)) > 1 or not is_labelled or _are_unlike_samples(shape, [row])


def _is_solid(shape: Shape, row: Row) -> bool:
    """Whether a row is the table's even with a line of words between them."""
    is_led = shape.has_usual_lead(row) or row.kind(shape.lead) is Kind.MARK
    return is_led and row.width == shape.width and shape.lead_kind is not Kind.TEXT


def _role(shape: Shape, row: Row) -> _Role:
    above = shape.row(row.number - 1) if row.number else None
    if _is_row_of_dashes(shape, row, above):
        return _Role.NAMES
    is_sentence = any(found in (Kind.TEXT, Kind.STAMP) for found in shape.beside_lead(row))
    if shape.grid.delimiter == SPACES and row.width != shape.width and shape.width > 1:
        is_sentence |= (
            not {Kind.NUMBER, *FAULTS} & set(row.kinds) or row.kinds.count(Kind.TEXT) > shape.width
        )
        is_named = above is not None and is_sure_header(shape, above)
        # "New York 5" is a row, whose label has a word too many.
        is_row = shape.lead_kind is Kind.TEXT and row.kinds[-1] is Kind.NUMBER
        is_sentence &= not is_row or row.is_setting or shape.grid.is_apart(row.number + 1)
        if is_row and not is_sentence:
            return _Role.DATA
        if is_sentence and not (is_named and shape.has_usual_lead(row)):
            return _Role.NAMES
    if any(row.cells[: shape.lead]) and row.kind(shape.lead) is not Kind.TEXT:
        # A label where most rows have none: a group's name, or a note beside the table.
        has_value = any(row.kind(n) in (*FAULTS, *cell_kinds.VALUES) for n in shape.values)
        return (_Role.NOTE if row.is_setting else _Role.DATA) if has_value else _Role.PROSE
    if not row.cell(shape.lead):
        return _role_without_lead(shape, row, above)
    if shape.lead_kind is Kind.NUMBER:
        return _role_among_numbers(shape, row, above)
    return _role_among_labels(shape, row, above)


def _is_row_of_dashes(shape: Shape, row: Row, above: Row | None) -> bool:
    """A row of units, in which a dash means none. A clock is never missing, so it is no sample."""
    is_below_names = above is not None and above.kind(shape.values[-1]) is Kind.TEXT
    is_dashed = units.alone(row.cell(shape.lead)) == "" and any(row.cells)
    return is_below_names and is_dashed and all(units.alone(cell) is not None for cell in row.cells)


def _role_without_lead(shape: Shape, row: Row, above: Row | None) -> _Role:
    rest = shape.beside_lead(row)
    if Kind.TEXT in rest or Kind.STAMP in rest:
        return _Role.NAMES
    if Kind.NUMBER not in rest:
        is_missing = not any(row.cells) or any(found in FAULTS for found in rest)
        is_named = above is not None and is_sure_header(shape, above)
        return _Role.DATA if is_missing or is_named else _Role.PROSE
    if above and above.cell(shape.lead) and above.kind(shape.values[-1]) is Kind.TEXT:
        return _Role.DATA
    # pandas and R leave the cell above their index empty, and columns may have numbers as names.
    names = row.cells[shape.lead + 1 :]
    first_label = shape.row(row.number + 1).cell(shape.lead)
    is_counted = names == [str(n) for n in range(len(names))] or all(map(is_year, names))
    is_labelled = shape.lead_kind is not Kind.NUMBER and all(map(is_whole, names))
    is_header = first_label and (is_counted or is_labelled or first_label == "0")
    return _Role.NAMES if is_header else _Role.DATA


def _role_among_numbers(shape: Shape, row: Row, above: Row | None) -> _Role:
    lead, rest = row.kind(shape.lead), shape.beside_lead(row)
    is_named = above is not None and is_sure_header(shape, above)
    if shape.is_value(row, shape.lead):
        is_odd = row.width != shape.width
        is_sentence = shape.grid.delimiter == SPACES and row.kinds[1:2] == [Kind.TEXT]
        is_aside = row.width == 1 and shape.grid.is_apart(row.number + 1)
        return _Role.PROSE if is_odd and (is_sentence or is_aside) and not is_named else _Role.DATA
    if Kind.TEXT in rest:
        return _Role.NAMES
    if rest and row.width == 1 and not is_named:
        return _Role.PROSE
    if lead in FAULTS or (lead is Kind.STAMP and is_named):
        return _Role.DATA
    if lead is Kind.QUANTITY:
        # A title says "8 kHz" or "2024 data".
        is_title = re.fullmatch(r".*(Hz|bit|/s)|\d+ \w{3,}", row.cell(shape.lead)[:100])
        is_title = None if is_named or Kind.NUMBER in rest else is_title
        return _Role.NAMES if is_title else _Role.DATA
    if Kind.NUMBER in rest:
        return _Role.NOTE
    is_repeated = not rest and _recurs(shape, row)
    return _Role.DATA if is_repeated else _Role.NAMES if row.cell(shape.values[-1]) else _Role.PROSE


def _recurs(shape: Shape, row: Row) -> bool:
    """Whether a word below a name also stands among the samples, and so for a faulty one."""
    if row.number == 0 or not is_sure_header(shape, shape.row(row.number - 1)):
        return False
    below = range(row.number + 1, min(row.number + 100, len(shape.grid)))
    return any(shape.row(number).cells == row.cells for number in below)


def _role_among_labels(shape: Shape, row: Row, above: Row | None) -> _Role:
    label, rest = row.cell(shape.lead), shape.beside_lead(row)
    is_name = cell_kinds.names_a_column(label)
    is_named = above is not None and above.kind(shape.values[-1]) is Kind.TEXT
    if Kind.NUMBER in rest and Kind.TEXT not in rest:
        is_usual = shape.has_usual_lead(row) or row.kind(shape.lead) in FAULTS
        return _Role.DATA if is_usual and not _is_unusual(shape, row) else _Role.NOTE
    if not is_named and (Kind.STAMP in rest or not shape.grid.is_split(row.number)):
        return _Role.PROSE
    if shape.has_label_in_series(row) and not is_name:
        value = row.cell(shape.values[-1])
        is_header = rest.count(Kind.TEXT) > 1 or cell_kinds.names_values(value) or len(value) == 1
        if is_named or not is_header or shape.lead_kind is not Kind.TEXT:
            return _Role.DATA
    is_free = shape.lead_kind is Kind.TEXT and not is_name and not row.is_setting
    if all(found is Kind.EMPTY for found in rest):
        # Below two rows of names, pandas gives the index's name a row of its own.
        is_index_name = row.number > 1 and above is not None and not above.cell(shape.lead)
        return _Role.DATA if is_free and is_named and not is_index_name else _Role.PROSE
    if is_free and Kind.TEXT not in rest and Kind.STAMP not in rest:
        return _Role.DATA
    is_units = all(units.alone(row.cell(column)) is not None for column in shape.values)
    if is_free and above and is_sure_header(shape, above) and not is_units:
        is_header_too = any(cell_kinds.names_values(row.cell(n)) for n in shape.values)
        is_alike = Kind.NUMBER in rest or len(rest) == 1
        return _Role.DATA if is_alike and not is_header_too else _Role.NAMES
    return _Role.NAMES


def _notes_that_are_samples(
    shape: Shape, notes: list[Row], names: Row | None, header: bool | None
) -> tuple[int, str]:
    """How many of the notes, counted up from the table, are its rows; and a warning."""
    nearest = notes[0]
    is_sure = names is not None and is_sure_header(shape, names)
    is_headed = names is not None and not cell_kinds.names_a_setting(names.opening)
    if shape.lead_kind is Kind.TEXT and is_headed and (is_sure or len(notes) == 1):
        return len(notes), ""
    if header is not False and not is_sure and _is_numbered_header(shape, nearest):
        return 0, ""
    is_setting = any(cell_kinds.names_a_setting(row.opening) for row in notes)
    is_unlike = _are_unlike_samples(shape, [nearest])
    is_aside = shape.grid.is_apart(nearest.number + 1) or nearest.width != shape.width
    if is_setting and shape.lead_kind is Kind.TEXT:
        # Among labels of any kind, "gain" may be just another.
        is_in_series = shape.has_label_in_series(shape.row(nearest.number + 1))
        if not (is_aside or is_unlike or is_in_series or names or header):
            return len(notes), f"{_shown(shape, notes[-1])} {_MAY_BE_A_NOTE}"
    if header is False and not is_setting:
        is_labelled = shape.lead_kind is not Kind.NUMBER
        return len(notes) if is_labelled or is_headed else 0, ""
    if is_setting:
        return 0, ""
    if is_sure:
        return len(notes), ""
    if is_aside or (len(notes) > 1 and not is_headed):
        return 0, ""
    is_kept = is_headed or (shape.lead_kind is not Kind.NUMBER and not is_unlike and not header)
    if not is_kept and (is_unlike or len(shape.values) > 2):
        return 0, ""
    reading = "read as data, but may be a note or a header" if is_kept else "not read as data"
    advice = _OPTION if is_kept else "If it holds a sample, correct its first cell."
    return len(notes) * is_kept, f"{_shown(shape, notes[-1])} is {reading}. {advice}"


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
            f"{_shown(shape, last)} is read as part of the header, but may stand for a missing "
            "sample. If it is a header, say so with the header option (--header)."
        )
    return ""


def _doubt_of_first_row(shape: Shape, top: int) -> str:
    """A warning if a table without a header starts with what could be one, or a note."""
    first, above = shape.row(top), shape.row(max(top - 1, 0))
    is_below_words = top > 0 and above.kind(shape.values[-1]) is Kind.TEXT and not above.is_setting
    if is_below_words or first.number >= shape.model[-1].number or first.width < 2:
        return ""
    is_labelled = shape.lead_kind is Kind.TEXT and not shape.has_label_in_series(first)
    is_below_setting = top > 0 and above.is_setting and not shape.grid.is_apart(top)
    if is_labelled and is_below_setting and above.width == first.width:
        return f"{_shown(shape, first)} {_MAY_BE_A_NOTE}"
    are_years = all(is_year(first.cell(column)) for column in shape.values)
    are_years &= not any(map(is_year, shape.cells_below(first, shape.values[-1])))
    is_odd = is_labelled and shape.has_label_in_series(shape.row(top + 1))
    if (are_years and (is_labelled or len(shape.values) > 1)) or (
        is_odd and _are_unlike_samples(shape, [first])
    ):
        return f"{_shown(shape, first)} is read as data, but looks like a header. {_OPTION}"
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
        f"{_shown(shape, first)} is read as data, but looks like the header that pandas gives "
        f"unnamed columns. {_OPTION}"
    )


def _shown(shape: Shape, row: Row) -> str:
    cells = ", ".join(cell[:30] for cell in row.cells[:3]) + ", ..." * (row.width > 3)
    return f"{shape.grid.place(row.number)} ({cells})"
