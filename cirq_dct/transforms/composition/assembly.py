"""One blueprint from many, with ancillas used again and the order of the qubits carried on."""

import itertools
from collections.abc import Iterable, Sequence

import cirq

from cirq_dct.transforms.blueprint import Blueprint
from cirq_dct.transforms.composition.line import Line
from cirq_dct.transforms.composition.parts import (
    Label,
    Labels,
    LineUp,
    LooseGate,
    Part,
    Piece,
    undone,
)
from cirq_dct.transforms.composition.pool import Pool
from cirq_dct.transforms.recipe import NO_LIMIT, Wiring


class Assembly:
    """Collects parts and gates on labelled qubits. Registers have their top bit first here.

    Args:
        inputs: The labels of the data.
        scratch: Labels that are |0⟩ before and after, and keep their qubit throughout.
    """

    def __init__(self, inputs: Iterable[Label], scratch: Iterable[Label] = ()) -> None:
        self._inputs, self._scratch = tuple(inputs), tuple(scratch)
        self.pieces: list[Piece] = []
        self.global_phase: cirq.TParamVal = 0.0

    def add(
        self, part: Blueprint, inputs: Iterable[Label], outputs: Iterable[Label] | None = None
    ) -> None:
        inputs = tuple(inputs)
        self.pieces.append(Part(part, inputs, inputs if outputs is None else tuple(outputs)))

    def gate(self, gate: cirq.Gate, *labels: Label) -> None:
        self.pieces.append(LooseGate(gate, labels))

    def line_up(self, labels: Iterable[Label], exclusive: tuple[Labels, Labels]) -> None:
        self.pieces.append(LineUp(tuple(labels), exclusive))

    def undo(self, pieces: Sequence[Piece]) -> None:
        """Append the inverse of these pieces."""
        self.pieces += map(undone, reversed(pieces))

    def finish(self, wiring: Wiring, ancillas: int = NO_LIMIT, omega: float = 0.0) -> Blueprint:
        """Return the circuit. If all parts suit a chain, and one is asked for, so does the whole.

        A chain keeps to `ancillas` if it can, at the price of more swaps.
        """
        parts = [piece.blueprint for piece in self.pieces if isinstance(piece, Part)]
        placed: Line | Pool
        if wiring == "chain" and all(map(suits_a_chain, parts)):
            placed = self._on_a_line(len(self._inputs) + ancillas)
        else:
            placed = Pool((*self._inputs, *self._scratch))
            for piece in self.pieces:
                placed.add(piece)
        blueprint = Blueprint(
            tuple(placed.operations),
            tuple(cirq.LineQubit(placed.start[label]) for label in self._inputs),
            tuple(cirq.LineQubit(placed.place[label]) for label in self._inputs),
            omega,
            sum((part.global_phase for part in parts), self.global_phase),
        )
        shift = -blueprint.qubits[0].x
        return blueprint.moved({q: q + shift for q in blueprint.qubits}) if shift else blueprint

    def _on_a_line(self, most_qubits: int) -> Line:
        line = Line((*self._inputs, *self._scratch), most_qubits)
        # The first part chooses the layout, so the gates before it are placed backwards from it.
        loose = list(itertools.takewhile(lambda piece: isinstance(piece, LooseGate), self.pieces))
        lead = self.pieces[: len(loose) + 1] if loose else []
        if lead and isinstance(lead[-1], Part) and lead[-1].inputs != lead[-1].outputs:
            lead = []
        for piece in reversed(lead):
            line.add(undone(piece))
        line.turn_round()
        for piece in self.pieces[len(lead) :]:
            line.add(piece)
        line.admit_the_rest()
        return line


def suits_a_chain(blueprint: Blueprint) -> bool:
    """Whether every two-qubit gate acts on neighbours."""
    pairs = (op.qubits for op in blueprint.operations if len(op.qubits) > 1)
    return all(len(pair) == 2 and abs(pair[0].x - pair[1].x) == 1 for pair in pairs)  # type: ignore[attr-defined]
