"""Annealing over skeletons: change a few gates, fit the angles again, keep what is short."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from tools.fitting import edits
from tools.fitting.ansatz import (
    EXACT,
    FULL_ANGLE,
    Ansatz,
    coupling_gradients,
    fit,
    random_ansatz,
    rotations,
)
from tools.fitting.problems import Places, Problem

_TEMPERATURE = 0.3
# Trials away from the best exact length before the search goes back to it.
_PATIENCE = 400


@attrs.frozen
class Solution:
    ansatz: Ansatz
    inputs: Places
    outputs: Places
    error: float = math.inf

    @property
    def length(self) -> int:
        return len(self.ansatz.pairs)

    @property
    def energy(self) -> float:
        """The length, plus a guess at the gates that it would take to become exact."""
        if self.error < EXACT:
            return self.length
        return self.length + 1 + 2 * self.error**0.5


def fitted(problem: Problem, solution: Solution, **settings: Any) -> Solution:
    goal = problem.goal(solution.inputs, solution.outputs)
    ansatz, error = fit(solution.ansatz, goal, problem.tunable, **settings)
    return attrs.evolve(solution, ansatz=ansatz, error=error)


def _random_solution(problem: Problem, length: int, rng: np.random.Generator) -> Solution:
    """Return a random skeleton, in which a pair seldom comes twice running."""
    pairs: list = []
    for _ in range(length):
        allowed = [p for p in problem.pairs if [p] != pairs[-1:] or rng.random() < 0.3]
        pairs.append(_pick(allowed or problem.pairs, rng))
    ansatz = random_ansatz(problem.num_qubits, tuple(pairs), problem.tunable, rng)
    return Solution(ansatz, *_pick(problem.layouts, rng))


def first_solution(problem: Problem, rng: np.random.Generator) -> Solution:
    """Fit ever longer random skeletons until one is exact."""
    trials = (
        fitted(problem, _random_solution(problem, length, rng)) for length in itertools.count()
    )
    return next(trial for trial in trials if trial.error < EXACT)


def anneal(problem: Problem, start: Solution, rng: np.random.Generator) -> Iterator[Solution]:
    """Yield the shortest exact solution so far, after every trial."""
    best = current = start
    lost = 0
    while best.length:
        ceiling = current.energy - _TEMPERATURE * math.log(1 - rng.random())
        if problem.num_qubits < 4 and rng.random() < 0.5:
            trial = _random_solution(problem, best.length - 1, rng)
        else:
            trial = _neighbour(problem, current, rng)
        if trial.length < ceiling:
            trial = fitted(problem, trial, good_enough=max(0, ceiling - trial.length - 1) ** 2 / 4)
        if trial.energy < ceiling:
            current = trial
        lost += 1
        if current.error < EXACT and current.length <= best.length:
            best, lost = current, 0
        elif lost > _PATIENCE:
            current, lost = best, 0
        yield best


def _neighbour(problem: Problem, solution: Solution, rng: np.random.Generator) -> Solution:
    """Return the circuit with a few neighbouring gates replaced, not yet fitted."""
    solution = attrs.evolve(solution, ansatz=edits.shuffled(solution.ansatz, rng))
    centre = int(rng.integers(solution.length + 1))
    exact = solution.error < EXACT
    removed = _pick([1, 1, 2, 2, 3, 4] if exact else [0, 1, 1, 2, 2, 3], rng)
    added = max(
        0, removed + _pick([-2, -1, -1, -1, 0, 0, 0, 0] if exact else [-1, 0, 0, 1, 1], rng)
    )
    if rng.random() < 0.2:
        solution, centre = _relabelled(problem, solution, centre, rng)

    def near(count: int) -> int:
        return int(np.clip(round(centre + rng.normal() - 0.5), 0, count - 1))

    ansatz = solution.ansatz
    for _ in range(min(removed, solution.length)):
        index = near(len(ansatz.pairs))
        ansatz = edits.without_gate(ansatz, index)
        centre -= index < centre
    if added and rng.random() < 0.3:
        solution = attrs.evolve(solution, ansatz=ansatz)
        for _ in range(added):
            solution = _with_steepest_gate(problem, fitted(problem, solution, steps=5), rng)
        return attrs.evolve(solution, error=math.inf)
    for _ in range(added):
        angle = rng.uniform(0, FULL_ANGLE) if problem.tunable else FULL_ANGLE
        bases = rotations(2 * rng.normal(size=(2, 3)))
        index = (
            near(len(ansatz.pairs) + 2) if rng.random() < 0.9 else rng.integers(solution.length + 1)
        )
        index = min(index, len(ansatz.pairs))
        ansatz = edits.with_gate(ansatz, index, _pick(problem.pairs, rng), angle, bases)
    return attrs.evolve(solution, ansatz=ansatz, error=math.inf)


def _with_steepest_gate(problem: Problem, solution: Solution, rng: np.random.Generator) -> Solution:
    """Insert a coupling where, and about the axes that, the error falls fast."""
    goal = problem.goal(solution.inputs, solution.outputs)
    left, slopes, right = np.linalg.svd(coupling_gradients(solution.ansatz, goal, problem.pairs))
    scores = slopes[..., 0] * rng.exponential(size=slopes.shape[:2]) ** 0.5
    layer, pair = np.unravel_index(scores.argmax(), scores.shape)
    axes = np.array([left[layer, pair, :, 0], -right[layer, pair, 0]])
    # A half turn about the bisector takes each axis to Z.
    bisectors = axes + np.array([1e-9, 0, 1])
    bases = rotations(np.pi / 2 * bisectors / np.linalg.norm(bisectors, axis=1, keepdims=True))
    angle = rng.uniform(0, FULL_ANGLE) if problem.tunable else FULL_ANGLE
    ansatz = edits.with_gate(solution.ansatz, int(layer), problem.pairs[pair], angle, bases)
    return attrs.evolve(solution, ansatz=ansatz)


def _relabelled(
    problem: Problem, solution: Solution, centre: int, rng: np.random.Generator
) -> tuple[Solution, int]:
    """Exchange two qubits on one side of a cut, where the wiring and the layouts allow it."""
    for _ in range(10):
        a, b = pair = _pick(problem.pairs, rng)
        early = rng.random() < 0.5
        ansatz = edits.exchanged(
            solution.ansatz, pair, slice(centre) if early else slice(centre, None)
        )
        side = "inputs" if early else "outputs"
        places = tuple({a: b, b: a}.get(qubit, qubit) for qubit in getattr(solution, side))
        trial = attrs.evolve(solution, ansatz=ansatz, **{side: places})
        if (trial.inputs, trial.outputs) in problem.layouts and set(ansatz.pairs) <= set(
            problem.pairs
        ):
            return trial, centre
        centre = centre // 2 if early else (centre + solution.length + 1) // 2
    return solution, centre


def _pick(options, rng: np.random.Generator):
    return options[rng.integers(len(options))]
