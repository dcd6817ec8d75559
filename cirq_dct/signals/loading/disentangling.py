"""State preparation by uniformly controlled gates, one qubit at a time.

It takes at most 2**n - n - 1 CZs, and far fewer for sparse states, since each gate has only
the controls that it needs. It is well conditioned for every state.
"""

import numpy as np

from cirq_dct.signals.loading.gate_lists import CZ, NEGLIGIBLE, Gates, Local, inverse


def prepare_by_disentangling(state: np.ndarray, qubits: list[int]) -> Gates:
    """Gates that take |0...0> to `state`, found by returning each qubit to |0>, last first."""
    gates: Gates = []
    for target in reversed(range(len(qubits))):
        pairs = state.reshape(-1, 2)
        stages = min(_plans(pairs, target), key=lambda plan: sum(2 ** len(c) - 1 for c, _ in plan))
        for controls, rows in stages:
            stage, pairs = _clear(pairs, rows, controls, qubits[: target + 1])
            gates += stage
        state = pairs[:, 0]
    return inverse(gates)


def _plans(pairs: np.ndarray, width: int) -> list[list[tuple[list[int], np.ndarray]]]:
    """Ways to clear the last qubit, each a list of stages: (controls, rows to clear)."""
    rows = np.flatnonzero(np.linalg.norm(pairs, axis=1) > NEGLIGIBLE)
    plans = [[(_needed_controls(pairs, rows, width), rows)]]
    for qubit in range(width):
        bits = _keys(rows, [qubit], width)
        for crowd in (rows[bits == 0], rows[bits == 1]):
            # A row that stands alone, like the last point of a DCT-I, would double the gate.
            # Clear the others first; one CZ from the qubit that sets it apart then clears it.
            if 0 < len(crowd) == len(rows) - 1:
                plans.append([(_needed_controls(pairs, crowd, width), crowd), ([qubit], rows)])
    return plans


def _keys(rows: np.ndarray, controls: list[int], width: int) -> np.ndarray:
    """The value of the control qubits in each row."""
    keys = np.zeros_like(rows)
    for control in controls:
        keys = 2 * keys + (rows >> (width - 1 - control) & 1)
    return keys


def _clearing_gates(pairs: np.ndarray, keys: np.ndarray, count: int) -> np.ndarray:
    """For each key, the rotation that takes its longest pair to |0>."""
    norms = np.linalg.norm(pairs, axis=1)
    longest_first = np.argsort(-norms, kind="stable")
    present, first = np.unique(keys[longest_first], return_index=True)
    leaders = longest_first[first]
    a, b = (pairs[leaders] / norms[leaders, None]).T
    gates = np.tile(np.eye(2, dtype=complex), (count, 1, 1))
    gates[present] = np.array([[a.conj(), b.conj()], [-b, a]]).transpose(2, 0, 1)
    return gates


def _needed_controls(pairs: np.ndarray, rows: np.ndarray, width: int) -> list[int]:
    controls = list(range(width))
    for spare in range(width):
        fewer = [control for control in controls if control != spare]
        keys = _keys(rows, fewer, width)
        gates = _clearing_gates(pairs[rows], keys, 2 ** len(fewer))
        left_over = (gates[keys, 1] * pairs[rows]).sum(axis=1)
        if np.linalg.norm(left_over) <= NEGLIGIBLE:
            controls = fewer
    return controls


def _clear(
    pairs: np.ndarray, rows: np.ndarray, controls: list[int], qubits: list[int]
) -> tuple[Gates, np.ndarray]:
    """Gates that clear the last qubit in these rows, and the state that they leave."""
    keys = _keys(np.arange(len(pairs)), controls, len(qubits) - 1)
    wanted = _clearing_gates(pairs[rows], keys[rows], 2 ** len(controls))
    gates, phases = _uniformly_controlled(wanted, [qubits[c] for c in controls], qubits[-1])
    applied = phases.conj()[:, :, None] * wanted
    return gates, np.einsum("rij,rj->ri", applied[keys], pairs)


def _uniformly_controlled(
    matrices: np.ndarray, controls: list[int], target: int
) -> tuple[Gates, np.ndarray]:
    """Gates that apply `matrices[k]` on control value k, once followed by `diag(phases[k])`."""
    if not controls:
        return [Local(target, matrices[0])], np.ones((1, 2))
    low, high = np.split(matrices, 2)
    ratio = high @ low.conj().mT
    # These phases make the ratio a reflection u·Z·u†, so that low = u·v and high ~ u·Z·v.
    corner = np.angle(ratio[:, 0, 0])
    determinant = np.angle(np.linalg.det(ratio))
    phases = np.stack([np.exp(-1j * corner), -np.exp(1j * (corner - determinant))], axis=1)
    u = np.linalg.eigh(-phases[:, :, None] * ratio).eigenvectors
    before, carried = _uniformly_controlled(u.conj().mT @ low, controls[1:], target)
    after, left = _uniformly_controlled(u * carried[:, None, :], controls[1:], target)
    return [*before, CZ(controls[0], target), *after], np.concatenate([left, left * phases.conj()])
