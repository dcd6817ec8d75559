"""Circuits after which a function of k is diagonal.

U†·D·U does not need U itself. Any circuit V will do after which each basis state belongs to one
coefficient, because V's own phases and order cancel against V†. Those are the measured-only
circuits. The shortest is often the mirrored one: the Fourier transform of the signal beside its
mirror image, where K and −K both stand for k, and nothing is ever negated.
"""

from collections.abc import Iterator
from fractions import Fraction

import attrs
import numpy as np

from cirq_dct.operators.wavenumbers import first_wavenumber
from cirq_dct.transforms import constructions
from cirq_dct.transforms.blocks.classical_tail import without_classical_tail
from cirq_dct.transforms.blocks.fourier import fourier
from cirq_dct.transforms.blocks.phase_terms import Terms, square_of
from cirq_dct.transforms.constructions.base import Axis
from cirq_dct.transforms.constructions.lean import Lean
from cirq_dct.transforms.constructions.mirrored import MirroredFromTheTop
from cirq_dct.transforms.decoding import Decoder
from cirq_dct.transforms.recipe import Design, Recipe, Scope

# A cubic through the last four values gives the next.
_EXTRAPOLATION = np.array([4, -6, 4, -1])


@attrs.frozen
class Basis:
    """One axis's circuit V. Its *wires* are V's output qubits, lowest bit first."""

    axis: Axis
    design: Design

    @property
    def width(self) -> int:
        return len(self.design.blueprint.output_qubits)

    @property
    def decoder(self) -> Decoder:
        return (*self.design.blueprint.decoders, self.axis.decoder(self.axis.width))[0]

    def squares(self) -> Terms | None:
        """Return k² on the wires, if k is linear in their parities up to its sign."""
        decoder, kind = self.decoder, self.axis.kind
        if decoder.table or (kind == "dct1" and not decoder.mirrored):
            return None
        weights = [2**bit for bit in range(len(self._value_masks()))]
        offset = first_wavenumber(kind) - decoder.first
        if decoder.backwards:
            offset = -Fraction(decoder.size)
        elif decoder.mirrored or kind == "dht":
            weights[-1] *= -1  # Read as a signed number, K is ±k.
        terms = []
        for bit, (mask, weight) in enumerate(zip(self._value_masks(), weights, strict=True)):
            flipped = decoder.flips >> bit & 1
            offset += weight * flipped
            terms.append((mask, -weight if flipped else weight))
        return square_of(offset, terms)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Turn the first axis of a table from the coefficients into the states of the wires.

        A state that is never reached continues the table smoothly, since a jump would cost every
        term of the Walsh series. DST-I's spare state gets zero.
        """
        decoder, size = self.decoder, len(values)
        padded = np.concatenate([[_continued(values)], values, [_continued(values[::-1])]])
        width = len(self._value_masks())
        states = np.arange(2**width)
        wide = attrs.evolve(decoder, parities=self._value_masks(), first=decoder.first - 1)
        if self.axis.kind == "dct1" and not decoder.mirrored:
            # The states beyond the points hold DST-I's coefficients, whose k starts from 1.
            index = attrs.evolve(wide, size=2**width + 1)(states)
            return padded[np.where(index > size, index - size + 1, index)]
        spread = padded[attrs.evolve(wide, size=size + 2)(states)]
        if self.width > width:
            # Under the flag for zero the register is zero, so the flag alone can mend that state.
            return np.concatenate([spread, spread - padded[0]])
        if self.axis.kind == "dst1":
            spread[attrs.evolve(wide, size=1)(states) == 0] = 0
        return spread

    def _value_masks(self) -> tuple[int, ...]:
        return self.decoder.parities[: self.axis.order + 1]


def bases_for(axis: Axis, scope: Scope, *, symmetric: bool) -> Iterator[Basis]:
    """Yield the bases worth trying. `symmetric` says that the diagonal is even in Hartley's k."""
    for measured_only in (False, True):
        narrowed = attrs.evolve(scope, measured_only=measured_only)
        for design in constructions.designs(
            attrs.evolve(axis, measured_only=measured_only), narrowed
        ):
            yield Basis(axis, design)
    if scope.construction or scope.symbolic:
        return
    if axis.kind[-1] == "2" and scope.wirings == ("chain",):
        recipe = Recipe(MirroredFromTheTop.name, wiring="chain", parities=True)
        yield Basis(axis, constructions.design(recipe, MirroredFromTheTop().build(axis, recipe)))
    if axis.kind == "dht" and symmetric:
        # Hartley differs from Fourier only by mixing k with −k, which such a diagonal allows.
        for recipe in Lean().recipes([axis], attrs.evolve(scope, ancillas=0)):
            tape = axis.tape(recipe)
            blueprint = tape.finish(fourier(tape, tape.inputs, +1))
            blueprint = without_classical_tail(blueprint, axis.decoder(axis.width))
            yield Basis(axis, Design("Fourier transform", Lean.name, blueprint))


def _continued(values: np.ndarray) -> np.ndarray:
    """Return the value before the first."""
    if len(values) < len(_EXTRAPOLATION):
        return values[0]
    return np.tensordot(_EXTRAPOLATION, values[: len(_EXTRAPOLATION)], 1)
