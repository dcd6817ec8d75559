"""Controlling gates where they stand, which needs no ancilla.

A one-qubit gate takes the control in one entangler. A run of couplings that share a pivot p is
switched off by an echo, since c·p·j = (p·j − (p ⊕ c)·j + c·j)/2: it runs twice at half strength,
the second time reversed and with p flipped under the control. With a clean ancilla, a long run
takes c ∧ p as its pivot instead.
"""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import cirq
import numpy as np
import scipy.linalg

from cirq_dct.transforms.blocks.arithmetic import and_into
from cirq_dct.transforms.blocks.fourier import controlled_hadamard
from cirq_dct.transforms.blueprint import Blueprint
from cirq_dct.transforms.recipe import Recipe
from cirq_dct.transforms.tape import Tape

# Up to this many couplings, the echo is no longer than an AND and its inverse.
_LONGEST_ECHO = 4
End = tuple[int, bool]
"""A qubit, and whether a coupling acts on its X rather than its Z."""


class _Coupling(NamedTuple):
    ends: frozenset[End]
    exponent: cirq.TParamVal


def switched(blueprint: Blueprint, *, with_ancilla: bool) -> Blueprint:
    """Return the blueprint under a control, which becomes the register's first qubit."""
    blueprint = blueprint.in_place()
    control = blueprint.qubits[-1].x + 1
    tape = Tape(1, control + 1, Recipe(), 0.0)
    switch(tape, control, blueprint.operations, control + 1 if with_ancilla else None)
    if blueprint.global_phase % 2:
        tape.add(cirq.Z**blueprint.global_phase, control)
    register = (cirq.LineQubit(control), *blueprint.input_qubits)
    return Blueprint(tuple(tape.operations), register, register, blueprint.omega)


def switch(
    tape: Tape, control: int, operations: Iterable[cirq.Operation], clean: int | None = None
) -> None:
    """Write the operations under the control, which is itself never turned."""
    run: list[_Coupling] = []

    def flush() -> None:
        if run:
            _switch_run(tape, control, run, clean)
            run.clear()

    for op in operations:
        gate, qubits = op.gate, [qubit.x for qubit in op.qubits]  # type: ignore[attr-defined]
        assert gate is not None
        if gate == cirq.SWAP:
            flush()
            tape.add(cirq.CNOT, *qubits)
            switch(tape, control, [cirq.CNOT(*op.qubits[::-1])])
            tape.add(cirq.CNOT, *qubits)
        elif len(qubits) == 1:
            flush()
            turn_if(tape, control, gate, qubits[0])
        else:
            assert isinstance(gate, cirq.CZPowGate | cirq.CXPowGate | cirq.ZZPowGate)
            ends = frozenset({(qubits[0], False), (qubits[1], isinstance(gate, cirq.CXPowGate))})
            is_zz = isinstance(gate, cirq.ZZPowGate)
            coupling = _Coupling(ends, -2 * gate.exponent if is_zz else gate.exponent)
            if not list(_pivots([*run, coupling])):
                flush()
            run.append(coupling)
            for qubit in qubits if is_zz else ():
                turn_if(tape, control, cirq.Z**gate.exponent, qubit)
    flush()


def turn_if(tape: Tape, control: int, gate: cirq.Gate, target: int) -> None:
    """Apply a one-qubit gate under the control, global phase included."""
    if gate == cirq.H:
        controlled_hadamard(tape, control, target)
    elif isinstance(gate, cirq.XPowGate | cirq.ZPowGate) and not gate.global_shift:
        family = cirq.CXPowGate if isinstance(gate, cirq.XPowGate) else cirq.CZPowGate
        tape.add(family(exponent=gate.exponent), control, target)
    else:
        diagonal, basis = scipy.linalg.schur(cirq.unitary(gate), output="complex")
        low, high = (cmath.phase(value) / math.pi for value in np.diagonal(diagonal))
        tape.add(cirq.MatrixGate(basis.conj().T), target)
        tape.add(cirq.CZ ** (high - low), control, target)
        tape.add(cirq.MatrixGate(basis), target)
        tape.add(cirq.Z**low, control)


def _pivots(run: Sequence[_Coupling]) -> Iterator[End]:
    """Yield the ends that all couplings share, provided that they share nothing else."""
    qubits = {qubit for coupling in run for qubit, _ in coupling.ends}
    if len(qubits) == len(run) + 1:
        yield from sorted(frozenset.intersection(*(coupling.ends for coupling in run)))


def _switch_run(tape: Tape, control: int, run: Sequence[_Coupling], clean: int | None) -> None:
    shared = next(_pivots(run))
    pivot = shared[0]
    partners = [(min(coupling.ends - {shared})[0], coupling.exponent) for coupling in run]
    about_x = sorted({qubit for coupling in run for qubit, is_x in coupling.ends if is_x})

    def couple(source: int, share: int, halved: bool) -> None:
        for qubit, exponent in partners:
            tape.add(cirq.CZ ** (share * exponent / 2 if halved else exponent), source, qubit)

    tape.add_each(cirq.H, about_x)
    if clean is not None and len(run) > _LONGEST_ECHO:
        and_into(tape, control, pivot, clean)
        couple(clean, 1, False)
        with tape.inverted():
            and_into(tape, control, pivot, clean)
    else:
        couple(pivot, 1, True)
        tape.add(cirq.CNOT, control, pivot)
        couple(pivot, -1, True)
        tape.add(cirq.CNOT, control, pivot)
        couple(control, 1, True)
    tape.add_each(cirq.H, about_x)
