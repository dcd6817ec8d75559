"""What every family of entries says of itself."""

import abc
import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from cirq_dct.transforms import Blueprint
from cirq_dct.transforms.recipe import Wiring
from tools.fitting.ansatz import Goal

Places = tuple[int, ...]
"""The qubit of each bit, lowest bit first."""
Layout = tuple[Places, Places]
"""The places of the input bits and of the output bits."""

WIRINGS: tuple[Wiring, ...] = ("any", "chain", "star")
# A star's hub is this qubit, so windows that work in place hand over with this bit in the hub.
HUB = 1


class Family(abc.ABC):
    """The entries of one name: what they compute, where their bits sit and how to derive them.

    Attributes:
        sizes: The numbers of qubits.
        wirings: Each is fitted with tunable and with fixed entanglers.
        measured: Whether any order of the outcomes will do.
    """

    name: str
    sizes: tuple[int, ...]
    wirings = WIRINGS
    measured = False

    @abc.abstractmethod
    def goal(self, num_qubits: int) -> Goal:
        """Return what the circuit must do, with each row standing for a value of the register."""

    @abc.abstractmethod
    def derived(self, num_qubits: int, wiring: Wiring, tunable: bool) -> Iterator[Blueprint]:
        """Yield exact circuits to start from. They need not keep to the wiring."""

    def layouts(self, num_qubits: int, wiring: Wiring) -> list[Layout]:
        """Return where the bits may start and end: in place, unless a family says otherwise."""
        return [(tuple(range(num_qubits)),) * 2]


def any_order(num_qubits: int) -> list[Layout]:
    return list(itertools.product(itertools.permutations(range(num_qubits)), repeat=2))


def basis_order(places: Sequence[int]) -> np.ndarray:
    """Return the register's value in each basis state, where qubit 0 is the most significant."""
    states = np.arange(2 ** len(places))
    return sum((states >> len(places) - 1 - qubit & 1) << bit for bit, qubit in enumerate(places))


def negation(size: int) -> np.ndarray:
    """Return the matrix of Neg: k → −k."""
    return np.eye(size)[-np.arange(size) % size]
