"""Where a construction writes its gates.

Qubits are integers here, and a register is a list of them with the lowest bit first.
"""

import contextlib
from collections.abc import Iterator, Sequence

import cirq
import sympy

from cirq_dct.transforms.blueprint import Blueprint, inverse_of, omega_exponent
from cirq_dct.transforms.recipe import Recipe


class Tape:
    """A circuit being built for N = 2**order, with the data on qubits 0 to `width` - 1."""

    def __init__(self, order: int, width: int, recipe: Recipe, omega: cirq.TParamVal) -> None:
        self.order, self.recipe, self.omega = order, recipe, omega
        self.operations: list[cirq.Operation] = []
        self.global_phase = 0.0
        self.inputs = list(range(width))
        self._span = range(width)

    @property
    def symbolic(self) -> bool:
        """Whether ω is a symbol, so that the circuit must be one function of it at any value."""
        return not isinstance(self.omega, float)

    def add(self, gate: cirq.Gate, *qubits: int) -> None:
        self.operations.append(gate.on(*map(cirq.LineQubit, qubits)))

    def add_each(self, gate: cirq.Gate, qubits: Sequence[int]) -> None:
        for qubit in qubits:
            self.add(gate, qubit)

    def phase(self, qubit: int, power: float) -> None:
        """Multiply |1⟩ by ω**power."""
        if power:
            self.add(cirq.ZPowGate(exponent=self.exponent(power)), qubit)

    def ramp(self, bits: Sequence[int], power: int) -> None:
        """Multiply |x⟩ by ω**(power·x)."""
        for place, bit in enumerate(bits):
            self.phase(bit, power * 2**place)

    def exponent(self, power: float) -> cirq.TParamVal:
        """Return the angle of ω**power in half turns."""
        return self.omega * (sympy.Rational(power) if self.symbolic else power)

    def rotate_globally(self, power: float) -> None:
        """Multiply the whole state by ω**power, at ω's true value."""
        self.global_phase += power * omega_exponent(self.order)

    def undo(self, start: int, stop: int) -> None:
        """Append the inverse of an earlier stretch of the tape."""
        self.operations += inverse_of(self.operations[start:stop])

    @contextlib.contextmanager
    def inverted(self, active: bool = True) -> Iterator[None]:
        """Replace the gates written inside the block by their inverse."""
        start = len(self.operations)
        yield
        if active:
            self.operations[start:] = inverse_of(self.operations[start:])

    def fan_out(self, pivot: int, targets: Sequence[int]) -> tuple[int, list[int]]:
        """Apply CNOT from `pivot` to each target, and return where they all are afterwards.

        On a chain the targets must follow the pivot in order. It walks past them, since a swap
        beside a CNOT costs one more gate. On a star the first target is served last, because
        it is the next to need the hub.
        """
        if self.recipe.wiring != "chain":
            for target in reversed(targets):
                self.add(cirq.CNOT, pivot, target)
            return pivot, list(targets)
        line = [pivot, *targets]
        for here, ahead in zip(line, targets, strict=False):
            self.add(cirq.CNOT, here, ahead)
            self.add(cirq.SWAP, here, ahead)
        return line[-1], line[:-1]

    def clean_qubits(self, count: int, busy: Sequence[int]) -> list[int]:
        """Return qubits in |0⟩, taking new ones only if too few are free."""
        self._span = range(
            self._span.start, self._span.start + max(len(self._span), len(busy) + count)
        )
        return [qubit for qubit in self._span if qubit not in busy][:count]

    def arrange(self, pattern: Sequence[int | None]) -> list[int]:
        """Return qubits that hold the listed ones, with a clean qubit for each None.

        On a chain, where `pattern` must list all the data in its order along the line, they
        are neighbours, and the data moves as little as it can.
        """
        data = {slot: qubit for slot, qubit in enumerate(pattern) if qubit is not None}
        if self.recipe.wiring != "chain":
            clean = iter(self.clean_qubits(len(pattern) - len(data), list(data.values())))
            return [next(clean) if qubit is None else qubit for qubit in pattern]

        held, length = list(data.values()), len(pattern)
        direction = 1 if held[0] <= held[-1] else -1
        starts = sorted((self._span.start, self._span.stop - length))
        line = min(
            (
                range(start, start + length)[::direction]
                for start in range(starts[0], starts[1] + 1)
            ),
            key=lambda line: sum(abs(line[slot] - qubit) for slot, qubit in data.items()),
        )
        self._span = range(min(self._span.start, *line), max(self._span.stop, max(line) + 1))
        moves = sorted((qubit, line[slot]) for slot, qubit in data.items())
        if not any(len(op.qubits) > 1 for op in self.operations):
            self.relabel(dict(moves))
            return list(line)
        for source, goal in moves:
            for here in range(source, goal, -1):
                self._move(here, here - 1)
        for source, goal in reversed(moves):
            for here in range(source, goal):
                self._move(here, here + 1)
        return list(line)

    def _move(self, source: int, clean: int) -> None:
        self.add(cirq.CNOT, source, clean)
        self.add(cirq.CNOT, clean, source)

    def relabel(self, places: dict[int, int]) -> None:
        """Start the data on other qubits."""
        qubits: dict[cirq.Qid, cirq.Qid] = {
            cirq.LineQubit(old): cirq.LineQubit(new) for old, new in places.items()
        }
        self.operations = [op.transform_qubits(qubits) for op in self.operations]
        self.inputs = [places[qubit] for qubit in self.inputs]

    def finish(self, outputs: Sequence[int]) -> Blueprint:
        blueprint = Blueprint(
            tuple(self.operations),
            tuple(map(cirq.LineQubit, reversed(self.inputs))),
            tuple(map(cirq.LineQubit, reversed(outputs))),
            omega_exponent(self.order),
            self.global_phase,
        )
        shift = -self._span.start
        return blueprint.moved({q: q + shift for q in blueprint.qubits}) if shift else blueprint
