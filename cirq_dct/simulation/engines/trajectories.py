"""The sampled engine: state-vector trajectories, with random inputs for the process fidelity."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from cirq_dct.simulation.engines.experiment import FIDELITY, ON_POINTS, Experiment
from cirq_dct.simulation.engines.jumps import JumpBlock, Jumps, evolve, squared_norms
from cirq_dct.simulation.noise.grouping import group_into_blocks

# A state and its copies.
BYTES_PER_AMPLITUDE = 7 * 16
_GROUPS = 16
_MOST_PER_GROUP = 64
_AMPLITUDES_PER_BATCH = 2**20
_SINGLE_PRECISION_FROM = 12


@attrs.frozen
class TrajectoryEngine:
    """Each sample is a pair: the run without jumps, and a run that is made to jump at least once.

    Weighted by their probabilities the two are unbiased, and rare errors cost no extra samples.
    """

    experiment: Experiment
    name = "trajectories"

    @property
    def samples_per_round(self) -> int:
        return _GROUPS * max(self._batch_size() // _GROUPS, 1)

    def memory(self) -> int:
        observations = 8 * 4 * (_GROUPS + self._batch_size()) * self.experiment.observation_size
        return self._batch_memory() + observations

    def cost(self) -> float:
        """Nominal seconds for a round."""
        experiment, width = self.experiment, self._width()
        passes = experiment.num_entanglers / (width - 1) + 8
        per_amplitude = 5e-9 if experiment.num_qubits >= _SINGLE_PRECISION_FROM else 8e-9
        run = passes * (5e-7 + per_amplitude * 2**experiment.num_qubits)
        detuning = self.experiment.detuned * len(experiment.effects) * (5e-8 + 2e-9 * 4**width)
        sample = run * (2 if self._runs_differ() else 1) + detuning
        batches = self.samples_per_round / self._batch_size()
        return self.samples_per_round * sample + batches * len(experiment.effects) * 4e-5

    def rounds(self, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Each round has the mean observation of each of a few equal groups of samples."""
        experiment, batch = self.experiment, self._batch_size()
        blocks = self._blocks()
        shared = None if self._runs_differ() else self._without_jumps(blocks, 1, rng)
        while True:
            sums = np.zeros((_GROUPS, experiment.observation_size))
            for first in range(0, self.samples_per_round, batch):
                quiet = shared or self._without_jumps(blocks, batch, rng)
                rows = quiet.observations + self._with_jumps(blocks, quiet, batch, rng)
                np.add.at(sums, np.arange(first, first + batch) % _GROUPS, rows)
            means = sums / (self.samples_per_round / _GROUPS)
            if experiment.signal is None:
                # The mean over Haar-random inputs is the average gate fidelity.
                size = experiment.ideal.size
                means[:, FIDELITY] += (means[:, FIDELITY] - means[:, ON_POINTS]) / size
            yield means

    def _without_jumps(
        self, blocks: Sequence[JumpBlock], count: int, rng: np.random.Generator
    ) -> "_QuietRuns":
        experiment = self.experiment
        if experiment.signal is None:
            signals = rng.normal(size=(count, 2 * experiment.ideal.size)).view(complex)
            signals /= np.linalg.norm(signals, axis=1, keepdims=True)
        else:
            signals = experiment.signal[np.newaxis]
        initial = self._initial_states(signals)
        targets = experiment.targets(signals)
        detunings = rng.normal(size=(count, experiment.num_qubits))
        matrices = [block.without_jumps(detunings) for block in blocks]
        final = evolve(repeated(initial, count), blocks, matrices)
        observations = self._observe(final, targets)
        return _QuietRuns(initial, targets, detunings, matrices, squared_norms(final), observations)

    def _with_jumps(
        self, blocks: Sequence[JumpBlock], quiet: "_QuietRuns", count: int, rng: np.random.Generator
    ) -> np.ndarray:
        jump_probabilities = repeated(np.maximum(1 - quiet.probabilities, 0), count)
        if jump_probabilities.max() < 1e-12:
            return np.zeros((count, self.experiment.observation_size))
        # A threshold above the final norm of the run without jumps is sure to be crossed.
        thresholds = 1 - jump_probabilities * rng.random(count)
        jumps = Jumps(thresholds, repeated(quiet.detunings, count), rng)
        final = evolve(repeated(quiet.initial, count), blocks, quiet.matrices, jumps)
        weights = jump_probabilities / squared_norms(final)
        return weights[:, None] * self._observe(final, quiet.targets)

    def _observe(self, states: np.ndarray, targets: np.ndarray) -> np.ndarray:
        experiment = self.experiment
        axes = [qubit + 1 for qubit in (*experiment.traced, *experiment.outputs)]
        states = states.transpose(0, *axes).astype(complex, order="C")
        states = states.reshape(len(states), -1, targets.shape[1])
        fidelities = np.abs(np.vecdot(targets[:, None], states)) ** 2
        return experiment.observations(fidelities, states.real**2 + states.imag**2)

    def _batch_memory(self) -> int:
        """A batch's states and their copies, and its matrices."""
        batch, experiment = self._batch_size(), self.experiment
        states = BYTES_PER_AMPLITUDE * batch * 2**experiment.num_qubits
        matrices = 16 * self._matrix_elements() * (batch if self.experiment.detuned else 1)
        stages = 16 * 4 * 4 ** self._width() * len(experiment.effects)
        return states + matrices + stages

    def _initial_states(self, signals: np.ndarray) -> np.ndarray:
        single = self.experiment.num_qubits >= _SINGLE_PRECISION_FROM
        return self.experiment.initial_states(signals).astype(np.complex64 if single else complex)

    def _blocks(self) -> list[JumpBlock]:
        return list(map(JumpBlock, group_into_blocks(self.experiment.effects, self._width())))

    def _runs_differ(self) -> bool:
        return self.experiment.signal is None or self.experiment.detuned

    def _width(self) -> int:
        """Wider blocks mean fewer passes over the state, but larger matrices to build."""
        num_qubits = self.experiment.num_qubits
        return 2 + (num_qubits >= 9) + (num_qubits >= (14 if self.experiment.detuned else 12))

    def _matrix_elements(self) -> int:
        return (self.experiment.num_entanglers + 1) * 4 ** self._width()

    def _batch_size(self) -> int:
        """A power of two."""
        per_run = max(
            2**self.experiment.num_qubits, self.experiment.detuned * self._matrix_elements() // 4
        )
        fitting = min(max(_AMPLITUDES_PER_BATCH // per_run, 1), _GROUPS * _MOST_PER_GROUP)
        return 1 << fitting.bit_length() - 1


@attrs.frozen(eq=False)
class _QuietRuns:
    """Runs without jumps. An array has a row for each run, or one row that all share."""

    initial: np.ndarray
    targets: np.ndarray
    detunings: np.ndarray
    matrices: list[np.ndarray]
    probabilities: np.ndarray
    observations: np.ndarray


def repeated(rows: np.ndarray, count: int) -> np.ndarray:
    return np.broadcast_to(rows, (count, *rows.shape[1:]))
