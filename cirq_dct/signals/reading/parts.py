"""The part of a file that becomes the signal: sized and placed before any of it is converted."""

import math
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from cirq_dct.signals.reading.account import Reading, first_values
from cirq_dct.signals.reading.series import Contents, Series
from cirq_dct.signals.sizing import Pair, block_slices, window_slice

# A table may have millions of columns, which are made only when they are looked at.
_LOOKED_AT = 1000
_SINGULARS = {"arrays": "array", "channels": "channel", "lists of numbers": "list"}


@attrs.frozen(kw_only=True)
class Part:
    """Samples that are yet to be read. The other attributes are those of `Reading`."""

    read: Callable[[], np.ndarray]
    noun: str
    count: int
    available: int
    number: int | None = None
    name: str = ""
    place: Callable[[], str] = str
    unit: str = ""

    def reading(self, file: str, samples: np.ndarray) -> Reading:
        return Reading(
            file=file,
            part=self.noun,
            number=self.number,
            name=self.name,
            place=self.place(),
            count=self.count,
            available=self.available,
            unit=self.unit,
            first_values=first_values(samples),
        )


def series_part(contents: Contents, series: Series, is_row: bool, window: Pair | None) -> Part:
    """A window of the series that `contents.choose` gave, with `is_row` if a row was asked for."""
    taken = slice(*window_slice(window, series.length).indices(series.length)[:2])
    part = Part(
        read=lambda: series.read(taken),
        noun=_SINGULARS.get(contents.noun, "column"),
        count=taken.stop - taken.start,
        available=series.length,
        number=series.number,
        name=series.names[0] if series.names else "",
        place=lambda: series.place(taken) or _span("sample", taken),
        unit=series.unit,
    )
    columns = contents.columns[:_LOOKED_AT]
    if is_row or (len(columns) > 1 and all(c.length == 1 < series.length for c in columns)):
        return attrs.evolve(part, noun="row")
    if len(columns) == 2 and not series.names and all(column.names for column in columns):
        both = " and ".join(column.names[0] for column in columns)
        return attrs.evolve(part, noun=f"{part.noun}s", number=None, name=both)
    return part


def table_part(contents: Contents, sides: Sequence[int], block: Pair | None) -> Part:
    """One block of a table. The other cells are not converted."""
    columns = contents.columns
    if len({series.length for series in columns[:_LOOKED_AT]}) != 1:
        contents.matrix()  # It says why there is none.
    size = columns[0].length, len(columns)
    down, across = _slices(size, sides, block)
    chosen = list(columns[across])
    cut = attrs.evolve(contents, columns=[_cut(series, down) for series in chosen])
    units = {series.unit for series in chosen}

    def place() -> str:
        first, last = chosen[0], chosen[-1]
        named = f"column {first}" if first is last else f"columns {first} to {last}"
        return f"{named}, {first.place(down) or _span('row', down)}"

    return Part(
        read=cut.matrix,
        noun="block",
        count=(down.stop - down.start) * len(chosen),
        available=math.prod(size),
        place=place,
        unit=units.pop() if len(units) == 1 else "",
    )


def matrix_part(
    pixels: np.ndarray, sides: Sequence[int], block: Pair | None, channel: str | None
) -> Part:
    down, across = _slices(pixels.shape, sides, block)
    values = pixels[down, across]
    return Part(
        read=lambda: values,
        noun="channel" if channel else "block",
        count=values.size,
        available=pixels.size,
        name=channel or "",
        place=lambda: f"{_span('row', down)}, {_span('column', across)}",
    )


def array_part(array: np.ndarray, name: int | str | None) -> Part:
    return Part(
        read=lambda: array,
        noun="array",
        count=array.size,
        available=array.size,
        name="" if name is None else str(name),
    )


def _slices(size: Sequence[int], sides: Sequence[int], block: Pair | None) -> tuple[slice, slice]:
    """A block's rows and columns; or all of a single row or column that just fills it."""
    if block is None and min(size) == 1 and max(size) == math.prod(sides):
        return slice(0, size[0]), slice(0, size[1])
    return block_slices(size, sides, block)


def _cut(series: Series, rows: slice) -> Series:
    kept = range(series.length)[rows]
    return attrs.evolve(
        series,
        length=len(kept),
        read=lambda part: series.read(slice(kept[part].start, kept[part].stop)),
    )


def _span(noun: str, part: slice) -> str:
    first, last = part.start + 1, part.stop
    return f"{noun} {first}" if first == last else f"{noun}s {first} to {last}"
