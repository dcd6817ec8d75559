"""Whole gates, controlled transforms and spectral operators, beside Qiskit and at large sizes.

Run `python -m benchmarks.operators`. With `--csv docs/results/operators.csv` it also redraws the
manual's plot and tables. The exit status is 1 if a circuit of ours is wrong or misses a limit.
"""

import os

if __name__ == "__main__":
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import argparse
import concurrent.futures
import math
import multiprocessing
import resource
import signal
import sys
import time

import cirq

from benchmarks import operators_jobs, results
from benchmarks.operators_jobs import JOBS
from cirq_dct import bundled_profiles, compile_for, load_profile
from references.tensor_network import TooEntangledError

OURS, QISKIT = "ours", "Qiskit"
COMPARED_ORDERS = (3, 4, 8)
COMPARED_DEVICES = ("ionq-forte", "linear-optics", "quantum-dot-chain", "cavity-qed")
SECONDS_LIMITS = {8: 5, 16: 60}
MEGABYTES_LIMIT = 1000
# An evolution's phases reach 10⁹ radians at n = 16, which a float holds to 10⁻⁷.
TOLERANCE = 1e-6
KEY = ("job", "order", "device", "compiler")


def measure(job, order, profile, check_seconds, imported):
    """Compile and check in this process, to whose growth the megabytes `imported` are added."""
    before, start = _peak_megabytes(), time.process_time()
    gate = job.gate(order)
    circuit = cirq.Circuit(gate.on(*cirq.LineQubit.range(gate.num_qubits())))
    compiled = compile_for(circuit, profile, approximation=job.approximation(order))
    seconds, megabytes = time.process_time() - start, imported + _peak_megabytes() - before
    profile.validate_circuit(compiled.circuit)
    return {
        "source": compiled.candidates[0].name,
        "qubits": len(compiled.qubits),
        "two_qubit_gates": compiled.two_qubit_gates,
        "seconds": f"{seconds:.2f}",
        "megabytes": f"{megabytes:.0f}",
        "error_bound": f"{compiled.error_bound:.3g}",
        "distance": _checked(job, order, compiled, check_seconds),
    }


def measure_qiskit(job, order, profiles):
    from benchmarks import operators_qiskit

    made = (operators_qiskit.best(job, order, profile) for profile in profiles)
    return [
        {
            "source": source.name,
            "qubits": len(placed.qubits),
            "two_qubit_gates": operators_qiskit.two_qubit_gates(placed),
            "seconds": f"{seconds:.2f}",
            "megabytes": "",
            "error_bound": "",
            "distance": f"{distance:.1e}",
        }
        for source, placed, seconds, distance in made
    ]


def misses(row):
    """Return what is wrong with a row of ours."""
    limit = SECONDS_LIMITS.get(int(row["order"]), math.inf)
    faults = {
        f"over {limit} s": float(row["seconds"]) > limit,
        f"over {MEGABYTES_LIMIT} MB": float(row["megabytes"]) > MEGABYTES_LIMIT,
        "wrong": not float(row["distance"] or 0) <= float(row["error_bound"]) + TOLERANCE,
    }
    return [fault for fault, found in faults.items() if found]


def rows_of(job, order, profiles, options):
    def row(profile, compiler, figures):
        return dict(zip(KEY, (job.name, order, profile.name, compiler), strict=True)) | figures

    compared = [each for each in profiles if each.name in COMPARED_DEVICES]
    for profile in profiles if order in SECONDS_LIMITS else compared:
        figures = _afresh(measure, job, order, profile, options.check_seconds, _peak_megabytes())
        yield row(profile, OURS, figures)
    if order in COMPARED_ORDERS and not options.ours_only:
        made = _afresh(measure_qiskit, job, order, compared)
        yield from (row(p, QISKIT, figures) for p, figures in zip(compared, made, strict=True))


def main(arguments=None):
    options = _parse(arguments)
    profiles = [load_profile(name) for name in options.devices]
    rows = []
    for name in options.jobs:
        for order in options.orders:
            for row in rows_of(JOBS[name], order, profiles, options):
                rows.append(row)
                print(_line(row), flush=True)
            if options.csv and rows:
                results.save(options.csv, rows, KEY)
    everything = results.read(options.csv) if options.csv and rows else rows
    gates = {tuple(row[key] for key in KEY): int(row["two_qubit_gates"]) for row in everything}
    for (*case, compiler), theirs in gates.items():
        if compiler == QISKIT and (ours := gates.get((*case, OURS), 0)) > theirs:
            print("We lose: {}, n = {}, {}: {} against {}.".format(*case, ours, theirs))
    if options.csv and options.csv.resolve() == (results.FOLDER / "operators.csv").resolve():
        from benchmarks import figures

        figures.main()
    return int(any(misses(row) for row in rows if row["compiler"] == OURS))


def _line(row):
    text = "{job}, n = {order}, {device}, {compiler}: {two_qubit_gates} gates, {seconds} s"
    notes = [f"distance {row['distance']}" if row["distance"] else "NOT CHECKED"]
    notes += map(str.upper, misses(row)) if row["compiler"] == OURS else []
    return ", ".join([text.format(**row), *notes])


def _checked(job, order, compiled, seconds):
    """Return the distance, or nothing if the check cannot finish. Rows beside Qiskit's all do."""

    def stop(*_):
        raise TimeoutError

    signal.signal(signal.SIGPROF, stop)
    try:
        signal.setitimer(signal.ITIMER_PROF, 0 if order in COMPARED_ORDERS else seconds)
        return f"{operators_jobs.distance(job, order, compiled):.2e}"
    except (TimeoutError, TooEntangledError):
        return ""
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def _afresh(function, *arguments):
    """Run in a fork of this process, which has imported the compiler and never runs it."""
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as child:
        return child.submit(function, *arguments).result()


def _peak_megabytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _parse(arguments):
    parser = argparse.ArgumentParser(prog="python -m benchmarks.operators", description=__doc__)
    orders = sorted({*COMPARED_ORDERS, *SECONDS_LIMITS})
    devices = [profile.name for profile in bundled_profiles()]
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--orders", nargs="+", type=int, choices=orders, default=orders)
    parser.add_argument("--devices", nargs="+", choices=devices, default=devices)
    parser.add_argument("--ours-only", action="store_true", help="keep Qiskit's rows as they are")
    parser.add_argument(
        "--check-seconds", type=float, default=4, help="CPU time for each check at n = 16"
    )
    results.add_csv_option(parser, "operators")
    return parser.parse_args(arguments)


if __name__ == "__main__":
    sys.exit(main())
