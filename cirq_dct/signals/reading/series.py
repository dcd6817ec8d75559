"""The runs of numbers that a file holds, and choosing one of them."""

import difflib
import itertools
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import overload

import attrs
import numpy as np

from cirq_dct.signals.reading.units import split_name

_LONGEST_LIST = 8
_MOST_SEARCHED = 2000
_COMPLEX_NAMES = (("re", "im"), ("real", "imag"), ("real", "imaginary"))


@attrs.frozen
class Series:
    """A column, row, channel or JSON list. Only the part that is asked for is ever converted.

    Attributes:
        number: Its place in the file, from 1.
        names: What the file calls it: one name for each header row, if any.
        unit: What the file says its values are in, if anything.
        place: Where a part of it stands in the file, such as "lines 2 to 9".
    """

    number: int
    names: tuple[str, ...]
    length: int
    read: Callable[[slice], np.ndarray]
    unit: str = ""
    place: Callable[[slice], str] = lambda _: ""

    def __str__(self) -> str:
        return f"{self.number} ({self.names[0][:40]!r})" if self.names else str(self.number)


@attrs.frozen(eq=False)
class LazySeries(Sequence[Series]):
    """The columns or rows of a table that may have millions, each made when it is asked for.

    Attributes:
        numbers: Their places in the file, ascending.
        make: The series at a place.
        search: The places that may bear a name.
    """

    numbers: np.ndarray
    make: Callable[[int], Series]
    search: Callable[[str], Iterable[int]]

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, index: int) -> Series: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Series]: ...
    def __getitem__(self, index: int | slice) -> Series | Sequence[Series]:
        if isinstance(index, slice):
            return attrs.evolve(self, numbers=self.numbers[index])
        return self.make(int(self.numbers[index]))

    def likely(self, wanted: str) -> Sequence[Series]:
        """Few enough to look through, among them any that has this name or number."""
        if len(self) <= _MOST_SEARCHED:
            return list(self)
        places = list(itertools.islice(self.search(wanted), _MOST_SEARCHED))
        places += [int(wanted)] if wanted.isdecimal() and len(wanted) < 10 else []
        return [self.make(int(n)) for n in self.numbers[np.isin(self.numbers, places)]]


@attrs.frozen
class Contents:
    """A file's numbers, by column and by row.

    Attributes:
        noun: What the file's users call a column.
        hint: Something else that could explain several columns.
        doubt: A warning, if the file could also be read in another way.
        spare: Columns that are read only if asked for: labels, an index, unreadable values.
        objection: Why the only column must not be taken unless it is asked for.
        caveat: A warning for when the only column is taken without being asked for.
    """

    columns: Sequence[Series]
    rows: Callable[[], Sequence[Series]] = tuple
    noun: str = "numeric columns"
    hint: str = ""
    doubt: str = ""
    spare: Sequence[Series] = ()
    objection: str = ""
    caveat: str = ""

    def choose(self, column: int | str | None, row: int | str | None) -> Series:
        if column is not None and row is not None:
            raise ValueError("Give a column or a row, not both.")
        if not self.columns:
            raise ValueError("The signal is empty: no numbers were found.")
        if row is not None:
            return _find(self.rows(), row, "row")
        if column is not None:
            return _find(self.columns, column, "column", self.spare)
        if len(self.columns) == 1:
            self._check_default()
            return self.columns[0]
        if joined := _complex_parts(self.columns):
            return joined
        if all(series.length == 1 for series in _some(self.columns)) and self.rows():
            return self.rows()[0]
        is_wide = self.columns[0].length < len(self.columns) and self.rows()
        by_row = ", or a row with the row option (--row)" if is_wide else ""
        raise ValueError(
            f"There are {len(self.columns)} {self.noun}: {abridged(self.columns)}. Choose one by "
            f"name or number with the column option (--column){by_row}.{self.hint}"
        )

    def matrix(self) -> np.ndarray:
        if not self.columns:
            raise ValueError("The signal is empty: no numbers were found.")
        self._check_default()
        if len({series.length for series in _some(self.columns)}) > 1:
            raise ValueError("The columns differ in length, so they make no block.")
        return np.column_stack([series.read(slice(None)) for series in self.columns])

    def _check_default(self) -> None:
        if self.objection:
            raise ValueError(self.objection)
        if self.caveat:
            warnings.warn(self.caveat, stacklevel=4)


def _some(columns: Sequence[Series]) -> Sequence[Series]:
    """Enough columns to show every length, which is the same throughout a lazy table."""
    return columns[:1] if isinstance(columns, LazySeries) else columns


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def abridged(choices: Sequence[object]) -> str:
    """The first few and the last, for a message."""
    more = f", ... {choices[-1]}" if len(choices) > _LONGEST_LIST else ""
    return ", ".join(map(str, choices[:_LONGEST_LIST])) + more


def _find(
    choices: Sequence[Series], wanted: int | str, noun: str, spare: Sequence[Series] = ()
) -> Series:
    if not choices:
        raise ValueError(f"This file has no {noun}s to choose from. Use the column option.")
    text = str(wanted).strip()
    likely, spare = (
        group.likely(text) if isinstance(group, LazySeries) else group for group in (choices, spare)
    )
    if text.isdecimal():
        # A small number is a place even if a header repeats it, so it never changes meaning.
        for series in likely:
            if series.number == int(text):
                _warn_of_namesake(likely, series, noun)
                return series
    found = (
        _called(likely, text, str)
        or _called(spare, text, str)
        or _called(likely, text, _folded)
        or _called(spare, text, _folded)
        or _called([*likely, *spare], text, lambda name: _folded(split_name(name)[0]), _folded)
        or [series for series in spare if str(series.number) == text]
    )
    if len(found) == 1:
        return found[0]
    if found:
        raise ValueError(f"Several {noun}s are called {text!r}: {abridged(found)}. Give a number.")
    names = [name[:200] for series in likely for name in series.names]
    closest = difflib.get_close_matches(text, names, n=1)
    hint = f" Did you mean {closest[0]!r}?" if closest else ""
    if not text.isascii() and not "".join(names).isascii():
        hint += " If the names look garbled, set the encoding option (--encoding cp1251, say)."
    raise ValueError(
        f"There is no {noun} {wanted!r} of numbers. Counting from 1, there are: "
        f"{abridged(choices)}.{hint}"
    )


def _called(
    choices: Sequence[Series],
    text: str,
    form: Callable[[str], str],
    form_of_text: Callable[[str], str] | None = None,
) -> list[Series]:
    wanted = (form_of_text or form)(text)
    return [series for series in choices if wanted in map(form, series.names)]


def _warn_of_namesake(choices: Sequence[Series], chosen: Series, noun: str) -> None:
    name = str(chosen.number)
    for series in choices:
        if name in series.names and name not in chosen.names:
            warnings.warn(
                f"Numbers count from 1, so this is {noun} {chosen}. For the one named {name!r}, "
                f"give {series.number} (--{noun} {series.number}).",
                stacklevel=5,
            )


def _complex_parts(columns: Sequence[Series]) -> Series | None:
    """One complex series, if the only two columns are called its real and imaginary parts."""
    if len(columns) != 2:
        return None
    named = {_folded(series.names[0]): series for series in columns if series.names}
    for names in _COMPLEX_NAMES:
        if named.keys() == set(names):
            break
    else:
        return None
    real, imaginary = (named[name] for name in names)
    if real.length != imaginary.length:
        raise ValueError("The real and imaginary parts differ in length.")
    return attrs.evolve(
        real, number=1, names=(), read=lambda part: real.read(part) + 1j * imaginary.read(part)
    )
