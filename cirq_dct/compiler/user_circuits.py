"""A user's circuit as a blueprint, with each of our gates built by a recipe."""

import itertools
import textwrap
from collections.abc import Iterator, Sequence

import attrs
import cirq

from cirq_dct.compiler.steps import is_convertible
from cirq_dct.transforms import OMEGA, Blueprint, TransformGate, constructions
from cirq_dct.transforms.blueprint import omega_exponent
from cirq_dct.transforms.constructions.base import Axis
from cirq_dct.transforms.recipe import DEFAULT_CONSTRUCTION, Design, Recipe, Scope

MID_CIRCUIT_MEASUREMENT = (
    "The circuit uses a qubit after measuring it. Measure at the end, with cirq.measure."
)
_MAX_MATRIX_QUBITS = 6


@attrs.frozen
class UserCircuit:
    """A circuit broken down to `TransformGate`s and gates on one or two qubits.

    Attributes:
        register: Its qubits, sorted, which puts the most significant first.
        measurements: Its terminal measurements, set aside.
    """

    operations: Sequence[cirq.Operation]
    register: Sequence[cirq.Qid]
    measurements: Sequence[cirq.Operation]

    @classmethod
    def from_circuit(cls, circuit: cirq.AbstractCircuit) -> "UserCircuit":
        register = sorted(circuit.all_qubits())
        if not register:
            raise ValueError("The circuit is empty.")
        if any(qubit.dimension != 2 for qubit in register):
            raise ValueError("The circuit has qudits; only qubits can be compiled.")
        if names := sorted(cirq.parameter_names(circuit)):
            raise ValueError(
                f"The circuit has the unresolved symbols {', '.join(names)}. "
                "Call cirq.resolve_parameters first."
            )
        operations = cirq.decompose(
            # Any resolver turns sympy constants into numbers.
            cirq.resolve_parameters(circuit, {OMEGA: 0}),
            keep=_is_kept,
            fallback_decomposer=_from_matrix,
            on_stuck_raise=_not_unitary,
            context=cirq.DecompositionContext(cirq.GreedyQubitManager("_", maximize_reuse=True)),
        )
        if not cirq.Circuit(operations).are_all_measurements_terminal():
            raise ValueError(MID_CIRCUIT_MEASUREMENT)
        return cls(
            [op.untagged for op in operations if not cirq.is_measurement(op)],
            register,
            [op for op in operations if cirq.is_measurement(op)],
        )

    def _num_qubits_(self) -> int:
        return len(self.register)

    def _designs_(self, scope: Scope) -> Iterator[Design]:
        axes = [Axis(gate.kind, gate.order, whole=True) for gate in self.gates]
        for recipe in constructions.recipes_for(axes, scope):
            yield constructions.design(recipe, self.build(recipe, symbolic=scope.symbolic))

    @property
    def gates(self) -> list[TransformGate]:
        return [op.gate for op in self.operations if isinstance(op.gate, TransformGate)]

    def build(self, recipe: Recipe, *, symbolic: bool = False) -> Blueprint:
        """Return the circuit in elementary gates. `OMEGA` is the ω of the largest transform."""
        order = max((gate.order for gate in self.gates), default=1)
        new = map(cirq.LineQubit, itertools.count())
        places: dict[cirq.Qid, cirq.LineQubit] = {qubit: next(new) for qubit in self.register}
        inputs = tuple(places.values())
        clean: list[cirq.LineQubit] = []
        operations: list[cirq.Operation] = []
        for op in self.operations:
            places.update((qubit, next(new)) for qubit in op.qubits if qubit not in places)
            held = [places[qubit] for qubit in op.qubits]
            if not isinstance(op.gate, TransformGate):
                operations.append(op.with_qubits(*held))
                continue
            named = op.gate.construction != DEFAULT_CONSTRUCTION
            chosen = Recipe(op.gate.construction) if named else recipe
            part = op.gate.build(chosen, order if symbolic else None)
            moves = dict(zip(part.input_qubits, held, strict=True))
            for qubit in part.qubits:
                if qubit not in moves:
                    moves[qubit] = clean.pop() if clean else next(new)
            part = part.moved(moves)
            operations += part.operations
            places.update(zip(op.qubits, part.output_qubits, strict=True))
            clean += [qubit for qubit in part.qubits if qubit not in part.output_qubits]
        outputs = tuple(places[qubit] for qubit in self.register)
        return Blueprint(tuple(operations), inputs, outputs, omega_exponent(order))


def _is_kept(op: cirq.Operation) -> bool:
    return isinstance(op.gate, TransformGate | cirq.MeasurementGate) or is_convertible(op)


def _from_matrix(op: cirq.Operation) -> cirq.OP_TREE:
    if len(op.qubits) > _MAX_MATRIX_QUBITS or not cirq.has_unitary(op):
        return NotImplemented
    return list(cirq.quantum_shannon_decomposition(list(op.qubits), cirq.unitary(op)))


def _not_unitary(op: cirq.Operation) -> ValueError:
    return ValueError(
        f"Cannot compile {textwrap.shorten(str(op), 80)}: it does not decompose into unitary "
        f"gates, and is no unitary matrix on up to {_MAX_MATRIX_QUBITS} qubits."
    )
