"""Our circuits beside those of Qiskit, pytket and stock Cirq, as Markdown.

Run `python -m benchmarks.peers` (needs the benchmarks extra). Everything gets one thread.
Larger rows, such as `--sizes 256`, take up to a minute each.
"""

import os

if __name__ == "__main__":
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import argparse
import importlib.metadata
import statistics
import sys

from benchmarks import peers_contest as contest
from benchmarks.peers_compilers import PEERS
from benchmarks.peers_sources import paper_sources
from benchmarks.tables import markdown
from cirq_dct.devices import load_profile
from cirq_dct.transforms import Transform, parse_kind
from references.transforms import points_of

KINDS = ("dct2", "dct4", "dct1")
SIZES = (4, 8, 16, 64)
DEVICES = ("ionq-forte", "linear-optics", "quantum-dot-chain", "cavity-qed")
COLUMNS = ("two-qubit gates", "one-qubit gates", "depth", "compile time, s", "process fidelity")
LEGEND = f"""\
A peer's counts and CPU time are those of its shortest right circuit alone. Ours is the default of
`compile_for`, and its time covers every candidate. A peer's fidelity is that of its shortest
circuit or of its one with the fewest expected errors, whichever is higher. Fidelities are for a
shot that succeeds; digits in brackets are a standard error, and ~ marks an analytic estimate.
≈ marks a circuit that is approximate, by {contest.EXACT:.0e} to {contest.CLOSE_ENOUGH:.0e} in the \
output state.
Peers start from the paper's circuit (as we build it, and with spare ancillas) and from the dense
matrix, in its best two bit orders up to three qubits and in two fixed ones beyond. Without
`--thorough`, pytket and Cirq skip the sources that Qiskit finds far longer than another. We leave
a peer's entanglers as they are, and write its one-qubit gates as our pulses."""


def main(arguments=None):
    options, transforms, profiles = _parse(arguments)
    peers = [PEERS[name] for name in options.peers]
    _warm_up(peers)
    versions = [f"{peer.name} {importlib.metadata.version(peer.package)}" for peer in peers]
    print(f"Each cell is {' / '.join([contest.OURS, *versions])}.\n{LEGEND}")
    results = {}
    for profile in profiles:
        summary, details = [("transform", *COLUMNS)], []
        for transform in transforms:
            if sys.stderr.isatty():
                print(f"{transform} on {profile.name}", file=sys.stderr)
            entrants = [[contest.our_attempt(transform, profile, options.effort)]] + [
                list(contest.peer_attempts(p, transform, profile, options.effort, options.thorough))
                for p in peers
            ]
            standings = [contest.standing(attempts) for attempts in entrants]
            results[f"{transform} on {profile.name}"] = standings
            summary.append((transform, *_summary_cells(standings)))
            if options.details:
                details += [(transform, *_details(a)) for attempts in entrants for a in attempts]
        print(f"\n### {profile.name}\n\n{markdown(summary)}", end="", flush=True)
        if details:
            header = ("transform", "compiler", "from", "qubits", *COLUMNS, "check")
            print(f"\n{markdown([header, *details])}", end="", flush=True)
    print("", *verdict(results), sep="\n")
    return int(any(ours.rejected or not ours.shortest.is_exact for ours, *_ in results.values()))


def verdict(results):
    """Yield lines on the whole run: the mean gain, ties, losses, and what did not count."""
    ratios, ties, longer, noisier, faults = [], [], [], [], []
    for row, (ours, *others) in results.items():
        for attempt in (a for standing in (ours, *others) for a in standing.rejected):
            faults.append(f"{row}, {attempt.compiler} ({attempt.method}): {attempt.fault}")
        others = [standing for standing in others if standing.shortest]
        if not (ours.shortest and others):
            continue
        gates = ours.shortest.compiled.two_qubit_gates
        fewest = min(standing.shortest.compiled.two_qubit_gates for standing in others)
        if gates and fewest:
            ratios.append(gates / fewest)
        if gates >= fewest:
            (longer if gates > fewest else ties).append(row)
        if any(_clearly_above(s.most_faithful.fidelity, ours.shortest.fidelity) for s in others):
            noisier.append(row)
    if ratios:
        mean = statistics.geometric_mean(ratios)
        yield f"- Our two-qubit gates over the best peer's, geometric mean: {mean:.2f}."
    for label, rows in (
        ("A peer needs as few", ties),
        ("A peer needs fewer", longer),
        ("A peer's fidelity is higher, by over two standard errors", noisier),
        ("Not counted", faults),
    ):
        yield f"- {label}: {'; '.join(rows) or 'none'}."


