"""Quasi-static dephasing without sampling: how much phase noise a circuit lets build up."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cirq_dct.devices.noise_sources.effects import (
    PAULIS,
    Effect,
    Precession,
    Relaxation,
    Unitary,
    has_precession,
)

_AXES_ON = {
    (1, 0): PAULIS[1:],
    (2, 0): np.array([np.kron(pauli, np.eye(2)) for pauli in PAULIS[1:]]),
    (2, 1): np.array([np.kron(np.eye(2), pauli) for pauli in PAULIS[1:]]),
}


def added_variances(effects: Sequence[Effect]) -> dict[int, float]:
    """For the index of each Precession, what it adds to the variance of its qubit's error angle.

    A detuning's small rotations add as vectors: in phase while the qubit waits, against each
    other after a π pulse (so an entry can be negative). Gates turn the vector, and the part that
    an entangler spreads over two qubits is taken never to add in phase again.
    """
    if not has_precession(effects):
        return {}
    vectors: dict[int, np.ndarray] = {}
    variances = {}
    for index, effect in enumerate(effects):
        if isinstance(effect, Precession):
            vector = vectors.setdefault(effect.qubits[0], np.zeros(3))
            variances[index] = float(effect.angle * (effect.angle + 2 * vector[2]))
            vector[2] += effect.angle
        elif isinstance(effect, Unitary):
            for position, qubit in enumerate(effect.qubits):
                if qubit in vectors:
                    axes = _AXES_ON[len(effect.qubits), position]
                    flat = axes.reshape(3, -1)
                    error = (vectors[qubit] @ flat).reshape(effect.matrix.shape)
                    turned = effect.matrix @ error @ effect.matrix.conj().T
                    vectors[qubit] = (flat.conj() @ turned.ravel()).real / len(turned)
    return variances


def with_memoryless_dephasing(effects: Sequence[Effect]) -> list[Effect]:
    """The effects with each Precession replaced by a phase flip of about the same effect."""
    replaced = list(effects)
    # A channel cannot undo an earlier one, so what an echo refocuses is set against later noise.
    refocused: dict[int, float] = defaultdict(float)
    for index, variance in added_variances(effects).items():
        effect = effects[index]
        assert isinstance(effect, Precession)
        net = variance - refocused[effect.qubits[0]]
        refocused[effect.qubits[0]] = max(-net, 0.0)
        phase_flip = -math.expm1(-max(net, 0.0) / 2) / 2
        replaced[index] = Relaxation(effect.qubits, 0.0, phase_flip, effect.line)
    return replaced
