"""The benchmark of gates inside an algorithm runs, and its checks can fail."""

import subprocess
import sys

import attrs
import cirq
import pytest

if sys.platform == "win32":
    pytest.skip("The benchmarks use fork and getrusage.", allow_module_level=True)

from benchmarks import figures, operators, operators_jobs, operators_qiskit, results
from benchmarks.operators_jobs import JOBS
from cirq_dct import compile_for

each_job = pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)


@each_job
@pytest.mark.parametrize(
    "check", [operators_jobs.distance, operators_jobs.distance_by_tensor_network]
)
def test_a_check_passes_our_circuit_and_sees_a_small_fault(job, check):
    gate = job.gate(3)
    circuit = cirq.Circuit(gate.on(*cirq.LineQubit.range(gate.num_qubits())))
    compiled = compile_for(circuit, "ionq-forte")
    assert check(job, 3, compiled) < 1e-10
    faulty = compiled.circuit + cirq.Z(compiled.output_qubits[0]) ** 0.01
    assert check(job, 3, attrs.evolve(compiled, circuit=faulty)) > 1e-4


@each_job
def test_every_start_of_qiskit_does_the_job(job):
    distances = {
        source.name: operators_qiskit.distance_of(
            job, 2, operators_qiskit._timed(circuit, source, None, True)[0]
        )
        for source, circuit in operators_qiskit.starts(job, 2)
    }
    assert len(distances) > 2
    assert max(distances.values()) < 1e-6, distances


def test_our_rows_are_measured_again_and_qiskits_stay(tmp_path):
    path = tmp_path / "rows.csv"
    rows = [
        row | {"two_qubit_gates": "1"} for row in results.read(results.FOLDER / "operators.csv")
    ]
    results.save(path, rows, operators.KEY)
    options = ["--jobs", "DST-I gate", "--orders", "3", "--devices", "ionq-forte", "--ours-only"]
    # A fork of this process could hang on the threads of an earlier test.
    command = [sys.executable, "-m", "benchmarks.operators", *options, "--csv", str(path)]
    done = subprocess.run(command, cwd=figures.ROOT, capture_output=True, text=True, check=True)
    (changed,) = (row for row in results.read(path) if row not in rows)
    assert [changed[key] for key in operators.KEY] == ["DST-I gate", "3", "ionq-forte", "ours"]
    assert "We lose: DST-I gate, n = 3, ionq-forte" in done.stdout


def test_limits_and_wrong_circuits_are_reported():
    row = {"order": 8, "seconds": "6", "megabytes": "1001", "distance": "1e-3", "error_bound": "0"}
    assert operators.misses(row) == ["over 5 s", "over 1000 MB", "wrong"]
    assert operators.misses(row | {"order": 16, "megabytes": "300", "error_bound": "0.01"}) == []
