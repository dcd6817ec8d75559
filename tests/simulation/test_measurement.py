import numpy as np
import scipy.stats

from cirq_dct.simulation import run
from tests.simulation.examples import compiled, rough


def test_the_spectrums_interval_is_scipys_wilson_interval():
    circuit = compiled("dct2", 8, rough())
    result = run(circuit, [1] * 8, shots=40, confidence=0.9, seed=1, noise_scale=0.3, budget=False)
    counts = np.rint(40 * result.spectrum).astype(int)
    assert counts.min() == 0
    expected = [scipy.stats.binomtest(k, 40).proportion_ci(0.9, "wilson") for k in counts]
    np.testing.assert_allclose(result.spectrum_interval, expected, atol=1e-12)
