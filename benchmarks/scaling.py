"""How the compiler's gates, time and memory grow with n, for N = 2**n points, as Markdown.

Run `python -m benchmarks.scaling`. Each circuit is compiled in a fresh process with one thread,
and then checked by a tensor network. The exit status is 1 if one is wrong or misses a limit.
"""

import argparse
import concurrent.futures
import math
import multiprocessing
import os
import resource
import sys
import time

import attrs

from benchmarks import results
from benchmarks.tables import markdown
from cirq_dct.compiler import compile_for
from cirq_dct.devices import bundled_profiles, load_profile
from cirq_dct.transforms import Transform, parse_kind
from references import tensor_network
from references.transforms import points_of

KINDS = ("dct2", "dct4", "dct1")
ORDERS = (8, 16, 32)
SECONDS_LIMITS = {8: 2, 32: 60}
MEGABYTES_LIMIT = 1000
# Two complementary basis states set every bit between them.
CHECKED_INPUTS = 2


@attrs.frozen
class Measurement:
    """One compilation. Memory is the process's peak, imports included, before the check."""

    order: int
    qubits: int
    two_qubit_gates: int
    seconds: float
    megabytes: float
    distance: float

    @property
    def misses(self):
        limit, tolerance = SECONDS_LIMITS.get(self.order, math.inf), tensor_network.TOLERANCE
        checks = {
            f"over {limit} s": self.seconds < limit,
            f"over {MEGABYTES_LIMIT} MB": self.megabytes < MEGABYTES_LIMIT,
            "not shown to be right": self.distance <= tolerance,
        }
        return [f"{text} at n = {self.order}" for text, passed in checks.items() if not passed]


def measure(transform, profile):
    """Compile and check in this process."""
    start = time.perf_counter()
    compiled = compile_for(transform, profile)
    seconds = time.perf_counter() - start
    unit = 1 if sys.platform == "darwin" else 1024
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    (order,) = transform.orders
    inputs = tensor_network.telling_inputs(transform.kind, order)[:CHECKED_INPUTS]
    try:
        distance = tensor_network.distance_from_cosines(compiled, inputs)
    except tensor_network.TooEntangledError:
        distance = math.inf
    qubits = len(compiled.qubits)
    return Measurement(order, qubits, compiled.two_qubit_gates, seconds, megabytes, distance)


def measure_afresh(transform, profile):
    context = multiprocessing.get_context("spawn")
    with concurrent.futures.ProcessPoolExecutor(1, context) as child:
        return child.submit(measure, transform, profile).result()


def growth(measurements, figure):
    """Return p, where the figure grows as n**p between the two largest sizes."""
    if len(measurements) < 2 or not getattr(measurements[-2], figure):
        return "–"
    small, large = measurements[-2:]
    ratio = getattr(large, figure) / getattr(small, figure)
    return f"{math.log(ratio, large.order / small.order):.1f}"


def table_row(profile, measurements):
    def each(figure, style=""):
        cells = (format(getattr(m, figure), style) if m else "–" for m in measurements)
        return " / ".join(cells)

    made = [measurement for measurement in measurements if measurement]
    return (
        profile.name,
        each("two_qubit_gates"),
        each("seconds", ".2f"),
        growth(made, "two_qubit_gates"),
        growth(made, "seconds"),
        f"{max(m.distance for m in made):.0e}" if made else "–",
        "; ".join(miss for m in made for miss in m.misses) or "none",
    )


def record(kind, profile, measurement):
    """Return a row of the CSV file."""
    styles = {"seconds": ".2f", "megabytes": ".0f", "distance": ".0e"}
    figures = {k: format(v, styles.get(k, "")) for k, v in attrs.asdict(measurement).items()}
    return {"device": profile.name, "kind": kind, **figures}


def main(arguments=None, measure=measure_afresh):
    kinds, profiles, csv_path = _parse(arguments)
    orders = " / ".join(str(transform.orders[0]) for transform in kinds[0])
    limits = " and ".join(f"{limit} s at n = {n}" for n, limit in SECONDS_LIMITS.items())
    print(
        f"Cells are for n = {orders}, with – where the device is too small. Times are by the clock,"
        "\nwithout imports. Growth is the power of n between the two largest sizes. The error is "
        f"the\nlargest distance of an output state from the cosines, on {CHECKED_INPUTS} basis "
        f"states.\nThe limits are {limits}, {MEGABYTES_LIMIT} MB, and an error of "
        f"{tensor_network.TOLERANCE:.0e}."
    )
    header = ("device", "two-qubit gates", "seconds")
    missed = False
    for transforms in kinds:
        rows = [(*header, "growth of gates", "growth of time", "error", "misses")]
        for profile in profiles:
            made = [measure(t, profile) if _fits(t, profile) else None for t in transforms]
            missed |= any(measurement.misses for measurement in made if measurement)
            rows.append(table_row(profile, made))
            if csv_path and any(made):
                records = [record(transforms[0].kind, profile, m) for m in made if m]
                results.save(csv_path, records, ("device", "kind", "order"))
        print(f"\n### {transforms[0].kind}\n\n{markdown(rows)}", end="", flush=True)
    return int(missed)


def _fits(transform, profile):
    return transform.num_qubits + (transform.kind == "dst1") <= (profile.max_qubits or math.inf)


def _parse(arguments):
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scaling", description=__doc__)
    parser.add_argument("--kinds", nargs="+", default=KINDS)
    parser.add_argument("--orders", nargs="+", type=int, default=ORDERS, metavar="n")
    parser.add_argument("--devices", nargs="+", help="names or files; by default all bundled")
    results.add_csv_option(parser, "scaling")
    options = parser.parse_args(arguments)
    orders = sorted(set(options.orders))
    if orders[0] < 2 or orders[-1] > 64:
        parser.error("each order must be from 2 to 64")
    try:
        names = map(parse_kind, options.kinds)
        kinds = [[Transform(kind, points_of(kind, n)) for n in orders] for kind in names]
        profiles = [load_profile(device) for device in options.devices or bundled_profiles()]
        return kinds, profiles, options.csv
    except (ValueError, OSError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    sys.exit(main())
