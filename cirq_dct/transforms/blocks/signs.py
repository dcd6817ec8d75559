"""DCT-IV on n qubits, as the centred DFT of size 2N on the signal's even extension.

Write an index of that DFT, less its centre, as Σ 2^j·s_j/2 with n + 1 signs s_j = ±1. The DFT is
then a √X on each sign, top first, and a ZZ phase on each pair. Neither changes when all signs flip,
and that flip is the mirror image. So n qubits suffice, each holding one sign times a *reference*
sign. The signal comes relative to the sign that is turned first, and the coefficients leave
relative to the one turned last. The reference has no qubit: its √X is one about X⊗…⊗X, and its ZZ
phases are one-qubit phases. docs/derivations.md follows a state through each stage.
"""

import itertools
from collections.abc import Sequence

import cirq

from cirq_dct.transforms.blocks.fourier import SQRT_X, ladder, parity_sweep, twiddle
from cirq_dct.transforms.tape import Tape


def dct4(tape: Tape, bits: Sequence[int], *, reference_turned: bool = False) -> list[int]:
    """Apply DCT-IV, and return the output register.

    Args:
        reference_turned: The square root of −X⊗…⊗X has been applied already, which is what
            `turn_reference` comes to before `bits_to_signs`. Only for a parity network.
    """
    bits_to_signs(tape, bits)
    if tape.recipe.parities:
        outputs = _turn_signs_by_parities(tape, bits, reference_turned)
    else:
        outputs = change_reference(tape, bits)
        turn_and_couple(tape, outputs)
        # The last coupling merges with the first CNOT when they share their control.
        turn_reference(tape, [*outputs[-2:], *outputs[:-2]])
    with tape.inverted():
        bits_to_signs(tape, outputs)
    tape.global_phase += (3 * len(bits) - 2) / 2
    return outputs


def bits_to_signs(tape: Tape, bits: Sequence[int]) -> None:
    """Make each bit a sign relative to the extension's top one: 1 where the two differ.

    The phases of a half turn or more between input and output signs come out as the Z gates.
    """
    tape.add_each(cirq.X, bits)
    tape.add_each(cirq.Z, bits[1:])


def change_reference(tape: Tape, bits: Sequence[int]) -> list[int]:
    """Make the lowest sign the reference. Return the others' qubits, in the order of turning."""
    if len(bits) % 2:
        # The state is then odd in the signs, so a change of reference costs their product.
        tape.add(cirq.Z, bits[0])
    first, others = tape.fan_out(bits[0], bits[1:])
    return [first, *reversed(others)]


def turn_and_couple(tape: Tape, signs: Sequence[int]) -> None:
    """Turn each sign by √X, and couple it to all that are not turned yet, the reference too."""
    for place, qubit in enumerate(signs):
        tape.add(SQRT_X, qubit)
        for distance in reversed(range(1, len(signs) - place + 1)):
            power = -twiddle(tape, distance) / 2
            tape.rotate_globally(-power / 2)
            if place + distance == len(signs):
                tape.phase(qubit, power)
            else:
                coupling = cirq.ZZPowGate(exponent=tape.exponent(power))
                tape.add(coupling, qubit, signs[place + distance])


def turn_reference(tape: Tape, qubits: Sequence[int]) -> None:
    """Apply the square root of X⊗…⊗X, or of its negative on an odd number of qubits."""
    odd = len(qubits) % 2
    start = len(tape.operations)
    gather_flips(tape, qubits)
    stop = len(tape.operations)
    tape.add(SQRT_X**-1 if odd else SQRT_X, qubits[0])
    tape.global_phase += odd / 2
    tape.undo(start, stop)


def gather_flips(tape: Tape, qubits: Sequence[int]) -> None:
    """Turn X⊗…⊗X into X on the first qubit."""
    pivot, *others = qubits
    if tape.recipe.wiring == "chain" and tape.recipe.parities:
        for control, target in reversed(list(itertools.pairwise(qubits))):
            tape.add(cirq.CNOT, control, target)
    else:
        for target in others:
            tape.add(cirq.CNOT, pivot, target)


def _turn_signs_by_parities(tape: Tape, bits: Sequence[int], reference_turned: bool) -> list[int]:
    """The same stages with the reference turned first. Each sweep then changes it for free."""
    signs = list(reversed(bits))
    if not reference_turned:
        turn_reference(tape, signs)
    for distance, qubit in enumerate(signs, start=1):
        tape.phase(qubit, -twiddle(tape, distance) / 2)
        tape.rotate_globally((len(signs) + 1 - distance) * twiddle(tape, distance) / 4)
    chain = parity_sweep(tape, signs, +1)
    ladder(tape, chain[::-1])
    if len(bits) % 2:
        tape.add(cirq.Z, chain[0])
    return chain
