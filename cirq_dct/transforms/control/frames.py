"""Transforms with only their Fourier transform and their core under the control.

The rest of a transform is a frame V†·(…)·V, which cancels by itself when the control is clear.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import attrs
import cirq

from cirq_dct.transforms.blocks import type1
from cirq_dct.transforms.blocks.arithmetic import and_into
from cirq_dct.transforms.blocks.extension import extend_by_folds
from cirq_dct.transforms.blocks.folds import fold, make_room
from cirq_dct.transforms.blocks.fourier import fourier_stage
from cirq_dct.transforms.blocks.symmetry import SYMMETRY_PHASES, phase_core, phase_core_if
from cirq_dct.transforms.blueprint import Blueprint, omega_exponent
from cirq_dct.transforms.composition.assembly import Assembly
from cirq_dct.transforms.constructions.base import Axis
from cirq_dct.transforms.constructions.lean import Lean, reorder_samples
from cirq_dct.transforms.control.fourier import Fourier, Way
from cirq_dct.transforms.control.moving import CONTROL
from cirq_dct.transforms.control.switching import switch, switched
from cirq_dct.transforms.recipe import Design, Recipe, Scope
from cirq_dct.transforms.tape import Tape

_WIDEST_WORTH_SWITCHING = 5
Controlled = Callable[[Fourier], Blueprint]


class _Frame(NamedTuple):
    """How a kind is built round its controlled Fourier transform.

    Attributes:
        extra_bits: That transform has so many bits more than n.
        held: The ancillas that the frame holds meanwhile.
        keeps_omega: Whether it is the same function of ω as the lean circuit.
    """

    write: Callable[[Assembly, Axis, Recipe, Controlled], None]
    extra_bits: int
    held: int = 0
    keeps_omega: bool = True


def framed_designs(axis: Axis, scope: Scope) -> Iterator[Design]:
    """Yield circuits on the control and then the register. Type III comes as type II."""
    frame = _FRAMES[axis.kind]
    room = scope.ancillas - frame.held
    if axis.order < 2 or room < 0 or (scope.symbolic and not frame.keeps_omega):
        return
    for name, way in _ways(axis.order + frame.extra_bits, room, scope).items():
        # Only moving every bit is laid out for a chain. The others are left to the router.
        routed = scope.wirings == ("chain",) and way is not Fourier.by_moving
        for recipe in Lean().recipes(
            [axis], attrs.evolve(scope, wirings=("any",)) if routed else scope
        ):
            if axis.kind == "dst1" and not type1.can_flag_zero(axis.tape(recipe)):
                continue
            assembly = Assembly([CONTROL, *top_first(axis.width)])
            frame.write(
                assembly, axis, recipe, _with_recipe(way, attrs.evolve(recipe, ancillas=room))
            )
            blueprint = assembly.finish(recipe.wiring, scope.ancillas, omega_exponent(axis.order))
            yield Design(f"{Lean.name}, Fourier transform {name}", Lean.name, blueprint)


def _ways(width: int, room: int, scope: Scope) -> dict[str, Way]:
    """Return the ways to control a Fourier transform that fit the room and could be the best."""
    ways: dict[str, Way] = {}
    # A moved circuit's idle state is known only at the true ω.
    if width > 1 and not scope.symbolic:
        if room >= width:
            ways["moved"] = Fourier.by_moving
        if room >= width // 2 and not (ways and scope.wirings == ("chain",)):
            ways["moved by halves"] = Fourier.by_halves
    if not ways or width <= _WIDEST_WORTH_SWITCHING:
        ways["switched"] = Fourier.by_switching
    return ways


def _with_recipe(way: Way, recipe: Recipe) -> Controlled:
    return lambda fourier: way(fourier, recipe)


def top_first(width: int) -> list[int]:
    return list(reversed(range(width)))


def _plain_fourier(axis: Axis, width: int) -> Fourier:
    return Fourier(axis, +1, [0] * width, [0] * width)


def _dct1(assembly: Assembly, axis: Axis, recipe: Recipe, controlled: Controlled) -> None:
    tape, bits = axis.tape(recipe), top_first(axis.width)
    extension = tape.finish(extend_by_folds(tape, tape.inputs, "dct1 whole"))
    assembly.add(extension, bits)
    assembly.add(controlled(_plain_fourier(axis, axis.width)), [CONTROL, *bits])
    assembly.add(extension.inverse(), bits)


def _dst1(assembly: Assembly, axis: Axis, recipe: Recipe, controlled: Controlled) -> None:
    """Zero is left alone by taking it for a clear control."""
    tape, bits = axis.tape(recipe), top_first(axis.width + 1)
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
    tape, bits = axis.tape(recipe), top_first(axis.width + 1)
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
    bits, sine = top_first(axis.width), axis.kind == "dst2"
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
    register = [CONTROL, *top_first(axis.width)]
    assembly.add(controlled(_plain_fourier(axis, axis.width)), register)
    assembly.add(_symmetry(axis, recipe, "dht"), register)


def _symmetry(axis: Axis, recipe: Recipe, kind: str) -> Blueprint:
    """Return `phase_by_symmetry` with only its core controlled, and that as small as can be."""
    tape = axis.tape(attrs.evolve(recipe, core=2, wiring="any"), axis.width + 1)
    (*bits, control), ancillas = make_room(tape, tape.inputs[:-1], tape.inputs[-1:])
    core = fold(tape, bits, ancillas)
    folded = len(tape.operations)
    if len(core) > 2:
        phase_core_if(tape, control, core, SYMMETRY_PHASES[kind])
    else:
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


_FRAMES = {
    "dct1": _Frame(_dct1, 1),
    "dst1": _Frame(_dst1, 1, held=3, keeps_omega=False),
    **dict.fromkeys(("dct2", "dst2"), _Frame(_type2, -1)),
    **dict.fromkeys(("dct4", "dst4"), _Frame(_type4, 1, held=1, keeps_omega=False)),
    "dht": _Frame(_dht, 0),
}
