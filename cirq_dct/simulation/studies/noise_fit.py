"""Correcting the model: one noise scale, fitted to a user's own results."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, runtime_checkable

import attrs
import cirq

from cirq_dct.compiler import Compiled, compile_for
from cirq_dct.devices import DeviceLike, DeviceProfile, bundled_profiles, load_profile
from cirq_dct.simulation.results import _Shown, plain
from cirq_dct.simulation.settings import Settings
from cirq_dct.simulation.studies import likelihood
from cirq_dct.simulation.studies.observations import Observation, as_it_ran
from cirq_dct.simulation.studies.scaled_profile import scaled_profile

_EFFORT = 60.0
_FEWEST_SHOTS = 50
_POOR_FIT = 0.01


class _JobCounts(Protocol):
    """What a job says of itself. `ionq/` provides it, and neither folder imports the other."""

    name: str
    machine: str
    device: str
    circuit: cirq.Circuit
    counts: Mapping[str, int]
    notes: Sequence[str]


@runtime_checkable
class _Job(Protocol):
    def _counts_(self) -> Any: ...


@runtime_checkable
class _Batch(Protocol):
    def _runs_(self) -> Iterable[_Job]: ...


@attrs.frozen(kw_only=True)
class NoiseFit(_Shown):
    """The `noise_scale` that best explains some counts. docs/fitting.md defines the figures.

    Attributes:
        device: The name of the profile that the scale applies to.
        interval: The scale's confidence interval. It counts shot noise only.
        p_value: How often the fitted model would give counts that fit it as badly as these, down
            to 0.001. None for a single bit of a single circuit, which any model fits.
        distance: The total variation distance between the counts and the fitted model, as a mean
            over the circuits.
        unfitted_distance: The same at a noise scale of 1.
        shot_noise_distance: The same if the fitted model were the truth.
        profile: The device with its figures scaled. Save it with `to_toml`.
    """

    device: str
    noise_scale: float
    interval: tuple[float, float]
    confidence: float
    p_value: float | None
    distance: float
    unfitted_distance: float
    shot_noise_distance: float
    circuits: int
    shots: int
    notes: tuple[str, ...]
    profile: DeviceProfile

    def to_dict(self) -> dict[str, Any]:
        """All fields as plain JSON values."""
        return plain(attrs.asdict(self, recurse=False) | {"profile": self.profile.to_dict()})


class _Result(NamedTuple):
    circuit: cirq.AbstractCircuit | Compiled
    counts: Any
    signal: Any = None


def fit_noise_scale(
    results: Iterable[Any] | _Job | _Batch,
    device: DeviceLike | None = None,
    *,
    confidence: float = 0.95,
    effort: float = _EFFORT,
) -> NoiseFit:
    """Fit the factor on a profile's error rates to results from one machine, by likelihood.

    Args:
        results: A list. Each is a fetched IonQ job (a `Job`, `JobResult` or `JobRecord`); or
            `(circuit, counts)` for a `cirq.Circuit` or `Compiled` that started in |0…0⟩; or
            `(compiled, counts, signal)` where the signal was loaded first, as in `run`. Counts are
            a `cirq.Result`, or map outcomes (bit strings, tuples or big-endian integers) to numbers
            of shots. The bits are those of the circuit's measurements in order, or its outputs.
        device: The profile to correct. By default the one that the results were compiled for.
        confidence: The level of the interval.
        effort: The most nominal seconds that simulating every circuit once may take. A fit does
            that three to six times.

    Raises:
        ValueError: The results are unsuitable, or do not settle the scale.
    """
    settings = Settings(confidence=confidence, effort=effort)
    entries = _listed(results)
    jobs = {i: each._counts_() for i, each in enumerate(entries) if isinstance(each, _Job)}
    _check_one_machine(list(jobs.values()))
    given = [
        _Result(jobs[i].circuit, jobs[i].counts) if i in jobs else _Result(*each)
        for i, each in enumerate(entries)
    ]
    profile = _own_profile(given, list(jobs.values())) if device is None else load_profile(device)
    notes = [note for job in jobs.values() for note in job.notes]
    observations = []
    for i, (circuit, counts, signal) in enumerate(given):
        try:
            compiled = _on_device(circuit, profile, notes, may_compile=i not in jobs)
            observations.append(Observation.of(compiled, counts, signal))
        except ValueError as error:
            name = f"Job {jobs[i].name}: " if i in jobs else f"Result {i + 1}: " * (len(given) > 1)
            raise ValueError(f"{name}{error}") from None

    shots = sum(int(each.counts.sum()) for each in observations)
    _check_size(observations, shots, settings.effort)
    found = likelihood.estimate(observations, settings.confidence)
    agreement = likelihood.agreement(observations, found.best)
    scale, low, high = map(math.exp, found)
    evidence = (
        f"{shots:,} shots of {len(given)} circuit{'s' * (len(given) > 1)} "
        f"({100 * confidence:g}% interval {low:.3g} to {high:.3g})"
    )
    if agreement.p_value is None:
        notes.append("One bit of one circuit cannot show whether the model fits.")
    elif agreement.p_value < _POOR_FIT:
        evidence += ", which it fits poorly"
        notes.append(
            "No one scale explains these counts: the machine drifts, or has errors that the model "
            "lacks. The scale is the best compromise, and less certain than its interval says."
        )
    return NoiseFit(
        device=profile.name,
        noise_scale=scale,
        interval=(low, high),
        confidence=confidence,
        **agreement._asdict(),
        circuits=len(given),
        shots=shots,
        notes=tuple(dict.fromkeys(notes)),
        profile=scaled_profile(profile, scale, evidence),
    )


def _listed(results: Any) -> list[Any]:
    is_one = isinstance(results, _Job | _Batch | str | Mapping | cirq.AbstractCircuit) or _is_pair(
        results
    )
    given = list(results) if isinstance(results, Iterable) and not is_one else [results]
    entries = [run for e in given for run in (e._runs_() if isinstance(e, _Batch) else [e])]
    if not entries:
        raise ValueError("There are no results to fit. Give one or more.")
    for each in entries:
        if not (isinstance(each, _Job) or _is_pair(each)):
            raise ValueError(
                "A result is an IonQ job from load_job, (circuit, counts) or (compiled, counts, "
                f"signal), not {each!r:.60}."
            )
    return entries


def _is_pair(entry: Any) -> bool:
    is_sized = isinstance(entry, tuple | list) and len(entry) in (2, 3)
    return is_sized and isinstance(entry[0], cirq.AbstractCircuit | Compiled)


def _check_one_machine(jobs: Sequence[_JobCounts]) -> None:
    machines, names = sorted({job.machine for job in jobs}), [job.name for job in jobs]
    if len(machines) > 1:
        raise ValueError(f"The jobs ran on {' and '.join(machines)}. Fit each machine by itself.")
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"Job {name} is given twice, which would count its shots twice.")


def _own_profile(results: Sequence[_Result], jobs: Sequence[_JobCounts]) -> DeviceProfile:
    profiles = {each.circuit.profile for each in results if isinstance(each.circuit, Compiled)}
    known = {profile.name: profile for profile in (*bundled_profiles(), *profiles)}
    for job in jobs:
        if job.device not in known:
            raise ValueError(
                f"Job {job.name} was compiled for {job.device!r}, which is not bundled. Give that "
                "profile's file as the device."
            )
        profiles.add(known[job.device])
    if len(profiles) > 1:
        names = ", ".join(sorted(profile.name for profile in profiles))
        raise ValueError(f"The results are for different profiles ({names}). Name the device.")
    if not profiles:
        raise ValueError('Name the device that the circuits ran on, such as "ionq-forte".')
    return profiles.pop()


def _on_device(
    circuit: cirq.AbstractCircuit | Compiled,
    profile: DeviceProfile,
    notes: list[str],
    *,
    may_compile: bool,
) -> Compiled:
    if isinstance(circuit, Compiled):
        if circuit.profile == profile:
            return circuit
        if not _is_native(circuit.circuit, profile):
            raise ValueError(
                f"It was compiled for {circuit.profile.name}, and {profile.name} cannot run it."
            )
        return attrs.evolve(circuit, profile=profile)
    if not circuit.all_qubits():
        raise ValueError("The circuit is empty.")
    if _is_native(circuit, profile):
        return as_it_ran(circuit, profile)
    if not may_compile:
        raise ValueError(f"{profile.name} cannot run its gates. Name the device that it was for.")
    notes.append(
        f"A circuit that is not native to {profile.name} is taken to have run as compile_for "
        "builds it. If the machine ran more gates, the scale counts those too."
    )
    return compile_for(circuit, profile)


def _is_native(circuit: cirq.AbstractCircuit, profile: DeviceProfile) -> bool:
    try:
        for operation in circuit.all_operations():
            profile.validate_operation(operation)
    except ValueError:
        return False
    return True


def _check_size(observations: Sequence[Observation], shots: int, effort: float) -> None:
    if shots < _FEWEST_SHOTS:
        raise ValueError(
            f"Too little data: a fit needs at least {_FEWEST_SHOTS} shots, and usually a thousand, "
            f"but these results have {shots}."
        )
    cost = sum(each.cost() for each in observations)
    if cost > effort:
        raise ValueError(
            f"Simulating these circuits takes about {cost:.3g} s, and a fit does that three to "
            "six times. Raise the effort to more than that, or leave out the widest circuits."
        )
