"""The controlled move of a bit x into a clean qubit a, on the bits (x, a, control)."""

from collections.abc import Iterator

import cirq
import numpy as np

from cirq_dct.transforms import Blueprint
from cirq_dct.transforms.blocks.fourier import controlled_hadamard
from cirq_dct.transforms.recipe import Recipe, Wiring
from cirq_dct.transforms.tape import Tape
from tools.fitting.ansatz import Goal
from tools.fitting.families.base import HUB, WIRINGS, Family, Layout


class Move(Family):
    """Where the control is clear x stays, and if `turned` it takes a Hadamard."""

    sizes = (3,)

    def __init__(self, *, turned: bool) -> None:
        self.name, self.turned = "turned move" if turned else "move", turned
        # With every pair coupled, the plain move is an AND and a CNOT.
        self.wirings = WIRINGS if turned else ("chain", "star")

    def goal(self, num_qubits: int) -> Goal:
        basis = np.eye(8)
        outputs = basis[:, [0b000, 0b001, 0b100, 0b110]]
        if self.turned:
            outputs[:2, :2] = cirq.unitary(cirq.H).real
        return Goal(basis[:, [0b000, 0b001, 0b100, 0b101]], outputs)

    def derived(self, num_qubits: int, wiring: Wiring, tunable: bool) -> Iterator[Blueprint]:
        tape = Tape(num_qubits, num_qubits, Recipe(), 0.0)
        x, clean, control = tape.inputs
        for turn, source in ((0.25, x), (0.25, control), (-0.25, x)):
            tape.add(cirq.Y**turn, clean)
            tape.add(cirq.CNOT, source, clean)
        tape.add(cirq.Y**-0.25, clean)
        tape.add(cirq.CNOT, clean, x)
        if self.turned:
            controlled_hadamard(tape, control, x)
            tape.add(cirq.H, x)
        yield tape.finish(tape.inputs)

    def layouts(self, num_qubits: int, wiring: Wiring) -> list[Layout]:
        if wiring == "chain":
            # The control walks through, to meet the next bit.
            return [(inputs, (1, 2, 0)) for inputs in ((0, 1, 2), (1, 0, 2))]
        if wiring == "star":
            return [((0, 2, HUB), outputs) for outputs in ((0, 2, HUB), (2, 0, HUB))]
        return super().layouts(num_qubits, wiring)
