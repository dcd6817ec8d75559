"""Exact circuits to start a search from: derived ones, and the table's, routed to fit."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence

import cirq
import networkx as nx
import numpy as np

from cirq_dct.compiler import steps as ir
from cirq_dct.compiler.passes import routing
from cirq_dct.compiler.passes.merging import merge, without_swaps
from cirq_dct.transforms import Blueprint
from cirq_dct.transforms.blocks import extension, fitted_table, folds, symmetry
from cirq_dct.transforms.blocks.fourier import fourier
from cirq_dct.transforms.blueprint import omega_exponent
from cirq_dct.transforms.constructions import build
from cirq_dct.transforms.constructions.base import Axis
from cirq_dct.transforms.kinds import KINDS
from cirq_dct.transforms.recipe import Recipe
from cirq_dct.transforms.tape import Tape
from tools.fitting.ansatz import Ansatz
from tools.fitting.edits import exchanged_places
from tools.fitting.problems import Places, Problem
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
            end = tuple(range(size) if problem.measured else (route.end[bit] for bit in outputs))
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
    name, kind, size = problem.name, problem.kind, problem.num_qubits
    order = size - (kind == "dct1")
    for entry in fitted_table.table():
        if (entry.name, len(entry.inputs)) == (name, size) and not fresh:
            tape = Tape(size, size, Recipe(), 0.0)
            yield tape.finish(entry.write(tape, tape.inputs))
    for parities, wiring in itertools.product((False, True), {"any", problem.wiring}):
        recipe = Recipe(wiring=wiring, parities=parities, windows=True, tunable=problem.tunable)
        if name in KINDS or problem.measured:
            yield build(Axis(kind, order, measured_only=problem.measured), recipe)
    if problem.measured:
        recipe = Recipe("fitted", wiring=problem.wiring, tunable=problem.tunable)
        yield build(Axis(kind, order), recipe)
    elif name not in KINDS:
        yield _derived_window(name, size, problem.tunable)


def _derived_window(name: str, size: int, tunable: bool) -> Blueprint:
    recipe = Recipe(windows=name == "dct2 tail" or "signed" in name, tunable=tunable)
    tape = Tape(size, size, recipe, omega_exponent(size))
    kind, bits = name.split()[0], tape.inputs
    if name.endswith("fold"):
        return tape.finish(folds.fold(tape, bits[:3], bits[3:]))
    if name == "dct2 tail":
        tape.add(cirq.H, bits[1])
        tape.ramp(fourier(tape, bits[:0:-1], -1), -2)
    if kind in symmetry.SYMMETRY_PHASES:
        return tape.finish(symmetry.phase_by_symmetry(tape, bits, kind))
    # A signed core starts from the plain one in the table.
    domain = name.removesuffix(" core").removesuffix(" signed")
    extension.extend_core(tape, bits, domain, signed="signed" in name)
    return tape.finish(bits)


def _swaps_home(problem: Problem, inputs: Places, outputs: Places) -> tuple[list[ir.Step], Places]:
    """Return the fewest swaps that bring the outputs to allowed places, and those places."""
    for count in itertools.count():
        for swaps in itertools.product(problem.pairs, repeat=count):
            places = functools.reduce(exchanged_places, swaps, outputs)
            if (inputs, places) in problem.layouts:
                return [ir.Step(ir.Kind.SWAP, pair) for pair in swaps], places
    raise AssertionError
