"""A source of noise that the package has never heard of, added by one entry in one list."""

from pathlib import Path

import cirq
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from cirq_dct import Transform, compile_for, report
from cirq_dct.devices import noise_sources
from cirq_dct.devices.noise_sources.effects import Channel
from cirq_dct.devices.noise_sources.source import NoiseSource
from cirq_dct.simulation import compare, load_sweep, process_fidelity, simulate, sweep
from tests.simulation.examples import ideal_output, overlap, profile, signal

FLIP = 0.01
DCT = Transform("dct2", 4)


class BitFlips(NoiseSource):
    """Qubit 0 may flip whenever it takes part in an entangler."""

    lines = ("bit_flips",)

    def after_gate(self, played):
        if not self.gate_loss(played.site):
            return []
        qubit = played.qubits[played.site.places.index(0)]
        return [Channel((qubit,), cirq.bit_flip(played.scale * FLIP), "bit_flips")]

    def gate_loss(self, site):
        return FLIP if len(site.places) == 2 and 0 in site.places else 0.0


class Heating(NoiseSource):
    """Every qubit may flip as time passes, even from |0>."""

    lines = ("heating",)
    title = "stray heat"
    rate = 1e3

    def over_time(self, interval):
        flip = -np.expm1(-2 * self.rate * interval.scale * interval.time) / 2
        return [Channel(interval.qubits, cirq.bit_flip(flip), "heating")]

    def time_loss(self, site, time):
        return self.rate * time


@pytest.fixture
def add(monkeypatch):
    return lambda new: monkeypatch.setattr(noise_sources, "SOURCES", (*noise_sources.SOURCES, new))


def test_the_ranking_counts_it(add):
    device = profile(max_qubits=2)
    assert compile_for(DCT, device).candidates[0].expected_errors == 0
    add(BitFlips())
    circuit = compile_for(DCT, device)
    assert circuit.candidates[0].expected_errors == pytest.approx(FLIP * circuit.two_qubit_gates)


def test_the_placement_avoids_it(add):
    device = profile(pair={"gate_error": 1e-3}, max_qubits=3)
    assert cirq.LineQubit(0) in compile_for(DCT, device).qubits
    add(BitFlips())
    assert cirq.LineQubit(0) not in compile_for(DCT, device).qubits


@pytest.mark.parametrize("engine", ["density_matrix", "cirq", "trajectories"])
def test_every_simulation_is_that_of_plain_cirq(add, engine):
    add(BitFlips())
    circuit, values = compile_for(DCT, profile(max_qubits=2)), signal(4)
    flip = cirq.bit_flip(FLIP).on(cirq.LineQubit(0))
    by_hand = cirq.Circuit(
        [op, flip] if len(op.qubits) == 2 else op for op in circuit.circuit.all_operations()
    )
    if circuit.output_qubits != circuit.input_qubits:
        by_hand.append(cirq.SWAP(*circuit.qubits))
    final = cirq.DensityMatrixSimulator(dtype=np.complex128).simulate(
        by_hand, qubit_order=circuit.input_qubits, initial_state=values
    )
    expected = overlap(ideal_output(circuit, values), final.final_density_matrix)
    assert expected < 1 - FLIP / 2
    result = simulate(circuit, values, engine=engine)
    assert result.state_fidelity == pytest.approx(expected, abs=4 * result.standard_error + 1e-10)
    assert result.budget.losses["bit_flips"] == pytest.approx(1 - result.state_fidelity)


def test_the_estimate_is_the_closed_form(add):
    add(BitFlips())
    circuit = compile_for(DCT, profile(max_qubits=2))
    unharmed = (1 - FLIP) ** circuit.two_qubit_gates
    result = process_fidelity(circuit, engine="estimate")
    assert result.process_fidelity == pytest.approx(unharmed + (1 - unharmed) / 16)
    assert result.budget.losses["bit_flips"] == pytest.approx(result.budget.total)


def test_a_source_that_acts_over_time_is_ranked_as_it_is_simulated(add):
    add(Heating())
    on_top = {"gate_error": {"value": 0.0, "includes_decay": False}}
    circuit = compile_for(DCT, profile(on_top, on_top, max_qubits=2))
    expected = 2 * Heating.rate * circuit.duration
    assert circuit.candidates[0].expected_errors == pytest.approx(expected)
    assert process_fidelity(circuit).budget.losses["heating"] == pytest.approx(expected, rel=0.03)


def test_tables_and_plots_follow_the_list(add):
    add(BitFlips())
    add(Heating())
    table = compare(DCT, profile(pair={"gate_error": 0.01}, max_qubits=2))
    assert table.filter(regex="^loss_").sum(axis=1)[0] == pytest.approx(
        1 - table.process_fidelity[0]
    )
    assert list(report.budget_table(table))[-3:] == ["bit flips", "stray heat", "total"]
    ax = report.plot_error_budget(table, Figure().subplots())
    assert len({bar.get_facecolor() for bar in ax.patches}) == len(ax.patches) >= 3


def test_a_saved_sweep_gains_a_column_and_its_rows_are_computed_again(add, tmp_path):
    path = tmp_path / "sweep.csv"
    path.write_bytes((Path(__file__).parent / "fixtures" / "sweep-v1.csv").read_bytes())
    grid = {"kinds": "dct2", "sizes": 4, "devices": profile(max_qubits=2), "path": path}
    assert sweep(**grid).process_fidelity[0] == pytest.approx(1)
    before = load_sweep(path)
    add(BitFlips())
    assert sweep(**grid).loss_bit_flips[0] > FLIP
    after = load_sweep(path)
    pd.testing.assert_frame_equal(after[before.columns].head(len(before)), before)
    assert list(after.loss_bit_flips.isna()) == [True] * len(before) + [False]
    assert set(pd.read_csv(path).format_version) == {2}
