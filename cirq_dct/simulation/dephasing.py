"""Quasi-static dephasing without sampling: how much phase noise a circuit lets build up."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cirq_dct.simulation.steps import PAULIS, Precession, Relaxation, Step, Unitary, has_precession

_AXES_ON = {
    (1, 0): PAULIS[1:],
    (2, 0): np.array([np.kron(pauli, np.eye(2)) for pauli in PAULIS[1:]]),
    (2, 1): np.array([np.kron(np.eye(2), pauli) for pauli in PAULIS[1:]]),
}


def added_variances(steps: Sequence[Step]) -> dict[int, float]:
    """For the index of each Precession, what it adds to the variance of its qubit's error angle.

    A detuning's small rotations add as vectors: in phase while the qubit waits, against each
    other after a π pulse (so an entry can be negative). Gates turn the vector, and the part that
    an entangler spreads over two qubits is taken never to add in phase again.
    """
    if not has_precession(steps):
        return {}
    vectors: dict[int, np.ndarray] = {}
    variances = {}
    for index, step in enumerate(steps):
        if isinstance(step, Precession):
            vector = vectors.setdefault(step.qubits[0], np.zeros(3))
            variances[index] = float(step.angle * (step.angle + 2 * vector[2]))
            vector[2] += step.angle
        elif isinstance(step, Unitary):
            for position, qubit in enumerate(step.qubits):
                if qubit in vectors:
                    axes = _AXES_ON[len(step.qubits), position]
                    flat = axes.reshape(3, -1)
                    error = (vectors[qubit] @ flat).reshape(step.matrix.shape)
                    turned = step.matrix @ error @ step.matrix.conj().T
                    vectors[qubit] = (flat.conj() @ turned.ravel()).real / len(turned)
    return variances


def with_memoryless_dephasing(steps: Sequence[Step]) -> list[Step]:
    """The steps with each Precession replaced by a phase flip of about the same effect."""
    replaced = list(steps)
    # A channel cannot undo an earlier one, so what an echo refocuses is set against later noise.
    refocused: dict[int, float] = defaultdict(float)
    for index, variance in added_variances(steps).items():
        step = steps[index]
        assert isinstance(step, Precession)
        net = variance - refocused[step.qubits[0]]
        refocused[step.qubits[0]] = max(-net, 0.0)
        phase_flip = -math.expm1(-max(net, 0.0) / 2) / 2
        replaced[index] = Relaxation(step.qubits, 0.0, phase_flip, step.source)
    return replaced
