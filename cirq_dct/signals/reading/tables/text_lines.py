"""The lines of a text that can belong to a table: comments and rules are blanked, not removed."""

import itertools
import re
from typing import NamedTuple

from cirq_dct.signals.reading.numerals import SPREADSHEET_ERROR, is_number
from cirq_dct.signals.reading.tables.cell_kinds import TAG

# Each pattern runs over the whole text at once, and starts at the line break before its line.
_COMMENT_MARK = rf'[^\S\n]*+(?!"[#%]"[,;\t])"?+(?=[#%/])(?!{SPREADSHEET_ERROR})(?:#+|%+|//)'
_TAGGED = rf'[^\S\n]*+"?{TAG}"?[,;\t| ]'
_COMMENT = re.compile(rf"\n(?=[^0-9])(?:#(?=\s)|{_COMMENT_MARK}).*")
_UNTAGGED_COMMENT = re.compile(rf"\n(?!{_TAGGED}){_COMMENT_MARK}.*")
_TRAILING_COMMENT = re.compile(
    rf"(\n[-+\d \t.,;:|()eEij]*+)(?:(?<=[\dij)])|(?<=[\dij) ] ))(?!{SPREADSHEET_ERROR})(?:#|//).*"
)
# Ruled lines, and the fences round a table pasted from Markdown.
_RULE = re.compile(r"\n(?:(?=[-=_+|:;, \t]*+\n)(?=.*?(?:---|===|___)).*|```\w*+[ \t]*+(?=\n))")
_DECLARED_DELIMITER = re.compile(r'(?i)\n"?sep=([^\w"\n])[^\w\n]*+(?=\n)')
_CELL_OF_A_NUMBER = re.compile(
    r"""(?:^|[,;|\t])[\s"']*+[-+]?[.\d]++["']?(?:[,;|\teE]|$)|\d +\S?\d"""
)

SAMPLED_LENGTH = 500
_LENGTH_OF_WORDY_LINES = 10_000
_HEAD = 200
_SPREAD = 100
_NEAREST_COMMENTS = 20


class Line(NamedTuple):
    position: int
    text: str


def with_plain_line_ends(text: str) -> str:
    if "\r" in text:
        # A file that was converted twice has \r\r\n.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\x85", "\n").replace("\u2028", "\n")


def without_declaration(text: str) -> tuple[str, str | None]:
    """The text less Excel's line "sep=;", and the delimiter that this names."""
    found = _DECLARED_DELIMITER.search(f"\n{text[:10_000]}\n")
    if not found:
        return text, None
    return text[: found.start()] + text[found.end() - 1 :], found[1]


def first_tagged_line(text: str) -> Line | None:
    """The first line that starts like "#1,", and may be a row and not a comment."""
    found = re.search(rf"\n({_TAGGED}.*)", f"\n{text}") if re.search(r"#[\w-]", text) else None
    return Line(found.start(), found[1]) if found else None


def without_comments(text: str, keep_tags: bool) -> str:
    text = f"\n{text}\n"
    if "\n##" in text:
        # A short run of hashes, in a file without comments, is a spreadsheet's overfull cell.
        least = 2 if re.search(r"\n#++ ++\w", text) else 16
        text = re.sub(rf"\n#{{{least},}}+ *+(?=\n)", "\n", text)
    if "#" in text or "%" in text or "//" in text:
        text = (_UNTAGGED_COMMENT if keep_tags else _COMMENT).sub("\n", text)
    if "#" in text or "//" in text:
        text = "".join(_TRAILING_COMMENT.split(text))
    if any(rule in text for rule in ("---", "===", "___", "```")):
        text = _RULE.sub("\n", text)
    return text[1:-1]


def doubt_of_rule(text: str) -> str:
    """A warning for dashes between two lone numbers, as a meter shows for no reading."""
    for found in itertools.islice(
        re.finditer(r"\n *-{3,} *\n[-+ ]*[\d.]", text), 10 * ("---" in text)
    ):
        above = text[text.rfind("\n", 0, found.start()) + 1 : found.start()]
        if is_number(above):
            line = text.count("\n", 0, found.start()) + 2
            return f"line {line} (---) is skipped as a rule, but may stand for a missing sample."
    return ""


def comments_above(text: str, line: int) -> list[str]:
    """What the comments just above a line say, the nearest first."""
    above = text.split("\n", min(line - 1, 100_000))[:-1][-_NEAREST_COMMENTS:]
    marks = (re.match(_COMMENT_MARK, comment) for comment in reversed(above))
    return [mark.string[mark.end() :] for mark in marks if mark]


def sample_lines(text: str) -> list[Line]:
    """The start of the first lines that hold anything, and of some from all over the rest."""
    lines = _sample_lines(text, SAMPLED_LENGTH)
    cut = (line.text for line in lines[1:] if len(line.text) == SAMPLED_LENGTH)
    # Long texts may come before a row's first number.
    is_wordy = sum(not _CELL_OF_A_NUMBER.search(start) for start in cut) > len(lines) / 4
    return _sample_lines(text, _LENGTH_OF_WORDY_LINES) if is_wordy else lines


def _sample_lines(text: str, length: int) -> list[Line]:
    text = f"\n{text}"
    filled_line = re.compile(rf"\n((?=[^\S\n]*+\S).{{1,{length}}})")
    found = list(itertools.islice(filled_line.finditer(text), _HEAD))
    if len(found) == _HEAD:
        start = found[-1].end()
        for position in range(start, len(text), (len(text) - start) // _SPREAD + 1):
            if position >= found[-1].end():
                if not (line := filled_line.search(text, position)):
                    break
                found.append(line)
    return [Line(line.start(), line[1]) for line in found]
