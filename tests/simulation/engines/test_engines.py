import tracemalloc

import numpy as np
import pytest
import threadpoolctl

from cirq_dct.simulation import process_fidelity, run, simulate
from cirq_dct.simulation.engines import memory, solving
from cirq_dct.simulation.engines.experiment import Experiment
from cirq_dct.simulation.noise import fusion
from cirq_dct.simulation.noise.timeline import DeviceNoise
from tests.simulation.examples import BUNDLED, compiled, profile, rough, signal, with_ancillas


@pytest.mark.parametrize(("kind", "points"), [("dct4", 16), ("dct1", 9)])
def test_working_in_pieces_changes_nothing(kind, points, monkeypatch):
    circuit = compiled(kind, points, rough(), max_ancillas=0)
    whole = process_fidelity(circuit, budget=False)
    monkeypatch.setattr(fusion, "_CACHED_ELEMENTS", 2**12)
    monkeypatch.setattr(fusion, "_PIECE_ELEMENTS", 2**12)
    pieces = process_fidelity(circuit, budget=False)
    assert pieces.engine == "density_matrix"
    assert pieces.process_fidelity == pytest.approx(whole.process_fidelity, abs=1e-12)


CIRCUITS = {
    "ancillas": lambda: with_ancillas(rough()),
    "points are a subspace": lambda: compiled("dct1", 5, rough()),
    "strong damping": lambda: compiled("dct2", 8, profile({"t1": 1e-5})),
    "rare errors": lambda: compiled("dct2", 8, profile(pair={"gate_error": 1e-6})),
}


@pytest.mark.parametrize("name", CIRCUITS)
def test_trajectories_agree_with_the_exact_engine(name):
    circuit = CIRCUITS[name]()
    values, how = signal(circuit.transform.size), {"engine": "trajectories", "budget": False}
    exact, sampled = process_fidelity(circuit, budget=False), process_fidelity(circuit, **how)
    assert (exact.engine, sampled.engine) == ("density_matrix", "trajectories")
    assert 0 < sampled.standard_error <= 0.011 * (1 - exact.process_fidelity)
    bound = 4 * sampled.standard_error
    assert sampled.process_fidelity == pytest.approx(exact.process_fidelity, abs=bound)
    assert sampled.average_gate_fidelity == pytest.approx(exact.average_gate_fidelity, abs=bound)

    exact, sampled = simulate(circuit, values, budget=False), simulate(circuit, values, **how)
    bound = 4 * sampled.standard_error
    assert sampled.state_fidelity == pytest.approx(exact.state_fidelity, abs=bound)
    np.testing.assert_allclose(sampled.spectrum, exact.spectrum, atol=0.02)


def test_wide_blocks_in_single_precision_give_the_product_of_independent_halves():
    # On a parallel device without decay, the two registers of a block do not affect each other.
    device = profile({"gate_error": 1e-3}, {"gate_error": 4e-3}, topology="all")
    row, block = (compiled("dct4", size, device, max_ancillas=0) for size in (64, (64, 64)))
    assert (len(block.qubits), block.two_qubit_gates) == (12, 2 * row.two_qubit_gates)
    values = signal(64)
    half = simulate(row, values, budget=False).state_fidelity
    whole = simulate(block, np.outer(values, values), effort=1, budget=False)
    assert whole.engine == "trajectories"
    assert whole.state_fidelity == pytest.approx(half**2, abs=4 * whole.standard_error)
    assert whole.standard_error < 0.005


@pytest.mark.parametrize("engine", ["density_matrix", "trajectories"])
def test_the_standard_error_is_the_scatter_between_seeds(engine):
    circuit = compiled("dct4", 4, rough({"t2_star": 2e-5}))
    results = [
        process_fidelity(circuit, engine=engine, samples=1, seed=seed, budget=False)
        for seed in range(20)
    ]
    scatter = np.std([result.process_fidelity for result in results], ddof=1)
    claimed = np.sqrt(np.mean([result.standard_error**2 for result in results]))
    assert 0.6 < scatter / claimed < 1.5
    again = process_fidelity(circuit, engine=engine, samples=1, seed=3, budget=False)
    assert again.to_dict() == results[3].to_dict()


def test_the_average_over_detunings_is_refined_only_while_that_is_cheap():
    circuit, values = compiled("dct2", 8, "quantum-dot-chain"), signal(8)
    fine, hurried = (simulate(circuit, values, effort=e, budget=False) for e in (20, 1))
    assert fine.engine == hurried.engine == "density_matrix"
    assert 0 < fine.standard_error < 0.003 * (1 - fine.state_fidelity)
    assert hurried.samples < fine.samples


def test_a_few_trajectories_claim_no_more_than_they_have_seen():
    # On many qubits nearly every jump is fatal, so the samples hardly scatter.
    circuit = compiled("dct4", 2**14, "ionq-forte", max_ancillas=0)
    result = simulate(circuit, signal(2**14), samples=1, budget=False)
    assert result.standard_error == pytest.approx((1 - result.state_fidelity) / result.samples)


