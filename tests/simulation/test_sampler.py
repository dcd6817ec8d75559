import functools
import itertools
import pickle

import cirq
import numpy as np
import pytest
import scipy.fft
import scipy.stats
import sympy

import cirq_dct
from cirq_dct.simulation import Sampler, noisy_circuit
from cirq_dct.simulation.engines import shots
from tests.simulation.examples import BUNDLED, profile, rough

QUBITS = A, B, C = cirq.GridQubit(0, 1), cirq.GridQubit(2, 0), cirq.GridQubit(2, 2)
T = sympy.Symbol("t")
BELL = cirq.Circuit(cirq.H(A), cirq.CNOT(A, B), cirq.measure(A, B, key="k"))
GATES = cirq.Circuit(cirq.ry(0.7)(A), cirq.X(C), cirq_dct.dct(B, A, C, type=4))
only_decay = pytest.mark.filterwarnings("ignore:Decay during")


def assert_drawn_from(outcomes, probabilities):
    """Exact binomial tails, so that rare and impossible outcomes count too."""
    counts = np.bincount(outcomes, minlength=len(probabilities))
    law = scipy.stats.binom(len(outcomes), np.clip(probabilities, 0, 1))
    assert np.minimum(law.cdf(counts), law.sf(counts - 1)).min() > 1e-5


def ideal_sampler(device="ionq-forte"):
    return Sampler(device, noise_scale=0, seed=1)


def by_plain_cirq(compiled, scale=1.0, **options):
    """The probabilities of the first measurement, with the profile's readout errors."""
    noisy = noisy_circuit(compiled, noise_scale=scale, **options)
    read = compiled.measurements[0].qubits
    order = [*read, *(qubit for qubit in compiled.qubits if qubit not in read)]
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128)
    matrix = simulator.simulate(noisy, qubit_order=order).final_density_matrix
    figures = [compiled.profile.qubit(compiled.profile.index_of(qubit)) for qubit in read]
    errors = [(scale * each.readout_error_0, scale * each.readout_error_1) for each in figures]
    confusion = functools.reduce(np.kron, [[[1 - a, b], [a, 1 - b]] for a, b in errors])
    return confusion @ matrix.diagonal().real.reshape(2 ** len(read), -1).sum(axis=1)


@pytest.mark.parametrize("device", BUNDLED)
def test_without_noise_the_distribution_is_cirqs(device):
    evolution = cirq_dct.spectral_evolution(cirq_dct.Transform("dct2", 4), T, lambda k: k**2).on(
        C, A
    )
    gates = GATES + evolution
    circuit = gates + cirq.measure(C, A, B, key="k", invert_mask=(False, True))
    result = ideal_sampler(device).run(circuit, {"t": 0.3}, 20_000)
    flipped = cirq.resolve_parameters(gates + cirq.X(A), {"t": 0.3})
    state = flipped.final_state_vector(qubit_order=[C, A, B])
    assert_drawn_from(result.data["k"], np.abs(state) ** 2)


@pytest.mark.parametrize("engine", ["density_matrix", "trajectories", "cirq"])
def test_noise_and_readout_agree_with_plain_cirq(engine):
    compiled = cirq_dct.compile_for(GATES + cirq.measure(C, A, key="k"), rough())
    sampler = Sampler(rough(), noise_scale=2, seed=2, engine=engine)
    outcomes = sampler.run(compiled, repetitions=15_000).data["k"]
    assert_drawn_from(outcomes, by_plain_cirq(compiled, 2))
    with pytest.raises(AssertionError):
        assert_drawn_from(outcomes, by_plain_cirq(compiled, 1))


@pytest.mark.parametrize("device", ["ionq-forte", "resonator-star", "linear-optics"])
def test_bundled_noise_agrees_with_plain_cirq(device):
    circuit = GATES + cirq.measure(B, C, A, key="k")
    result = Sampler(device, seed=3, measured_only=False).run(circuit, repetitions=200_000)
    assert result.repetitions == 200_000
    assert_drawn_from(result.data["k"], by_plain_cirq(cirq_dct.compile_for(circuit, device)))


@pytest.mark.parametrize("engine", ["auto", "density_matrix", "trajectories"])
@only_decay
def test_detunings_are_averaged_over(engine):
    device = profile({"t2_star": 1.5e-5})
    circuit = cirq.Circuit(cirq.H(A), cirq.wait(A, micros=8)) + cirq.H(A) + BELL[1:]
    compiled = cirq_dct.compile_for(circuit, device, refocus=False)
    nodes, weights = np.polynomial.hermite_e.hermegauss(7)
    expected = sum(
        u * v * by_plain_cirq(compiled, detunings=dict(zip(compiled.qubits, (x, y), strict=True)))
        for (x, u), (y, v) in itertools.product(zip(nodes, weights, strict=True), repeat=2)
    )
    result = Sampler(device, seed=4, engine=engine).run(compiled, repetitions=8000)
    assert_drawn_from(result.data["k"], expected / (2 * np.pi))


