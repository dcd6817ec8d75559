"""Increment, negation and the test for zero, in O(n²) gates and with no ancilla.

All rest on one fact. Adding one to a register of j bits carries out of it exactly when
(old + 1 − new)/2**j is 1, and otherwise that is 0. So a gate that should act on the carry
can be applied in fractions, controlled by single bits before and after the increment.
"""

from collections.abc import Sequence

import cirq

from cirq_dct.transforms.tape import Tape


def _old_weights(bits: Sequence[int]) -> list[tuple[int, float]]:
    # The lowest bit counts twice: old + 1 − new is 2·old there.
    return [(bit, 2.0 ** (max(place, 1) - len(bits))) for place, bit in enumerate(bits)]


def _new_weights(bits: Sequence[int]) -> list[tuple[int, float]]:
    return [(bit, -weight) for bit, weight in _old_weights(bits)[1:]]


def _turn(tape: Tape, weights: list[tuple[int, float]], target: int, exponent: float) -> None:
    for bit, weight in weights if exponent else []:
        tape.add(cirq.CXPowGate(exponent=exponent * weight), bit, target)


def _phase(
    tape: Tape, weights: list[tuple[int, float]], exponent: float, control: int | None = None
) -> None:
    for bit, weight in weights if exponent else []:
        if control is None:
            tape.add(cirq.ZPowGate(exponent=exponent * weight), bit)
        else:
            tape.add(cirq.CZPowGate(exponent=exponent * weight), control, bit)


def and_into(tape: Tape, a: int, b: int, target: int, *, needs_sign: bool = False) -> None:
    """Flip `target` where a and b are set: a Toffoli in three CNOTs.

    It is exact on a clean target. It puts a minus on the one state a = 1, b = 0, target = 1.
    A caller that meets that state must say `needs_sign`, or an export puts a true Toffoli here.
    """
    for turn, control in ((0.25, b), (0.25, a), (-0.25, b)):
        tape.add(cirq.Y**turn, target)
        tape.add(cirq.CNOT, control, target)
    tape.add(cirq.Y**-0.25, target)
    if needs_sign:
        # On a CNOT, because inverting a rotation would drop the tag.
        tape.operations[-2] = tape.operations[-2].with_tags("no Toffoli")


def increment_if(
    tape: Tape,
    control: int,
    bits: Sequence[int],
    overflow: float = 0.0,
    phase_control: int | None = None,
) -> None:
    """Add `control` to the register, with the phase `overflow` (half turns) if it wraps round.

    A `phase_control` switches that phase alone.
    """
    register = [control, *bits]
    _phase(tape, _old_weights(register), overflow, phase_control)
    for place in reversed(range(1, len(register))):
        _turn(tape, _old_weights(register[:place]), register[place], 1)
    for place in range(2, len(register)):
        _turn(tape, _new_weights(register[:place]), register[place], 1)
    _phase(tape, _new_weights(register), overflow, phase_control)


def complement_if(tape: Tape, control: int, bits: Sequence[int]) -> None:
    for bit in bits:
        tape.add(cirq.CNOT, control, bit)


def negate_if(
    tape: Tape,
    control: int,
    bits: Sequence[int],
    zero_phase: float = 0.0,
    phase_control: int | None = None,
) -> None:
    """Negate the register when `control` is 1, with `zero_phase` if it then holds zero."""
    complement_if(tape, control, bits)
    increment_if(tape, control, bits, zero_phase, phase_control)


def turn_if_zero(
    tape: Tape, bits: Sequence[int], target: int, exponent: float, phase: float = 0.0
) -> None:
    """Apply exp(iπ·phase)·X**exponent to `target` when the register holds zero."""
    tape.add_each(cirq.X, bits)
    turn_if_ones(tape, bits, target, exponent, phase)
    tape.add_each(cirq.X, bits)


def turn_if_ones(
    tape: Tape, bits: Sequence[int], target: int, exponent: float, phase: float = 0.0
) -> None:
    """The same when every bit is set, which is when an increment carries out."""
    _turn(tape, _old_weights(bits), target, exponent)
    _phase(tape, _old_weights(bits), phase)
    start = len(tape.operations)
    increment_if(tape, bits[0], bits[1:])
    stop = len(tape.operations)
    _turn(tape, _new_weights(bits), target, exponent)
    _phase(tape, _new_weights(bits), phase)
    tape.undo(start, stop)
