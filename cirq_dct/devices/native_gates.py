"""Which Cirq gates a device runs as they are."""

import cirq

from cirq_dct.devices.schema import Entangler, Rotations

_TOLERANCE = 1e-9
_PULSES = (cirq.PhasedXPowGate, cirq.XPowGate, cirq.YPowGate)
_ENTANGLERS: dict[Entangler, tuple[type[cirq.EigenGate], str]] = {
    "zz": (cirq.ZZPowGate, "ZZ**t with 0 < t <= 0.5"),
    "ms": (cirq.XXPowGate, "XX**t with 0 < t <= 0.5"),
    "cphase": (cirq.CZPowGate, "CZ**t"),
    "cz": (cirq.CZPowGate, "CZ"),
}


def is_native(gate: cirq.Gate | None, entangler: Entangler, rotations: Rotations) -> bool:
    """A symbolic exponent is native wherever the angle is tunable."""
    if isinstance(gate, cirq.ZPowGate):
        return True
    if isinstance(gate, _PULSES):
        # A pulse by -π/2 is one by π/2 about the opposite axis.
        return rotations == "any" or _is_one_of(gate.exponent, 0.5, 1, 1.5)
    if not isinstance(gate, _ENTANGLERS[entangler][0]):
        return False
    if entangler == "cz":
        return _is_one_of(gate.exponent, 1)
    if entangler == "cphase" or cirq.is_parameterized(gate):
        return True
    return 0 < float(gate.exponent) <= 0.5 + _TOLERANCE


def describe(entangler: Entangler, rotations: Rotations) -> str:
    pulses = "PhasedXPowGate" + ("" if rotations == "any" else " with exponent 0.5 or 1")
    return f"{pulses}, Z**t and {_ENTANGLERS[entangler][1]}"


def _is_one_of(exponent: cirq.TParamVal, *allowed: float) -> bool:
    if cirq.is_parameterized(exponent):
        return False
    return any(abs(float(exponent) % 2 - value) <= _TOLERANCE for value in allowed)
