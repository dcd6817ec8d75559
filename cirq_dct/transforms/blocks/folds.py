"""Folds, which make functions of the negation Neg: k → −k cost gates linear in the register.

Neg flips every bit above the lowest 1. Take the two lowest bits, f and k, and the rest:

    f = 1          Neg flips k and the rest    so k's X eigenvalue is a sign in front of Neg
    f = 0, k = 1   Neg flips the rest
    f = 0, k = 0   Neg negates the rest

That is Neg on the shorter register (f ∨ k, rest), but for the sign. A *fold* reads the sign into k,
raises the flag f ∨ k on an ancilla, and passes the sign on to the next bit. Zero stays zero. So
anything that depends only on Neg and on the test for zero is: folds, the same thing on a small
*core*, and the folds undone. docs/derivations.md follows a state through each stage.
"""

from collections.abc import Sequence

import cirq

from cirq_dct.transforms.blocks import fitted_table
from cirq_dct.transforms.blocks.arithmetic import and_into
from cirq_dct.transforms.blocks.fourier import controlled_hadamard
from cirq_dct.transforms.tape import Tape


def fold(tape: Tape, bits: Sequence[int], ancillas: Sequence[int]) -> list[int]:
    """Shorten the register by one bit for each ancilla, and return what is left."""
    for index, ancilla in enumerate(ancillas):
        if window := fold_window(tape, index):
            bits = [*window.write(tape, [*bits[:3], ancilla]), *bits[3:]]
        else:
            read_sign(tape, bits[0], bits[1], stray_on_zero=True)
            raise_flag(tape, bits[0], bits[1], ancilla, stray_on_zero=True)
            pass_sign_on(tape, bits[1], bits[2])
            bits = [ancilla, *bits[2:]]
    return list(bits)


def fold_aside(
    tape: Tape, bits: Sequence[int], ancillas: Sequence[int]
) -> tuple[list[int], list[int]]:
    """Fold without passing the signs on, a gate less each way. Return the core and the signs.

    The stray signs cancel in pairs, but for one minus when the last flag is down.
    """
    signs = list(bits[1 : len(ancillas) + 1])
    for ancilla in ancillas:
        read_sign(tape, bits[0], bits[1], stray_on_zero=ancilla == ancillas[0])
        raise_flag(tape, bits[0], bits[1], ancilla, stray_on_zero=ancilla == ancillas[0])
        bits = [ancilla, *bits[2:]]
    return list(bits), signs


def read_sign(tape: Tape, flag: int, bit: int, *, stray_on_zero: bool) -> None:
    """Set `bit` where Neg takes a minus sign from it, and invert `flag`.

    Under a raised flag Neg flips the bit, so that sign is its X eigenvalue. Otherwise there is
    none, but the bit still has to tell 0 from 1, so one of them reads as a stray sign: 0 if
    `stray_on_zero`. The bit is left inverted for `raise_flag`.
    """
    if stray_on_zero:
        tape.add(cirq.Z, bit)
    controlled_hadamard(tape, flag, bit)
    tape.add_each(cirq.X, [flag, bit])


def raise_flag(tape: Tape, flag: int, bit: int, ancilla: int, *, stray_on_zero: bool) -> None:
    """Set the ancilla to the OR of the two lowest bits, which `read_sign` left inverted.

    The bit is turned back if it is to read as a sign on the lowest 1.
    """
    and_into(tape, flag, bit, ancilla)
    tape.add_each(cirq.X, [ancilla] if stray_on_zero else [ancilla, bit])


def pass_sign_on(tape: Tape, sign: int, next_bit: int) -> None:
    """Turn Neg's flip of the next bit into minus that flip where `sign` is set: Z·X·Z = −X.

    The stray sign of a leading zero does no harm, since Neg does not flip the next bit then.
    """
    tape.add(cirq.CZ, sign, next_bit)


def fold_window(tape: Tape, index: int) -> fitted_table.FittedCircuit | None:
    """Return the fitted fold on (f, k, next bit, ancilla), which a chain or a star needs."""
    if tape.recipe.wiring == "any" or tape.recipe.core < 3:
        return None
    # The first ancilla can wait at the end of a chain, where no data has to make room for it.
    outer = fitted_table.window(tape, "outer fold", 4) if index == 0 else None
    return outer or fitted_table.window(tape, "fold", 4)


def make_room(
    tape: Tape, bits: Sequence[int], beside: Sequence[int] = ()
) -> tuple[list[int], list[int]]:
    """Return the register and an ancilla for each fold, beside the bits that it serves.

    Qubits `beside` the register are not folded. They follow its top bit, in the result too.
    """
    pattern: list[int | None] = [*bits, *beside]
    for index in range(tape.recipe.folds(len(bits))):
        window = fold_window(tape, index)
        lead = window.inputs[-1] if window and tape.recipe.wiring == "chain" else 2
        pattern.insert(lead + 2 * index, None)
    placed = list(zip(pattern, tape.arrange(pattern), strict=True))
    return [q for old, q in placed if old is not None], [q for old, q in placed if old is None]
