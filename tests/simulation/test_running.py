import functools
import json

import cirq
import numpy as np
import pytest
import scipy.fft
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import hellinger_fidelity as qiskit_hellinger_fidelity

from cirq_dct.compiler import compile_for_measurement
from cirq_dct.simulation import ProfileNoiseModel, hellinger_fidelity, run
from cirq_dct.transforms import KINDS, Transform, nearest_sizes
from tests.simulation.examples import compiled, profile, rough, signal, with_ancillas

VALUES = np.array([3.0, -1, 4, 1, -5, 9, 2, 6])
BAD_READOUT = profile(
    {"readout_error_0": 0.03, "readout_error_1": 0.1, "1": {"readout_error": 0.2}}
)


def plain_frequencies(circuit, values):
    """P(ancillas, outputs) from plain Cirq, with readout as a product of confusion matrices."""
    model, order = ProfileNoiseModel(circuit.profile), circuit.qubits
    noisy = [
        model.noisy_moments(part, order) for part in (circuit.loading(values), circuit.circuit)
    ]
    order = [*circuit.ancilla_qubits, *circuit.output_qubits]
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128)
    matrix = simulator.simulate(cirq.Circuit(noisy), qubit_order=order).final_density_matrix
    confusions = [
        [[1 - q.readout_error_0, q.readout_error_1], [q.readout_error_0, 1 - q.readout_error_1]]
        for q in (circuit.profile.qubit(qubit.x) for qubit in order)
    ]
    read = functools.reduce(np.kron, confusions) @ np.diag(matrix).real
    return read.reshape(-1, 2 ** len(circuit.output_qubits))


@pytest.mark.parametrize(
    "make",
    [
        lambda: with_ancillas(rough()),
        lambda: compiled("dct1", 5, rough()),
        lambda: compiled("dct2", 8, rough(), measured_only=True),
    ],
)
def test_a_run_matches_plain_cirq_with_and_without_post_selection(make):
    circuit = make()
    size = circuit.transform.size
    frequencies = plain_frequencies(circuit, signal(size))
    decoded = circuit.decode(np.arange(frequencies.shape[1]))
    every = np.array([frequencies[:, decoded == k].sum() for k in range(size)])
    clean = np.array([frequencies[0, decoded == k].sum() for k in range(size)])

    raw, selected = (run(circuit, signal(size), post_select=p, budget=False) for p in (False, True))
    np.testing.assert_allclose(raw.spectrum, every, atol=1e-9)
    np.testing.assert_allclose(selected.spectrum, clean / clean.sum(), atol=1e-9)
    assert raw.kept == selected.kept == pytest.approx(clean.sum())
    assert selected.time_per_useful_shot == pytest.approx(raw.time_per_useful_shot / raw.kept)
    assert (raw.state_fidelity is None) == circuit.measured_only


@pytest.mark.parametrize("kind", KINDS)
def test_without_noise_every_kind_gives_its_spectrum_on_every_engine(kind):
    transform = Transform(kind, nearest_sizes(kind, 7)[1])
    values = signal(transform.size)
    circuit = compile_for_measurement(transform, "ionq-aria")
    expected = np.abs(transform.matrix() @ values) ** 2
    for engine in ("density_matrix", "trajectories", "estimate"):
        result = run(circuit, values, noise_scale=0, engine=engine, budget=False)
        np.testing.assert_allclose(result.spectrum, expected, atol=1e-8)
        assert (result.hellinger_fidelity, result.kept) == pytest.approx((1, 1))


def test_a_block_is_taken_flat_or_square():
    block, circuit = VALUES.reshape(2, 4), compiled("dct2", (2, 4), "ionq-forte")
    expected = scipy.fft.dctn(block, norm="ortho").ravel() ** 2 / (block**2).sum()
    for given_as in (block, block.tolist(), VALUES):
        result = run(circuit, given_as, noise_scale=0, budget=False)
        np.testing.assert_allclose(result.spectrum, expected, atol=1e-9)


def test_loading_is_counted_apart():
    circuit = compiled("dct2", 8, "linear-optics")
    result = run(circuit, VALUES)
    loading = sum(len(op.qubits) == 2 for op in circuit.loading(VALUES).all_operations())
    assert result.loading_cost.two_qubit_gates == loading > 0
    cost = result.transform_cost
    assert cost.two_qubit_gates == circuit.two_qubit_gates
    assert (cost.one_qubit_gates, cost.duration) == (circuit.one_qubit_gates, circuit.duration)
    gate = circuit.profile.pair(0, 1).success_probability
    assert result.success_probability / circuit.success_probability == pytest.approx(gate**loading)
    assert result.budget.losses["loading"] > 0


def test_mitigation_undoes_readout_error_and_nothing_else():
    circuit = compiled("dct2", 8, BAD_READOUT)
    raw, mitigated = (run(circuit, VALUES, mitigate_readout=m) for m in (False, True))
    assert raw.budget.losses["readout"] == pytest.approx(1 - raw.hellinger_fidelity)
    assert raw.hellinger_fidelity < 0.995
    np.testing.assert_allclose(mitigated.spectrum, mitigated.ideal, atol=1e-9)
    noisy = run(compiled("dct2", 8, rough()), VALUES, mitigate_readout=True, budget=False)
    assert noisy.hellinger_fidelity < 0.99
    with pytest.raises(ValueError, match="coin toss"):
        run(circuit, VALUES, mitigate_readout=True, noise_scale=20)


