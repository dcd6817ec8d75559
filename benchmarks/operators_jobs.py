"""The gates that an algorithm needs, and how far a circuit is from doing each one's job."""

import cmath
import math
import random

import attrs
import cirq
import numpy as np

import cirq_dct
from references import operators, tensor_network
from references.tensor_network import MatrixProductState, column
from references.transforms import evolve

ANGLE = 0.3
# A table of arbitrary gains takes a gate for each, so a large filter has to be approximate.
LARGEST_EXACT_FILTER, FILTER_TOLERANCE = 8, 0.01
_WIDEST_STATE_VECTOR = 15
_ZERO, _ONE = np.eye(2, dtype=complex)


@attrs.frozen
class Job:
    """`action` is "transform", "evolution" or "filter". The last two are of type II."""

    name: str
    kind: str
    action: str = "transform"
    controlled: bool = False

    def gate(self, order):
        gate = cirq_dct.TransformGate(self.kind, order + (self.kind == "dct1"))
        if self.action == "evolution":
            gate = cirq_dct.spectral_evolution(cirq_dct.Transform(self.kind, 2**order), ANGLE)
        if self.action == "filter":
            gate = cirq_dct.spectral_filter(cirq_dct.Transform(self.kind, 2**order), gains(order))
        return gate.controlled() if self.controlled else gate

    def approximation(self, order):
        return (
            FILTER_TOLERANCE if self.action == "filter" and order > LARGEST_EXACT_FILTER else None
        )

    def matrix(self, order):
        matrix = operators.gate_matrix(self.kind, order)
        if self.action == "evolution":
            matrix = operators.evolution_matrix([self.kind], [order], ANGLE)
        if self.action == "filter":
            matrix = operators.filter_matrix([self.kind], [order], gains(order))
        return operators.controlled_matrix(matrix) if self.controlled else matrix

    def telling_states(self, order):
        """Return two inputs with their images, each as terms (weight, a vector for each qubit)."""
        size = 2**order
        # A filter's gains are of some size only at low wavenumbers.
        index = random.Random(order).randrange(1, size // 2)
        if self.controlled:
            given, wanted = self._mapped(order, size - 1 - index)
            return [
                (_after(_ONE, given), _after(_ONE, wanted)),
                (_after(_ZERO, given), _after(_ZERO, given)),
            ]
        other = {"dst1": 0, "dct1": 2 * size - 1 - index}.get(self.kind, size - 1 - index)
        return [self._mapped(order, index), self._mapped(order, other)]

    def _mapped(self, order, index):
        if self.action == "transform":
            places = reversed(range(order + (self.kind == "dct1")))
            given = [(1, [(_ZERO, _ONE)[index >> place & 1] for place in places])]
            if self.kind == "dct1" and index > 2**order:
                return given, _after(1j * _ONE, column("dst1", order, index - 2**order))
            is_spare = self.kind == "dst1" and not index
            return given, given if is_spare else column(self.kind, order, index)
        # A mode of type II is a column of type III.
        mode, k = column(f"{self.kind[:3]}3", order, index), index + (self.kind == "dst2")
        if self.action == "evolution":
            return mode, [(weight * cmath.exp(-1j * ANGLE * k**2), rest) for weight, rest in mode]
        gain = gains(order)(k)
        return _after(_ZERO, mode), _after(np.array([gain, math.sqrt(1 - gain**2)]), mode)


JOBS = {
    job.name: job
    for job in (
        Job("DST-I gate", "dst1"),
        Job("DCT-I gate", "dct1"),
        Job("controlled DCT-II", "dct2", controlled=True),
        Job("controlled DCT-IV", "dct4", controlled=True),
        Job("DST-II evolution", "dst2", "evolution"),
        Job("controlled evolution", "dst2", "evolution", controlled=True),
        Job("DCT-II filter", "dct2", "filter"),
    )
}


def gains(order):
    return lambda k: np.exp(-((3 * k / 2**order) ** 2))


def distance_on_a_random_state(matrix, run):
    """`run` takes a state to amplitudes by (state of the outputs, state of the ancillas)."""
    state = cirq.testing.random_superposition(len(matrix), random_state=0)
    reached = run(state)
    wanted = np.zeros_like(reached)
    wanted[:, 0] = matrix @ state
    return np.linalg.norm(reached - np.exp(1j * np.angle(np.vdot(wanted, reached))) * wanted)


def distance(job, order, compiled):
    """Return how far a circuit of ours is from its job, up to one global phase."""
    if len(compiled.qubits) > _WIDEST_STATE_VECTOR or order > 8:
        return distance_by_tensor_network(job, order, compiled)
    gates = tensor_network.fused_gates(compiled.circuit)
    fused = cirq.Circuit(cirq.MatrixGate(m, unitary_check=False).on(*q) for q, m in gates)
    inputs, outputs = compiled.input_qubits, compiled.output_qubits
    return distance_on_a_random_state(
        job.matrix(order), lambda s: evolve(fused, inputs, outputs, s)
    )


def distance_by_tensor_network(job, order, compiled):
    gates, inputs = tensor_network.fused_gates(compiled.circuit), compiled.input_qubits
    if all(abs(qubits[0].x - qubits[-1].x) <= 1 for qubits, _ in gates):
        line, wire_at = compiled.qubits, {}
    else:
        line, (gates, wire_at) = inputs, tensor_network._on_wires(gates)
    outputs = [wire_at.get(qubit, qubit) for qubit in compiled.output_qubits]
    phase, distances = None, []
    for given, wanted in job.telling_states(order):
        state = _sum_of_products(_on(inputs, given), line, outputs)
        for targets, matrix in gates:
            state.apply(targets, matrix)
        wanted = _on(outputs, wanted)
        phase = phase or cmath.exp(1j * cmath.phase(state.overlap(wanted)))
        distances.append(state.distance([(phase * weight, rest) for weight, rest in wanted]))
    return max(distances)


def _sum_of_products(terms, line, outputs):
    state = MatrixProductState(dict.fromkeys(line, _ZERO), outputs)
    carried = np.ones((len(terms), 1))
    for site in reversed(range(len(line))):
        vectors = np.array([product.get(line[site], _ZERO) for _, product in terms])
        q, r = np.linalg.qr((vectors[:, :, None] * carried[:, None]).reshape(len(terms), -1).T)
        state.tensors[site], carried = q.T.reshape(len(r), 2, -1), r.T
    weights = np.array([[weight for weight, _ in terms]])
    state.tensors[0] = np.tensordot(weights @ carried, state.tensors[0], 1)
    return state


def _on(qubits, terms):
    return [(weight, dict(zip(qubits, vectors, strict=True))) for weight, vectors in terms]


def _after(vector, terms):
    return [(weight, [vector, *vectors]) for weight, vectors in terms]
