import math
import re

import attrs
import cirq
import numpy as np
import pytest
import qiskit
import qiskit.qasm3
import sympy
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, Statevector

import cirq_dct
from cirq_dct import Transform, TransformGate, count_resources, spectral_evolution, to_qasm
from cirq_dct.compiler.export import qasm, standard_gates
from cirq_dct.compiler.export.clifford_t import in_clifford_t
from cirq_dct.compiler.export.programs import program_of
from cirq_dct.transforms import Blueprint
from cirq_dct.transforms.recipe import Scope
from references.operators import controlled_matrix, evolution_matrix
from tests.compiler.export import examples
from tests.compiler.export.examples import assert_acts_as, each_small_gate

CLIFFORDS = {"h", "s", "sdg", "x", "z", "cx", "cz", "swap"}


pytestmark = pytest.mark.filterwarnings("ignore:.*annotated:DeprecationWarning")


def parsed(text):
    """By Qiskit's reader of version 2, which is far quicker, with only the declarations changed."""
    text = text.replace("3.0;", "2.0;", 1).replace("stdgates", "qelib1")
    text = re.sub(r"qubit(\[\d+\]) (\w+)", r"qreg \2\1", text)
    return qiskit.QuantumCircuit.from_qasm_str(text)


def read(gate, **options):
    return parsed(to_qasm(gate, include=True, **options))


def matrix_of(circuit):
    return Operator(circuit).reverse_qargs().data


