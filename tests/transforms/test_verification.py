import attrs
import cirq
import pytest

from cirq_dct import OMEGA, Transform, verify
from cirq_dct.transforms import KINDS
from cirq_dct.transforms.blocks import fitted_table
from cirq_dct.transforms.proofs.verification import distance, proves


@pytest.mark.parametrize("kind", KINDS)
def test_every_construction_is_proved_then_checked(kind):
    checks = verify([kind], max_order=4)
    assert all(check.passed for check in checks)
    for construction in ("paper", "lean"):
        methods = [check.method for check in checks if check.construction == construction]
        assert methods == ["exact", "exact", "exact", "numeric"]


def test_a_spoilt_window_is_caught(monkeypatch):
    spoilt = tuple(
        attrs.evolve(entry, gates=entry.gates[1:]) if entry.name == "fold" else entry
        for entry in fitted_table.table()
    )
    monkeypatch.setattr(fitted_table, "table", lambda: spoilt)
    failed = [check.construction for check in verify("dht", max_order=5) if not check.passed]
    assert failed == ["lean with windows"]


def test_the_proof_fails_for_any_missing_gate():
    transform = Transform("dct4", 4)
    blueprint = transform.blueprint(symbolic=True)
    assert proves(transform, blueprint)
    for index in range(len(blueprint.operations)):
        rest = blueprint.operations[:index] + blueprint.operations[index + 1 :]
        assert not proves(transform, attrs.evolve(blueprint, operations=rest))


def test_the_proof_sees_a_global_phase_a_dirty_ancilla_and_one_power_of_omega():
    transform = Transform("dct2", 8)
    blueprint = transform.blueprint("paper", symbolic=True)
    assert not proves(transform, attrs.evolve(blueprint, global_phase=1 / 64))
    for fault in (cirq.X(cirq.LineQubit(9)), cirq.Z(blueprint.output_qubits[0]) ** OMEGA):
        broken = attrs.evolve(blueprint, operations=(*blueprint.operations, fault))
        assert not proves(transform, broken)
        assert distance(transform, broken) > 0.01


def test_the_proof_takes_no_rounded_angle():
    transform = Transform("dct2", 2)
    blueprint = transform.blueprint()
    nearly = (*blueprint.operations, cirq.Z(cirq.LineQubit(0)) ** 1e-30)
    with pytest.raises(ValueError, match="no power of"):
        proves(transform, attrs.evolve(blueprint, operations=nearly))


def test_a_size_past_the_limit_is_refused():
    with pytest.raises(ValueError, match="from 1 to 10"):
        verify(max_order=11)
