"""A phase on |11⟩: of any angle, or the plain CZ."""

import cirq

from cirq_dct.devices.entanglers.base import Entangler, Writer

_TOLERANCE = 1e-9


class ControlledPhase(Entangler):
    name, label = "cphase", "CZ(θ)"
    gate_type = cirq.CZPowGate
    description = "CZ**t"

    def takes(self, exponent: cirq.TParamVal) -> bool:
        return True

    def lower(self, writer: Writer, a: int, b: int, exponent: cirq.TParamVal) -> None:
        full = exponent in (0.5, -0.5)
        writer.entangle(cirq.CZ if full else cirq.CZPowGate(exponent=-2 * exponent), a, b)
        writer.phase(a, exponent)
        writer.phase(b, exponent)

    def qasm(self, gate: cirq.EigenGate, radians: str, version: int) -> str:
        if gate == cirq.CZ:
            return "cz"
        return f"cp({radians})" if version == 3 else f"cu1({radians})"


class PlainCZ(ControlledPhase):
    name, label = "cz", "CZ"
    description = "CZ"
    tunable = False

    def takes(self, exponent: cirq.TParamVal) -> bool:
        return not cirq.is_parameterized(exponent) and abs(float(exponent) % 2 - 1) <= _TOLERANCE
