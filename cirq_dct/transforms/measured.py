"""Circuits that need only give the right probabilities."""

from collections.abc import Sequence

import attrs
import cirq

from cirq_dct.transforms import fitted, type1
from cirq_dct.transforms.blocks.fourier import fourier
from cirq_dct.transforms.blueprint import Blueprint
from cirq_dct.transforms.decoding import Decoder
from cirq_dct.transforms.kinds import first_point, points_of
from cirq_dct.transforms.recipe import Recipe
from cirq_dct.transforms.tape import Tape

MIRRORED_KINDS = ("dct1", "dst1", "dct2", "dst2")
_DIAGONAL = (cirq.ZPowGate, cirq.CZPowGate, cirq.ZZPowGate)


def mirrored(tape: Tape, kind: str, bits: Sequence[int]) -> Blueprint:
    """Fourier-transform the signal beside its mirror image; K and 2N − K both count as K."""
    if kind == "dct1":
        outputs = type1.spectrum(tape, bits, kind)
    elif kind == "dst1":
        outputs = type1.sine_spectrum(tape, bits)
    else:
        b, *x = tape.arrange([None, *bits])
        if kind == "dst2":
            tape.add(cirq.Z, x[0])
        tape.add(cirq.H, b)
        b, x = tape.fan_out(b, x)
        outputs = fourier(tape, [*x, b], +1)
    direct = Decoder.direct(len(outputs), points_of(kind, tape.order), first_point(kind))
    decoder = attrs.evolve(direct, mirrored=True, backwards=kind == "dst2")
    return without_classical_tail(tape.finish(outputs), decoder)


def fitted_entry(kind: str, width: int, recipe: Recipe) -> fitted.FittedCircuit | None:
    """Return the table's measured circuit for this kind, or for its cosine twin."""
    twin = kind if kind == "dst1" else kind.replace("dst", "dct")
    return fitted.lookup(f"{twin} measured", width, recipe)


def from_table(tape: Tape, kind: str, entry: fitted.FittedCircuit) -> Blueprint:
    """Write a fitted circuit whose outcomes stand for the coefficients in some order."""
    tape.relabel(dict(enumerate(entry.inputs)))
    alternated = kind in ("dst2", "dst4")
    if alternated:
        tape.add(cirq.Z, entry.inputs[0])
    if kind == "dst3":
        tape.add_each(cirq.X, entry.inputs)
    outputs = entry.write(tape, entry.inputs)
    direct = Decoder.direct(len(outputs), points_of(kind, tape.order))
    decoder = attrs.evolve(direct, table=entry.indices, backwards=alternated)
    return attrs.evolve(tape.finish(outputs), decoders=(decoder,))


def without_classical_tail(blueprint: Blueprint, decoder: Decoder) -> Blueprint:
    """Drop the closing phases, and hand the closing NOTs, CNOTs and swaps to the decoder."""
    open_qubits: set[cirq.Qid] = set(blueprint.output_qubits)
    kept, tail = [], []
    for op in reversed(blueprint.operations):
        classical = isinstance(op.gate, _DIAGONAL) or op.gate in (cirq.X, cirq.CNOT, cirq.SWAP)
        if classical and open_qubits.issuperset(op.qubits):
            tail.append(op)
        else:
            open_qubits.difference_update(op.qubits)
            kept.append(op)

    # Each qubit's value is a parity of measured bits; one more bit of the mask is the constant 1.
    bits = blueprint.output_qubits[::-1]
    one = 1 << len(bits)
    masks: dict[cirq.Qid, int] = {qubit: 1 << place for place, qubit in enumerate(bits)}
    for op in reversed(tail):
        first, last = op.qubits[0], op.qubits[-1]
        if op.gate == cirq.X:
            masks[first] ^= one
        elif op.gate == cirq.CNOT:
            masks[last] ^= masks[first]
        elif op.gate == cirq.SWAP:
            masks[first], masks[last] = masks[last], masks[first]
    decoder = attrs.evolve(
        decoder,
        parities=tuple(masks[qubit] % one for qubit in bits),
        flips=sum(masks[qubit] // one << place for place, qubit in enumerate(bits)),
    )
    return attrs.evolve(blueprint, operations=tuple(reversed(kept)), decoders=(decoder,))
