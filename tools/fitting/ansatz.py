"""A circuit of ZZ gates with free one-qubit gates, and the least-squares fit of its angles."""

import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np
import scipy.linalg.lapack
import scipy.optimize

Pair = tuple[int, int]
Pin = tuple[int, int, int]
"""(layer, qubit, axis): that one-qubit gate must turn |0⟩ to right angles with the axis."""

FULL_ANGLE = math.pi / 4
EXACT = 1e-20
# A fit gives up when two steps leave more than this share of the error.
_STALLED = 0.85
_IDENTITY = np.eye(2)
_PAULIS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


@attrs.frozen(eq=False)
class Ansatz:
    """Layers of one-qubit gates, each but the last followed by exp(i·angle·ZZ) on a pair."""

    pairs: tuple[Pair, ...]
    angles: np.ndarray
    layers: np.ndarray  # (len(pairs) + 1, qubits, 2, 2)

    @property
    def num_qubits(self) -> int:
        return self.layers.shape[1]


@attrs.frozen(eq=False)
class Goal:
    """Asks that U·inputs equal `outputs` up to a phase, or else lie in given subspaces.

    Attributes:
        forbidden: For each input, the projector onto the states that it must not reach.
        any_outcome: Each input may reach whichever basis state it likes, with any phase.
    """

    inputs: np.ndarray
    outputs: np.ndarray
    forbidden: np.ndarray | None = None
    any_outcome: bool = False


def rotations(vectors: np.ndarray) -> np.ndarray:
    """Return exp(i·v·σ) for each 3-vector v."""
    length = np.sqrt((vectors**2).sum(-1))[..., None, None]
    generator = (vectors @ _PAULIS.reshape(3, 4)).reshape(*vectors.shape[:-1], 2, 2)
    return np.cos(length) * _IDENTITY + 1j * np.sin(length) / (length + 1e-300) * generator


def random_ansatz(
    num_qubits: int, pairs: tuple[Pair, ...], tunable: bool, rng: np.random.Generator
) -> Ansatz:
    angles = rng.uniform(0.2, FULL_ANGLE, len(pairs)) if tunable else [FULL_ANGLE] * len(pairs)
    layers = rotations(2 * rng.normal(size=(len(pairs) + 1, num_qubits, 3)))
    return Ansatz(pairs, np.array(angles), layers)


