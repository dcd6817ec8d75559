"""From a run of cells to numbers in one unit."""

import collections
import functools
import re
import warnings
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from cirq_dct.signals.reading import numerals, units
from cirq_dct.signals.reading.numerals import Numeral

# Most values with a unit, which need not go through the whole grammar.
_SIMPLE_QUANTITY = re.compile(r"([-+]?[0-9.,]++) ?([A-Za-z]{1,4})")
_is_unit = functools.lru_cache(maxsize=64)(units.is_unit)
# Without a mark, (1) is as likely to number a column or a footnote.
_NEGATIVE_OF_ACCOUNTS = re.compile(r"\(\d+(?:[.,]\d+)+\)|\d+(?:[.,]\d+)*-")
_IMAGINARY = re.compile(r"\d *[-+].*J|[ij]\)?$")


@attrs.frozen
class Notation:
    """How a column or row writes its samples.

    Attributes:
        decimal: The decimal mark, or None if the table does not tell.
        doubt_points: As for `numerals.parse`.
        unit: The unit that the samples are given in, or None if the cells carry none.
        bare_unit: The unit of a cell that states none.
    """

    decimal: str | None
    doubt_points: bool
    unit: str | None = None
    bare_unit: str = ""

    def values(self, cells: Sequence[str], place: Callable[[int], str]) -> np.ndarray:
        """Raises ValueError with the place of the first cell that has no value."""
        is_certain = self.decimal or not self.doubt_points or "." not in "".join(cells)
        suffix = self.unit or ""
        if is_certain and (not suffix or all(cell.endswith(suffix) for cell in cells)):
            bare = [cell.removesuffix(suffix).rstrip() for cell in cells] if suffix else cells
            plain = numerals.parse_plain(bare, self.decimal or ".")
            if plain is not None:
                return plain
        split = [self._split(cell) for cell in cells]
        texts = _with_leading_signs([text for text, _ in split], place)
        decimal = self.decimal or numerals.decimal_mark(texts)
        values = numerals.parse_plain(texts, decimal) if decimal else None
        if values is None:
            numbers = [Numeral(place(index), text) for index, text in enumerate(texts)]
            values = numerals.parse(numbers, decimal, self.doubt_points)
        if self.unit is None:
            return values
        powers = {unit: units.power(unit, self.unit) for unit in {unit for _, unit in split}}
        for index, (_, unit) in enumerate(split):
            if powers[unit] is None and values[index] != 0:
                raise ValueError(
                    f"{place(index)}: the unit changes from {self.unit or 'none'} to "
                    f"{unit or 'none'} in {cells[index]!r:.40}. Convert all samples to one unit."
                )
        return units.scaled(values, [powers[unit] or 0 for _, unit in split])

    def _split(self, cell: str) -> tuple[str, str]:
        if self.unit is None:
            return cell, self.bare_unit
        if (simple := _SIMPLE_QUANTITY.fullmatch(cell)) and _is_unit(simple[2]):
            return simple[1], simple[2]
        return numerals.with_unit(cell) or (cell, self.bare_unit)


def is_negative_of_accounts(cell: str) -> bool:
    return cell.endswith((")", "-")) and bool(_NEGATIVE_OF_ACCOUNTS.fullmatch(cell[:100]))


def _with_leading_signs(texts: list[str], place: Callable[[int], str]) -> list[str]:
    """With -2.25 for the (2.25) or 2.25- of accounts, unless other numbers start with a minus."""
    found = [index for index, text in enumerate(texts) if is_negative_of_accounts(text)]
    if not found or any(text.startswith("-") for text in texts):
        return texts
    warnings.warn(
        f"{place(found[0])}: {texts[found[0]]!r} and its like are read as negative amounts.",
        stacklevel=1,
    )
    for index in found:
        texts[index] = "-" + texts[index].strip("()-")
    return texts


def unit_of_cells(cells: Sequence[str], stated: str) -> str | None:
    """The unit for cells of which these are a sample, or None if they carry none.

    Args:
        cells: The sample.
        stated: The unit that the header gives, or "".
    """
    split = {cell: numerals.with_unit(cell) for cell in set(cells)}
    written = collections.Counter(found[1] for cell in cells if (found := split[cell]))
    if not written or (written.keys() == {"J"} and any(map(_IMAGINARY.search, split))):
        return None
    bare = sum(
        not split[cell] and numerals.is_number(cell) and bool(re.search("[1-9]", cell))
        for cell in cells
    )
    unit = units.common([*written, *[stated] * bool(bare)])
    if unit is None and bare > written.total():
        return None  # A stray letter: its cell is refused as no number.
    return written.most_common(1)[0][0] if unit is None else unit


def number_text(cell: str) -> str:
    """The cell less its unit, as evidence of the decimal mark."""
    number, unit = numerals.with_unit(cell) or (cell, "")
    number = number.strip("()-") if is_negative_of_accounts(number) else number
    # Where these signs lead, a comma groups thousands.
    is_english = unit in ("$", "£") and cell.lstrip("-+(").startswith(unit)
    return f"{number}.0" if is_english and re.fullmatch(r"-?\d+(,\d{3})+", number) else number