def assert_moves_a_state_as(circuit, matrix, states=slice(None)):
    state = np.zeros(len(matrix), complex)
    state[states] = cirq.testing.random_superposition(len(state[states]), random_state=1)
    clean = np.zeros(2**circuit.num_qubits // len(matrix))
    clean[0] = 1
    reached = Statevector(np.kron(state, clean)).evolve(circuit.reverse_bits()).data
    np.testing.assert_allclose(reached, np.kron(matrix @ state, clean), rtol=0, atol=1e-10)


@each_small_gate
def test_qiskit_gets_the_matrix_with_its_phase(gate, matrix):
    assert_acts_as(matrix_of(qiskit.qasm3.loads(to_qasm(gate))), matrix)
    assert_moves_a_state_as(read(gate, clifford_t=True), matrix)


@pytest.mark.parametrize("include", [False, True])
@pytest.mark.parametrize("name", ["dct4", "filter"])
def test_qiskit_can_control_it(name, include):
    gate, matrix = examples.SMALL[name]
    circuit = qiskit.qasm3.loads(to_qasm(gate, include=include)).control()
    assert_moves_a_state_as(circuit, controlled_matrix(matrix))


@pytest.mark.parametrize("level", [0, 3])
def test_qiskit_transpiles_the_gates_that_the_program_defines(level):
    gate, matrix = examples.SMALL["controlled dct2"]
    circuit = qiskit.qasm3.loads(to_qasm(gate, clifford_t=True))
    native = qiskit.transpile(
        circuit, basis_gates=["u", "cz"], optimization_level=level, qubits_initially_zero=False
    )
    assert_acts_as(Operator.from_circuit(native).reverse_qargs().data, matrix)


@pytest.mark.parametrize("name", standard_gates._DEFINITIONS)
def test_a_definition_is_the_standard_gate_whichever_phase_u_has(name):
    standard = get_standard_gate_name_mapping()[name]
    standard = standard.base_class(*[0.7] * len(standard.params))
    call = f"{name}{'(0.7)' * len(standard.params)} "
    call += ", ".join(f"q[{index}]" for index in range(standard.num_qubits))
    text = f"{' '.join(standard_gates.definitions([call]))} qubit[{standard.num_qubits}] q; {call};"
    as_specified = re.sub(r"(?<!@ )U\(([^,]*),", r"gphase((\1) / 2); U(\1,", text)
    for program in (text, as_specified):
        assert Operator(qiskit.qasm3.loads(program)) == Operator(standard)


@pytest.mark.parametrize("name", ["ionq-aria", "ionq-forte", "quantum-dot-chain", "linear-optics"])
def test_a_compiled_circuit_means_the_same_without_the_include(name):
    compiled = cirq_dct.compile_for(Transform("dct2", 8), name)
    usual, alone = (qiskit.qasm3.loads(compiled.to_qasm(3, include=each)) for each in (True, False))
    assert Operator(alone) == Operator(usual)
    assert alone.count_ops() == usual.count_ops()
    with pytest.raises(ValueError, match="version=3"):
        compiled.to_qasm(2, include=False)


@pytest.mark.parametrize("clifford_t", [False, True])
@pytest.mark.parametrize("kind", ["dct1", "dst1"])
def test_a_type_1_transform_is_right_on_its_points(kind, clifford_t):
    transform = examples.transform_of([kind], [4])
    assert "right only on" in to_qasm(transform)
    circuit = read(transform, clifford_t=clifford_t)
    assert_moves_a_state_as(circuit, examples.gate_matrix(kind, 4), transform.indices)


@pytest.mark.parametrize("kind", ["dct1", "dst1", "dct2", "dst3", "dct4", "dht"])
def test_every_controlled_design_keeps_its_matrix_with_true_toffolis(kind):
    gate, matrix = examples.whole(kind, 4 - (kind == "dct1"))
    toffolis = 0
    for design in gate._element_(controlled=True)._designs_(Scope(fitted=False, ancillas=5)):
        program = in_clifford_t(program_of(design.blueprint, toffolis=True))
        circuit = parsed(qasm.write_program(program, {}, include=True))
        assert_moves_a_state_as(circuit, controlled_matrix(matrix))
        toffolis += circuit.count_ops().get("ccx", 0)
    assert toffolis


@pytest.mark.parametrize("seed", range(10))
def test_random_gates_keep_their_matrix_in_clifford_t(seed):
    rng, qubits = np.random.default_rng(seed), tuple(cirq.LineQubit.range(3))
    powers = [cirq.X, cirq.Y, cirq.Z, cirq.CZ, cirq.CNOT, cirq.ZZ]
    gates = [gate**exponent for gate in powers for exponent in (1, 0.5, -0.25, 0.3)]
    gates += [cirq.rx(0.4), cirq.MatrixGate(cirq.testing.random_unitary(2, random_state=seed))]
    gates += [cirq.MatrixGate(cirq.unitary(gate)) for gate in (cirq.Y, cirq.T, cirq.Y**1e-9)]
    operations = tuple(
        gate.on(*(qubits[index] for index in rng.permutation(3)[: gate.num_qubits()]))
        for gate in rng.choice([*gates, cirq.H, cirq.SWAP], 60)
    )
    blueprint = Blueprint(operations, qubits, qubits, 0.0, 0.1)
    text = qasm.write_program(in_clifford_t(program_of(blueprint, toffolis=True)), {}, include=True)
    assert_acts_as(matrix_of(parsed(text)), blueprint.circuit.unitary())


@pytest.mark.parametrize(
    "gate",
    [
        Transform("dct2", 2**32),
        TransformGate("dst1", 6),
        TransformGate("dct4", 7).controlled(2),
        examples.evolution(["dst2"], [5])[0].controlled(),
        examples.filtered("dct2", 4)[0],
    ],
    ids=str,
)
def test_the_counts_are_qiskits_of_the_export(gate):
    circuit = read(gate, clifford_t=True)
    if circuit.data[-1].name == "rz":
        assert circuit.data[-2].params == [-circuit.data[-1].params[0]]
        del circuit.data[-2:]
    found, sizes = circuit.count_ops(), {each.name: each.size for each in circuit.qregs}
    assert set(found) <= {*CLIFFORDS, "t", "tdg", "ccx", "p"}
    assert attrs.asdict(count_resources(gate)) == {
        "qubits": sizes["q"],
        "ancillas": sizes.get("ancilla", 0),
        "toffolis": found.get("ccx", 0),
        "t_gates": found.get("t", 0) + found.get("tdg", 0),
        "rotations": found["p"],
        "cliffords": sum(found.get(name, 0) for name in CLIFFORDS),
    }
    angles = [call.params[0] for call in circuit.data if call.name == "p"]
    assert min(abs(math.remainder(angle, math.pi / 4)) for angle in angles) > 1e-14


@pytest.mark.parametrize("order", [4, 12, 40])
def test_each_fold_takes_two_toffolis_and_no_twiddle_is_lost(order):
    found = count_resources(Transform("dct2", 2**order))
    assert (found.ancillas, found.toffolis) == (order - 2, 2 * (order - 2))
    # Bits two or more apart are coupled by an angle that takes a rotation of its own.
    assert math.comb(order - 1, 2) <= found.rotations <= math.comb(order - 1, 2) + 2 * order


@pytest.mark.parametrize("clifford_t", [False, True])
@pytest.mark.parametrize("limit", [0, 1, 3])
@pytest.mark.parametrize(("order", "pattern"), [(3, (1,)), (2, (1, 0, 1))])
def test_max_ancillas_is_honoured(limit, order, pattern, clifford_t):
    gate, matrix = examples.controlled(*examples.whole("dct2", order), pattern)
    circuit = read(gate, max_ancillas=limit, clifford_t=clifford_t)
    assert circuit.num_qubits <= gate.num_qubits() + limit
    assert_moves_a_state_as(circuit, matrix)


def test_symbols_take_their_values_and_an_operation_stands_for_its_gate():
    control, *data = cirq.LineQubit.range(3)
    gate = spectral_evolution(Transform("dct2", 4), 2 * sympy.Symbol("w"))
    op = gate.on(*data).controlled_by(control)
    matrix = controlled_matrix(evolution_matrix(["dct2"], [2], 0.6))
    assert_acts_as(matrix_of(read(op, params={"w": 0.3})), matrix)
    assert count_resources(gate, params={"w": 0}).rotations == 0
    assert count_resources(gate, params={"w": 0.3}).rotations > 0


@pytest.mark.parametrize("function", [to_qasm, count_resources])
@pytest.mark.parametrize(
    ("gate", "options", "error", "message"),
    [
        (cirq.H, {}, TypeError, "one of cirq_dct's gates"),
        ("dct2", {}, TypeError, "Expected a Transform"),
        (TransformGate("dst1", 4), {"max_ancillas": 0}, ValueError, "needs 1 ancilla,"),
        (Transform("dst1", 15), {"max_ancillas": 0}, ValueError, "needs 1 ancilla,"),
        (TransformGate("dst1", 4).controlled(2), {"max_ancillas": 0}, ValueError, "needs . anc"),
        (Transform("dct2", 4), {"max_ancillas": -1}, ValueError, "whole number"),
        (spectral_evolution(Transform("dht", 4), sympy.Symbol("t")), {}, ValueError, "symbol t"),
        (TransformGate("dht", 2).controlled(control_qid_shape=[3]), {}, ValueError, "qudits"),
    ],
)
def test_bad_input_is_named(function, gate, options, error, message):
    with pytest.raises(error, match=message):
        function(gate, **options)
