"""The circuits of spectral operators: into a basis, phases there, and back."""

import functools
import itertools
import math
import operator
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs
import cirq
import numpy as np

from cirq_dct.operators.bases import Basis, bases_for
from cirq_dct.operators.wavenumbers import wavenumbers
from cirq_dct.transforms import Transform
from cirq_dct.transforms.blocks.phase_networks import phase_network
from cirq_dct.transforms.blocks.phase_terms import (
    MAX_TERMS,
    Terms,
    Truncated,
    in_half_turns,
    walsh_terms,
)
from cirq_dct.transforms.blueprint import omega_exponent
from cirq_dct.transforms.composition.assembly import Assembly
from cirq_dct.transforms.composition.parts import Label
from cirq_dct.transforms.composition.pricing import price
from cirq_dct.transforms.composition.series import Applied, Series
from cirq_dct.transforms.constructions.base import Axis
from cirq_dct.transforms.recipe import DEFAULT_CONSTRUCTION, Design, Element, Scope

# Past so many terms a network takes long to lay out, and their count is a fair guess of its length.
_MANY_TERMS = 300


@attrs.frozen(cache_hash=True)
class Factor:
    """The phase exp(−i·angle·table), where no table stands for k².

    Attributes:
        control: Which of the product's further qubits controls it, if any.
        herald: Which of them, if any, it turns by exp(−i·angle·table·Y) instead.
    """

    angle: cirq.TParamVal
    table: tuple[float, ...] | None = None
    control: int | None = None
    herald: int | None = None

    def on(self, slots: Sequence[int]) -> "Factor":
        control, herald = (None if at is None else slots[at] for at in (self.control, self.herald))
        return attrs.evolve(self, control=control, herald=herald)


class _Phases(NamedTuple):
    """The factors that share a control and a herald, as terms on the bases' wires."""

    control: int | None
    herald: int | None
    found: Truncated


@attrs.frozen(cache_hash=True)
class SpectralProduct(Element):
    """Factors that are diagonal under one transform. Its qubits are `extras`, then the data."""

    transform: Transform
    factors: tuple[Factor, ...]
    extras: int

    @property
    def order(self) -> int:
        return max(self.transform.orders)

    @property
    def approximable(self) -> bool:
        return any(factor.table for factor in self.factors)

    def _num_qubits_(self) -> int:
        return self.extras + self.transform.num_qubits

    def _designs_(self, scope: Scope) -> Iterator[Design]:
        if len(self.transform.shape) > 1 and not self.approximable:
            yield from self._axis_by_axis()._designs_(scope)
            return
        plans, refusal = [], None
        for bases in self._choices(scope):
            try:
                plans.append((bases, self._phases(bases, scope.tolerances[0])))
            except ValueError as error:
                refusal = refusal or error  # The narrowest bases come first.
        if refusal and not plans:
            raise refusal

        def terms(plan: tuple[Sequence[Basis], list[_Phases]]) -> int:
            return sum(len(each.found.terms.coefficients) for each in plan[1])

        plans.sort(key=lambda plan: terms(plan) + 2 * sum(_price(b, scope) for b in plan[0]))
        fitted = 0
        for plan in plans:
            if fitted < 2 or terms(plan) <= _MANY_TERMS:
                design = self._assembled(*plan, scope)
                fitted += design.ancillas <= scope.ancillas
                yield design

    def _axes(self, scope: Scope) -> list[Axis]:
        pairs = zip(self.transform.kinds, self.transform.orders, strict=True)
        return [Axis(kind, order, scope.symbol_order, whole=True) for kind, order in pairs]

    def _registers(self) -> list[range]:
        widths = (len(decoder.parities) for decoder in self.transform.decoders)
        ends = itertools.accumulate(widths, initial=self.extras)
        return [range(start, stop) for start, stop in itertools.pairwise(ends)]

    def _axis_by_axis(self) -> Series:
        """k² is a sum over the axes, so each can finish before the next takes the ancillas."""
        pieces = [
            Applied(
                attrs.evolve(self, transform=Transform(kind, points)), (*range(self.extras), *bits)
            )
            for kind, points, bits in zip(
                self.transform.kinds, self.transform.shape, self._registers(), strict=True
            )
        ]
        return Series(pieces, tuple(range(self._num_qubits_())))

    def _choices(self, scope: Scope) -> Iterator[tuple[Basis, ...]]:
        """Yield a basis for each axis: for one axis every basis, and else the few cheapest."""
        options = []
        for index, axis in enumerate(self._axes(scope)):
            found = bases_for(axis, scope, symmetric=self._is_even(index))
            unique = {basis.design.blueprint: basis for basis in found}.values()
            fitting = [basis for basis in unique if basis.design.ancillas <= scope.ancillas]
            ranked = sorted(fitting or unique, key=lambda basis: _price(basis, scope))
            if len(self.transform.shape) > 1:
                ranked = list({basis.width: basis for basis in reversed(ranked)}.values())
            options.append(sorted(ranked, key=lambda basis: basis.width))
        # Each wider basis doubles a table, so few of them ever pay.
        return itertools.islice(itertools.product(*options), 64 if len(options) == 1 else 8)

    def _is_even(self, index: int) -> bool:
        tables = (np.reshape(f.table, self.transform.shape) for f in self.factors if f.table)
        return all(np.array_equal(t, np.roll(np.flip(t, index), 1, index)) for t in tables)

    def _phases(self, bases: Sequence[Basis], tolerance: float) -> list[_Phases]:
        share = tolerance / max(sum(bool(factor.table) for factor in self.factors), 1)
        phases = []
        for slots, group in itertools.groupby(self.factors, lambda f: (f.control, f.herald)):
            parts = [self._terms(factor, bases, share) for factor in group]
            terms = functools.reduce(operator.add, (part.terms for part in parts))
            error = math.fsum(part.error for part in parts)
            mean_square = math.fsum(part.mean_square for part in parts)
            phases.append(_Phases(*slots, Truncated(terms, error, mean_square)))
        return phases

    def _terms(self, factor: Factor, bases: Sequence[Basis], tolerance: float) -> Truncated:
        """Return the factor on all wires, where the last axis has the lowest."""
        if factor.table is None:
            terms, lowest = Terms(), 0
            for basis in reversed(bases):
                terms += _kinetic(basis, factor.angle).on(range(lowest, lowest + basis.width))
                lowest += basis.width
            return Truncated(terms)
        values = np.reshape(factor.table, self.transform.shape)
        for basis in bases:
            values = np.moveaxis(basis.spread(values), 0, -1)
        return walsh_terms(values.ravel(), -factor.angle, tolerance)

    def _assembled(self, bases: Sequence[Basis], phases: list[_Phases], scope: Scope) -> Design:
        assembly = Assembly(range(self._num_qubits_()))
        wires: list[Label] = []
        along: list[Label] = []
        for index, (basis, register) in enumerate(zip(bases, self._registers(), strict=True)):
            outputs = basis.design.blueprint.output_qubits
            labels = [(index, bit) for bit in reversed(range(basis.width))]
            wires[:0] = labels[::-1]
            by_place = sorted(labels, key=dict(zip(labels, outputs, strict=True)).__getitem__)
            along += by_place if scope.wirings[0] == "chain" else labels[::-1]
            if any(each.found.terms.coefficients for each in phases):
                assembly.add(basis.design.blueprint, register, labels)
        opening = list(assembly.pieces)
        for each in phases:
            _add_phases(assembly, each, wires, along, scope)
        assembly.undo(opening)
        return Design(
            " and ".join(dict.fromkeys(b.design.name for b in bases)) + ", round a diagonal",
            bases[0].design.construction if opening else DEFAULT_CONSTRUCTION,
            assembly.finish(scope.wirings[0], scope.ancillas, omega_exponent(self.order)),
            math.fsum(each.found.error for each in phases),
            math.fsum(each.found.mean_square for each in phases),
        )


