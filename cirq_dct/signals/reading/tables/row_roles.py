"""What a row above a table's samples is, judged against the shape of the table."""

import enum
import re

from cirq_dct.signals.reading import units
from cirq_dct.signals.reading.tables import cell_kinds
from cirq_dct.signals.reading.tables.cell_kinds import FAULTS, Kind, is_whole, is_year
from cirq_dct.signals.reading.tables.grid import SPACES
from cirq_dct.signals.reading.tables.shape import Row, Shape


class Role(enum.Enum):
    DATA = enum.auto()
    NOTE = enum.auto()  # An unusual label before numbers: a setting, a header or a sample.
    NAMES = enum.auto()
    PROSE = enum.auto()


def role_of(shape: Shape, row: Row) -> Role:
    above = shape.row(row.number - 1) if row.number else None
    if _is_row_of_dashes(shape, row, above):
        return Role.NAMES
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
            return Role.DATA
        if is_sentence and not (is_named and shape.has_usual_lead(row)):
            return Role.NAMES
    if any(row.cells[: shape.lead]) and row.kind(shape.lead) is not Kind.TEXT:
        # A label where most rows have none: a group's name, or a note beside the table.
        has_value = any(row.kind(n) in (*FAULTS, *cell_kinds.VALUES) for n in shape.values)
        return (Role.NOTE if row.is_setting else Role.DATA) if has_value else Role.PROSE
    if not row.cell(shape.lead):
        return _role_without_lead(shape, row, above)
    if shape.lead_kind is Kind.NUMBER:
        return _role_among_numbers(shape, row, above)
    return _role_among_labels(shape, row, above)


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


def is_unusual(shape: Shape, row: Row) -> bool:
    """Whether a row that fits a table with labels of text may yet be a setting or a header."""
    if shape.lead_kind is not Kind.TEXT:
        return False
    # "Period,0.5,s" above rows of two cells.
    is_timing = row.width > shape.width and units.is_time(row.cells[-1])
    return row.is_setting or is_timing or is_numbered_header(shape, row)


def is_numbered_header(shape: Shape, row: Row) -> bool:
    """Whether the numbers after a word name the columns: "month,2023", "name,1,2,3"."""
    names = [row.cell(column) for column in shape.values if column != shape.lead]
    label = row.cell(shape.lead)
    if not names or not all(map(is_whole, names)) or row.number > shape.model[0].number + 50:
        return False
    below = shape.cells_below(row, shape.values[-1])
    if not below:
        return False
    is_labelled = shape.lead_kind is Kind.TEXT
    if is_labelled and not all(map(is_year, names)) and _is_below_names(shape, row):
        return False
    if cell_kinds.names_labels(label) or (cell_kinds.names_a_column(label) and not is_labelled):
        return True
    if not all(map(is_year, names)) or any(map(is_year, below)) or shape.has_label_in_series(row):
        return False
    if len(set(names)) > 1 or not is_labelled or are_unlike_samples(shape, [row]):
        return True
    # Among whole numbers, a year stands out by its length, unless it is round like an amount.
    is_far = all(len(cell.lstrip("+-")) not in (3, 4, 5) for cell in below)
    return is_far and len(below) > 1 and not names[0].endswith("00")


def _is_below_names(shape: Shape, row: Row) -> bool:
    above = shape.row(max(row.number - 1, 0))
    is_words = set(above.kinds) == {Kind.TEXT} and above.width == shape.width
    return is_words and not (above.is_setting or shape.grid.is_apart(row.number))


def are_unlike_samples(shape: Shape, notes: list[Row]) -> bool:
    """Whether they hold whole numbers, above a column that does not."""
    column = shape.values[-1]
    below = shape.cells_below(max(notes), column)
    return all(is_whole(row.cell(column)) for row in notes) and not all(map(is_whole, below))


def is_count(shape: Shape, row: Row) -> bool:
    """Whether the row is the number of rows below it, as Fortran programs write it first."""
    below = len(shape.grid) - row.number - 1
    return below > 1 and row.cells == [str(below)]


def _is_row_of_dashes(shape: Shape, row: Row, above: Row | None) -> bool:
    """A row of units, in which a dash means none. A clock is never missing, so it is no sample."""
    is_below_names = above is not None and above.kind(shape.values[-1]) is Kind.TEXT
    is_dashed = units.alone(row.cell(shape.lead)) == "" and any(row.cells)
    return is_below_names and is_dashed and all(units.alone(cell) is not None for cell in row.cells)


