"""What each entry of the table must compute, and where its bits may sit."""

import functools
import itertools
from collections.abc import Iterator, Sequence

import attrs
import numpy as np
import scipy.linalg

from cirq_dct.transforms import Transform
from cirq_dct.transforms.blocks.fitted_table import FittedCircuit
from cirq_dct.transforms.blocks.symmetry import SYMMETRY_PHASES
from cirq_dct.transforms.kinds import KINDS, points_of
from cirq_dct.transforms.recipe import Wiring
from tools.fitting.ansatz import Goal, Pair

Places = tuple[int, ...]
"""The qubit of each bit, lowest bit first."""

SIZES = {
    "fold": (4,),
    "outer fold": (4,),
    "dct2 core": (3, 4),
    "dct2 tail": (3, 4),
    "dht core": (3, 4),
    "dct1 core": (3, 4),
    "dst1 core": (3, 4),
    "dct1 signed core": (3, 4),
    "dst1 signed core": (3, 4),
    "dct2": (2, 3, 4),
    "dct4": (2, 3, 4),
    "dht": (3, 4),
    "dct1": (2, 3, 4),
    "dst1": (2, 3),
    **{f"{kind} measured": (2, 3, 4) for kind in ("dct2", "dct3", "dct4", "dht", "dct1")},
    "dst1 measured": (2, 3),
}
# With every pair coupled no search has beaten the derived fold, and some windows rely on it.
_WIRINGS = {
    "fold": ["chain", "star"],
    "outer fold": ["chain"],
    **{name: ["any"] for name in ("dct2 tail", "dct1 signed core", "dst1 signed core")},
}
# On a star, windows hand over with this bit in the hub.
HUB_BIT = 1


@attrs.frozen
class Problem:
    name: str
    num_qubits: int
    wiring: Wiring
    tunable: bool

    @classmethod
    def of(cls, entry: FittedCircuit) -> "Problem":
        return cls(entry.name, len(entry.inputs), entry.wiring, entry.tunable)

    @property
    def kind(self) -> str:
        return self.name.split()[0]

    @property
    def measured(self) -> bool:
        return self.name.endswith("measured")

    @property
    def pairs(self) -> list[Pair]:
        qubits = range(self.num_qubits)
        if self.wiring == "chain":
            return list(itertools.pairwise(qubits))
        pairs = itertools.combinations(qubits, 2)
        return [pair for pair in pairs if self.wiring == "any" or HUB_BIT in pair]

    @functools.cached_property
    def layouts(self) -> list[tuple[Places, Places]]:
        """The allowed places of the input and the output bits."""
        straight = tuple(range(self.num_qubits))
        orders = list(itertools.permutations(straight))
        if self.measured:
            return [(inputs, straight) for inputs in orders]
        if self.name in KINDS:
            return list(itertools.product(orders, orders))
        if self.name == "outer fold":
            return [((1, 2, 3, 0), (2, 3))]
        if self.name != "fold":
            return [(straight, straight)]
        if self.wiring == "chain":
            # The next fold finds the shortened register at the far end.
            return [(inputs, (2, 3)) for inputs in ((0, 1, 2, 3), (0, 1, 3, 2))]
        outputs = itertools.permutations(straight, 2)
        return [(straight, places) for places in outputs if places[HUB_BIT] == HUB_BIT]

    def allows(self, pairs: Sequence[Pair], inputs: Places, outputs: Places) -> bool:
        return (inputs, outputs) in self.layouts and set(pairs) <= set(self.pairs)

    def goal(self, inputs: Places, outputs: Places) -> Goal:
        if self.measured:
            given, wanted, _ = _specification(self.kind, self.num_qubits)
            # Each coefficient's basis vector must give one certain outcome.
            vectors = given @ wanted.T @ given + 0j
            return Goal(vectors[basis_order(inputs)], 0 * vectors, any_outcome=True)
        given, wanted, forbidden = _specification(self.name, self.num_qubits)
        rest = [qubit for qubit in range(self.num_qubits) if qubit not in outputs]
        before, after = basis_order(inputs), basis_order((*outputs, *rest))
        if forbidden is not None:
            forbidden = forbidden[:, after][:, :, after]
        return Goal(given[before] + 0j, wanted[after] + 0j, forbidden)

    def __str__(self) -> str:
        entangler = "tunable" if self.tunable else "cz"
        return f"{self.name}/{self.num_qubits}/{self.wiring}/{entangler}"


