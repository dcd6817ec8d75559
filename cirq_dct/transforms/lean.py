"""Short circuits for the cosine transforms and Hartley's; docs/transforms.md derives them."""

from collections.abc import Sequence

import cirq

from cirq_dct.transforms import fitted
from cirq_dct.transforms.blocks.fourier import SQRT_X, fourier, ladder, parity_sweep, twiddle
from cirq_dct.transforms.blocks.negation import phase_by_symmetry
from cirq_dct.transforms.tape import Tape


def dct2(tape: Tape, bits: Sequence[int]) -> list[int]:
    """Put the even samples before the odd ones reversed, transform, and mix k with −k."""
    lowest, others = tape.fan_out(bits[0], bits[1:])
    core = len(bits) - tape.recipe.folds(len(bits))
    # A tail is the core together with the end of the Fourier transform. Derived folds may come
    # before that end, because they only put phases on its first bit.
    tail = fitted.window(tape, "dct2 tail", core) if tape.recipe.wiring == "any" else None
    left = core - 1 if tail else 0
    bits = fourier(tape, [*others, lowest], -1, left=left)
    tape.ramp(bits[: len(bits) - left], -1)
    if tail:
        tape.add(cirq.H, bits[-left])
    return phase_by_symmetry(tape, bits, "dct2", tail)


def dht(tape: Tape, bits: Sequence[int]) -> list[int]:
    """Take the factor i off the odd part of the Fourier transform."""
    return phase_by_symmetry(tape, fourier(tape, bits, +1), "dht")


def dct4(tape: Tape, bits: Sequence[int]) -> list[int]:
    """Run the centred DFT of size 2N on the signal's even extension.

    Written in n + 1 signs ±1, that DFT is a √X on each sign and a ZZ phase on each pair. Neither
    changes when all signs flip, so n qubits suffice, each holding the product of two signs. The
    input is relative to sign n and the output to sign 0; the √X on whichever sign all qubits
    share becomes a rotation about X⊗…⊗X.
    """
    order = len(bits)
    # Phases of a half turn or more between input and output signs come out as Z gates.
    tape.add_each(cirq.X, bits)
    tape.add_each(cirq.Z, bits[1:])
    outputs = (_signs_by_parities if tape.recipe.parities else _signs_by_phases)(tape, bits)
    tape.add_each(cirq.Z, outputs[1:])
    tape.add_each(cirq.X, outputs)
    tape.global_phase += (3 * order - 2) / 2
    return outputs


def _signs_by_phases(tape: Tape, bits: Sequence[int]) -> list[int]:
    odd = len(bits) % 2 == 1
    if odd:
        # The state is then odd in the signs, so a change of reference costs their product.
        tape.add(cirq.Z, bits[0])
    first, others = tape.fan_out(bits[0], bits[1:])
    signs = [first, *reversed(others)]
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
    # The last coupling merges with the first CNOT when they share their control.
    _turn_all(tape, [*signs[-2:], *signs[:-2]], odd)
    return signs


def _signs_by_parities(tape: Tape, bits: Sequence[int]) -> list[int]:
    signs = list(reversed(bits))
    odd = len(bits) % 2 == 1
    _turn_all(tape, signs, odd)
    for distance, qubit in enumerate(signs, start=1):
        tape.phase(qubit, -twiddle(tape, distance) / 2)
        tape.rotate_globally((len(signs) + 1 - distance) * twiddle(tape, distance) / 4)
    chain = parity_sweep(tape, signs, +1)
    ladder(tape, chain[::-1])
    if odd:
        tape.add(cirq.Z, chain[0])
    return chain


def _turn_all(tape: Tape, qubits: Sequence[int], odd: bool) -> None:
    """Apply the square root of X⊗…⊗X, or of its negative if `odd`."""
    pivot, *others = qubits
    start = len(tape.operations)
    if tape.recipe.wiring == "chain" and tape.recipe.parities:
        for control, target in reversed(list(zip(qubits, others, strict=False))):
            tape.add(cirq.CNOT, control, target)
    else:
        for target in others:
            tape.add(cirq.CNOT, pivot, target)
    stop = len(tape.operations)
    tape.add(SQRT_X**-1 if odd else SQRT_X, pivot)
    tape.global_phase += odd / 2
    tape.undo(start, stop)
