"""The transforms as Cirq gates."""

import operator
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import cirq
import numpy as np
import scipy.linalg

from cirq_dct.transforms import constructions
from cirq_dct.transforms.blueprint import Blueprint, decomposed
from cirq_dct.transforms.constructions.base import Axis
from cirq_dct.transforms.control.transforms import controlled_designs
from cirq_dct.transforms.kinds import (
    INVERSE_KINDS,
    MAX_ORDER,
    first_point,
    parse_kind,
    points_of,
    title_of,
)
from cirq_dct.transforms.recipe import DEFAULT_CONSTRUCTION, Design, Element, Recipe, Scope
from cirq_dct.transforms.transform import Transform


@attrs.frozen(repr=False, slots=False)
class TransformGate(cirq.Gate):
    """A transform of the amplitudes of a register, whose first qubit is the most significant.

    The matrix is SciPy's, global phase included. Type I does not fill its register: on n + 1
    qubits "dct1" is DCT-I ⊕ i·DST-I, and on n qubits "dst1" is 1 ⊕ DST-I.

    Attributes:
        kind: As for `Transform`.
        width: The number of qubits.
        construction: What the gate decomposes into. "lean" takes no ancilla and "paper" one for
            types II to IV. "dst1" takes one either way.
        inverted: Only "dct1" needs it, for the −i of its inverse.
    """

    kind: str = attrs.field(converter=parse_kind)
    width: int = attrs.field(converter=operator.index)
    construction: str = DEFAULT_CONSTRUCTION
    inverted: bool = False

    def __attrs_post_init__(self) -> None:
        if not 1 <= self.order <= MAX_ORDER:
            extra = self.width - self.order
            raise ValueError(
                f"{title_of(self.kind)} takes {1 + extra} to {MAX_ORDER + extra} qubits, "
                f"not {self.width}."
            )
        constructions.check_exact_phase(self.construction)
        if self.inverted and self.kind != "dct1":
            raise ValueError(f"Use cirq.inverse for the inverse of {title_of(self.kind)}.")

    @property
    def order(self) -> int:
        """n, where N = 2**n."""
        return self.width - (self.kind == "dct1")

    def build(self, recipe: Recipe, symbol_order: int | None = None) -> Blueprint:
        """Return the gate's circuit by one of the compiler's recipes."""
        blueprint = constructions.build(
            Axis(self.kind, self.order, symbol_order, whole=True), recipe
        )
        return blueprint.inverse() if self.inverted else blueprint

    def _num_qubits_(self) -> int:
        return self.width

    def _element_(self, *, controlled: bool = False) -> Element:
        return _GateElement(self, controlled)

    def _has_unitary_(self) -> bool:
        return True

    def _unitary_(self) -> np.ndarray:
        def block(kind: str) -> np.ndarray:
            return Transform(kind, points_of(kind, self.order)).matrix().astype(complex)

        if self.kind == "dct1":
            phase = -1j if self.inverted else 1j
            return scipy.linalg.block_diag(block("dct1"), phase * block("dst1"))
        if self.kind == "dst1":
            return scipy.linalg.block_diag(1, block("dst1"))
        return block(self.kind)

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> np.ndarray:
        # SciPy's fast transforms spare a simulator the dense matrix.
        moved = np.moveaxis(args.target_tensor, args.axes, range(self.width))
        columns = moved.reshape(2**self.width, -1).copy()
        blocks = [(self.kind, first_point(self.kind), 1 + 0j)]
        if self.kind == "dct1":
            blocks.append(("dst1", 2**self.order + 1, -1j if self.inverted else 1j))
        for kind, first, phase in blocks:
            transform = Transform(kind, points_of(kind, self.order))
            rows = columns[first : first + transform.size]
            rows[...] = phase * transform.along(rows, 0)
        moved[...] = columns.reshape(moved.shape)
        return args.target_tensor

    def _decompose_with_context_(
        self, qubits: Sequence[cirq.Qid], context: cirq.DecompositionContext | None = None
    ) -> Iterator[cirq.Operation]:
        return decomposed(self.build(Recipe(self.construction)), qubits, context)

    def _decompose_(self, qubits: Sequence[cirq.Qid]) -> Iterator[cirq.Operation]:
        return self._decompose_with_context_(qubits)

    def __pow__(self, exponent: Any) -> "TransformGate":
        if exponent == 1:
            return self
        if exponent != -1:
            return NotImplemented
        if self.kind == "dct1":
            return attrs.evolve(self, inverted=not self.inverted)
        return attrs.evolve(self, kind=INVERSE_KINDS.get(self.kind, self.kind))

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> cirq.CircuitDiagramInfo:
        return cirq.CircuitDiagramInfo(
            wire_symbols=(title_of(self.kind), *(f"#{k + 1}" for k in range(1, self.width))),
            exponent=-1 if self.inverted else 1,
            exponent_qubit_index=0,
        )

    def __str__(self) -> str:
        return title_of(self.kind) + "**-1" * self.inverted

    def __repr__(self) -> str:
        options = f", construction={self.construction!r}" * (
            self.construction != DEFAULT_CONSTRUCTION
        )
        options += ", inverted=True" * self.inverted
        return f"cirq_dct.TransformGate({self.kind!r}, {self.width}{options})"

    @classmethod
    def _json_namespace_(cls) -> str:
        return "cirq_dct"

    def _json_dict_(self) -> dict[str, Any]:
        return attrs.asdict(self)


@attrs.frozen
class _GateElement(Element):
    """A gate as the compiler designs it, alone or under one control."""

    gate: TransformGate
    controlled: bool

    @property
    def order(self) -> int:
        return self.gate.order

    def _num_qubits_(self) -> int:
        return self.gate.width + self.controlled

    def _designs_(self, scope: Scope) -> Iterator[Design]:
        gate = self.gate
        if gate.construction != DEFAULT_CONSTRUCTION:
            scope = attrs.evolve(scope, construction=gate.construction)
        axis = Axis(gate.kind, gate.order, scope.symbol_order, whole=True)
        for design in (controlled_designs if self.controlled else constructions.designs)(
            axis, scope
        ):
            yield design._replace(blueprint=design.blueprint.inverse()) if gate.inverted else design


def dct(
    *qubits: cirq.Qid, type: int = 2, construction: str = DEFAULT_CONSTRUCTION
) -> cirq.Operation:
    """Return the discrete cosine transform of these qubits; see `TransformGate`."""
    return _on(f"dct{type}", qubits, construction)


def dst(
    *qubits: cirq.Qid, type: int = 2, construction: str = DEFAULT_CONSTRUCTION
) -> cirq.Operation:
    """Return the discrete sine transform of these qubits; see `TransformGate`."""
    return _on(f"dst{type}", qubits, construction)


def dht(*qubits: cirq.Qid, construction: str = DEFAULT_CONSTRUCTION) -> cirq.Operation:
    """Return the discrete Hartley transform of these qubits; see `TransformGate`."""
    return _on("dht", qubits, construction)


def _on(kind: str, qubits: Sequence[cirq.Qid], construction: str) -> cirq.Operation:
    if not all(isinstance(qubit, cirq.Qid) for qubit in qubits):
        raise TypeError(f"Pass the qubits one by one, as in {kind[:3]}(*qubits), not {qubits!r}.")
    return TransformGate(kind, len(qubits), construction).on(*qubits)


def json_resolver(cirq_type: str) -> type[TransformGate] | None:
    """For `cirq.read_json(..., resolvers=[json_resolver, *cirq.DEFAULT_RESOLVERS])`."""
    return TransformGate if cirq_type == "cirq_dct.TransformGate" else None
