"""One of our gates with no device in view: as OpenQASM, or counted for error correction."""

import collections

import attrs
import cirq

from cirq_dct.compiler import symbols
from cirq_dct.compiler.export import qasm
from cirq_dct.compiler.export.clifford_t import in_clifford_t
from cirq_dct.compiler.export.programs import Program, program_of
from cirq_dct.compiler.options import Options
from cirq_dct.compiler.user_circuits import UserCircuit
from cirq_dct.operators.gates import SpectralGate
from cirq_dct.transforms import Blueprint, Transform, TransformGate
from cirq_dct.transforms.recipe import NO_LIMIT, Scope, Source

Exportable = Transform | cirq.Gate | cirq.Operation
# What a Toffoli and a rotation are taken to cost in T gates, only to choose among circuits.
_TOFFOLI, _ROTATION = 4, 50


@attrs.frozen(kw_only=True)
class Resources:
    """The gates of the circuit that `to_qasm` writes with `clifford_t=True`.

    Attributes:
        qubits: The gate's own, controls and herald included.
        ancillas: Further qubits, which start and end in |0⟩.
        toffolis: Toffoli gates. Computing an AND is one, and undoing it is another.
        t_gates: T and T†, apart from any that a Toffoli or a rotation would be built from.
        rotations: Z rotations by no multiple of π/4, however small.
        cliffords: H, S, S†, X, Z, CNOT, CZ and SWAP gates.
    """

    qubits: int
    ancillas: int
    toffolis: int
    t_gates: int
    rotations: int
    cliffords: int


def to_qasm(
    gate: Exportable,
    *,
    params: cirq.ParamResolverOrSimilarType = None,
    max_ancillas: int | None = None,
    clifford_t: bool = False,
    include: bool = False,
) -> str:
    """Return the gate as OpenQASM 3 with its exact global phase, so that it can be controlled.

    `q[i]` is the gate's qubit i before and after, so `q[0]` is the most significant. Ancillas are
    in the register `ancilla`, and start and end in |0⟩.

    Args:
        gate: A `Transform`, or a transform gate, evolution or filter with any controls. A type I
            `Transform` is right only on its points, and a `TransformGate` on every state.
        params: A value for each symbol.
        max_ancillas: By default, as many as make the circuit shorter.
        clifford_t: Write the circuit that `count_resources` counts.
        include: Include "stdgates.inc", which PennyLane refuses, instead of defining its gates.

    Raises:
        TypeError: The gate is not one of ours.
        ValueError: A symbol has no value, or the gate needs more ancillas.
    """
    gate = _resolved(gate, params)
    blueprints = _blueprints(gate, max_ancillas)
    program = _cheapest_in_clifford_t(blueprints) if clifford_t else _shortest(blueprints)
    header = {"gate": str(gate), "most significant, before and after": "q[0]"}
    if isinstance(gate, Transform) and gate.size < 2**gate.num_qubits:
        header["right only on"] = "the states that hold the transform's points"
    return qasm.write_program(program, header, include=include)


def count_resources(
    gate: Exportable,
    *,
    params: cirq.ParamResolverOrSimilarType = None,
    max_ancillas: int | None = None,
) -> Resources:
    """Count the gate's Toffolis, T gates, rotations and ancillas. See `to_qasm` for the rest."""
    return _counted(_cheapest_in_clifford_t(_blueprints(_resolved(gate, params), max_ancillas)))


def _resolved(gate: Exportable, params: cirq.ParamResolverOrSimilarType) -> Transform | cirq.Gate:
    bare = gate.gate if isinstance(gate, cirq.Operation) else gate
    inner = bare.sub_gate if isinstance(bare, cirq.ControlledGate) else bare
    if not isinstance(inner, Transform | TransformGate | SpectralGate):
        raise TypeError(
            "Expected a Transform, or one of cirq_dct's gates with or without controls, "
            f"not {gate!r:.80}."
        )
    assert bare is not None
    values = symbols.checked_values(params, cirq.parameter_names(bare))
    return cirq.resolve_parameters(bare, symbols.ByName(values))


def _blueprints(gate: Transform | cirq.Gate, max_ancillas: int | None) -> list[Blueprint]:
    Options(max_ancillas=max_ancillas)
    limit = NO_LIMIT if max_ancillas is None else int(max_ancillas)
    source: Source = gate  # type: ignore[assignment]
    if isinstance(gate, cirq.Gate):
        qubits = cirq.LineQid.for_gate(gate)
        source = UserCircuit.from_circuit(cirq.Circuit(gate.on(*qubits)))
    designs = list(source._designs_(Scope(fitted=False, ancillas=limit)))
    if fitting := [design.blueprint for design in designs if design.ancillas <= limit]:
        return list(dict.fromkeys(fitting))
    fewest = min(design.ancillas for design in designs)
    raise ValueError(
        f"The exact circuit of {gate} needs {fewest} ancilla{'s' * (fewest > 1)}, but "
        f"max_ancillas is {limit}."
    )


def _shortest(blueprints: list[Blueprint]) -> Program:
    def length(program: Program) -> tuple[int, int]:
        pairs = (call for call in program.calls if len(call.qubits) == 2)
        return sum(3 if call.name == "swap" else 1 for call in pairs), program.ancillas

    return min((program_of(each, toffolis=False) for each in blueprints), key=length)


def _cheapest_in_clifford_t(blueprints: list[Blueprint]) -> Program:
    def cost(program: Program) -> tuple[int, int, int]:
        found = _counted(program)
        t_gates = found.t_gates + _TOFFOLI * found.toffolis + _ROTATION * found.rotations
        return t_gates, found.ancillas, found.cliffords

    return min((in_clifford_t(program_of(each, toffolis=True)) for each in blueprints), key=cost)


def _counted(program: Program) -> Resources:
    names = collections.Counter(call.name for call in program.calls)
    return Resources(
        qubits=program.width,
        ancillas=program.ancillas,
        toffolis=names.pop("ccx", 0),
        t_gates=names.pop("t", 0) + names.pop("tdg", 0),
        rotations=names.pop("p", 0),
        cliffords=names.total(),
    )
