import cirq
import numpy as np
import pytest

from cirq_dct.simulation import noisy_circuit, process_fidelity, run, simulate
from cirq_dct.simulation.engines import density_matrix
from tests.simulation.examples import compiled, profile, rough, signal, with_ancillas

EXACT = ("density_matrix", "cirq")


@pytest.fixture
def given_to_cirq(monkeypatch):
    """The circuits that reach the density-matrix simulator."""
    circuits, iterate = [], cirq.DensityMatrixSimulator._core_iterator

    def recorded(self, circuit, *args, **kwargs):
        circuits.append(circuit)
        return iterate(self, circuit, *args, **kwargs)

    monkeypatch.setattr(cirq.DensityMatrixSimulator, "_core_iterator", recorded)
    return circuits


def test_the_cirq_engine_uses_only_cirqs_own_gates_even_for_the_budget(given_to_cirq):
    process_fidelity(compiled("dct2", 4, rough()), engine="cirq")
    assert len(given_to_cirq) > 3
    gates = {type(op.gate) for circuit in given_to_cirq for op in circuit.all_operations()}
    assert {gate.__module__.split(".")[0] for gate in gates} == {"cirq"}


@pytest.mark.parametrize("points", [4, 8, 128])
def test_the_exact_engine_runs_the_fused_noisy_circuit(given_to_cirq, points):
    circuit = compiled("dct4", points, rough(), max_ancillas=0)
    simulate(circuit, signal(points), budget=False)
    given, shown = (
        [op.gate for op in each.all_operations()]
        for each in (*given_to_cirq, noisy_circuit(circuit, fused=True))
    )
    assert given == shown


def test_a_channel_a_block_gives_what_one_gate_gives(monkeypatch):
    circuit = compiled("dct1", 5, rough({"t2_star": 2e-5}))
    whole = process_fidelity(circuit, samples=1, budget=False).process_fidelity
    monkeypatch.setattr(density_matrix, "_BLOCKWISE_AVERAGE_FROM", 0)
    blockwise = process_fidelity(circuit, samples=1, budget=False).process_fidelity
    assert blockwise == pytest.approx(whole, abs=1e-12)


@pytest.mark.parametrize(
    "make", [lambda: with_ancillas(rough()), lambda: compiled("dst1", 3, rough())]
)
def test_every_figure_is_that_of_the_fused_engine(make):
    circuit = make()
    values = signal(circuit.transform.size)
    ours, plain = (process_fidelity(circuit, engine=name, budget=False) for name in EXACT)
    assert (plain.engine, plain.standard_error) == ("cirq", 0)
    assert plain.process_fidelity == pytest.approx(ours.process_fidelity, abs=1e-10)
    assert plain.average_gate_fidelity == pytest.approx(ours.average_gate_fidelity, abs=1e-10)
    ours, plain = (run(circuit, values, post_select=True, engine=name) for name in EXACT)
    np.testing.assert_allclose(plain.spectrum, ours.spectrum, atol=1e-10)
    assert plain.budget.engine == "cirq"
    assert plain.budget.losses == pytest.approx(ours.budget.losses, abs=1e-9)


def test_t2_star_is_averaged_over_detunings_and_not_replaced_by_phase_flips():
    circuit = compiled("dct4", 4, profile({"t2_star": 1e-5}))
    ours, plain = (simulate(circuit, signal(4), engine=e, samples=1, budget=False) for e in EXACT)
    assert plain.standard_error > 0
    assert plain.state_fidelity == pytest.approx(ours.state_fidelity, abs=1e-10)
