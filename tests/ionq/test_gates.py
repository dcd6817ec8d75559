import cirq
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cirq_dct.ionq.corrections import job_body
from cirq_dct.ionq.gates import wire_circuit
from tests.ionq import machine, spec

QUBITS = [cirq.LineQubit(i) for i in (2, 7, 8)]
ANGLES = st.floats(-4, 4)
QUARTER_TURNS = st.sampled_from([0.5, 1, -0.5, -1, 1.5])
PARTIAL = st.floats(1e-3, 0.5)


def circuits(exponents, entanglers):
    gates = st.one_of(
        st.builds(cirq.PhasedXPowGate, phase_exponent=ANGLES, exponent=exponents),
        st.builds(cirq.XPowGate, exponent=exponents),
        st.builds(cirq.YPowGate, exponent=exponents),
        st.builds(cirq.ZPowGate, exponent=ANGLES),
        *entanglers,
    )
    placed = st.builds(lambda g, qs: g.on(*qs[: g.num_qubits()]), gates, st.permutations(QUBITS))
    return st.lists(placed, min_size=12, max_size=25)


def assert_same_outcomes(operations, program):
    state = cirq.Circuit(operations).final_state_vector(qubit_order=QUBITS[::-1], dtype=complex)
    np.testing.assert_allclose(machine.probabilities(program), np.abs(state) ** 2, atol=1e-7)


ION_ENTANGLERS = [st.builds(gate, exponent=PARTIAL) for gate in (cirq.ZZPowGate, cirq.XXPowGate)]
quick = settings(derandomize=True, deadline=None, max_examples=40, database=None)


@quick
@given(circuits(QUARTER_TURNS, ION_ENTANGLERS))
def test_native_gates_keep_the_outcomes_one_gate_for_one(operations):
    program = job_body(wire_circuit(operations, QUBITS, native=True), "simulator", 1)["input"]
    assert not spec.faults(program, "NativeCircuitInput")
    assert program["qubits"] == 3
    assert len(program["circuit"]) == sum(type(op.gate) is not cirq.ZPowGate for op in operations)
    assert_same_outcomes(operations, program)


@quick
@given(circuits(ANGLES, [*ION_ENTANGLERS, st.builds(cirq.CZPowGate, exponent=ANGLES)]))
def test_abstract_gates_keep_the_outcomes(operations):
    program = job_body(wire_circuit(operations, QUBITS, native=False), "simulator", 1)["input"]
    assert not spec.faults(program, "QisCircuitInput")
    assert_same_outcomes(operations, program)


@pytest.mark.parametrize(
    ("gate", "message"),
    [
        (cirq.X**0.3, "π/2 or π"),
        (cirq.ZZ**0.6, "0 to 0.25"),
        (cirq.XX**-0.1, "0 to 0.25"),
        (cirq.CZ, "no native gate"),
    ],
)
def test_what_is_not_native_is_refused(gate, message):
    with pytest.raises(ValueError, match=message):
        wire_circuit([gate.on(*QUBITS[: gate.num_qubits()])], QUBITS, native=True)


def test_the_test_machine_follows_ionqs_conventions():
    def run(*gates):
        return machine.probabilities({"gateset": "native", "qubits": 2, "circuit": gates})

    assert run({"gate": "gpi", "target": 0, "phase": 0.1}) == pytest.approx([0, 1, 0, 0])
    bell = {"gate": "ms", "targets": [0, 1], "phases": [0, 0], "angle": 0.25}
    assert run(bell) == pytest.approx([0.5, 0, 0, 0.5])
    with pytest.raises(machine.BadGateError, match="zz takes"):
        run({"gate": "zz", "targets": [0, 1], "phase": 0.1})
