"""From a schedule and a profile's figures to gates and noise in order. This is the noise model."""

import math
import numbers
from collections.abc import Sequence

import attrs
import cirq

from cirq_dct.compiler import Schedule, TimedOperation
from cirq_dct.devices import DeviceProfile, PairFigures, QubitFigures
from cirq_dct.simulation.steps import Depolarizing, Precession, Relaxation, Step, Unitary

# Raise this when the same circuit and profile give another fidelity: saved sweep rows then lapse.
MODEL_VERSION = 2

TWO_QUBIT_GATES = "two_qubit_gates"
ONE_QUBIT_GATES = "one_qubit_gates"
IDLING = "idling"
DEPHASING = "dephasing"
CAVITY_LOSS = "cavity_loss"
LOADING = "loading"
READOUT = "readout"
CIRCUIT_SOURCES = (TWO_QUBIT_GATES, ONE_QUBIT_GATES, IDLING, DEPHASING, CAVITY_LOSS)


def checked_scale(scale: float) -> float:
    if not (isinstance(scale, numbers.Real) and 0 <= scale < math.inf):
        raise ValueError(
            f"The noise scale must be a finite number, 0 or more, not {scale!r}. "
            "1 is the profile as it stands."
        )
    return float(scale)


@attrs.frozen
class DeviceNoise:
    """A profile's noise, with every error rate multiplied by `scale`.

    `two_qubit_error`, if given, takes the place of every pair's (scaled) gate error.
    """

    profile: DeviceProfile
    scale: float = attrs.field(default=1.0, converter=checked_scale)
    two_qubit_error: float | None = None

    def readout_errors(self, qubit: cirq.LineQubit) -> tuple[float, float]:
        """The probabilities of misreading |0> and |1>, at worst a coin toss."""
        figures = self.profile.qubit(qubit.x)
        return (
            min(self.scale * figures.readout_error_0, 0.5),
            min(self.scale * figures.readout_error_1, 0.5),
        )


class Timeline:
    """Turns timed operations into steps, keeping a clock for each qubit."""

    def __init__(self, noise: DeviceNoise, qubits: Sequence[cirq.LineQubit]) -> None:
        self.warnings: list[str] = []
        self._noise = noise
        self._device_index = [qubit.x for qubit in qubits]
        self._position: dict[cirq.Qid, int] = {qubit: i for i, qubit in enumerate(qubits)}
        self._figures = [noise.profile.qubit(qubit.x) for qubit in qubits]
        self._clock = [0.0] * len(qubits)
        self._gate_noise: dict[tuple[int, ...], list[Step]] = {}

    def run(self, schedule: Schedule) -> list[Step]:
        """A whole schedule, with every qubit waiting until its end."""
        self._clock = [0.0] * len(self._clock)
        steps: list[Step] = []
        for timed in schedule.operations:
            steps += self.wait_for(timed)
            steps += self.gate(timed.operation)
        for qubit in self._position:
            steps += self.wait(qubit, schedule.duration)
        return steps

    def wait_for(self, timed: TimedOperation) -> list[Step]:
        """What the operation's qubits suffer before it starts. Their clocks move to its end."""
        steps: list[Step] = []
        # A virtual Z commutes with all idle noise, so its time does not matter.
        if not self._noise.profile.is_virtual(timed.operation):
            for qubit in timed.operation.qubits:
                steps += self.wait(qubit, timed.start)
                self._clock[self._position[qubit]] = timed.start + timed.duration
        return steps

    def wait(self, qubit: cirq.Qid, until: float) -> list[Step]:
        position = self._position[qubit]
        time = until - self._clock[position]
        if time <= 1e-12 * until:
            return []
        self._clock[position] = until
        return self._decoherence(position, time, IDLING)

    def gate(self, operation: cirq.Operation) -> list[Step]:
        """The gate, then over-rotation, depolarizing noise, and decay for its duration."""
        gate = operation.gate
        assert gate is not None, "native operations are gate operations"
        positions = tuple(self._position[qubit] for qubit in operation.qubits)
        steps: list[Step] = [Unitary(positions, gate)]
        if self._noise.profile.is_virtual(operation):
            return steps
        figures, source = self._gate_figures(positions)
        if excess := figures.over_rotation * math.sqrt(self._noise.scale):
            steps.append(Unitary(positions, gate**excess, source))
        if positions not in self._gate_noise:
            self._gate_noise[positions] = self._incoherent_errors(positions)
        return steps + self._gate_noise[positions]

    def _gate_figures(self, positions: tuple[int, ...]) -> tuple[QubitFigures | PairFigures, str]:
        if len(positions) == 1:
            return self._figures[positions[0]], ONE_QUBIT_GATES
        pair = self._noise.profile.pair(*(self._device_index[i] for i in positions))
        return pair, TWO_QUBIT_GATES

    def _incoherent_errors(self, positions: tuple[int, ...]) -> list[Step]:
        figures, source = self._gate_figures(positions)
        error = figures.gate_error * self._noise.scale
        if len(positions) == 2 and self._noise.two_qubit_error is not None:
            error = self._noise.two_qubit_error
        decay = [self._decoherence(i, figures.gate_time, source) for i in positions]

        dimension = 2 ** len(positions)
        mixed = 1 / dimension**2
        stated = max(1 - error * (dimension + 1) / dimension, mixed)
        counted = math.prod(map(_joint_fidelity, decay)) if figures.includes_decay else 1.0
        steps = [step for on_qubit in decay for step in on_qubit]
        if counted > stated:
            probability = (1 - mixed) * (counted - stated) / (counted - mixed)
            return [Depolarizing(positions, probability, source), *steps]
        warning = (
            f"Decay during some {source.replace('_qubit_', '-qubit ')} exceeds their stated "
            "error, so the decay is used in its place."
        )
        if counted < stated - 1e-12 and warning not in self.warnings:
            self.warnings.append(warning)
        return steps

    def _decoherence(self, position: int, time: float, source: str) -> list[Step]:
        figures, scale = self._figures[position], self._noise.scale
        if self._noise.profile.topology == "star" and self._device_index[position] == 0:
            source = CAVITY_LOSS
        decay = -math.expm1(-scale * time / figures.t1)
        phase_flip = -math.expm1(-scale * time * max(1 / figures.t2 - 0.5 / figures.t1, 0)) / 2
        steps: list[Step] = []
        if decay or phase_flip:
            steps.append(Relaxation((position,), decay, phase_flip, source))
        if figures.t2_star and scale * time:
            angle = math.sqrt(2 * scale) * time / figures.t2_star
            steps.append(Precession((position,), angle, DEPHASING))
        return steps


def _joint_fidelity(decoherence: Sequence[Step]) -> float:
    """The process fidelity of a qubit's relaxation and precession together."""
    decay = sum(step.decay for step in decoherence if isinstance(step, Relaxation))
    coherence = math.prod(
        step.coherence() for step in decoherence if isinstance(step, Relaxation | Precession)
    )
    return (2 - decay + 2 * coherence) / 4
