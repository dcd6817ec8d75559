"""No circuit may grow past the ceiling in gate_counts.csv. Lower it when one gets shorter."""

import csv
from pathlib import Path

import pytest

from cirq_dct import Transform, compile_for
from tests.reference import points_of

ROWS = list(csv.DictReader((Path(__file__).parent / "gate_counts.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['kind']}-{row['device']}")
def test_two_qubit_gates(row):
    ceilings = {int(name[2:]): int(count) for name, count in row.items() if name.startswith("n=")}
    for order, ceiling in ceilings.items():
        transform = Transform(row["kind"], points_of(row["kind"], order))
        compiled = compile_for(transform, row["device"], objective="two_qubit_gates")
        assert compiled.two_qubit_gates <= ceiling, transform
