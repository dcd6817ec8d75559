import numpy as np
import pytest

import cirq_dct
from cirq_dct import report

TRANSFORM = cirq_dct.Transform("dst1", 3)
FILTER = cirq_dct.spectral_filter(TRANSFORM, [1, 0.5, 0.1])
DEVICES = ["cavity-qed", "ionq-forte"]
SIGNAL = [3, -1, 2]


def test_a_filters_table_plot_and_page_show_its_own_figures():
    table = cirq_dct.compare(FILTER, DEVICES, signal=SIGNAL)
    shown = report.signal_table(table)
    for name in ("heralded fidelity", "herald probability"):
        expected = table[name.replace(" ", "_")].tolist()
        assert shown[name].map(float).tolist() == pytest.approx(expected, abs=1e-3)
    ax = report.plot_comparison(table)
    assert [bar.get_width() for bar in ax.patches] == table.heralded_fidelity.tolist()
    assert ax.get_xlabel() == "heralded fidelity"
    assert set(shown["herald probability"]) <= {text.get_text() for text in ax.texts}
    assert f"{table.ideal_herald_probability[0]:.3g} without noise" in report.html_report(table)


def test_a_filters_result_is_drawn():
    result = cirq_dct.simulate_filter(FILTER, SIGNAL, "ionq-forte")
    heights = [bar.get_height() for bar in report.plot_spectrum(result).patches]
    np.testing.assert_allclose(heights, [*abs(result.filtered), *result.magnitudes])
    assert report.plot_error_budget(result).get_xlabel() == "loss of heralded fidelity"


@pytest.mark.parametrize(
    "gate", [cirq_dct.TransformGate("dct2", 2), cirq_dct.spectral_evolution(TRANSFORM, 0.3)]
)
def test_a_controlled_gate_gets_a_page(gate):
    table = cirq_dct.compare(gate.controlled(), DEVICES, signal=np.arange(8))
    page = report.html_report(table)
    assert all(
        f"{each:.4f}" in page for each in [*table.hellinger_fidelity, *table.process_fidelity]
    )
