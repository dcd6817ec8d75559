"""Whole and controlled transform gates: every design is exact, and the compiled one is short."""

import cirq
import pytest

from cirq_dct import OMEGA
from cirq_dct.transforms import KINDS
from cirq_dct.transforms.composition.assembly import suits_a_chain
from cirq_dct.transforms.composition.series import shortlist
from cirq_dct.transforms.recipe import Scope
from references.operators import controlled_matrix, gate_matrix
from tests.operators.examples import DEVICES, assert_compiles, distance, gate_of, shortest
from tests.reference import evolve


def designs(gate, **scope):
    return list(gate._element_(controlled=True)._designs_(Scope(**scope)))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_every_derived_design_is_exact_with_its_global_phase(kind, order):
    wanted = controlled_matrix(gate_matrix(kind, order))
    for ancillas in (0, 3, 99):
        found = designs(gate_of(kind, order), ancillas=ancillas, fitted=False)
        assert found
        for design in found:
            assert distance(design.blueprint, wanted, up_to_phase=False) < 1e-11, design.name


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("wiring", ["any", "chain", "star"])
def test_every_design_with_fitted_parts_is_exact(kind, wiring):
    for order, tunable in ((2, True), (3, False), (4, True)):
        wanted = controlled_matrix(gate_matrix(kind, order))
        for design in designs(gate_of(kind, order), wirings=(wiring,), tunable=tunable):
            assert distance(design.blueprint, wanted) < 1e-11, design.name


@pytest.mark.parametrize("kind", KINDS)
def test_a_chain_needs_no_router(kind):
    scope = Scope(wirings=("chain",))
    for controlled in (False, True):
        element = gate_of(kind, 7)._element_(controlled=controlled)
        assert suits_a_chain(shortlist(element._designs_(scope), scope)[0].blueprint)


@pytest.mark.parametrize("name", DEVICES)
@pytest.mark.parametrize("kind", ["dct1", "dst1"])
def test_whole_type_one_gates_and_their_inverses(kind, name):
    for order in (1, 2, 3, 5):
        assert_compiles(gate_of(kind, order), gate_matrix(kind, order), name)
    assert_compiles(gate_of(kind, 4) ** -1, gate_matrix(kind, 4).conj().T, name)


@pytest.mark.parametrize("name", DEVICES)
@pytest.mark.parametrize("kind", ["dct1", "dst3", "dst4", "dht"])
def test_controlled_inverses_on_every_device(kind, name):
    gate = cirq.inverse(gate_of(kind, 3).controlled())
    assert_compiles(gate, controlled_matrix(gate_matrix(kind, 3).conj().T), name)


@pytest.mark.parametrize(
    "values",
    [
        cirq.ProductOfSums([0]),
        cirq.ProductOfSums([1, 0]),
        cirq.ProductOfSums([1, (0, 1), 0]),
        cirq.ProductOfSums([(0, 1)]),
        cirq.ProductOfSums([0, 1, 1]),
        cirq.SumOfProducts([(0, 1), (1, 0)]),
    ],
    ids=str,
)
@pytest.mark.parametrize("kind", ["dct2", "dst1", "dct4"])
def test_any_control_values_within_any_number_of_ancillas(kind, values):
    gate = cirq.ControlledGate(gate_of(kind, 3), control_values=values)
    wanted = controlled_matrix(gate_matrix(kind, 3), list(values.expand()))
    assert_compiles(gate, wanted, "quantum-dot-chain")
    for limit in (None, 1, 0):
        compiled = assert_compiles(gate, wanted, max_ancillas=limit)
        assert limit is None or len(compiled.ancilla_qubits) <= limit


@pytest.mark.parametrize("kind", KINDS)
def test_the_plain_transforms_ancillas_suffice_at_quadratic_cost(kind):
    least = int(kind == "dst1")
    gate, wanted = gate_of(kind, 5).controlled(), controlled_matrix(gate_matrix(kind, 5))
    for limit in (least, 2, 4):
        assert len(assert_compiles(gate, wanted, max_ancillas=limit).ancilla_qubits) <= limit
    small, large = (
        min(len(d.blueprint.operations) for d in designs(gate_of(kind, n), ancillas=least))
        for n in (8, 16)
    )
    assert large < 4.6 * small


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("order", [4, 7])
def test_a_control_costs_about_eight_gates_a_bit_on_ions(kind, order):
    gate = gate_of(kind, order)
    extra = shortest(gate.controlled()).two_qubit_gates - shortest(gate).two_qubit_gates
    assert extra <= 8 * gate.num_qubits() + 4


@pytest.mark.parametrize("kind", ["dct1", "dst1", "dct3", "dst4", "dht"])
def test_a_symbolic_controlled_gate_is_one_function_of_omega(kind):
    gate, states = gate_of(kind, 3).controlled(), []
    given = cirq.testing.random_superposition(2 ** gate.num_qubits(), random_state=1)
    for name, limit in (("ionq-aria", None), ("donor-spin-chain", None), ("cavity-qed", 1)):
        wanted = controlled_matrix(gate_matrix(kind, 3))
        compiled = assert_compiles(gate, wanted, name, symbolic=True, max_ancillas=limit)
        circuit = cirq.resolve_parameters(compiled.circuit, {OMEGA: 1.2 * compiled.omega})
        states.append(evolve(circuit, compiled.input_qubits, compiled.output_qubits, given)[:, 0])
    for state in states[1:]:
        cirq.testing.assert_allclose_up_to_global_phase(state, states[0], atol=1e-9)
