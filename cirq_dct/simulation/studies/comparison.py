"""One transform, gate or circuit on many devices, as a ranked table."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import cirq
import pandas as pd
from numpy.typing import ArrayLike

from cirq_dct.compiler import Options, compile_for
from cirq_dct.compiler.unrolling import unrolled
from cirq_dct.compiler.user_circuits import UserCircuit
from cirq_dct.devices import DeviceLike, DeviceProfile, bundled_profiles, load_profile
from cirq_dct.simulation.engines.experiment import Experiment
from cirq_dct.simulation.engines.ideal import Ideal
from cirq_dct.simulation.engines.solving import choose_engine
from cirq_dct.simulation.error_budget import process_lines
from cirq_dct.simulation.fidelity import coherent, process_result
from cirq_dct.simulation.filtering import heralded_experiment
from cirq_dct.simulation.running import check_loading, time_per_success, with_values_checked
from cirq_dct.simulation.settings import Settings
from cirq_dct.simulation.studies import ranking
from cirq_dct.simulation.studies.ranking import DEFAULT_SHOTS, DEFAULT_TIME_LIMIT, Score
from cirq_dct.simulation.studies.signal_columns import (
    FILTER_COLUMNS,
    SIGNAL_COLUMNS,
    add_filter,
    add_run,
)
from cirq_dct.transforms import Transform

TABLE_EFFORT = 2.0
LOSS_PREFIX = "loss_"
_NULLABLE: dict[type, str] = {int: "Int64", bool: "boolean"}


def comparison_columns() -> dict[str, type]:
    """The columns that sweeps share, and their types, with one for each line of the budget."""
    return {
        "device": str,
        "status": str,
        "construction": str,
        "qubits": int,
        "two_qubit_gates": int,
        "one_qubit_gates": int,
        "depth": int,
        "duration": float,
        "process_fidelity": float,
        "standard_error": float,
        "average_gate_fidelity": float,
        "success_probability": float,
        "time_per_useful_shot": float,
        "engine": str,
        "samples": int,
        "error_bound": float,
        **{LOSS_PREFIX + line: float for line in process_lines()},
        "photon_loss": float,
        "budget_engine": str,
        "notes": str,
    }


def compare(
    transform: Transform | cirq.AbstractCircuit | cirq.Gate,
    devices: DeviceLike | Iterable[DeviceLike] | None = None,
    *,
    signal: ArrayLike | None = None,
    params: cirq.ParamResolverOrSimilarType = None,
    noise_scale: float = 1.0,
    engine: str = "auto",
    effort: float = TABLE_EFFORT,
    samples: int | None = None,
    seed: int | None = None,
    budget: bool = True,
    shots: int = DEFAULT_SHOTS,
    time_limit: float | str = DEFAULT_TIME_LIMIT,
    **compile_options: Any,
) -> pd.DataFrame:
    """Compile and simulate on each device: one row a device, ranked by process fidelity.

    Retired machines come after the others, and rows that are over the time limit after those;
    `rank_reason` says why. Fidelities that their errors do not separate share a `rank`.

    A device that cannot take the transform gets a last row whose `status` is "failed" and whose
    `notes` say why. If no device can, that is a ValueError.

    Args:
        transform: A transform, or a gate or circuit of your own.
        devices: Names, paths or profiles. By default all bundled profiles.
        signal: If given, it is also `run` on each device. That adds columns, and the ranking is
            by the Hellinger fidelity of its measured spectrum. Where there are filters, it is
            given to `simulate_filter` instead, and the ranking is by the heralded fidelity.
        effort: For each device.
        shots: How many useful shots must fit in the time limit. None are drawn.
        time_limit: Seconds, or text such as "2 h". A day by default, and `math.inf` for no limit.
        compile_options: For `compile_for`.

    The other options are those of `process_fidelity`.
    """
    settings = Settings(
        engine=engine,
        effort=effort,
        samples=samples,
        seed=seed,
        noise_scale=noise_scale,
        budget=budget,
    )
    allowance = ranking.Allowance(shots, time_limit)
    checked_options(compile_options)
    with_values_checked(transform, params)
    if isinstance(transform, cirq.AbstractCircuit):
        # So that its tags get one warning, and not one for each device.
        transform = unrolled(transform)
    if signal is not None:
        _check_signal(transform, signal)
    experiments, heralded, failures = [], [], []
    for profile in distinct_profiles(devices):
        try:
            compiled = compile_for(transform, profile, **compile_options)
        except ValueError as error:
            failures.append((profile, error))
            continue
        ideal = Ideal(coherent(compiled, params=params), isinstance(transform, cirq.Gate))
        experiments.append(Experiment.of(ideal.compiled, settings.noise_of(profile), ideal=ideal))
        # These refuse before anything has been simulated.
        choose_engine(experiments[-1], settings)
        if signal is not None and compiled.heralds:
            heralded.append(heralded_experiment(ideal, signal, settings))
        elif signal is not None:
            ideal.unit_signal(signal)
    if not experiments:
        raise failures[0][1]
    rows = [device_row(experiment, settings) for experiment in experiments]
    columns = comparison_columns()
    if signal is None:
        scores = list(map(_process_score, experiments, rows))
    elif heralded:
        columns |= FILTER_COLUMNS
        scores = [
            add_filter(row, each, signal, settings)
            for row, each in zip(rows, heralded, strict=True)
        ]
    else:
        columns |= SIGNAL_COLUMNS
        scores = [
            add_run(row, each, signal, settings, compile_options)
            for row, each in zip(rows, experiments, strict=True)
        ]
    rows = ranking.ranked(zip(rows, scores, strict=True), allowance)
    for profile, failure in failures:
        rows.append(failed_row(profile.name, str(failure)) | ranking.machine_columns(profile))
    return typed_table(rows, columns | ranking.RANK_COLUMNS)


def _check_signal(source: Transform | cirq.AbstractCircuit | cirq.Gate, signal: ArrayLike) -> None:
    try:
        check_loading(source, signal)
    except ValueError:
        if isinstance(source, cirq.Gate):
            source = cirq.Circuit(source.on(*cirq.LineQid.for_gate(source)))
        # A filter's signal is not loaded by gates, so it may be longer.
        if not (
            isinstance(source, cirq.AbstractCircuit) and UserCircuit.from_circuit(source).heralds
        ):
            raise


def checked_options(compile_options: Mapping[str, Any]) -> Options:
    """A wrong option is wrong on every device, so it is refused before any is tried."""
    options = Options(**compile_options)
    if options.measured_only:
        raise ValueError(
            "A measured-only circuit has no process fidelity to compare. Leave measured_only "
            "off, or use run for its spectrum."
        )
    return options


def distinct_profiles(devices: DeviceLike | Iterable[DeviceLike] | None) -> list[DeviceProfile]:
    if devices is None:
        return bundled_profiles()
    if isinstance(devices, str | os.PathLike | cirq.Device):
        devices = [devices]
    if not isinstance(devices, Iterable):
        raise ValueError(
            f"Expected devices, not {devices!r}. A size belongs in the transform, as in "
            'Transform("dct2", points=8).'
        )
    by_name: dict[str, DeviceProfile] = {}
    for profile in map(load_profile, devices):
        if by_name.setdefault(profile.name, profile) != profile:
            raise ValueError(
                f"Two different profiles are named {profile.name!r}. Change the name in one."
            )
    if not by_name:
        raise ValueError("The list of devices is empty. Leave it out for all bundled profiles.")
    return list(by_name.values())


def device_row(experiment: Experiment, settings: Settings) -> dict[str, Any]:
    compiled, result = experiment.compiled, process_result(experiment, settings)
    attempt = compiled.profile.shot_time(compiled.duration, compiled.qubits)
    row = {
        "device": result.device,
        "status": "ok",
        "construction": compiled.construction,
        "qubits": len(compiled.qubits),
        "two_qubit_gates": compiled.two_qubit_gates,
        "one_qubit_gates": compiled.one_qubit_gates,
        "depth": compiled.depth,
        "duration": compiled.duration,
        "process_fidelity": result.process_fidelity,
        "standard_error": result.standard_error,
        "average_gate_fidelity": result.average_gate_fidelity,
        "success_probability": compiled.success_probability,
        "time_per_useful_shot": time_per_success(attempt, compiled.success_probability),
        "engine": result.engine,
        "samples": result.samples,
        "error_bound": compiled.error_bound,
        "notes": " ".join(result.notes),
    }
    if result.budget:
        row |= {LOSS_PREFIX + line: loss for line, loss in result.budget.losses.items()}
        row |= {"photon_loss": result.budget.photon_loss, "budget_engine": result.budget.engine}
    return row


def _process_score(experiment: Experiment, row: dict[str, Any]) -> Score:
    return Score(
        compiled=experiment.compiled,
        metric="process_fidelity",
        fidelity=row["process_fidelity"],
        standard_error=row["standard_error"],
        # Every input ends as the fully mixed state of the output qubits.
        floor=1 / (experiment.ideal.size * 2 ** len(experiment.outputs)),
        time_per_useful_shot=row["time_per_useful_shot"],
    )


def failed_row(device: str, reason: str) -> dict[str, Any]:
    return {"device": device, "status": "failed", "notes": reason}


def typed_table(rows: Iterable[Mapping[str, Any]], columns: Mapping[str, type]) -> pd.DataFrame:
    """Missing text is empty, and counts and truth values keep their type where some are missing."""
    rows, table = list(rows), {}
    for name, kind in columns.items():
        values = [row.get(name) for row in rows]
        if kind is str:
            table[name] = pd.Series([value or "" for value in values])
        else:
            dtype = _NULLABLE.get(kind, kind) if None in values else kind
            table[name] = pd.Series(values, dtype=dtype)
    return pd.DataFrame(table)
