"""Type I, as T†·F·T = DCT-I ⊕ i·DST-I on x and a top bit b, with the paper's T or the lean one."""

from collections.abc import Sequence

import cirq

from cirq_dct.transforms import paper
from cirq_dct.transforms.blocks.arithmetic import turn_if_zero
from cirq_dct.transforms.blocks.fourier import fourier
from cirq_dct.transforms.blocks.negation import symmetrize
from cirq_dct.transforms.tape import Tape


def dct1(tape: Tape, register: Sequence[int], *, whole: bool) -> list[int]:
    """Apply DCT-I; with `whole`, keep the block i·DST-I on the states beyond its points."""
    lone = None if whole else "dct1"
    return _base_change(tape, spectrum(tape, register, lone), lone, inverse=True)


def dst1(tape: Tape, x: Sequence[int]) -> list[int]:
    """Apply DST-I to the states x ≠ 0, with b as an ancilla."""
    *x, b = _base_change(tape, sine_spectrum(tape, x), "dst1", inverse=True)
    tape.add(cirq.X, b)
    tape.global_phase -= 0.5
    return x


def whole_dst1(tape: Tape, x: Sequence[int]) -> list[int]:
    """Apply 1 ⊕ DST-I. A second ancilla keeps |0⟩ out of the Fourier transform."""
    b, nonzero = tape.clean_qubits(2, x)
    tape.add(cirq.X, nonzero)
    turn_if_zero(tape, x, nonzero, 1)
    tape.add(cirq.CNOT, nonzero, b)
    paper.base_change(tape, x, b)
    *x, b = fourier(tape, [*x, b], +1, guard=nonzero)
    with tape.inverted():
        paper.base_change(tape, x, b)
    tape.add(cirq.CNOT, nonzero, b)
    tape.add(cirq.S**-1, nonzero)
    turn_if_zero(tape, x, nonzero, 1)
    tape.add(cirq.X, nonzero)
    return x


def spectrum(tape: Tape, register: Sequence[int], lone: str | None) -> list[int]:
    """Apply F·T, which leaves coefficient k shared between the states k and 2N − k."""
    return fourier(tape, tape.arrange(_base_change(tape, register, lone)), +1)


def sine_spectrum(tape: Tape, x: Sequence[int]) -> list[int]:
    register = tape.arrange([*x, None])
    tape.add(cirq.X, register[-1])
    return spectrum(tape, register, "dst1")


def _base_change(
    tape: Tape, register: Sequence[int], lone: str | None, *, inverse: bool = False
) -> list[int]:
    if tape.recipe.construction != "paper":
        return symmetrize(tape, register, lone, inverse=inverse)
    with tape.inverted(inverse):
        paper.base_change(tape, register[:-1], register[-1])
    return list(register)