@pytest.mark.parametrize(
    ("engine", "t2_star"), [("trajectories", None), ("trajectories", 1e-5), ("exact", 1e-5)]
)
@only_decay
def test_runs_scatter_as_independent_shots_do(engine, t2_star):
    device = profile({"t2_star": t2_star} if t2_star else {"t2": 1e-5})
    ramsey = cirq.Circuit(cirq.H(A), cirq.wait(A, micros=10), cirq.H(A), cirq.measure(A, key="k"))
    compiled, runs, count = cirq_dct.compile_for(ramsey, device), 30, 1000
    results = Sampler(device, seed=5, engine=engine).run_sweep(compiled, [{}] * runs, count)
    bits = np.array([result.data["k"] for result in results])
    share = bits.mean()
    assert 0.5 < bits.mean(axis=1).var(ddof=1) * count / (share * (1 - share)) < 1.8
    # Nor do the shots without a jump come first.
    assert bits[:, : count // 4].mean() == pytest.approx(share, abs=0.025)


def test_beyond_the_density_matrix():
    qubits = cirq.LineQubit.range(16)
    ghz = [cirq.H(qubits[0]), *itertools.starmap(cirq.CNOT, itertools.pairwise(qubits))]
    circuit = cirq.Circuit(ghz, cirq.measure(*qubits, key="k"))
    assert set(ideal_sampler().run(circuit, repetitions=1000).data["k"]) == {0, 2**16 - 1}
    noisy = Sampler("ionq-forte", seed=6).run(circuit, repetitions=200).data["k"]
    assert 0.7 < noisy.isin([0, 2**16 - 1]).mean() < 0.95


def test_results_equal_cirqs_where_they_are_certain():
    circuit = cirq.FrozenCircuit(
        cirq.X(A) ** T,
        cirq.H(C),
        cirq.CNOT(A, B),
        cirq.measure(B, A, key="twice", invert_mask=(True,)),
        cirq.measure(A, B, key="twice"),
    )
    sweep, ours, cirqs = cirq.Points("t", [0, 1]), ideal_sampler(), cirq.Simulator()
    assert ours.run_sweep(circuit, sweep, 3) == cirqs.run_sweep(circuit, sweep, 3)
    once = circuit[:-1]
    batch = [circuit, once], [sweep, {"t": 1}], [2, 5]
    assert ours.run_batch(*batch) == cirqs.run_batch(*batch)
    table = ours.sample(once, repetitions=2, params=sweep)
    assert table.equals(cirqs.sample(once, repetitions=2, params=sweep))
    assert ours.run_sweep(circuit, [], 3) == []
    assert ours.run(circuit, {"t": 0}, 0).records["twice"].shape == (0, 2, 2)


def test_pauli_measurements_and_keys_in_subcircuits():
    parities = [
        cirq.measure_single_paulistring(cirq.X(A) * cirq.X(B), key="xx"),
        cirq.measure_single_paulistring(cirq.Y(A) * cirq.Y(B), key="yy"),
    ]
    inner = cirq.CircuitOperation(cirq.FrozenCircuit(BELL[:-1], parities)).with_key_path(("bell",))
    circuit = cirq.Circuit(inner)
    assert ideal_sampler().run(circuit, repetitions=9) == cirq.Simulator().run(circuit, None, 9)


def test_expectation_values():
    circuit = cirq.Circuit(cirq.ry(T)(A), cirq.CNOT(A, B))
    observables = [cirq.X(A) * cirq.X(B), cirq.Z(B) + 0.5 * cirq.Z(C)]
    found = ideal_sampler().sample_expectation_values(
        circuit, observables, num_samples=5000, params=cirq.Points("t", [0.3, 2.0])
    )
    expected = [[np.sin(t), np.cos(t) + 0.5] for t in (0.3, 2.0)]
    np.testing.assert_allclose(found, expected, atol=0.06)


def test_a_compiled_transform_gives_its_coefficients():
    transform = cirq_dct.Transform("dct2", 8)
    compiled = cirq_dct.compile_for(transform, "ionq-forte", measured_only=True)
    outcomes = ideal_sampler().run(compiled, repetitions=20_000).data["all"]
    assert_drawn_from(outcomes, scipy.fft.dct(np.eye(8)[0], norm="ortho") ** 2)


@pytest.mark.parametrize("seeded", [int, np.int64, np.random.RandomState, np.random.default_rng])
def test_a_seed_gives_one_stream(seeded):
    first, second = (Sampler("ionq-forte", seed=seeded(7)) for _ in range(2))
    result = first.run(BELL, repetitions=64)
    assert result == second.run(BELL, repetitions=64)
    assert result != first.run(BELL, repetitions=64)


def test_without_a_seed_copies_differ():
    sampler = Sampler("ionq-forte")
    copy = pickle.loads(pickle.dumps(sampler))
    assert sampler.run(BELL, repetitions=64) != copy.run(BELL, repetitions=64)


def test_a_profile_that_contradicts_itself_warns():
    with pytest.warns(UserWarning, match="exceeds their stated error"):
        Sampler(profile({"t1": 1e-5}, {"gate_error": 1e-6})).run(BELL)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"engine": "estimate"}, "not shots"),
        ({"engine": "fast"}, "Unknown engine"),
        ({"noise_scale": -1}, "noise scale"),
        ({"seed": "7"}, "seed must be"),
        ({"objective": "speed"}, "objective must be"),
    ],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        Sampler("ionq-forte", **options)


@pytest.mark.parametrize(
    ("width", "repetitions", "engine", "message"),
    [
        (2, -1, "auto", "whole number"),
        (2, 1.5, "auto", "whole number"),
        (2, 10**14, "auto", "repetitions need"),
        (500, 1, "auto", "memory for this 500-qubit"),
        (20, 1, "density_matrix", "Choose the trajectories engine"),
        (18, 10**6, "auto", 'minutes.*engine="trajectories"'),
    ],
)
def test_too_much_is_refused_before_any_work(width, repetitions, engine, message, monkeypatch):
    monkeypatch.delattr(shots.Shots, "bits")
    qubits = cirq.LineQubit.range(width)
    circuit = cirq.Circuit(cirq.H.on_each(qubits), cirq.measure(*qubits))
    with pytest.raises(ValueError, match=message):
        Sampler("ionq-forte", noise_scale=100, engine=engine).run(circuit, None, repetitions)
