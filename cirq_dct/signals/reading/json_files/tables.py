"""Reading JSON and JSON Lines: parsing it, and converting the values that are asked for."""

import contextlib
import gc
import itertools
import json
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from cirq_dct.signals.reading import numerals, units
from cirq_dct.signals.reading.json_files import choice
from cirq_dct.signals.reading.json_files.choice import Judged
from cirq_dct.signals.reading.json_files.layouts import MAX_COLUMNS, Layout, Run
from cirq_dct.signals.reading.series import Contents, Series

_JUDGED_IN_A_RUN = 1000
_JUDGED_IN_ALL = 100_000
_TINY_EXPONENT = re.compile(r"-0*[1-9]\d\d")
_EITHER_MARK = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}(?![\d.,eE])")


@attrs.frozen
class _JsonContents(Contents):
    """Its `columns` are what could be the signal. A clock or an index is read only on request.

    Attributes:
        everything: All that can be asked for, in two ranks: a name in the first has precedence.
        unread: The runs that hold no numbers.
        refusal: Why nothing can be chosen unasked.
    """

    everything: tuple[Sequence[Series], Sequence[Series]] = ((), ())
    unread: Sequence[Judged] = ()
    refusal: str = ""

    def choose(self, column: int | str | None, row: int | str | None) -> Series:
        if column is None and row is None:
            self._refuse()
            return Contents.choose(self, None, None)
        name, (plain, others) = str(column).strip(), self.everything
        offered = plain if any(name in series.names for series in plain) else [*plain, *others]
        if not any(name in series.names or name == str(series.number) for series in offered):
            for each in self.unread:
                if name in each.run.names and (fault := _fault(each)):
                    raise ValueError(fault)
        if row is None and not offered:
            self._refuse()
        offered = offered or self.rows()[:1]
        return Contents(offered, self.rows, noun=self.noun).choose(column, row)

    def matrix(self) -> np.ndarray:
        self._refuse()
        return Contents.matrix(self)

    def _refuse(self) -> None:
        if self.refusal:
            raise ValueError(self.refusal)


def read_json(text: str, decimal: str | None) -> Contents:
    """Raises json.JSONDecodeError if the text is neither JSON nor JSON Lines."""
    try:
        with _collector_paused():
            return _contents(Layout(_load(text)), decimal)
    except RecursionError:
        raise ValueError("The JSON is nested too deeply to be a signal.") from None


