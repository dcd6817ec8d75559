"""Where a sweep's cells run. Each way yields (cell, row) pairs as they finish."""

import concurrent.futures
import contextlib
import logging
import os
import signal
import threading
import time
from collections.abc import Generator, Iterator, Sequence
from typing import Any

import loky
import psutil

from cirq_dct.simulation.studies.sweep_cells import Cell, Row

Finished = Generator[tuple[Cell, Row], None, None]

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_CONNECT_TIME = 10
_WORKER_WAIT = 60


def in_this_process(cells: Sequence[Cell], saved_keys: frozenset[str]) -> Finished:
    for cell in cells:
        yield cell, cell.compute(saved_keys)


def in_processes(cells: Sequence[Cell], saved_keys: frozenset[str], workers: int) -> Finished:
    """Each worker is a pool of its own, so that one that dies takes no other cell with it."""
    waiting = list(reversed(cells))
    pools = [_new_pool() for _ in range(min(workers, len(cells)))]
    idle = list(range(len(pools)))
    running: dict[concurrent.futures.Future[Row], tuple[Cell, int]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                cell, slot = waiting.pop(), idle.pop()
                try:
                    future = pools[slot].submit(cell.compute, saved_keys)
                except loky.BrokenProcessPool:
                    pools[slot].shutdown(kill_workers=True)
                    pools[slot] = _new_pool()
                    future = pools[slot].submit(cell.compute, saved_keys)
                running[future] = cell, slot
            done, _ = concurrent.futures.wait(running, return_when="FIRST_COMPLETED")
            for future in done:
                cell, slot = running.pop(future)
                idle.append(slot)
                yield cell, _row_of(future, cell)
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=True)


def on_dask(cells: Sequence[Cell], saved_keys: frozenset[str], address: str) -> Finished:
    """Dask itself moves the cells of a worker that dies to the others."""
    try:
        import distributed
    except ImportError:
        raise ValueError(
            "A scheduler needs Dask. Install cirq-dct with its dask extra, or pip install "
            "distributed."
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIME, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(
            f"Cannot reach a Dask scheduler at {address}. Start one with `dask scheduler`, and "
            "give the address that it prints."
        ) from error
    with _closing_quietly(client):
        _wait_for_a_worker(client, address)
        futures = {client.submit(_compute, cell, saved_keys, pure=False): cell for cell in cells}
        for future in distributed.as_completed(futures, loop=client.loop):
            if future.cancelled():
                raise OSError(
                    f"The Dask scheduler at {address} was lost or cancelled the sweep. Run it "
                    "again to do the rows that are missing."
                )
            yield futures[future], _row_of(future, futures[future])


@contextlib.contextmanager
def _closing_quietly(client: Any) -> Iterator[None]:
    """A client that has lost its scheduler logs tracebacks as it closes."""
    logger = logging.getLogger("distributed.client")
    try:
        yield
    finally:
        was_disabled, logger.disabled = logger.disabled, True
        try:
            client.close()
        finally:
            logger.disabled = was_disabled


def _wait_for_a_worker(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_WORKER_WAIT)
    except TimeoutError:
        raise OSError(
            f"The Dask scheduler has had no worker for {_WORKER_WAIT} s. Start one with "
            f"`dask worker {address}`."
        ) from None


def _compute(cell: Cell, saved_keys: frozenset[str]) -> Row:
    return cell.compute(saved_keys)


def _row_of(future: Any, cell: Cell) -> Row:
    try:
        return future.result()
    except Exception as error:
        # Cell.compute turns its own errors into rows, so this one is the worker's.
        return cell.failure(
            f"The worker died or could not start, perhaps for lack of memory "
            f"({type(error).__name__}). Run the sweep again to retry."
        )


def _new_pool() -> loky.ProcessPoolExecutor:
    # Being nested, this is sent as code, and so runs before the worker's slow imports.
    def follow(parent: int) -> None:
        """Leave Ctrl-C to the parent, which stops the workers, and do not outlive it."""
        signal.signal(signal.SIGINT, signal.SIG_IGN)

        def watch() -> None:
            with contextlib.suppress(psutil.NoSuchProcess):
                process = psutil.Process(parent)
                while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                    time.sleep(0.5)
            os._exit(1)

        threading.Thread(target=watch, daemon=True).start()

    # loky, unlike multiprocessing, does not run the user's script again in each worker.
    return loky.ProcessPoolExecutor(1, env=_ONE_THREAD, initializer=follow, initargs=(os.getpid(),))
