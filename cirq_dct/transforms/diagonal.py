"""A diagonal gate among a user's operations, as something that the compiler can design."""

from collections.abc import Iterable, Iterator
from typing import Any

import attrs
import cirq
import numpy as np
import sympy

from cirq_dct.transforms.blocks.phase_networks import phase_network
from cirq_dct.transforms.blocks.phase_terms import Terms, Truncated, walsh_terms
from cirq_dct.transforms.blueprint import Blueprint
from cirq_dct.transforms.composition.parts import Labels, LooseGate
from cirq_dct.transforms.recipe import DEFAULT_CONSTRUCTION, Design, Element, Scope

PHASE_GATES = (cirq.ZPowGate, cirq.CZPowGate, cirq.ZZPowGate)


@attrs.frozen(cache_hash=True)
class Diagonal(Element):
    """Phases on a register: `scale` times a table in radians, or terms by (mask, half turns).

    Bit j of a mask is the register's qubit j. If `controlled`, qubit 0 is only ever a control.
    """

    width: int
    table: tuple[float, ...] = ()
    terms: tuple[tuple[int, Any], ...] = ()
    controlled: bool = False
    scale: cirq.TParamVal = 1.0

    @classmethod
    def of_table(cls, angles: Iterable[Any], *, controlled: bool) -> "Diagonal":
        """Return these phases, which pass `is_table`, after a control if one is asked for."""
        table, scales = _split(angles)
        if not np.isfinite(table).all():
            raise ValueError("A diagonal gate has an angle that is not finite.")
        table = (0.0,) * len(table) * controlled + table
        width, scale = len(table).bit_length() - 1, next(iter(scales), 1.0)
        return cls(width, table, controlled=controlled, scale=scale)

    @classmethod
    def of_gates(cls, gates: Iterable[LooseGate], labels: Labels) -> "Diagonal":
        """Return the product of `PHASE_GATES`, up to a global phase."""
        pairs: list[tuple[int, Any]] = []
        for gate, acted_on in gates:
            assert isinstance(gate, PHASE_GATES)
            masks, exponent = [1 << labels.index(label) for label in acted_on], gate.exponent
            if isinstance(gate, cirq.CZPowGate):
                pairs += [(mask, exponent / 2) for mask in masks]
                exponent = -exponent / 2
            pairs.append((sum(masks), exponent))
        return cls(len(labels), terms=tuple(Terms.total(pairs).coefficients.items()))

    @property
    def approximable(self) -> bool:
        return bool(self.table)

    def _num_qubits_(self) -> int:
        return self.width

    def _designs_(self, scope: Scope) -> Iterator[Design]:
        found = self._truncated(scope)
        blueprint = self.laid_out(tuple(range(self.width)), scope)
        yield Design("diagonal", DEFAULT_CONSTRUCTION, blueprint, found.error, found.mean_square)

    def laid_out(self, order: tuple[int, ...], scope: Scope) -> Blueprint:
        wires = [order.index(qubit) for qubit in range(self.width)]
        terms = self._truncated(scope).terms.reduced().on(wires)
        controlled = self.controlled and order[0] == 0
        network = phase_network(
            terms, self.width, scope.wirings[0], scope.tunable, controlled=controlled
        )
        return attrs.evolve(
            network,
            input_qubits=tuple(network.input_qubits[wire] for wire in wires),
            output_qubits=tuple(network.output_qubits[wire] for wire in wires),
        )

    def _truncated(self, scope: Scope) -> Truncated:
        if not self.table:
            return Truncated(Terms(dict(self.terms)))
        found = walsh_terms(np.array(self.table), self.scale, scope.tolerances[0])
        return found._replace(terms=found.terms.on(range(self.width)[::-1]))


def is_table(angles: Iterable[Any]) -> bool:
    """Whether the angles are numbers, or all multiples of one expression."""
    return len(_split(angles)[1]) <= 1


def _split(angles: Iterable[Any]) -> tuple[tuple[float, ...], set[cirq.TParamVal]]:
    """Return each angle's numeric factor, and the distinct other factors."""
    pairs = [
        angle.as_coeff_Mul()
        if isinstance(angle, sympy.Expr) and angle.free_symbols
        else (angle, 1.0)
        for angle in angles
    ]
    return tuple(float(number) for number, _ in pairs), {rest for number, rest in pairs if number}
