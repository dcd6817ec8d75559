"""One transform on many devices, as a ranked table."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import cirq
import pandas as pd
from numpy.typing import ArrayLike

from cirq_dct.compiler import Options, compile_for, compile_for_measurement
from cirq_dct.devices import DeviceLike, DeviceProfile, bundled_profiles, load_profile
from cirq_dct.simulation.budget import PROCESS_SOURCES
from cirq_dct.simulation.engines import Method, choose_engine
from cirq_dct.simulation.experiment import Experiment
from cirq_dct.simulation.fidelity import coherent, process_result
from cirq_dct.simulation.running import run, time_per_success
from cirq_dct.simulation.timeline import DeviceNoise, checked_scale
from cirq_dct.transforms import Transform

TABLE_EFFORT = 2.0
COLUMNS: dict[str, type] = {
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
    **{f"loss_{source}": float for source in PROCESS_SOURCES},
    "photon_loss": float,
    "budget_engine": str,
    "notes": str,
}
SIGNAL_COLUMNS: dict[str, type] = {
    "hellinger_fidelity": float,
    "uniform_fidelity": float,
    "loading_two_qubit_gates": int,
    "run_two_qubit_gates": int,
    "run_time_per_useful_shot": float,
    "run_engine": str,
    "run_standard_error": float,
}


def compare(
    transform: Transform | cirq.Circuit,
    devices: DeviceLike | Iterable[DeviceLike] | None = None,
    *,
    signal: ArrayLike | None = None,
    noise_scale: float = 1.0,
    engine: str = "auto",
    effort: float = TABLE_EFFORT,
    samples: int | None = None,
    seed: int | None = None,
    budget: bool = True,
    **compile_options: Any,
) -> pd.DataFrame:
    """Compile and simulate on each device: one row a device, the best process fidelity first.

    A device that cannot take the transform gets a last row whose `status` is "failed" and whose
    `notes` say why. If no device can, that is a ValueError.

    Args:
        transform: A transform, or a circuit of your own.
        devices: Names, paths or profiles. By default all bundled profiles.
        signal: If given, it is also `run` on each device. That adds columns, and the ranking is
            by the Hellinger fidelity of its measured spectrum.
        effort: For each device.
        compile_options: For `compile_for`.

    The other options are those of `process_fidelity`.
    """
    method = Method(engine=engine, effort=effort, samples=samples, seed=seed)
    checked_scale(noise_scale)
    checked_options(compile_options)
    experiments, failures = [], {}
    for profile in distinct_profiles(devices):
        try:
            compiled = compile_for(transform, profile, **compile_options)
        except ValueError as error:
            failures[profile.name] = error
            continue
        experiments.append(Experiment.of(coherent(compiled), DeviceNoise(profile, noise_scale)))
        # These refuse before anything has been simulated.
        choose_engine(experiments[-1], method)
        if signal is not None:
            experiments[-1].ideal.unit_signal(signal)
    if not experiments:
        raise next(iter(failures.values()))
    rows = [device_row(experiment, method, budget=budget) for experiment in experiments]
    if signal is not None:
        for row, experiment in zip(rows, experiments, strict=True):
            row |= _signal_columns(experiment, signal, method, compile_options)
    ranking = "process_fidelity" if signal is None else "hellinger_fidelity"
    rows.sort(key=lambda row: -row[ranking])
    rows += [failed_row(name, str(error)) for name, error in failures.items()]
    return typed_table(rows, COLUMNS if signal is None else COLUMNS | SIGNAL_COLUMNS)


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
    if isinstance(devices, str | os.PathLike | DeviceProfile):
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


def device_row(experiment: Experiment, method: Method, *, budget: bool) -> dict[str, Any]:
    compiled, result = experiment.compiled, process_result(experiment, method, budget=budget)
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
        row |= {f"loss_{source}": loss for source, loss in result.budget.losses.items()}
        row |= {"photon_loss": result.budget.photon_loss, "budget_engine": result.budget.engine}
    return row


def _signal_columns(
    experiment: Experiment, signal: ArrayLike, method: Method, compile_options: dict[str, Any]
) -> dict[str, Any]:
    compiled = experiment.compiled
    if compiled.transform is not None:
        compiled = compile_for_measurement(compiled.transform, compiled.profile, **compile_options)
    result = run(
        compiled,
        signal,
        noise_scale=experiment.noise.scale,
        engine=method.engine,
        effort=method.effort,
        samples=method.samples,
        seed=method.seed,
        budget=False,
    )
    return {
        "hellinger_fidelity": result.hellinger_fidelity,
        "uniform_fidelity": result.uniform_fidelity,
        "loading_two_qubit_gates": result.loading_cost.two_qubit_gates,
        "run_two_qubit_gates": result.transform_cost.two_qubit_gates,
        "run_time_per_useful_shot": result.time_per_useful_shot,
        "run_engine": result.engine,
        "run_standard_error": result.standard_error,
    }


def failed_row(device: str, reason: str) -> dict[str, Any]:
    return {"device": device, "status": "failed", "notes": reason}


def typed_table(rows: Iterable[Mapping[str, Any]], columns: Mapping[str, type]) -> pd.DataFrame:
    """Missing text is empty, and counts stay integers where some are missing."""
    rows, table = list(rows), {}
    for name, kind in columns.items():
        values = [row.get(name) for row in rows]
        if kind is str:
            table[name] = pd.Series([value or "" for value in values])
        else:
            table[name] = pd.Series(
                values, dtype="Int64" if kind is int and None in values else kind
            )
    return pd.DataFrame(table)
