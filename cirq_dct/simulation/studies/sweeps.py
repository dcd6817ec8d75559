"""Kinds × sizes × devices × noise scales, as one tidy table that can be resumed."""

import contextlib
import itertools
import math
import numbers
import os
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import loky
import pandas as pd
import rich.console
import rich.progress

from cirq_dct.compiler.passes.refocusing import has_t2_star
from cirq_dct.devices import DeviceLike
from cirq_dct.signals.axes import split_axes
from cirq_dct.simulation.engines.solving import checked_count
from cirq_dct.simulation.noise.timeline import checked_scale
from cirq_dct.simulation.settings import Settings
from cirq_dct.simulation.studies import sweep_workers
from cirq_dct.simulation.studies.comparison import (
    TABLE_EFFORT,
    checked_options,
    distinct_profiles,
    typed_table,
)
from cirq_dct.simulation.studies.sweep_cells import Cell, sweep_columns
from cirq_dct.simulation.studies.sweep_file import SweepFile
from cirq_dct.transforms import Transform, parse_kind
from cirq_dct.transforms.kinds import points_of

Size = int | tuple[int, ...]

MAX_CELLS = 100_000


def sweep(
    kinds: str | Iterable[str | tuple[str, ...]],
    sizes: int | Iterable[Size],
    devices: DeviceLike | Iterable[DeviceLike] | None = None,
    noise_scales: float | Iterable[float] = 1.0,
    *,
    path: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    engine: str = "auto",
    effort: float = TABLE_EFFORT,
    samples: int | None = None,
    seed: int | None = None,
    budget: bool = True,
    **compile_options: Any,
) -> pd.DataFrame:
    """A row of `compare` for every combination, in the order given.

    A cell that fails gets the `status` "failed" and a reason in `notes`, and the others go on.

    Args:
        kinds: Such as "dct2", or "dst2xdct2" for a kind on each axis.
        sizes: Numbers of points, or tuples of them for several axes. A power of two N stands for
            N + 1 points in dct1 and N - 1 in dst1, so that one list serves all kinds.
        devices: Names, paths or profiles. By default all bundled profiles.
        noise_scales: Factors for every error rate.
        path: A CSV file that gets each row as it finishes. Rows that it already holds are not
            computed again, failed ones aside.
        workers: The number of local processes, by default one a core. With 1, this process works.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Whether to show a progress bar on standard error.

    The other options are those of `compare`.
    """
    settings = Settings(engine=engine, effort=effort, samples=samples, seed=seed, budget=budget)
    if workers is not None and scheduler is not None:
        raise ValueError("A Dask scheduler has its own workers. Give workers or scheduler.")
    workers = loky.cpu_count() if workers is None else checked_count("workers", workers, 1)
    transforms = [
        _transform(kind, size)
        for kind, size in itertools.product(_listed(kinds, "kinds"), _listed(sizes, "sizes"))
    ]
    profiles = distinct_profiles(devices)
    scales = [checked_scale(scale) for scale in _listed(noise_scales, "noise scales")]
    axes: Sequence[Sequence[Any]] = (transforms, profiles, scales)
    if (count := math.prod(map(len, axes))) > MAX_CELLS:
        raise ValueError(f"The sweep has {count} rows, and the limit is {MAX_CELLS}. Split it.")
    options = checked_options(compile_options)
    cells = [
        Cell(transform, profile, attrs.evolve(settings, noise_scale=scale), options)
        for transform, profile, scale in dict.fromkeys(itertools.product(*axes))
    ]

    refocus = any(map(has_t2_star, profiles))
    file = SweepFile(path, refocus=refocus)
    by_request = {row["request"]: row for row in file.rows if row["status"] == "ok"}
    by_key = {row["key"]: row for row in by_request.values()}
    missing = [cell for cell in cells if cell.request not in by_request]
    # Rows that no request has claimed may come from another release, yet have the same content.
    requests = {cell.request for cell in cells}
    unclaimed = frozenset(key for key, row in by_key.items() if row["request"] not in requests)
    if scheduler is not None and missing:
        finished = sweep_workers.on_dask(missing, unclaimed, scheduler)
    elif workers > 1 and len(missing) > 1:
        finished = sweep_workers.in_processes(missing, unclaimed, workers)
    else:
        finished = sweep_workers.in_this_process(missing, unclaimed)
    with contextlib.closing(finished), _progress_bar(progress) as bar:
        task = bar.add_task("Sweep", total=len(cells), completed=len(cells) - len(missing))
        for cell, row in finished:
            row = by_key.get(row["key"], row) | {"request": cell.request}
            by_request[cell.request] = file.add(row)
            bar.advance(task)
    file.tidy()
    # A spreadsheet may have rounded what was asked for.
    rows = (by_request[cell.request] | cell.labels() for cell in cells)
    return typed_table(rows, sweep_columns(refocus=refocus))


def _listed(values: Any, name: str) -> list[Any]:
    listed = [values] if isinstance(values, str | numbers.Number) else list(values)
    if not listed:
        raise ValueError(f"The list of {name} is empty. Give at least one.")
    return listed


def _transform(kind: str | Sequence[str], size: Size) -> Transform:
    names = kind if isinstance(kind, tuple | list) else split_axes(str(kind))
    kinds = tuple(map(parse_kind, names))
    sides = tuple(size) if isinstance(size, tuple | list) else (size,)
    each = kinds * len(sides) if len(kinds) == 1 else kinds
    # Transform says what is wrong if their numbers differ.
    return Transform(kinds, tuple(map(_points, each, sides)) if len(each) == len(sides) else size)


def _points(kind: str, length: Any) -> Any:
    is_n = isinstance(length, numbers.Integral) and int(length).bit_count() == 1
    return points_of(kind, int(length).bit_length() - 1) if is_n and length > 1 else length


def _progress_bar(shown: bool) -> rich.progress.Progress:
    return rich.progress.Progress(
        rich.progress.TextColumn("{task.description}"),
        rich.progress.BarColumn(),
        rich.progress.MofNCompleteColumn(),
        rich.progress.TimeElapsedColumn(),
        console=rich.console.Console(stderr=True),
        redirect_stdout=False,
        disable=not shown,
    )
