import math

import cirq
import numpy as np
import pytest
import sympy

from cirq_dct.simulation import ProfileNoiseModel, noisy_circuit, process_fidelity
from tests.simulation.examples import compiled, profile, rough

A, B = cirq.LineQubit.range(2)


def final(circuit, model, order=(A, B)):
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128)
    return simulator.simulate(circuit.with_noise(model), qubit_order=order).final_density_matrix


def state_of_b(circuit, model):
    return cirq.partial_trace(final(circuit, model).reshape(2, 2, 2, 2), [1])


def gate_infidelity(operation, device):
    noisy = cirq.Circuit(operation).with_noise(ProfileNoiseModel(device))
    size = 2 ** len(operation.qubits)
    ideal = cirq.kraus_to_superoperator([cirq.unitary(operation)])
    process = np.trace(ideal.conj().T @ noisy._superoperator_()).real / size**2
    return (1 - process) * size / (size + 1)


def waiting(microseconds):
    """B is put on the equator and, after a CZ that does nothing, waits while A is pulsed."""
    return cirq.Circuit(cirq.X(B) ** 0.5, cirq.CZ(A, B), [cirq.X(A)] * microseconds)


def spectator(**figures):
    """Only B has these figures, and only A's pulses take time."""
    return profile({"1": {"gate_time": 0.0, **figures}}, {"gate_time": 0.0})


def test_an_idle_qubit_decays_until_the_end_of_the_schedule():
    state = state_of_b(waiting(10), ProfileNoiseModel(spectator(t1=4e-5, t2=2e-5)))
    assert state[1, 1].real == pytest.approx(math.exp(-10 / 40) / 2)
    assert abs(state[0, 1]) == pytest.approx(math.exp(-10 / 20) / 2)


@pytest.mark.parametrize("time", [2, 5, 10])
def test_quasi_static_dephasing_is_gaussian_in_time(time):
    device = spectator(t2_star=8e-6)
    expected = math.exp(-((time / 8) ** 2)) / 2
    assert abs(state_of_b(waiting(time), ProfileNoiseModel(device))[0, 1]) == pytest.approx(
        expected
    )
    nodes, weights = np.polynomial.hermite_e.hermegauss(10)
    states = [state_of_b(waiting(time), ProfileNoiseModel(device, detunings={B: x})) for x in nodes]
    assert abs(np.average(states, 0, weights)[0, 1]) == pytest.approx(expected, abs=1e-5)


def test_an_echo_refocuses_a_detuning():
    device, pause = spectator(t2_star=4e-6), [cirq.X(A)] * 4
    in_turn = cirq.InsertStrategy.NEW
    sync = cirq.CZ(A, B) ** 0
    echo = cirq.Circuit(
        cirq.X(B) ** 0.5, sync, pause, sync, cirq.X(B), sync, pause, sync, strategy=in_turn
    )
    ramsey = cirq.Circuit(cirq.X(B) ** 0.5, sync, pause, sync, pause, sync, strategy=in_turn)
    one, other = (ProfileNoiseModel(device, detunings={B: x}) for x in (0.0, 0.4))
    np.testing.assert_allclose(state_of_b(echo, one), state_of_b(echo, other), atol=1e-12)
    assert abs(state_of_b(ramsey, one) - state_of_b(ramsey, other)).max() > 0.3


@pytest.mark.parametrize("t2_star", [math.inf, 4e-5])
def test_decay_is_not_counted_twice(t2_star):
    qubit = {"gate_error": 0.01, "t1": 3e-4, "t2": 2e-4, "t2_star": t2_star}
    device = profile(qubit, {"gate_error": 0.03})
    assert gate_infidelity(cirq.X(A) ** 0.5, device) == pytest.approx(0.01, abs=1e-12)
    assert gate_infidelity(cirq.CZ(A, B), device) == pytest.approx(0.03, abs=1e-12)
    assert gate_infidelity(cirq.Z(A) ** 0.3, device) == pytest.approx(0, abs=1e-12)