def _contents(layout: Layout, decimal: str | None) -> Contents:
    how_many = max(min(_JUDGED_IN_ALL // max(len(layout.runs), 1), _JUDGED_IN_A_RUN), 2)
    runs = [choice.judged(run, how_many) for run in layout.runs]
    plain = [each for each in runs if each.is_plain]
    others = [each for each in runs if each.is_readable and not each.is_plain]
    choice.settle_units(runs)
    series = {each: _series(n, each, decimal) for n, each in enumerate([*plain, *others], 1)}
    chosen = choice.candidates(runs)
    refusal = ""
    if neighbour := choice.unread_neighbour(chosen, runs):
        refusal = _fault(neighbour)
        for clock in (series[each] for each in chosen):
            refusal += (
                f" List {clock} looks like a clock, an index or metadata, so it is read only if "
                f"you choose it with the column option (--column {clock.number})."
            )

    def rows() -> list[Series]:
        found = itertools.islice(layout.tables[0](), MAX_COLUMNS) if layout.tables else ()
        return [_series(n, choice.judged(row, 2), decimal) for n, row in enumerate(found, 1)]

    return _JsonContents(
        [] if refusal else [series[each] for each in chosen],
        rows if layout.is_one_table else tuple,
        noun="lists of numbers",
        doubt=layout.doubt if any(each.run.keys for each in chosen) else "",
        everything=([series[each] for each in plain], [series[each] for each in others]),
        unread=[each for each in runs if not each.is_readable],
        refusal=refusal,
    )


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """JSON holds no cycles, and looking for them in millions of lists costs more than parsing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _load(text: str) -> Any:
    """The document, with every number as a float. NaN and infinities stay text."""
    may_underflow = "0" * 200 in text or _TINY_EXPONENT.search(text)
    decoder = json.JSONDecoder(
        parse_float=_float_unless_lost if may_underflow else float,
        parse_int=float,
        parse_constant=str,
        object_pairs_hook=_object,
    )
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        failure = error
    # Not splitlines, which also splits at characters that a string may hold.
    lines = [line for line in text.replace("\r", "\n").split("\n") if line.strip()]
    try:
        records = decoder.decode("[" + ",\n".join(lines) + "]")
    except json.JSONDecodeError as error:
        raise (error if failure.colno == 1 else failure) from None
    if len(records) != len(lines):
        raise failure
    return records


def _float_unless_lost(text: str) -> float | str:
    """A number that would underflow stays text, to be refused by its place if it is asked for."""
    value = float(text)
    return text if value == 0 and re.match(r"[-0.]*[1-9]", text) else value


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    node = dict(pairs)
    if len(node) < len(pairs):
        raise ValueError("A JSON object repeats a key, which would hide samples. Rename one.")
    return node


def _series(number: int, each: Judged, decimal: str | None) -> Series:
    run = each.run

    def place(part: slice) -> str:
        taken = range(len(run.items))[part]
        return " to ".join(dict.fromkeys(map(run.place, [*taken[:1], *taken[-1:]])))

    return Series(
        number,
        run.names,
        len(run.items),
        lambda part: _values(each, part, decimal),
        unit=each.unit or _stated_unit(run) or units.split_name(each.name)[1],
        place=place,
    )


def _values(each: Judged, part: slice, decimal: str | None) -> np.ndarray:
    run = each.run
    items, indices = run.items[part], range(len(run.items))[part]
    _check_stated_units(run, indices)
    if set(map(type, items)) == {float} and each.unit is None:
        values = np.array(items)
        if np.isfinite(values).all():
            return values
    mark = decimal or _decimal_mark(each)
    cells, powers = [], []
    for index, item in zip(indices, items, strict=True):
        place = run.place(index)
        text, power = _without_unit(_text(item, mark, place), each.unit, place)
        cells.append(numerals.Numeral(place, text))
        powers.append(power)
    return units.scaled(numerals.parse(cells, mark), powers)


def _decimal_mark(each: Judged) -> str | None:
    marked = (
        item
        for item in each.run.items
        if isinstance(item, str) and ("," in item or "." in item) and not _EITHER_MARK.match(item)
    )
    texts = (text[: choice.LONGEST_NUMERAL] for text in itertools.islice(marked, 1000))
    return numerals.decimal_mark((numerals.with_unit(text) or (text,))[0] for text in texts)


def _text(item: Any, mark: str | None, place: str) -> str:
    if isinstance(item, list | dict):
        return "[...]" if isinstance(item, list) else "{...}"
    if isinstance(item, float) and math.isinf(item):
        raise ValueError(f"{place}: the number overflows to infinity. Scale it below 1e308.")
    text = item if isinstance(item, str) else json.dumps(item)
    if len(text) > choice.LONGEST_NUMERAL:
        return f"{text[:30]}..."
    return text.replace(".", mark or ".") if isinstance(item, float) else text


def _without_unit(text: str, unit: str | None, place: str) -> tuple[str, int]:
    """A value's number, and the power of ten that takes it to this unit."""
    if unit is None:
        return text, 0
    number, its_unit = numerals.with_unit(text) or (text, "")
    power = units.power(its_unit, unit)
    if power is None and numerals.is_number(number) and re.search("[1-9]", number):
        raise ValueError(f"{place}: {text!r:.40} is not in {unit!r}. Use one unit throughout.")
    return number, power or 0


def _unit_at(run: Run, index: int) -> Any:
    if isinstance(run.unit, dict):
        return run.unit.get(run.keys[index] if run.keys else "".join(run.path[-1:]))
    if isinstance(run.unit, list):
        return run.unit[index] if len(run.unit) == len(run.items) else None
    return run.unit


def _stated_unit(run: Run) -> str:
    unit = _unit_at(run, 0) if run.unit and run.items else None
    return unit.strip()[:60] if isinstance(unit, str) else ""


def _check_stated_units(run: Run, indices: range) -> None:
    if not isinstance(run.unit, list | dict) or not (first := _stated_unit(run)):
        return
    for index in indices:
        unit = _unit_at(run, index)
        if isinstance(unit, str) and unit.strip()[:60] not in (first, ""):
            raise ValueError(
                f"{run.place(index)}: the unit changes from {first!r} to {unit!r:.40}. Use one "
                "unit throughout."
            )


def _fault(each: Judged) -> str:
    """Why a run cannot be read."""
    if each.run.fault:
        return each.run.fault
    if not each.run.items:
        return f"{(each.run.names or ['The list'])[0][:60]} is empty."
    quantities = (numerals.with_unit(item[:60]) for item in each.first if isinstance(item, str))
    unit = next((found[1] for found in quantities if found), None)
    try:
        _values(attrs.evolve(each, unit=unit), slice(_JUDGED_IN_A_RUN), None)
    except ValueError as error:
        return str(error)
    return f"{each.run.place(0)} and those after it are mostly no numbers."
