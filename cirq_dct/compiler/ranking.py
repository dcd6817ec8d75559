"""A cheap model of noise, good enough to rank circuits and placements."""

import collections
import math
from collections.abc import Collection

import cirq

from cirq_dct.compiler.passes.scheduling import Schedule
from cirq_dct.devices import DeviceProfile, QubitFigures


def pulse_errors(qubit: QubitFigures) -> float:
    """Return the process infidelity of one pulse."""
    decay = 0.0 if qubit.includes_decay else idle_errors(qubit, qubit.gate_time)
    return 3 / 2 * qubit.gate_error + decay + _overshoot(qubit.over_rotation)


def entangler_errors(profile: DeviceProfile, a: int, b: int) -> float:
    """Return the process infidelity of one entangler."""
    pair, qubits = profile.pair(a, b), (profile.qubit(a), profile.qubit(b))
    decay = 0.0 if pair.includes_decay else sum(idle_errors(q, pair.gate_time) for q in qubits)
    return 5 / 4 * pair.gate_error + decay + _overshoot(pair.over_rotation)


def _overshoot(over_rotation: float) -> float:
    """Return the infidelity of a quarter turn that goes too far by this share."""
    return math.sin(over_rotation * math.pi / 4) ** 2


def idle_errors(qubit: QubitFigures, time: float) -> float:
    """Return −ln of the process fidelity of a wait, roughly."""
    markovian = time / (4 * qubit.t1) + time / (2 * qubit.t2)
    if not qubit.t2_star:
        return markovian
    # Gates turn the qubit, so only about half of the static detuning adds up.
    spread = (time / qubit.t2_star) ** 2 / 2
    return markovian + math.log1p(spread) / 2


def readout_errors(qubit: QubitFigures) -> float:
    return (qubit.readout_error_0 + qubit.readout_error_1) / 2


def expected_errors(
    schedule: Schedule,
    profile: DeviceProfile,
    inputs: Collection[cirq.LineQubit],
    outputs: Collection[cirq.LineQubit],
) -> float:
    """Return about −ln of the process fidelity. Unlike a fidelity, it never saturates."""
    total = 0.0
    first = {qubit.x: 0.0 for qubit in inputs}
    last: dict[int, float] = {}
    busy: dict[int, float] = collections.defaultdict(float)
    for timed in schedule.operations:
        if profile.is_virtual(timed.operation):
            continue
        places = [qubit.x for qubit in timed.operation.qubits]  # type: ignore[attr-defined]
        if len(places) == 1:
            total += pulse_errors(profile.qubit(*places))
        else:
            total += entangler_errors(profile, *places)
        for place in places:
            first.setdefault(place, timed.start)
            last[place] = timed.start + timed.duration
            busy[place] += timed.duration
    last.update((qubit.x, schedule.duration) for qubit in outputs)
    for place, end in last.items():
        total += idle_errors(profile.qubit(place), end - first.get(place, end) - busy[place])
    return total
