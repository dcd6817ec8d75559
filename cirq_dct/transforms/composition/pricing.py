"""A quick estimate of a blueprint's two-qubit gates on a device, to shortlist designs."""

import itertools

import cirq

from cirq_dct.transforms.blueprint import Blueprint
from cirq_dct.transforms.composition.assembly import suits_a_chain
from cirq_dct.transforms.recipe import Wiring

# A router spends about so many gates on each of a circuit that was not built for a chain.
_ROUTED = 2.5
Run = tuple[frozenset[cirq.Qid], int]


def price(blueprint: Blueprint, wiring: Wiring, tunable: bool) -> float:
    gates = (op for op in blueprint.operations if len(op.qubits) > 1)
    runs = [
        (pair, _run_price(list(run), tunable))
        for pair, run in itertools.groupby(gates, lambda op: frozenset(op.qubits))
    ]
    total = sum(gates for _, gates in runs)
    if wiring == "star":
        return total + _hub_changes(runs)
    return total * _ROUTED if wiring == "chain" and not suits_a_chain(blueprint) else total


def _run_price(run: list[cirq.Operation], tunable: bool) -> int:
    others = [op for op in run if op.gate != cirq.SWAP]
    gates = sum(1 if tunable or _is_full(op.gate) else 2 for op in others)
    if len(others) < len(run):
        return 2 if len(others) == 1 and _is_full(others[0].gate) else 3
    return min(gates, 3)


def _is_full(gate: cirq.Gate | None) -> bool:
    exponent = getattr(gate, "exponent", None)
    return exponent in ((0.5, -0.5) if isinstance(gate, cirq.ZZPowGate) else (1, -1))


def _hub_changes(runs: list[Run]) -> int:
    """Return the gates that it takes to have one qubit of every run in a star's hub."""
    spent: dict[cirq.Qid, int] = {}
    for pair, _ in runs:
        swapped_in = min(spent.values(), default=-3) + 3
        before = {qubit: min(spent.get(qubit, swapped_in), swapped_in) for qubit in pair}
        # A swap straight after a gate on the same pair is cheaper.
        spent = {qubit: min(gates, min(before.values()) + 1) for qubit, gates in before.items()}
    return min(spent.values(), default=0)
