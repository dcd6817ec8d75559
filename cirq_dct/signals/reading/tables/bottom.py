"""Where a table ends: at its last sample, spoilt or not, above any totals and closing words."""

import re

from cirq_dct.signals.reading.tables import cell_kinds
from cirq_dct.signals.reading.tables.cell_kinds import FAULTS, Kind
from cirq_dct.signals.reading.tables.shape import HEAD, Row, Shape

_LONGEST_FOOTER = 5 * HEAD


def find_bottom(shape: Shape, top: int) -> tuple[int, str]:
    """The row after the table's last, and a warning if a row with numbers is left out."""
    count = len(shape.grid)
    upwards = range(count - 1, max(top, count - _LONGEST_FOOTER), -1)
    last = next((n for n in upwards if _is_row_of_table(shape, shape.row(n))), upwards.stop)
    for number in range(last + 1, count):
        row = shape.row(number)
        if _is_closing(shape, row):
            return number, _left_out(shape, row, "a footer") * _holds_a_table(shape, number)
        if _is_summary(shape, row):
            return number, _left_out(shape, row, "a summary")
        if _is_remark(shape, row):
            return number, _left_out(shape, row, "a footer")
    return count, ""


def _is_row_of_table(shape: Shape, row: Row) -> bool:
    if shape.lead_kind is Kind.TEXT:
        is_aside = row.is_setting or cell_kinds.names_a_summary(row.opening)
        return Kind.NUMBER in shape.beside_lead(row) and not is_aside
    # A date alone on a line says when the file was written.
    is_whole_row = shape.lead_kind is Kind.NUMBER or shape.grid.is_split(row.number)
    return shape.has_usual_lead(row) and is_whole_row and not _is_count(row)


def _is_count(row: Row) -> bool:
    return Kind.NUMBER not in row.kinds[1:] and cell_kinds.closes_a_file(" ".join(row.cells))


def _is_closing(shape: Shape, row: Row) -> bool:
    """Whether the row surely starts a footer."""
    rest = shape.beside_lead(row)
    is_apart = shape.grid.is_apart(row.number)
    if _is_count(row):
        return True
    if row.kind(shape.lead) in FAULTS or (row.kind(shape.lead) is Kind.QUANTITY and not rest):
        return False
    if row.names_a_setting and not cell_kinds.names_a_total(row.opening):
        is_unlike = shape.lead_kind is not Kind.TEXT or shape.model[-1].has_common_label
        return is_apart or is_unlike or Kind.NUMBER not in rest
    if Kind.NUMBER in rest or any(found in FAULTS for found in rest) or not any(row.cells):
        return False
    is_unsplit = bool(rest) and not shape.grid.is_split(row.number)
    return is_apart or (is_unsplit and (shape.lead_kind is not Kind.TEXT or _is_sentence(row)))


def _holds_a_table(shape: Shape, start: int) -> bool:
    """Whether a footer has so many numbers that it could be what the user is after."""
    rows = map(shape.row, range(start + 1, min(start + 100, len(shape.grid))))
    count = sum(bool(re.search(r"\d", "".join(row.cells))) and not row.is_setting for row in rows)
    return count > 1 or count >= len(shape.model)


def _is_summary(shape: Shape, row: Row) -> bool:
    if cell_kinds.names_a_summary(shape.model[0].opening):
        return False  # The whole table is one of statistics.
    label = re.split(r"[,;\t]", row.opening[:100])[0]
    if shape.lead_kind is Kind.TEXT and not shape.grid.is_apart(row.number):
        return cell_kinds.names_a_total(label)
    return cell_kinds.names_a_summary(label)


def _is_remark(shape: Shape, row: Row) -> bool:
    """Whether the row more likely starts a footer than stands for a sample."""
    if row.kind(shape.lead) is not Kind.TEXT:
        return False
    if Kind.NUMBER in shape.beside_lead(row):
        return shape.grid.is_apart(row.number) and shape.lead_kind is not Kind.TEXT
    return _is_sentence(row) and (shape.lead_kind is not Kind.TEXT or row.width != shape.width)


def _is_sentence(row: Row) -> bool:
    return len(re.findall(r"[^\W\d]{2,}", " ".join(row.cells)[:200])) > 2


def _left_out(shape: Shape, row: Row, what: str) -> str:
    place = shape.grid.place(row.number, len(shape.grid) - 1)
    return f"{place}: {row.opening!r:.40} looks like {what}, and is not read as a sample."
