"""A phase for each symmetry under the negation Neg: k → −k. This mixes k with −k."""

from collections.abc import Sequence
from typing import NamedTuple

import cirq

from cirq_dct.transforms.blocks import fitted_table
from cirq_dct.transforms.blocks.arithmetic import negate_if, turn_if_ones, turn_if_zero
from cirq_dct.transforms.blocks.folds import fold, make_room
from cirq_dct.transforms.tape import Tape


class Phases(NamedTuple):
    """In half turns: on zero, on the rest of Neg's even states, and on its odd states."""

    zero: float
    even: float
    odd: float


SYMMETRY_PHASES = {"dct2": Phases(0.0, 0.25, -0.25), "dht": Phases(0.0, 0.0, -0.5)}


def phase_by_symmetry(
    tape: Tape, bits: Sequence[int], kind: str, window: fitted_table.FittedCircuit | None = None
) -> list[int]:
    """Apply the kind's `SYMMETRY_PHASES`, and return where the register is afterwards.

    A `window`, if given, takes the core's place.
    """
    bits, ancillas = make_room(tape, bits)
    start = len(tape.operations)
    core = fold(tape, bits, ancillas)
    stop = len(tape.operations)
    if window := window or fitted_table.window(tape, f"{kind} core", len(core)):
        window.write(tape, core)
    else:
        phase_core(tape, core, *SYMMETRY_PHASES[kind])
    tape.undo(start, stop)
    return bits


def phase_core(tape: Tape, bits: Sequence[int], zero: float, even: float, odd: float) -> None:
    """Apply the `Phases` with no ancilla."""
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


def phase_core_if(tape: Tape, control: int, bits: Sequence[int], phases: Phases) -> None:
    """Apply `phase_core` under a control. Its two negations cancel, so they need none."""
    *low, top = bits
    tape.add(cirq.Z**phases.even, control)
    tape.add(cirq.X, top)
    negate_if(tape, top, low, zero_phase=phases.zero - phases.even, phase_control=control)
    tape.add(cirq.CNOT ** (phases.odd - phases.even), control, top)
    tape.add_each(cirq.X, low)
    turn_if_ones(tape, [control, *low], top, phases.even - phases.odd)
    tape.add_each(cirq.X, low)
    negate_if(tape, top, low)
    tape.add(cirq.X, top)
