"""A blueprint as standard gates, with its result in place and its global phase kept."""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import cirq
import numpy as np

from cirq_dct.transforms.blocks.arithmetic import and_into
from cirq_dct.transforms.blueprint import Blueprint
from cirq_dct.transforms.recipe import Recipe
from cirq_dct.transforms.tape import Tape

# In half turns: above the rounding of a matrix's angles, and below any angle of 2**40 points.
ROUNDING = 1e-14
_PLAIN: dict[cirq.Gate, str] = {
    cirq.H: "h",
    cirq.X: "x",
    cirq.CNOT: "cx",
    cirq.CZ: "cz",
    cirq.SWAP: "swap",
}


class Call(NamedTuple):
    """A gate of OpenQASM's stdgates.inc, or "gphase". Its angle, if any, is in half turns."""

    name: str
    qubits: tuple[int, ...]
    angle: float | None = None


class Program(NamedTuple):
    """Calls on the register's qubits and then the ancillas, and a global phase in half turns."""

    calls: Sequence[Call]
    width: int
    ancillas: int
    global_phase: float


def program_of(blueprint: Blueprint, *, toffolis: bool) -> Program:
    """Return the blueprint's gates, and with `toffolis` a Toffoli in the place of each AND."""
    blueprint = blueprint.in_place()
    register = blueprint.input_qubits
    spare = [qubit for qubit in blueprint.qubits if qubit not in register]
    places: dict[cirq.Qid, int] = {qubit: at for at, qubit in enumerate((*register, *spare))}
    operations = _with_toffolis(blueprint.operations) if toffolis else blueprint.operations
    calls = [call for op in operations for call in _calls(op, tuple(places[q] for q in op.qubits))]
    phases = [call.angle or 0.0 for call in calls if call.name == "gphase"]
    return Program(
        [call for call in calls if call.name != "gphase"],
        len(register),
        len(spare),
        math.fsum([blueprint.global_phase, *phases]),
    )


def _with_toffolis(operations: Sequence[cirq.Operation]) -> Iterator[cirq.Operation]:
    """Find what `and_into` wrote, which is its own inverse. A tagged one does not match."""

    def written(*qubits: cirq.Qid) -> list[cirq.Operation]:
        return [op.transform_qubits(lambda q: qubits[q.x]) for op in tape.operations]  # type: ignore[attr-defined]

    tape = Tape(1, 3, Recipe(), 0.0)
    and_into(tape, 0, 1, 2)
    roles = [qubit.x for op in tape.operations for qubit in op.qubits]  # type: ignore[attr-defined]
    start = 0
    while start < len(operations):
        run = list(operations[start : start + len(tape.operations)])
        if [op.gate for op in run] == [op.gate for op in tape.operations]:
            cast = dict(zip(roles, (qubit for op in run for qubit in op.qubits), strict=True))
            qubits = [cast[role] for role in range(3)]
            if len(set(qubits)) == 3 and run == written(*qubits):
                yield cirq.TOFFOLI(*qubits)
                start += len(run)
                continue
        yield run[0]
        start += 1


def _calls(op: cirq.Operation, qubits: tuple[int, ...]) -> Iterator[Call]:
    gate = op.gate
    if len(qubits) == 3:
        yield Call("ccx", qubits)
    elif not isinstance(gate, cirq.EigenGate):
        yield from _euler_calls(cirq.unitary(op), qubits)
    elif gate in _PLAIN:
        yield Call(_PLAIN[gate], qubits)
    else:
        exponent = float(gate.exponent)
        yield Call("gphase", (), exponent * gate.global_shift)
        yield from _power_calls(gate, exponent, qubits)


def _power_calls(gate: cirq.EigenGate, exponent: float, qubits: tuple[int, ...]) -> list[Call]:
    first, last = qubits[:1], qubits[-1:]
    match gate:
        case cirq.ZPowGate():
            return [Call("p", qubits, exponent)]
        case cirq.XPowGate() | cirq.YPowGate():
            name = "rx" if isinstance(gate, cirq.XPowGate) else "ry"
            return [Call(name, qubits, exponent), Call("gphase", (), exponent / 2)]
        case cirq.CZPowGate():
            return [Call("cp", qubits, exponent)]
        case cirq.CXPowGate():
            return [Call("h", last), Call("cp", qubits, exponent), Call("h", last)]
        case cirq.ZZPowGate():
            ends = [Call("p", end, exponent) for end in (first, last)]
            return [*ends, Call("cp", qubits, -2 * exponent)]
    raise NotImplementedError(f"A blueprint holds {gate}, which has no standard form yet.")


def _euler_calls(matrix: np.ndarray, qubits: tuple[int, ...]) -> list[Call]:
    """Return p, ry, p and a phase, with one p alone where one will do."""
    (a, b), (c, d) = ([cmath.phase(entry) / math.pi for entry in row] for row in matrix * [1, -1])
    tilt = 2 * math.atan2(abs(matrix[1, 0]), abs(matrix[0, 0])) / math.pi
    if tilt < ROUNDING:
        return [Call("p", qubits, d + 1 - a), Call("gphase", (), a)]
    if tilt > 1 - ROUNDING:
        return [Call("p", qubits, b + 1 - c), Call("x", qubits), Call("gphase", (), c)]
    # The phase of a small entry is uncertain, so the two large ones must both come out right.
    before = d + 1 - c if tilt < 0.5 else b - a
    turns = [Call("p", qubits, before), Call("ry", qubits, tilt), Call("p", qubits, c - a)]
    return [*turns, Call("gphase", (), a)]
