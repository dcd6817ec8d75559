"""Units of measurement: telling one from a word, and converting between SI prefixes."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

CURRENCY = r"(?:US|[ACR])?\$|[€£¥₹₩₽₺¢]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD"

_POWERS = {"": 0, "f": -15, "p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "c": -2}
_POWERS |= {"h": 2, "k": 3, "K": 3, "M": 6, "G": 9, "T": 12}
_SI = (
    r"[VA] ?(?:pp|pk|rms|DC|AC|dc|ac)|[VAWsmgFHJNTCSKLlΩΩ]|Hz|Pa|[Oo]hms?|Wh|Ah|VA|var|Nm|mol|eV"
    r"|bar|rad|Sv|Gy|Bq|lx|lm|cd|bit|bps|Sa"
)
_UNPREFIXED = (
    r"\*[CF]|dB\([A-Z]\)|mm Hg"
    r"|[°º] ?[CFK]?|deg ?[CF]?|dB[A-Za-zµμ]{0,3}|pp[mbt]|rpm|RPM|psi|atm|Torr|mmHg|min|secs?|h|bpm"
    r"|% ?(?:RH|rh|rF)?|‰|ft|lbs?|oz|mph|kph|lux|px|LSB|a\.u\.|[kMG]i?B"
    r"|(?i:volts?|amps?|amperes?|watts?|seconds?|counts?|degrees?|celsius|kelvin)"
)
_PREFIX = f"[{''.join(_POWERS)}]?"
_FACTOR = rf"(?:{_PREFIX}(?:{_SI})|{_UNPREFIXED})(?:\^?-?[1-4]|⁻?[¹²³])?"
_UNIT = re.compile(rf"(?:1/)?{_FACTOR}(?:[/·*.]{_FACTOR}){{0,3}}|{CURRENCY}")
# A prefix before a power, as in mm², is raised to that power too, so those are left out.
_PREFIXED = re.compile(rf"({_PREFIX}?)((?:{_SI})(?:[/·*].+)?)")
_TIME = re.compile(r"[pnuµμm]?s|secs?|seconds?|min|h")
_BRACKETED = re.compile(r"(.*?) ?[(\[]([^()\[\]]{1,20})[)\]]")
_APPENDED = re.compile(r"(.+?)(?: ?/ ?|_| in |, ?)([^_ ]+)")
_REMARK = re.compile(r" \([^():]*+:[^()]*+\)$")
_NO_UNIT = re.compile(r"[-–—]*|1")


def is_unit(text: str) -> bool:
    return len(text) < 30 and bool(_UNIT.fullmatch(text))


def is_time(unit: str) -> bool:
    return bool(_TIME.fullmatch(unit))


def alone(cell: str) -> str | None:
    """The unit in a cell of a row of units, "" for a dash, or None if it is no such cell."""
    found = _BRACKETED.fullmatch(cell[:100])
    is_bracketed = found is not None and not found[1]
    unit = found[2].strip() if found and is_bracketed else cell
    if _NO_UNIT.fullmatch(unit):
        return None if cell == "1" else ""
    return unit if is_bracketed or is_unit(unit) else None


def split_name(name: str) -> tuple[str, str]:
    """The quantity and the unit in a name such as "U (V)", "U [V]", "U/mV" or "U_mV"."""
    # HOBO's loggers add their serial number after the unit.
    bare = _REMARK.sub("", name[:200])
    found = _BRACKETED.fullmatch(bare) or _APPENDED.fullmatch(bare)
    if not found or not found[1] or not is_unit(found[2]):
        return name, ""
    # In "sensor_A", a lone letter is seldom a unit.
    is_letter = name.endswith(f"_{found[2]}") and len(found[2]) == 1 and found[2] not in "Vs"
    return (name, "") if is_letter else (found[1], found[2])


def common(written: Iterable[str]) -> str | None:
    """The unit in which to give values that are written in these, or None if there is none.

    One unit stays as it is, and several prefixes give way to the plain unit. Bare prefixes, as in
    470 and 1.5k, have the unit "".
    """
    distinct = set(written)
    # Alone, these letters are as likely to be metres, kelvins and so on.
    if distinct <= _POWERS.keys() - set("chT") and distinct & set(
        "kuµμ" if len(distinct) < 2 else "kuµμnpM"
    ):
        return ""
    if len(distinct) < 2:
        return distinct.pop() if distinct else ""
    bases = {_prefix_and_base(unit)[1] for unit in distinct}
    return bases.pop() if len(bases) == 1 else None


def power(written: str, wanted: str) -> int | None:
    """The power of ten that takes a value from one unit to another, if there is one."""
    if not wanted:
        return _POWERS.get(written)
    (prefix, base), (wanted_prefix, wanted_base) = map(_prefix_and_base, (written, wanted))
    return _POWERS[prefix] - _POWERS[wanted_prefix] if base == wanted_base else None


def scaled(values: np.ndarray, powers: Sequence[int]) -> np.ndarray:
    """Each value times its power of ten."""
    if not any(powers):
        return values
    exponents = np.array(powers)
    # Dividing by 1000 rounds better than multiplying by 0.001.
    with np.errstate(over="ignore", invalid="ignore"):
        return values * 10.0 ** exponents.clip(0) / 10.0 ** (-exponents).clip(0)


def _prefix_and_base(unit: str) -> tuple[str, str]:
    found = _PREFIXED.fullmatch(unit)
    return (found[1], found[2]) if found else ("", unit)
