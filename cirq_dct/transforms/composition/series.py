"""Elements one after another, each built in its own best way."""

import collections
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import attrs

from cirq_dct.transforms.blueprint import omega_exponent
from cirq_dct.transforms.composition.assembly import Assembly
from cirq_dct.transforms.composition.parts import Labels, LooseGate
from cirq_dct.transforms.composition.pricing import price
from cirq_dct.transforms.recipe import DEFAULT_CONSTRUCTION, Design, Element, Scope, Wiring

# A price is rough, so designs up to this much dearer than the cheapest are compiled too.
_NEAR = 1.25
_SHORTLIST = 5


class Applied(NamedTuple):
    """An element on labelled qubits."""

    element: Element
    labels: Labels


@attrs.frozen
class Series:
    """Elements and plain gates in order.

    Attributes:
        register: The labels of the data, most significant first.
        scratch: Further labels, which are |0⟩ before and after.
    """

    pieces: Sequence[Applied | LooseGate]
    register: Labels
    scratch: Labels = ()

    @property
    def order(self) -> int:
        return max((element.order for element in self._uses()), default=1)

    def _num_qubits_(self) -> int:
        return len(self.register)

    def _designs_(self, scope: Scope) -> Iterator[Design]:
        uses = self._uses()
        if not uses:
            name = scope.construction or DEFAULT_CONSTRUCTION
            yield self._assembled({}, "any", scope)._replace(name=name, construction=name)
            return
        approximable = sum(count for element, count in uses.items() if element.approximable)
        inner = attrs.evolve(
            scope,
            ancillas=max(0, scope.ancillas - len(self.scratch)),
            symbol_order=scope.symbol_order or (self.order if scope.symbolic else None),
        )
        # A device that needs the general router has several wirings, and each design takes long.
        length = _SHORTLIST if len(scope.wirings) == 1 else 2
        for tolerance in scope.tolerances if approximable else [0.0]:
            for wiring in scope.wirings:
                share = (tolerance / max(approximable, 1),)
                narrowed = attrs.evolve(inner, wirings=(wiring,), tolerances=share)
                for chosen in _choices(uses, narrowed, length):
                    yield self._assembled(chosen, wiring, scope)
                    if wiring == "chain" and self._has_loose_pairs():
                        # The router looks ahead, which may place the plain gates better.
                        routed = self._assembled(chosen, "any", scope)
                        yield routed._replace(name=f"{routed.name}, routed")

    def _uses(self) -> collections.Counter[Element]:
        return collections.Counter(p.element for p in self.pieces if isinstance(p, Applied))

    def _has_loose_pairs(self) -> bool:
        return any(isinstance(p, LooseGate) and len(p.labels) > 1 for p in self.pieces)

    def _assembled(self, chosen: dict[Element, Design], wiring: Wiring, scope: Scope) -> Design:
        assembly, used = Assembly(self.register, self.scratch), []
        for piece in self.pieces:
            if isinstance(piece, LooseGate):
                assembly.pieces.append(piece)
            else:
                used.append(chosen[piece.element])
                assembly.add(used[-1].blueprint, piece.labels)
        largest = max(used, key=lambda design: len(design.blueprint.operations), default=None)
        return Design(
            "; ".join(list(dict.fromkeys(design.name for design in used))[:3]),
            largest.construction if largest else DEFAULT_CONSTRUCTION,
            assembly.finish(wiring, scope.ancillas, omega_exponent(self.order)),
            math.fsum(design.error_bound for design in used),
            math.fsum(design.infidelity for design in used),
        )


def shortlist(designs: Iterable[Design], scope: Scope, length: int = _SHORTLIST) -> list[Design]:
    """Return the cheapest designs for the scope's first wiring, or the smallest if none fits."""
    unique = list({design.blueprint: design for design in reversed(list(designs))}.values())[::-1]
    fitting = [design for design in unique if design.ancillas <= scope.ancillas]
    if not fitting:
        return sorted(unique, key=lambda design: design.ancillas)[:1]
    priced = sorted(
        ((price(each.blueprint, scope.wirings[0], scope.tunable), each) for each in fitting),
        key=lambda entry: (entry[0], entry[1].ancillas),
    )
    return [design for cost, design in priced[:length] if cost <= _NEAR * priced[0][0] + 2]


def _choices(
    elements: Iterable[Element], scope: Scope, length: int
) -> Iterator[dict[Element, Design]]:
    """Yield each element's best design, then each one's second best, and so on."""
    lists = {element: shortlist(element._designs_(scope), scope, length) for element in elements}
    if not any(lists.values()):
        return
    # A named construction serves the elements that it can.
    free = attrs.evolve(scope, construction=DEFAULT_CONSTRUCTION)
    lists = {e: found or shortlist(e._designs_(free), free, length) for e, found in lists.items()}
    for rank in range(max(map(len, lists.values()))):
        yield {element: found[min(rank, len(found) - 1)] for element, found in lists.items()}
