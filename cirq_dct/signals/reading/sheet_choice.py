"""The sheet option, which names a workbook's sheet or an array of a .npz or .mat file."""

from collections.abc import Iterable, Sequence

from cirq_dct.signals.reading.series import abridged


def find_sheet(names: Sequence[str], wanted: int | str, noun: str) -> int:
    """The index of the wanted one.

    Sheets are often named by numbers, so text is a name first, and an `int` is a place first.
    """
    text = str(wanted).strip()
    by_place = [index for index in range(len(names)) if str(index + 1) == text]
    by_name = [index for index, name in enumerate(names) if name == str(wanted)] or [
        index for index, name in enumerate(names) if name.strip().casefold() == text.casefold()
    ]
    found = (by_name or by_place) if isinstance(wanted, str) else (by_place or by_name)
    if len(found) != 1:
        raise ValueError(
            f"There is {'more than one' if found else 'no'} {noun} {wanted!r}. Counting from 1, "
            f"there are: {listed(names, range(len(names))) or 'none'}."
        )
    return found[0]


def listed(names: Sequence[str], indices: Iterable[int]) -> str:
    return abridged([f"{index + 1} ({names[index][:40]!r})" for index in indices])
