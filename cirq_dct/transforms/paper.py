"""The circuits of Klappenecker and Rötteler (2001), on n + 1 qubits |b, x⟩.

Each is a block unitary: the cosine transform where b = 0, the sine transform where b = 1. The
names D, R, T, U and V are the paper's; docs/transforms.md lists its misprints.
"""

from collections.abc import Sequence

import cirq

from cirq_dct.transforms.blocks.arithmetic import (
    complement_if,
    increment_if,
    negate_if,
    turn_if_zero,
)
from cirq_dct.transforms.blocks.fourier import fourier
from cirq_dct.transforms.tape import Tape


def base_change(tape: Tape, x: Sequence[int], b: int) -> None:
    """Apply T = π·D: B on b unless x = 0, then negate x when b = 1."""
    tape.add(cirq.S, b)
    tape.add(cirq.H, b)
    # H is X about a tilted axis. The S is taken back from |1, 0⟩ in the negation.
    tape.add(cirq.Y**0.25, b)
    turn_if_zero(tape, x, b, 1)
    tape.add(cirq.Y**-0.25, b)
    negate_if(tape, b, x, zero_phase=-0.5)


def type2(tape: Tape, x: Sequence[int], b: int) -> tuple[list[int], int]:
    """Apply U†·F·V = DCT-II ⊕ (−DST-II)."""
    tape.add(cirq.H, b)
    complement_if(tape, b, x)
    *x, b = fourier(tape, [*x, b], +1)
    _diagonal(tape, x, b)
    negate_if(tape, b, x)
    tape.add(cirq.H, b)
    tape.add(cirq.S, b)
    turn_if_zero(tape, x, b, 0.5, phase=-0.25)
    with tape.inverted():
        increment_if(tape, b, x)
    return x, b


def type4(tape: Tape, x: Sequence[int], b: int) -> tuple[list[int], int]:
    """Apply exp(iπ/4N)·Rᵗ·F·R = DCT-IV ⊕ (−i)·DST-IV."""
    tape.add(cirq.S**-1, b)
    tape.add(cirq.H, b)
    complement_if(tape, b, x)
    _diagonal(tape, x, b)
    *x, b = fourier(tape, [*x, b], +1)
    _diagonal(tape, x, b)
    complement_if(tape, b, x)
    tape.add(cirq.H, b)
    tape.add(cirq.S**-1, b)
    tape.rotate_globally(0.5)
    return x, b


def _diagonal(tape: Tape, x: Sequence[int], b: int) -> None:
    """Apply D₁ = diag(1, −i) ⊗ diag(ω^x)."""
    tape.add(cirq.S**-1, b)
    tape.ramp(x, 1)
