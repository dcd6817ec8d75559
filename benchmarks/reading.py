"""The time and memory that reading a large text file takes, as Markdown.

Run `python -m benchmarks.reading`. Each case runs in a fresh process, with its imports done before
the clock starts. The exit status is 1 if a result is wrong or a limit is missed.
"""

import concurrent.futures
import contextlib
import io
import multiprocessing
import resource
import sys
import tempfile
import time
from pathlib import Path

import attrs

from benchmarks.tables import markdown
from cirq_dct.cli import main as command_line
from cirq_dct.signals import read_signal
from cirq_dct.signals.reading.text_formats import MAX_TEXT_BYTES

SECONDS_LIMIT = 3
MEGABYTES_LIMIT = 1000
GROWTH_LIMIT = 12
WINDOW = 256
REPEATS = 3


@attrs.frozen
class Case:
    """A file of a header and a repeated piece, in which every sample is `value`."""

    name: str
    piece: str
    value: float
    header: str = ""
    column: int | str | None = None

    def write(self, path, size):
        """Writes at most `size` bytes, and returns the number of pieces."""
        count = (size - len(self.header)) // len(self.piece.encode())
        path.write_bytes((self.header + self.piece * count).encode())
        return count


CASES = (
    Case("time and value", "0.001250,-1.234567\n", -1.234567, "t,u\n", "u"),
    Case("one digit a line", "7\n", 7),
    Case("semicolons, CRLF", "1;2,5\r\n", 2.5, "t;u\r\n", "u"),
    Case("quoted cells", '"1","2,5"\n', 2.5, column=2),
    Case("`1.5V`", "1.5V\n", 1.5),
    Case("spaces", "1  2.5\n", 2.5, column=2),
    Case("a comment every other line", "2.5\n# ok\n", 2.5),
    Case("1,000 columns", "7," * 999 + "7\n", 7, column=500),
    Case("one row", "7,", 7),
)


def read_window(path, case, start):
    samples = read_signal(path, column=case.column, window=(start, WINDOW))
    return samples.tolist() == [case.value] * WINDOW


def refuse(path, case):
    arguments = ["run", "dct2", "--signal", str(path), "--device", "ionq-forte"]
    arguments += ["--column", str(case.column)] if case.column else []
    with contextlib.redirect_stderr(io.StringIO()) as message:
        try:
            status = command_line(arguments)
        except SystemExit as stop:
            status = stop.code
    return bool(status) and "16,384" in message.getvalue()


def timed(task, *arguments):
    """CPU seconds, the process's peak megabytes, and whether the result was right."""
    with contextlib.redirect_stdout(io.StringIO()), contextlib.suppress(SystemExit):
        command_line(["run", "dct2", "--points", "4", "--device", "ionq-forte", "--help"])
    start = time.process_time()
    is_right = task(*arguments)
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3), is_right


def measure(task, *arguments, repeats=1):
    """The quickest of some runs, each in a process of its own."""
    context = multiprocessing.get_context("spawn")
    with concurrent.futures.ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        return min(pool.submit(timed, task, *arguments).result() for _ in range(repeats))


def run_case(case, path):
    """A row of the table, and what it misses."""
    count = case.write(path, MAX_TEXT_BYTES // 10)
    tenth = measure(read_window, path, case, count // 2, repeats=REPEATS)
    count = case.write(path, MAX_TEXT_BYTES)
    whole = measure(read_window, path, case, count // 2, repeats=REPEATS)
    # A wide table has too few rows to be too long.
    refusal = measure(refuse, path, case) if count > 2**14 else None
    seconds, megabytes, are_right = zip(*filter(None, [tenth, whole, refusal]), strict=True)
    growth = whole[0] / tenth[0]
    checks = {
        "wrong": all(are_right),
        f"over {SECONDS_LIMIT} s": max(seconds) <= SECONDS_LIMIT,
        f"over {MEGABYTES_LIMIT} MB": max(megabytes) <= MEGABYTES_LIMIT,
        f"grows over {GROWTH_LIMIT} times": growth <= GROWTH_LIMIT,
    }
    row = {
        "16 MiB of": case.name,
        "samples": f"{count:,}",
        "window, s": f"{whole[0]:.2f}",
        "refusal, s": f"{refusal[0]:.2f}" if refusal else "–",
        "time over a tenth's": f"{growth:.1f}",
        "peak MB": f"{max(megabytes):.0f}",
    }
    return row, [f"{case.name}: {miss}" for miss, is_met in checks.items() if not is_met]


def main():
    with tempfile.TemporaryDirectory() as folder:
        results = [run_case(case, Path(folder) / "signal.csv") for case in CASES]
    rows = [row for row, _ in results]
    print(markdown([list(rows[0]), *(list(row.values()) for row in rows)]))
    misses = [miss for _, found in results for miss in found]
    for miss in misses:
        print(miss, file=sys.stderr)
    return int(bool(misses))


if __name__ == "__main__":
    sys.exit(main())
