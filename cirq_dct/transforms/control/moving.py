"""Controlling a circuit by moving the data to it.

Where the control is set, each data bit moves to a *live* ancilla, and the plain circuit runs on
those. Where it is clear, the data stays *parked*, and the live qubits hold a product state that
the circuit takes to another known one. A move is four gates each way. The circuit's own global
phase and its order of bits cost nothing.
"""

import cmath
import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import cirq
import numpy as np

from cirq_dct.transforms.blocks import fitted_table
from cirq_dct.transforms.blocks.arithmetic import and_into
from cirq_dct.transforms.blueprint import Blueprint
from cirq_dct.transforms.composition.assembly import Assembly
from cirq_dct.transforms.composition.parts import Label
from cirq_dct.transforms.control.switching import turn_if
from cirq_dct.transforms.recipe import Recipe
from cirq_dct.transforms.tape import Tape

CONTROL = "control"
_HADAMARD = cirq.unitary(cirq.H)


class Idle(NamedTuple):
    """What one live qubit holds when the control is clear, as unitaries that make it from |0⟩."""

    before: np.ndarray
    after: np.ndarray


class Move:
    """Takes one data bit to its live qubit, and brings the result back.

    A bare move leaves |0⟩ on the qubit that has no data. For another idle state u|0⟩, the data is
    turned by u† before and the live qubit by u after. Parked data then keeps that turn, so the
    difference between the two idle states has to be made up under the clear control. A Hadamard
    fits into the move, and Z rotations can be shifted into u.
    """

    def __init__(self, data: Label, idle: Idle, recipe: Recipe) -> None:
        self.data, self._recipe = data, recipe
        difference = idle.after.conj().T @ idle.before
        first, tilt, last = cirq.deconstruct_single_qubit_matrix_into_angles(difference)
        self._turned = math.isclose(tilt, math.pi / 2)
        self._before = idle.before @ _z(-first + math.pi * self._turned)
        self._after = idle.after @ _z(last)
        rest = self._after.conj().T @ self._before
        self._rest = rest @ _HADAMARD if self._turned else rest

    def park(self, assembly: Assembly, live: Label) -> None:
        """Leave |0⟩ on whichever qubit has no data. `wake` must follow."""
        _turn(assembly, self._before.conj().T, self.data)
        window = _window(self._recipe, self._turned)
        assembly.add(window, (CONTROL, self.data), (CONTROL, live, self.data))
        if abs(self._rest[0, 1]) < 1e-12:
            phase = cmath.phase(self._rest[0, 0]) / math.pi
            assembly.gate(cirq.Z**-phase, CONTROL)
            assembly.global_phase += phase
        else:
            tape = Tape(1, 2, self._recipe, 0.0)
            tape.add(cirq.X, 1)
            turn_if(tape, 1, cirq.MatrixGate(self._rest), 0)
            tape.add(cirq.X, 1)
            assembly.add(tape.finish(tape.inputs), (CONTROL, self.data))

    def wake(self, assembly: Assembly, live: Label) -> None:
        _turn(assembly, self._before, live)

    def settle(self, assembly: Assembly, live: Label) -> None:
        """Take the idle state back to |0⟩. `unpark` must follow."""
        _turn(assembly, self._after.conj().T, live)

    def unpark(self, assembly: Assembly, live: Label) -> None:
        window = _window(self._recipe, turned=False).inverse()
        assembly.add(window, (CONTROL, live, self.data), (CONTROL, self.data))
        _turn(assembly, self._after, self.data)


def moved(plain: Blueprint, idles: Sequence[Idle], recipe: Recipe) -> Blueprint:
    """Return `plain` under a control. It must take the idle states before to those after, exactly.

    `idles` has the top bit first, and the control becomes the register's first qubit.
    """
    bits = range(len(idles))
    live = [("live", bit) for bit in bits]
    moves = [Move(bit, idle, recipe) for bit, idle in zip(bits, idles, strict=True)]
    assembly = Assembly([CONTROL, *bits])
    # On a chain the control walks through the data, which then sorts into parked and live.
    along = sorted(bits, key=plain.input_qubits.__getitem__)
    if _opens_downwards(plain):
        along.reverse()
    exclusive = tuple(bits), tuple(live)
    for bit in reversed(along):
        moves[bit].park(assembly, live[bit])
    assembly.line_up([CONTROL, *along, *(live[bit] for bit in along)], exclusive)
    for bit in bits:
        moves[bit].wake(assembly, live[bit])
    assembly.add(plain, live)
    for bit in bits:
        moves[bit].settle(assembly, live[bit])
    assembly.line_up([CONTROL, *(label for bit in along for label in (bit, live[bit]))], exclusive)
    for bit in along:
        moves[bit].unpark(assembly, live[bit])
    return assembly.finish(recipe.wiring, omega=plain.omega)


def idles_of(blueprint: Blueprint) -> list[Idle]:
    """Return the product state that a circuit takes to |0…0⟩, by running it backwards.

    That holds for a Fourier transform, where each coupling has one qubit in a basis state.
    """
    states: dict[cirq.Qid, np.ndarray] = dict.fromkeys(blueprint.qubits, np.array([1, 0j]))
    for op in reversed(blueprint.operations):
        joint = cirq.unitary(op).conj().T @ functools.reduce(
            np.kron, [states[q] for q in op.qubits]
        )
        factors = [joint]
        if len(joint) == 4:
            left, weights, right = np.linalg.svd(joint.reshape(2, 2))
            assert weights[1] < 1e-12, "the circuit entangles its idle state"
            factors = [left[:, 0], right[0]]
        states.update(zip(op.qubits, factors, strict=True))
    idles = [
        Idle(np.array([[up, -down.conjugate()], [down, up.conjugate()]]), np.eye(2))
        for up, down in map(states.__getitem__, blueprint.input_qubits)
    ]
    idles[0] = idles[0]._replace(after=np.eye(2) * cmath.exp(1j * math.pi * blueprint.global_phase))
    return idles


def _opens_downwards(plain: Blueprint) -> bool:
    """Whether the circuit's ancillas lie more below its data than above, away from parked bits."""
    data = plain.input_qubits
    return min(data).x - plain.qubits[0].x > plain.qubits[-1].x - max(data).x


def _window(recipe: Recipe, turned: bool) -> Blueprint:
    """Return a move from (control, data) to (control, live, parked)."""
    tape = Tape(1, 3, recipe, 0.0)
    window = fitted_table.window(tape, "turned move" if turned else "move", 3)
    # Where all pairs are coupled, the derived move is shorter than one fitted for a chain.
    if window and window.wiring == recipe.wiring:
        tape.inputs = list(window.inputs)
        outputs = window.write(tape, tape.inputs)
    else:
        data, live, control = outputs = list(tape.inputs)
        and_into(tape, control, data, live)
        tape.add(cirq.CNOT, live, data)
        if turned:
            tape.add(cirq.X, control)
            turn_if(tape, control, cirq.H, data)
            tape.add(cirq.X, control)
    del tape.inputs[1:2]
    return tape.finish(outputs)


def _z(radians: float) -> np.ndarray:
    return np.diag([1, cmath.exp(1j * radians)])


def _turn(assembly: Assembly, matrix: np.ndarray, label: Label) -> None:
    if not np.allclose(matrix, np.eye(2), rtol=0, atol=1e-15):
        assembly.gate(cirq.MatrixGate(matrix), label)
