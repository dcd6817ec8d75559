from pathlib import Path

import cirq
import numpy as np
import pytest
import scipy.linalg

import cirq_dct
from cirq_dct import TransformGate
from cirq_dct.transforms import KINDS
from tests.reference import evolve, scipy_transform

RESOLVERS = [cirq_dct.json_resolver, *cirq.DEFAULT_RESOLVERS]
GATES = [
    *(TransformGate(kind, 3, how) for kind in KINDS for how in ("lean", "paper")),
    *(TransformGate(kind, 1 + (kind == "dct1")) for kind in KINDS),
    TransformGate("dct1", 3, inverted=True),
]


@pytest.mark.parametrize("gate", GATES, ids=repr)
def test_protocols(gate):
    cirq.testing.assert_implements_consistent_protocols(
        gate, exponents=(1, -1), setup_code="import cirq_dct"
    )
    cirq.testing.assert_json_roundtrip_works(gate, resolvers=RESOLVERS)
    product = cirq.unitary(cirq.inverse(gate)) @ cirq.unitary(gate)
    np.testing.assert_allclose(product, np.eye(len(product)), atol=1e-12)


@pytest.mark.parametrize("gate", GATES, ids=repr)
def test_a_control_sees_the_exact_phase_of_the_decomposition(gate):
    control, *register = qubits = cirq.LineQubit.range(gate.width + 1)
    parts = cirq.decompose_once(gate.on(*register))
    assert all(len(op.qubits) <= 2 and not isinstance(op.gate, cirq.MatrixGate) for op in parts)
    state = cirq.testing.random_superposition(2 ** len(qubits), random_state=1)
    circuit = cirq.Circuit(op.controlled_by(control) for op in parts)
    wanted = scipy.linalg.block_diag(np.eye(2**gate.width), cirq.unitary(gate)) @ state
    np.testing.assert_allclose(evolve(circuit, qubits, qubits, state)[:, 0], wanted, atol=1e-12)


def test_type_one_outside_its_points():
    qubits = cirq.LineQubit.range(3)
    cosine, sine = scipy_transform("dct1", np.eye(5)), scipy_transform("dst1", np.eye(3))
    np.testing.assert_allclose(
        cirq.unitary(cirq_dct.dct(*qubits, type=1)),
        scipy.linalg.block_diag(cosine, 1j * sine),
        atol=1e-12,
    )
    np.testing.assert_allclose(
        cirq.unitary(cirq_dct.dst(*qubits[:2], type=1)),
        scipy.linalg.block_diag(1, sine),
        atol=1e-12,
    )


def test_a_large_gate_simulates_without_its_matrix():
    qubits = cirq.LineQubit.range(17)
    signal = cirq.testing.random_superposition(2**17, random_state=2)
    result = cirq.Simulator(dtype=np.complex128).simulate(
        cirq.Circuit(cirq_dct.dst(*qubits, type=4)), initial_state=signal
    )
    np.testing.assert_allclose(
        result.final_state_vector, scipy_transform("dst4", signal), atol=1e-12
    )


def test_equality_covers_every_field():
    tester = cirq.testing.EqualsTester()
    tester.add_equality_group(TransformGate("DCT-II", 4), TransformGate("dct3", 4) ** -1)
    for gate in GATES:
        tester.add_equality_group(gate)


def test_diagram():
    a, b = cirq.LineQubit.range(2)
    circuit = cirq.Circuit(cirq_dct.dct(a, b), cirq_dct.dht(b, a), cirq_dct.dct(a, b, type=1) ** -1)
    cirq.testing.assert_has_diagram(
        circuit,
        """
0: ───DCT-II───#2────DCT-I^-1───
      │        │     │
1: ───#2───────DHT───#2─────────
""",
    )


def test_stored_json_still_opens():
    stored = cirq.read_json(Path(__file__).parent / "fixtures/gate.json", resolvers=RESOLVERS)
    assert stored == TransformGate("dct1", 3, "paper", inverted=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("dct1", 1), "takes 2 to"),
        (("dct2", 0), "takes 1 to"),
        (("dct2", 2, "dense"), "construction"),
        (("dct2", 2, "lean", True), "cirq.inverse"),
    ],
)
def test_bad_gates_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        TransformGate(*arguments)
