"""The circuit that loads a vector into qubits: the shortest of several constructions."""

import contextlib
from collections.abc import Collection, Sequence

import cirq
import numpy as np
from numpy.typing import ArrayLike

from cirq_dct.signals.arrays import normalized
from cirq_dct.signals.loading.disentangling import prepare_by_disentangling
from cirq_dct.signals.loading.gate_lists import NEGLIGIBLE, Gates, cnot, cz_count, to_circuit
from cirq_dct.signals.loading.isometries import PrecisionLost, isometry_gates
from cirq_dct.signals.sizing import check_loadable

# Past this size, the Schmidt construction takes seconds to save about a sixth of the gates.
_MAX_SCHMIDT_QUBITS = 10


def loading_circuit(amplitudes: ArrayLike, qubits: Sequence[cirq.Qid]) -> cirq.Circuit:
    """A circuit of one-qubit gates and CZs that takes |0...0> to the normalised amplitudes.

    The state is exact to 1e-10, up to a global phase. Real or complex, it takes at most
    2**n - n - 1 CZs on n qubits: as a rule 1, 3, 7, 17 and 42 for n = 2 to 6, and fewer if it
    is sparse or weakly entangled. A qubit that stays |0> does not appear in the circuit.

    Args:
        amplitudes: 2**len(qubits) numbers.
        qubits: At most 14, the most significant first.
    """
    if not (isinstance(qubits, Collection) and all(isinstance(q, cirq.Qid) for q in qubits)):
        raise ValueError(f"Expected qubits, such as cirq.LineQubit.range(3), not {qubits!r:.60}.")
    check_loadable(2 ** len(qubits))
    if len(set(qubits)) != len(qubits):
        raise ValueError(f"The qubits to load must be distinct, not {list(qubits)}.")
    state = normalized(amplitudes).astype(complex).ravel()
    if len(state) != 2 ** len(qubits):
        raise ValueError(
            f"{len(qubits)} qubits hold {2 ** len(qubits)} amplitudes, not {len(state)}."
        )
    return to_circuit(_prepare(state, list(range(len(qubits)))), qubits)


def _prepare(state: np.ndarray, qubits: list[int]) -> Gates:
    product = _prepare_product(state, qubits)
    if product is not None:
        return product
    candidates = [prepare_by_disentangling(state, qubits)]
    # No entangled state takes fewer CZs than a tree over its qubits.
    if cz_count(candidates[0]) >= max(len(qubits), 1):
        for construction in (_prepare_by_schmidt, _prepare_by_compressing):
            with contextlib.suppress(PrecisionLost):
                candidates.append(construction(state, qubits) or candidates[0])
    return min(candidates, key=cz_count)


def _bond_qubits(matrix: np.ndarray) -> int:
    """How many qubits carry the entanglement between a state's row and column qubits."""
    rank = int(np.count_nonzero(np.linalg.svd(matrix, compute_uv=False) > NEGLIGIBLE))
    return (rank - 1).bit_length()


def _prepare_product(state: np.ndarray, qubits: list[int]) -> Gates | None:
    """Prepare two factors apart, if one qubit or a leading run is unentangled with the rest."""
    axes = range(len(qubits))
    for part in [*([*axes[:cut]] for cut in axes[1:]), *([axis] for axis in axes[1:-1])]:
        rest = [axis for axis in axes if axis not in part]
        matrix = state.reshape([2] * len(qubits)).transpose(part + rest).reshape(2 ** len(part), -1)
        if _bond_qubits(matrix) == 0:
            left, _, right = np.linalg.svd(matrix, full_matrices=False)
            first = _prepare(left[:, 0], [qubits[axis] for axis in part])
            return first + _prepare(right[0], [qubits[axis] for axis in rest])
    return None


def _prepare_by_schmidt(state: np.ndarray, qubits: list[int]) -> Gates | None:
    """Load the Schmidt coefficients on one half, copy them over, and rotate both halves."""
    if len(qubits) > _MAX_SCHMIDT_QUBITS:
        return None
    upper, lower = qubits[: len(qubits) // 2], qubits[len(qubits) // 2 :]
    matrix = state.reshape(2 ** len(upper), -1)
    bond = _bond_qubits(matrix)
    left, weights, right = np.linalg.svd(matrix)
    upper_gates, upper_phases = isometry_gates(left, upper, len(upper) - bond)
    lower_gates, lower_phases = isometry_gates(right.T, lower, len(lower) - bond)
    kept = slice(2**bond)
    gates = _prepare(weights[kept] * upper_phases[kept] * lower_phases[kept], upper[-bond:])
    for source, copy in zip(upper[-bond:], lower[-bond:], strict=True):
        gates += cnot(source, copy)
    return gates + upper_gates + lower_gates


def _prepare_by_compressing(state: np.ndarray, qubits: list[int]) -> Gates | None:
    """Load a smaller state and expand it, if the leading qubits use at most half their space.

    Repeated, this loads a ramp or a sinusoid with two CZs a qubit.
    """
    for cut in range(2, min(len(qubits), _MAX_SCHMIDT_QUBITS) // 2 + 1):
        matrix = state.reshape(2**cut, -1)
        bond = _bond_qubits(matrix)
        if bond < cut:
            left = np.linalg.svd(matrix, full_matrices=False).U
            gates, phases = isometry_gates(left, qubits[:cut], cut - bond)
            smaller = (phases[:, None] * left.conj().T @ matrix)[: 2**bond]
            return _prepare(smaller.ravel(), qubits[cut - bond :]) + gates
    return None