def _price(basis: Basis, scope: Scope) -> float:
    return price(basis.design.blueprint, scope.wirings[0], scope.tunable)


def _kinetic(basis: Basis, angle: cirq.TParamVal) -> Terms:
    """Return exp(−i·angle·k²) on one basis's wires."""
    if (squares := basis.squares()) is not None:
        return squares.times(in_half_turns(-angle))
    if 2**basis.width > MAX_TERMS:
        raise ValueError(f"In this construction k² has more than {MAX_TERMS:,} terms. Name none.")
    table = wavenumbers(basis.axis.kind, basis.decoder.size) ** 2
    return walsh_terms(basis.spread(table), -angle).terms


def _add_phases(
    assembly: Assembly,
    phases: _Phases,
    wires: Sequence[Label],
    along: Sequence[Label],
    scope: Scope,
) -> None:
    """Apply the terms, laid out as the control, the wires in the order `along`, and the herald."""
    terms, labels = phases.found.terms, list(wires)
    if phases.herald is not None:
        terms = terms.signed_by(len(labels))
        labels.append(phases.herald)
    if phases.control is not None:
        terms = terms.controlled_by(len(labels))
        labels.append(phases.control)
    terms = terms.reduced()
    used = {labels[wire] for wire in terms.wires()}
    line = [label for label in (phases.control, *along, phases.herald) if label in used]
    if not line:
        assembly.global_phase += terms.constant
        return
    terms = terms.on({labels.index(label): place for place, label in enumerate(line)})
    network = phase_network(
        terms, len(line), scope.wirings[0], scope.tunable, controlled=phases.control is not None
    )
    # A quarter turn about X takes the herald's Y to Z.
    turned = [phases.herald] * (phases.herald is not None)
    for herald in turned:
        assembly.gate(cirq.X**0.5, herald)
    assembly.add(network, line)
    for herald in turned:
        assembly.gate(cirq.X**-0.5, herald)
