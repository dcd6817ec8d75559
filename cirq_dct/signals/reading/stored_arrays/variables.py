"""Choosing among a file's named arrays, and taking an array's columns and rows."""

import math
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from cirq_dct.signals.arrays import as_numbers, check_size
from cirq_dct.signals.axes import join_axes
from cirq_dct.signals.reading.series import Contents, Series
from cirq_dct.signals.reading.sheet_choice import find_sheet, listed
from cirq_dct.signals.reading.tables.cell_kinds import names_a_clock

_MAX_COLUMNS = 2**16
_CLOCK_SAMPLES = 1000


@attrs.frozen
class Variable:
    """An array that is known by its header, and loaded only if it is chosen.

    Attributes:
        label: How to speak of it, such as "variable 'x'". Empty if a file can hold no other.
        fields: The numbers and names of a structured array's numeric fields.
        fault: Why it cannot be read, if so.
        is_text: Whether it is known to hold no samples, but labels or dates.
        text_fields: The names of a structured array's fields of text.
    """

    name: str
    label: str
    shape: tuple[int, ...]
    load: Callable[[], np.ndarray] = lambda: np.empty(0)
    fields: tuple[tuple[int, str], ...] | None = None
    fault: str = ""
    is_text: bool = False
    text_fields: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def sides(self) -> tuple[int, ...]:
        return tuple(side for side in self.shape if side != 1)

    def check(self) -> None:
        if self.fault:
            raise ValueError(f"The {self.label or 'file'} {self.fault}")
        check_size(self.size)


def variables_contents(variables: Sequence[Variable], sheet: int | str | None) -> Contents:
    indices = _candidates(variables, sheet)
    if len(indices) == 1:
        chosen = variables[indices[0]]
        unread = list(chosen.text_fields)
        if sheet is None:
            unread += [other.name for other in variables if _could_be_values(other, chosen)]
        return _guarded(_table(chosen), unread)
    names = [variable.name for variable in variables]
    if not indices:
        looked_at = listed(names, range(len(names))) or "the file"
        raise ValueError(f"The signal is empty: no numbers were found in {looked_at}.")
    return Contents(
        [_whole(index + 1, variables[index]) for index in indices],
        noun="arrays",
        hint=" The sheet option (--sheet) does the same, and also takes a table.",
        # Arrays are no block just because they share a file.
        objection=(
            f"There are {len(indices)} arrays: {listed(names, indices)}. Choose one by name or "
            "number with the sheet option (--sheet)."
        ),
    )


def _could_be_values(other: Variable, chosen: Variable) -> bool:
    """Whether it is passed over, yet could be what was measured at the chosen one's times."""
    if other.is_text:
        return other.size == chosen.size > 1
    return other is not chosen and other.size == 0


def _guarded(contents: Contents, unread: Sequence[str]) -> Contents:
    """The contents, with a clock not taken just because its neighbour holds no numbers."""
    if not unread or len(contents.columns) != 1 or not (only := contents.columns[0]).names:
        return contents
    name = only.names[-1]
    start = only.read(slice(_CLOCK_SAMPLES))
    if np.iscomplexobj(start) or len(start) < 2 or not (start[1:] > start[:-1]).all():
        return contents
    message = (
        f"The only numbers are in {name!r}, which may be an index or a clock, while {unread[0]!r} "
        "holds none. Save the samples as numbers, or choose with the column option (--column)."
    )
    if names_a_clock(name):
        return attrs.evolve(contents, objection=message)
    steps = np.diff(start)
    return attrs.evolve(contents, caveat=message * np.allclose(steps, steps[0], atol=0))


def chosen_array(
    variables: Sequence[Variable], sheet: int | str | None
) -> tuple[np.ndarray, str] | None:
    """The one array that is meant, and its name; None if it has fields or rivals."""
    indices = _candidates(variables, sheet)
    if len(indices) != 1 or (variable := variables[indices[0]]).fields is not None:
        return None
    variable.check()
    return as_numbers(variable.load()), variable.name


def _candidates(variables: Sequence[Variable], sheet: int | str | None) -> list[int]:
    """Those that could be the signal. An unreadable one counts, or its clock would be taken."""
    if sheet is not None:
        return [find_sheet([variable.name for variable in variables], sheet, "array")]
    if len(variables) == 1:
        return [0]
    filled = [n for n, variable in enumerate(variables) if variable.size and not variable.is_text]
    # A single number beside an array is a setting, such as the sample rate.
    return [n for n in filled if variables[n].size > 1 or variables[n].fault] or filled


def _whole(number: int, variable: Variable) -> Series:
    def load() -> np.ndarray:
        variable.check()
        if len(variable.sides) > 1 or variable.fields is not None:
            raise ValueError(
                f"The {variable.label} has several columns. Choose it with the sheet option "
                f"(--sheet {number}), and one of them with the column option (--column)."
            )
        return variable.load().ravel()

    # A struct's field also answers to its own name.
    names = tuple(dict.fromkeys([variable.name, variable.name.rpartition(".")[2]]))
    is_vector = len(variable.sides) <= 1
    length = variable.size if is_vector else variable.sides[0]
    return _series(number, names if variable.name else (), variable, length, load)


def _table(variable: Variable) -> Contents:
    variable.check()
    if variable.size == 0:
        return Contents([])
    if variable.fields is not None:
        return Contents([_field(number, name, variable) for number, name in variable.fields])
    if len(variable.sides) > 2:
        raise ValueError(
            f"The array's shape is {variable.shape}, which needs a transform on as many axes: give "
            f"all its sizes (--points {join_axes(variable.sides)}), or use read_block."
        )
    height, width = (*variable.sides, 1, 1)[:2]
    if width > _MAX_COLUMNS:
        raise ValueError(
            f"The array's shape is {variable.shape}. Save a vector, or a table of at most "
            f"{_MAX_COLUMNS:,} columns."
        )

    def line(index: int, length: int, axis: int) -> Series:
        def load() -> np.ndarray:
            return np.moveaxis(variable.load().reshape(height, width), axis, 0)[index]

        return _series(index + 1, (), variable, length, load, "row" if axis else "element")

    return Contents(
        [_whole(1, variable)] if width == 1 else [line(n, height, 1) for n in range(width)],
        lambda: [line(n, width, 0) for n in range(min(height, _MAX_COLUMNS))],
    )


def _field(number: int, name: str, variable: Variable) -> Series:
    values = variable.load()[name].ravel()
    return _series(number, (name,), variable, len(values), lambda: values)


def _series(
    number: int,
    names: tuple[str, ...],
    variable: Variable,
    length: int,
    load: Callable[[], np.ndarray],
    noun: str = "element",
) -> Series:
    def place(part: slice) -> str:
        start, stop, _ = part.indices(length)
        span = f"{noun} {stop}" if stop == start + 1 else f"{noun}s {start + 1} to {stop}"
        return ", ".join(filter(None, [variable.label, span]))

    return Series(number, names, length, lambda part: as_numbers(load()[part]), place=place)
