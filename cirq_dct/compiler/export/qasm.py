"""OpenQASM 2 and 3, with one statement for each native gate.

Cirq's exporter would expand a partial entangler into several CNOTs and lose the count.
"""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import cirq

from cirq_dct.devices import entanglers

# Qiskit's OpenQASM 3 reader binds a gate's parameters in alphabetical order.
_PULSE = "gate pulse(amount, axis) a { rz(-axis) a; rx(amount) a; rz(axis) a; }"
_ROTATIONS = {cirq.XPowGate: "rx", cirq.YPowGate: "ry", cirq.ZPowGate: "rz"}


def write(
    operations: Sequence[cirq.Operation], num_qubits: int, header: Mapping[str, Any], version: int
) -> str:
    """Return a program in which q[i] is the device's qubit i; `header` becomes comments."""
    if str(version) not in ("2", "2.0", "3", "3.0"):
        raise ValueError(f"The OpenQASM version must be 2 or 3, not {version!r}.")
    modern = str(version).startswith("3")
    gates = [op for op in operations if not cirq.is_measurement(op)]
    calls = [_call(op, 3 if modern else 2) for op in gates]
    lines = [
        "OPENQASM 3.0;" if modern else "OPENQASM 2.0;",
        f'include "{"stdgates" if modern else "qelib1"}.inc";',
        *(_comment(f"{name}: ", value) for name, value in header.items()),
        *sorted({definition for _, definition in calls if definition}),
        f"qubit[{num_qubits}] q;" if modern else f"qreg q[{num_qubits}];",
        *(
            f"{call} {', '.join(map(_qubit, op.qubits))};"
            for op, (call, _) in zip(gates, calls, strict=True)
        ),
    ]
    for index, op in enumerate(filter(cirq.is_measurement, operations)):
        lines += _measurement(op, f"m{index}", modern)
    return "\n".join(lines) + "\n"


def _comment(label: str, value: Any) -> str:
    # JSON escapes line breaks, so a name cannot leave its comment.
    return f"// {label}{json.dumps(value)}"


def _call(op: cirq.Operation, version: int) -> tuple[str, str]:
    """Return the gate's call without its qubits, and the definition that it needs, if any."""
    gate = op.gate
    if isinstance(gate, cirq.PhasedXPowGate):
        return f"pulse({_radians(gate.exponent)}, {_radians(gate.phase_exponent)})", _PULSE
    for family, name in _ROTATIONS.items():
        if isinstance(gate, family):
            return f"{name}({_radians(gate.exponent)})", ""
    for entangler in entanglers.ENTANGLERS:
        if isinstance(gate, entangler.gate_type):
            return entangler.qasm(gate, _radians(gate.exponent), version), entangler.qasm_definition
    raise ValueError(f"{op} is no device's native gate. Compile the circuit again to export it.")


def _measurement(op: cirq.Operation, register: str, modern: bool) -> Iterator[str]:
    assert isinstance(op.gate, cirq.MeasurementGate)
    if op.gate.confusion_map:
        raise ValueError(f"OpenQASM cannot hold the confusion map of {op.gate.key!r}.")
    size = len(op.qubits)
    yield _comment(f"{register} has the key ", op.gate.key)
    yield f"bit[{size}] {register};" if modern else f"creg {register}[{size}];"
    for index, (qubit, invert) in enumerate(
        zip(op.qubits, op.gate.full_invert_mask(), strict=True)
    ):
        source, target = _qubit(qubit), f"{register}[{index}]"
        if invert:
            yield f"x {source};"
        yield f"{target} = measure {source};" if modern else f"measure {source} -> {target};"


def _qubit(qubit: cirq.Qid) -> str:
    assert isinstance(qubit, cirq.LineQubit)
    return f"q[{qubit.x}]"


def _radians(exponent: cirq.TParamVal) -> str:
    # OpenQASM 2 wants a decimal point in every real.
    return f"{float(exponent) * math.pi:#.17g}"
