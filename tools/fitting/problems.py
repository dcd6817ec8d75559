"""One entry to find: a family's circuit at one size, for one wiring and one kind of entangler."""

import functools
import itertools
from collections.abc import Iterator, Sequence

import attrs

from cirq_dct.transforms.blocks.fitted_table import FittedCircuit
from cirq_dct.transforms.recipe import Wiring
from tools.fitting.ansatz import Goal, Pair
from tools.fitting.families import FAMILIES
from tools.fitting.families.base import HUB, Family, Layout, Places, basis_order


@attrs.frozen
class Problem:
    name: str
    num_qubits: int
    wiring: Wiring
    tunable: bool

    @classmethod
    def of(cls, entry: FittedCircuit) -> "Problem":
        return cls(entry.name, len(entry.inputs), entry.wiring, entry.tunable)

    @property
    def family(self) -> Family:
        return FAMILIES[self.name]

    @property
    def pairs(self) -> list[Pair]:
        qubits = range(self.num_qubits)
        if self.wiring == "chain":
            return list(itertools.pairwise(qubits))
        pairs = itertools.combinations(qubits, 2)
        return [pair for pair in pairs if self.wiring == "any" or HUB in pair]

    @functools.cached_property
    def layouts(self) -> list[Layout]:
        return self.family.layouts(self.num_qubits, self.wiring)

    @functools.cached_property
    def _goal_by_value(self) -> Goal:
        return self.family.goal(self.num_qubits)

    def allows(self, pairs: Sequence[Pair], inputs: Places, outputs: Places) -> bool:
        return (inputs, outputs) in self.layouts and set(pairs) <= set(self.pairs)

    def goal(self, inputs: Places, outputs: Places) -> Goal:
        """Return the family's goal for bits in these places."""
        goal = self._goal_by_value
        rest = [qubit for qubit in range(self.num_qubits) if qubit not in outputs]
        before, after = basis_order(inputs), basis_order((*outputs, *rest))
        forbidden = None if goal.forbidden is None else goal.forbidden[:, after][:, :, after] + 0j
        return Goal(goal.inputs[before] + 0j, goal.outputs[after] + 0j, forbidden, goal.any_outcome)

    def __str__(self) -> str:
        entangler = "tunable" if self.tunable else "cz"
        return f"{self.name}/{self.num_qubits}/{self.wiring}/{entangler}"


def all_problems() -> Iterator[Problem]:
    """Yield every problem after those whose solutions can seed it."""
    for name, family in FAMILIES.items():
        for size, wiring, tunable in itertools.product(family.sizes, family.wirings, (True, False)):
            yield Problem(name, size, wiring, tunable)
