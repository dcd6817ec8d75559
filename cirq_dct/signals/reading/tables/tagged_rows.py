"""Telling a row with the label #1 from a row that is commented out."""

import re

from cirq_dct.signals.reading.tables import cell_kinds, text_lines
from cirq_dct.signals.reading.tables.cell_kinds import Kind
from cirq_dct.signals.reading.tables.delimiters import split_text
from cirq_dct.signals.reading.tables.shape import find_shape

_TRIAL_CHARACTERS = 2**14


def are_tags_labels(text: str, declared: str | None, decimal: str | None) -> tuple[bool, str]:
    """Whether lines such as "#1,1.5" are rows with a label, and a warning if that is in doubt."""
    tagged = text_lines.first_tagged_line(text)
    if tagged is None:
        return False, ""
    trial = text[:_TRIAL_CHARACTERS]
    if len(text) > len(trial):
        trial = trial.rpartition("\n")[0] + "\n" + tagged.text[:_TRIAL_CHARACTERS]
    try:
        grid, _ = split_text(text_lines.without_comments(trial, True), declared, decimal)
    except ValueError:
        return False, ""
    shape = find_shape(grid)
    if shape is None or shape.values == [0]:
        return False, ""
    rows = [
        row
        for row in shape.model
        if row.width == shape.width and shape.is_value(row, shape.values[-1])
    ]
    others = [row.cells[0] for row in rows if not row.cells[0].startswith("#")]
    if len(others) == len(rows) or not others:
        return bool(rows) and not others, ""
    if not re.match(r"\W*\d+\b", tagged.text):
        return False, ""  # Among S1 and S3, #S2 is commented out.
    name = shape.row(rows[0].number - 1).cells[0] if rows[0].number else ""
    if cell_kinds.names_a_clock(name) or any(
        cell_kinds.kind(cell) is not Kind.TEXT and not cell.isdecimal() for cell in others
    ):
        return False, ""  # Times are not written #1.
    line = text.count("\n", 0, tagged.position) + 1
    is_label = bool(name) or shape.lead_kind is Kind.TEXT
    reading, advice = (
        ("a row with a label", 'To skip it, start it with "# ".')
        if is_label
        else ("a comment", "To read it, remove the #.")
    )
    return is_label, f"line {line} ({tagged.text[:40]}) is taken for {reading}. {advice}"
