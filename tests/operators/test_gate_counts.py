"""No gate may grow past the ceiling in gate_counts.csv. Lower it when one gets shorter."""

import csv
from pathlib import Path

import pytest

from cirq_dct import spectral_evolution
from tests.operators.examples import gate_of, shortest, transform_of

ROWS = list(csv.DictReader((Path(__file__).parent / "gate_counts.csv").read_text().splitlines()))


def gate_for(case, kind, order):
    if case.startswith("controlled "):
        return gate_for(case.removeprefix("controlled "), kind, order).controlled()
    if case == "gate":
        return gate_of(kind, order)
    return spectral_evolution(transform_of([kind], [order]), 0.3)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "{case}-{kind}-{device}".format(**row))
def test_two_qubit_gates(row):
    ceilings = {int(name[2:]): int(count) for name, count in row.items() if name.startswith("n=")}
    for order, ceiling in ceilings.items():
        compiled = shortest(gate_for(row["case"], row["kind"], order), row["device"])
        assert compiled.two_qubit_gates <= ceiling, order
