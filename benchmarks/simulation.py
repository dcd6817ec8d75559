"""Speed and memory of the simulator, beside plain Cirq and Qiskit Aer, as Markdown tables.

Run `python -m benchmarks.simulation` (needs the benchmarks extra). Everything gets one thread.
"""

import os

if __name__ == "__main__":
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import argparse
import json
import subprocess
import sys
import time
import tracemalloc

import cirq
import numpy as np

from benchmarks.tables import markdown
from cirq_dct.compiler import compile_for
from cirq_dct.simulation import noisy_circuit, simulate
from cirq_dct.simulation.engines.experiment import Experiment
from cirq_dct.simulation.engines.solving import Method, solve
from cirq_dct.simulation.fidelity import fidelity_of
from cirq_dct.simulation.noise.timeline import DeviceNoise
from cirq_dct.transforms import Transform
from references.aer import aer_circuit, output_density_matrix, run_aer

try:
    import qsimcirq
except ImportError:
    qsimcirq = None

DEVICE = "ionq-forte"
REPEATS = 20
LARGEST_PLAIN = 8
# Aer fuses gates only from 7 qubits unless told otherwise, and which is faster depends on size.
AER_SETTINGS = ({}, {"fusion_threshold": 1}, {"fusion_enable": False})
LARGEST_AER_TRIAL = 8
COMPARE_LIMITS = {8: "3 s", 16: "20 s", 256: "60 s"}
COMPARE_SCRIPT = """
import json, sys, time
import cirq
start = time.perf_counter()
from cirq_dct.simulation import compare
from cirq_dct.transforms import Transform
table = compare(Transform("dct2", int(sys.argv[1])))
seconds = time.perf_counter() - start
print(json.dumps([seconds, table.engine.value_counts().to_dict(), table.standard_error.max()]))
"""