def all_problems() -> Iterator[Problem]:
    """Yield every problem after those whose solutions can seed it."""
    for name, sizes in SIZES.items():
        for size, wiring, tunable in itertools.product(
            sizes, ("any", "chain", "star"), (True, False)
        ):
            if wiring in _WIRINGS.get(name, [wiring]):
                yield Problem(name, size, wiring, tunable)


def basis_order(places: Sequence[int]) -> np.ndarray:
    """Return the register's value in each basis state, where qubit 0 is the most significant."""
    states = np.arange(2 ** len(places))
    return sum((states >> len(places) - 1 - qubit & 1) << bit for bit, qubit in enumerate(places))


@functools.cache
def _specification(name: str, num_qubits: int) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Return the inputs and outputs as columns, and the fold's forbidden projectors."""
    size = 2**num_qubits
    basis = np.eye(size)
    if name.endswith("fold"):
        return _fold()
    if name in KINDS:
        transform = Transform(name, points_of(name, num_qubits - (name == "dct1")))
        points = basis[:, transform.indices]
        return points, points @ transform.matrix(), None
    negation = basis[-np.arange(size) % size]
    kind = name.split()[0]
    if kind in SYMMETRY_PHASES:
        zero, even, odd = np.exp(1j * np.pi * np.array(SYMMETRY_PHASES[kind]))
        matrix = (even * (basis + negation) + odd * (basis - negation)) / 2
        matrix[0, 0] = zero
        if name == "dct2 tail":
            matrix = matrix @ np.kron(_end_of_fourier(num_qubits - 1), np.eye(2))
        return basis, matrix, None
    # The paper's T: the even extension of the first block, the odd extension of the second.
    states = np.arange(size)[:, None]
    signs = np.where((states >= size // 2) & (states % 2 == 0) & ("signed" in name), -1, 1)
    if kind == "dct1":
        even = (basis + negation)[:, : size // 2 + 1]
        return basis[:, : size // 2 + 1], signs * even / np.linalg.norm(even, axis=0), None
    return (
        basis[:, size // 2 + 1 :],
        signs * (basis - negation)[:, 1 : size // 2] / np.sqrt(2),
        None,
    )


def _end_of_fourier(width: int) -> np.ndarray:
    """Return the DFT and the phase ω^−k, for an input in reverse order whose first H is done."""
    size = 2**width
    ramp = np.exp(-2j * np.pi * np.arange(size) / (4 * size))
    reversed_input = scipy.linalg.dft(size, scale="sqrtn")[:, basis_order(range(width))]
    first_turn = np.kron(np.eye(size // 2), scipy.linalg.hadamard(2) / np.sqrt(2))
    return ramp[:, None] * reversed_input @ first_turn


def _fold() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Zero must stay zero, and the other even and odd states of Neg stay even and odd."""

    def classes(size: int) -> list[np.ndarray]:
        basis = np.eye(size)
        negation = basis[-np.arange(size) % size]
        spans = basis[:, :1], (basis + negation)[:, 1:], basis - negation
        return [scipy.linalg.orth(span) for span in spans]

    inputs = np.vstack([np.hstack(classes(8)), np.zeros((8, 8))])
    forbidden = [
        np.kron(np.eye(4), np.eye(4) - target @ target.T) + 0j
        for source, target in zip(classes(8), classes(4), strict=True)
        for _ in source.T
    ]
    return inputs, np.zeros_like(inputs), np.array(forbidden)
