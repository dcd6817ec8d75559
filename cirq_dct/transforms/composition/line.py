"""Qubits for an assembly on a chain: each part is brought the layout that it was built for."""

import collections
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import cirq
import numpy as np

from cirq_dct.transforms.blueprint import inverse_of
from cirq_dct.transforms.composition.parts import Label, Labels, LineUp, LooseGate, Part, Piece

_OFFSETS_TRIED = 9
# What a further qubit is worth in gates.
_GROWTH = 2.5
Places = dict[Label, int]


class _Plan(NamedTuple):
    """One way to make room. `sources` includes labels that enter the line now."""

    excess: int
    cost: float
    sources: Places
    goals: Places
    window: range


class Line:
    """Labels at places along a chain that is open at both ends.

    Data enters the line when a two-qubit gate first needs it, at no cost as long as it starts
    beyond the qubits used so far.
    """

    def __init__(self, data: Labels, most_qubits: int) -> None:
        self.start: Places = {}
        self.place: Places = {}
        self.operations: list[cirq.Operation] = []
        self._most_qubits = most_qubits
        self._outside: dict[Label, list[cirq.Gate]] = {label: [] for label in data}
        self._used = range(0)

    def add(self, piece: Piece) -> None:
        if isinstance(piece, Part):
            self._add_part(piece)
        elif isinstance(piece, LineUp):
            self._follow(self._best_plan(piece.labels), piece.exclusive)
        elif len(piece.labels) == 1 and piece.labels[0] in self._outside:
            self._outside[piece.labels[0]].append(piece.gate)
        else:
            self._add_gate(piece)

    def turn_round(self) -> None:
        """Invert all that is written, so that what is added next comes before it."""
        self.operations = list(inverse_of(self.operations))
        self.start, self.place = self.place, self.start
        for gates in self._outside.values():
            gates[:] = [cirq.inverse(gate) for gate in reversed(gates)]

    def admit_the_rest(self) -> None:
        for label in list(self._outside):
            self._admit(label, self._used.stop)
            self._used = range(self._used.start, self._used.stop + 1)

    def _add_gate(self, piece: LooseGate) -> None:
        places = [self.place.get(label, math.inf) for label in piece.labels]
        if len(places) == 2 and abs(places[0] - places[1]) != 1:
            self._follow(self._best_plan(piece.labels))
        self._write(piece.gate, *(self.place[label] for label in piece.labels))

    def _add_part(self, part: Part) -> None:
        options = []
        places = [self.place.get(label, math.inf) for label in part.inputs]
        order = tuple(sorted(range(len(places)), key=places.__getitem__))
        others = part.others(order) if part.others else ()
        for blueprint, extra in itertools.chain([(part.blueprint, 0.0)], others):
            label_on = dict(zip(blueprint.input_qubits, part.inputs, strict=True))
            plan = self._best_plan([label_on.get(qubit) for qubit in blueprint.qubits])
            options.append((plan._replace(cost=plan.cost + extra), blueprint))
            if not (plan.excess or plan.cost):
                break
        plan, blueprint = min(options, key=lambda option: option[0][:2])
        window = self._follow(plan)
        moves = dict(zip(blueprint.qubits, map(cirq.LineQubit, window), strict=True))
        self.operations += blueprint.moved(moves).operations
        for label in part.inputs:
            del self.place[label]
        for qubit, label in zip(blueprint.output_qubits, part.outputs, strict=True):
            self.place[label] = moves[qubit].x

    def _best_plan(self, pattern: Sequence[Label | None]) -> _Plan:
        """Return the cheapest way found to lay the pattern out. None is a clean qubit."""
        best = None
        for tried, plan in enumerate(self._plans(pattern)):
            best = plan if best is None or plan[:2] < best[:2] else best
            if not best.excess and (not best.cost or tried > 6 * _OFFSETS_TRIED):
                break
        assert best is not None
        return best

    def _follow(self, plan: _Plan, exclusive: tuple[Labels, Labels] = ((), ())) -> range:
        """Make the plan's moves, and return the pattern's places."""
        for label in plan.sources.keys() & self._outside.keys():
            self.place[label] = plan.sources[label]
        for label in sorted(self.place.keys() & self._outside.keys(), key=self.place.__getitem__):
            self._admit(label, self.place[label])
        self._used = self._span(plan.sources, plan.goals, plan.window)
        self._sort(plan.goals, exclusive)
        return plan.window

    def _plans(self, pattern: Sequence[Label | None]) -> Iterator[_Plan]:
        """Yield plans, those that move the pattern's own labels least first."""
        length, options = len(pattern), []
        for direction in (1, -1):
            slots = enumerate(pattern[::direction])
            shifts = [self.place[label] - slot for slot, label in slots if label in self.place]
            for first in range(self._used.start - length, self._used.stop + 1):
                distance = sum(abs(first - shift) for shift in shifts)
                overlap = 0 if shifts else abs(first - self._used.stop)
                options.append((distance + overlap, range(first, first + length)[::direction]))
        inside = [self.place[label] for label in pattern if label in self.place]
        for _, window in sorted(options, key=lambda option: option[0]):
            centres = inside or [window[0], window[-1]]
            for divide in sorted({min(centres), sum(centres) / len(centres), max(centres)}):
                yield self._plan(pattern, window, divide)

    def _plan(self, pattern: Sequence[Label | None], window: range, divide: float) -> _Plan:
        """Push the labels on either side of `divide` out of the window, and price all moves."""
        goals = {label: at for label, at in zip(pattern, window, strict=True) if label is not None}
        others = {label: at for label, at in self.place.items() if label not in goals}
        entering = {label: at for label, at in goals.items() if label not in self.place}
        goals |= _pushed_out(others, divide, min(window), max(window))
        middle = (self._used.start + self._used.stop - 1) / 2
        if self._used:
            entering = _pushed_out(entering, middle, self._used.start, self._used.stop - 1)
        sources = self.place | entering
        span = len(self._span(sources, goals, window))
        excess = max(0, span + len(self._outside) - len(entering) - self._most_qubits)
        growth = span - len(self._used) - len(entering) if self._used else 0
        return _Plan(
            excess, _moving_cost(sources, goals) + _GROWTH * growth, sources, goals, window
        )

    def _span(self, sources: Places, goals: Places, window: range) -> range:
        places = [*sources.values(), *goals.values(), *window, *self._used]
        return range(min(places), max(places) + 1)

    def _admit(self, label: Label, place: int) -> None:
        self.start[label] = self.place[label] = place
        for gate in self._outside.pop(label):
            self._write(gate, place)

    def _sort(self, goals: Places, exclusive: tuple[Labels, Labels]) -> None:
        """Bring every label to its goal by swaps of neighbours. Clean qubits keep their order."""
        holder = {place: label for label, place in self.place.items()}
        free = collections.deque(sorted(set(self._used) - set(goals.values())))
        bound = {at: goals[holder[at]] if at in holder else free.popleft() for at in self._used}
        for sweep in itertools.count():
            if all(at == goal for at, goal in bound.items()):
                break
            for left in self._used[sweep % 2 : -1 : 2]:
                right = left + 1
                if bound[left] > bound[right]:
                    bound[left], bound[right] = bound[right], bound[left]
                    self._exchange(holder, left, right, exclusive)
        self.place = dict(goals)

    def _exchange(
        self, holder: dict[int, Label], left: int, right: int, exclusive: tuple[Labels, Labels]
    ) -> None:
        moved = {to: holder.pop(at) for at, to in ((left, right), (right, left)) if at in holder}
        holder.update(moved)
        if len(moved) == 1:
            source, clean = (left, right) if right in moved else (right, left)
            self._write(cirq.CNOT, source, clean)
            self._write(cirq.CNOT, clean, source)
            return
        if all(set(group).intersection(moved.values()) for group in exclusive):
            self._write(cirq.CZ, left, right)
        self._write(cirq.SWAP, left, right)

    def _write(self, gate: cirq.Gate, *places: int) -> None:
        self.operations.append(gate.on(*map(cirq.LineQubit, places)))


def _pushed_out(places: Places, divide: float, low: int, high: int) -> Places:
    """Move labels as little as clears `low` to `high`: down if before `divide`, or else up."""
    pushed = {}
    ordered = sorted(places, key=places.__getitem__)
    for label in reversed(ordered):
        if places[label] < divide:
            low = pushed[label] = min(places[label], low - 1)
    for label in ordered:
        if places[label] >= divide:
            high = pushed[label] = max(places[label], high + 1)
    return pushed


def _moving_cost(sources: Places, goals: Places) -> int:
    """Three gates for each two labels that cross, and two for each label and clean qubit."""
    before, after = (np.array([places[label] for label in goals]) for places in (sources, goals))
    below, then_below = before[:, None] > before, after[:, None] > after
    clean_below = before - below.sum(axis=1), after - then_below.sum(axis=1)
    return int(3 * (below & ~then_below).sum() + 2 * np.abs(clean_below[0] - clean_below[1]).sum())
