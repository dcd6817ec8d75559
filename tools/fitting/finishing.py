"""From a solution to an entry of the table: fewer pulses, and angles at machine precision."""

import math

import attrs
import cirq
import numpy as np

from cirq_dct.transforms.blocks.fitted_table import FittedCircuit
from cirq_dct.transforms.decoding import IMPOSSIBLE
from tools.fitting.ansatz import FULL_ANGLE, Pin, outcomes, unitary
from tools.fitting.edits import gathered
from tools.fitting.families.base import basis_order
from tools.fitting.problems import Problem
from tools.fitting.search import Solution, fitted

POLISHED = 1e-27
_X, _Y, _Z = range(3)


def finished(problem: Problem, solution: Solution) -> FittedCircuit | None:
    """Return the entry, or None if the solution is too degenerate to polish."""
    ansatz = gathered(solution.ansatz)
    if not problem.tunable:
        ansatz = attrs.evolve(ansatz, angles=np.round(ansatz.angles / FULL_ANGLE) * FULL_ANGLE)
    solution = fitted(problem, attrs.evolve(solution, ansatz=ansatz), steps=300)
    if solution.error > POLISHED:
        return None
    solution = _with_few_pulses(problem, solution)
    ansatz = solution.ansatz
    gates: list[list[float]] = []
    for layer, qubit in _slots(solution):
        turn = cirq.PhasedXZGate.from_matrix(ansatz.layers[layer, qubit])
        angles = (turn.x_exponent, turn.z_exponent, turn.axis_phase_exponent)
        gates.append([qubit, *map(_rounded, angles)])
        if layer < solution.length and qubit == ansatz.pairs[layer][1]:
            gates.append([*ansatz.pairs[layer], _rounded(-2 * ansatz.angles[layer] / math.pi)])
    places = list(solution.inputs), list(solution.outputs)
    indices = _indices(problem, solution) if problem.family.measured else []
    return FittedCircuit(problem.name, problem.wiring, problem.tunable, *places, gates, indices)


def _indices(problem: Problem, solution: Solution) -> list[int]:
    """Return the coefficient behind each outcome, whose lowest bit is on qubit 0."""
    reached = unitary(solution.ansatz) @ problem.goal(solution.inputs, solution.outputs).inputs
    indices = np.full(len(reached), IMPOSSIBLE)
    states, coefficients = outcomes(reached)
    indices[basis_order(solution.outputs)[states]] = coefficients
    return indices.tolist()


def _slots(solution: Solution) -> list[tuple[int, int]]:
    """Return the layer and qubit of every one-qubit gate, in order."""
    layers = [*solution.ansatz.pairs, range(solution.ansatz.num_qubits)]
    return [(layer, qubit) for layer, qubits in enumerate(layers) for qubit in qubits]


def _with_few_pulses(problem: Problem, solution: Solution) -> Solution:
    """Spend what freedom is left on one-qubit gates that take no pulse, or one quarter turn."""
    pins: list[Pin] = []
    for axes in ((_X, _Y), (_Z,)):
        free = [slot for slot in _slots(solution) if not any(pin[:2] == slot for pin in pins)]
        tilt = {slot: np.abs(solution.ansatz.layers[slot][:, 0]).min() for slot in free}
        for slot in sorted(free, key=tilt.__getitem__, reverse=axes == (_Z,)):
            more = [*pins, *((*slot, axis) for axis in axes)]
            trial = fitted(problem, solution, pins=more)
            if trial.error < POLISHED:
                solution, pins = trial, more
    return solution


def _rounded(half_turns: float) -> float:
    return round(float(half_turns), 15) + 0.0
