"""The exact engine: fused channels on `cirq.DensityMatrixSimulator`, in complex128."""

import math
from collections.abc import Iterator, Sequence

import attrs
import cirq
import numpy as np
import scipy.special

from cirq_dct.simulation.experiment import Experiment
from cirq_dct.simulation.fusion import FusedChannel, fuse
from cirq_dct.simulation.steps import Block, group_into_blocks, has_precession

_SEQUENCES = 8
_RUNS_PER_SEQUENCE = 8


def final_density_matrix(
    blocks: Sequence[Block],
    superoperators: Sequence[np.ndarray],
    state: np.ndarray,
    buffer: np.ndarray,
) -> np.ndarray:
    """Run on a pure state with an axis for each qid. `buffer` has the result's shape."""
    qids = cirq.LineQid.for_qid_shape(state.shape)
    # A fused channel needs one buffer of the three that Cirq would allocate.
    simulation = cirq.DensityMatrixSimulationState(
        qubits=qids, dtype=np.complex128, available_buffer=[buffer] * 3
    )
    vector = state.ravel()
    np.outer(vector, vector.conj(), out=simulation.target_tensor.reshape(len(vector), -1))
    channel = FusedChannel(state.shape, blocks, superoperators)
    circuit = cirq.Circuit.from_moments(cirq.Moment.from_ops(channel.on(*qids)))
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128, split_untangled_states=False)
    # Stepping spares the copies that a trial result makes.
    for _ in simulator.simulate_moment_steps(circuit, qubit_order=qids, initial_state=simulation):
        pass
    return simulation.target_tensor


@attrs.frozen
class DensityMatrixEngine:
    """Exact, but for the average over detunings, which is by scrambled Sobol sequences.

    For the process fidelity, the points are maximally entangled with a noiseless reference qudit.
    """

    experiment: Experiment
    name = "density_matrix"

    @property
    def samples_per_round(self) -> int:
        """0 if one run gives the exact answer."""
        return _SEQUENCES * _RUNS_PER_SEQUENCE if has_precession(self.experiment.steps) else 0

    def memory(self) -> int:
        """The matrix and one buffer, the superoperators, and a little for Cirq's own objects."""
        runs = _RUNS_PER_SEQUENCE if self.samples_per_round else 1
        per_entangler = 16 * 256 * runs + 4000
        return 2 * 16 * self._elements() + per_entangler * self.experiment.num_entanglers + 10**6

    def cost(self) -> float:
        """Nominal seconds for a round."""
        passes = self.experiment.num_entanglers + 3
        return max(self.samples_per_round, 1) * (2e-4 + passes * (3e-5 + 1e-8 * self._elements()))

    def rounds(self, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Each round has one observation for each of the same independent sequences."""
        experiment = self.experiment
        blocks = group_into_blocks(experiment.steps, width=2)
        signals = (
            np.eye(experiment.ideal.size) / math.sqrt(experiment.ideal.size)
            if experiment.signal is None
            else experiment.signal[np.newaxis]
        )
        state = np.moveaxis(experiment.initial_states(signals), 0, -1)
        target = experiment.targets(signals).T.ravel()
        buffer = np.empty(state.shape * 2, complex)

        def average(detunings: np.ndarray) -> np.ndarray:
            fused = [fuse(block, detunings) for block in blocks]
            runs = (
                self._observe(
                    final_density_matrix(blocks, [each[run] for each in fused], state, buffer),
                    target,
                    buffer,
                )
                for run in range(len(detunings))
            )
            return sum(runs, np.zeros(1)) / len(detunings)

        if not self.samples_per_round:
            yield average(np.zeros((1, experiment.num_qubits)))[np.newaxis]
            return
        from scipy.stats import qmc  # Slow to import, and most profiles do not need it.

        sequences = [qmc.Sobol(experiment.num_qubits, seed=rng) for _ in range(_SEQUENCES)]
        while True:
            # Half a grid step keeps the points off 0, which has no normal quantile.
            points = [each.random(_RUNS_PER_SEQUENCE) + 2.0**-31 for each in sequences]
            yield np.array([average(scipy.special.ndtri(each)) for each in points])

    def _elements(self) -> int:
        reference = self.experiment.ideal.size if self.experiment.signal is None else 1
        return (2**self.experiment.num_qubits * reference) ** 2

    def _observe(self, tensor: np.ndarray, target: np.ndarray, buffer: np.ndarray) -> np.ndarray:
        experiment = self.experiment
        rows = [*experiment.ancillas, *experiment.outputs, experiment.num_qubits]
        np.copyto(buffer, tensor.transpose(rows + [row + len(rows) for row in rows]))
        ancilla_states = 2 ** len(experiment.ancillas)
        matrix = buffer.reshape(ancilla_states, len(target), ancilla_states, len(target))
        fidelity = sum(np.vdot(target, matrix[a, :, a] @ target) for a in range(ancilla_states))
        diagonal = np.einsum("akak->ak", matrix).real
        populations = diagonal.reshape(1, ancilla_states, 2 ** len(experiment.outputs), -1)
        return experiment.observations(np.real([fidelity]), populations.sum(axis=-1))[0]
