"""A transform gate under one control.

Most of a transform is a frame V†·(…)·V, which cancels by itself when the control is clear. What is
left to control is the Fourier transform and a small core.
"""

import operator
from collections.abc import Callable, Iterator

import attrs
import cirq
import numpy as np

from cirq_dct.transforms import constructions
from cirq_dct.transforms.blocks import fitted_table, signs, type1
from cirq_dct.transforms.blocks.arithmetic import and_into
from cirq_dct.transforms.blocks.extension import extend_by_folds
from cirq_dct.transforms.blocks.folds import fold, make_room
from cirq_dct.transforms.blocks.fourier import fourier_stage
from cirq_dct.transforms.blocks.symmetry import SYMMETRY_PHASES, phase_core
from cirq_dct.transforms.blueprint import Blueprint, omega_exponent
from cirq_dct.transforms.composition.assembly import Assembly
from cirq_dct.transforms.composition.series import shortlist
from cirq_dct.transforms.constructions.base import Axis
from cirq_dct.transforms.constructions.fitted import Fitted
from cirq_dct.transforms.constructions.lean import Lean, reorder_samples
from cirq_dct.transforms.control.fourier import Fourier, Way
from cirq_dct.transforms.control.moving import CONTROL, Idle, idles_of, moved
from cirq_dct.transforms.control.switching import switch, switched
from cirq_dct.transforms.kinds import INVERSE_KINDS
from cirq_dct.transforms.recipe import Design, Recipe, Scope
from cirq_dct.transforms.tape import Tape

_H, _X, _ONE = cirq.unitary(cirq.H), cirq.unitary(cirq.X), np.eye(2)
# For each kind that takes a product state to another: the lowest bit's states, and the others'.
_IDLES = {
    "dct2": (Idle(_H, _ONE), Idle(_H, _ONE)),
    "dst2": (Idle(_H @ _X, _X), Idle(_H, _X)),
    "dht": (Idle(_ONE, _H), Idle(_ONE, _H)),
}
_WAYS: dict[str, Way] = {
    "Fourier transform moved": Fourier.by_moving,
    "Fourier transform moved by halves": Fourier.by_halves,
    "Fourier transform switched": Fourier.by_switching,
}
Controlled = Callable[[Fourier], Blueprint]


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
        found += _framed(axis, scope)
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

    register = [CONTROL, *_register(axis.width)]
    assembly = Assembly(register)
    assembly.add(rotation, register)
    assembly.add(moved(sweep, idles_of(sweep), recipe), register)
    return assembly.finish(recipe.wiring, omega=sweep.omega)


