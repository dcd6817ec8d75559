"""The circuits that the other compilers start from.

A source holds one- and two-qubit gates, multi-controlled NOTs or one dense matrix.
Bit reversals are relabellings, as they are for us.
"""

import itertools
import math

import attrs
import cirq
import numpy as np

from cirq_dct.compiler import Options
from cirq_dct.compiler.candidates import designs_for
from cirq_dct.transforms import Transform

_B = np.array([[1, 1j], [1, -1j]]) / math.sqrt(2)
_J = np.array([[1, -1j], [-1j, 1]]) / math.sqrt(2)


@attrs.frozen
class Source:
    """Operations on `width` line qubits, and the data's places, most significant first."""

    name: str
    operations: tuple[cirq.Operation, ...]
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    width: int

    @classmethod
    def of(cls, name, operations, inputs, outputs, spare=0):
        operations = tuple(piece for op in operations for piece in _elementary(op))
        touched = (qubit.x for op in operations for qubit in op.qubits)
        places = [tuple(qubit.x for qubit in register) for register in (inputs, outputs)]
        return cls(name, operations, *places, max(*touched, *places[0]) + 1 + spare)

    @property
    def is_dense(self):
        return self.name.startswith("dense")

    @property
    def is_elementary(self):
        return all(len(op.qubits) <= 2 for op in self.operations)


def paper_sources(transform):
    """Return the paper's circuit: with our ancilla-free arithmetic, and with spare ancillas."""
    paper = transform.blueprint("paper")
    sources = [Source.of("paper", paper.operations, paper.input_qubits, paper.output_qubits)]
    if transform.kind in ("dct1", "dct2"):
        sources += [_rewritten(transform, ladders=True), _rewritten(transform, ladders=False)]
    return sources


def blueprint_sources(transform, profile):
    """Return every blueprint that our own compiler tries on this device, fitted parts included."""
    blueprints = {d.name: d.blueprint for d in designs_for(transform, profile, Options())}
    return [
        Source.of(f"our {name}", b.operations, b.input_qubits, b.output_qubits)
        for name, b in blueprints.items()
    ]


def dense_sources(transform):
    """Return the matrix in all input and output bit orders, or beyond three qubits in two."""
    width = transform.num_qubits
    matrix = np.eye(2**width, dtype=complex)
    matrix[np.ix_(transform.indices, transform.indices)] = transform.matrix()
    if transform.kind == "dct1" and transform.size > 3:
        # The paper's block on the unused states.
        sines = Transform("dst1", transform.size - 2).matrix()
        matrix[transform.size :, transform.size :] = 1j * sines

    natural = tuple(range(width))
    orders = [(natural, natural), (natural, natural[::-1])]
    if width <= 3:
        orders = itertools.product(itertools.permutations(natural), repeat=2)
    states, sources = np.arange(2**width).reshape((2,) * width), []
    for inputs, outputs in orders:
        rows, columns = (states.transpose(np.argsort(order)).ravel() for order in (outputs, inputs))
        gate = cirq.MatrixGate(matrix[np.ix_(rows, columns)])
        name = f"dense, bits {''.join(map(str, inputs))} to {''.join(map(str, outputs))}"
        sources.append(Source(name, (gate(*cirq.LineQubit.range(width)),), inputs, outputs, width))
    return sources


def _elementary(op):
    if isinstance(op.gate, cirq.CXPowGate) and op.gate != cirq.CNOT:
        turn = cirq.H(op.qubits[1])
        return [turn, cirq.CZ(*op.qubits) ** op.gate.exponent, turn]
    return [op]


def _rewritten(transform, *, ladders):
    """The paper's DCT-I or DCT-II with clean ancillas. Registers have the lowest bit first."""
    (order,) = transform.orders
    *x, b = start = cirq.LineQubit.range(order + 1)
    arithmetic = _Arithmetic(cirq.LineQubit.range(order + 1, 2 * order + 1), ladders)

    def base_change(x, b):
        yield cirq.MatrixGate(_B).on(b)
        yield from arithmetic.apply_if_zero(x, b, _B.conj().T)
        yield from arithmetic.negate_if(b, x)

    *k, top = end = start[::-1]
    if transform.kind == "dct1":
        operations = [*base_change(x, b), *_fourier(start), *_inverse(base_change(k, top))]
    else:
        # The paper ends with a decrement, which does nothing when b starts in |0⟩.
        operations = [
            cirq.H(b),
            *(cirq.CNOT(b, bit) for bit in x),
            *_fourier(start),
            cirq.S(top) ** -1,
            *(cirq.Z(bit) ** 2.0 ** (place - order - 1) for place, bit in enumerate(k)),
            *arithmetic.negate_if(top, k),
            cirq.MatrixGate(_B.T).on(top),
            *arithmetic.apply_if_zero(k, top, _J),
        ]
        start, end = x, k
    if ladders:
        return Source.of("paper, Toffoli ladders", operations, start[::-1], end[::-1])
    spare = max(order - 2, 0)
    return Source.of("paper, multi-controlled", operations, start[::-1], end[::-1], spare)


@attrs.frozen
class _Arithmetic:
    """With `ladders`, ancillas keep the carries, at linear cost; else they are the peer's job."""

    ancillas: list[cirq.LineQubit]
    ladders: bool

    def negate_if(self, control, bits):
        yield from (cirq.CNOT(control, bit) for bit in bits)
        if not self.ladders:
            for place in reversed(range(len(bits))):
                yield _multi_controlled_not([control, *bits[:place]], bits[place])
            return
        carries, rungs = self._ladder([control, *bits[:-1]])
        yield from itertools.chain(*rungs)
        for carry, bit, rung in reversed(list(zip(carries, bits, [[], *rungs], strict=True))):
            yield cirq.CNOT(carry, bit)
            yield from _inverse(rung)

    def apply_if_zero(self, bits, target, matrix):
        if self.ladders or len(bits) == 1:
            (*_, flag), rungs = self._ladder(bits)
        else:
            flag = self.ancillas[0]
            rungs = [[_multi_controlled_not(bits, flag)]]
        test = [*cirq.X.on_each(bits), *itertools.chain(*rungs)]
        controlled = cirq.block_diag(np.eye(2), matrix)
        yield from test
        yield from cirq.two_qubit_matrix_to_cz_operations(flag, target, controlled, True)
        yield from _inverse(test)

    def _ladder(self, bits):
        """Return a qubit for the AND of each prefix of the bits, and the gates that set each."""
        carries = [bits[0], *self.ancillas[: len(bits) - 1]]
        return carries, list(map(_relative_phase_toffoli, carries, bits[1:], carries[1:]))


def _relative_phase_toffoli(a, b, target):
    turn = cirq.Y(target) ** 0.25
    half = [turn, cirq.CNOT(b, target), turn]
    return [*half, cirq.CNOT(a, target), *_inverse(half)]


def _multi_controlled_not(controls, target):
    return cirq.X(target).controlled_by(*controls)


def _fourier(bits):
    for top in reversed(range(len(bits))):
        yield cirq.H(bits[top])
        for low in reversed(range(top)):
            yield cirq.CZ(bits[top], bits[low]) ** 2.0 ** (low - top)


def _inverse(operations):
    return [
        op if len(op.qubits) > 2 or op.gate == cirq.CNOT else cirq.inverse(op)
        for op in reversed(list(operations))
    ]
