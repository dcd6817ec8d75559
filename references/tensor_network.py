"""A check for circuits too large for a state vector, which trusts only `cirq.unitary`.

A transform takes a basis state to a sampled cosine, which is a sum of a few product states, and
the states on the way are hardly more entangled. So a matrix product state holds them to rounding
error, and its distance from the cosine is taken over all amplitudes, ancillas included.
"""

import cmath
import collections
import functools
import math
import random

import cirq
import numpy as np
import scipy.linalg

from references.transforms import points_of

TOLERANCE = 1e-10
"""Above the rounding error of thousands of gates, and below the least angle at 2**32 points."""

_NEGLIGIBLE = 1e-13
_WIDEST_BOND = 256
_BITS = np.eye(2, dtype=complex)
_SWAP = np.eye(4)[[0, 2, 1, 3]]
# Entry (k, j) is a wave in (j + a/2)·(k + b/2), where j and k are basis states. These are a and b.
_SHIFTS = {
    "dct1": (0, 0),
    "dct2": (1, 0),
    "dct3": (0, 1),
    "dct4": (1, 1),
    "dst1": (0, 0),
    "dst2": (1, 2),
    "dst3": (2, 1),
    "dst4": (1, 1),
    "dht": (0, 0),
}


class TooEntangledError(ValueError):
    """The circuit entangles a basis state more than the check can follow."""


def distance_from_cosines(compiled, inputs=None, network=None):
    """Return the furthest that a basis state lands from its column of a one-dimensional transform.

    One global phase serves all `inputs`, which by default are `telling_inputs`. `network` is a
    class to use in place of `MatrixProductState`.
    """
    transform, gates = compiled.transform, fused_gates(compiled.resolved().circuit)
    if all(abs(qubits[0].x - qubits[-1].x) <= 1 for qubits, _ in gates):
        line, wire_at = sorted({*compiled.qubits, *compiled.circuit.all_qubits()}), {}
    else:
        line, (gates, wire_at) = compiled.input_qubits, _on_wires(gates)
    outputs = [wire_at.get(qubit, qubit) for qubit in compiled.output_qubits]
    (order,), phase, distances = transform.orders, None, []
    for index in telling_inputs(transform.kind, order) if inputs is None else inputs:
        bits = _basis_state(index, len(compiled.input_qubits))
        start = dict.fromkeys(line, _BITS[0]) | dict(zip(compiled.input_qubits, bits, strict=True))
        state = (network or MatrixProductState)(start, outputs)
        for targets, matrix in gates:
            state.apply(targets, matrix)
        wanted = [
            (weight, dict(zip(outputs, factors, strict=True)))
            for weight, factors in column(transform.kind, order, index)
        ]
        if phase is None:
            phase = cmath.exp(1j * cmath.phase(state.overlap(wanted)))
        distances.append(state.distance([(phase * weight, factors) for weight, factors in wanted]))
    return max(distances)