def outcomes(reached: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return basis states and columns, paired so that each column is nearest its own state."""
    return scipy.optimize.linear_sum_assignment(np.abs(reached) ** 2, maximize=True)


def unitary(ansatz: Ansatz) -> np.ndarray:
    return _prefixes(ansatz)[-1]


def _prefixes(ansatz: Ansatz) -> np.ndarray:
    """Return the unitary up to and including each layer of one-qubit gates."""
    layers = ansatz.layers[:, 0]
    for qubit in range(1, ansatz.num_qubits):
        size = 2 ** (qubit + 1)
        product = layers[:, :, None, :, None] * ansatz.layers[:, qubit, None, :, None, :]
        layers = product.reshape(-1, size, size)
    signs = _coupling_signs(ansatz.num_qubits, ansatz.pairs)
    layers[1:] *= np.exp(1j * ansatz.angles[:, None] * signs)[:, None, :]
    for index in range(1, len(layers)):
        layers[index] = layers[index].dot(layers[index - 1])
    return layers


@functools.lru_cache(maxsize=4)
def _coupling_signs(num_qubits: int, pairs: tuple[Pair, ...]) -> np.ndarray:
    """Return the diagonal of ZZ on each pair."""
    signs = np.diagonal(_embedded_paulis(num_qubits)[:, 2], axis1=1, axis2=2).real
    return signs[np.array(pairs, dtype=int).reshape(-1, 2)].prod(axis=1)


@functools.cache
def _embedded_paulis(num_qubits: int) -> np.ndarray:
    return np.array(
        [
            [np.kron(np.kron(np.eye(2**q), p), np.eye(2 ** (num_qubits - 1 - q))) for p in _PAULIS]
            for q in range(num_qubits)
        ]
    )


class _Model:
    """Residuals and derivatives for one skeleton. A step turns gates in their tangent space."""

    def __init__(self, ansatz: Ansatz, goal: Goal, tunable: bool, pins: Sequence[Pin] = ()) -> None:
        self.goal, self.tunable = goal, tunable
        self.pins = np.array(pins, dtype=int).reshape(-1, 3).T
        pairs, count = ansatz.pairs, ansatz.num_qubits
        paulis = _embedded_paulis(count)
        # Z turns commute with the coupling, so only the last layer needs them.
        turns = [(g, q, axis) for g, pair in enumerate(pairs) for q in pair for axis in (0, 1)]
        turns += [(len(pairs), q, axis) for q in range(count) for axis in range(3)]
        self.turns = tuple(np.array(turns).T)
        generators = [paulis[q, axis] for _, q, axis in turns]
        layer_of = [g for g, _, _ in turns]
        if tunable:
            generators += map(np.diag, _coupling_signs(count, pairs))
            layer_of += range(len(pairs))
        self.generators, self.layer_of = 1j * np.array(generators), np.array(layer_of)

    def residual(self, ansatz: Ansatz, prefixes: np.ndarray) -> np.ndarray:
        reached = prefixes[-1] @ self.goal.inputs
        phase = np.exp(1j * np.angle(np.vdot(self.goal.outputs, reached)))
        missing = self._flat((reached - phase * self.goal.outputs)[None], reached)[0]
        if not self.pins.size:
            return missing
        return np.concatenate(
            [missing, self._pinned(ansatz)[range(self.pins.shape[1]), self.pins[2]]]
        )

    def jacobian(self, ansatz: Ansatz, prefixes: np.ndarray) -> np.ndarray:
        states = prefixes @ self.goal.inputs
        suffixes = prefixes[-1] @ prefixes.conj().transpose(0, 2, 1)
        columns = suffixes[self.layer_of] @ (self.generators @ states[self.layer_of])
        jacobian = self._flat(np.concatenate([columns, 1j * states[-1:]]), states[-1])
        if not self.pins.size:
            return jacobian
        layer, qubit, axis = (index[:, None] for index in self.turns)
        turned = -2 * np.cross(np.eye(3)[axis], self._pinned(ansatz))
        slopes = np.zeros((len(jacobian), self.pins.shape[1]))
        slopes[: len(turned)] = (turned * np.eye(3)[self.pins[2]]).sum(-1)
        slopes[: len(turned)] *= (layer == self.pins[0]) & (qubit == self.pins[1])
        return np.hstack([jacobian, slopes])

    def _pinned(self, ansatz: Ansatz) -> np.ndarray:
        """Return the Bloch vector to which each pinned gate takes |0⟩."""
        states = ansatz.layers[self.pins[0], self.pins[1], :, 0]
        return np.einsum("pi,aij,pj->pa", states.conj(), _PAULIS, states).real

    def _flat(self, matrices: np.ndarray, reached: np.ndarray) -> np.ndarray:
        """Return the part of each matrix that the goal cares about, as a real vector."""
        if self.goal.any_outcome:
            matrices[:, *outcomes(reached)] = 0
        if self.goal.forbidden is not None:
            matrices = np.ascontiguousarray((self.goal.forbidden @ matrices.T).T)
        return matrices.reshape(len(matrices), -1).view(float)

    def moved(self, ansatz: Ansatz, step: np.ndarray) -> Ansatz:
        vectors = np.zeros((*ansatz.layers.shape[:2], 3))
        count = len(self.turns[0])
        vectors[self.turns] = step[:count]
        angles = ansatz.angles + step[count:-1] if self.tunable else ansatz.angles
        return Ansatz(ansatz.pairs, angles, rotations(vectors) @ ansatz.layers)


def fit(
    ansatz: Ansatz,
    goal: Goal,
    tunable: bool,
    *,
    pins: Sequence[Pin] = (),
    steps: int = 60,
) -> tuple[Ansatz, float]:
    """Run Levenberg–Marquardt; return the fitted circuit and its squared error.

    SciPy's solver needs global coordinates and cannot give up early on a hopeless skeleton,
    which is where a search spends its time.
    """
    model = _Model(ansatz, goal, tunable, pins)
    prefixes = _prefixes(ansatz)
    residual = model.residual(ansatz, prefixes)
    errors = [float(residual @ residual)]
    damping = 1.0
    while len(errors) <= steps and errors[-1] > 1e-29:
        jacobian = model.jacobian(ansatz, prefixes)
        curvature, gradient = jacobian @ jacobian.T, jacobian @ residual
        for _ in range(8):
            damped = curvature.copy()
            damped.flat[:: len(gradient) + 1] += damping
            trial = model.moved(ansatz, scipy.linalg.lapack.dposv(damped, -gradient)[1])
            trial_prefixes = _prefixes(trial)
            trial_residual = model.residual(trial, trial_prefixes)
            if trial_residual @ trial_residual < errors[-1]:
                break
            damping *= 5
        else:
            break
        ansatz, prefixes, residual = trial, trial_prefixes, trial_residual
        errors.append(float(residual @ residual))
        damping = max(damping / 4, 1e-11)
        if len(errors) > 3 and errors[-1] > _STALLED * errors[-3]:
            break
    return ansatz, errors[-1]
