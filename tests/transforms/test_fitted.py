import functools
import itertools

import cirq
import pytest

from cirq_dct import Transform
from cirq_dct.transforms import KINDS
from cirq_dct.transforms.blocks import fitted_table
from cirq_dct.transforms.decoding import decode
from cirq_dct.transforms.recipe import Recipe
from tests.reference import assert_samples_the_spectrum, distance_from_scipy, points_of


def label(entry):
    return f"{entry.name}-{len(entry.inputs)}-{entry.wiring}-{entry.tunable}"


@pytest.mark.parametrize("entry", fitted_table.table(), ids=label)
def test_each_entry_gives_scipys_answer_to_machine_precision(entry, monkeypatch):
    monkeypatch.setattr(fitted_table, "table", lambda: (entry,))
    kind, width = "dct2" if "fold" in entry.name else entry.name.split()[0], len(entry.inputs)
    whole = entry.name in KINDS or bool(entry.indices)
    recipe = Recipe(
        "fitted" if whole else "lean", 9, width, entry.wiring, windows=True, tunable=entry.tunable
    )
    transform = Transform(kind, points_of(kind, width - (kind == "dct1") if whole else 6))
    blueprint = transform.build(recipe, measured_only=bool(entry.indices))
    assert any(isinstance(op.gate, cirq.PhasedXZGate) for op in blueprint.operations)
    if entry.indices:
        decoder = functools.partial(decode, blueprint.decoders)
        assert_samples_the_spectrum(transform, blueprint, decoder)
    else:
        assert distance_from_scipy(transform, blueprint) < 1e-12


@pytest.mark.parametrize("entry", fitted_table.table(), ids=label)
def test_each_entry_keeps_to_its_wiring_and_entangler(entry):
    couplings = [gate for gate in entry.gates if len(gate) == 3]
    if entry.wiring == "chain":
        assert all(abs(a - b) == 1 for a, b, _ in couplings)
    if entry.wiring == "star":
        assert set(entry.inputs).intersection(*({a, b} for a, b, _ in couplings))
    assert entry.tunable or all(abs(exponent) % 1 == 0.5 for *_, exponent in couplings)


@pytest.mark.parametrize("kind", ["dct1", "dst1", "dct2", "dht"])
@pytest.mark.parametrize("core", [3, 4])
def test_chain_circuits_need_no_router(kind, core):
    for order, tunable in itertools.product((3, 6, 11), (True, False)):
        recipe = Recipe("lean", 99, core, "chain", True, True, tunable)
        blueprint = Transform(kind, points_of(kind, order)).build(recipe)
        pairs = [op.qubits for op in blueprint.operations if len(op.qubits) == 2]
        assert all(a.is_adjacent(b) for a, b in pairs)
