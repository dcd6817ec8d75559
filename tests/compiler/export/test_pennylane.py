"""`make test-pennylane` runs these. PennyLane pins a version of autoray that quimb cannot use."""

import re

import cirq
import numpy as np
import pytest

import cirq_dct
from references.operators import controlled_matrix
from tests.compiler.export.examples import assert_acts_as, each_small_gate

qml = pytest.importorskip("pennylane")


@pytest.mark.parametrize("clifford_t", [False, True])
@each_small_gate
def test_pennylane_gets_the_matrix_with_its_phase_and_can_control_it(gate, matrix, clifford_t):
    text = cirq_dct.to_qasm(gate, clifford_t=clifford_t)
    registers = re.findall(r"qubit\[(\d+)\] (\w+);", text)
    wires = [f"{name}[{index}]" for size, name in registers for index in range(int(size))]
    function = qml.from_qasm3(text)
    assert_acts_as(qml.matrix(function, wire_order=wires)(), matrix)
    controlled = qml.matrix(qml.ctrl(function, "control"), wire_order=["control", *wires])()
    assert_acts_as(controlled, controlled_matrix(matrix))


@pytest.mark.parametrize("profile", cirq_dct.bundled_profiles(), ids=lambda profile: profile.name)
def test_pennylane_reads_a_compiled_circuit(profile):
    compiled = cirq_dct.compile_for(cirq_dct.Transform("dst1", 7), profile)
    function = qml.from_qasm3(compiled.to_qasm(3, include=False))
    found = qml.matrix(function, wire_order=[f"q{qubit.x}" for qubit in compiled.qubits])()
    wanted = compiled.circuit.unitary(compiled.qubits)
    cirq.testing.assert_allclose_up_to_global_phase(np.asarray(found), wanted, atol=1e-10)
