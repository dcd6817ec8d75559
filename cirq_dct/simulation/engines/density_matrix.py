"""The exact engine: fused channels on `cirq.DensityMatrixSimulator`, in complex128."""

import functools
import math
from collections.abc import Iterator, Sequence

import attrs
import cirq
import numpy as np
import scipy.special

from cirq_dct.simulation.engines.experiment import Experiment
from cirq_dct.simulation.noise.fusion import apply_in_place, fuse, fused_circuit
from cirq_dct.simulation.noise.grouping import Block, group_into_blocks

_SEQUENCES = 8
_RUNS_PER_SEQUENCE = 8
# Cirq gets an operation for each block. But an average over detunings shares its other work among
# runs, so that below this many elements Cirq's dispatch would cost over a fifth more.
# docs/noise.md has the measurement.
_BLOCKWISE_AVERAGE_FROM = 4**8


class _WholeRun(cirq.Gate):
    """All blocks as one gate, for runs so small that Cirq's dispatch rivals the products."""

    def __init__(
        self, shape: tuple[int, ...], blocks: Sequence[Block], superoperators: Sequence[np.ndarray]
    ) -> None:
        self._shape, self._blocks, self._superoperators = shape, blocks, superoperators

    def _qid_shape_(self) -> tuple[int, ...]:
        return self._shape

    def _is_parameterized_(self) -> bool:
        return False

    def _apply_channel_(self, args: cirq.ApplyChannelArgs) -> np.ndarray:
        tensor, scratch = args.target_tensor, args.out_buffer.ravel(order="K")
        sides = list(zip(args.left_axes, args.right_axes, strict=True))
        for block, matrix in zip(self._blocks, self._superoperators, strict=True):
            axes = [axis for qubit in block.qubits for axis in sides[qubit]]
            tensor = apply_in_place(matrix, tensor, axes, scratch)
        return tensor


def final_density_matrix(
    circuit: cirq.Circuit, qids: Sequence[cirq.Qid], state: np.ndarray, buffer: np.ndarray
) -> np.ndarray:
    """Run fused channels on a pure state with an axis a qid. `buffer` has the result's shape."""
    # A fused channel needs one buffer of the three that Cirq would allocate.
    simulation = cirq.DensityMatrixSimulationState(
        qubits=qids, dtype=np.complex128, available_buffer=[buffer] * 3
    )
    vector = state.ravel()
    np.outer(vector, vector.conj(), out=simulation.target_tensor.reshape(len(vector), -1))
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128, split_untangled_states=False)
    # Stepping spares the copies that a trial result makes.
    for _ in simulator.simulate_moment_steps(circuit, qubit_order=qids, initial_state=simulation):
        pass
    return simulation.target_tensor


@attrs.frozen(slots=False)
class DensityMatrixEngine:
    """Exact, but for the average over detunings, which is by scrambled Sobol sequences.

    For the process fidelity, the points are maximally entangled with a noiseless reference qudit.
    """

    experiment: Experiment
    name = "density_matrix"

    @property
    def samples_per_round(self) -> int:
        """0 if one run gives the exact answer."""
        return _SEQUENCES * _RUNS_PER_SEQUENCE if self.experiment.detuned else 0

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
        signals = (
            np.eye(experiment.ideal.size) / math.sqrt(experiment.ideal.size)
            if experiment.signal is None
            else experiment.signal[np.newaxis]
        )
        state = np.moveaxis(experiment.initial_states(signals), 0, -1)
        target = experiment.targets(signals).T.ravel()
        buffer = np.empty(state.shape * 2, complex)

        def average(detunings: np.ndarray) -> np.ndarray:
            # `map` lets go of one run's matrix before the next is made.
            observe = functools.partial(self._observe, target=target, buffer=buffer)
            runs = map(observe, self._final_matrices(state, detunings, buffer))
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

    def _final_matrices(
        self, state: np.ndarray, detunings: np.ndarray, buffer: np.ndarray
    ) -> Iterator[np.ndarray]:
        """The density matrix for each row of detunings, with two axes for each of the state's."""
        fused = [fuse(block, detunings) for block in self._blocks]
        qids = cirq.LineQid.for_qid_shape(state.shape)
        least = _BLOCKWISE_AVERAGE_FROM if self.experiment.detuned else 0
        for run in range(len(detunings)):
            matrices = [each[run] for each in fused]
            if buffer.size >= least:
                circuit = fused_circuit(self._blocks, matrices, qids)
            else:
                whole = _WholeRun(state.shape, self._blocks, matrices)
                circuit = cirq.Circuit.from_moments(cirq.Moment.from_ops(whole.on(*qids)))
            yield final_density_matrix(circuit, qids, state, buffer)

    @functools.cached_property
    def _blocks(self) -> list[Block]:
        return group_into_blocks(self.experiment.effects, width=2)

    def _elements(self) -> int:
        reference = self.experiment.ideal.size if self.experiment.signal is None else 1
        return (2**self.experiment.num_qubits * reference) ** 2

    def _observe(self, tensor: np.ndarray, target: np.ndarray, buffer: np.ndarray) -> np.ndarray:
        experiment = self.experiment
        rows = [*experiment.traced, *experiment.outputs, experiment.num_qubits]
        np.copyto(buffer, tensor.transpose(rows + [row + len(rows) for row in rows]))
        traced_states = 2 ** len(experiment.traced)
        matrix = buffer.reshape(traced_states, len(target), traced_states, len(target))
        fidelities = [np.vdot(target, matrix[a, :, a] @ target) for a in range(traced_states)]
        diagonal = np.einsum("akak->ak", matrix).real
        populations = diagonal.reshape(1, traced_states, 2 ** len(experiment.outputs), -1)
        return experiment.observations(np.real([fidelities]), populations.sum(axis=-1))[0]
