"""The fold of (f, k, next bit, ancilla) into two bits, for a chain or a star."""

import itertools
from collections.abc import Iterator

import numpy as np
import scipy.linalg

from cirq_dct.transforms import Blueprint
from cirq_dct.transforms.blocks import folds
from cirq_dct.transforms.recipe import Recipe, Wiring
from cirq_dct.transforms.tape import Tape
from tools.fitting.ansatz import Goal
from tools.fitting.families.base import HUB, Family, Layout, negation


class Fold(Family):
    """Zero must stay zero, and the other even and odd states of Neg stay even and odd."""

    name = "fold"
    sizes = (4,)
    # With every pair coupled no search has beaten the derived fold, and some windows rely on it.
    wirings = ("chain", "star")

    def goal(self, num_qubits: int) -> Goal:
        inputs = np.vstack([np.hstack(_classes(8)), np.zeros((8, 8))])
        forbidden = [
            np.kron(np.eye(4), np.eye(4) - target @ target.T)
            for source, target in zip(_classes(8), _classes(4), strict=True)
            for _ in source.T
        ]
        return Goal(inputs, np.zeros_like(inputs), np.array(forbidden))

    def derived(self, num_qubits: int, wiring: Wiring, tunable: bool) -> Iterator[Blueprint]:
        tape = Tape(num_qubits, num_qubits, Recipe(), 0.0)
        yield tape.finish(folds.fold(tape, tape.inputs[:3], tape.inputs[3:]))

    def layouts(self, num_qubits: int, wiring: Wiring) -> list[Layout]:
        if wiring == "chain":
            # The next fold finds the shortened register at the far end.
            return [(inputs, (2, 3)) for inputs in ((0, 1, 2, 3), (0, 1, 3, 2))]
        outputs = itertools.permutations(range(4), 2)
        return [((0, 1, 2, 3), places) for places in outputs if places[HUB] == HUB]


class OuterFold(Fold):
    """The first fold of a chain, whose ancilla waits at the end."""

    name = "outer fold"
    wirings = ("chain",)

    def layouts(self, num_qubits: int, wiring: Wiring) -> list[Layout]:
        return [((1, 2, 3, 0), (2, 3))]


def _classes(size: int) -> list[np.ndarray]:
    """Return bases of zero, of the other even states and of the odd states."""
    basis = np.eye(size)
    spans = basis[:, :1], (basis + negation(size))[:, 1:], basis - negation(size)
    return [scipy.linalg.orth(span) for span in spans]
