"""Numbers as people write them: decimal commas, digit groups, complex values, missing marks."""

import cmath
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cirq_dct.signals.reading.units import CURRENCY

SPREADSHEET_ERROR = r"#(?:N/A|NV|N/D|[A-Z/0]+[!?]|#++(?=[^\S\n]*+(?:[,;|\n]|$)|\t))"

_LONGEST_NUMBER = 2000
_MISSING = re.compile(rf"(?i)n/?a|n\.a\.|<na>|null|none|missing|--?|\?|\.|{SPREADSHEET_ERROR}")
_NOT_FINITE = re.compile(
    r"(?i)[(\[]?[-+]? ?([qs]?nan(\(\w*\))?|inf|(complex)?infinity|indeterminate|∞"
    r"|1[.,]#(inf|ind|qnan)0*)([-+].*j)?[)\]]?( ?dB)?"
)
_SIGNS = str.maketrans("−–—‐’", "----'", "\u200b\u200e\u200f\ufeff")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_RAISED_POWER = re.compile(r"(?<=[×x*·]10)[⁻⁺]?[⁰¹²³⁴-⁹]+|(?<=[×x*·] 10)[⁻⁺]?[⁰¹²³⁴-⁹]+")
# Mathematica's 1.5*^-6, and print's 1.5 × 10^-6.
_TIMES_TEN = r"\*\^| ?[×x*·] ?10\^"
# Fortran drops the E before an exponent of three digits.
_BARE_EXPONENT = r"(?=[-+][1-3]\d\d$)"
# Mathematica's note of precision.
_PRECISION = r"`[\d.]*"
_EXPONENT_MARK = re.compile(rf"{_TIMES_TEN}|(?<=\d){_BARE_EXPONENT}")
_UNIT_AFTER = re.compile(
    r"([-+]? *[.,]?\d(?:[\d.,']| \d)*+(?:[eE][-+]?\d+)?) *+"
    r"((?:[^\W\d_]|[°%‰])[\w°%/·*^.-]{0,15}(?: [A-Z]{1,2}| (?:rms|pp|pk|[ad]c|Hg)|\([A-Z]\))?"
    rf"|\*[CF]|{CURRENCY})"
)
_CURRENCY_BEFORE = re.compile(rf"([-+(]?) *({CURRENCY}) *([-+(]?) *([\d.,' ]+)(\)?)")


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    whole = (
        rf"(?:[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+"
        rf"|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}|\d++)"
    )
    real = (
        rf"(?:{whole}(?:[{decimal}]\d*+)?|[{decimal}]\d++)(?:{_PRECISION})?"
        rf"(?:(?:[eEdD]|{_TIMES_TEN})[-+]?\d++)?"
    )
    fortran = rf"\d?\.\d++{_BARE_EXPONENT}...." if decimal == "." else "(?!)"
    sign = r"(?:[-+] *+)?"
    imaginary = rf"{real} ?\*?(?:[ijIJ]|im)"
    # np.savetxt writes 3+-4j.
    both = rf"{sign}{real} *+(?:\+-|[-+]) *+(?:{imaginary}|[ijI])"
    return re.compile(
        rf"{sign}(?:{real}(?: ?%)?|{imaginary}|{fortran})|{both}|\( *(?:{both}|{sign}{imaginary})\)"
    )


_GROUP_MARK = {".": ",", ",": "."}
_GRAMMARS = {decimal: _grammar(decimal, group) for decimal, group in _GROUP_MARK.items()}


class Numeral(NamedTuple):
    """A value's text, and where it stands, such as "line 3"."""

    place: str
    text: str


def tidy(text: str) -> str:
    """The text with plain signs, spaces and digits."""
    if text.isascii():
        return text.strip()
    text = _RAISED_POWER.sub(lambda power: "^" + power[0].translate(_SUPERSCRIPTS), text)
    # Other superscripts are left alone: 10³ must not become 103.
    plain = (
        c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
    )
    return "".join(plain).translate(_SIGNS).strip()


def is_number(text: str, decimals: Iterable[str] = ".,") -> bool:
    if len(text) > _LONGEST_NUMBER:
        return False
    text = tidy(text)
    return any(_GRAMMARS[decimal].fullmatch(text) for decimal in decimals)


def is_mark(text: str) -> bool:
    """Whether this is what programs write for a missing or infinite sample."""
    text = tidy(text[:_LONGEST_NUMBER])
    return bool(_NOT_FINITE.fullmatch(text) or _MISSING.fullmatch(text))


