"""What a cell looks like, taken by itself, and the words that tell the parts of a file."""

import enum
import functools
import re

from cirq_dct.signals.reading import numerals, units


class Kind(enum.Enum):
    EMPTY = enum.auto()
    NUMBER = enum.auto()
    QUANTITY = enum.auto()  # 1.5 V, $3
    MARK = enum.auto()  # NaN, NA, #DIV/0!
    SPOILT = enum.auto()  # ERR, 1..5, <0.01
    STAMP = enum.auto()  # 2024-01-31, 10:00, Jan, #1
    TEXT = enum.auto()


VALUES = (Kind.NUMBER, Kind.QUANTITY)
SAMPLES = (*VALUES, Kind.MARK)
FAULTS = (Kind.MARK, Kind.SPOILT)

# A row's number or a colour, which only look like comments.
TAG = r"#(?:[0-9a-fA-F]{6}|[A-Za-z]{0,3}-?\d+)"

_LONGEST = 400
_CALENDAR = (
    r"(?:jan(?:uary?)?|feb(?:ruary?)?|mar(?:ch)?|märz?|apr(?:il)?|ma[yi]|ju[nl][eiy]?|aug(?:ust)?"
    r"|sep(?:t|tember)?|o[ck]t(?:ober)?|nov(?:ember)?|de[cz](?:ember)?"
    r"|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?)"
)
_STAMP = re.compile(
    r"(?i)\[?(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/]\d\d?[-/]\d{2,4}|\d\d?\.\d\d?\.\d{4}"
    r"|\d\d\.\d\d\.\d\d|\d+:\d\d|\d+ days? \d+:\d\d)(?:[T :.,\]Z+_-].*)?"
    r"|\d{4}[-/ ]?[QWM]\d\d?|\d{4}[-/]\d\d|\d\d?/\d{4}|\d\d? ?[ap]m"
    rf"|(?:\d{{1,4}}[-./ ]{{0,2}})?{_CALENDAR}\.?(?:[-./, ]+(?:\d|{_CALENDAR} ).*)?|{TAG}"
)
# What instruments write in place of a reading. "Error" and "over" in small letters name columns.
_FAULT_WORD = re.compile(
    r"\W*(?:ERR(?:OR)?|OVER|UNDER|OPEN|BAD|O\.?L|OFL?|ND|BDL|LOD|NIL|Er?-\d+"
    r"|(?i:err(?:or)?[-:# ]+\d{2,}|ovld|ov[rf]|(?:over|under)[ _-]?(?:flow|load|range)|out of range"
    r"|tb[dc]|n\.a|k\. ?a|nan(?=%)"
    r"|fail(?:ed|ure)?|fault|invalid|time[ _-]?out|no[ _]?(?:data|value|signal|reading)|n\.d|nat"
    r"|undef(?:ined)?|unavailable|not available|burnout|fehler|x{3,}|missing\[.*))\W*"
    r"|[*?#_.\ufffd-]{2,}|\*"
)
_MISTYPED_NUMBER = re.compile(
    r"(?i)[^\w(\[]{0,3}[(\[]?[-+]? ?[.,]*\d(?:[\W\d_]|[^\W\d_]{1,2}(?![^\W\d_]))*"
    r"|\W{0,3}\d*[.,]\d.*"
    r"|(?:about|approx|around|ca|circa|maybe|est)\.? ?[-+]?\d[\d.,]*\s?\S{0,2}"
    r"|[-+]?(?:[^\Wv]|[ol\d]+)[.,][ol\d]*\d[ol\d]*|0x[\da-f]+"
    # A formula or a constant that was not worked out, and a serial line's noise before a number.
    r"|=[\w$(].*|[-+]?[¼-¾⅐-⅞]|[-+](?:pi|π)\b.*|(?:pi|π)[*/][\d.]+"
    r"|[-+]?(?:sqrt|sin|cos|exp)[(\[](?:[\d\W]|pi|π)+|[ÿþ\ufffd]+[-+]?\d[\d.,]*"
)
_ORDINAL = re.compile(r"(?i)\d+(?:st|nd|rd|th)")

