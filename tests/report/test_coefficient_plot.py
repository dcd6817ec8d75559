from types import SimpleNamespace

import numpy as np
import pytest

from cirq_dct import report
from cirq_dct.transforms import SignedCoefficients


def result_with(exact, errors=None):
    signed = SignedCoefficients(
        coefficients=0.5 * np.array(exact),
        exact=np.array(exact),
        standard_errors=errors,
        confidence=None if errors is None else 0.95,
    )
    return SimpleNamespace(signed=signed, device="mine")


def test_bars_and_error_bars_show_both_parts():
    ax = report.plot_coefficients(result_with([8 - 1j, -6 + 10j], np.array([1 + 1j, 1 + 2j])))
    heights = {bars.get_label(): list(bars.datavalues) for bars in ax.containers}
    assert heights == {
        "SciPy, real": [8, -6],
        "mine, real": [4, -3],
        "SciPy, imaginary": [-1, 10],
        "mine, imaginary": [-0.5, 5],
    }
    settled, unsettled = ax.collections
    assert len(settled.get_segments()) == 3
    assert unsettled.get_label() == "sign not settled"
    np.testing.assert_allclose(unsettled.get_segments(), [[[0.3, -2.46], [0.3, 1.46]]], atol=1e-3)


def test_many_coefficients_are_drawn_as_lines():
    exact = np.linspace(-1, 1, 128)
    ax = report.plot_coefficients(result_with(exact))
    assert not ax.containers
    np.testing.assert_allclose([line.get_ydata() for line in ax.lines[:2]], [exact, exact / 2])


@pytest.mark.parametrize("result", [SimpleNamespace(signed=None), [1, 2]])
def test_a_result_without_signs_is_refused(result):
    with pytest.raises(ValueError, match="signed=True"):
        report.plot_coefficients(result)