def _role_without_lead(shape: Shape, row: Row, above: Row | None) -> Role:
    rest = shape.beside_lead(row)
    if Kind.TEXT in rest or Kind.STAMP in rest:
        return Role.NAMES
    if Kind.NUMBER not in rest:
        is_missing = not any(row.cells) or any(found in FAULTS for found in rest)
        is_named = above is not None and is_sure_header(shape, above)
        return Role.DATA if is_missing or is_named else Role.PROSE
    if above and above.cell(shape.lead) and above.kind(shape.values[-1]) is Kind.TEXT:
        return Role.DATA
    # pandas and R leave the cell above their index empty, and columns may have numbers as names.
    names = row.cells[shape.lead + 1 :]
    first_label = shape.row(row.number + 1).cell(shape.lead)
    is_counted = names == [str(n) for n in range(len(names))] or all(map(is_year, names))
    is_labelled = shape.lead_kind is not Kind.NUMBER and all(map(is_whole, names))
    is_header = first_label and (is_counted or is_labelled or first_label == "0")
    return Role.NAMES if is_header else Role.DATA


def _role_among_numbers(shape: Shape, row: Row, above: Row | None) -> Role:
    lead, rest = row.kind(shape.lead), shape.beside_lead(row)
    is_named = above is not None and is_sure_header(shape, above)
    if shape.is_value(row, shape.lead):
        is_odd = row.width != shape.width
        is_sentence = shape.grid.delimiter == SPACES and row.kinds[1:2] == [Kind.TEXT]
        is_aside = row.width == 1 and (shape.grid.is_apart(row.number + 1) or is_count(shape, row))
        return Role.PROSE if is_odd and (is_sentence or is_aside) and not is_named else Role.DATA
    if Kind.TEXT in rest:
        return Role.NAMES
    if rest and row.width == 1 and not is_named:
        return Role.PROSE
    if lead in FAULTS or (lead is Kind.STAMP and is_named):
        return Role.DATA
    if lead is Kind.QUANTITY:
        # A title says "8 kHz", "2024 data" or "2theta".
        title = r".*(Hz|bit|/s)|\d+ \w{3,}|\d[^\W\d]{5,}"
        is_title = re.fullmatch(title, row.cell(shape.lead)[:100])
        is_title = None if is_named or Kind.NUMBER in rest else is_title
        return Role.NAMES if is_title else Role.DATA
    if Kind.NUMBER in rest:
        return Role.DATA if _is_label_among_doses(shape, row) else Role.NOTE
    is_repeated = not rest and _recurs(shape, row)
    return Role.DATA if is_repeated else Role.NAMES if row.cell(shape.values[-1]) else Role.PROSE


def _is_label_among_doses(shape: Shape, row: Row) -> bool:
    """Whether the row is like "control,1.5" above "10 mg,2.5"."""
    unit = cell_kinds.unit_of(shape.model[-1].cell(shape.lead))
    if not unit or units.is_time(unit) or shape.grid.is_apart(row.number + 1):
        return False
    is_note = row.is_setting or cell_kinds.names_a_column(row.opening)
    return not (is_note or is_numbered_header(shape, row) or are_unlike_samples(shape, [row]))


def _recurs(shape: Shape, row: Row) -> bool:
    """Whether a word below a name also stands among the samples, and so for a faulty one."""
    if row.number == 0 or not is_sure_header(shape, shape.row(row.number - 1)):
        return False
    below = range(row.number + 1, min(row.number + 100, len(shape.grid)))
    return any(shape.row(number).cells == row.cells for number in below)


def _role_among_labels(shape: Shape, row: Row, above: Row | None) -> Role:
    label, rest = row.cell(shape.lead), shape.beside_lead(row)
    is_name = cell_kinds.names_a_column(label)
    is_named = above is not None and above.kind(shape.values[-1]) is Kind.TEXT
    if Kind.NUMBER in rest and Kind.TEXT not in rest:
        is_usual = shape.has_usual_lead(row) or row.kind(shape.lead) in FAULTS
        return Role.DATA if is_usual and not is_unusual(shape, row) else Role.NOTE
    if not is_named and (Kind.STAMP in rest or not shape.grid.is_split(row.number)):
        return Role.PROSE
    if shape.has_label_in_series(row) and not is_name:
        value = row.cell(shape.values[-1])
        is_header = rest.count(Kind.TEXT) > 1 or cell_kinds.names_values(value) or len(value) == 1
        if is_named or not is_header or shape.lead_kind is not Kind.TEXT:
            return Role.DATA
    is_free = shape.lead_kind is Kind.TEXT and not is_name and not row.is_setting
    if all(found is Kind.EMPTY for found in rest):
        # Below two rows of names, pandas gives the index's name a row of its own.
        is_index_name = row.number > 1 and above is not None and not above.cell(shape.lead)
        return Role.DATA if is_free and is_named and not is_index_name else Role.PROSE
    if is_free and Kind.TEXT not in rest and Kind.STAMP not in rest:
        return Role.DATA
    is_units = all(units.alone(row.cell(column)) is not None for column in shape.values)
    if is_free and above and is_sure_header(shape, above) and not is_units:
        is_header_too = any(cell_kinds.names_values(row.cell(n)) for n in shape.values)
        is_alike = Kind.NUMBER in rest or len(rest) == 1
        return Role.DATA if is_alike and not is_header_too else Role.NAMES
    return Role.NAMES
