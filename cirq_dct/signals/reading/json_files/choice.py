"""Telling the samples in a JSON document from its clocks, indexes and metadata."""

import collections
import enum
import itertools
import re
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from cirq_dct.signals.reading import numerals, units
from cirq_dct.signals.reading.json_files.layouts import CLOCK, Run
from cirq_dct.signals.reading.tables.cell_kinds import names_values

LONGEST_NUMERAL = 2000
_COUNTER = re.compile(r"(?i)[xnik#]|id|n[or]|row|sample|step|frame|tick|seq|count(er)?|unnamed.*")
_BEGINS_AS_A_NUMBER = re.compile(r"\W{0,3}\d(?!\d{0,3}[-/:]\d|\d?\.\d\d?\.\d)")


class Holds(enum.Enum):
    NUMBERS = enum.auto()
    QUANTITIES = enum.auto()
    """Numbers with a unit, as text."""
    FAULTY_VALUES = enum.auto()
    """What was meant as samples, but cannot be read."""
    OTHER = enum.auto()


@attrs.frozen(eq=False)
class Judged:
    """A run, with what its first values show. Only quantities have a `unit`."""

    run: Run
    holds: Holds
    first: list[Any]
    unit: str | None = None

    @property
    def name(self) -> str:
        return (self.run.name or "".join(self.run.path[-1:]))[:60]

    @property
    def is_readable(self) -> bool:
        return self.holds in (Holds.NUMBERS, Holds.QUANTITIES)

    @property
    def is_plain(self) -> bool:
        """Bare numbers in a list. Quantities and keyed values are as often metadata."""
        return self.holds is Holds.NUMBERS and not self.run.is_keyed

    @property
    def is_clock(self) -> bool:
        """Whether its name says that it is a clock or an index, and its values agree."""
        if CLOCK.fullmatch(self.name):
            steps = self._steps()
            return bool((steps >= 0).all() and (steps.any() or not len(steps)))
        return bool(_COUNTER.fullmatch(self.name)) and self.counts_up

    @property
    def counts_up(self) -> bool:
        steps = self._steps()
        if not self.run.names:  # Nothing else could tell of an uneven clock.
            return len(steps) > 0 and bool((steps > 0).all())
        with np.errstate(all="ignore"):
            return len(steps) > 0 and steps[0] > 0 and np.allclose(steps, steps[0], 0.02, 0)

    def _steps(self) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.diff([_rough_value(item) for item in self.first])


def judged(run: Run, how_many: int) -> Judged:
    first = list(itertools.islice((item for item in run.items if item is not None), how_many))
    if run.fault or not first:
        return Judged(run, Holds.FAULTY_VALUES, first)
    texts = [item for item in first if isinstance(item, str) and len(item) <= LONGEST_NUMERAL]
    numbers = sum(isinstance(item, float) for item in first) + sum(map(numerals.is_sample, texts))
    written = [found[1] for text in texts if (found := numerals.with_unit(text))]
    if 2 * numbers >= len(first):
        return Judged(run, Holds.NUMBERS, first)
    unit = units.common(written) if written else None
    if unit is not None and 2 * (numbers + len(written)) >= len(first):
        return Judged(run, Holds.QUANTITIES, first, unit)
    is_faulty = numbers or any(map(_BEGINS_AS_A_NUMBER.match, texts))
    return Judged(run, Holds.FAULTY_VALUES if is_faulty else Holds.OTHER, first)


def candidates(runs: Sequence[Judged]) -> list[Judged]:
    """The runs that could be the signal. Of several, the user must choose."""
    data = [each for each in runs if each.is_readable and not each.run.is_label]
    longer = [each for each in data if len(each.run.items) > 1]
    # Such as "shape": [4].
    if len(longer) == 1 and longer[0].is_plain and not longer[0].is_clock:
        return longer
    plain = [each for each in data if each.is_plain]
    others = [each for each in data if not each.is_plain]
    measured = [each for each in others if not each.is_clock]
    if not plain:
        return measured or others
    lengths = {len(each.run.items) for each in plain}
    beside = [each for each in measured if len(each.run.items) in lengths]
    if len(plain) == 1 and plain[0].is_clock:
        return beside or plain + measured
    rivals = list(filter(_varies, beside))
    if rivals and len(plain) == 1 and not plain[0].run.names and plain[0].counts_up:
        return rivals
    return plain + rivals


def settle_units(runs: Sequence[Judged]) -> None:
    """A bare key "unit" is that of the one run beside it that is no clock, and else of none."""
    sharing = collections.defaultdict(list)
    for each in runs:
        if each.run.unit is not None and each.is_readable:
            sharing[id(each.run.unit), each.run.path[:-1]].append(each)
    for group in sharing.values():
        is_by_name = isinstance(group[0].run.unit, dict) and not group[0].run.keys
        if len(group) > 1 and not is_by_name:
            measured = [each for each in group if not (each.is_clock or each.run.is_label)]
            for each in group:
                if measured != [each]:
                    each.run.unit = None


def unread_neighbour(chosen: Sequence[Judged], runs: Sequence[Judged]) -> Judged | None:
    """What was probably meant as the signal, where at most a clock or metadata is left."""
    unread = [each for each in runs if not each.is_readable and not each.run.is_label]
    faulty = [each for each in unread if each.holds is Holds.FAULTY_VALUES]
    if not chosen:
        has_index = any(each.run.is_label for each in runs)
        suspects = [each for each in faulty if each.run.items or each.run.fault]
        suspects += unread * has_index
    elif len(chosen) > 1:
        return None
    else:
        (only,), length = chosen, len(chosen[0].run.items)
        # A ramp with a name of its own, beside words, is a signal with labels.
        beside = unread if only.is_clock or not only.run.names else faulty
        is_axis = only.is_clock or only.counts_up
        suspects = [each for each in beside if is_axis and len(each.run.items) == length]
        if only.is_clock or length == 1:
            suspects += filter(_is_packed_data, faulty)
        if only.is_clock and CLOCK.fullmatch(only.name):
            suspects += faulty
        elif length == 1 or not only.is_plain:
            suspects += [each for each in faulty if len(each.run.items) > length]
    return next((each for each in suspects if not _is_dates_or_units(each)), None)


def _is_packed_data(each: Judged) -> bool:
    """Whether it is samples in one string, as Plotly writes them, and no id or path."""
    is_named = each.name.lower().endswith(("data", "samples")) or names_values(each.name)
    return is_named and bool(each.run.fault) and not each.run.items


def _is_dates_or_units(each: Judged) -> bool:
    if each.run.path and re.search("(?i)units?$", each.run.path[-1]):
        return True
    dated = (isinstance(item, str) and re.match(r"\d{1,4}[-/:]\d", item) for item in each.first)
    return bool(each.first) and all(dated)


def _varies(each: Judged) -> bool:
    return any(item != each.first[0] for item in each.first)


def _rough_value(item: Any) -> float:
    if isinstance(item, str):
        found = re.match(r"\s*[-+]?\d+([.,]\d+)?([eE][-+]?\d+)?", item[:60])
        return float(found[0].replace(",", ".")) if found else np.nan
    return item if isinstance(item, float) else np.nan