def _framed(axis: Axis, scope: Scope) -> Iterator[Design]:
    family = axis.kind if axis.kind[-1] in "1t" else axis.kind[-1]
    # The frames of these two are another function of ω than the lean circuit is.
    if axis.order < 2 or (scope.symbolic and family in ("4", "dst1")):
        return
    frame = {"dct1": _dct1, "dst1": _dst1, "2": _type2, "4": _type4, "dht": _dht}[family]
    held = {"dst1": 3, "4": 1}.get(family, 0)
    room = scope.ancillas - held
    width = axis.order + {"2": -1, "dht": 0}.get(family, 1)
    needs = dict(zip(_WAYS, (width, width // 2, 0), strict=True))
    ways = [name for name in _WAYS if needs[name] <= room and width > 1]
    if scope.symbolic or width <= 1:
        ways = list(_WAYS)[-1:] * (room >= 0)
    elif scope.wirings[0] == "chain" and room >= width:
        ways = ways[:1] * (axis.kind[-1] == "1" or scope.ancillas < 2 * width)
    elif len(ways) > 1 and width > 5:
        ways = ways[:-1]
    for recipe in Lean().recipes([axis], scope):
        for name in ways if recipe.windows == scope.fitted else ():
            on_chain = recipe.wiring == "chain" and _WAYS[name] is not Fourier.by_moving
            chosen = attrs.evolve(recipe, wiring="any") if on_chain else recipe
            way = operator.methodcaller(_WAYS[name].__name__, attrs.evolve(chosen, ancillas=room))
            assembly = Assembly([CONTROL, *reversed(range(axis.width))])
            frame(assembly, axis, chosen, way)
            blueprint = assembly.finish(chosen.wiring, scope.ancillas, omega_exponent(axis.order))
            yield Design(f"{Lean.name}, {name}", Lean.name, blueprint)


def _register(width: int) -> list[int]:
    return list(reversed(range(width)))


def _plain_fourier(axis: Axis, width: int) -> Fourier:
    return Fourier(axis, +1, [0] * width, [0] * width)


def _dct1(assembly: Assembly, axis: Axis, recipe: Recipe, controlled: Controlled) -> None:
    tape, bits = axis.tape(recipe), _register(axis.width)
    extension = tape.finish(extend_by_folds(tape, tape.inputs, "dct1 whole"))
    assembly.add(extension, bits)
    assembly.add(controlled(_plain_fourier(axis, axis.width)), [CONTROL, *bits])
    assembly.add(extension.inverse(), bits)


def _dst1(assembly: Assembly, axis: Axis, recipe: Recipe, controlled: Controlled) -> None:
    """Zero is left alone by taking it for a clear control."""
    tape, bits = axis.tape(recipe), _register(axis.width + 1)
    extended, zero = type1.flagged_extension(tape, tape.inputs)
    assembly.add(tape.finish([*extended, zero]), bits[1:], ["zero", *bits])
    assembly.gate(cirq.X, "zero")
    assembly.add(conjunction(), (CONTROL, "zero"), (CONTROL, "active", "zero"))
    frame = list(assembly.pieces)
    assembly.gate(cirq.S**-1, "active")
    assembly.add(controlled(_plain_fourier(axis, len(bits))), ["active", *bits])
    assembly.undo(frame)


def _type4(assembly: Assembly, axis: Axis, recipe: Recipe, controlled: Controlled) -> None:
    """The paper's R is the even or odd extension, and then a ramp that joins the DFT."""
    tape, bits = axis.tape(recipe), _register(axis.width + 1)
    b, *x = tape.arrange([None, *tape.inputs[::-1]])
    sine = axis.kind == "dst4"
    tape.add_each(cirq.X, [b] * sine)
    tape.add(cirq.H, b)
    b, x = tape.fan_out(b, x)
    extension = tape.finish([*x[::-1], b])
    ramp = [*(2**bit for bit in range(axis.order)), -(2**axis.order)]
    assembly.add(extension, bits[1:], bits)
    assembly.gate(cirq.Z ** (omega_exponent(axis.order) / 2 - sine / 2), CONTROL)
    assembly.add(controlled(Fourier(axis, +1, ramp, ramp)), [CONTROL, *bits])
    assembly.add(extension.inverse(), bits, bits[1:])


def _type2(assembly: Assembly, axis: Axis, recipe: Recipe, controlled: Controlled) -> None:
    """The lowest bit is turned first and keeps its place, so only the others are reversed."""
    bits, sine = _register(axis.width), axis.kind == "dst2"
    tape = axis.tape(Recipe())
    tape.add_each(cirq.Z, [0] * sine)
    fourier_stage(tape, reorder_samples(tape, tape.inputs), -1)
    tape.phase(0, -1)
    opening = switched(tape.finish(tape.inputs), with_ancilla=recipe.ancillas > 0)
    assembly.add(opening, [CONTROL, *bits])
    ramp = [-(2**bit) for bit in range(1, axis.width)]
    assembly.add(controlled(Fourier(axis, -1, [0] * len(ramp), ramp)), [CONTROL, *bits[:-1]])
    assembly.add(_symmetry(axis, recipe, "dct2"), [CONTROL, *bits])
    for bit in bits if sine else ():
        assembly.gate(cirq.CNOT, CONTROL, bit)


def _dht(assembly: Assembly, axis: Axis, recipe: Recipe, controlled: Controlled) -> None:
    register = [CONTROL, *_register(axis.width)]
    assembly.add(controlled(_plain_fourier(axis, axis.width)), register)
    assembly.add(_symmetry(axis, recipe, "dht"), register)


def _symmetry(axis: Axis, recipe: Recipe, kind: str) -> Blueprint:
    """Return `phase_by_symmetry` with only its core controlled, and that as small as can be."""
    tape = axis.tape(attrs.evolve(recipe, core=2, wiring="any"), axis.width + 1)
    (*bits, control), ancillas = make_room(tape, tape.inputs[:-1], tape.inputs[-1:])
    core = fold(tape, bits, ancillas)
    folded = len(tape.operations)
    plain = axis.tape(recipe)
    phase_core(plain, core, *SYMMETRY_PHASES[kind])
    switch(tape, control, plain.operations)
    tape.add(cirq.Z**plain.global_phase, control)
    tape.undo(0, folded)
    return tape.finish([*bits, control])


def conjunction() -> Blueprint:
    """Return the circuit from (a, b) to (a, a ∧ b, b), which suits a chain."""
    tape = Tape(1, 3, Recipe(), 0.0)
    and_into(tape, 2, 0, 1)
    tape.inputs = [0, 2]
    return tape.finish([0, 1, 2])
