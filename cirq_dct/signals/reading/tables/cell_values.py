"""From a run of cells to numbers in one unit."""

import collections
import re
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from cirq_dct.signals.reading import numerals, units
from cirq_dct.signals.reading.numerals import Numeral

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
        if is_certain and not self.unit:
            plain = numerals.parse_plain(cells, self.decimal or ".")
            if plain is not None:
                return plain
        split = [self._split(cell) for cell in cells]
        texts = [text for text, _ in split]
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
        exponents = np.array([powers[unit] or 0 for _, unit in split])
        # Dividing by 1000 rounds better than multiplying by 0.001.
        with np.errstate(over="ignore", invalid="ignore"):
            return values * 10.0 ** exponents.clip(0) / 10.0 ** (-exponents).clip(0)

    def _split(self, cell: str) -> tuple[str, str]:
        found = None if self.unit is None else numerals.with_unit(cell)
        return found or (cell, self.bare_unit)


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
    # Where these signs lead, a comma groups thousands.
    is_english = unit in ("$", "£") and cell.lstrip("-+(").startswith(unit)
    return f"{number}.0" if is_english and re.fullmatch(r"-?\d+(,\d{3})+", number) else number