_INDEX_NAME = re.compile(
    r"(?i)[nik#]|n[or°]\.?|num(?:ber)?|id|idx|ind(?:ex|ice)|row|seq(?:uence)?|step|frame|point"
    r"|sample(?:[ _]?(?:no\.?|nr\.?|number|index|#))?|record|scan|run|trial|unnamed: 0"
)
_CLOCK_NAME = re.compile(
    r"(?i)[tx]|x[ _-]?(?:value|axis)|(?:\w+[ _])?(?:time|zeit|temps|tiempo)(?:[ _]?\w+)?|t_\w+"
    r"|date(?:time)?|datum|epoch|elapsed|clock|ticks?|millis|micros|m?s|sec(?:onds?)?|minutes?"
    r"|hours?|days?|weeks?|years?"
)
_LABEL_NAME = re.compile(
    r"(?i)name|label|month|quarter|period|country|region|city|category|item|product|group|key"
)
_REMARK_NAME = re.compile(r"(?i)(?:note|comment|remark|description|class|tag|flag|event)s?")
_VALUE_NAME = re.compile(
    r"(?i)[vyu]|val(?:ue)?s?|volt(?:s|age)?|signal|amplitude|reading|level|current"
    r"|temp(?:erature)?|pressure"
)
_SETTING = re.compile(
    r"(?i)[^\d:=][^:=]*[:=](?:\s.*|[-+\d.,]*)"
    r"|(?:.*[ _])?(?:(?:sampl(?:e|ing))?rate|interval|version|serial|firmware|model|logger|device"
    r"|instrument|operator|gain|offset|scale|resolution|samples|points|channels|records|rows"
    r"|record length|increment|delta_x|x0|dt|fs|units?|site|station|location|checksum|probe"
    r"|trigger|sampling|latitude|longitude|elevation|altitude|timezone"
    r"|gerät|abtastrate|intervall|seriennummer|standort)"
    r"(?:[ _](?:no\.?|number|name|id|type|label|time))?"
    r"(?: ?[(\[,;\t].*| [-+]?\d.*)?"
)
_TOTAL = re.compile(r"(?i)(?:grand |sub)?(?:totals?|sum|summe|gesamt|mean|average|mittelwert)\W*")
_STATISTIC = re.compile(r"(?i)(?:m(?:in|ax)(?:imum)?|avg|median|st(?:d|d? ?dev)|sd|rms|count|n)\W*")
_CLOSING = re.compile(r"(?i)\W*(?:(?:end|eof|done)(?![^\W_]).*|\d+ (?:rows|records|samples)\b.*)")


def kind(cell: str) -> Kind:
    return _kind(cell[:_LONGEST])


@functools.lru_cache(maxsize=4096)
def _kind(cell: str) -> Kind:
    if not cell:
        return Kind.EMPTY
    if numerals.is_number(cell):
        return Kind.NUMBER
    if numerals.is_mark(cell):
        return Kind.MARK
    if _STAMP.fullmatch(cell):
        return Kind.STAMP
    if _ORDINAL.fullmatch(cell) or (cell.startswith("1/") and units.is_unit(cell)):
        return Kind.TEXT
    if numerals.with_unit(cell) and not cell.startswith("0x"):
        return Kind.QUANTITY
    reading, _, unit = cell.rpartition(" ")
    if reading and units.is_unit(unit) and " " not in reading and _kind(reading) in FAULTS:
        return Kind.SPOILT
    is_spoilt = _FAULT_WORD.fullmatch(cell) or _MISTYPED_NUMBER.fullmatch(numerals.tidy(cell))
    return Kind.SPOILT if is_spoilt else Kind.TEXT


def unit_of(cell: str) -> str:
    found = numerals.with_unit(cell)
    return found[1] if found else ""


def is_year(cell: str) -> bool:
    return len(cell) == 4 and cell.isdecimal() and 1900 <= int(cell) <= 2100


def is_whole(cell: str) -> bool:
    return cell.lstrip("+-").isdecimal()


def names_a_clock(cell: str) -> bool:
    name, unit = units.split_name(cell[:100])
    return bool(_CLOCK_NAME.fullmatch(name)) or units.is_time(unit)


def names_an_axis(cell: str) -> bool:
    return names_a_clock(cell) or bool(_INDEX_NAME.fullmatch(cell))


def names_labels(cell: str) -> bool:
    return bool(_LABEL_NAME.fullmatch(cell))


def names_words(cell: str) -> bool:
    return names_labels(cell) or bool(_REMARK_NAME.fullmatch(cell))


def names_values(cell: str) -> bool:
    name, unit = units.split_name(cell[:_LONGEST])
    return bool(unit or _VALUE_NAME.fullmatch(name))


def names_a_column(cell: str) -> bool:
    return names_an_axis(cell) or names_labels(cell) or names_values(cell)


def names_a_setting(cell: str) -> bool:
    """Whether this starts a note on the recording, such as "Rate" or "Site:"."""
    return bool(_SETTING.fullmatch(cell[:100]))


def names_a_total(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(cell))


def names_a_summary(cell: str) -> bool:
    """A total or another statistic. Among labels of text, the latter may be a name: Max."""
    return names_a_total(cell) or bool(_STATISTIC.fullmatch(cell))


def closes_a_file(cell: str) -> bool:
    return bool(_CLOSING.fullmatch(cell[:_LONGEST]))
