"""What an engine is asked to simulate, and the form of its answer."""

import functools
from collections.abc import Collection, Sequence
from typing import Self

import attrs
import cirq
import numpy as np
from numpy.typing import ArrayLike

from cirq_dct.compiler import Compiled, Schedule
from cirq_dct.devices.noise_sources.effects import Effect, Unitary, has_precession
from cirq_dct.signals import as_signal, normalized
from cirq_dct.simulation.noise.timeline import DeviceNoise, Timeline

# The lines of the error budget for the stages of a run before and after the circuit.
LOADING = "loading"
READOUT = "readout"

# An observation is one row of numbers, so that it can be averaged over runs as a whole.
FIDELITY = 0
# Without a signal, the probability of ending on the transform's points.
ON_POINTS = 1
# With one, each output state's probability: first with all ancillas read as 0, then without.
OUTCOMES = slice(1, None)

_LARGEST_DENSE_TRANSFORM = 512


@attrs.frozen(slots=False, eq=False)
class Ideal:
    """What a circuit should do: its transform or, for a user's circuit, its noiseless action."""

    compiled: Compiled

    @property
    def size(self) -> int:
        transform = self.compiled.transform
        return transform.size if transform else 2 ** len(self.compiled.input_qubits)

    @functools.cached_property
    def indices(self) -> np.ndarray:
        transform = self.compiled.transform
        return np.asarray(transform.indices) if transform else np.arange(self.size)

    def unit_signal(self, signal: ArrayLike) -> np.ndarray:
        """A user's signal, checked, flat and normalised."""
        transform = self.compiled.transform
        if transform and len(transform.shape) > 1 and np.shape(signal) == transform.shape:
            signal = np.ravel(signal)
        values = normalized(as_signal(signal))
        if transform:
            return transform.embed(values)[self.indices]
        if len(values) != self.size:
            raise ValueError(
                f"The circuit's {len(self.compiled.input_qubits)} qubits take {self.size} "
                f"amplitudes, but the signal has {len(values)}."
            )
        return values

    def embed(self, signals: np.ndarray) -> np.ndarray:
        """Rows of values on the points, as rows of the data register's amplitudes."""
        amplitudes = np.zeros((len(signals), 2 ** len(self.compiled.input_qubits)), complex)
        amplitudes[:, self.indices] = signals
        return amplitudes

    def apply(self, signals: np.ndarray) -> np.ndarray:
        """The coefficients of each row."""
        if len(signals) > 1 and self.size <= _LARGEST_DENSE_TRANSFORM:
            return signals @ self._columns
        return np.array([self._apply(signal) for signal in signals])

    @functools.cached_property
    def _columns(self) -> np.ndarray:
        return np.array([self._apply(column) for column in np.eye(self.size)])

    def _apply(self, signal: np.ndarray) -> np.ndarray:
        compiled = self.compiled
        if compiled.transform:
            return compiled.transform.apply(signal)
        spare = [qubit for qubit in compiled.qubits if qubit not in compiled.input_qubits]
        order = [*spare, *compiled.input_qubits]
        state = np.zeros(2 ** len(order), complex)
        state[: self.size] = signal
        state = state.reshape((2,) * len(order))
        buffers = cirq.ApplyUnitaryArgs(state, np.empty_like(state), range(len(order)))
        final = cirq.apply_unitaries(compiled.circuit.all_operations(), order, buffers)
        assert final is not None
        axes = [order.index(q) for q in (*compiled.ancilla_qubits, *compiled.output_qubits)]
        return final.transpose(axes).ravel()[: self.size]


