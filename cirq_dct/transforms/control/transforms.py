"""A transform gate under one control: every way to build it that the scope allows."""

from collections.abc import Iterator

import attrs
import cirq
import numpy as np

from cirq_dct.transforms import constructions
from cirq_dct.transforms.blocks import fitted_table, signs
from cirq_dct.transforms.blueprint import Blueprint
from cirq_dct.transforms.composition.assembly import Assembly
from cirq_dct.transforms.composition.series import shortlist
from cirq_dct.transforms.constructions.base import Axis
from cirq_dct.transforms.constructions.fitted import Fitted
from cirq_dct.transforms.constructions.lean import Lean
from cirq_dct.transforms.control.frames import framed_designs, top_first
from cirq_dct.transforms.control.moving import CONTROL, Idle, idles_of, moved
from cirq_dct.transforms.control.switching import switched
from cirq_dct.transforms.kinds import INVERSE_KINDS
from cirq_dct.transforms.recipe import Design, Recipe, Scope

_H, _X, _ONE = cirq.unitary(cirq.H), cirq.unitary(cirq.X), np.eye(2)
# For each kind that takes a product state to another: the lowest bit's states, and the others'.
_IDLES = {
    "dct2": (Idle(_H, _ONE), Idle(_H, _ONE)),
    "dst2": (Idle(_H @ _X, _X), Idle(_H, _X)),
    "dst1": (Idle(_ONE, _ONE), Idle(_ONE, _ONE)),
    "dht": (Idle(_ONE, _H), Idle(_ONE, _H)),
}


def controlled_designs(axis: Axis, scope: Scope) -> Iterator[Design]:
    """Yield circuits on the control and then the register, for the scope's first wiring."""
    if axis.kind[-1] == "3":
        for design in controlled_designs(attrs.evolve(axis, kind=INVERSE_KINDS[axis.kind]), scope):
            yield design._replace(blueprint=design.blueprint.inverse())
        return
    recipe = Recipe(wiring=scope.wirings[0], windows=scope.fitted, tunable=scope.tunable)
    found: list[Design] = []
    # The idle state is known only at the true ω.
    if not scope.symbolic:
        found += _from_table(axis, scope, recipe)
        found += _moved(axis, scope, recipe)
    if scope.construction in (None, Lean.name):
        found += framed_designs(axis, scope)
    yield from found
    construction = constructions.named(scope.construction or Lean.name)
    fits = any(design.ancillas <= scope.ancillas for design in found)
    if construction.exact_phase and (not fits or (axis.width <= 3 and not scope.symbolic)):
        plain = construction.build(axis, Recipe(construction.name))
        spare = scope.ancillas > len(plain.qubits) - axis.width
        blueprint = switched(plain, with_ancilla=spare)
        yield Design(f"{construction.name}, switched", construction.name, blueprint)
    if axis.kind == "dst1" and not (scope.ancillas or scope.symbolic or scope.construction):
        yield from _switched_from_table(axis, scope)


def _switched_from_table(axis: Axis, scope: Scope) -> Iterator[Design]:
    """Only a fitted DST-I needs no ancilla. Its global phase shows on the state zero."""
    recipe = Recipe(Fitted.name)
    if scope.fitted and Fitted().applies(axis, recipe):
        plain = Fitted().build(axis, recipe)
        phase = np.angle(plain.circuit.unitary()[0, 0]) / np.pi
        blueprint = switched(attrs.evolve(plain, global_phase=-phase), with_ancilla=False)
        yield Design(f"{Fitted.name}, switched", Fitted.name, blueprint)


def _from_table(axis: Axis, scope: Scope, recipe: Recipe) -> Iterator[Design]:
    entry = fitted_table.lookup(f"{axis.kind} controlled", axis.width + 1, recipe)
    if entry and scope.fitted and scope.construction in (None, Fitted.name):
        tape = axis.tape(recipe, axis.width + 1)
        tape.inputs = list(entry.inputs)
        blueprint = tape.finish(entry.write(tape, entry.inputs))
        yield Design("fitted with its control", Fitted.name, blueprint)


def _moved(axis: Axis, scope: Scope, recipe: Recipe) -> Iterator[Design]:
    if scope.ancillas < axis.width:
        return
    if axis.kind[-1] == "4" and scope.construction in (None, Lean.name):
        yield Design(f"{Lean.name}, data moved", Lean.name, _moved_type4(axis, recipe))
    if axis.kind not in _IDLES:
        return
    lowest, other = _IDLES[axis.kind]
    inner = attrs.evolve(scope, ancillas=scope.ancillas - axis.width)
    for design in shortlist(constructions.designs(axis, inner), inner, 3):
        blueprint = moved(design.blueprint, [*[other] * (axis.width - 1), lowest], recipe)
        yield Design(f"{design.name}, data moved", design.construction, blueprint)


def _moved_type4(axis: Axis, recipe: Recipe) -> Blueprint:
    """Type IV is a rotation about X⊗…⊗X, controlled in one gate, and then a Fourier sweep."""
    recipe, sine = attrs.evolve(recipe, parities=True), axis.kind == "dst4"
    tape = axis.tape(recipe, axis.width + 1)
    *bits, control = tape.inputs
    signs.gather_flips(tape, bits[::-1])
    gathered = len(tape.operations)
    # The sine transform starts with a Z, which changes the sign of X⊗…⊗X as it passes.
    tape.add(cirq.CNOT ** (0.5 if sine else -0.5), control, bits[-1])
    tape.add_each(cirq.S, [control] * (not sine))
    tape.undo(0, gathered)
    rotation = tape.finish(tape.inputs)

    tape = axis.tape(recipe)
    tape.add_each(cirq.Z, [0] * sine)
    outputs = signs.dct4(tape, tape.inputs, reference_turned=True)
    tape.add_each(cirq.X, outputs * sine)
    sweep = tape.finish(outputs)

    register = [CONTROL, *top_first(axis.width)]
    assembly = Assembly(register)
    assembly.add(rotation, register)
    assembly.add(moved(sweep, idles_of(sweep), recipe), register)
    return assembly.finish(recipe.wiring, omega=sweep.omega)
