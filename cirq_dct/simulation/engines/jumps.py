"""Quantum-jump evolution of a batch of state vectors, a block of effects at a time.

A state evolves without jumps, losing norm, until its squared norm falls below a random threshold.
Only then is the block replayed effect by effect, on small matrices, to find what happened.
"""

import functools
from collections.abc import Sequence

import attrs
import numpy as np

from cirq_dct.devices.noise_sources.effects import Precession
from cirq_dct.simulation.noise.grouping import Block


@attrs.frozen(eq=False)
class _Rotation:
    """A Precession, with the block's basis states in which its qubit is 1."""

    effect: Precession
    rows: np.ndarray


class JumpBlock:
    """A block's effects as Kraus operators on all its qubits. The first of each is "no jump"."""

    def __init__(self, block: Block) -> None:
        self.qubits = block.qubits
        self._identity = np.eye(2 ** len(block.qubits), dtype=complex)
        self._stages: list[np.ndarray | _Rotation] = []
        gates = None
        for effect in block.effects:
            positions = tuple(block.qubits.index(qubit) for qubit in effect.qubits)
            own, others_agree = _embedding(positions, len(block.qubits))
            if isinstance(effect, Precession):
                self._stages += [] if gates is None else [gates]
                self._stages.append(_Rotation(effect, np.flatnonzero(own)))
                gates = None
                continue
            kraus = effect.kraus()[:, own[:, None], own] * others_agree
            gates = kraus if gates is None else kraus @ gates[0]
            if len(kraus) > 1:
                self._stages.append(gates)
                gates = None
        self._stages += [] if gates is None else [gates]

    def without_jumps(self, detunings: np.ndarray) -> np.ndarray:
        """The matrix for each row of detunings, or one for all if they do not matter."""
        # With the runs on the last axis, a stage that they share is a single product.
        total, shared = self._identity[:, :, None], self._identity
        for stage in self._stages:
            if isinstance(stage, _Rotation):
                factors = np.ones((len(shared), 1, len(detunings)), complex)
                factors[stage.rows] = stage.effect.phases(detunings)
                if shared is not self._identity:
                    total = (shared @ total.reshape(len(shared), -1)).reshape(total.shape)
                total, shared = factors * total, self._identity
            else:
                shared = stage[0] @ shared
        total = (shared @ total.reshape(len(shared), -1)).reshape(total.shape)
        return np.ascontiguousarray(total.transpose(2, 0, 1))

    def replay(
        self,
        densities: np.ndarray,
        detunings: np.ndarray,
        thresholds: np.ndarray,
        rng: np.random.Generator,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The block's matrices and the new thresholds, from reduced density matrices."""
        matrices = np.tile(self._identity, (len(densities), 1, 1))
        for stage in self._stages:
            if isinstance(stage, _Rotation):
                matrices[:, stage.rows] *= stage.effect.phases(detunings)[:, None, None]
                continue
            before, matrices = matrices, stage[0] @ matrices
            if len(stage) == 1:
                continue
            runs = np.flatnonzero(_squared_norms(matrices, densities) < thresholds)
            if not len(runs):
                continue
            branches = stage[1:, None] @ before[runs]
            weights = np.maximum(_squared_norms(branches, densities[runs]), 0)
            cumulative = weights.cumsum(axis=0)
            chosen = (cumulative < rng.random(len(runs)) * cumulative[-1]).sum(axis=0)
            # Rounding can ask for a jump where none is possible. It then waits for the next effect.
            (possible,) = np.nonzero(weights[chosen, np.arange(len(runs))] > 1e-30)
            picks = chosen[possible], possible
            matrices[runs[possible]] = branches[picks] / np.sqrt(weights[picks])[:, None, None]
            thresholds[runs[possible]] = 1 - rng.random(len(possible))
        return matrices, thresholds


@attrs.frozen(eq=False)
class Jumps:
    """What decides the jumps of a batch: each run's first threshold, and its detunings."""

    thresholds: np.ndarray
    detunings: np.ndarray
    rng: np.random.Generator


def evolve(
    states: np.ndarray,
    blocks: Sequence[JumpBlock],
    matrices: Sequence[np.ndarray],
    jumps: Jumps | None = None,
) -> np.ndarray:
    """The final states, not normalised. Axis 0 is the run and the others are the qubits."""
    states = np.array(states, order="C")
    gathered = np.empty_like(states)
    layout = list(range(states.ndim - 1))
    for block, matrix in zip(blocks, matrices, strict=True):
        new_layout = [*block.qubits, *(qubit for qubit in layout if qubit not in block.qubits)]
        np.copyto(gathered, states.transpose(0, *(layout.index(q) + 1 for q in new_layout)))
        layout = new_layout
        before = gathered.reshape(len(states), matrix.shape[-1], -1)
        after = states.reshape(before.shape)
        np.matmul(matrix.astype(states.dtype), before, out=after)
        if jumps is None:
            continue
        runs = np.flatnonzero(squared_norms(states) < jumps.thresholds)
        if len(runs):
            jumping = before[runs]
            densities = (jumping @ jumping.conj().transpose(0, 2, 1)).astype(complex)
            replayed, jumps.thresholds[runs] = block.replay(
                densities, jumps.detunings[runs], jumps.thresholds[runs], jumps.rng
            )
            after[runs] = replayed.astype(states.dtype) @ jumping
    return states.transpose(0, *np.argsort(layout) + 1)


def squared_norms(states: np.ndarray) -> np.ndarray:
    flat = states.reshape(len(states), -1)
    return np.vecdot(flat, flat).real.astype(float)


def _squared_norms(matrices: np.ndarray, densities: np.ndarray) -> np.ndarray:
    return np.vecdot(matrices, matrices @ densities).real.sum(axis=-1)


@functools.cache
def _embedding(positions: tuple[int, ...], width: int) -> tuple[np.ndarray, np.ndarray]:
    """Each basis state's index on the given qubits, and which pairs agree on the others."""
    bits = np.arange(2**width)[:, None] >> np.arange(width)[::-1] & 1
    own = bits[:, positions] @ 2 ** np.arange(len(positions))[::-1]
    others = np.delete(bits, positions, axis=1)
    return own, (others[:, None] == others).all(axis=-1)
