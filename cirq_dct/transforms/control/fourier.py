"""The Fourier transform under a control, in three ways that trade ancillas for gates."""

from collections.abc import Callable, Sequence

import attrs
import cirq
import numpy as np

from cirq_dct.transforms.blocks.arithmetic import and_into
from cirq_dct.transforms.blocks.fourier import fourier, fourier_stage, twiddle
from cirq_dct.transforms.blueprint import Blueprint
from cirq_dct.transforms.composition.assembly import Assembly
from cirq_dct.transforms.constructions.base import Axis
from cirq_dct.transforms.control.moving import CONTROL, Idle, Move, moved
from cirq_dct.transforms.control.switching import switched
from cirq_dct.transforms.recipe import Recipe
from cirq_dct.transforms.tape import Tape

_HADAMARD = cirq.unitary(cirq.H)


@attrs.frozen
class Fourier:
    """The DFT between two ramps, given as a power of the axis's ω on each bit, lowest first.

    Each way returns a blueprint on the control and then the register.
    """

    axis: Axis
    sign: int
    before: Sequence[float]
    after: Sequence[float]

    @property
    def width(self) -> int:
        return len(self.before)

    def by_moving(self, recipe: Recipe) -> Blueprint:
        """Move every bit: 8 gates and one ancilla a bit. The uniform state becomes |0…0⟩."""
        idles = [Idle(self._tilted(-power), np.eye(2)) for power in reversed(self.before)]
        return moved(self._plain(recipe), idles, recipe)

    def by_switching(self, recipe: Recipe) -> Blueprint:
        """Control the gates where they stand, and the bit reversal too."""
        plain = self._plain(Recipe())
        return switched(plain, with_ancilla=recipe.ancillas > 0)

    def by_halves(self, recipe: Recipe) -> Blueprint:
        """Move half of the bits at a time: 6 gates a bit, and an ancilla for every two.

        The top half moves in and is transformed, which leaves the idle state |0…0⟩, so its phases
        on the rest are switched off. It trades places with the low half, which is where the bit
        reversal wants it. The low half is transformed in turn, and moves out to the top.
        """
        half, width = self.width // 2, self.width
        assembly = Assembly([CONTROL, *reversed(range(width))])
        live = [("live", place) for place in range(half)]
        tops = range(width - half, width)
        moves = [
            Move(bit, Idle(self._tilted(-self.before[bit]), self._tilted(self.after[bit])), recipe)
            for bit in tops
        ]
        for move, label in zip(moves, live, strict=True):
            move.park(assembly, label)
            move.wake(assembly, label)
        first = attrs.evolve(self, before=self.before[width - half :], after=self.after[:half])
        assembly.add(first._plain(recipe), live[::-1])
        tape = self.axis.tape(recipe, 0)
        for place, label in enumerate(live):
            for bit in range(width - half):
                exponent = tape.exponent(self.sign * twiddle(tape, width - 1 - place - bit))
                # The trade below leaves a CZ on each pair, which is made up for here.
                assembly.gate(cirq.CZ ** (exponent - (bit == place)), label, bit)
        if width % 2:
            assembly.add(self._middle_stage(recipe), [CONTROL, *range(half, -1, -1)])
        for bit, label in enumerate(live):
            assembly.add(_trade(), (CONTROL, bit, label))
        second = attrs.evolve(self, before=self.before[:half], after=self.after[width - half :])
        assembly.add(second._plain(recipe), live[::-1])
        for move, label in zip(moves, live, strict=True):
            move.settle(assembly, label)
            move.unpark(assembly, label)
        return assembly.finish("any")

    def _middle_stage(self, recipe: Recipe) -> Blueprint:
        """The middle bit of an odd register keeps its place, so it is switched and not moved."""
        middle = self.width // 2
        tape = self.axis.tape(recipe, middle + 1)
        tape.phase(middle, self.before[middle])
        fourier_stage(tape, tape.inputs, self.sign)
        tape.phase(middle, self.after[middle])
        return switched(tape.finish(tape.inputs), with_ancilla=recipe.ancillas > middle)

    def _plain(self, recipe: Recipe) -> Blueprint:
        tape = self.axis.tape(recipe, self.width)
        for bit, power in zip(tape.inputs, self.before, strict=True):
            tape.phase(bit, power)
        outputs = fourier(tape, tape.inputs, self.sign)
        for bit, power in zip(outputs, self.after, strict=True):
            tape.phase(bit, power)
        return tape.finish(outputs)

    def _tilted(self, power: float) -> np.ndarray:
        """Return the unitary that makes (|0⟩ + ω^power·|1⟩)/√2."""
        return np.diag([1, np.exp(1j * np.pi * power / 2 ** (self.axis.order + 1))]) @ _HADAMARD


Way = Callable[[Fourier, Recipe], Blueprint]


def _trade() -> Blueprint:
    """Swap (control, data, live) up to a CZ. Where the control is clear, the live qubit is |0⟩."""
    tape = Tape(1, 3, Recipe(), 0.0)
    live, data, control = tape.inputs
    tape.add(cirq.CNOT, live, data)
    and_into(tape, control, data, live, needs_sign=True)
    tape.add(cirq.CNOT, live, data)
    return tape.finish(tape.inputs)
