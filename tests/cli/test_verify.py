import attrs
import cirq

import cirq_dct


def test_small_sizes_are_proved_and_larger_ones_checked(cli):
    checks = cli.json("verify DCT-IV --max-order 4")
    assert all(check["passed"] and check["kind"] == "dct4" for check in checks)
    methods = {c["points"]: c["method"] for c in checks if c["construction"] == "paper"}
    assert methods == {2: "exact", 4: "exact", 8: "exact", 16: "numeric"}


def test_by_default_all_kinds_are_checked(cli):
    text = cli.table("verify --max-order 1")
    assert all(kind in text for kind in cirq_dct.transforms.KINDS)
    assert "FAILED" not in text


def test_a_wrong_circuit_fails_the_command(cli, monkeypatch):
    build = cirq_dct.Transform.build

    def spoilt(*arguments, **options):
        right = build(*arguments, **options)
        return attrs.evolve(right, operations=(*right.operations, cirq.S(right.output_qubits[0])))

    monkeypatch.setattr(cirq_dct.Transform, "build", spoilt)
    outcome = cli("verify dct2 --max-order 1")
    assert outcome.status == 1
    assert "FAILED" in outcome.out
    assert "dct2 of 2 points (paper)" in outcome.err
