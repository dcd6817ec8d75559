import json
import os
import re
from pathlib import Path

import cirq
import numpy as np
import pytest
import qiskit.qasm2
import qiskit.qasm3
import scipy.fft
from qiskit.quantum_info import Statevector

import cirq_dct
from tests.cli.commands import RING

COMPILE = "compile dct2 --points 8 --device ionq-forte"


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--construction Paper", {"construction": "paper"}),
        ("--objective two-qubit-gates", {"objective": "two_qubit_gates"}),
        ("--objective two_qubit_gates", {"objective": "two_qubit_gates"}),
        ("--max-ancillas 0", {"max_ancillas": 0}),
        ("--measured-only", {"measured_only": True}),
        ("--approximation 0.9", {"approximation": 0.9}),
        ("--approximation AUTO", {"approximation": "auto"}),
        ("--symbolic", {"symbolic": True}),
    ],
)
def test_each_option_gives_the_library_s_circuit(cli, flags, options):
    summary = cli.json(f"compile DCT-II --points 2^5 --device IonQ_Forte {flags}")
    compiled = cirq_dct.compile_for(cirq_dct.Transform("dct2", 32), "ionq-forte", **options)
    for name in ("construction", "reason", "two_qubit_gates", "error_bound", "measured_only"):
        assert summary[name] == getattr(compiled, name)
    assert summary["output_qubits"] == [qubit.x for qubit in compiled.output_qubits]
    assert len(summary["candidates"]) == len(compiled.candidates)


def test_the_summary_says_what_won_and_what_it_rests_on(cli):
    line = "compile dct2 --points 16 --device cavity-qed"
    text, summary = " ".join(cli.table(line).split()), cli.json(line)
    assert summary["reason"] in text
    assert f"two-qubit gates {summary['two_qubit_gates']} " in text
    assert "No such machine has been built" in text
    (row,) = cli.csv(line)
    assert row["input_qubits"].split() == list(map(str, summary["input_qubits"]))


def test_an_approximate_circuit_says_so(cli):
    line = "compile dct4 --points 256 --device ionq-forte"
    assert "approximate" in cli.table(f"{line} --approximation 0.5")
    assert "approximate" not in cli.table(line)


def test_two_dimensions(cli):
    summary = cli.json("compile dct2 --points 4x2 --device ring.toml")
    assert (summary["shape"], summary["points"], len(summary["input_qubits"])) == ([4, 2], 8, 3)


def test_the_diagram_fits_and_shows_the_symbol(cli):
    assert re.search(r"\^\(.*w\)", cli.table(f"{COMPILE} --symbolic --show"))


@pytest.mark.parametrize(
    ("name", "flags", "load"),
    [
        ("a.qasm", "", qiskit.qasm2.load),
        ("a.qasm3", "", qiskit.qasm3.load),
        ("a.qasm", "--export qasm3 --symbolic", qiskit.qasm3.load),
    ],
)
def test_qiskit_reads_the_export_and_gets_scipy_s_answer(cli, name, flags, load):
    summary = cli.json(f"compile dct2 --points 8 --device ring.toml --output {name} {flags}")
    circuit, signal = load(name), np.arange(1.0, 9) ** 2
    signal /= np.linalg.norm(signal)

    def states(register):
        bits = [1 << qubit for qubit in reversed(summary[register])]
        return [sum(bit for j, bit in enumerate(bits) if index >> j & 1) for index in range(8)]

    start = np.zeros(2**circuit.num_qubits)
    start[states("input_qubits")] = signal
    reached = Statevector(start).evolve(circuit).data[states("output_qubits")]
    assert abs(np.vdot(reached, scipy.fft.dct(signal, norm="ortho"))) == pytest.approx(1)


def test_cirq_json_keeps_the_symbol_and_loads_again(cli):
    cli.text(f"{COMPILE} --symbolic -o saved.json")
    circuit = cirq.read_json("saved.json")["circuit"]
    assert cirq.parameter_names(circuit) == {"w"}
    assert cirq_dct.load_compiled("saved.json").circuit == circuit


def test_an_export_without_a_file_is_all_of_standard_output(cli):
    assert qiskit.qasm2.loads(cli.text(f"{COMPILE} --export qasm2")).num_qubits >= 3
    assert "circuit" in json.loads(cli.text(f"{COMPILE} --export json"))


@pytest.mark.parametrize(
    ("flags", "label"), [("", "entanglers"), ("--picture schedule", "time (ms)")]
)
def test_pictures(cli, flags, label):
    cli.json(f"{COMPILE} --plot picture.SVG {flags}")
    assert label in Path("picture.SVG").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("-o circuit.txt", ".qasm, .qasm3 or .json"),
        ("-o absent/circuit.qasm", "'absent' does not exist"),
        ("-o .", "is a folder"),
        ("--plot picture.doc", ".png"),
        ("--picture schedule", "--plot"),
        ("--export qasm2 --format json", "--output"),
        ("--show --format csv", "--format table"),
        ("-o ./ring.toml --export json", "is an input"),
    ],
)
def test_a_bad_destination_is_refused_before_compiling(cli, monkeypatch, flags, expected):
    monkeypatch.setattr(cirq_dct, "compile_for", lambda *_, **__: pytest.fail("It compiled."))
    assert expected in cli.refusal(f"compile dct2 --points 8 --device ring.toml {flags}")
    assert Path("ring.toml").read_text() == RING


@pytest.mark.parametrize(
    "line",
    [
        f"{COMPILE} --output old.qasm",
        f"{COMPILE} --plot old.svg",
        "compare dct2 --points 2 --device ring.toml --report old.html",
    ],
)
def test_a_failed_write_leaves_the_old_file(cli, monkeypatch, line):
    def disk_is_full(descriptor):
        raise OSError(28, "No space left on device")

    old = Path(line.split()[-1])
    old.write_text("precious")
    before = set(os.listdir())
    monkeypatch.setattr(os, "fsync", disk_is_full)
    assert f"{old}: No space left on device." in cli.refusal(line)
    assert old.read_text() == "precious"
    assert set(os.listdir()) == before
