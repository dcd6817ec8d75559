"""Shortening each run of gates on one pair of qubits."""

import functools
from collections.abc import Iterator, Sequence

import cirq
import numpy as np

from cirq_dct.compiler import steps as ir
from cirq_dct.compiler.steps import Kind, Step

_TOLERANCE = 1e-11


def merge(steps: Sequence[Step], *, tunable: bool) -> list[Step]:
    """Return the circuit with no swaps, and with only full couplings unless they are `tunable`."""
    merged = list(steps)
    while True:
        before = (
            ir.two_qubit_count(merged)
            if not any(step.kind is Kind.SWAP for step in merged)
            else None
        )
        merged = [step for run in _runs(merged) for step in _shortest(run, tunable)]
        if ir.two_qubit_count(merged) == before:
            return merged


def without_swaps(
    steps: Sequence[Step], outputs: Sequence[int], *, closing_only: bool = False
) -> tuple[list[Step], list[int]]:
    """Turn swaps into relabellings; return the steps and where the outputs are then.

    With `closing_only`, a swap stays if a two-qubit gate follows on either of its qubits.
    """
    busy: set[int] = set()
    dropped = set()
    for index in reversed(range(len(steps))):
        step = steps[index]
        if step.kind is Kind.SWAP and not (closing_only and busy.intersection(step.qubits)):
            dropped.add(index)
        elif len(step.qubits) > 1:
            busy.update(step.qubits)
    if not dropped:
        return list(steps), list(outputs)

    places = {qubit: qubit for step in steps for qubit in step.qubits}
    kept = []
    for index, step in enumerate(steps):
        if index in dropped:
            a, b = step.qubits
            places[a], places[b] = places[b], places[a]
        else:
            kept += ir.relabelled([step], places)
    return kept, [places.get(qubit, qubit) for qubit in outputs]


def _runs(steps: Sequence[Step]) -> Iterator[list[Step]]:
    """Split the circuit into runs on one pair, and runs of one-qubit steps, in a valid order."""
    runs: list[list[Step]] = []
    open_run: dict[int, list[Step]] = {}
    waiting: dict[int, list[Step]] = {}
    for step in steps:
        if step.kind is Kind.FIXED:
            for qubit in step.qubits:
                runs.append(waiting.pop(qubit, []))
                open_run.pop(qubit, None)
            runs.append([step])
            continue
        if len(step.qubits) == 1:
            waiting.setdefault(step.qubits[0], []).append(step)
            continue
        a, b = step.qubits
        between = waiting.pop(a, []) + waiting.pop(b, [])
        if a in open_run and open_run[a] is open_run.get(b):
            open_run[a] += [*between, step]
        else:
            open_run[a] = open_run[b] = [step]
            runs += [between, open_run[a]]
    return filter(None, [*runs, *waiting.values()])


def _shortest(run: list[Step], tunable: bool) -> list[Step]:
    if len(run[0].qubits) == 1 or run[0].kind is Kind.FIXED:
        return run
    couplings = sum(step.kind is Kind.COUPLING for step in run)
    plain = _fuse_swaps(run)
    if not tunable:
        plain = [piece for step in plain for piece in _with_full_couplings(step)]
    if couplings < 2 or any(step.drift for step in run):
        return plain
    pair = run[0].qubits
    matrix = _matrix(ir.relabelled(plain, {pair[0]: 0, pair[1]: 1}))
    fresh = _synthesis(matrix.tobytes(), tunable, ir.two_qubit_count(plain))
    return plain if fresh is None else ir.relabelled(fresh, pair)


@functools.lru_cache(maxsize=1024)
def _synthesis(matrix_bytes: bytes, tunable: bool, to_beat: int) -> list[Step] | None:
    matrix = np.frombuffer(matrix_bytes, complex).reshape(4, 4)
    strengths = np.abs(cirq.kak_decomposition(matrix).interaction_coefficients)
    if np.count_nonzero(strengths > _TOLERANCE) >= to_beat:
        return None
    fresh = ir.from_two_qubit_matrix(matrix, tunable=tunable)
    # Cirq's decomposition can lose digits near a degenerate matrix.
    exact = cirq.allclose_up_to_global_phase(_matrix(fresh), matrix, rtol=0, atol=_TOLERANCE)
    return fresh if exact and ir.two_qubit_count(fresh) < to_beat else None


def _fuse_swaps(run: list[Step]) -> list[Step]:
    """Let swaps cancel, and fold the one left over into the run's last coupling."""
    a, b = run[0].qubits
    steps, (end, _) = without_swaps(run, (a, b))
    if end == a:
        return steps
    last = max((i for i, step in enumerate(steps) if len(step.qubits) == 2), default=None)
    if last is None:
        return [*steps, *ir.cnot(a, b), *ir.cnot(b, a), *ir.cnot(a, b)]
    gate = steps[last]
    if gate.is_full:
        # The coupling is CZ and two phases, and CNOT·SWAP is two CNOTs.
        phases = [ir.phase(qubit, gate.value) for qubit in (a, b)]
        turn_in, turn_out = ir.local(b, ir.HADAMARD), ir.local(a, ir.HADAMARD)
        fused = [*phases, turn_in, *ir.cnot(b, a), *ir.cnot(a, b), turn_out]
    else:
        fused = [
            *ir.cnot(a, b),
            ir.phase(b, gate.value, gate.drift),
            *ir.cnot(b, a),
            *ir.cnot(a, b),
        ]
    return [*steps[:last], *fused, *ir.relabelled(steps[last + 1 :], {a: b, b: a})]


def _with_full_couplings(step: Step) -> list[Step]:
    if step.kind is not Kind.COUPLING or step.is_full:
        return [step]
    a, b = step.qubits
    return [*ir.cnot(a, b), ir.phase(b, step.value, step.drift), *ir.cnot(a, b)]


def _matrix(steps: Sequence[Step]) -> np.ndarray:
    matrix = np.eye(4, dtype=complex)
    for step in steps:
        if step.kind is Kind.COUPLING:
            matrix[1:3] *= np.exp(1j * np.pi * step.value)
        elif step.qubits == (0,):
            matrix = (step.value @ matrix.reshape(2, 8)).reshape(4, 4)
        else:
            matrix = (step.value @ matrix.reshape(2, 2, 4)).reshape(4, 4)
    return matrix
