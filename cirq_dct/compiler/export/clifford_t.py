"""A program in Clifford gates, T gates, Toffolis and phase rotations."""

import collections
import itertools
import math
from collections.abc import Iterator, Sequence

from cirq_dct.compiler.export.programs import ROUNDING, Call, Program

# The phase gate of each multiple of an eighth of a turn.
_EIGHTHS = ((), ("t",), ("s",), ("s", "t"), ("z",), ("z", "t"), ("sdg",), ("tdg",))


def in_clifford_t(program: Program) -> Program:
    """Return the same unitary, in which `p` is left only for angles that are no multiple of π/4."""
    calls = [part for call in program.calls for part in _lowered(call)]
    phases = [-(call.angle or 0.0) / 2 for call in program.calls if call.name in ("rx", "ry")]
    while True:
        length = len(calls)
        calls, phase = _with_merged_phases(_without_pairs(calls), program.width + program.ancillas)
        phases.append(phase)
        if len(calls) == length:
            break
    return program._replace(
        calls=[part for call in calls for part in _named(call)],
        global_phase=math.fsum([program.global_phase, *phases]),
    )


def _lowered(call: Call) -> list[Call]:
    """Return the call in gates that are their own inverse, and `p`. rx and ry gain a phase."""
    name, qubits, angle = call
    if angle is None or name == "p":
        return [call]
    if name == "cp":
        if _eighths(angle) in (0, 4):
            return [Call("cz", qubits)] * bool(_eighths(angle))
        parity = Call("cx", qubits)
        ends = [Call("p", (qubit,), angle / 2) for qubit in qubits]
        return [*ends, parity, Call("p", qubits[1:], -angle / 2), parity]
    about_x = [Call("h", qubits), Call("p", qubits, angle), Call("h", qubits)]
    if name == "rx":
        return about_x
    return [Call("p", qubits, -0.5), *about_x, Call("p", qubits, 0.5)]


def _without_pairs(calls: Sequence[Call]) -> list[Call]:
    """Cancel equal neighbours among the gates that are their own inverse."""
    kept: dict[int, Call] = {}
    stacks: dict[int, list[int]] = collections.defaultdict(lambda: [-1])
    for index, call in enumerate(calls):
        latest, *others = {stacks[qubit][-1] for qubit in call.qubits}
        if call.angle is None and not others and kept.get(latest) == call:
            del kept[latest]
            for qubit in call.qubits:
                stacks[qubit].pop()
        else:
            kept[index] = call
            for qubit in call.qubits:
                stacks[qubit].append(index)
    return list(kept.values())


def _with_merged_phases(calls: Sequence[Call], qubits: int) -> tuple[list[Call], float]:
    """Add up the phases that fall on one parity of bits. Also return the global phase of that.

    Each qubit holds a parity of variables, perhaps flipped. H and a Toffoli start a new variable.
    """
    parities = [frozenset([qubit]) for qubit in range(qubits)]
    flips, variables = [False] * qubits, itertools.count(qubits)
    first: dict[frozenset[int], tuple[int, bool]] = {}
    angles: dict[int, list[float]] = collections.defaultdict(list)
    constants = []
    for index, (name, on, angle) in enumerate(calls):
        a, b = on[0], on[-1]
        if angle is not None:
            place, flipped = first.setdefault(parities[b], (index, flips[b]))
            angles[place].append(angle if flipped == flips[b] else -angle)
            constants += [angle] * (flipped != flips[b])
        elif name == "x":
            flips[b] ^= True
        elif name == "cx":
            parities[b] ^= parities[a]
            flips[b] ^= flips[a]
        elif name == "swap":
            parities[a], parities[b] = parities[b], parities[a]
            flips[a], flips[b] = flips[b], flips[a]
        elif name != "cz":
            parities[b] = frozenset([next(variables)])
    merged = []
    for index, call in enumerate(calls):
        if call.angle is None:
            merged.append(call)
        elif index in angles and _eighths(total := math.fsum(angles[index])) != 0:
            merged.append(call._replace(angle=math.remainder(total, 2)))
    return merged, math.fsum(constants)


def _eighths(angle: float) -> int | None:
    """Return the angle in eighths of a turn, from 0 to 7, if it is a whole number of them."""
    return round(4 * angle) % 8 if abs(math.remainder(angle, 0.25)) < ROUNDING else None


def _named(call: Call) -> Iterator[Call]:
    if call.angle is None or (eighths := _eighths(call.angle)) is None:
        yield call
    else:
        yield from (Call(name, call.qubits) for name in _EIGHTHS[eighths])
