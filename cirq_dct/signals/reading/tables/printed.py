"""Numbers as programs print them, with the brackets and labels turned into a plain table."""

import re

from cirq_dct.signals.reading.numerals import is_number
from cirq_dct.signals.reading.tables.text_lines import sample_lines

_NUMBER = r"[-+]?(?:\d++(?:[.,]\d++)?+|\.\d++)(?:[eE][-+]?\d++)?+"
_NAME = r"[^\W\d][\w .()\[\]/°]{0,40}+"
_DIGIT = re.compile(r"\d")
# Each label costs a pass over the text.
_MOST_LABELS = 32

# x = [1, 2];  array([1, 2], dtype=int8)  c(1, 2)  int x[] = {1, 2};
_VECTOR = re.compile(
    rf"\s*+(?:{_NAME}(?:=|<-)\s*+)?(?:[\w.]{{1,20}}\((?=\[))?"
    r"(?:[\[{]([^\[\]{}:]*+)[\]}](?:(?:,\s*+\w++=[\w.]++)?\))?|c?\(([^(),:]*+,[^():]*+)\));?\s*"
)
_NUMPY_SCALAR = re.compile(r"np\.(?:float|u?int)\d\d?\(")

# temp:21.5,hum:40  10:00:00.125 -> x=1 y=2
_PAIR = re.compile(
    rf"([,;]?[ \t]*+)({_NAME}(?!(?<=\d):\d\d,)[:=]) *+{_NUMBER}"
    r"(?: ?[^\s\d,;:=]{1,6}+(?![\w:=]))?"
)
_CLOCK_BEFORE = re.compile(r"\s*+(?:\[?\d[\d:.]*+\]?(?: ->)?(?=\s))?")

# Data: 1,2,3  :CURVE 1,2,3
_LABELLED_ROW = re.compile(
    rf"(\s*+(?:{_NAME}(?:(?<!\d):|:(?= )|=)|:[A-Z:]++ ))"
    r" *+[-+.\deE]++([,;]) ?[-+.\deE]++\2 ?[-+.\d]"
)
_BULLET = re.compile(r" *+- ++[-+]?[.\d][\d.,eE+-]*+\s*")


def as_table(text: str) -> tuple[str, str]:
    """The text as a table with the same lines, and a warning if that is a guess."""
    if (vector := _vector(text)) is not None:
        return vector, ""
    if ":" not in text and "=" not in text and "- " not in text:
        return text, ""
    every = [line.text for line in sample_lines(text)]
    lines = list(filter(_DIGIT.search, every))
    if len(lines) > 1 and _BULLET.fullmatch(lines[-1]):
        return _without_bullets(text, every, lines)
    return _with_pairs_apart(text, lines) or _without_labels(text, lines) or text, ""


def _vector(text: str) -> str | None:
    """The items of one list in brackets, which may be wrapped over several lines."""
    if not text.rstrip().endswith(("]", "}", ")", ";")):
        return None
    if scalar := _NUMPY_SCALAR.match(text, 1):
        text = text[0] + text[1:].replace(scalar[0], "").replace(")", "")
    found = _VECTOR.fullmatch(text)
    if not found or is_number(text):
        return None
    items = found[found.lastindex or 1].strip()
    if re.match(r"[^ ;\n]++ ++[^ ;\n][^;\n]*+;", items):
        return items.replace(";", "\n")  # The rows of a matrix in MATLAB.
    return items.replace("\n", " ")


def _with_pairs_apart(text: str, lines: list[str]) -> str | None:
    """With spaces round the labels of "temp:21.5,hum:40", if most lines are of such pairs."""
    rows = [labels for labels in map(_labels_of_pairs, lines[-100:]) if labels]
    if 2 * len(rows) <= len(lines[-100:]) or len(set(rows)) == len(rows):
        return None
    labels = sorted({pair for row in rows for pair in row})
    if len(labels) > _MOST_LABELS:
        return None
    for gap, label in labels:
        text = text.replace(gap + label, f"{' ' * bool(gap)}{label} ")
    return text


def _labels_of_pairs(line: str) -> tuple[tuple[str, str], ...]:
    """Each label with what parts it from the pair before, or none unless the line is all pairs."""
    rest = _CLOCK_BEFORE.sub("", line, count=1).rstrip(",; \t")
    if not _PAIR.match(rest) or _PAIR.sub("", rest):
        return ()
    return tuple(_PAIR.findall(rest))


def _without_labels(text: str, lines: list[str]) -> str | None:
    """Less the label of "Data: 1,2,3", in whose cell the 1 would be lost.

    A label that recurs is left alone, since the number after it may belong to it: "run: 1".
    """
    labels = [found[1] for found in map(_LABELLED_ROW.match, lines) if found]
    if not 0 < len(labels) == len(set(labels)) <= _MOST_LABELS:
        return None
    if not _LABELLED_ROW.match(lines[-1]) or any(re.match(r"\W*\d", line) for line in lines):
        return None
    text = f"\n{text}"
    for label in labels:
        text = text.replace(f"\n{label}", "\n")
    return text[1:]


def _without_bullets(text: str, every: list[str], lines: list[str]) -> tuple[str, str]:
    """A dash and a space before each number start the items of YAML, or are minus signs."""
    items = list(filter(_BULLET.fullmatch, lines))
    if len(items) < 2 or any(re.match(r"\s*+[-+]?\s*+[.\d]", n) for n in set(lines) - set(items)):
        return text, ""
    above = every[: every.index(items[0])][-1:]
    is_signed = any(re.match(r" *- +[-+]", item) for item in items)
    if is_signed or any(line.rstrip().endswith(":") for line in above):
        bullet = items[0][: items[0].index("-") + 2]
        return f"\n{text}".replace(f"\n{bullet}", "\n")[1:], ""
    return text, (
        'Every sample starts with "- ", which is read as a minus sign. If it only marks the items '
        "of a list, remove it."
    )
