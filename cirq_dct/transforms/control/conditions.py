"""Several controls, and control values other than 1, in terms of one control."""

from collections.abc import Iterator, Sequence

import attrs
import cirq

from cirq_dct.transforms.blocks.arithmetic import turn_if_ones
from cirq_dct.transforms.blueprint import Blueprint
from cirq_dct.transforms.composition.assembly import Assembly
from cirq_dct.transforms.composition.parts import Label
from cirq_dct.transforms.composition.series import shortlist
from cirq_dct.transforms.control.frames import conjunction
from cirq_dct.transforms.diagonal import PHASE_GATES
from cirq_dct.transforms.recipe import Design, Element, Recipe, Scope
from cirq_dct.transforms.tape import Tape

Pattern = tuple[int, ...]


@attrs.frozen
class Conditioned(Element):
    """An element that acts where the controls read one of the patterns.

    Attributes:
        inner: The element under a single control, which is its first qubit.
    """

    inner: Element
    patterns: tuple[Pattern, ...]

    @property
    def order(self) -> int:
        return self.inner.order

    @property
    def approximable(self) -> bool:
        return self.inner.approximable

    def _num_qubits_(self) -> int:
        return len(self.patterns[0]) + self.inner._num_qubits_() - 1

    def _designs_(self, scope: Scope) -> Iterator[Design]:
        count = len(self.patterns[0])
        ways = [(_flag_by_arithmetic, 1)]
        if len(self.patterns) == 1:
            ways = [(_flag_by_ands, count - 1), *ways[: count > 2]]
        found = []
        for raise_flag, held in ways:
            inner = attrs.evolve(scope, ancillas=scope.ancillas - held)
            for design in (
                shortlist(self.inner._designs_(inner), inner, 3) if held <= scope.ancillas else ()
            ):
                assembly = Assembly(range(self._num_qubits_()))
                flag = raise_flag(assembly, self.patterns)
                frame = list(assembly.pieces)
                assembly.add(design.blueprint, [flag, *range(count, self._num_qubits_())])
                assembly.undo(frame)
                blueprint = assembly.finish(scope.wirings[0], scope.ancillas)
                found.append(design._replace(blueprint=blueprint))
        yield from found
        if not any(design.ancillas <= scope.ancillas for design in found):
            bare = attrs.evolve(scope, ancillas=0, wirings=("any",))
            usable = (each for each in self.inner._designs_(bare) if _only_controls(each.blueprint))
            for design in shortlist(usable, bare, 1):
                yield design._replace(blueprint=_without_flag(design.blueprint, self.patterns))


def _flag_by_ands(assembly: Assembly, patterns: Sequence[Pattern]) -> Label:
    (pattern,) = patterns
    for control, value in enumerate(pattern):
        if not value:
            assembly.gate(cirq.X, control)
    flag: Label = 0
    for control in range(1, len(pattern)):
        assembly.add(conjunction(), (flag, control), (flag, ("flag", control), control))
        flag = ("flag", control)
    return flag


def _flag_by_arithmetic(assembly: Assembly, patterns: Sequence[Pattern]) -> Label:
    controls = range(len(patterns[0]))
    tape = Tape(1, len(controls), Recipe(), 0.0)
    _turn_if_matched(tape, controls, patterns, len(controls), 1)
    labels = controls[::-1]
    assembly.add(tape.finish([*controls, len(controls)]), labels, ["flag", *labels])
    return "flag"


def _turn_if_matched(
    tape: Tape,
    controls: Sequence[int],
    patterns: Sequence[Pattern],
    target: int,
    exponent: cirq.TParamVal,
    phase: cirq.TParamVal = 0.0,
) -> None:
    for pattern in patterns:
        zeros = [control for control, value in zip(controls, pattern, strict=True) if not value]
        tape.add_each(cirq.X, zeros)
        turn_if_ones(tape, controls, target, exponent, phase)
        tape.add_each(cirq.X, zeros)


def _only_controls(blueprint: Blueprint) -> bool:
    """Whether the first qubit is never turned or moved."""
    control = blueprint.input_qubits[0]
    return blueprint.output_qubits[0] == control and all(
        isinstance(op.gate, PHASE_GATES)
        or (isinstance(op.gate, cirq.CXPowGate) and op.qubits[0] == control)
        for op in blueprint.operations
        if control in op.qubits
    )


def _without_flag(blueprint: Blueprint, patterns: Sequence[Pattern]) -> Blueprint:
    """Put the condition in the place of the control, in each gate that has the control."""
    control, *data = blueprint.input_qubits
    first = blueprint.qubits[-1].x + 1
    controls = cirq.LineQubit.range(first, first + len(patterns[0]))
    places = [qubit.x for qubit in controls]
    tape = Tape(1, 0, Recipe(), 0.0)
    for op in blueprint.operations:
        if control not in op.qubits:
            tape.operations.append(op)
            continue
        gate, others = op.gate, [qubit.x for qubit in op.qubits if qubit != control]  # type: ignore[attr-defined]
        assert isinstance(gate, cirq.EigenGate)
        if not others:
            _turn_if_matched(tape, places, patterns, data[0].x, 0, gate.exponent)
            continue
        turned = others * (not isinstance(gate, cirq.CXPowGate))
        exponent, phase = gate.exponent, 0.0
        if isinstance(gate, cirq.ZZPowGate):
            tape.add(cirq.Z**exponent, *others)
            exponent, phase = -2 * exponent, exponent
        tape.add_each(cirq.H, turned)
        _turn_if_matched(tape, places, patterns, others[0], exponent, phase)
        tape.add_each(cirq.H, turned)
    return attrs.evolve(
        blueprint,
        operations=tuple(tape.operations),
        input_qubits=(*controls, *data),
        output_qubits=(*controls, *blueprint.output_qubits[1:]),
    )