def main():
    """Print each table. Its function yields a caption, the columns, and then the rows."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.simulation", description=__doc__)
    tables = {"speed": speed, "memory": memory, "trajectories": trajectories, "compare": compare}
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(tables)}; by default all")
    names = parser.parse_args().tables or list(tables)
    if unknown := set(names) - set(tables):
        parser.error(f"unknown table {unknown.pop()!r}")
    for name in names:
        caption, columns, *rows = tables[name]()
        print(f"\n{caption}\n\n{markdown([columns.split('|'), *rows])}", end="", flush=True)


def speed(widths=range(4, 12)):
    yield (
        f"Exact simulation of a noisy DCT-IV on {DEVICE}: CPU time, best of up to {REPEATS} runs. "
        "The first columns time the simulation alone, with fusion. Aer gets ready-made "
        "superoperators and its fastest fusion setting. 'Whole' adds building the noise from the "
        "profile, on both sides."
    )
    yield (
        "qubits|entanglers|ours|Aer|Aer / ours|plain Cirq|plain / ours|whole, ours|"
        "whole, Aer / ours|largest difference in fidelity"
    )
    settings = AER_SETTINGS
    for num_qubits in widths:
        compiled, signal = problem(num_qubits)
        target = compiled.transform.apply(signal)
        experiment = Experiment.of(compiled, DeviceNoise(compiled.profile), signal)
        ours, _ = timed(solve, experiment, Method(engine="density_matrix"), fidelity_of)
        whole, result = timed(simulate, compiled, signal, engine="density_matrix", budget=False)

        building, circuit = timed(aer_circuit, compiled, signal)
        trials = [(*timed(run_aer, circuit, max_parallel_threads=1, **s), s) for s in settings]
        aer, matrix, fastest = min(trials, key=lambda trial: trial[0])
        settings = settings if num_qubits < LARGEST_AER_TRIAL else [fastest]
        matrices = [output_density_matrix(compiled, matrix)]

        plain_columns = ["", ""]
        if num_qubits <= LARGEST_PLAIN:
            plain, matrix = timed(run_plain, compiled, noisy_circuit(compiled), signal)
            plain_columns = [duration(plain), f"{plain / ours:.0f}"]
            matrices.append(matrix)
        difference = max(abs(np.vdot(target, m @ target) - result.state_fidelity) for m in matrices)
        yield (
            num_qubits,
            compiled.two_qubit_gates,
            *(duration(ours), duration(aer), f"{aer / ours:.1f}"),
            *plain_columns,
            *(duration(whole), f"{(building + aer) / whole:.1f}"),
            f"{difference:.0e}",
        )


def memory():
    yield "Peak memory allocated by the exact engine (tracemalloc)."
    yield "qubits|one density matrix|peak|in density matrices"
    compiled, signal = problem(11)
    tracemalloc.start()
    simulate(compiled, signal, engine="density_matrix", budget=False)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    one = 16 * 4**11
    yield 11, f"{one / 1e6:.0f} MB", f"{peak / 1e6:.0f} MB", f"{peak / one:.2f}"


def trajectories():
    yield (
        f"State fidelity of a DCT-IV on {DEVICE} by trajectories, at a tenth of its noise, with "
        "the default effort. qsim, if installed, is timed on single trajectories; its time for "
        "the same standard error is worked out from the variance F(1 - F) of plain sampling."
    )
    yield (
        "qubits|entanglers|fidelity|standard error|samples|CPU time|one sample|"
        "qsim, one trajectory|qsim, same error"
    )
    for num_qubits in (12, 16, 20):
        compiled, signal = problem(num_qubits)
        options = {"engine": "trajectories", "noise_scale": 0.1, "budget": False}
        seconds, result = timed(simulate, compiled, signal, **options)
        fidelity, error = result.state_fidelity, result.standard_error
        qsim_columns = ["", ""]
        if qsimcirq:
            simulator = qsimcirq.QSimSimulator({"t": 1, "f": 4}, circuit_memoization_size=1)
            circuit, state = noisy_circuit(compiled, noise_scale=0.1), signal.astype(np.complex64)
            simulator.simulate(circuit, initial_state=state)  # Translates the circuit once.
            one, _ = timed(simulator.simulate, circuit, initial_state=state)
            qsim_columns = [duration(one), duration(one * fidelity * (1 - fidelity) / error**2)]
        yield (
            num_qubits,
            compiled.two_qubit_gates,
            *(f"{fidelity:.4f}", f"{error:.4f}", result.samples),
            *(duration(seconds), duration(seconds / result.samples)),
            *qsim_columns,
        )


def compare():
    yield (
        "`compare` for a DCT-II on all bundled profiles, with compiling and error budgets: wall "
        "time in a new process, from when Cirq has been imported."
    )
    yield "points|time|limit|engines|largest standard error"
    for points, limit in COMPARE_LIMITS.items():
        output = subprocess.check_output([sys.executable, "-P", "-c", COMPARE_SCRIPT, str(points)])
        seconds, engines, error = json.loads(output)
        names = ", ".join(f"{name} ({count})" for name, count in engines.items())
        yield points, duration(seconds), limit, names, f"{error:.4f}"


def problem(num_qubits):
    compiled = compile_for(Transform("dct4", 2**num_qubits), DEVICE, max_ancillas=0)
    signal = np.random.default_rng(num_qubits).normal(size=2**num_qubits)
    return compiled, signal / np.linalg.norm(signal)


def run_plain(compiled, circuit, signal):
    axes = [compiled.input_qubits.index(qubit) for qubit in compiled.output_qubits]
    state = signal.reshape((2,) * len(axes)).transpose(axes).ravel().astype(complex)
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128)
    result = simulator.simulate(circuit, qubit_order=compiled.output_qubits, initial_state=state)
    return result.final_density_matrix


def timed(function, *args, **kwargs):
    """The least CPU time of a few calls (one, if it is slow), and the result."""
    times = []
    while len(times) < REPEATS and sum(times) < 1:
        start = time.process_time()
        result = function(*args, **kwargs)
        times.append(time.process_time() - start)
    return min(times), result


def duration(seconds):
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


if __name__ == "__main__":
    main()
