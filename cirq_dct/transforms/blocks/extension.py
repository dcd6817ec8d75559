"""The paper's T = π·D, which extends a signal of type I to 2N points.

On |b, x⟩ it gives (|x⟩ + |2N − x⟩)/√2 where b = 0 and i·(|x⟩ − |2N − x⟩)/√2 where b = 1, and leaves
x = 0 alone. D is the turn of b, and π negates x where b is set.

A circuit is shorter if it need only be right on some states. Its `domain` says which:

    "dct1 whole"    all of them
    "dct1"          DCT-I's points
    "dst1"          b = 1 and x ≠ 0
    "dst1 flagged"  b = 1, and a clean flag after b. Zero raises the flag, and clears b
"""

from collections.abc import Sequence
from typing import Literal

import cirq

from cirq_dct.transforms.blocks import fitted_table
from cirq_dct.transforms.blocks.arithmetic import negate_if, turn_if_zero
from cirq_dct.transforms.blocks.folds import fold, fold_aside, fold_window, make_room
from cirq_dct.transforms.blocks.fourier import controlled_hadamard
from cirq_dct.transforms.tape import Tape

Domain = Literal["dct1 whole", "dct1", "dst1", "dst1 flagged"]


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
    tape: Tape, register: Sequence[int], domain: Domain, *, inverse: bool = False
) -> list[int]:
    """Apply T, or its inverse, to x, a top bit b and any flag; return where they are then."""
    by_window = fold_window(tape, 0) is not None
    width = tape.order + 1
    register, ancillas = make_room(tape, register[:width], register[width:])
    x, (b, *flag) = register[: tape.order], register[tape.order :]
    with tape.inverted(inverse):
        start = len(tape.operations)
        x, signs = (fold(tape, x, ancillas), []) if by_window else fold_aside(tape, x, ancillas)
        stop = len(tape.operations)
        extend_core(tape, [*x, b, *flag], domain, signed=bool(signs))
        for sign in signs:
            tape.add(cirq.CZ, b, sign)
        tape.undo(start, stop)
    return register


def extend_core(tape: Tape, register: Sequence[int], domain: Domain, *, signed: bool) -> None:
    """Apply T and, if `signed`, cancel the stray sign that `fold_aside` leaves."""
    if signed and (window := fitted_table.window(tape, f"{domain} signed core", len(register))):
        window.write(tape, register)
        return
    *x, b = register[:-1] if domain == "dst1 flagged" else register
    if window := fitted_table.window(tape, f"{domain} core", len(register)):
        window.write(tape, register)
    elif domain == "dst1 flagged":
        turn_if_zero(tape, x, register[-1], 1)
        tape.add(cirq.H, b)
        # Under the flag, b goes from |−⟩ to |+⟩ and then to |0⟩.
        tape.add(cirq.CZ, register[-1], b)
        controlled_hadamard(tape, register[-1], b)
        negate_if(tape, b, x)
    elif len(x) == 1:
        tape.add(cirq.CZ**0.5, x[0], b)
        controlled_hadamard(tape, x[0], b)
    else:
        extend_by_increments(tape, x, b)
    if signed:
        tape.add(cirq.CZ, b, x[0])
        tape.add(cirq.Z, b)
