"""Turning a compiled circuit's gates into IonQ's.

IonQ has no native Z rotation. Each is moved to the end of the circuit, where measurement cannot
see it, and shifts the phase of every pulse and MS gate that it passes. The Z exponent that a qubit
has gathered so far is its frame. Cirq's exponents are half turns; IonQ's angles are whole turns.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import cirq
import cirq_ionq

from cirq_dct.devices import DeviceProfile
from cirq_dct.devices.entanglers import entangler_named
from cirq_dct.devices.native_gates import without_phased_xz

_TOLERANCE = 1e-9
_DIGITS = 12


def wire_entangler(profile: DeviceProfile) -> str | None:
    """IonQ's name for the profile's entangler, if it has that gate."""
    names: dict[type, str] = {cirq.ZZPowGate: "zz", cirq.XXPowGate: "ms"}
    return names.get(entangler_named(profile.entangler).gate_type)


def wire_circuit(
    operations: Iterable[cirq.Operation], qubits: Sequence[cirq.Qid], *, native: bool
) -> cirq.Circuit:
    """A measured circuit with the same outcomes, in which `qubits[i]` is line qubit i.

    With `native`, each pulse becomes one GPI or GPI2 and each entangler one ZZ or MS.
    Otherwise they become IonQ's abstract rotations, which its own compiler then rewrites.
    """
    wires = cirq.LineQubit.range(len(qubits))
    numbering = dict(zip(qubits, wires, strict=True))
    frames: dict[cirq.Qid, float] = dict.fromkeys(wires, 0.0)
    translate = _native if native else _abstract
    translated: list[cirq.Operation] = []
    for operation in operations:
        gate, targets = operation.gate, [numbering[qubit] for qubit in operation.qubits]
        if isinstance(gate, cirq.WaitGate):
            raise ValueError(
                "An IonQ job cannot hold idle time. Take cirq.wait out of the circuit."
            )
        for part in without_phased_xz(gate):
            if isinstance(part, cirq.ZPowGate):
                frames[targets[0]] = (frames[targets[0]] + float(part.exponent)) % 2
            else:
                translated += translate(part, targets, frames)
    if not translated:
        # Without a gate, cirq-ionq cannot tell the gate set, and IonQ may refuse the job.
        translated += [*translate(cirq.X, wires[:1], frames)] * 2
    return cirq.Circuit(translated, cirq.measure(wires, key="all"))


def from_wire(gate: Mapping[str, Any]) -> list[cirq.Operation]:
    """One native gate of a request, as a profile's gate between virtual Z rotations."""
    qubits = [cirq.LineQubit(i) for i in gate.get("targets") or [gate["target"]]]
    if gate["gate"] == "zz":
        return [cirq.ZZ(*qubits) ** (2 * gate["angle"])]
    if gate["gate"] == "ms":
        frames = [cirq.Z(q) ** (2 * turns) for q, turns in zip(qubits, gate["phases"], strict=True)]
        return [*(z**-1 for z in frames), cirq.XX(*qubits) ** (2 * gate["angle"]), *frames]
    exponent = {"gpi": 1.0, "gpi2": 0.5}[gate["gate"]]
    return [cirq.PhasedXPowGate(phase_exponent=2 * gate["phase"], exponent=exponent).on(*qubits)]


def _native(
    gate: cirq.Gate | None, targets: Sequence[cirq.Qid], frames: dict[cirq.Qid, float]
) -> Iterator[cirq.Operation]:
    if isinstance(gate, cirq.ZZPowGate):
        yield cirq_ionq.ZZGate(theta=_entangling_angle(gate)).on(*targets)
    elif isinstance(gate, cirq.XXPowGate):
        first, second = (_phase(-frames[target]) for target in targets)
        yield cirq_ionq.MSGate(phi0=first, phi1=second, theta=_entangling_angle(gate)).on(*targets)
    else:
        axis, exponent = _pulse(gate)
        phi = _phase(axis - frames[targets[0]])
        if math.isclose(exponent, 0.5, abs_tol=_TOLERANCE):
            yield cirq_ionq.GPI2Gate(phi=phi).on(*targets)
        elif math.isclose(exponent, 1, abs_tol=_TOLERANCE):
            yield cirq_ionq.GPIGate(phi=phi).on(*targets)
        else:
            raise ValueError(f"IonQ's native pulses turn by π/2 or π, which {gate} does not.")


def _abstract(
    gate: cirq.Gate | None, targets: Sequence[cirq.Qid], frames: dict[cirq.Qid, float]
) -> Iterator[cirq.Operation]:
    def change_frame(qubit: cirq.Qid, frame: float) -> Iterator[cirq.Operation]:
        exponent = math.remainder(frames[qubit] - frame, 2)
        frames[qubit] = frame
        if abs(exponent) > _TOLERANCE:
            yield cirq.Z(qubit) ** exponent

    if isinstance(gate, cirq.ZZPowGate):
        yield cirq.ZZ(*targets) ** float(gate.exponent)
    elif isinstance(gate, cirq.XXPowGate):
        for target in targets:
            yield from change_frame(target, 0)
        yield cirq.XX(*targets) ** float(gate.exponent)
    elif isinstance(gate, cirq.CZPowGate):
        for target in targets:
            frames[target] += float(gate.exponent) / 2
        yield cirq.ZZ(*targets) ** (-float(gate.exponent) / 2)
    else:
        axis, exponent = _pulse(gate)
        yield from change_frame(targets[0], axis)
        yield cirq.X(targets[0]) ** exponent


def _pulse(gate: cirq.Gate | None) -> tuple[float, float]:
    """A pulse's axis (0 is X, 0.5 is Y) and its exponent, from 0 to 1."""
    if isinstance(gate, cirq.PhasedXPowGate):
        axis = float(gate.phase_exponent)
    elif isinstance(gate, cirq.XPowGate | cirq.YPowGate):
        axis = 0.0 if isinstance(gate, cirq.XPowGate) else 0.5
    else:
        raise ValueError(f"IonQ has no native gate for {gate}.")
    exponent = math.remainder(float(gate.exponent), 2)
    return (axis + 1, -exponent) if exponent < 0 else (axis, exponent)


def _phase(half_turns: float) -> float:
    """The same phase in turns, from 0 up to 1."""
    return round(half_turns / 2 % 1, _DIGITS) % 1


def _entangling_angle(gate: cirq.ZZPowGate | cirq.XXPowGate) -> float:
    turns = float(gate.exponent) / 2
    if not 0 <= turns <= 0.25 + _TOLERANCE:
        raise ValueError(f"IonQ's entanglers take 0 to 0.25 turns, and {gate} needs {turns:g}.")
    return min(round(turns, _DIGITS), 0.25)
