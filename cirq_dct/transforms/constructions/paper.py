"""The circuits of Klappenecker and Rötteler (2001), on n + 1 qubits |b, x⟩.

Each is a block unitary: the cosine transform where b = 0, the sine transform where b = 1. The
names D, R, T, U and V are the paper's; docs/transforms.md lists its misprints.
"""

from collections.abc import Sequence

import cirq

from cirq_dct.transforms.blocks import type1
from cirq_dct.transforms.blocks.arithmetic import (
    complement_if,
    increment_if,
    negate_if,
    turn_if_zero,
)
from cirq_dct.transforms.blocks.extension import Domain, extend_by_increments
from cirq_dct.transforms.blocks.fourier import fourier
from cirq_dct.transforms.constructions import lean
from cirq_dct.transforms.constructions.base import CORE_SIZES, Axis, Construction
from cirq_dct.transforms.recipe import Scope
from cirq_dct.transforms.tape import Tape


class Paper(Construction):
    name = "paper"
    exact_phase = True

    def write(self, tape: Tape, axis: Axis) -> list[int]:
        if axis.kind == "dht":  # The paper has none. With no flags, the lean one is F and π.
            return lean.dht(tape, tape.inputs)
        if axis.kind[-1] == "1":
            write = type1.dct1 if axis.kind == "dct1" else type1.dst1
            return write(tape, tape.inputs, _extend, whole=axis.whole)
        *x, b = tape.arrange([*tape.inputs, None])
        sine = axis.kind.startswith("dst")
        tape.add_each(cirq.X, [b] * sine)
        x, b = (type2 if axis.kind[-1] == "2" else type4)(tape, x, b)
        tape.add_each(cirq.X, [b] * sine)
        tape.global_phase += {"dst2": 1.0, "dst4": 0.5}.get(axis.kind, 0.0)
        return x

    def is_promising(self, axes: Sequence[Axis], scope: Scope) -> bool:
        """These circuits can win only where there is no room for flags."""
        return any(scope.ancillas < axis.width - max(CORE_SIZES) for axis in axes)

    def ancillas(self, axes: Sequence[Axis]) -> int:
        return int(any(axis.kind not in ("dct1", "dht") for axis in axes))


def _extend(
    tape: Tape, register: Sequence[int], domain: Domain, *, inverse: bool = False
) -> list[int]:
    with tape.inverted(inverse):
        extend_by_increments(tape, register[:-1], register[-1])
    return list(register)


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
