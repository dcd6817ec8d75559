"""A user's circuit as a series of our elements and plain gates."""

import itertools
import textwrap
from collections.abc import Iterator, Sequence

import attrs
import cirq
import sympy

from cirq_dct.compiler import elements
from cirq_dct.compiler.steps import is_convertible
from cirq_dct.compiler.symbols import STAND_IN
from cirq_dct.operators.gates import SpectralFilter
from cirq_dct.transforms import OMEGA
from cirq_dct.transforms.composition.series import Series
from cirq_dct.transforms.recipe import Design, Scope

MID_CIRCUIT_MEASUREMENT = (
    "The circuit uses a qubit after measuring it. Measure at the end, with cirq.measure."
)
_MAX_MATRIX_QUBITS = 6


@attrs.frozen
class UserCircuit:
    """A circuit broken down to our own gates, controlled or not, and gates on one or two qubits.

    Attributes:
        register: Its qubits, sorted, which puts the most significant first.
        measurements: Its terminal measurements, set aside.
        symbols: The names of its symbols.
    """

    operations: Sequence[cirq.Operation]
    register: Sequence[cirq.Qid]
    measurements: Sequence[cirq.Operation]
    symbols: frozenset[str]

    @classmethod
    def from_circuit(cls, circuit: cirq.AbstractCircuit) -> "UserCircuit":
        register = sorted(circuit.all_qubits())
        if not register:
            raise ValueError("The circuit is empty.")
        if any(qubit.dimension != 2 for qubit in register):
            raise ValueError("The circuit has qudits; only qubits can be compiled.")
        operations = cirq.decompose(
            # Any resolver turns sympy constants into numbers too.
            cirq.resolve_parameters(circuit, {OMEGA: STAND_IN}, recursive=False),
            keep=_is_kept,
            fallback_decomposer=_last_resort,
            on_stuck_raise=_not_unitary,
            context=cirq.DecompositionContext(cirq.GreedyQubitManager("_", maximize_reuse=True)),
        )
        if not cirq.Circuit(operations).are_all_measurements_terminal():
            raise ValueError(MID_CIRCUIT_MEASUREMENT)
        return cls(
            [op.untagged for op in operations if op.qubits and not cirq.is_measurement(op)],
            register,
            [op for op in operations if cirq.is_measurement(op)],
            frozenset(cirq.parameter_names(circuit)),
        )

    @property
    def heralds(self) -> tuple[int, ...]:
        """The places in the register of the filters' heralds."""
        heralds = set()
        for op in self.operations:
            gate, controls = elements.without_controls(op)
            if isinstance(gate, SpectralFilter):
                heralds.add(op.qubits[controls])
        return tuple(place for place, qubit in enumerate(self.register) if qubit in heralds)

    def _num_qubits_(self) -> int:
        return len(self.register)

    def _designs_(self, scope: Scope) -> Iterator[Design]:
        pieces = elements.pieces_of(self.operations)
        used = dict.fromkeys(itertools.chain.from_iterable(piece.labels for piece in pieces))
        scratch = tuple(label for label in used if label not in self.register)
        return Series(pieces, tuple(self.register), scratch)._designs_(scope)


def _is_kept(op: cirq.Operation) -> bool:
    return (
        isinstance(op.gate, cirq.MeasurementGate) or elements.is_element(op) or is_convertible(op)
    )


def _last_resort(op: cirq.Operation) -> cirq.OP_TREE:
    gate, controls = elements.without_controls(op)
    if isinstance(gate, cirq.GlobalPhaseGate) and cirq.is_parameterized(gate):
        return _phase_where_controlled(op, gate.coefficient) if controls else []
    if len(op.qubits) > _MAX_MATRIX_QUBITS or not cirq.has_unitary(op):
        return NotImplemented
    return list(cirq.quantum_shannon_decomposition(list(op.qubits), cirq.unitary(op)))


def _phase_where_controlled(
    op: cirq.Operation, coefficient: cirq.TParamValComplex
) -> Iterator[cirq.OP_TREE]:
    """Cirq leaves this behind a controlled rotation by a symbol, and cannot decompose it."""
    assert isinstance(op.gate, cirq.ControlledGate)
    logarithm = sympy.expand_log(sympy.log(sympy.nsimplify(coefficient, rational=True)), force=True)
    exponent = sympy.expand(logarithm / (sympy.I * sympy.pi)).evalf()
    *others, last = op.qubits
    for *pattern, value in op.gate.control_values.expand():
        flip = [cirq.X(last)] * (not value)
        yield [
            flip,
            (cirq.Z(last) ** exponent).controlled_by(*others, control_values=pattern),
            flip,
        ]


def _not_unitary(op: cirq.Operation) -> ValueError:
    name = textwrap.shorten(str(op).replace(STAND_IN.name, OMEGA.name), 80)
    if cirq.is_parameterized(op):
        return ValueError(
            f"Cannot compile {name} with its symbol: it does not decompose into rotations. Call "
            "cirq.resolve_parameters first."
        )
    return ValueError(
        f"Cannot compile {name}: it does not decompose into unitary gates, and is no unitary "
        f"matrix on up to {_MAX_MATRIX_QUBITS} qubits."
    )
