"""A whole run on a device: load a signal with gates, transform it, and measure."""

import math
import secrets
from typing import Any, TypeVar

import attrs
import cirq
import numpy as np
from numpy.typing import ArrayLike

from cirq_dct.compiler import Compiled, Schedule, compile_for, compile_for_measurement, schedule
from cirq_dct.compiler.limits import check_circuit
from cirq_dct.compiler.symbols import checked_values
from cirq_dct.devices import DeviceLike
from cirq_dct.devices.native_gates import is_played
from cirq_dct.signals import as_signal
from cirq_dct.signals.arrays import sample_count
from cirq_dct.signals.axes import flat_if_shaped
from cirq_dct.signals.sizing import check_loadable
from cirq_dct.simulation.engines.experiment import READOUT, Experiment
from cirq_dct.simulation.engines.ideal import Ideal
from cirq_dct.simulation.engines.solving import DEFAULT_EFFORT, Statistic, choose_engine, solve
from cirq_dct.simulation.error_budget import error_budget
from cirq_dct.simulation.fidelity import fidelity_of, provenance
from cirq_dct.simulation.measurement import Measurement, hellinger_fidelity, sample
from cirq_dct.simulation.noise.edited_circuits import ready_to_simulate
from cirq_dct.simulation.results import Cost, RunResult
from cirq_dct.simulation.settings import Settings
from cirq_dct.transforms import Transform
from cirq_dct.transforms.signs import SHOT_NOISE_NOTE, notes_on_mean, signed_signals

_Source = TypeVar("_Source")


def run(
    transform: Transform | cirq.AbstractCircuit | cirq.Gate | Compiled,
    signal: ArrayLike,
    device: DeviceLike | None = None,
    *,
    params: cirq.ParamResolverOrSimilarType = None,
    signed: bool = False,
    shots: int | None = None,
    confidence: float = 0.95,
    mitigate_readout: bool = False,
    post_select: bool = False,
    noise_scale: float = 1.0,
    engine: str = "auto",
    effort: float = DEFAULT_EFFORT,
    samples: int | None = None,
    seed: int | None = None,
    budget: bool = True,
    **compile_options: Any,
) -> RunResult:
    """The spectrum that a device would measure, with noisy loading, transform and readout.

    Args:
        transform: A transform, which `compile_for_measurement` compiles for `device` with the
            `compile_options`; a gate or circuit of your own; or the result of `compile_for`.
        signal: Real or complex values, of any magnitude: at most 16,384.
        signed: Whether to add `signed`, a transform's coefficients with their signs. That takes two
            more runs, or four for a complex signal, each with all the `shots`.
        shots: How many shots to draw. By default the exact probabilities are returned.
        confidence: The level of the intervals that come with shots.
        mitigate_readout: Whether to undo each output qubit's known readout error.
        post_select: Whether to discard shots with an impossible outcome or an ancilla that reads 1.
        seed: For the shots and the engine. With shots and no seed, one is drawn and reported.

    The other options are those of `process_fidelity`.
    """
    settings = Settings(
        engine=engine,
        effort=effort,
        samples=samples,
        seed=secrets.randbits(32) if seed is None and shots is not None else seed,
        noise_scale=noise_scale,
        budget=budget,
        shots=shots,
        confidence=confidence,
        mitigate_readout=mitigate_readout,
        post_select=post_select,
    )
    if signed:
        _transform_for_signs(transform)
    check_loading(transform, signal)
    compiled = ready_to_simulate(
        compiled_once(transform, device, compile_options, params), params=params
    )
    goal = Ideal(compiled, isinstance(transform, cirq.Gate))
    return (_signed_result if signed else run_result)(goal, signal, settings)


def _transform_for_signs(source: object) -> Transform:
    transform = source.transform if isinstance(source, Compiled) else source
    if not isinstance(transform, Transform):
        raise ValueError(
            'signed=True needs a transform, such as cirq_dct.Transform("dct2", points=8), or one '
            "that is compiled. It does not take a gate or a circuit."
        )
    return transform


def _signed_result(goal: Ideal, signal: ArrayLike, settings: Settings) -> RunResult:
    transform = _transform_for_signs(goal.compiled)
    samples = flat_if_shaped(as_signal(signal), transform.shape)
    plan, signals = signed_signals(transform, samples)
    result, shots = run_result(goal, samples, settings), settings.shots
    measurement = Measurement.noisy(goal.compiled, transform.size, settings)
    # With one seed for all, the runs' shots would err together and the error bars be wrong.
    rng = np.random.default_rng(settings.seed)
    seeds = rng.integers(2**32, size=len(signals)).tolist()
    runs, counts, variances = [], [], []
    for each, seed in zip(signals, seeds, strict=True):
        part, frequencies = _measured(goal, each, attrs.evolve(settings, seed=seed, budget=False))
        runs.append(part)
        if shots is not None:
            counts.append(measurement.counted_shots(frequencies, shots))
            variances.append(measurement.mitigation_variance(frequencies, shots, rng))
    signed = plan.estimate(
        [part.spectrum for part in runs],
        counts or None,
        exact=transform.apply(samples),
        confidence=settings.confidence,
        added_variances=variances,
    )
    notes = [note for part in (result, *runs) for note in part.notes]
    notes += [SHOT_NOISE_NOTE] * bool(shots) + notes_on_mean(samples)
    return attrs.evolve(
        result, signed=signed, signed_runs=tuple(runs), notes=tuple(dict.fromkeys(notes))
    )


