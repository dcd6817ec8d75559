"""A `cirq.Sampler` that compiles for a device profile, and samples under its noise and readout."""

import numbers
import warnings
from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np

from cirq_dct.compiler import Compiled, Options
from cirq_dct.compiler.readout import Readout
from cirq_dct.compiler.sampling import compiled_sweep
from cirq_dct.devices import DeviceLike, load_profile
from cirq_dct.simulation.engines.memory import available_memory, fits, in_words
from cirq_dct.simulation.engines.shots import MeasuredExperiment, Shots, check_width
from cirq_dct.simulation.engines.solving import Method, checked_count
from cirq_dct.simulation.noise.edited_circuits import foreign_gate_notes, ready_to_simulate
from cirq_dct.simulation.noise.timeline import DeviceNoise

# What drawing a shot takes for a while, beside its bits.
_BYTES_PER_SHOT = 48


class Sampler(cirq.Sampler):
    """Runs your circuits from |0…0⟩ as a device would, and answers under your own keys.

    Only shots in which every gate heralds success and no photon is lost are returned and counted.
    For a machine that nobody has built, the shots are a projection.

    Args:
        device: As for `compile_for`.
        noise_scale: Multiplies every error rate, readout's too. At 0 the distribution is Cirq's.
        seed: As for Cirq's simulators, or a `numpy.random.Generator`.
        engine: "auto", "density_matrix", "trajectories" or "cirq".
        compile_options: Those of `compile_for`. They do not apply to a `Compiled`.
    """

    def __init__(
        self,
        device: DeviceLike,
        *,
        noise_scale: float = 1.0,
        seed: cirq.RANDOM_STATE_OR_SEED_LIKE = None,
        engine: str = "auto",
        **compile_options: Any,
    ) -> None:
        self._noise = DeviceNoise(load_profile(device), noise_scale)
        self._random = _random_source(seed)
        self._engine = Method(engine=engine).engine
        if self._engine == "estimate":
            raise ValueError(
                "The estimate engine gives a fidelity, not shots. Choose auto, density_matrix, "
                "trajectories or cirq."
            )
        Options(**compile_options)
        self._options = compile_options

    def run_sweep(
        self, program: cirq.AbstractCircuit | Compiled, params: cirq.Sweepable, repetitions: int = 1
    ) -> Sequence[cirq.Result]:
        """Return a result for each point. A `Compiled` without measurements has the key "all".

        Raises:
            ValueError: The circuit measures nothing, cannot be compiled or is too large, or a
                symbol lacks a value. No point has then been simulated.
        """
        repetitions = checked_count("repetitions", repetitions, 0)
        if repetitions and isinstance(program, cirq.AbstractCircuit):
            check_width(len(program.all_qubits()))
        points = compiled_sweep(program, self._noise.profile, params, self._options)
        circuits = [ready_to_simulate(compiled) for _, compiled in points]
        readouts = [Readout.of(compiled) for compiled in circuits]
        _check_room(readouts, repetitions)
        plans = [
            self._planned(compiled, readout, repetitions) if repetitions else None
            for compiled, readout in zip(circuits, readouts, strict=True)
        ]
        notes = [note for compiled in circuits[:1] for note in foreign_gate_notes(compiled)]
        notes += [note for plan in plans if plan for note in plan.experiment.warnings]
        for note in dict.fromkeys(notes):
            warnings.warn(note, stacklevel=2)

        results = []
        for (resolver, _), readout, plan in zip(points, readouts, plans, strict=True):
            rng = np.random.default_rng(list((self._random or np.random).bytes(16)))
            bits = plan.bits(rng) if plan else np.zeros((0, readout.num_qubits))
            results.append(cirq.ResultDict(params=resolver, records=readout.records(bits, rng)))
        return results

    def _planned(self, compiled: Compiled, readout: Readout, repetitions: int) -> Shots:
        experiment = MeasuredExperiment.from_zeros(compiled, self._noise, readout.positions)
        return Shots.planned(experiment, repetitions, self._engine)

    def __repr__(self) -> str:
        return f"<Sampler for {self._noise.profile.name}, at noise scale {self._noise.scale:g}>"


def _random_source(seed: object) -> np.random.RandomState | np.random.Generator | None:
    """None stands for NumPy's global stream, which Cirq uses too but which cannot be pickled."""
    if isinstance(seed, np.random.RandomState | np.random.Generator):
        return seed
    if seed is None or seed is np.random:
        return None
    if isinstance(seed, numbers.Integral) and 0 <= int(seed) < 2**32:
        return np.random.RandomState(int(seed))
    raise ValueError(
        "seed must be a whole number from 0 to 2**32 - 1, or NumPy's RandomState or Generator, "
        f"not {seed!r:.60}."
    )


def _check_room(readouts: Sequence[Readout], repetitions: int) -> None:
    kept = [sum(len(each.positions) for each in readout.measurements) for readout in readouts]
    widest = max([0, *kept, *(readout.num_qubits for readout in readouts)])
    if not fits(needed := repetitions * (sum(kept) + 4 * widest + _BYTES_PER_SHOT)):
        raise ValueError(
            f"{repetitions:,} repetitions need {in_words(needed)} of memory, but "
            f"{in_words(available_memory())} is free. Take fewer at a time."
        )
