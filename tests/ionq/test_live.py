"""Against IonQ's real simulator, which is free. Runs only when asked for:

CIRQ_DCT_LIVE_TEST=1 IONQ_API_KEY=... pytest tests/ionq/test_live.py
"""

import os

import numpy as np
import pytest

from cirq_dct import ionq
from cirq_dct.transforms import Transform
from tests.ionq.examples import lopsided, scipy_spectrum

pytestmark = pytest.mark.skipif(
    os.getenv("CIRQ_DCT_LIVE_TEST") != "1", reason="calls IonQ: set CIRQ_DCT_LIVE_TEST=1 and a key"
)


@pytest.fixture(autouse=True)
def server():
    """Takes the place of the loopback service, and lets the user's key and host through."""
    assert os.getenv("CIRQ_DCT_LIVE_TEST") == "1"
    ionq.Client().require_key()


@pytest.mark.parametrize(
    ("device", "gates"),
    [("ionq-forte", "native"), ("ionq-forte", "abstract"), ("ionq-aria", "abstract")],
)
def test_ionqs_simulator_gives_scipys_spectrum(tmp_path, device, gates):
    signal = lopsided(8)
    request = ionq.prepare(Transform("dct2", 8), signal, device, gates=gates)
    result = ionq.submit(request, directory=tmp_path).result(timeout=600)
    np.testing.assert_allclose(result.spectrum, scipy_spectrum("dct2", signal), atol=2e-3)


def test_a_batch_keeps_its_order(tmp_path):
    signals = lopsided((5, 4))
    request = ionq.prepare(Transform("dct2", 4), signals, "ionq-forte")
    results = ionq.submit(request, directory=tmp_path).result(timeout=600)
    for result, signal in zip(results, signals, strict=True):
        np.testing.assert_allclose(result.spectrum, scipy_spectrum("dct2", signal), atol=2e-3)


def test_the_estimate_and_the_characterization_can_be_read():
    request = ionq.prepare(Transform("dct2", 8), lopsided(8), "ionq-forte", backend="qpu.forte-1")
    assert ionq.estimate_cost(request).cost > 0
    pair = ionq.calibrated_profile("qpu.forte-1").pair(0, 1)
    assert 1e-5 < pair.gate_time < 1e-2
    assert 1e-5 < pair.gate_error < 0.1