def check_loading(source: object, signal: ArrayLike) -> None:
    """Refuse what is too long to load before the compiler's work, and not after it."""
    check_loadable(sample_count(signal))
    if isinstance(source, Transform):
        check_loadable(2**source.num_qubits)
    elif isinstance(source, Compiled):
        check_loadable(2 ** len(source.input_qubits))


def run_result(goal: Ideal, signal: ArrayLike, settings: Settings) -> RunResult:
    return _measured(goal, signal, settings)[0]


def _measured(goal: Ideal, signal: ArrayLike, settings: Settings) -> tuple[RunResult, np.ndarray]:
    """One run, and the frequencies of its outcomes."""
    compiled, shots = goal.compiled, settings.shots
    noise = settings.noise_of(compiled.profile)
    unit = goal.unit_signal(signal)
    measurement = Measurement.noisy(compiled, goal.spectrum_size, settings)
    # A long signal's loading circuit takes time to build, so a lack of memory is found first.
    choose_engine(Experiment.of(compiled, noise, unit, ideal=goal), settings)
    loading = schedule(compiled.loading(unit), compiled.profile)
    experiment = Experiment.of(compiled, noise, unit, loading, ideal=goal)
    ideal = experiment.ideal_spectrum

    def statistic_for(line: str) -> Statistic:
        reader = measurement if line == READOUT else attrs.evolve(measurement, confusions=())
        return lambda row: hellinger_fidelity(reader.spectrum(reader.frequencies(row)), ideal)

    answer = solve(experiment, settings, statistic_for(READOUT))
    expected, error = answer.evaluate(statistic_for(READOUT))
    frequencies = measurement.frequencies(answer.mean)
    fidelity, hellinger_interval, spectrum_interval = expected, None, None
    useful = measurement.kept(frequencies) if settings.post_select else 1.0
    if shots is not None:
        rng = np.random.default_rng([settings.seed, shots])
        frequencies = sample(frequencies, shots, rng)
        if settings.post_select and not measurement.kept(frequencies):
            raise ValueError(f"Post-selection kept none of the {shots} shots. Take more shots.")
        fidelity = hellinger_fidelity(measurement.spectrum(frequencies), ideal)
        hellinger_interval, spectrum_interval = measurement.intervals(
            frequencies, ideal, shots, settings.confidence, rng
        )

    profile, parts = compiled.profile, (loading, compiled.schedule)
    gates = [timed.operation for part in parts for timed in part.operations]
    success = profile.success_probability(gates, compiled.qubits)
    attempt = profile.shot_time(sum(part.duration for part in parts), compiled.qubits)
    result = RunResult(
        construction=compiled.construction,
        measured_only=compiled.measured_only,
        qubits=len(compiled.qubits),
        hellinger_fidelity=fidelity,
        uniform_fidelity=hellinger_fidelity(np.full(len(ideal), 1 / len(ideal)), ideal),
        state_fidelity=None if compiled.measured_only else answer.evaluate(fidelity_of)[0],
        spectrum=measurement.spectrum(frequencies),
        ideal=ideal,
        kept=measurement.kept(frequencies),
        post_selected=settings.post_select,
        readout_mitigated=settings.mitigate_readout,
        shots=shots,
        confidence=None if shots is None else settings.confidence,
        hellinger_interval=hellinger_interval,
        spectrum_interval=spectrum_interval,
        loading_cost=_cost(loading, compiled),
        transform_cost=_cost(compiled.schedule, compiled),
        success_probability=success,
        time_per_useful_shot=time_per_success(attempt, success * useful),
        budget=error_budget(
            experiment,
            attrs.evolve(settings, engine=answer.engine),
            metric="hellinger_fidelity",
            fidelity=expected,
            statistic_for=statistic_for,
            photon_loss=profile.photon_loss(gates, compiled.qubits),
        )
        if settings.budget
        else None,
        **provenance(experiment, settings, answer, error),
    )
    return result, frequencies


def time_per_success(attempt_time: float, probability: float) -> float:
    return attempt_time / probability if probability else math.inf


def compiled_once(
    transform: Transform | cirq.AbstractCircuit | cirq.Gate | Compiled,
    device: DeviceLike | None,
    options: dict[str, Any],
    params: cirq.ParamResolverOrSimilarType,
) -> Compiled:
    if isinstance(transform, Compiled):
        if device is not None or options:
            extra = "device" if device is not None else next(iter(options))
            raise ValueError(f"The circuit is already compiled, so leave out {extra}.")
        return transform
    if device is None:
        raise ValueError('Name a device to run on after the signal, such as "ionq-forte".')
    if isinstance(transform, Transform):
        return compile_for_measurement(transform, device, **options)
    return compile_for(with_values_checked(transform, params), device, **options)


def with_values_checked(source: _Source, params: cirq.ParamResolverOrSimilarType) -> _Source:
    """Refuse a symbol without a value before the compiler's work, and not after it."""
    if isinstance(source, cirq.Gate | cirq.AbstractCircuit):
        if isinstance(source, cirq.AbstractCircuit):
            check_circuit(source)
        checked_values(params, cirq.parameter_names(source))
    return source


def _cost(timing: Schedule, compiled: Compiled) -> Cost:
    profile = compiled.profile
    operations = (each.operation for each in timing.operations)
    gates = [op for op in operations if is_played(op) and not profile.is_virtual(op)]
    entanglers = sum(len(gate.qubits) == 2 for gate in gates)
    return Cost(
        two_qubit_gates=entanglers,
        one_qubit_gates=len(gates) - entanglers,
        duration=timing.duration,
        success_probability=float(profile.success_probability(gates, ())),
    )
