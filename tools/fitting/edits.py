"""Small changes to a circuit's skeleton that keep the rest of its angles."""

from collections.abc import Iterable

import numpy as np

from tools.fitting.ansatz import Ansatz, Pair


def without_gate(ansatz: Ansatz, index: int) -> Ansatz:
    layers = np.delete(ansatz.layers, index, axis=0)
    layers[index] = layers[index] @ ansatz.layers[index]
    pairs = ansatz.pairs[:index] + ansatz.pairs[index + 1 :]
    return Ansatz(pairs, np.delete(ansatz.angles, index), layers)


def with_gate(ansatz: Ansatz, index: int, pair: Pair, angle: float, bases: np.ndarray) -> Ansatz:
    """Insert a coupling after layer `index`, seen in two one-qubit bases."""
    after = np.broadcast_to(np.eye(2, dtype=complex), ansatz.layers.shape[1:]).copy()
    after[list(pair)] = bases.conj().transpose(0, 2, 1)
    layers = np.insert(ansatz.layers, index + 1, after, axis=0)
    layers[index, list(pair)] = bases @ layers[index, list(pair)]
    pairs = (*ansatz.pairs[:index], pair, *ansatz.pairs[index:])
    return Ansatz(pairs, np.insert(ansatz.angles, index, angle), layers)


def exchanged_places(places: Iterable[int], pair: Pair) -> tuple[int, ...]:
    return tuple({pair[0]: pair[1], pair[1]: pair[0]}.get(qubit, qubit) for qubit in places)


def exchanged(ansatz: Ansatz, pair: Pair, gates: slice) -> Ansatz:
    """Exchange two qubits' roles in a stretch of gates."""
    order = list(exchanged_places(range(ansatz.num_qubits), pair))
    pairs, layers = list(ansatz.pairs), ansatz.layers.copy()
    pairs[gates] = [(min(order[a], order[b]), max(order[a], order[b])) for a, b in pairs[gates]]
    layers[gates] = layers[gates][:, order]
    return Ansatz(tuple(pairs), ansatz.angles, layers)


def gathered(ansatz: Ansatz) -> Ansatz:
    """Move each one-qubit gate up to its qubit's next coupling, and make it unitary again."""
    layers = ansatz.layers.copy()
    for index, pair in enumerate(ansatz.pairs):
        idle = [qubit for qubit in range(ansatz.num_qubits) if qubit not in pair]
        layers[index + 1, idle] = layers[index + 1, idle] @ layers[index, idle]
        layers[index, idle] = np.eye(2)
    # Rounding builds up over thousands of steps.
    left, _, right = np.linalg.svd(layers)
    return Ansatz(ansatz.pairs, ansatz.angles, left @ right)


def shuffled(ansatz: Ansatz, rng: np.random.Generator) -> Ansatz:
    """Return the same unitary, with neighbouring gates that commute in another order."""
    ansatz = gathered(ansatz)
    pairs, angles, layers = list(ansatz.pairs), ansatz.angles.copy(), ansatz.layers
    for first in rng.integers(len(pairs) - 1, size=len(pairs)) if len(pairs) > 1 else ():
        second = first + 1
        shared = list(set(pairs[first]) & set(pairs[second]))
        between = np.abs(layers[second, shared, 0])
        if (between.min(axis=-1) > 1e-9).any():
            continue
        # An antidiagonal gate between the two passes through, and reverses the coupling.
        angles[first] *= (-1) ** np.count_nonzero(between[:, 0] < 0.5)
        for qubit in shared:
            layers[second, qubit] = layers[second, qubit] @ layers[first, qubit]
            layers[first, qubit] = np.eye(2)
        pairs[first], pairs[second] = pairs[second], pairs[first]
        angles[[first, second]] = angles[[second, first]]
        layers[[first, second]] = layers[[second, first]]
    return Ansatz(tuple(pairs), angles, layers)
