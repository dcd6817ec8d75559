"""Qubits for an assembly where any two may meet, or where a router will see to that."""

import cirq

from cirq_dct.transforms.composition.parts import Label, Labels, LooseGate, Part, Piece


class Pool:
    """Data stays wherever the last part left it, and clean qubits are used again."""

    def __init__(self, data: Labels) -> None:
        self.start: dict[Label, int] = {label: index for index, label in enumerate(data)}
        self.place = dict(self.start)
        self.operations: list[cirq.Operation] = []
        self._size = len(data)
        # Each clean qubit's number in the part that freed it.
        self._clean: dict[int, int] = {}

    def add(self, piece: Piece) -> None:
        if isinstance(piece, LooseGate):
            qubits = (cirq.LineQubit(self.place[label]) for label in piece.labels)
            self.operations.append(piece.gate.on(*qubits))
        elif isinstance(piece, Part):
            self._add_part(piece)

    def _add_part(self, part: Part) -> None:
        blueprint = part.blueprint
        given = zip(blueprint.input_qubits, part.inputs, strict=True)
        places = {qubit: self.place.pop(label) for qubit, label in given}
        ancillas = [qubit for qubit in blueprint.qubits if qubit not in places]
        # Taking the same ancillas as before lets a part cancel against its inverse.
        as_before = {role: place for place, role in self._clean.items()}
        for qubit in sorted(ancillas, key=lambda qubit: qubit.x not in as_before):
            places[qubit] = as_before.get(qubit.x, min(self._clean, default=self._size))
            if self._clean.pop(places[qubit], None) is None:
                self._size += 1
        moves = {qubit: cirq.LineQubit(place) for qubit, place in places.items()}
        self.operations += blueprint.moved(moves).operations
        for qubit, label in zip(blueprint.output_qubits, part.outputs, strict=True):
            self.place[label] = places.pop(qubit)
        self._clean.update({place: qubit.x for qubit, place in places.items()})
