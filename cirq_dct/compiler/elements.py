"""Finding the structure in a user's operations, and what cancels or joins there."""

import collections
import itertools
import math
from collections.abc import Iterator, Sequence

import attrs
import cirq

from cirq_dct.operators.gates import SpectralGate
from cirq_dct.operators.products import SpectralProduct
from cirq_dct.transforms import TransformGate
from cirq_dct.transforms.composition.parts import LooseGate
from cirq_dct.transforms.composition.series import Applied
from cirq_dct.transforms.control.conditions import Conditioned
from cirq_dct.transforms.diagonal import PHASE_GATES, Diagonal, is_table
from cirq_dct.transforms.recipe import DEFAULT_CONSTRUCTION, Element

Piece = Applied | LooseGate
_Table = cirq.DiagonalGate | cirq.TwoQubitDiagonalGate | cirq.ThreeQubitDiagonalGate
# Phase gates become one diagonal once they couple this share of all pairs of their qubits.
_DENSE = 0.6


def without_controls(op: cirq.Operation) -> tuple[cirq.Gate | None, int]:
    """Return the gate under any controls, and how many those are."""
    gate = op.gate
    if isinstance(gate, cirq.ControlledGate):
        return gate.sub_gate, gate.num_controls()
    return gate, 0


def is_element(op: cirq.Operation) -> bool:
    """Whether the operation is compiled by its structure."""
    gate, _ = without_controls(op)
    if isinstance(gate, _Table):
        return len(op.qubits) > 2 and is_table(gate.diag_angles_radians)
    return is_ours(op)


def is_ours(op: cirq.Operation) -> bool:
    """Whether it is one of this package's gates, under any controls."""
    return isinstance(without_controls(op)[0], TransformGate | SpectralGate)


def pieces_of(operations: Sequence[cirq.Operation]) -> list[Piece]:
    operations = _without_inverse_pairs(operations)
    pieces = _with_joined_products([piece for op in operations for piece in _pieces(op)])
    has_elements = any(isinstance(piece, Applied) for piece in pieces)
    return list(_with_diagonals(pieces)) if has_elements else pieces


def _pieces(op: cirq.Operation) -> list[Piece]:
    assert op.gate is not None
    if not is_element(op):
        return [LooseGate(op.gate, op.qubits)]
    gate, count = without_controls(op)
    controls, patterns = _condition(op.gate, op.qubits[:count])
    labels = (*controls, *op.qubits[count:])
    element: Element
    if isinstance(gate, _Table):
        element = Diagonal.of_table(gate.diag_angles_radians, controlled=bool(controls))
    else:
        assert isinstance(gate, TransformGate | SpectralGate)
        element = gate._element_(controlled=bool(controls))
    if len(controls) > 1:
        return [Applied(Conditioned(element, patterns), labels)]
    flips = [LooseGate(cirq.X, controls)] * (patterns == ((0,),))
    return [*flips, Applied(element, labels), *flips]


def _condition(
    gate: cirq.Gate, controls: Sequence[cirq.Qid]
) -> tuple[tuple[cirq.Qid, ...], tuple[tuple[int, ...], ...]]:
    """Return the controls that matter, and the patterns on them under which the gate acts."""
    if not isinstance(gate, cirq.ControlledGate):
        return (), ()
    patterns = {tuple(map(int, pattern)) for pattern in gate.control_values.expand()}
    matters = [
        any(
            (*each[:place], 1 - each[place], *each[place + 1 :]) not in patterns
            for each in patterns
        )
        for place in range(len(controls))
    ]
    kept = {tuple(itertools.compress(pattern, matters)) for pattern in patterns}
    return tuple(itertools.compress(controls, matters)), tuple(sorted(kept))


def _without_inverse_pairs(operations: Sequence[cirq.Operation]) -> list[cirq.Operation]:
    """Drop each of our gates that directly follows its inverse, and so on outwards."""
    kept: dict[int, cirq.Operation] = {}
    stacks: dict[cirq.Qid, list[int]] = collections.defaultdict(lambda: [-1])
    for index, op in enumerate(operations):
        latest, *others = {stacks[qubit][-1] for qubit in op.qubits}
        if not others and latest in kept and is_element(op) and _undoes(op, kept[latest]):
            del kept[latest]
            for qubit in op.qubits:
                stacks[qubit].pop()
            continue
        kept[index] = op
        for qubit in op.qubits:
            stacks[qubit].append(index)
    return list(kept.values())


def _undoes(op: cirq.Operation, earlier: cirq.Operation) -> bool:
    alike = set(op.qubits) == set(earlier.qubits) and is_element(earlier)
    return alike and _action(op) == _action(cirq.inverse(earlier))


def _action(op: cirq.Operation) -> tuple[object, ...]:
    """Return what an element does, whatever its construction and the order of its controls."""
    assert op.gate is not None
    gate, count = without_controls(op)
    if isinstance(gate, TransformGate):
        gate = attrs.evolve(gate, construction=DEFAULT_CONSTRUCTION)
    controls, patterns = _condition(op.gate, op.qubits[:count])
    condition = {frozenset(zip(controls, pattern, strict=True)) for pattern in patterns}
    return gate, op.qubits[count:], condition


def _with_joined_products(pieces: Sequence[Piece]) -> list[Piece]:
    """Let operators in a row under the same transform share it."""
    kept: dict[int, Piece] = {}
    latest: dict[object, int] = {}
    for index, piece in enumerate(pieces):
        previous = latest.get(piece.labels[-1], -1)
        earlier = kept.get(previous)
        # The earlier one can wait for this one if nothing else has touched its qubits.
        can_wait = earlier and all(latest[label] == previous for label in earlier.labels)
        if earlier and can_wait and (product := _product(earlier, piece)):
            del kept[previous]
            piece = product
        kept[index] = piece
        latest.update(dict.fromkeys(piece.labels, index))
    return list(kept.values())


def _product(first: Piece, second: Piece) -> Applied | None:
    if not (isinstance(first, Applied) and isinstance(second, Applied)):
        return None
    a, b = first.element, second.element
    if not (isinstance(a, SpectralProduct) and isinstance(b, SpectralProduct)):
        return None
    data = first.labels[a.extras :]
    if a.transform != b.transform or data != second.labels[b.extras :]:
        return None
    extras = list(dict.fromkeys((*first.labels[: a.extras], *second.labels[: b.extras])))
    slots = [extras.index(label) for label in second.labels[: b.extras]]
    factors = (*a.factors, *(factor.on(slots) for factor in b.factors))
    return Applied(SpectralProduct(a.transform, factors, len(extras)), (*extras, *data))


def _with_diagonals(pieces: Sequence[Piece]) -> Iterator[Piece]:
    """Make one diagonal of each dense run of phase gates, such as a potential."""

    def is_phase(piece: Piece) -> bool:
        return isinstance(piece, LooseGate) and isinstance(piece.gate, PHASE_GATES)

    for phases, group in itertools.groupby(pieces, is_phase):
        run = list(group)
        pairs = {frozenset(piece.labels) for piece in run if len(piece.labels) == 2}
        labels = set().union(*pairs)
        if not phases or len(pairs) < max(3, _DENSE * math.comb(len(labels), 2)):
            yield from run
            continue
        yield from (piece for piece in run if not labels.issuperset(piece.labels))
        inside = [p for p in run if isinstance(p, LooseGate) and labels.issuperset(p.labels)]
        qubits = tuple(sorted(labels))  # type: ignore[type-var]
        yield Applied(Diagonal.of_gates(inside, qubits), qubits)
