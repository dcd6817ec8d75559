"""Numbers as people write them: decimal commas, digit groups, complex values, missing marks."""

import cmath
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

SPREADSHEET_ERROR = r"#(?:N/A|NV|N/D|[A-Z/0]+[!?]|#+(?=\s*(?:[,;\t|]|$)))"

_MISSING = re.compile(rf"(?i)n/?a|n\.a\.|<na>|null|none|missing|--?|\?|\.|{SPREADSHEET_ERROR}")
_NOT_FINITE = re.compile(r"(?i)\(?[-+]?(nan|inf|infinity|∞|1\.#(inf|ind|qnan)0*)([-+].*j)?\)?")
_SIGNS = str.maketrans("−–—‐’", "----'", "\u200b\u200e\u200f\ufeff")


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    whole = (
        rf"(?:[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}|\d+)"
    )
    real = rf"(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eEdD][-+]?\d+)?"
    imaginary = rf"{real} ?\*?(?:[ijIJ]|im)"
    both = rf"[-+]?{real} ?[-+] ?(?:{imaginary}|[ij])"
    return re.compile(
        rf"[-+]?(?:{real}(?: ?%)?|{imaginary})|{both}|\((?:{both}|[-+]?{imaginary})\)"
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
    # Superscripts are left alone: 10³ must not become 103.
    plain = (
        c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
    )
    return "".join(plain).translate(_SIGNS).strip()


def is_number(text: str, decimals: Iterable[str] = ".,") -> bool:
    text = tidy(text)
    return any(_GRAMMARS[decimal].fullmatch(text) for decimal in decimals)


def is_sample(text: str) -> bool:
    """Whether this stands where a sample would: a number, or a mark for a faulty one."""
    text = tidy(text)
    return is_number(text) or bool(_NOT_FINITE.fullmatch(text) or _MISSING.fullmatch(text))


def with_unit(cell: str) -> tuple[str, str] | None:
    """The number's text and the unit of a value such as "1.5 V", or None if it is no such value."""
    found = re.fullmatch(r"(.*[\d.]) ?([^\W\d_]{1,3}|°[CF]?)", tidy(cell))
    return (found[1], found[2]) if found and is_number(found[1]) and not is_number(cell) else None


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


def _value(cell: Numeral, decimal: str) -> complex:
    text = tidy(cell.text)
    if not _GRAMMARS[decimal].fullmatch(text):
        raise ValueError(f"{cell.place}: {_fault(text, decimal)}")
    plain = re.sub(rf"[{_GROUP_MARK[decimal]}' *%m]", "", text).lower()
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
    if is_number(text):
        return f"{text!r:.40} does not use the decimal mark {decimal!r}. Use one mark throughout."
    return f"{text!r:.40} is not a number. Correct it, or remove it if it is no sample."
