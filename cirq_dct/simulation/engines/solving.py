"""Choosing an engine by size, and sampling until the answer is precise enough."""

import contextlib
import functools
import itertools
import math
import numbers
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
import threadpoolctl

from cirq_dct.simulation.engines.density_matrix import DensityMatrixEngine
from cirq_dct.simulation.engines.estimate import EstimateEngine
from cirq_dct.simulation.engines.experiment import Experiment
from cirq_dct.simulation.engines.memory import available_memory, fits, in_words
from cirq_dct.simulation.engines.plain_cirq import PlainCirqEngine
from cirq_dct.simulation.engines.trajectories import TrajectoryEngine

Engine = DensityMatrixEngine | TrajectoryEngine | EstimateEngine
Statistic = Callable[[np.ndarray], float]

_ENGINES: dict[str, type[Engine]] = {
    "density_matrix": DensityMatrixEngine,
    "trajectories": TrajectoryEngine,
    "estimate": EstimateEngine,
    "cirq": PlainCirqEngine,
}
ENGINES = ("auto", *_ENGINES)
DEFAULT_EFFORT = 20.0
# No machine holds a state vector this wide, and its cost would overflow a float.
_WIDEST_SIMULATION = 60
# The exact engine samples only detunings. It aims this much lower, within this share of the effort.
_FINER_PRECISION, _SPARE_EFFORT = 0.1, 0.05


def checked_count(name: str, value: Any, least: int, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    if int(value) > most:
        raise ValueError(f"{name} must be at most {most:.0e}, not {value}.")
    return int(value)


def _engine_name(text: str) -> str:
    name = str(text).strip().lower().replace("-", "_").replace(" ", "_")
    name = {"exact": "density_matrix"}.get(name, name)
    if name not in ENGINES:
        raise ValueError(f"Unknown engine {text!r}. Choose from {', '.join(ENGINES)}.")
    return name


def _effort(effort: float) -> float:
    if not (isinstance(effort, numbers.Real) and 0 < effort < math.inf):
        raise ValueError(f"effort must be a positive, finite number of seconds, not {effort!r}.")
    return float(effort)


def _samples(samples: int | None) -> int | None:
    return None if samples is None else checked_count("samples", samples, 1, 1e9)


def _seed(seed: int | None) -> int:
    return 0 if seed is None else checked_count("seed", seed, 0, 1e18)


@attrs.frozen(kw_only=True)
class Method:
    """How to simulate. `precision` is the standard error to aim for, as a share of 1 - fidelity."""

    engine: str = attrs.field(default="auto", converter=_engine_name)
    effort: float = attrs.field(default=DEFAULT_EFFORT, converter=_effort)
    samples: int | None = attrs.field(default=None, converter=_samples)
    seed: int = attrs.field(default=0, converter=_seed)
    precision: float = 0.01


@attrs.frozen(eq=False)
class Answer:
    """An engine's observations: one row if it is exact, else independent rows of equal weight."""

    engine: str
    rows: np.ndarray
    samples: int

    @property
    def mean(self) -> np.ndarray:
        return self.rows.mean(axis=0)

    def evaluate(self, statistic: Statistic, noiseless: float = 1.0) -> tuple[float, float]:
        """A probability and its jackknife standard error, which counts a non-linear one's bias."""
        value, count, error = statistic(self.mean), len(self.rows), 0.0
        if count > 1:
            total = self.rows.sum(axis=0)
            without = np.array([statistic((total - row) / (count - 1)) for row in self.rows])
            bias = (count - 1) * (without.mean() - value)
            error = math.hypot(math.sqrt((count - 1) * without.var()), bias)
        value = min(max(float(value), 0.0), 1.0)
        if self.engine == TrajectoryEngine.name:
            # If every jump seen was fatal, the scatter is nil, yet the next might be harmless.
            error = max(error, abs(noiseless - value) / self.samples)
        return value, error


def choose_engine(experiment: Experiment, method: Method) -> Engine:
    """The engine asked for, or the best whose least work is within the effort and fits."""
    if method.engine == "auto" and experiment.num_qubits <= _WIDEST_SIMULATION:
        for candidate in (DensityMatrixEngine(experiment), TrajectoryEngine(experiment)):
            if candidate.cost() <= method.effort and fits(candidate.memory()):
                return candidate
    engine = _ENGINES.get(method.engine, EstimateEngine)(experiment)
    if not fits(engine.memory()):
        free = available_memory()
        fitting = [name for name, other in _ENGINES.items() if other(experiment).memory() <= free]
        advice = f"fewer points or the {fitting[0]} engine" if fitting else "fewer points"
        raise ValueError(
            f"The {engine.name} engine needs {in_words(engine.memory())} of memory for this "
            f"{experiment.num_qubits}-qubit circuit, but {in_words(free)} is free. Choose {advice}."
        )
    return engine


def solve(experiment: Experiment, method: Method, statistic: Statistic) -> Answer:
    """Simulate. Without a number of samples, double it until the statistic is precise enough."""
    engine = choose_engine(experiment, method)
    with one_thread():
        return _sample(engine, method, statistic)


def one_thread() -> contextlib.AbstractContextManager[object]:
    """BLAS threads gain little on products this small, and cost thirtyfold on a busy machine."""
    return _thread_pools().limit(limits=1, user_api="blas")


@functools.cache
def _thread_pools() -> threadpoolctl.ThreadpoolController:
    return threadpoolctl.ThreadpoolController()


def _sample(engine: Engine, method: Method, statistic: Statistic) -> Answer:
    rounds = engine.rounds(np.random.default_rng(method.seed))
    total, per_round = next(rounds), engine.samples_per_round
    if not per_round:
        return Answer(engine.name, total, 0)
    if method.samples is None:
        most = max(int(method.effort / engine.cost()), 1)
    else:
        most = math.ceil(method.samples / per_round)
    for done in itertools.count(1):
        answer = Answer(engine.name, total / done, done * per_round)
        if done == most:
            break
        if method.samples is None and done.bit_count() == 1:
            value, error = answer.evaluate(statistic)
            refine = isinstance(engine, DensityMatrixEngine) and 2 * done <= _SPARE_EFFORT * most
            precision = method.precision * (_FINER_PRECISION if refine else 1)
            if error <= max(precision * (1 - value), 1e-7):
                break
        total += next(rounds)
    return answer