def test_a_mitigated_spectrum_of_few_shots_still_holds_probabilities():
    result = run(
        compiled("dct2", 8, BAD_READOUT), np.ones(8), mitigate_readout=True, shots=20, seed=1
    )
    assert result.spectrum.min() >= 0
    assert result.spectrum.sum() == pytest.approx(1)


def test_shots_repeat_with_their_seed():
    circuit = compiled("dct2", 8, "ionq-forte")
    first, second = (run(circuit, VALUES, shots=5000, budget=False) for _ in range(2))
    assert first.seed != second.seed
    again = run(circuit, VALUES, shots=5000, seed=first.seed, budget=False)
    assert again.to_dict() == first.to_dict()
    np.testing.assert_allclose(first.spectrum * 5000, np.round(first.spectrum * 5000))


@pytest.mark.parametrize("mitigate", [False, True])
def test_confidence_intervals_cover_the_truth_as_often_as_they_say(mitigate):
    circuit, values = compiled("dct4", 4, rough()), [1, 0.9, 0.5, 0.2]
    options = {"mitigate_readout": mitigate, "budget": False}
    truth = run(circuit, values, **options)
    runs = [run(circuit, values, shots=2000, confidence=0.8, seed=s, **options) for s in range(30)]
    low, high = np.transpose([each.hellinger_interval for each in runs])
    covered = (low <= truth.hellinger_fidelity) & (truth.hellinger_fidelity <= high)
    assert 0.6 <= covered.mean() < 1
    low, high = np.moveaxis([each.spectrum_interval for each in runs], -1, 0)
    assert 0.68 <= ((low <= truth.spectrum) & (truth.spectrum <= high)).mean() <= 0.92


def test_the_other_engines_give_about_the_same_run():
    circuit, values = with_ancillas("ionq-forte"), [1, 0.9, 0.5, 0.2]
    exact, sampled, estimate = (
        run(circuit, values, engine=engine, post_select=True, budget=False)
        for engine in ("density_matrix", "trajectories", "estimate")
    )
    bound = 4 * sampled.standard_error
    assert sampled.hellinger_fidelity == pytest.approx(exact.hellinger_fidelity, abs=bound)
    assert sampled.hellinger_fidelity == hellinger_fidelity(sampled.spectrum, sampled.ideal)
    assert sampled.kept == pytest.approx(exact.kept, abs=0.01)
    np.testing.assert_allclose(estimate.spectrum, exact.spectrum, atol=0.04)
    assert estimate.kept == pytest.approx(exact.kept, abs=0.05)


def test_overwhelming_noise_scores_what_uniform_noise_would():
    result = run(compiled("dct4", 8, profile({"gate_error": 0.5}, {"gate_error": 0.75})), VALUES)
    assert result.hellinger_fidelity == pytest.approx(result.uniform_fidelity)
    assert result.uniform_fidelity == pytest.approx(np.sqrt(result.ideal).sum() ** 2 / 8)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 99), st.integers(0, 99)), min_size=1, max_size=8))
def test_hellinger_fidelity_is_qiskits(pairs):
    first, second = np.transpose([(0, 1), *pairs])
    expected = qiskit_hellinger_fidelity(dict(enumerate(first)), dict(enumerate(second)))
    assert hellinger_fidelity(first / first.sum(), second / second.sum()) == pytest.approx(expected)


@pytest.mark.parametrize("spectrum", [[0.5, 0.5, 0], [300, 700], [1.5, -0.5], [np.nan, 0]])
def test_hellinger_fidelity_refuses_what_is_no_spectrum(spectrum):
    with pytest.raises(ValueError, match="spectr"):
        hellinger_fidelity(spectrum, [0.5, 0.5])


def test_a_result_is_plain_json_and_safe_html():
    device = rough(name="<b>x</b>", caveats=["<script>alert(1)</script>"])
    result = run(Transform("dct2", 8), VALUES, device, shots=100, seed=0)
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert stored["spectrum"] == result.spectrum.tolist()
    assert stored["budget"]["losses"] == result.budget.losses
    assert stored["loading_cost"]["two_qubit_gates"] == result.loading_cost.two_qubit_gates
    page = result._repr_html_()
    assert "<script>" not in page
    assert "<b>" not in page
    assert "&lt;script&gt;" in page
    assert "hellinger_fidelity" in page


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"shots": 0}, "shots must be a whole number, 1 or more"),
        ({"shots": 10**30}, "shots must be at most"),
        ({"shots": 10, "confidence": 95}, "such as 0.95"),
        ({"device": None}, "Name a device"),
        ({"signal": VALUES[:5]}, "5"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        run(Transform("dct2", 8), **{"signal": VALUES, "device": "ionq-forte"} | arguments)


def test_a_compiled_circuit_takes_no_other_device():
    with pytest.raises(ValueError, match="already compiled"):
        run(compiled("dct2", 8, "ionq-forte"), VALUES, "ionq-aria")