def test_decay_comes_on_top_of_an_error_that_leaves_it_out():
    device = profile({"gate_error": {"value": 1e-3, "includes_decay": False}, "t2": 1e-3})
    assert gate_infidelity(cirq.X(A), device) == pytest.approx(1e-3 + 1e-3 / 3, rel=2e-3)


def test_decay_beyond_the_stated_error_is_kept_and_reported():
    device = profile({"gate_error": 0.1, "t2": 1e-4}, {"gate_error": 1e-6})
    assert gate_infidelity(cirq.CZ(A, B), device) > 0.015
    notes = process_fidelity(compiled("dct2", 4, device)).notes
    assert [note for note in notes if "exceeds their stated error" in note] == [
        "Decay during some two-qubit gates exceeds their stated error, so the decay is used in "
        "its place."
    ]


def test_over_rotations_add_coherently():
    model = ProfileNoiseModel(profile({"over_rotation": 0.05}))
    state = final(cirq.Circuit([cirq.X(A)] * 10), model, [A])
    assert state[1, 1].real == pytest.approx(math.sin(10 * math.pi * 1.05 / 2) ** 2)


def test_readout_error_precedes_measurement():
    model = ProfileNoiseModel(profile({"readout_error_0": 0.1, "readout_error_1": 0.3}))
    noisy = cirq.Circuit(cirq.X(A), cirq.measure(A, B, key="m")).with_noise(model)
    assert noisy.are_all_measurements_terminal()
    bits = cirq.DensityMatrixSimulator(seed=0).run(noisy, repetitions=20_000).measurements["m"]
    np.testing.assert_allclose(bits.mean(axis=0), [0.7, 0.1], atol=0.012)


def test_the_model_and_noisy_circuit_are_the_same_noise():
    circuit = compiled("dct2", 8, rough({"t2_star": 3e-5}))
    noisy = noisy_circuit(circuit, noise_scale=2)
    expected = final(noisy, cirq.NO_NOISE, circuit.qubits)
    model = ProfileNoiseModel(circuit.profile, noise_scale=2)
    np.testing.assert_allclose(final(circuit.circuit, model, circuit.qubits), expected, atol=1e-12)


def test_noisy_circuit_is_the_circuit_plus_plain_channels():
    circuit = compiled("dct2", 8, "quantum-dot-chain")
    noisy = noisy_circuit(circuit)
    assert cirq.read_json(json_text=cirq.to_json(noisy)) == noisy
    assert not noisy.has_measurements()
    gates = [op for op in noisy.all_operations() if cirq.VirtualTag() not in op.tags]
    assert cirq.Circuit(gates) == cirq.Circuit(circuit.circuit.all_operations())


def test_a_symbolic_circuit_takes_the_true_omega():
    symbolic = compiled("dct4", 8, "ionq-forte", symbolic=True)
    assert not cirq.is_parameterized(noisy_circuit(symbolic))
    assert process_fidelity(symbolic, noise_scale=0).process_fidelity == pytest.approx(1)


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        (cirq.CNOT(A, B), "not native"),
        (cirq.CZ(A, cirq.LineQubit(2)), "does not couple"),
        (cirq.X(cirq.NamedQubit("q")), "LineQubit"),
        (cirq.X(A) ** sympy.Symbol("t"), "Resolve them"),
    ],
)
def test_a_circuit_that_the_device_cannot_run_gets_no_noise_in_silence(operation, message):
    with pytest.raises(ValueError, match=message):
        cirq.Circuit(operation).with_noise(ProfileNoiseModel(rough()))


@pytest.mark.parametrize("detunings", [{cirq.LineQubit(9): 1.0}, {0: 1.0}])
def test_detunings_must_name_qubits_in_use(detunings):
    with pytest.raises(ValueError, match="does not use"):
        noisy_circuit(compiled("dct2", 4, rough()), detunings=detunings)
