"""The windows that act, in place, on what the folds leave of a register."""

from collections.abc import Iterator

import cirq
import numpy as np
import scipy.linalg

from cirq_dct.transforms import Blueprint
from cirq_dct.transforms.blocks import extension, symmetry
from cirq_dct.transforms.blocks.fourier import fourier
from cirq_dct.transforms.blueprint import omega_exponent
from cirq_dct.transforms.recipe import Recipe, Wiring
from cirq_dct.transforms.tape import Tape
from tools.fitting.ansatz import Goal
from tools.fitting.families.base import WIRINGS, Family, basis_order, negation


class SymmetryCore(Family):
    """One phase each on zero, on the other even states of Neg and on the odd states."""

    def __init__(self, kind: str, sizes: tuple[int, ...]) -> None:
        self.name, self.kind, self.sizes = f"{kind} core", kind, sizes

    def goal(self, num_qubits: int) -> Goal:
        basis, negated = np.eye(2**num_qubits), negation(2**num_qubits)
        zero, even, odd = np.exp(1j * np.pi * np.array(symmetry.SYMMETRY_PHASES[self.kind]))
        matrix = (even * (basis + negated) + odd * (basis - negated)) / 2
        matrix[0, 0] = zero
        return Goal(basis, matrix)

    def derived(self, num_qubits: int, wiring: Wiring, tunable: bool) -> Iterator[Blueprint]:
        tape = _tape(num_qubits, tunable, windows=False)
        yield tape.finish(symmetry.phase_by_symmetry(tape, tape.inputs, self.kind))


class Tail(SymmetryCore):
    """The end of the Fourier transform and the phase ω^−k, and then the core.

    The input is in reverse order, and its first H is done.
    """

    wirings = ("any",)

    def __init__(self, kind: str, sizes: tuple[int, ...]) -> None:
        super().__init__(kind, sizes)
        self.name = f"{kind} tail"

    def goal(self, num_qubits: int) -> Goal:
        core, size = super().goal(num_qubits), 2 ** (num_qubits - 1)
        ramp = np.exp(-2j * np.pi * np.arange(size) / (4 * size))
        dft = scipy.linalg.dft(size, scale="sqrtn")[:, basis_order(range(num_qubits - 1))]
        first_turn = np.kron(np.eye(size // 2), scipy.linalg.hadamard(2) / np.sqrt(2))
        ending = np.kron(ramp[:, None] * dft @ first_turn, np.eye(2))
        return Goal(core.inputs, core.outputs @ ending)

    def derived(self, num_qubits: int, wiring: Wiring, tunable: bool) -> Iterator[Blueprint]:
        tape = _tape(num_qubits, tunable, windows=True)
        tape.add(cirq.H, tape.inputs[1])
        tape.ramp(fourier(tape, tape.inputs[:0:-1], -1), -2)
        yield tape.finish(symmetry.phase_by_symmetry(tape, tape.inputs, self.kind))


class ExtensionCore(Family):
    """The paper's T on one of the domains of `extension`; if `signed`, for `fold_aside`."""

    def __init__(
        self, domain: extension.Domain, sizes: tuple[int, ...], signed: bool = False
    ) -> None:
        self.name = f"{domain} signed core" if signed else f"{domain} core"
        self.domain, self.sizes, self.signed = domain, sizes, signed
        self.wirings = ("any",) if signed else WIRINGS

    def goal(self, num_qubits: int) -> Goal:
        if self.domain == "dst1 flagged":
            return self._flagged_goal(2 ** (num_qubits - 1))
        size = 2**num_qubits
        states = {
            "dct1 whole": slice(size),
            "dct1": slice(size // 2 + 1),
            "dst1": slice(size // 2 + 1, size),
        }[self.domain]
        return Goal(np.eye(size)[:, states], self._extension(size)[:, states])

    def derived(self, num_qubits: int, wiring: Wiring, tunable: bool) -> Iterator[Blueprint]:
        # A signed core starts from the plain one in the table.
        tape = _tape(num_qubits, tunable, windows=self.signed)
        extension.extend_core(tape, tape.inputs, self.domain, signed=self.signed)
        yield tape.finish(tape.inputs)

    def _extension(self, size: int) -> np.ndarray:
        """Return T: the even extension of the first block, i times the odd one of the second."""
        basis, negated, half = np.eye(size), negation(size), size // 2
        matrix = np.hstack([(basis + negated)[:, : half + 1], 1j * (basis - negated)[:, 1:half]])
        if self.signed:
            matrix[half::2] *= -1
        return matrix / np.linalg.norm(matrix, axis=0)

    def _flagged_goal(self, size: int) -> Goal:
        basis, half = np.eye(2 * size), size // 2
        outputs = np.zeros((2 * size, half), dtype=complex)
        outputs[:size, 1:] = self._extension(size)[:, half + 1 :]
        # Zero need only reach the state with nothing but the flag set, in any phase.
        forbidden = np.array([basis] * half)
        forbidden[0, size, size] = 0
        return Goal(basis[:, half:size], outputs, forbidden)


def _tape(num_qubits: int, tunable: bool, *, windows: bool) -> Tape:
    recipe = Recipe(windows=windows, tunable=tunable)
    return Tape(num_qubits, num_qubits, recipe, omega_exponent(num_qubits))
