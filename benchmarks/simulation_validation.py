"""The validation tables of docs/noise.md, as Markdown.

Run `python -m benchmarks.simulation_validation`. With --update it rewrites them in the page.
"""

import argparse
import re
from pathlib import Path

import numpy as np

from benchmarks.tables import markdown
from cirq_dct._files import write_atomically
from cirq_dct.compiler import compile_for
from cirq_dct.devices import bundled_profiles, load_profile
from cirq_dct.simulation import process_fidelity, simulate
from cirq_dct.transforms import Transform
from references import noise_experiments as checks

PAGE = Path(__file__).parent.parent / "docs" / "noise.md"


def benchmarking():
    yield "profile", "pulse: stated", "benchmarked", "entangler: stated", "benchmarked"
    for profile in bundled_profiles():
        errors = [
            error
            for indices in ((1,), (0, 1))
            for error in (
                checks.stated_error(profile, indices),
                checks.benchmarked_error(profile, indices),
            )
        ]
        yield profile.name, *(f"{error:.2e}" for error in errors)


def forte():
    yield (
        "qubits",
        "entanglers",
        "observed",
        "IonQ's model",
        "ours, 2023 errors",
        "ours, `ionq-forte`",
    )
    for width, ((low, high), model) in checks.FORTE_QFT.items():
        gates, then = checks.qft_round_trip(checks.forte_2023(), width)
        _, now = checks.qft_round_trip(load_profile("ionq-forte"), width)
        observed = f"{low:.2f}" + (f" to {high:.2f}" if high > low else "")
        yield width, gates, observed, f"{model:.2f}", f"{then:.2f}", f"{now:.2f}"


def dots():
    yield "state", "observed", "ours", "observed loss / ours"
    for width, observed in checks.DOT_STATES.items():
        ours = checks.ghz_fidelity(load_profile("quantum-dot-chain"), width)
        name = "Bell" if width == 2 else f"GHZ, {width} qubits"
        ratio = (1 - np.mean(observed)) / (1 - ours)
        yield name, f"{min(observed):.2f} to {max(observed):.2f}", f"{ours:.2f}", f"{ratio:.1f}"


def estimate():
    yield "profile", "simulated fidelities", "mean error", "worst error", "worst, as share of loss"
    sizes = [("dct2", 8), ("dct4", 8), ("dct1", 9), ("dct2", 16), ("dct4", 32), ("dct2", 64)]
    for profile in bundled_profiles():
        circuits = [compile_for(Transform(*size), profile) for size in sizes]
        simulated, estimated = (
            np.array([process_fidelity(c, budget=False, **how).process_fidelity for c in circuits])
            for how in ({"effort": 4}, {"engine": "estimate"})
        )
        errors = estimated - simulated
        yield (
            profile.name,
            f"{simulated.min():.2f} to {simulated.max():.2f}",
            f"{errors.mean():+.3f}",
            f"{max(errors, key=abs):+.3f}",
            f"{max(errors / (1 - simulated), key=abs):+.0%}",
        )


def stand_in():
    yield "profile", "DCT-II points", "`simulate`", "`noisy_circuit`"
    for profile in bundled_profiles():
        for points in (8, 16) if profile.qubit(0).t2_star else ():
            compiled = compile_for(Transform("dct2", points), profile)
            signal = np.random.default_rng(0).normal(size=points)
            signal /= np.linalg.norm(signal)
            result = simulate(compiled, signal, budget=False)
            target = compiled.transform.apply(signal)
            plain = np.vdot(target, checks.plain_output(compiled, signal) @ target).real
            exact = f"{result.state_fidelity:.4f} ± {result.standard_error:.4f}"
            yield profile.name, points, exact, f"{plain:.4f}"


def main():
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.simulation_validation", description=__doc__
    )
    parser.add_argument("--update", action="store_true", help="rewrite the tables in the page")
    update = parser.parse_args().update
    for table in (stand_in, estimate, benchmarking, forte, dots):
        marker, text = f"<!-- table: {table.__name__} -->\n", markdown(table())
        print(marker + text, flush=True)
        if update:
            before, after = PAGE.read_text(encoding="utf-8").split(marker)
            write_atomically(PAGE, before + marker + text + re.sub(r"\A(\|.*\n)*", "", after))


if __name__ == "__main__":
    main()
