"""The Cirq gates that a device runs as they are, as a `cirq.Gateset`."""

from typing import Any

import cirq

from cirq_dct.devices.entanglers import Entangler
from cirq_dct.devices.schema import Rotations

_TOLERANCE = 1e-9
_PULSES = (cirq.PhasedXPowGate, cirq.XPowGate, cirq.YPowGate)


class _QuarterTurns(cirq.GateFamily):
    def __init__(self, gate: Any) -> None:
        super().__init__(gate, name=f"{gate.__name__} by a quarter or half turn")

    def _predicate(self, gate: cirq.Gate) -> bool:
        if not isinstance(gate, _PULSES) or cirq.is_parameterized(gate.exponent):
            return False
        # A pulse by -π/2 is one by π/2 about the opposite axis.
        turn = float(gate.exponent) % 2
        return super()._predicate(gate) and any(abs(turn - t) <= _TOLERANCE for t in (0.5, 1, 1.5))


class _Entangling(cirq.GateFamily):
    def __init__(self, entangler: Entangler) -> None:
        self._entangler = entangler
        super().__init__(entangler.gate_type, name=entangler.description)

    def _predicate(self, gate: cirq.Gate) -> bool:
        return isinstance(gate, self._entangler.gate_type) and self._entangler.takes(gate.exponent)


def gateset(entangler: Entangler, rotations: Rotations) -> cirq.Gateset:
    """A symbolic exponent is native wherever the angle is tunable."""
    pulses = _PULSES if rotations == "any" else tuple(_QuarterTurns(pulse) for pulse in _PULSES)
    pulse = "PhasedXPowGate" + ("" if rotations == "any" else " with exponent 0.5 or 1")
    return cirq.Gateset(
        *pulses,
        cirq.ZPowGate,
        _Entangling(entangler),
        cirq.MeasurementGate,
        name=f"{pulse}, Z**t and {entangler.description}",
        unroll_circuit_op=False,
    )
