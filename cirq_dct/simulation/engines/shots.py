"""Independent shots of a circuit that starts in |0…0⟩, by whichever engine is quicker."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from cirq_dct.compiler import Compiled
from cirq_dct.devices.noise_sources.effects import Precession, Unitary
from cirq_dct.simulation.engines.density_matrix import DensityMatrixEngine
from cirq_dct.simulation.engines.experiment import Experiment
from cirq_dct.simulation.engines.jumps import Jumps, evolve, squared_norms
from cirq_dct.simulation.engines.memory import available_memory, fits, in_words
from cirq_dct.simulation.engines.plain_cirq import PlainCirqEngine
from cirq_dct.simulation.engines.solving import one_thread
from cirq_dct.simulation.engines.trajectories import BYTES_PER_AMPLITUDE, TrajectoryEngine, repeated
from cirq_dct.simulation.noise.timeline import DeviceNoise

# In nominal seconds: a density matrix is taken up to the first even if trajectories are quicker,
# and past the second an engine must be asked for by name.
_QUICK, _LONGEST = 1.0, 600.0
# The variance that an average over detunings may add to a statistic, as a share of the shots' own.
_SHARED_VARIANCE = 0.1


@attrs.frozen(slots=False, eq=False, kw_only=True)
class MeasuredExperiment(Experiment):
    """There is no ideal to compare with. An observation is each outcome's probability.

    Attributes:
        measured: The qubits that are read, most significant first.
    """

    measured: Sequence[int] = ()

    @classmethod
    def from_zeros(cls, compiled: Compiled, noise: DeviceNoise, measured: Sequence[int]) -> Self:
        return attrs.evolve(cls.of(compiled, noise, np.ones(1)), loaded=True, measured=measured)

    @functools.cached_property
    def outputs(self) -> list[int]:
        return list(self.measured)

    @functools.cached_property
    def traced(self) -> list[int]:
        return [qubit for qubit in range(self.num_qubits) if qubit not in self.measured]

    @property
    def observation_size(self) -> int:
        return 2 ** len(self.measured)

    def targets(self, signals: np.ndarray) -> np.ndarray:
        return np.zeros((len(signals), self.observation_size), complex)

    def observations(self, fidelities: np.ndarray, populations: np.ndarray) -> np.ndarray:
        return populations.sum(axis=1)


class _TrajectoryShots(TrajectoryEngine):
    """Every shot has a trajectory of its own, so none is correlated with another.

    Without detunings all runs that never jump are the same, and that one is computed once.
    """

    def memory(self) -> int:
        return self._batch_memory()

    def cost_of(self, shots: int) -> float:
        """Nominal seconds."""
        per_run = self.cost() / self.samples_per_round
        if self.experiment.detuned:
            return shots * per_run
        channels = (e for e in self.experiment.effects if not isinstance(e, Unitary | Precession))
        no_jump = math.prod(effect.process_fidelity() for effect in channels)
        return (1 + shots * (1 - no_jump)) * per_run

    def outcomes(self, shots: int, rng: np.random.Generator) -> np.ndarray:
        experiment, blocks = self.experiment, self._blocks()
        initial = self._initial_states(np.ones((1, 1)))
        drawn, no_jump = [], 0.0
        if not experiment.detuned:
            matrices = [block.without_jumps(np.zeros((1, 0))) for block in blocks]
            quiet = evolve(initial, blocks, matrices)
            no_jump = min(squared_norms(quiet)[0], 1.0)
            if count := rng.binomial(shots, no_jump):
                drawn.append(_drawn(self._populations(quiet)[0], count, rng))
            shots -= count
        for first in range(0, shots, self._batch_size()):
            count = min(self._batch_size(), shots - first)
            detunings = rng.normal(size=(count, experiment.num_qubits))
            if experiment.detuned:
                matrices = [block.without_jumps(detunings) for block in blocks]
            # A threshold above the final norm of the run without jumps is sure to be crossed.
            jumps = Jumps(1 - (1 - no_jump) * rng.random(count), detunings, rng)
            final = evolve(repeated(initial, count), blocks, matrices, jumps)
            bounds = self._populations(final).cumsum(axis=1)
            drawn.append((bounds <= rng.random((count, 1)) * bounds[:, -1:]).sum(axis=1))
        return rng.permutation(np.concatenate(drawn))

    def _populations(self, states: np.ndarray) -> np.ndarray:
        """Each run's weight on each outcome."""
        experiment = self.experiment
        axes = [qubit + 1 for qubit in (*experiment.traced, *experiment.outputs)]
        weights = (states.real**2 + states.imag**2).transpose(0, *axes)
        return weights.reshape(len(states), -1, experiment.observation_size).sum(1, dtype=float)


