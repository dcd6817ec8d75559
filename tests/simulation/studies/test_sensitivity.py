import attrs
import cirq
import numpy as np
import pytest

from cirq_dct.compiler import compile_for
from cirq_dct.devices import DeviceProfile
from cirq_dct.simulation import omega_sweep, process_fidelity, required_two_qubit_error
from cirq_dct.transforms import Transform, dct
from tests.simulation.examples import compiled, profile


def with_two_qubit_error(circuit, error):
    data = circuit.profile.to_dict()
    data["pair"]["gate_error"] = error
    return attrs.evolve(circuit, profile=DeviceProfile.from_dict(data))


@pytest.mark.parametrize("target", [0.3, 0.9, 0.96])
def test_a_device_with_the_required_error_reaches_the_target(target):
    circuit = compiled("dct2", 8, "ionq-forte")
    answer = required_two_qubit_error(circuit, target)
    assert answer.current_error == pytest.approx(0.0075)
    assert (answer.required_error < 0.0075) == (target > answer.current_fidelity)
    improved = with_two_qubit_error(circuit, answer.required_error)
    assert process_fidelity(improved).process_fidelity == pytest.approx(target, abs=1e-7)


def test_the_answer_holds_when_the_fidelity_is_sampled():
    circuit = compiled("dct2", 4, "donor-spin-chain")
    answer = required_two_qubit_error(circuit, 0.9)
    check = process_fidelity(with_two_qubit_error(circuit, answer.required_error), seed=5)
    bound = 4 * np.hypot(answer.standard_error, check.standard_error) + 1e-4
    assert check.process_fidelity == pytest.approx(0.9, abs=bound)


def test_a_target_that_other_noise_rules_out_has_no_answer():
    answer = required_two_qubit_error(compiled("dct2", 8, "cavity-qed"), 0.999)
    assert answer.required_error is None
    assert answer.current_fidelity < answer.best_fidelity < 0.999


def test_a_target_that_random_gates_meet_allows_any_error():
    assert required_two_qubit_error(compiled("dct2", 4, profile()), 0.01).required_error == 0.75


@pytest.mark.parametrize("target", [0, 1, 99, float("nan")])
def test_the_target_must_be_a_fidelity(target):
    with pytest.raises(ValueError, match="between 0 and 1"):
        required_two_qubit_error(compiled("dct2", 4, profile()), target)


@pytest.mark.parametrize(
    "source", [Transform("dct4", 8), cirq.Circuit(dct(*cirq.LineQubit.range(3), type=4))]
)
def test_a_wrong_omega_costs_what_the_unitary_says(source):
    circuit = compile_for(source, "ionq-forte", symbolic=True, max_ancillas=0)
    table = omega_sweep(circuit, [0, 0.05, -0.2], noise_scale=0)
    assert list(table.omega) == pytest.approx([1 / 16, 1.05 / 16, 0.8 / 16])
    order = circuit.input_qubits
    right = circuit.resolved().circuit.unitary(order)
    wrong = [circuit.resolved(omega).circuit.unitary(order) for omega in table.omega]
    expected = [abs(np.trace(right.conj().T @ each) / 8) ** 2 for each in wrong]
    assert list(table.process_fidelity) == pytest.approx(expected)
    assert expected[2] < expected[1] < 0.999
    assert cirq.is_parameterized(circuit.circuit)


def test_an_omega_sweep_refuses_what_would_show_nothing():
    symbolic = compiled("dct4", 8, "ionq-forte", symbolic=True, max_ancillas=0)
    with pytest.raises(ValueError, match="symbolic=True"):
        omega_sweep(compiled("dct4", 8, "ionq-forte"))
    with pytest.raises(ValueError, match="cannot see a wrong ω"):
        omega_sweep(symbolic, engine="estimate")
    with pytest.raises(ValueError, match="finite relative errors"):
        omega_sweep(symbolic, [float("inf")])
