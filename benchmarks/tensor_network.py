"""The check of large circuits with our matrix product state and with quimb's, as Markdown.

Run `python -m benchmarks.tensor_network` (needs the benchmarks extra). Everything gets one thread.
"""

import os

if __name__ == "__main__":
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", NUMBA_NUM_THREADS="1")

import functools
import operator
import time

import quimb.tensor as qtn

from benchmarks.tables import markdown
from cirq_dct import Transform, compile_for
from references.tensor_network import MatrixProductState, distance_from_cosines, telling_inputs
from references.transforms import points_of

CIRCUITS = (
    ("dct1", 12, "quantum-dot-chain"),
    ("dct2", 16, "ionq-aria"),
    ("dct3", 16, "cavity-qed"),
    ("dct4", 20, "ionq-forte"),
    ("dct2", 32, "linear-optics"),
    ("dct1", 32, "linear-optics"),
)
_ZERO = (1, 0)


class QuimbState:
    """`MatrixProductState` by quimb's `CircuitPermMPS`, with each ancilla by its first partner.

    `CircuitMPS`, which swaps qubits back after each gate, takes over 30 s on the largest.
    """

    def __init__(self, data, others):
        self._data, self._others, self._gates = data, others, []

    def apply(self, qubits, matrix):
        self._gates.append((qubits, matrix))

    def overlap(self, terms):
        return self._sum(terms).H @ self._final[0]

    def distance(self, terms):
        difference = self._final[0] - self._sum(terms)
        difference.left_canonize()
        return float(difference[-1].norm())

    @functools.cached_property
    def _final(self):
        """The state after all gates, and the qubit at each of its sites."""
        line = list(self._data)
        for qubits, _ in self._gates:
            for qubit, partner in ((qubits[0], qubits[-1]), (qubits[-1], qubits[0])):
                if qubit not in line:
                    line.insert(line.index(partner) + 1 if partner in line else len(line), qubit)
        line += [qubit for qubit in self._others if qubit not in line]
        start = _product_state(self._data, line)
        circuit = qtn.CircuitPermMPS(psi0=start, cutoff=1e-13, gate_opts={"cutoff_mode": "abs"})
        for qubits, matrix in self._gates:
            circuit.apply_gate_raw(matrix, [line.index(qubit) for qubit in qubits])
        return circuit.get_psi_unordered(), [line[site] for site in circuit.qubits]

    def _sum(self, terms):
        states = (w * _product_state(product, self._final[1]) for w, product in terms if w)
        return functools.reduce(operator.add, states)


def _product_state(vectors, line):
    return qtn.MPS_product_state([vectors.get(qubit, _ZERO) for qubit in line]).astype("complex128")


def compare(kind, order, device):
    """Return CPU seconds and the distance from the cosines, for ours and then quimb's."""
    compiled = compile_for(Transform(kind, points_of(kind, order)), device)
    results = []
    for network in (MatrixProductState, QuimbState):
        start = time.process_time()
        distance = distance_from_cosines(compiled, telling_inputs(kind, order)[:1], network)
        results.append((time.process_time() - start, distance))
    return results


def main():
    compare("dct2", 6, "ionq-forte")  # Keeps numba's compiling off quimb's clock.
    rows = [("kind", "n", "device", "ours, s", "quimb / ours", "distance, ours", "quimb")]
    for circuit in CIRCUITS:
        (ours, near), (quimb, far) = compare(*circuit)
        rows.append((*circuit, f"{ours:.2f}", f"{quimb / ours:.1f}", f"{near:.0e}", f"{far:.0e}"))
    print(markdown(rows), end="")


if __name__ == "__main__":
    main()
