"""The end of a circuit that is only measured, done classically."""

import attrs
import cirq

from cirq_dct.transforms.blueprint import Blueprint
from cirq_dct.transforms.decoding import Decoder

_DIAGONAL = (cirq.ZPowGate, cirq.CZPowGate, cirq.ZZPowGate)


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
