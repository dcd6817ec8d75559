"""Exact circuits to start a search from: derived ones, and the table's, routed to fit."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence

import networkx as nx
import numpy as np

from cirq_dct.compiler import steps as ir
from cirq_dct.compiler.passes import routing
from cirq_dct.compiler.passes.merging import merge, without_swaps
from cirq_dct.transforms import Blueprint
from cirq_dct.transforms.blocks import fitted_table
from cirq_dct.transforms.recipe import Recipe
from cirq_dct.transforms.tape import Tape
from tools.fitting.ansatz import Ansatz
from tools.fitting.edits import exchanged_places
from tools.fitting.families.base import Places
from tools.fitting.problems import Problem
from tools.fitting.search import Solution


def seeds_for(problem: Problem, fresh: bool) -> Iterator[Solution]:
    """Yield seeds; if `fresh`, none from the table's entries for the same circuit."""
    size = problem.num_qubits
    router = routing.Router(nx.Graph(problem.pairs), tunable=problem.tunable)
    for blueprint in _blueprints(problem, fresh):
        if len(blueprint.qubits) != size:
            continue
        index_of = {qubit: bit for bit, qubit in enumerate(reversed(blueprint.input_qubits))}
        steps = ir.from_operations(blueprint.operations, index_of)
        steps, outputs = without_swaps(steps, [index_of[q] for q in blueprint.output_qubits[::-1]])
        task = routing.Problem(steps, size, (), ())
        starts = sorted({inputs for inputs, _ in problem.layouts})
        for route in sorted(router.search(task, [start], 24) for start in starts)[:2]:
            start = route.start
            measured = problem.family.measured
            end = tuple(range(size) if measured else (route.end[bit] for bit in outputs))
            swaps, end = _swaps_home(problem, start, end)
            routed = merge([*routing.follow(task, route), *swaps], tunable=problem.tunable)
            yield Solution(as_ansatz(routed, size), start, end)


def as_ansatz(steps: Sequence[ir.Step], num_qubits: int) -> Ansatz:
    couplings = [step for step in steps if len(step.qubits) == 2]
    layers = np.tile(ir.IDENTITY, (len(couplings) + 1, num_qubits, 1, 1))
    layer = 0
    for step in steps:
        if len(step.qubits) == 2:
            layer += 1
        else:
            layers[layer, step.qubits[0]] = step.value @ layers[layer, step.qubits[0]]
    pairs = tuple((min(step.qubits), max(step.qubits)) for step in couplings)
    return Ansatz(pairs, np.array([-math.pi / 2 * step.value for step in couplings]), layers)


def _blueprints(problem: Problem, fresh: bool) -> Iterator[Blueprint]:
    size = problem.num_qubits
    for entry in fitted_table.table():
        if (entry.name, len(entry.inputs)) == (problem.name, size) and not fresh:
            tape = Tape(size, size, Recipe(), 0.0)
            yield tape.finish(entry.write(tape, tape.inputs))
    yield from problem.family.derived(size, problem.wiring, problem.tunable)


def _swaps_home(problem: Problem, inputs: Places, outputs: Places) -> tuple[list[ir.Step], Places]:
    """Return the fewest swaps that bring the outputs to allowed places, and those places."""
    for count in itertools.count():
        for swaps in itertools.product(problem.pairs, repeat=count):
            places = functools.reduce(exchanged_places, swaps, outputs)
            if (inputs, places) in problem.layouts:
                return [ir.Step(ir.Kind.SWAP, pair) for pair in swaps], places
    raise AssertionError
