"""Sweeps on real processes and a real Dask cluster on loopback, with some of them killed."""

import concurrent.futures
import contextlib
import json
import os
import socket
import subprocess
import sys
import time

import distributed
import pandas as pd
import psutil
import pytest

from cirq_dct.simulation import load_sweep, sweep
from cirq_dct.simulation.studies import sweep_workers

GRID = {
    "kinds": ["dct2", "dct4"],
    "sizes": [4],
    "devices": ["ionq-forte", "donor-spin-chain", "quantum-dot-chain"],
    "noise_scales": [1, 2],
    "budget": False,
    "samples": 256,
}
ROWS = 12
# No __main__ guard, as in most users' scripts.
SCRIPT = f"""
import sys
from cirq_dct.simulation import sweep
sweep(**{GRID!r}, path=sys.argv[1], workers=2)
"""


@pytest.fixture(scope="module")
def expected():
    return sweep(**GRID, workers=1)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.005)


def saved_rows(path):
    return path.read_bytes().count(b"\n") - 1 if path.exists() else 0


@contextlib.contextmanager
def started(*arguments):
    process = psutil.Popen(
        [sys.executable, *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
    )
    try:
        yield process
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            for each in [*process.children(recursive=True), process]:
                each.kill()
        process.wait()


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_local_workers_end_with_a_killed_sweep_and_a_rerun_finishes_the_same_rows(
    tmp_path, expected
):
    path, script = tmp_path / "sweep.csv", tmp_path / "script.py"
    script.write_text(SCRIPT)
    with started(script, path) as process:
        wait_until(lambda: saved_rows(path) >= 3)
        children = process.children(recursive=True)
        process.kill()
        assert process.wait(60) != 0
        wait_until(lambda: all(map(has_ended, children)))
    saved = path.read_bytes()
    assert 3 <= len(load_sweep(path)) < ROWS
    pd.testing.assert_frame_equal(sweep(**GRID, path=path, workers=1), expected)
    assert path.read_bytes().startswith(saved)
    assert saved_rows(path) == ROWS


class DyingCell:
    """Stands in for a cell, so that the workers need not import Cirq. Cell 1 kills its worker."""

    def __init__(self, number):
        self.compute = (lambda keys: os._exit(1)) if number == 1 else (lambda keys: number)
        self.failure = lambda reason: reason


def test_a_local_worker_that_dies_costs_only_its_own_cell():
    cells = [DyingCell(number) for number in range(6)]
    for workers in (1, 2):
        rows = dict(sweep_workers.in_processes(cells, frozenset(), workers))
        assert "The worker died" in rows.pop(cells[1])
        assert sorted(rows.values()) == [0, 2, 3, 4, 5]


def test_dask_gives_the_same_rows_though_a_worker_is_killed_midway(tmp_path, expected):
    path, scheduler_file = tmp_path / "sweep.csv", tmp_path / "scheduler.json"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with contextlib.ExitStack() as stack:
        threads = stack.enter_context(concurrent.futures.ThreadPoolExecutor())
        listen = ["--port", 0, "--scheduler-file", scheduler_file]
        stack.enter_context(started("-m", "dask", "scheduler", *loopback, *listen))
        wait_until(lambda: scheduler_file.exists() and scheduler_file.read_text().endswith("}"))
        address = json.loads(scheduler_file.read_text())["address"]
        options = ["--nthreads", 1, "--no-nanny", "--local-directory", tmp_path]
        workers = [
            stack.enter_context(
                started("-m", "dask", "worker", address, *loopback, *options, "--name", name)
            )
            for name in ("doomed", "survivor")
        ]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        addresses = {w["name"]: a for a, w in client.scheduler_info()["workers"].items()}

        running = threads.submit(sweep, **GRID, path=path, scheduler=address)
        wait_until(lambda: saved_rows(path) >= 2 or running.done())
        wait_until(lambda: client.processing()[addresses["doomed"]] or running.done())
        workers[0].kill()
        assert saved_rows(path) < ROWS
        pd.testing.assert_frame_equal(running.result(timeout=120), expected)
        assert list(client.nthreads()) == [addresses["survivor"]]
    assert saved_rows(path) == ROWS


def test_a_scheduler_that_is_not_there_gets_a_clear_message(monkeypatch):
    monkeypatch.setattr(sweep_workers, "_CONNECT_TIME", 0.2)
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        with pytest.raises(OSError, match="Cannot reach a Dask scheduler at"):
            sweep("dct2", 4, scheduler=f"tcp://127.0.0.1:{unlistening.getsockname()[1]}")


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ValueError, match="dask extra"):
        sweep("dct2", 4, scheduler="unused")
