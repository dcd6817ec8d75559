import pytest

from references.tensor_network import TOLERANCE


def test_both_networks_find_a_right_circuit_right():
    pytest.importorskip("quimb", reason="It comes with the benchmarks extra.")
    from benchmarks import tensor_network

    (_, ours), (_, quimb) = tensor_network.compare("dct2", 6, "ionq-forte")
    assert max(ours, quimb) < TOLERANCE
