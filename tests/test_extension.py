"""A construction, an entangler and a source of noise, each added by one entry in one list."""

import cirq
import numpy as np
import pytest
import qiskit.qasm2
from qiskit.quantum_info import Operator

import cirq_dct
from cirq_dct import Transform, compile_for
from cirq_dct.cli import main
from cirq_dct.devices import entanglers, noise_sources
from cirq_dct.devices.noise_sources.effects import Channel
from cirq_dct.devices.noise_sources.source import NoiseSource
from cirq_dct.transforms import constructions
from tests.compiler.profiles import device
from tests.reference import distance_from_scipy

FLIP = 0.02
HADAMARD = cirq.unitary(cirq.H)


class Dense(constructions.Construction):
    """Cirq's synthesis of the bare matrix, on two qubits."""

    name = "dense"
    keeps_omega = False

    def applies(self, axis, recipe):
        return axis.width == 2 and axis.kind[-1] != "1"

    def write(self, tape, axis):
        matrix = Transform(axis.kind, 4).matrix()
        tape.add(cirq.MatrixGate(matrix), *reversed(tape.inputs))
        return tape.inputs


class CrossResonance(entanglers.Entangler):
    """A fixed CNOT, which commutes with Z on one qubit and with X on the other."""

    name, label, description = "cnot", "CX", "CNOT"
    gate_type = cirq.CXPowGate
    axes = ("Z", "X")
    tunable = False

    def takes(self, exponent):
        return exponent == 1

    def lower(self, writer, a, b, exponent):
        writer.turn(b, HADAMARD)
        writer.entangle(cirq.CNOT, a, b)
        writer.turn(b, HADAMARD)
        writer.phase(a, exponent)
        writer.phase(b, exponent)

    def qasm(self, gate, radians, version):
        return "cx"


class Spikes(NoiseSource):
    """An entangler may flip its first qubit."""

    lines = ("spikes",)

    def after_gate(self, played):
        flip = cirq.bit_flip(played.scale * FLIP)
        return [Channel(played.qubits[:1], flip, "spikes")] if len(played.qubits) == 2 else []

    def gate_loss(self, site):
        return FLIP * (len(site.places) == 2)


@pytest.fixture
def machine(monkeypatch):
    monkeypatch.setattr(constructions, "CONSTRUCTIONS", [*constructions.CONSTRUCTIONS, Dense()])
    monkeypatch.setattr(entanglers, "ENTANGLERS", [*entanglers.ENTANGLERS, CrossResonance()])
    monkeypatch.setattr(noise_sources, "SOURCES", (*noise_sources.SOURCES, Spikes()))
    perfect = {"gate_error": 0}
    return device(topology="chain", entangler="cnot", qubit=perfect, pair=perfect)


def test_all_three_compile_simulate_and_budget(machine):
    transform = Transform("dst3", 4)
    compiled = compile_for(transform, machine, construction="dense")
    assert compiled.construction == "dense"
    assert distance_from_scipy(transform, compiled) < 1e-10
    assert {op.gate for op in compiled.circuit.all_operations() if len(op.qubits) == 2} == {
        cirq.CNOT
    }
    assert machine.gateset.validate(compiled.circuit)
    assert compiled.candidates[0].expected_errors == pytest.approx(FLIP * compiled.two_qubit_gates)

    noisy = cirq.Circuit(
        [op, cirq.bit_flip(FLIP)(op.qubits[0])] if len(op.qubits) == 2 else op
        for op in compiled.circuit.all_operations()
    )
    kraus = cirq.superoperator_to_kraus(noisy._superoperator_())
    wanted = sum(abs(np.vdot(compiled.circuit.unitary(), k)) ** 2 for k in kraus) / 16
    result = cirq_dct.process_fidelity(compiled)
    assert result.process_fidelity == pytest.approx(wanted, abs=1e-9)
    assert result.budget.losses["spikes"] == pytest.approx(1 - wanted, abs=1e-9)


def test_the_construction_competes_and_keeps_its_limits(machine):
    assert "dense" in [each.name for each in compile_for(Transform("dct2", 4), machine).candidates]
    with pytest.raises(ValueError, match="no dense construction for the 8-point"):
        compile_for(Transform("dct2", 8), machine, construction="dense")
    with pytest.raises(ValueError, match="cannot keep ω"):
        compile_for(Transform("dct2", 4), machine, construction="dense", symbolic=True)


def test_the_entangler_serves_every_construction_and_export(machine, tmp_path, capsys):
    transform = Transform("dct2", 32)
    assert distance_from_scipy(transform, compile_for(transform, machine, symbolic=True)) < 1e-10

    compiled = compile_for(Transform("dct4", 8), machine)
    exported = Operator(qiskit.qasm2.loads(compiled.to_qasm())).reverse_qargs().data
    cirq.testing.assert_allclose_up_to_global_phase(exported, compiled.circuit.unitary(), atol=1e-9)
    assert cirq_dct.Compiled.from_dict(compiled.to_dict()) == compiled
    assert cirq_dct.report.devices_table([machine]).entangler.tolist() == ["CX"]

    (tmp_path / "mine.toml").write_text(machine.to_toml())
    words = ["budget", "dct2", "--points", "4", "--construction", "dense"]
    assert main([*words, "--device", str(tmp_path / "mine.toml")]) == 0
    assert "spikes" in capsys.readouterr().out
