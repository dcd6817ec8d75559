"""Measured only: the Fourier transform of the signal beside its mirror image.

The outcomes K and 2N − K both count as K.
"""

from collections.abc import Sequence

import attrs
import cirq

from cirq_dct.transforms.blocks import type1
from cirq_dct.transforms.blocks.classical_tail import without_classical_tail
from cirq_dct.transforms.blocks.extension import extend_by_folds
from cirq_dct.transforms.blocks.fourier import flip_along, fourier
from cirq_dct.transforms.blueprint import Blueprint
from cirq_dct.transforms.constructions.base import Axis, FoldingConstruction
from cirq_dct.transforms.constructions.lean import Lean
from cirq_dct.transforms.recipe import Recipe
from cirq_dct.transforms.tape import Tape


class Mirrored(FoldingConstruction):
    name = "mirrored"
    needs_measurement = True

    def applies(self, axis: Axis, recipe: Recipe) -> bool:
        if axis.whole and axis.kind == "dst1":
            return recipe.ancillas > 0
        return axis.kind[-1] in "12"

    def ancillas(self, axes: Sequence[Axis]) -> int:
        """Each axis keeps the qubit for its mirror image until it is measured."""
        return sum(axis.kind in ("dst1", "dct2", "dst2") for axis in axes)

    def build(self, axis: Axis, recipe: Recipe) -> Blueprint:
        if not self.applies(axis, recipe):
            return Lean().build(axis, recipe)
        tape = axis.tape(recipe)
        outputs = self.write(tape, axis)
        direct = axis.decoder(axis.order + 1)
        decoder = attrs.evolve(direct, mirrored=True, backwards=axis.kind == "dst2")
        return without_classical_tail(tape.finish(outputs), decoder)

    def write(self, tape: Tape, axis: Axis) -> list[int]:
        if axis.kind == "dct1":
            return type1.spectrum(
                tape, tape.inputs, extend_by_folds, "dct1 whole" if axis.whole else "dct1"
            )
        if axis.kind == "dst1" and axis.whole:
            return type1.flagged_spectrum(tape, tape.inputs)
        if axis.kind == "dst1":
            return type1.sine_spectrum(tape, tape.inputs, extend_by_folds)
        if axis.kind == "dst2":
            tape.add(cirq.Z, tape.inputs[0])
        return fourier(tape, self._extend_evenly(tape), +1)

    def _extend_evenly(self, tape: Tape) -> list[int]:
        b, *x = tape.arrange([None, *tape.inputs])
        tape.add(cirq.H, b)
        b, x = tape.fan_out(b, x)
        return [*x, b]


class MirroredFromTheTop(Mirrored):
    """Type II on a chain, with the mirror's qubit beside the top bit and not the lowest.

    In a loop, that qubit is free at one end of the data or the other in turn.
    """

    def _extend_evenly(self, tape: Tape) -> list[int]:
        *x, b = tape.arrange([*tape.inputs, None])
        tape.add(cirq.H, b)
        flip_along(tape, b, x[::-1])
        return [*x, b]
