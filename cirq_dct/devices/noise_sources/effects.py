"""The things that can happen to qubits, in the forms that the engines and Cirq need.

Qubits are positions in a register, and `line` is the line of the error budget that pays for an
effect. A superoperator acts on a density matrix whose axes are interleaved: row and column of the
first qubit, then row and column of the second.
"""

import cmath
import functools
import itertools
import math
from collections.abc import Sequence

import attrs
import cirq
import numpy as np

PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


@attrs.frozen(eq=False)
class Unitary:
    """A gate of the circuit (`line` is None) or a coherent error."""

    qubits: tuple[int, ...]
    gate: cirq.Gate
    line: str | None = None
    matrix: np.ndarray = attrs.field(
        default=attrs.Factory(lambda self: _unitary(self.gate), takes_self=True)
    )

    def gates(self) -> list[cirq.Gate]:
        return [self.gate]

    def kraus(self) -> np.ndarray:
        return self.matrix[np.newaxis]

    def superoperator(self) -> np.ndarray:
        return _conjugation(self.matrix, len(self.qubits))

    def process_fidelity(self) -> float:
        return float(abs(np.trace(self.matrix)) ** 2 / self.matrix.size)


@attrs.frozen
class Depolarizing:
    """With the given probability, one of the Pauli errors on the qubits, all equally likely."""

    qubits: tuple[int, ...]
    probability: float
    line: str

    def gates(self) -> list[cirq.Gate]:
        return [cirq.depolarize(self.probability, n_qubits=len(self.qubits))]

    def kraus(self) -> np.ndarray:
        paulis = _pauli_strings(len(self.qubits))
        weights = np.full(len(paulis), self.probability / (len(paulis) - 1))
        weights[0] = 1 - self.probability
        return np.sqrt(weights)[:, None, None] * paulis

    def superoperator(self) -> np.ndarray:
        return _depolarizing_superoperator(len(self.qubits), self.probability)

    def process_fidelity(self) -> float:
        return 1 - self.probability


@attrs.frozen
class Relaxation:
    """Decay of one qubit from |1> to |0>, and phase flips, each with its probability."""

    qubits: tuple[int]
    decay: float
    phase_flip: float
    line: str

    def gates(self) -> list[cirq.Gate]:
        gates: list[cirq.Gate] = [cirq.amplitude_damp(self.decay)] if self.decay else []
        return [*gates, cirq.phase_flip(self.phase_flip)] if self.phase_flip else gates

    def kraus(self) -> np.ndarray:
        stay = math.sqrt(1 - self.decay)
        keep, flip = math.sqrt(1 - self.phase_flip), math.sqrt(self.phase_flip)
        return np.array(
            [
                [[keep, 0], [0, keep * stay]],
                [[flip, 0], [0, -flip * stay]],
                [[0, math.sqrt(self.decay)], [0, 0]],
            ],
            dtype=complex,
        )

    def superoperator(self) -> np.ndarray:
        return _relaxation_superoperator(self.decay, self.coherence())

    def process_fidelity(self) -> float:
        return (2 - self.decay + 2 * self.coherence()) / 4

    def coherence(self) -> float:
        """The factor by which the off-diagonal elements shrink."""
        return math.sqrt(1 - self.decay) * (1 - 2 * self.phase_flip)


@attrs.frozen
class Precession:
    """A Z rotation by `angle` radians times the qubit's detuning, a standard normal number.

    The detuning is the same for all effects of one run, so this is not a channel by itself.
    """

    qubits: tuple[int]
    angle: float
    line: str

    def phases(self, detunings: np.ndarray) -> np.ndarray:
        """The phase factor of |1> in each run, from detunings of shape (runs, qubits)."""
        return np.exp(1j * self.angle * detunings[:, self.qubits[0]])

    def mean_superoperator(self) -> np.ndarray:
        """Of this effect alone, averaged over the detuning."""
        return _relaxation_superoperator(0.0, math.exp(-(self.angle**2) / 2))

    @staticmethod
    def loss(variance: float) -> float:
        """−ln of the Gaussian mean of exp(−θ²/4), the fidelity left by an angle θ on many axes."""
        return math.log1p(variance / 2) / 2


@attrs.frozen(eq=False)
class Channel:
    """Any Cirq channel on one or two qubits. The classes above are quicker where they fit."""

    qubits: tuple[int, ...]
    gate: cirq.Gate
    line: str

    def gates(self) -> list[cirq.Gate]:
        return [self.gate]

    def kraus(self) -> np.ndarray:
        # Trajectories take the first operator for "no jump", so it should be the likeliest.
        return np.array(sorted(cirq.kraus(self.gate), key=np.linalg.norm, reverse=True), complex)

    def superoperator(self) -> np.ndarray:
        return np.sum([_conjugation(each, len(self.qubits)) for each in self.kraus()], axis=0)

    def process_fidelity(self) -> float:
        return float(self.superoperator().trace().real) / 4 ** len(self.qubits)


Effect = Unitary | Depolarizing | Relaxation | Precession | Channel


def has_precession(effects: Sequence[Effect]) -> bool:
    return any(isinstance(effect, Precession) for effect in effects)


def _conjugation(matrix: np.ndarray, num_qubits: int) -> np.ndarray:
    rows, columns = (2, 1) * 2 * num_qubits, (1, 2) * 2 * num_qubits
    product = matrix.reshape(rows) * matrix.conj().reshape(columns)
    return product.reshape(matrix.size, matrix.size)


def _unitary(gate: cirq.Gate) -> np.ndarray:
    """The matrix up to a global phase. cirq.unitary would dominate a small simulation."""
    if isinstance(gate, cirq.ZPowGate):
        return np.array([[1, 0], [0, cmath.exp(1j * math.pi * float(gate.exponent))]])
    if isinstance(gate, cirq.PhasedXPowGate):
        half_angle = math.pi * float(gate.exponent) / 2
        cos, sin = math.cos(half_angle), -1j * math.sin(half_angle)
        axis = cmath.exp(1j * math.pi * float(gate.phase_exponent))
        return np.array([[cos, sin / axis], [sin * axis, cos]])
    if isinstance(gate, cirq.CZPowGate | cirq.ZZPowGate):
        phase = cmath.exp(1j * math.pi * float(gate.exponent))
        is_cz = isinstance(gate, cirq.CZPowGate)
        return np.diag([1, 1, 1, phase] if is_cz else [1, phase, phase, 1])
    return cirq.unitary(gate)


@functools.cache
def _pauli_strings(num_qubits: int) -> np.ndarray:
    strings = itertools.product(PAULIS, repeat=num_qubits)
    return np.array([functools.reduce(np.kron, string) for string in strings])


@functools.lru_cache(maxsize=256)
def _relaxation_superoperator(decay: float, coherence: float) -> np.ndarray:
    matrix = np.zeros((4, 4), dtype=complex)
    matrix[0, 0], matrix[0, 3], matrix[3, 3] = 1, decay, 1 - decay
    matrix[1, 1] = matrix[2, 2] = coherence
    return matrix


@functools.lru_cache(maxsize=256)
def _depolarizing_superoperator(num_qubits: int, probability: float) -> np.ndarray:
    trace = functools.reduce(np.kron, [np.eye(2, dtype=complex).ravel()] * num_qubits)
    mixed_share = probability / (1 - 1 / len(trace))
    to_mixed = np.outer(trace, trace) / 2**num_qubits
    return (1 - mixed_share) * np.eye(len(trace)) + mixed_share * to_mixed