def telling_inputs(kind, order):
    """Return both ends, a long carry, and two complementary states that set every bit in turn."""
    first = int(kind == "dst1")
    last, size = first + points_of(kind, order) - 1, 2**order
    scattered = random.Random(order).randrange(1, size)
    states = (scattered, size - 1 - scattered, first, last, size // 2)
    return [state for state in dict.fromkeys(states) if state >= first]


def column(kind, order, index):
    """Return the image of a basis state as terms (weight, a vector for each qubit)."""
    size, (a, b) = 2**order, _SHIFTS[kind]
    period = 4 * size if kind == "dht" else 8 * size
    delay = {"dct": 0, "dst": math.pi / 2, "dht": math.pi / 4}[kind[:3]]

    def angle(doubled_output):
        # Reducing whole numbers first keeps every digit at any size.
        return 2 * math.pi * ((2 * index + a) * doubled_output % period) / period

    def edge_weight(doubled):
        return math.sqrt(0.5) if kind != "dht" and doubled in (0, 2 * size) else 1.0

    scale = math.sqrt(2 / size) * edge_weight(2 * index + a)
    top = [_BITS[0]] * (kind == "dct1")
    wave = [np.array([1, cmath.exp(1j * angle(2 << place))]) for place in reversed(range(order))]
    weight = scale / 2 * cmath.exp(1j * (angle(b) - delay))
    terms = [(weight, top + wave), (weight.conjugate(), top + [v.conj() for v in wave])]
    for output in {0, size - 1 + len(top)}:
        missing = edge_weight(2 * output + b) - (output < size)
        amplitude = scale * missing * math.cos(angle(2 * output + b) - delay)
        terms.append((amplitude, _basis_state(output, order + len(top))))
    return terms


def fused_gates(circuit):
    """Return (qubits, matrix) pairs, with each run of gates on one pair multiplied out."""
    unitary = functools.cache(cirq.unitary)
    gates, latest, waiting = [], {}, {}
    for op in circuit.all_operations():
        matrix = unitary(op.gate)
        if len(op.qubits) == 1:
            waiting[op.qubits[0]] = matrix @ waiting.get(op.qubits[0], _BITS)
            continue
        a, b = op.qubits
        matrix = matrix @ np.kron(waiting.pop(a, _BITS), waiting.pop(b, _BITS))
        if a in latest and latest[a] == latest.get(b):
            pair, before = gates[latest[a]]
            matrix = matrix if pair == (a, b) else _SWAP @ matrix @ _SWAP
            gates[latest[a]] = pair, matrix @ before
        else:
            latest[a] = latest[b] = len(gates)
            gates.append(((a, b), matrix))
    return gates + [((qubit,), matrix) for qubit, matrix in waiting.items()]


def _on_wires(gates):
    """Take the swap out of each gate that holds one, so that a wire follows its data.

    Returns the gates on wires, named after the qubit where each starts, and each qubit's last wire.
    """

    def entanglement(matrix):
        return _svd(matrix.reshape(2, 2, 2, 2).swapaxes(1, 2).reshape(4, 4))[1].sum()

    wire_at, rewired = {}, []
    for qubits, matrix in gates:
        wires = [wire_at.get(qubit, qubit) for qubit in qubits]
        if len(qubits) == 2 and entanglement(_SWAP @ matrix) < entanglement(matrix):
            matrix = _SWAP @ matrix
            wire_at.update(zip(qubits, wires[::-1], strict=True))
        rewired.append((wires, matrix))
    return rewired, wire_at


class MatrixProductState:
    """Tensors (left, bit, right) on a line. Product states are {qubit: vector}, |0⟩ if left out.

    The bonds stay small while the data is in order of significance, with each ancilla near the
    bits that it depends on. So a qubit that walks to a partner goes home afterwards, and an
    ancilla is on the line only while it is entangled.

    quimb keeps every qubit on the line and takes 3 to 14 times as long on the same circuits, so
    this class stays. `python -m benchmarks.tensor_network` measures that.
    """

    def __init__(self, data, others):
        self.data, self.line = set(data), list(data)
        self.tensors = [vector.reshape(1, 2, 1) for vector in data.values()]
        self.apart = {qubit: _BITS[0] for qubit in others if qubit not in data}
        self._homes = list(data)
        self._hosts, self._met = {}, collections.defaultdict(list)
        self._walker = None
        self._centre = 0

    def apply(self, qubits, matrix):
        if len(qubits) == 2:
            self._apply_to_pair(qubits, matrix)
        elif qubits[0] in self.line:
            site = self.line.index(qubits[0])
            self.tensors[site] = matrix @ self.tensors[site]
        else:
            self.apart[qubits[0]] = matrix @ self.apart.get(qubits[0], _BITS[0])

    def overlap(self, terms):
        """Return ⟨terms|self⟩, for a list of (weight, product state)."""
        total = 0
        for weight, product in terms:
            row = np.array([np.conj(weight)])
            for qubit, tensor in self._sites():
                row = row @ np.tensordot(product.get(qubit, _BITS[0]).conj(), tensor, (0, 1))
            total += row.item()
        return total

    def distance(self, terms):
        """Return the norm of self − terms. By QR, since overlaps would lose half the digits."""
        own, others = np.ones((1, 1)), np.array([[-weight for weight, _ in terms]])
        for qubit, tensor in self._sites():
            vectors = np.array([product.get(qubit, _BITS[0]) for _, product in terms]).T
            both = np.concatenate([np.tensordot(own, tensor, 1), others[:, None] * vectors], 2)
            triangle = np.linalg.qr(both.reshape(2 * len(both), -1), mode="r")
            own, others = np.split(triangle, [tensor.shape[2]], axis=1)
        return float(np.linalg.norm(own[:, 0] + others.sum(axis=1)))

    def _sites(self):
        yield from zip(self.line, self.tensors, strict=True)
        yield from ((qubit, vector.reshape(1, 2, 1)) for qubit, vector in self.apart.items())

    def _apply_to_pair(self, qubits, matrix):
        newcomers = [qubit for qubit in qubits if qubit not in self.line]
        if self._walker in self.line and (newcomers or self._walker not in qubits):
            self._walk(self._homes.index(self._walker))
        for qubit, partner in (qubits, qubits[::-1]):
            if qubit in newcomers:
                self._insert(qubit, partner)
        for qubit, partner in (qubits, qubits[::-1]):
            self._met[qubit].append(partner)
        if self._walker not in qubits:
            self._walker = min(qubits, key=lambda q: abs(self.line.index(q) - self._centre))
        here = self.line.index(self._walker)
        (goal,) = {self.line.index(qubit) for qubit in qubits} - {here}
        step = 1 if goal > here else -1
        self._walk(goal - step)
        left = min(goal, goal - step)
        joined = self._joined(left)
        matrix = matrix if self.line[left] == qubits[0] else _SWAP @ matrix @ _SWAP
        joined = (matrix @ joined.reshape(len(joined), 4, -1)).reshape(joined.shape)
        if not (self._detach(left, joined, 0) or self._detach(left, joined, 1)):
            self._split(left, joined, step)

    def _walk(self, goal):
        here = self.line.index(self._walker)
        step = 1 if goal > here else -1
        for site in range(here, goal, step):
            left = min(site, site + step)
            self._split(left, self._joined(left).swapaxes(1, 2), step)
            self.line[left : left + 2] = self.line[left + 1], self.line[left]

    def _insert(self, qubit, partner):
        """Put an ancilla beside a data qubit that has none: its partner, or one that this met."""
        free = self.data - set(self._hosts.values())
        near = [q for q in (partner, *reversed(self._met[partner])) if q in self.line]
        host = next((q for q in near if q in free), near[0] if near else self.line[self._centre])
        self._hosts[qubit], after = host, self.line.index(host)
        wire = np.eye(self.tensors[after].shape[2])
        self.tensors.insert(after + 1, wire[:, None] * self.apart.pop(qubit, _BITS[0])[:, None])
        self.line.insert(after + 1, qubit)
        self._homes.insert(after + 1, qubit)
        self._centre += self._centre > after

    def _detach(self, left, joined, side):
        """Take one of two joined qubits off the line, if it is an unentangled ancilla."""
        qubit, rows = self.line[left + side], np.moveaxis(joined, 1 + side, 0)
        if qubit in self.data:
            return False
        u, values, v = _svd(rows.reshape(2, -1))
        if values[1] > _NEGLIGIBLE:
            return False
        self.apart[qubit] = u[:, 0]
        self.tensors[left : left + 2] = [values[0] * v[0].reshape(rows.shape[1:])]
        self.line.remove(qubit)
        self._homes.remove(qubit)
        del self._hosts[qubit]
        self._centre = left
        return True

    def _joined(self, left):
        """Return two neighbours as one tensor, with all the others orthonormal towards them."""
        tensors = self.tensors
        for site in range(self._centre, left):
            q, r = np.linalg.qr(tensors[site].reshape(2 * len(tensors[site]), -1))
            tensors[site] = q.reshape(-1, 2, len(r))
            tensors[site + 1] = np.tensordot(r, tensors[site + 1], 1)
        for site in range(self._centre, left + 1, -1):
            q, r = np.linalg.qr(tensors[site].reshape(len(tensors[site]), -1).T)
            tensors[site] = q.T.reshape(len(r), 2, -1)
            tensors[site - 1] = tensors[site - 1] @ r.T
        return np.tensordot(tensors[left], tensors[left + 1], 1)

    def _split(self, left, joined, step):
        u, values, v = _svd(joined.reshape(2 * len(joined), -1))
        bond = np.count_nonzero(values > _NEGLIGIBLE)
        if bond > _WIDEST_BOND:
            raise TooEntangledError(
                f"The state needs a bond of {bond}, which is too wide to check."
            )
        u, values, v = u[:, :bond], values[:bond], v[:bond]
        u, v = (u, values[:, None] * v) if step > 0 else (u * values, v)
        self.tensors[left : left + 2] = u.reshape(-1, 2, bond), v.reshape(bond, 2, -1)
        self._centre = left + (step > 0)


def _svd(matrix):
    # The default driver can fail to converge on matrices of such low rank.
    return scipy.linalg.svd(matrix, full_matrices=False, check_finite=False, lapack_driver="gesvd")


def _basis_state(index, width):
    return [_BITS[index >> place & 1] for place in reversed(range(width))]
