"""Sharing a loss of fidelity among its causes."""

import math
from collections.abc import Callable
from typing import cast

import cirq

from cirq_dct.compiler import Compiled, Schedule
from cirq_dct.simulation.engines import ENGINES, Method, Statistic, solve
from cirq_dct.simulation.experiment import Experiment
from cirq_dct.simulation.results import ErrorBudget
from cirq_dct.simulation.timeline import CIRCUIT_SOURCES, LOADING, READOUT

APPROXIMATION = "approximation"
PROCESS_SOURCES = (*CIRCUIT_SOURCES, APPROXIMATION)


def error_budget(
    experiment: Experiment,
    method: Method,
    *,
    metric: str,
    fidelity: float,
    statistic_for: Callable[[str], Statistic],
    photon_loss: float,
) -> ErrorBudget:
    """Simulate each source alone, and share 1 - fidelity in proportion to -log of the results.

    Independent errors multiply, so these logarithms add up even where the losses do not.
    `method` names the engine that gave the fidelity.
    """
    sources = (*PROCESS_SOURCES, LOADING, READOUT) if experiment.loaded else PROCESS_SOURCES
    present = {READOUT, *(step.source for step in experiment.steps)}
    if experiment.compiled.error_bound:
        present.add(APPROXIMATION)
    cheaper = Method(
        engine="estimate" if method.engine == "estimate" else "auto",
        effort=method.effort / 8,
        precision=0.03,
        seed=method.seed,
    )
    weights, engines = dict.fromkeys(sources, 0.0), []
    for source in filter(present.__contains__, sources):
        statistic = statistic_for(source)
        answer = solve(experiment.with_only([source]), cheaper, statistic)
        weights[source] = -math.log(max(answer.evaluate(statistic)[0], 1e-300))
        engines.append(answer.engine)
    # The approximation was in every one of those runs.
    for source in set(sources) - {APPROXIMATION}:
        weights[source] = max(weights[source] - weights[APPROXIMATION], 0.0)
    total = sum(weights.values()) or 1.0
    return ErrorBudget(
        metric=metric,
        total=1 - fidelity,
        losses={source: (1 - fidelity) * abs(weight) / total for source, weight in weights.items()},
        photon_loss=photon_loss,
        engine=max(engines, key=ENGINES.index, default=method.engine),
    )


def photon_loss(compiled: Compiled, *schedules: Schedule) -> float:
    """The probability that a shot loses a photon, which is seen and so costs no fidelity."""
    profile = compiled.profile
    survival = math.prod(1 - profile.qubit(qubit.x).photon_loss for qubit in compiled.qubits)
    for timing in schedules:
        for timed in timing.operations:
            qubits = cast(tuple[cirq.LineQubit, ...], timed.operation.qubits)
            if len(qubits) == 2:
                survival *= 1 - profile.pair(qubits[0].x, qubits[1].x).photon_loss
    return 1 - survival
