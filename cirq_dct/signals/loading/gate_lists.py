"""Plain lists of matrices and CZs, which are far cheaper to build and compare than circuits."""

from collections.abc import Sequence
from typing import NamedTuple

import cirq
import numpy as np

HADAMARD = np.array([[1, 1], [1, -1]]) / np.sqrt(2)

# Amplitudes below this are rounding noise.
NEGLIGIBLE = 1e-13


class Local(NamedTuple):
    qubit: int
    matrix: np.ndarray


class CZ(NamedTuple):
    first: int
    second: int


Gates = list[Local | CZ]


def cnot(control: int, target: int) -> Gates:
    return [Local(target, HADAMARD), CZ(control, target), Local(target, HADAMARD)]


def inverse(gates: Gates) -> Gates:
    return [g if isinstance(g, CZ) else Local(g.qubit, g.matrix.conj().T) for g in gates[::-1]]


def cz_count(gates: Gates) -> int:
    return sum(isinstance(gate, CZ) for gate in gates)


def to_circuit(gates: Gates, qubits: Sequence[cirq.Qid]) -> cirq.Circuit:
    """The gates as a circuit, with each run of one-qubit gates merged into one."""
    operations = []
    pending: dict[int, np.ndarray] = {}

    def flush(index: int) -> None:
        matrix = pending.pop(index, np.eye(2))
        if np.abs(matrix - matrix[0, 0] * np.eye(2)).max() > NEGLIGIBLE:
            operations.append(cirq.PhasedXZGate.from_matrix(matrix).on(qubits[index]))

    for gate in gates:
        if isinstance(gate, Local):
            pending[gate.qubit] = gate.matrix @ pending.get(gate.qubit, np.eye(2))
        else:
            flush(gate.first)
            flush(gate.second)
            operations.append(cirq.CZ(qubits[gate.first], qubits[gate.second]))
    for index in sorted(pending):
        flush(index)
    return cirq.Circuit(operations)