@attrs.frozen(slots=False, eq=False, kw_only=True)
class Experiment:
    """A noisy circuit and its input. Qubits are positions in `compiled.qubits`.

    Attributes:
        signal: The unit-norm input on the points, or None to ask for the process fidelity.
        loaded: Whether the effects begin by loading the signal into |0...0>.
        ancilla_readout: For each ancilla, the probabilities of reading 0 from |0> and from |1>.
    """

    ideal: Ideal
    noise: DeviceNoise
    effects: Sequence[Effect]
    warnings: Sequence[str]
    signal: np.ndarray | None
    loaded: bool
    ancilla_readout: Sequence[tuple[float, float]]

    @classmethod
    def of(
        cls,
        compiled: Compiled,
        noise: DeviceNoise,
        signal: np.ndarray | None = None,
        loading: Schedule | None = None,
    ) -> Self:
        timeline = Timeline(noise, compiled.qubits)
        effects = [
            effect if effect.line is None else attrs.evolve(effect, line=LOADING)
            for effect in (timeline.run(loading) if loading is not None else ())
        ]
        errors = [noise.readout_errors(qubit) for qubit in sorted(compiled.ancilla_qubits)]
        return cls(
            ideal=Ideal(compiled),
            noise=noise,
            effects=effects + timeline.run(compiled.schedule),
            warnings=timeline.warnings,
            signal=signal,
            loaded=loading is not None,
            ancilla_readout=[(1 - from_zero, from_one) for from_zero, from_one in errors],
        )

    def with_only(self, lines: Collection[str]) -> Self:
        """The same with no noise but what is billed to these lines of the budget."""
        effects = [effect for effect in self.effects if effect.line is None or effect.line in lines]
        if READOUT in lines:
            return attrs.evolve(self, effects=effects)
        return attrs.evolve(
            self, effects=effects, ancilla_readout=[(1.0, 0.0)] * len(self.ancillas)
        )

    @property
    def compiled(self) -> Compiled:
        return self.ideal.compiled

    @property
    def num_qubits(self) -> int:
        return len(self.compiled.qubits)

    @functools.cached_property
    def inputs(self) -> list[int]:
        """The qubits that hold data from the start."""
        return [] if self.loaded else self._positions(self.compiled.input_qubits)

    @functools.cached_property
    def outputs(self) -> list[int]:
        return self._positions(self.compiled.output_qubits)

    @functools.cached_property
    def ancillas(self) -> list[int]:
        return self._positions(sorted(self.compiled.ancilla_qubits))

    @functools.cached_property
    def num_entanglers(self) -> int:
        return sum(
            isinstance(effect, Unitary) and len(effect.qubits) == 2 for effect in self.effects
        )

    @functools.cached_property
    def detuned(self) -> bool:
        """Whether runs differ by their detunings."""
        return has_precession(self.effects)

    @functools.cached_property
    def ideal_spectrum(self) -> np.ndarray:
        assert self.signal is not None
        return np.abs(self.ideal.apply(self.signal[np.newaxis])[0]) ** 2

    @property
    def observation_size(self) -> int:
        return 2 if self.signal is None else 1 + 2 * 2 ** len(self.outputs)

    def initial_states(self, signals: np.ndarray) -> np.ndarray:
        """The state of all qubits for each row of signals, with an axis for each qubit."""
        data = np.ones((len(signals), 1)) if self.loaded else self.ideal.embed(signals)
        states = np.zeros((len(signals), 2**self.num_qubits), complex)
        states[:, : data.shape[1]] = data
        order = [i for i in range(self.num_qubits) if i not in self.inputs] + self.inputs
        return states.reshape(-1, *(2,) * self.num_qubits).transpose(0, *np.argsort(order) + 1)

    def targets(self, signals: np.ndarray) -> np.ndarray:
        """The ideal state of the output register for each row; zero if only outcomes count."""
        if self.compiled.measured_only:
            return np.zeros((len(signals), 2 ** len(self.outputs)), complex)
        return self.ideal.embed(self.ideal.apply(signals))

    def observations(self, fidelities: np.ndarray, populations: np.ndarray) -> np.ndarray:
        """One row a run, from populations of shape (runs, ancilla states, output states)."""
        outcomes = populations.sum(axis=1)
        if self.signal is None:
            return np.column_stack([fidelities, outcomes[:, self.ideal.indices].sum(axis=1)])
        all_read_as_zero: np.ndarray = np.ones(1)
        for probabilities in self.ancilla_readout:
            all_read_as_zero = np.kron(all_read_as_zero, probabilities)
        clean = all_read_as_zero @ populations
        return np.column_stack([fidelities, clean, outcomes - clean])

    def _positions(self, qubits: Sequence[cirq.Qid]) -> list[int]:
        position: dict[cirq.Qid, int] = {q: i for i, q in enumerate(self.compiled.qubits)}
        return [position[qubit] for qubit in qubits]