@attrs.frozen
class Shots:
    """How a circuit's shots will be drawn, settled before any work is done.

    Attributes:
        exact: The density matrix's engine, if it is to be tried.
        trajectories: What takes over where that is absent, or too slow to average the detunings.
    """

    experiment: MeasuredExperiment
    count: int
    exact: DensityMatrixEngine | None
    trajectories: _TrajectoryShots | None

    @classmethod
    def planned(cls, experiment: MeasuredExperiment, count: int, engine: str) -> Self:
        """Raises ValueError if there is too little memory, or if "auto" would take too long."""
        check_width(experiment.num_qubits)
        exact = (PlainCirqEngine if engine == "cirq" else DensityMatrixEngine)(experiment)
        sampled = _TrajectoryShots(experiment)
        if engine not in ("auto", sampled.name):
            advice = " Choose the trajectories engine." * fits(sampled.memory())
            _check_memory(exact.name, exact.memory(), experiment.num_qubits, advice)
            return cls(experiment, count, exact, None)
        _check_memory(sampled.name, sampled.memory(), experiment.num_qubits)
        if engine == sampled.name:
            return cls(experiment, count, None, sampled)
        quicker = exact.cost() <= _QUICK or exact.cost() <= sampled.cost_of(count)
        use_exact = quicker and fits(exact.memory())
        if (cost := exact.cost() if use_exact else sampled.cost_of(count)) > _LONGEST:
            raise ValueError(
                f"{count:,} shots of this {experiment.num_qubits}-qubit circuit would take about "
                f"{cost / 60:,.0f} minutes. Take fewer, or ask for "
                f'engine="{(exact if use_exact else sampled).name}" to run them all the same.'
            )
        return cls(experiment, count, exact if use_exact else None, sampled)

    def bits(self, rng: np.random.Generator) -> np.ndarray:
        """A row for each shot and a column for each qubit, as read. Unmeasured qubits give 0."""
        with one_thread():
            outcomes = self._outcomes(rng)
        experiment = self.experiment
        bits = np.zeros((self.count, experiment.num_qubits), np.int8)
        for shift, position in enumerate(reversed(experiment.measured)):
            held = outcomes >> shift & 1
            errors = np.array(experiment.noise.readout_errors(experiment.compiled.qubits[position]))
            bits[:, position] = held ^ (rng.random(self.count) < errors[held])
        return bits

    def _outcomes(self, rng: np.random.Generator) -> np.ndarray:
        if self.exact and (probabilities := self._probabilities(self.exact, rng)) is not None:
            return _drawn(probabilities, self.count, rng)
        assert self.trajectories is not None
        return self.trajectories.outcomes(self.count, rng)

    def _probabilities(
        self, engine: DensityMatrixEngine, rng: np.random.Generator
    ) -> np.ndarray | None:
        """None once the average over detunings has cost as much as trajectories would."""
        rounds = engine.rounds(rng)
        total = next(rounds)
        if not engine.samples_per_round:
            return total[0]
        budget = self.trajectories.cost_of(self.count) if self.trajectories else math.inf
        done = 1
        while self.count * _divergence(total / done) > _SHARED_VARIANCE:
            # Sobol points are balanced in powers of two.
            if 2 * done * engine.cost() > budget:
                return None
            total, done = sum(itertools.islice(rounds, done), total), 2 * done
        return total.mean(axis=0)


def check_width(num_qubits: int) -> None:
    """Refuse what no engine can hold."""
    _check_memory(TrajectoryEngine.name, BYTES_PER_AMPLITUDE * 2**num_qubits, num_qubits)


def _check_memory(engine: str, needed: int, num_qubits: int, advice: str = "") -> None:
    if not fits(needed):
        raise ValueError(
            f"The {engine} engine needs {in_words(needed)} of memory for this {num_qubits}-qubit "
            f"circuit, but {in_words(available_memory())} is free.{advice}"
        )


def _divergence(rows: np.ndarray) -> float:
    """The expected Σ δp²/p, for the error δp in the mean of independent rows of probabilities.

    All shots share that error. By Cauchy–Schwarz it moves the mean of any f(outcome) by at most
    √(Var f · Σ δp²/p), while n shots scatter it by √(Var f / n).
    """
    variances = rows.var(axis=0, ddof=1) / len(rows)
    return float((variances / np.maximum(rows.mean(axis=0), 1e-12)).sum())


def _drawn(weights: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    weights = np.maximum(weights, 0)
    return rng.choice(len(weights), count, p=weights / weights.sum())