def test_blas_has_one_thread_during_a_simulation_and_its_own_number_after():
    def threads():
        return [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]

    circuit, during = compiled("dct2", 4, rough()), []
    experiment = Experiment.of(circuit, DeviceNoise(circuit.profile))
    with threadpoolctl.threadpool_limits(2):
        before = threads()
        method = solving.Method(engine="trajectories")
        solving.solve(experiment, method, lambda row: during.append(min(threads())) or 0.5)
        assert threads() == before
    assert set(during) == {1}


def test_more_samples_are_drawn_on_request():
    circuit = compiled("dct2", 4, rough())
    few, many = (process_fidelity(circuit, engine="trajectories", samples=n) for n in (1, 20_000))
    assert many.samples >= 20_000
    assert many.standard_error < few.standard_error / 2


@pytest.mark.parametrize("name", BUNDLED)
def test_the_estimate_is_near_the_simulation(name):
    circuit = compiled("dct2", 8, name)
    estimate = process_fidelity(circuit, engine="estimate")
    simulated = process_fidelity(circuit, budget=False).process_fidelity
    assert 1 - estimate.process_fidelity == pytest.approx(1 - simulated, rel=0.2)
    assert estimate.standard_error is None
    assert any("analytic estimate" in note for note in estimate.notes)


def test_engines_are_chosen_by_size():
    device = profile({"gate_error": 1e-6}, {"gate_error": 1e-5}, topology="all")
    results = [
        process_fidelity(compiled("dct4", 2**n, device, max_ancillas=0), effort=1, budget=False)
        for n in (3, 8, 32)
    ]
    assert [r.engine for r in results] == ["density_matrix", "trajectories", "estimate"]
    assert 1 > results[0].process_fidelity > results[1].process_fidelity
    assert results[1].process_fidelity > results[2].process_fidelity > 0.98


@pytest.mark.parametrize("engine", ["density_matrix", "trajectories", "cirq"])
def test_what_cannot_fit_in_memory_is_refused(engine):
    circuit = compiled("dct4", 2**32, profile(topology="all"), max_ancillas=0)
    with pytest.raises(ValueError, match=rf"The {engine} engine needs .* 32-qubit .* is free"):
        process_fidelity(circuit, engine=engine)


def test_a_small_machine_is_offered_or_given_the_next_engine(monkeypatch):
    for module in (memory, solving):
        monkeypatch.setattr(module, "available_memory", lambda: 30_000_000)
    circuit = compiled("dct4", 32, "ionq-forte", max_ancillas=0)
    assert process_fidelity(circuit, budget=False).engine == "trajectories"
    with pytest.raises(ValueError, match=r"needs 3\d(\.\d)? MB .* 30 MB is free.* trajectories"):
        process_fidelity(circuit, engine="exact")


def test_a_containers_limit_counts(monkeypatch, tmp_path):
    (tmp_path / "unlimited").write_text("max\n")
    (tmp_path / "limit").write_text("1000\n")
    monkeypatch.setattr(memory, "_CONTAINER_LIMITS", [tmp_path / "unlimited", tmp_path / "absent"])
    assert memory.available_memory() > 10**6
    monkeypatch.setattr(memory, "_CONTAINER_LIMITS", [tmp_path / "limit"])
    assert memory.available_memory() == 0


@pytest.mark.parametrize(
    ("engine", "points"), [("density_matrix", 512), ("trajectories", 512), ("cirq", 128)]
)
def test_the_memory_prediction_holds(engine, points):
    circuit = compiled("dct4", points, "ionq-forte", max_ancillas=0)
    experiment = Experiment.of(circuit, DeviceNoise(circuit.profile), signal(points))
    chosen = solving.choose_engine(experiment, solving.Method(engine=engine))
    tracemalloc.start()
    try:
        next(chosen.rounds(np.random.default_rng(0)))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert chosen.memory() / 3 < peak <= chosen.memory()


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"engine": "magic"}, "Unknown engine 'magic'. Choose from auto, density_matrix"),
        ({"noise_scale": -1}, "noise scale"),
        ({"noise_scale": float("nan")}, "noise scale"),
        ({"effort": 0}, "effort"),
        ({"samples": 0}, "samples"),
        ({"samples": 2.5}, "samples"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_options_are_named(option, message):
    circuit = compiled("dct2", 4, rough())
    for function in (simulate, run):
        with pytest.raises(ValueError, match=message):
            function(circuit, [1, 2, 3, 4], **option)


def test_bad_circuits_and_signals_are_named():
    circuit = compiled("dct2", 4, rough())
    with pytest.raises(ValueError, match="result of compile_for, not a Transform"):
        simulate(circuit.transform, [1, 2, 3, 4])
    with pytest.raises(ValueError, match="measured-only"):
        process_fidelity(compiled("dct2", 16, "ionq-forte", measured_only=True))
    with pytest.raises(ValueError, match="3"):
        simulate(circuit, [1, 2, 3])
    with pytest.raises(ValueError, match="zero"):
        simulate(circuit, [0, 0, 0, 0])
