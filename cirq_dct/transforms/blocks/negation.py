"""Functions of the negation Neg: k → −k, in a number of gates linear in the register.

Neg flips every bit above the lowest 1. A *fold* turns Neg on (f, k, rest) into Neg on the shorter
register (f ∨ k, rest), at the price of one ancilla, and keeps zero at zero. So anything that
depends only on Neg and on the test for zero is: folds, the same thing on a small *core*, and the
folds undone.
"""

from collections.abc import Sequence

import cirq

from cirq_dct.transforms import fitted, paper
from cirq_dct.transforms.blocks.arithmetic import negate_if, turn_if_zero
from cirq_dct.transforms.blocks.fourier import controlled_hadamard
from cirq_dct.transforms.tape import Tape

# Phases in half turns: on zero, on the rest of Neg's even states, and on its odd states.
SYMMETRY_PHASES = {"dct2": (0.0, 0.25, -0.25), "dht": (0.0, 0.0, -0.5)}


def phase_by_symmetry(
    tape: Tape, bits: Sequence[int], kind: str, window: fitted.FittedCircuit | None = None
) -> list[int]:
    """Apply the kind's `SYMMETRY_PHASES`, and return where the register is afterwards.

    A `window`, if given, takes the core's place.
    """
    bits, ancillas = _make_room(tape, bits)
    start = len(tape.operations)
    core = fold(tape, bits, ancillas)
    stop = len(tape.operations)
    if window := window or fitted.window(tape, f"{kind} core", len(core)):
        window.write(tape, core)
    else:
        _phase_core(tape, core, *SYMMETRY_PHASES[kind])
    tape.undo(start, stop)
    return bits


def symmetrize(
    tape: Tape, register: Sequence[int], lone: str | None, *, inverse: bool = False
) -> list[int]:
    """Apply the paper's T, or its inverse, to x and a top bit b; return where they are then.

    With `lone` set to "dct1" or "dst1", it need only be right on that transform's points.
    """
    by_window = _fold_window(tape, 0) is not None
    register, ancillas = _make_room(tape, register)
    *x, b = register
    with tape.inverted(inverse):
        start = len(tape.operations)
        x, signs = (fold(tape, x, ancillas), []) if by_window else _fold_aside(tape, x, ancillas)
        stop = len(tape.operations)
        symmetrize_core(tape, x, b, lone, signed=bool(signs))
        for sign in signs:
            tape.add(cirq.CZ, b, sign)
        tape.undo(start, stop)
    return register


def symmetrize_core(
    tape: Tape, x: Sequence[int], b: int, lone: str | None, *, signed: bool
) -> None:
    """Apply T and, if `signed`, cancel the stray sign that `_fold_aside` leaves."""
    if lone and signed and (window := fitted.window(tape, f"{lone} signed core", len(x) + 1)):
        window.write(tape, [*x, b])
        return
    if lone and (window := fitted.window(tape, f"{lone} core", len(x) + 1)):
        window.write(tape, [*x, b])
    elif len(x) == 1:
        tape.add(cirq.CZ**0.5, x[0], b)
        controlled_hadamard(tape, x[0], b)
    else:
        paper.base_change(tape, x, b)
    if signed:
        tape.add(cirq.CZ, b, x[0])
        tape.add(cirq.Z, b)


def _fold_window(tape: Tape, index: int) -> fitted.FittedCircuit | None:
    """Return the fitted fold on (f, k, next bit, ancilla), which a chain or a star needs."""
    if tape.recipe.wiring == "any":
        return None
    # The first ancilla can wait at the end of a chain, where no data has to make room for it.
    outer = fitted.window(tape, "outer fold", 4) if index == 0 else None
    return outer or fitted.window(tape, "fold", 4)


def _make_room(tape: Tape, bits: Sequence[int]) -> tuple[list[int], list[int]]:
    """Return the register and an ancilla for each fold, beside the bits that it serves."""
    pattern: list[int | None] = list(bits)
    for index in range(tape.recipe.folds(len(bits))):
        window = _fold_window(tape, index)
        lead = window.inputs[-1] if window and tape.recipe.wiring == "chain" else 2
        pattern.insert(lead + 2 * index, None)
    placed = list(zip(pattern, tape.arrange(pattern), strict=True))
    return [q for old, q in placed if old is not None], [q for old, q in placed if old is None]


def fold(tape: Tape, bits: Sequence[int], ancillas: Sequence[int]) -> list[int]:
    """Shorten the register by one bit for each ancilla, and return what is left."""
    for index, ancilla in enumerate(ancillas):
        if window := _fold_window(tape, index):
            bits = [*window.write(tape, [*bits[:3], ancilla]), *bits[3:]]
        else:
            # The stray sign of a leading zero does nothing to a next bit that is not flipped.
            _raise_flag(tape, bits[0], bits[1], ancilla, stray_on_zero=True)
            tape.add(cirq.CZ, bits[1], bits[2])
            bits = [ancilla, *bits[2:]]
    return list(bits)


def _fold_aside(
    tape: Tape, bits: Sequence[int], ancillas: Sequence[int]
) -> tuple[list[int], list[int]]:
    """Fold without passing the signs on, a gate less each way. Return the core and the signs.

    The stray signs cancel in pairs, but for one minus when the last flag is down.
    """
    signs = list(bits[1 : len(ancillas) + 1])
    for ancilla in ancillas:
        _raise_flag(tape, bits[0], bits[1], ancilla, stray_on_zero=ancilla == ancillas[0])
        bits = [ancilla, *bits[2:]]
    return list(bits), signs


def _raise_flag(tape: Tape, flag: int, bit: int, ancilla: int, *, stray_on_zero: bool) -> None:
    """Set the ancilla to flag ∨ bit, and set `bit` where Neg takes a minus sign from it.

    Under a raised flag Neg flips the bit, so that sign is its X eigenvalue. Otherwise there is
    none, but either a leading zero or the lowest 1 has to read as a stray one.
    """
    if stray_on_zero:
        tape.add(cirq.Z, bit)
    controlled_hadamard(tape, flag, bit)
    tape.add_each(cirq.X, [flag, bit])
    # A Toffoli up to phases, which undoing it cancels.
    for turn, control in ((0.25, bit), (0.25, flag), (-0.25, bit)):
        tape.add(cirq.Y**turn, ancilla)
        tape.add(cirq.CNOT, control, ancilla)
    tape.add(cirq.Y**-0.25, ancilla)
    tape.add_each(cirq.X, [ancilla] if stray_on_zero else [ancilla, bit])


def _phase_core(tape: Tape, bits: Sequence[int], zero: float, even: float, odd: float) -> None:
    *low, top = bits
    tape.global_phase += even
    if len(low) > 1:
        # Negating the low bits of one half leaves Neg as a flip of the top bit, unless they are 0.
        tape.add(cirq.X, top)
        negate_if(tape, top, low, zero_phase=zero - even)
        tape.add(cirq.X ** (odd - even), top)
        turn_if_zero(tape, low, top, even - odd)
        negate_if(tape, top, low)
        tape.add(cirq.X, top)
        return
    if low:
        tape.add(cirq.CNOT ** (odd - even), *bits)
    if zero != even:
        tape.add_each(cirq.X, bits)
        tape.add((cirq.CZ if low else cirq.Z) ** (zero - even), *bits)
        tape.add_each(cirq.X, bits)
