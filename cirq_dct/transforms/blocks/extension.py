"""The paper's T = π·D, which extends a signal of type I to 2N points.

On |b, x⟩ it gives (|x⟩ + |2N − x⟩)/√2 where b = 0 and i·(|x⟩ − |2N − x⟩)/√2 where b = 1, and leaves
x = 0 alone. D is the turn of b, and π negates x where b is set.
"""

from collections.abc import Sequence

import cirq

from cirq_dct.transforms.blocks import fitted_table
from cirq_dct.transforms.blocks.arithmetic import negate_if, turn_if_zero
from cirq_dct.transforms.blocks.folds import fold, fold_aside, fold_window, make_room
from cirq_dct.transforms.blocks.fourier import controlled_hadamard
from cirq_dct.transforms.tape import Tape


def extend_by_increments(tape: Tape, x: Sequence[int], b: int) -> None:
    """Apply T as the paper does: B on b unless x = 0, then negate x when b = 1."""
    tape.add(cirq.S, b)
    tape.add(cirq.H, b)
    # H is X about a tilted axis. The S is taken back from |1, 0⟩ in the negation.
    tape.add(cirq.Y**0.25, b)
    turn_if_zero(tape, x, b, 1)
    tape.add(cirq.Y**-0.25, b)
    negate_if(tape, b, x, zero_phase=-0.5)


def extend_by_folds(
    tape: Tape, register: Sequence[int], lone: str | None, *, inverse: bool = False
) -> list[int]:
    """Apply T, or its inverse, to x and a top bit b; return where they are then.

    With `lone` set to "dct1" or "dst1", it need only be right on that transform's points.
    """
    by_window = fold_window(tape, 0) is not None
    register, ancillas = make_room(tape, register)
    *x, b = register
    with tape.inverted(inverse):
        start = len(tape.operations)
        x, signs = (fold(tape, x, ancillas), []) if by_window else fold_aside(tape, x, ancillas)
        stop = len(tape.operations)
        extend_core(tape, x, b, lone, signed=bool(signs))
        for sign in signs:
            tape.add(cirq.CZ, b, sign)
        tape.undo(start, stop)
    return register


def extend_core(tape: Tape, x: Sequence[int], b: int, lone: str | None, *, signed: bool) -> None:
    """Apply T and, if `signed`, cancel the stray sign that `fold_aside` leaves."""
    if lone and signed and (window := fitted_table.window(tape, f"{lone} signed core", len(x) + 1)):
        window.write(tape, [*x, b])
        return
    if lone and (window := fitted_table.window(tape, f"{lone} core", len(x) + 1)):
        window.write(tape, [*x, b])
    elif len(x) == 1:
        tape.add(cirq.CZ**0.5, x[0], b)
        controlled_hadamard(tape, x[0], b)
    else:
        extend_by_increments(tape, x, b)
    if signed:
        tape.add(cirq.CZ, b, x[0])
        tape.add(cirq.Z, b)
