"""Type I, as T†·F·T = DCT-I ⊕ i·DST-I on x and a top bit b."""

from collections.abc import Sequence
from typing import Protocol

import cirq

from cirq_dct.transforms.blocks.arithmetic import turn_if_zero
from cirq_dct.transforms.blocks.extension import extend_by_increments
from cirq_dct.transforms.blocks.fourier import fourier
from cirq_dct.transforms.tape import Tape


class Extend(Protocol):
    """Applies T or its inverse, as `extend_by_folds` does."""

    def __call__(
        self, tape: Tape, register: Sequence[int], lone: str | None, *, inverse: bool = False
    ) -> list[int]: ...


def dct1(tape: Tape, register: Sequence[int], extend: Extend, *, whole: bool) -> list[int]:
    """Apply DCT-I; with `whole`, keep the block i·DST-I on the states beyond its points."""
    lone = None if whole else "dct1"
    return _retract(tape, spectrum(tape, register, extend, lone), extend, lone)


def dst1(tape: Tape, x: Sequence[int], extend: Extend, *, whole: bool) -> list[int]:
    """Apply DST-I to the states x ≠ 0, with b as an ancilla; with `whole`, leave zero alone."""
    if tape.order == 1:  # One point: the identity.
        return list(x)
    if whole:
        return _whole_dst1(tape, x)
    *x, b = _retract(tape, sine_spectrum(tape, x, extend), extend, "dst1")
    tape.add(cirq.X, b)
    tape.global_phase -= 0.5
    return x


def _whole_dst1(tape: Tape, x: Sequence[int]) -> list[int]:
    """A second ancilla keeps |0⟩ out of the Fourier transform."""
    b, nonzero = tape.clean_qubits(2, x)
    tape.add(cirq.X, nonzero)
    turn_if_zero(tape, x, nonzero, 1)
    tape.add(cirq.CNOT, nonzero, b)
    extend_by_increments(tape, x, b)
    *x, b = fourier(tape, [*x, b], +1, guard=nonzero)
    with tape.inverted():
        extend_by_increments(tape, x, b)
    tape.add(cirq.CNOT, nonzero, b)
    tape.add(cirq.S**-1, nonzero)
    turn_if_zero(tape, x, nonzero, 1)
    tape.add(cirq.X, nonzero)
    return x


def spectrum(tape: Tape, register: Sequence[int], extend: Extend, lone: str | None) -> list[int]:
    """Apply F·T, which leaves coefficient k shared between the states k and 2N − k."""
    return fourier(tape, tape.arrange(extend(tape, register, lone)), +1)


def sine_spectrum(tape: Tape, x: Sequence[int], extend: Extend) -> list[int]:
    register = tape.arrange([*x, None])
    tape.add(cirq.X, register[-1])
    return spectrum(tape, register, extend, "dst1")


def _retract(tape: Tape, register: Sequence[int], extend: Extend, lone: str | None) -> list[int]:
    # With a wrong ω the spectrum loses its symmetry, so T† must then be right on every state.
    return extend(tape, register, None if tape.symbolic else lone, inverse=True)
