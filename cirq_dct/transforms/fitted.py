"""Circuits of up to four qubits whose angles were fitted ahead of time.

`python -m tools.fitting` regenerates the table. An entry is a whole transform, or a window: a
part that stands in larger circuits of every size.
"""

import functools
import json
from collections.abc import Sequence
from importlib import resources

import attrs
import cirq

from cirq_dct.transforms.recipe import Recipe, Wiring
from cirq_dct.transforms.tape import Tape

TABLE_NAME = "fitted_circuits.json"


@attrs.frozen
class FittedCircuit:
    """One entry of the table, right up to a global phase.

    Attributes:
        name: A transform's kind, or a window's name.
        inputs: The qubit of each input bit, lowest first.
        outputs: The qubit of each output bit.
        gates: [a, b, t] is ZZ**t on two qubits; [q, x, z, axis] is a `cirq.PhasedXZGate`.
    """

    name: str
    wiring: Wiring
    tunable: bool
    inputs: list[int]
    outputs: list[int]
    gates: list[list[float]]

    @property
    def two_qubit_gates(self) -> int:
        return sum(len(gate) == 3 for gate in self.gates)

    def write(self, tape: Tape, bits: Sequence[int]) -> list[int]:
        """Apply the circuit to these input bits, and return its output bits."""
        qubit_at = dict(zip(self.inputs, bits, strict=True))
        for gate in self.gates:
            if len(gate) == 3:
                pair = qubit_at[int(gate[0])], qubit_at[int(gate[1])]
                tape.add(cirq.ZZPowGate(exponent=gate[2]), *pair)
            else:
                turn = cirq.PhasedXZGate(
                    x_exponent=gate[1], z_exponent=gate[2], axis_phase_exponent=gate[3]
                )
                tape.add(turn, qubit_at[int(gate[0])])
        return [qubit_at[place] for place in self.outputs]


@functools.cache
def table() -> tuple[FittedCircuit, ...]:
    text = resources.files(__package__).joinpath(TABLE_NAME).read_text(encoding="utf-8")
    return tuple(FittedCircuit(**entry) for entry in json.loads(text))


def lookup(name: str, num_qubits: int, recipe: Recipe) -> FittedCircuit | None:
    """Return the shortest entry that the recipe's wiring and entangler can run, if any."""
    usable = [
        entry
        for entry in table()
        if (entry.name, len(entry.inputs)) == (name, num_qubits)
        and recipe.wiring in ("any", entry.wiring)
        and (recipe.tunable or not entry.tunable)
    ]
    return min(usable, key=lambda entry: entry.two_qubit_gates, default=None)


def window(tape: Tape, name: str, num_qubits: int) -> FittedCircuit | None:
    """Return the window of this name, if the table has one and the tape's recipe allows it."""
    return lookup(name, num_qubits, tape.recipe) if tape.recipe.windows else None
