"""A transform under a control, which is the top bit."""

import itertools
from collections.abc import Iterator

import cirq
import numpy as np
import scipy.linalg

from cirq_dct.transforms import Blueprint, TransformGate
from cirq_dct.transforms.recipe import Recipe, Wiring
from cirq_dct.transforms.tape import Tape
from tools.fitting.ansatz import EXACT, Ansatz, Goal, fit, random_ansatz, unitary
from tools.fitting.families.base import Family, Layout, any_order

_TRIES_PER_LENGTH = 10


class Controlled(Family):
    """The identity ⊕ `TransformGate`, whose bits may start and end in any order."""

    def __init__(self, kind: str, sizes: tuple[int, ...]) -> None:
        self.name, self.kind, self.sizes = f"{kind} controlled", kind, sizes

    def matrix(self, num_qubits: int) -> np.ndarray:
        return cirq.unitary(TransformGate(self.kind, num_qubits - 1))

    def goal(self, num_qubits: int) -> Goal:
        matrix = self.matrix(num_qubits)
        return Goal(np.eye(2**num_qubits), scipy.linalg.block_diag(np.eye(len(matrix)), matrix))

    def derived(self, num_qubits: int, wiring: Wiring, tunable: bool) -> Iterator[Blueprint]:
        """Fit the transform in place, and control its couplings and its net one-qubit gates."""
        tape = Tape(num_qubits, num_qubits, Recipe(), 0.0)
        *bits, control = tape.inputs
        qubits, matrix = bits[::-1], self.matrix(num_qubits)
        plain = _fitted_in_place(matrix)
        frames = plain.layers[0]
        for pair, angle, layer in zip(plain.pairs, plain.angles, plain.layers[1:], strict=True):
            start = len(tape.operations)
            for index in pair:
                tape.add(cirq.MatrixGate(frames[index]), qubits[index])
            tape.add(cirq.CNOT, qubits[pair[0]], qubits[pair[1]])
            stop = len(tape.operations)
            tape.add(cirq.rz(-2 * angle).controlled(), control, qubits[pair[1]])
            tape.undo(start, stop)
            frames = layer @ frames
        for frame, qubit in zip(frames, qubits, strict=True):
            tape.add(cirq.MatrixGate(frame).controlled(), control, qubit)
        tape.add(cirq.Z ** (np.angle(np.vdot(unitary(plain), matrix)) / np.pi), control)
        yield tape.finish(tape.inputs)

    def layouts(self, num_qubits: int, wiring: Wiring) -> list[Layout]:
        return any_order(num_qubits)


def _fitted_in_place(matrix: np.ndarray) -> Ansatz:
    """Return the first exact circuit that takes the pairs in turn."""
    num_qubits, rng = len(matrix).bit_length() - 1, np.random.default_rng(0)
    goal = Goal(np.eye(len(matrix), dtype=complex), matrix + 0j)
    pairs = list(itertools.combinations(range(num_qubits), 2))
    for attempt in itertools.count():
        skeleton = tuple(itertools.islice(itertools.cycle(pairs), attempt // _TRIES_PER_LENGTH))
        ansatz, error = fit(random_ansatz(num_qubits, skeleton, True, rng), goal, tunable=True)
        if error < EXACT:
            return ansatz
    raise AssertionError
