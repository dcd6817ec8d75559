import pytest

from cirq_dct.devices import DeviceProfile, load_profile
from cirq_dct.simulation import process_fidelity, run, simulate
from tests.simulation.examples import compiled, profile, rough, signal

ALONE = {
    "two_qubit_gates": profile(pair={"gate_error": 0.01, "over_rotation": 0.01}),
    "one_qubit_gates": profile({"gate_error": 0.01}),
    "dephasing": profile({"t2_star": 1e-4}),
    "cavity_loss": profile({"0": {"t1": 1e-4}}, topology="star"),
}


@pytest.mark.parametrize("engine", ["auto", "estimate"])
@pytest.mark.parametrize("source", ALONE)
def test_a_lone_source_gets_the_whole_loss(source, engine):
    result = process_fidelity(compiled("dct2", 8, ALONE[source]), engine=engine)
    losses = dict(result.budget.losses)
    assert result.budget.total == pytest.approx(1 - result.process_fidelity)
    assert losses.pop(source) == pytest.approx(result.budget.total)
    assert result.budget.total > 1e-3
    assert max(losses.values()) == pytest.approx(0, abs=1e-12)
    assert result.budget.engine == result.engine


def test_a_small_share_is_what_removing_its_source_gains():
    def result(**qubit):
        device = profile({"gate_error": 1e-4, **qubit}, {"gate_error": 5e-4}, parallel=False)
        # The same circuit whatever the figures.
        return simulate(compiled("dct4", 8, device, objective="two_qubit_gates"), signal(8))

    # The gate errors include the decay during gates, so T2 adds only idling.
    full, without_idling = result(t2=2e-2), result()
    gain = without_idling.state_fidelity - full.state_fidelity
    assert gain > 1e-4
    assert full.budget.losses["idling"] == pytest.approx(gain, rel=0.03)


def test_a_runs_budget_covers_loading_and_readout():
    result = run(compiled("dct2", 8, rough(parallel=False)), [1, 2, 3, 4, 5, 6, 7, 9])
    losses = result.budget.losses
    assert sum(losses.values()) == pytest.approx(1 - result.hellinger_fidelity)
    present = {source for source, loss in losses.items() if loss > 1e-6}
    assert present == {"two_qubit_gates", "one_qubit_gates", "idling", "loading", "readout"}


def test_approximation_has_its_own_share():
    circuit = compiled("dct4", 64, "ionq-forte", approximation=0.4, max_ancillas=0)
    assert circuit.error_bound > 0
    result, noiseless = (simulate(circuit, signal(64), noise_scale=scale) for scale in (0.01, 0))
    assert noiseless.state_fidelity < 1 - 1e-4
    share = result.budget.losses["approximation"]
    assert share == pytest.approx(1 - noiseless.state_fidelity, rel=0.02)
    assert any("approximate" in note for note in result.notes)


@pytest.mark.parametrize(
    "qubit",
    [
        {"t1": 1e-4},
        {"t1": 1e-4, "t2": 1e-4},
        {"t1": 1e-4, "0": {"t1": 5e-5}},
        {"t1": 1e-4, "t2": 1e-4, "0": {"t1": 5e-5, "t2": 3e-5}},
    ],
)
def test_a_hub_that_is_an_ordinary_qubit_is_no_cavity(qubit):
    device = profile(qubit, topology="star", name="cavity-qed")
    budget = process_fidelity(compiled("dct2", 8, device)).budget
    assert budget.losses["cavity_loss"] == 0
    assert sum(budget.losses.values()) == pytest.approx(budget.total)


def test_a_cavity_is_one_under_any_name():
    renamed = DeviceProfile.from_dict(load_profile("cavity-qed").to_dict() | {"name": "other"})
    losses = process_fidelity(compiled("dct2", 8, renamed)).budget.losses
    assert losses["cavity_loss"] > 0.02
    assert losses == process_fidelity(compiled("dct2", 8, "cavity-qed")).budget.losses


def test_photon_loss_counts_each_qubit_once_and_each_gate():
    device = profile({"photon_loss": 0.1}, {"photon_loss": 0.02, "success_probability": 0.5})
    circuit = compiled("dct2", 8, device)
    arrives = 0.9 ** len(circuit.qubits) * 0.98**circuit.two_qubit_gates
    assert process_fidelity(circuit).budget.photon_loss == pytest.approx(1 - arrives)
    assert circuit.success_probability == pytest.approx(arrives * 0.5**circuit.two_qubit_gates)