def _clearly_above(theirs, ours):
    error = ((theirs.standard_error or 0) ** 2 + (ours.standard_error or 0) ** 2) ** 0.5
    return theirs.process_fidelity > ours.process_fidelity + max(2 * error, 1e-6)


def _summary_cells(standings):
    cells = [
        _cells(standing.shortest, standing.most_faithful)
        if standing.shortest
        else "–" * len(COLUMNS)
        for standing in standings
    ]
    return [" / ".join(map(str, column)) for column in zip(*cells, strict=True)]


def _details(attempt):
    if attempt.fault:
        return attempt.compiler, attempt.method, *"–" * (1 + len(COLUMNS)), attempt.fault
    check = f"{'exact' if attempt.is_exact else 'approximate'}, {attempt.distance:.0e}"
    qubits = len(attempt.compiled.qubits)
    return attempt.compiler, attempt.method, qubits, *_cells(attempt, attempt), check


def _cells(counted, simulated):
    compiled = counted.compiled
    return (
        f"{'≈' * (not counted.is_exact)}{compiled.two_qubit_gates}",
        compiled.one_qubit_gates,
        compiled.depth,
        f"{counted.seconds:.2f}",
        _fidelity_text(simulated.fidelity),
    )


def _fidelity_text(result):
    if result.standard_error is None:
        return f"~{result.process_fidelity:.2g}"
    error = round(1000 * result.standard_error)
    return f"{result.process_fidelity:.3f}" + f"({error})" * bool(error)


def _warm_up(peers):
    """Keep imports and first-call set-up off everyone's clock."""
    transform, profile = Transform("dst4", 4), load_profile("quantum-dot-chain")
    contest.our_attempt(transform, profile, effort=1)
    (source,) = paper_sources(transform)
    for peer in peers:
        peer.finish(peer.prepare(source, True), source, profile.graph(source.width), True)


def _parse(arguments):
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers", description=__doc__)
    add = parser.add_argument
    add("--kinds", nargs="+", default=KINDS, help=f"any of {', '.join(KINDS)}")
    add("--sizes", nargs="+", type=int, default=SIZES, metavar="N", help="DCT-I has N + 1 points")
    add("--devices", nargs="+", default=DEVICES, help="profile names or files")
    add("--peers", nargs="+", choices=list(PEERS), default=list(PEERS))
    add("--effort", type=float, default=0.25, help="nominal seconds for each simulation")
    add("--details", action="store_true", help="also check, simulate and list every attempt")
    add("--thorough", action="store_true", help="let pytket and Cirq try hopeless sources too")
    options = parser.parse_args(arguments)
    if any(size < 4 or size.bit_count() > 1 for size in options.sizes):
        parser.error("each size must be a power of two, 4 or more")
    if not 0 < options.effort < float("inf"):
        parser.error("--effort must be a positive number of seconds")
    try:
        for name in (*options.peers, "qiskit"):
            importlib.metadata.version(PEERS[name].package)
        kinds = [parse_kind(kind) for kind in options.kinds]
        if set(kinds) - set(KINDS):
            parser.error(f"the kinds are {', '.join(KINDS)}")
        orders = [size.bit_length() - 1 for size in options.sizes]
        transforms = [Transform(kind, points_of(kind, n)) for kind in kinds for n in orders]
        profiles = [load_profile(device) for device in options.devices]
        for profile in profiles:
            profile.graph(max(orders) + 1)
    except importlib.metadata.PackageNotFoundError as error:
        parser.error(f"{error.name} is missing: pip install '.[benchmarks]'")
    except (ValueError, OSError) as error:
        parser.error(str(error))
    return options, transforms, profiles


if __name__ == "__main__":
    sys.exit(main())
