"""The names of the transforms and the sizes that each can take."""

import difflib
import re

KINDS = ("dct1", "dct2", "dct3", "dct4", "dst1", "dst2", "dst3", "dst4", "dht")
INVERSE_KINDS = {"dct2": "dct3", "dct3": "dct2", "dst2": "dst3", "dst3": "dst2"}
MAX_ORDER = 40

_NUMERALS = {"iv": "4", "iii": "3", "ii": "2", "i": "1"}
_ALIASES = {
    "dct": "dct2",
    "dst": "dst2",
    "idct": "dct3",
    "idst": "dst3",
    "hartley": "dht",
    **{f"{base}{roman}": base + d for base in ("dct", "dst") for roman, d in _NUMERALS.items()},
}
_EXTRA_POINTS = {"dct1": 1, "dst1": -1}


def parse_kind(text: str) -> str:
    """Return the short name of a transform: "DCT-II", "dct_2" and "dct" all give "dct2"."""
    name = re.sub(r"[\s_.\-‐–]|type", "", str(text).lower())
    name = _ALIASES.get(name, name)
    if name in KINDS:
        return name
    spellings = {kind: kind for kind in KINDS} | _ALIASES
    reordered = [spelling for spelling in spellings if sorted(spelling) == sorted(name)]
    close = difflib.get_close_matches(name, reordered or spellings, n=1, cutoff=0.6)
    hint = f" Did you mean {spellings[close[0]]}?" if close else ""
    raise ValueError(f"Unknown transform {text!r}.{hint} The kinds are {', '.join(KINDS)}.")


def title_of(kind: str) -> str:
    """Return the name as it is printed, such as "DCT-II"."""
    numerals = {digit: roman.upper() for roman, digit in _NUMERALS.items()}
    return "DHT" if kind == "dht" else f"{kind[:3].upper()}-{numerals[kind[3]]}"


def points_of(kind: str, order: int) -> int:
    """Return the number of points for N = 2**order."""
    return 2**order + _EXTRA_POINTS.get(kind, 0)


def first_point(kind: str) -> int:
    """Return the basis state that holds the first point."""
    return int(kind == "dst1")


def register_size(kind: str, order: int) -> int:
    """Return the number of qubits that hold the points."""
    return order + (kind == "dct1")


def nearest_sizes(kind: str, length: int) -> tuple[int | None, int]:
    """Return the largest possible size up to `length`, if any, and the smallest from it on."""
    kind = parse_kind(kind)
    sizes = [points_of(kind, order) for order in range(1, max(length, 1).bit_length() + 2)]
    below = max((size for size in sizes if size <= length), default=None)
    return below, min(size for size in sizes if size >= length)


def order_of(kind: str, points: int) -> int:
    """Return n, where N = 2**n, or raise ValueError if the kind has no such size."""
    if points > points_of(kind, MAX_ORDER):
        raise ValueError(f"{points} points are past the limit of about 2**{MAX_ORDER}.")
    below, above = nearest_sizes(kind, points)
    if above != points:
        form = {"dct1": "2**n + 1", "dst1": "2**n - 1"}.get(kind, "2**n")
        nearest = f"are {below} and {above}" if below else f"is {above}"
        raise ValueError(
            f"{title_of(kind)} takes {form} points, not {points}. The nearest possible {nearest}."
        )
    return (points - _EXTRA_POINTS.get(kind, 0)).bit_length() - 1
