"""Short derived circuits for every transform. docs/derivations.md follows them stage by stage."""

from collections.abc import Sequence

import cirq

from cirq_dct.transforms.blocks import fitted_table, signs, type1
from cirq_dct.transforms.blocks.extension import extend_by_folds
from cirq_dct.transforms.blocks.fourier import fourier
from cirq_dct.transforms.blocks.symmetry import phase_by_symmetry
from cirq_dct.transforms.constructions.base import Axis, FoldingConstruction, write_sine_as_cosine
from cirq_dct.transforms.tape import Tape


class Lean(FoldingConstruction):
    name = "lean"
    exact_phase = True

    def write(self, tape: Tape, axis: Axis) -> list[int]:
        if axis.kind in ("dst2", "dst4"):
            return write_sine_as_cosine(self, tape, axis)
        if axis.kind[-1] == "1":
            write = type1.dct1 if axis.kind == "dct1" else type1.dst1
            return write(tape, tape.inputs, extend_by_folds, whole=axis.whole)
        return {"dct2": dct2, "dct4": signs.dct4, "dht": dht}[axis.kind](tape, tape.inputs)


def dct2(tape: Tape, bits: Sequence[int]) -> list[int]:
    """Reorder the samples, take their Fourier transform and its ramp, and mix k with −k."""
    bits = reorder_samples(tape, bits)
    tail = _tail_window(tape, len(bits))
    bits = shifted_fourier(tape, bits, left=len(tail.inputs) - 1 if tail else 0)
    return phase_by_symmetry(tape, bits, "dct2", tail)


def dht(tape: Tape, bits: Sequence[int]) -> list[int]:
    """Take the factor i off the odd part of the Fourier transform."""
    return phase_by_symmetry(tape, fourier(tape, bits, +1), "dht")


def reorder_samples(tape: Tape, bits: Sequence[int]) -> list[int]:
    """Put the even samples first, and after them the odd ones in reverse order.

    Sample 2m goes to m and sample 2m + 1 to N − 1 − m: the lowest bit complements the others and
    becomes the top one.
    """
    lowest, others = tape.fan_out(bits[0], bits[1:])
    return [*others, lowest]


def shifted_fourier(tape: Tape, bits: Sequence[int], left: int = 0) -> list[int]:
    """Apply the DFT with the minus sign, then the ramp ω^−k that moves it a quarter of a sample.

    The last `left` bits are left to a tail window, but for the first H among them.
    """
    bits = fourier(tape, bits, -1, left=left)
    tape.ramp(bits[: len(bits) - left], -1)
    if left:
        tape.add(cirq.H, bits[-left])
    return bits


def _tail_window(tape: Tape, width: int) -> fitted_table.FittedCircuit | None:
    """Return the core fitted together with the end of the Fourier transform, where it may serve.

    Derived folds may come before that end, because they only put phases on its first bit. The
    window holds powers of ω as plain numbers.
    """
    if tape.recipe.wiring != "any" or tape.symbolic:
        return None
    return fitted_table.window(tape, "dct2 tail", width - tape.recipe.folds(width))
