"""Circuits for unitaries and isometries, up to phases on their inputs.

This is a Shannon decomposition whose two-qubit blocks each pass a diagonal on to the block
before. Cirq's own cannot leave that last diagonal out or use inputs known to be |0>.
"""

import cirq
import numpy as np
import scipy.linalg

from cirq_dct.signals.loading.gate_lists import CZ, HADAMARD, Gates, Local, cnot

# Cirq drops angles below the first; its blocks now and then miss by a little more.
_ANGLE_TOLERANCE = 1e-12
_BLOCK_TOLERANCE = 1e-11


class PrecisionLost(ArithmeticError):
    """A nearly degenerate two-qubit block could not be decomposed to full precision."""


def isometry_gates(unitary: np.ndarray, qubits: list[int], zeros: int) -> tuple[Gates, np.ndarray]:
    """Gates G and phases d with `unitary` = G·diag(d), where the first `zeros` qubits are |0>."""
    if len(qubits) == 1:
        return [Local(qubits[0], unitary)], np.ones(2)
    if len(qubits) == 2:
        return _two_qubit_gates(unitary, qubits)
    blocks, joints = _split(unitary, qubits, top_is_zero=zeros > 0)
    gates: Gates = []
    phases = np.ones(len(unitary) // 2)
    # The joints use the lower qubits only as controls, so a diagonal on them passes through.
    for position in reversed(range(len(blocks))):
        block = phases[:, None] * blocks[position]
        found, phases = isometry_gates(block, qubits[1:], 0 if position else max(zeros - 1, 0))
        gates = (joints[position - 1] if position else []) + found + gates
    return gates, np.tile(phases, 2)


def _split(
    unitary: np.ndarray, qubits: list[int], top_is_zero: bool
) -> tuple[list[np.ndarray], list[Gates]]:
    """Unitaries on the lower qubits, and the gates on the top qubit between them, in time order."""
    half = len(unitary) // 2
    (left_0, left_1), angles, (right_0, right_1) = scipy.linalg.cossin(
        unitary, p=half, q=half, separate=True
    )
    hadamard = Local(qubits[0], HADAMARD)
    # Next to a Hadamard, a Z multiplexer's closing CNOT is a CZ, which the middle factor absorbs.
    z_on_second = np.repeat([1, -1], half // 2)
    last, left_angles, after_middle = _demultiplex(left_0, 1j * left_1)
    middle_0 = after_middle * np.exp(-1j * angles)
    middle_1 = z_on_second[:, None] * after_middle * np.exp(1j * angles)
    closing = [hadamard, *_open_z_multiplexer(left_angles, qubits)[::-1]]
    if top_is_zero:
        second, middle_angles, first = _demultiplex(middle_0 @ right_0, middle_1 @ right_0)
        # This multiplexer would begin with a CNOT on |+>, which does nothing.
        opening = [hadamard, *_open_z_multiplexer(middle_angles, qubits)[::-1]]
        return [first, second, last], [opening, closing]
    before_middle, right_angles, first = _demultiplex(right_0, -1j * right_1)
    third, middle_angles, second = _demultiplex(
        middle_0 @ before_middle, middle_1 @ before_middle * z_on_second
    )
    opening = [*_open_z_multiplexer(right_angles, qubits), hadamard]
    middle = _open_z_multiplexer(middle_angles, qubits) + cnot(qubits[1], qubits[0])
    return [first, second, third, last], [opening, middle, closing]


def _demultiplex(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """V, angles and W with a = V·exp(i·angles)·W and b = V·exp(-i·angles)·W."""
    triangle, v = scipy.linalg.schur(a @ b.conj().T, output="complex")
    angles = np.angle(np.diag(triangle)) / 2
    return v, angles, np.exp(1j * angles)[:, None] * v.conj().T @ b


def _open_z_multiplexer(angles: np.ndarray, qubits: list[int]) -> Gates:
    """exp(i·angles[k]·Z) on the first qubit for each value k of the rest, by a Gray code.

    The closing CNOT, from the second qubit, is left out.
    """
    turns = scipy.linalg.hadamard(len(angles)) @ angles / len(angles)
    gates: Gates = []
    for step in range(len(angles)):
        if step:
            gates += cnot(qubits[-(step & -step).bit_length()], qubits[0])
        phase = np.exp(1j * turns[step ^ step >> 1])
        gates.append(Local(qubits[0], np.diag([phase, phase.conjugate()])))
    return gates


def _two_qubit_gates(unitary: np.ndarray, qubits: list[int]) -> tuple[Gates, np.ndarray]:
    pair = cirq.LineQubit.range(2)
    try:
        _, operations = cirq.two_qubit_matrix_to_diagonal_and_cz_operations(
            pair[0], pair[1], unitary, atol=_ANGLE_TOLERANCE, clean_operations=False
        )
    except (ValueError, ArithmeticError, IndexError) as error:
        raise PrecisionLost from error
    gates: Gates = []
    product = np.eye(4)
    for operation in operations:
        matrix = cirq.unitary(operation)
        if len(operation.qubits) == 2:
            gates.append(CZ(*qubits))
            matrix = cirq.unitary(cirq.CZ)
        elif operation.qubits[0] == pair[0]:
            gates.append(Local(qubits[0], matrix))
            matrix = np.kron(matrix, np.eye(2))
        else:
            gates.append(Local(qubits[1], matrix))
            matrix = np.kron(np.eye(2), matrix)
        product = matrix @ product
    remainder = product.conj().T @ unitary
    phases = np.diag(remainder)
    if not np.abs(remainder - np.diag(phases)).max() <= _BLOCK_TOLERANCE:
        raise PrecisionLost
    return gates, phases
