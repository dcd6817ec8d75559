"""The `cirq` engine: plain channels on the stock simulator, with no kernel of ours."""

from collections.abc import Iterator

import attrs
import cirq
import numpy as np

from cirq_dct.simulation.engines.density_matrix import DensityMatrixEngine
from cirq_dct.simulation.noise.noise_model import as_operations


@attrs.frozen
class PlainCirqEngine(DensityMatrixEngine):
    """Asks what the exact engine asks, with the same detunings, of `noisy_circuit`'s operations."""

    name = "cirq"

    def memory(self) -> int:
        """Cirq's buffers and the copies that it makes for a result, and the circuit."""
        return 12 * 16 * self._elements() + 2000 * len(self.experiment.effects) + 10**6

    def cost(self) -> float:
        """Nominal seconds for a round. A depolarized entangler takes 17 Kraus operators."""
        products = 2 * len(self.experiment.effects) + 14 * self.experiment.num_entanglers
        return max(self.samples_per_round, 1) * (2e-3 + products * (1e-4 + 2e-8 * self._elements()))

    def _final_matrices(
        self, state: np.ndarray, detunings: np.ndarray, buffer: np.ndarray
    ) -> Iterator[np.ndarray]:
        qids = cirq.LineQid.for_qid_shape(state.shape)
        simulator = cirq.DensityMatrixSimulator(dtype=np.complex128, split_untangled_states=False)
        for row in detunings:
            by_qubit: dict[cirq.Qid, float] = dict(zip(qids[:-1], row, strict=True))
            circuit = cirq.Circuit(as_operations(self.experiment.effects, qids, by_qubit))
            yield simulator.simulate(
                circuit, qubit_order=qids, initial_state=state.ravel()
            ).final_density_matrix.reshape(buffer.shape)