def is_sample(text: str) -> bool:
    """Whether this stands where a sample would: a number, or a mark for a faulty one."""
    return is_number(text) or is_mark(text)


def with_unit(cell: str) -> tuple[str, str] | None:
    """The number's text and the unit of a value such as "1.5 V" or "-$2", or else None.

    Any word counts as a unit. A percentage is a plain number, and so is 2j, but 2J are joules.
    """
    if len(cell) > _LONGEST_NUMBER:
        return None
    text = tidy(cell)
    if found := _UNIT_AFTER.fullmatch(text):
        number, unit = found[1], found[2]
        if unit in ("e", "E") or (unit != "J" and is_number(text)):
            return None
    elif found := _CURRENCY_BEFORE.fullmatch(text):
        sign, unit = found[1] + found[3], found[2]
        if (sign == "(") != (found[5] == ")"):
            return None
        # Accountants put a negative amount in brackets.
        number = sign.replace("(", "-") + found[4].strip()
    else:
        return None
    return (number, unit) if is_number(number) else None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that the first telling number shows: 1,5 and 0,125 tell, but 1,125 does not."""
    for text in texts:
        if "," in text or "." in text:
            marks = [mark for mark in _GRAMMARS if is_number(text, mark)]
            if len(marks) == 1:
                return marks[0]
    return None


def parse(cells: Sequence[Numeral], decimal: str | None, doubt_points: bool = False) -> np.ndarray:
    """The cells' values. Raises ValueError with the place of the first that has none.

    Args:
        cells: What to convert.
        decimal: The decimal mark, or None if no number in the file tells.
        doubt_points: Whether a point might group thousands, as in a file with semicolons.
    """
    if decimal is None:
        marked = [cell for cell in cells if re.search("[.,]", cell.text) and is_number(cell.text)]
        for place, text in marked:
            if "," in text or (doubt_points and len(marked) < len(cells)):
                raise ValueError(
                    f"{place}: the mark in {text!r} could be a decimal mark or group thousands. "
                    "Name the decimal mark with the decimal option (--decimal , or --decimal .)."
                )
    return np.array([_value(cell, decimal or ".") for cell in cells])


def parse_plain(texts: Sequence[str], decimal: str) -> np.ndarray | None:
    """What `parse` gives, but quickly, or None unless all are plain and far from overflowing."""
    joined = "\n".join(texts)
    is_plain = re.fullmatch(rf"[-+0-9eE\n{decimal}]*", joined)
    if not is_plain or re.search(r"[eE][-+]?0*[1-9]\d\d", joined):
        return None
    if max(map(len, texts), default=0) > 100:
        return None
    try:
        return np.fromiter(map(float, joined.replace(",", ".").split("\n")), float, len(texts))
    except ValueError:
        return None


def _value(cell: Numeral, decimal: str) -> complex:
    text = tidy(cell.text[: _LONGEST_NUMBER + 1])
    if not is_number(text, decimal) or len(cell.text) > _LONGEST_NUMBER:
        raise ValueError(f"{cell.place}: {_fault(text, decimal)}")
    plain = _EXPONENT_MARK.sub("e", re.sub(_PRECISION, "", text))
    plain = re.sub(rf"[{_GROUP_MARK[decimal]}' *%m]|\+(?=-)", "", plain).lower()
    plain = plain.replace(",", ".").replace("d", "e").replace("i", "j")
    value = complex(plain) if "j" in plain else float(plain)
    if not cmath.isfinite(value):
        raise ValueError(f"{cell.place}: {text!r:.40} overflows to infinity. Scale it below 1e308.")
    if value == 0 and re.match(r"[^e]*[1-9]", plain) and "j" not in plain:
        raise ValueError(f"{cell.place}: {text!r:.40} underflows to 0. Scale it above 1e-308.")
    return value / 100 if text.endswith("%") else value


def _fault(text: str, decimal: str) -> str:
    if not text or _MISSING.fullmatch(text):
        return f"a sample is missing{f' ({text!r})' if text else ''}. Fill it in or remove it."
    if _NOT_FINITE.fullmatch(text):
        name = "NaN" if re.search("(?i)nan|ind", text) else "infinity"
        return f"the sample is {name}. Replace or remove it."
    if is_number(text) and not is_number(text, decimal):
        return f"{text!r:.40} does not use the decimal mark {decimal!r}. Use one mark throughout."
    return f"{text!r:.40} is not a number. Correct it, or remove it if it is no sample."
