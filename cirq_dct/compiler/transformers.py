"""The compiler's passes as Cirq transformers, for building a pipeline of your own.

In order: `decompose`, `PlaceAndRoute`, `MergeGates`, `LowerToNative`, `ScheduleMoments`. They drop
the global phase. Measurements, and operations tagged to be ignored, pass through untouched.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import attrs
import cirq

from cirq_dct.compiler import steps as ir
from cirq_dct.compiler.passes.lowering import lower
from cirq_dct.compiler.passes.mapping import Mapper, Placed
from cirq_dct.compiler.passes.merging import merge
from cirq_dct.compiler.passes.scheduling import into_moments
from cirq_dct.compiler.user_circuits import MID_CIRCUIT_MEASUREMENT
from cirq_dct.devices import DeviceProfile, load_profile

Context = cirq.TransformerContext | None


@cirq.transformer(add_deep_support=True)
def decompose(circuit: cirq.AbstractCircuit, *, context: Context = None) -> cirq.Circuit:
    """Break transform gates, and all others, into gates on one or two qubits."""

    def keep(op: cirq.Operation) -> bool:
        return ir.is_convertible(op) or _is_ignored(op, context)

    return cirq.Circuit(cirq.decompose(circuit, keep=keep, on_stuck_raise=None))


@attrs.frozen
class _DevicePass:
    """A pass for a device. `omega` is the true value of `OMEGA`, if the circuit holds it."""

    profile: DeviceProfile = attrs.field(converter=load_profile)
    omega: float | None = None

    def _steps(self, operations: Iterable[cirq.Operation], index_of: dict) -> list[ir.Step]:
        operations = list(operations)
        for op in operations:
            if not ir.is_convertible(op):
                raise ValueError(f"{op} is no unitary gate on one or two qubits. Decompose first.")
            if self.omega is None and cirq.is_parameterized(op):
                raise ValueError(f"{op} is symbolic, so this pass needs the true value of omega.")
        return ir.from_operations(operations, index_of, self.omega or 0.0)

    def _rewritten(
        self,
        circuit: cirq.AbstractCircuit,
        context: Context,
        rewrite: Callable[[list[ir.Step]], Iterable[cirq.Operation]],
    ) -> Iterator[cirq.Operation]:
        """Rewrite each stretch of gates between the operations that must stay."""
        if not all(isinstance(qubit, cirq.LineQubit) for qubit in circuit.all_qubits()):
            raise ValueError("The circuit is not on the device's cirq.LineQubits. Place it first.")
        index_of = {qubit: qubit.x for qubit in circuit.all_qubits()}  # type: ignore[attr-defined]

        def stays(op: cirq.Operation) -> bool:
            return cirq.is_measurement(op) or _is_ignored(op, context)

        for fixed, group in itertools.groupby(circuit.all_operations(), stays):
            stretch = list(group)
            yield from stretch if fixed else rewrite(self._steps(stretch, index_of))

    def _operations(self, steps: list[ir.Step]) -> Iterator[cirq.Operation]:
        return ir.to_operations(steps, self.omega or 0.0)


class Routed(NamedTuple):
    """A circuit on a device, and where each original qubit is before and after it."""

    circuit: cirq.Circuit
    initial_map: dict[cirq.Qid, cirq.LineQubit]
    final_map: dict[cirq.Qid, cirq.LineQubit]


@cirq.transformer
class PlaceAndRoute(_DevicePass):
    """Moves a circuit onto coupled qubits. Measurements must be terminal, and tags are dropped."""

    def __call__(self, circuit: cirq.AbstractCircuit, *, context: Context = None) -> cirq.Circuit:
        return self.route_circuit(circuit).circuit

    def route_circuit(self, circuit: cirq.AbstractCircuit) -> Routed:
        """Return the routed circuit with its maps. Other qubits that it uses must start in |0⟩."""
        if not circuit.are_all_measurements_terminal():
            raise ValueError(MID_CIRCUIT_MEASUREMENT)
        qubits = sorted(circuit.all_qubits())
        if not qubits:
            return Routed(cirq.Circuit(), {}, {})
        gates = (op for op in circuit.all_operations() if not cirq.is_measurement(op))
        steps = self._steps(gates, {qubit: index for index, qubit in enumerate(qubits)})
        placed = Mapper(self.profile).map(Placed(steps, range(len(qubits)), range(len(qubits))))
        before, after = (
            dict(zip(qubits, map(cirq.LineQubit, places), strict=True))
            for places in (placed.inputs, placed.outputs)
        )
        measurements = [
            op.transform_qubits(after.__getitem__)
            for op in filter(cirq.is_measurement, circuit.all_operations())
        ]
        return Routed(
            cirq.Circuit(self._operations(list(placed.steps)), measurements), before, after
        )


@cirq.transformer
class MergeGates(_DevicePass):
    """Shortens each run of gates on one pair to the fewest of the device's entanglers."""

    def __call__(self, circuit: cirq.AbstractCircuit, *, context: Context = None) -> cirq.Circuit:
        def rewrite(steps: list[ir.Step]) -> Iterable[cirq.Operation]:
            return self._operations(merge(steps, tunable=self.profile.tunable))

        return cirq.Circuit(self._rewritten(circuit, context, rewrite))


@cirq.transformer
class LowerToNative(_DevicePass):
    """Merges, then writes the device's entanglers, pulses and Z rotations."""

    def __call__(self, circuit: cirq.AbstractCircuit, *, context: Context = None) -> cirq.Circuit:
        def rewrite(steps: list[ir.Step]) -> Iterable[cirq.Operation]:
            return lower(
                merge(steps, tunable=self.profile.tunable), self.profile, self.omega or 0.0
            )

        return cirq.Circuit(self._rewritten(circuit, context, rewrite))


@cirq.transformer
class ScheduleMoments(_DevicePass):
    """Packs native gates into moments that the device accepts, and checks them."""

    def __call__(self, circuit: cirq.AbstractCircuit, *, context: Context = None) -> cirq.Circuit:
        packed = into_moments(circuit.all_operations(), self.profile)
        self.profile.validate_circuit(packed)
        return packed


def _is_ignored(op: cirq.Operation, context: Context) -> bool:
    return context is not None and not set(op.tags).isdisjoint(context.tags_to_ignore)
