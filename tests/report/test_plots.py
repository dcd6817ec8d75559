import re
from types import SimpleNamespace

import cirq
import matplotlib.pyplot as plt
import numpy as np
import PIL.Image
import pytest

import cirq_dct
from cirq_dct import Transform, report

SIGNAL = [0.9, -0.3, 1.7, 0.4]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def rows(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


@pytest.fixture(scope="module")
def result():
    return cirq_dct.run(Transform("dct2", 4), SIGNAL, "ionq-forte", shots=500, seed=1)


@pytest.fixture(scope="module")
def swept():
    devices = ["ionq-forte", "ionq-aria"]
    return cirq_dct.sweep("dct4", [4, 2, 2**26], devices, [0.5, 1], effort=0.2, workers=1)


def test_each_plot_draws_on_the_axes_it_is_given(comparison, result, swept):
    compiled = cirq_dct.compile_for(Transform("dct2", 4), "ionq-forte")
    plots = [
        (report.plot_comparison, comparison),
        (report.plot_error_budget, comparison),
        (report.plot_error_budget, result),
        (report.plot_fidelity, swept),
        (report.plot_spectrum, result),
        (report.plot_layout, compiled),
        (report.plot_schedule, compiled),
    ]
    _, axes = plt.subplots(len(plots))
    for (plot, data), ax in zip(plots, axes, strict=True):
        assert plot(data, ax=ax) is ax
        assert ax.has_data()
    assert len(plt.get_fignums()) == 1


def test_the_comparison_s_bars_are_the_fidelities(comparison):
    ax = report.plot_comparison(comparison)
    assert rows(ax) == list(comparison["device"])
    assert [bar.get_width() for bar in ax.patches] == list(comparison["process_fidelity"])


def test_with_a_signal_the_bars_are_those_of_the_whole_run():
    table = cirq_dct.compare(Transform("dct2", 4), "ionq-forte", signal=SIGNAL, budget=False)
    run, ax = (
        cirq_dct.run(Transform("dct2", 4), SIGNAL, "ionq-forte"),
        report.plot_comparison(table),
    )
    assert ax.patches[0].get_width() == pytest.approx(run.hellinger_fidelity)
    assert ax.lines[0].get_xdata()[0] == pytest.approx(run.uniform_fidelity)
    gates = run.loading_cost.two_qubit_gates + run.transform_cost.two_qubit_gates
    assert str(gates) in [text.get_text() for text in ax.texts]


def test_stacked_losses_end_at_the_infidelity(comparison):
    ax = report.plot_error_budget(comparison)
    ends = [bar.get_x() + bar.get_width() for bar in ax.containers[-1]]
    np.testing.assert_allclose(ends, 1 - comparison["process_fidelity"])
    assert "cavity loss" in legend(ax)
    assert "approximation" not in legend(ax)


def test_a_run_s_budget_has_loading_and_readout(result):
    ax = report.plot_error_budget(result)
    drawn = dict(zip(rows(ax), (bar.get_width() for bar in ax.patches), strict=True))
    assert drawn["loading"] == result.budget.losses["loading"]
    assert sum(drawn.values()) == pytest.approx(result.budget.total)


def test_a_sweep_has_a_line_for_each_device_and_scale_without_failed_rows(swept):
    ax = report.plot_fidelity(swept)
    lines = {line.get_label(): line for line in ax.lines}
    forte = swept.query("device == 'ionq-forte' and noise_scale == 1").sort_values("points")
    expected = forte[["points", "process_fidelity"]].to_numpy(float)
    np.testing.assert_array_equal(lines["ionq-forte, noise ×1"].get_xydata(), expected)
    assert list(lines["ionq-aria, noise ×0.5"].get_xdata()) == [2, 4]
    assert len(legend(ax)) == 5
    assert legend(ax)[-1] == "analytic estimate"


def test_a_sweep_of_one_size_is_drawn_against_noise(swept):
    ax = report.plot_fidelity(swept[swept["points"] == 4])
    assert (ax.get_xlabel(), legend(ax)) == ("noise scale", ["ionq-forte", "ionq-aria"])


def test_two_dimensions_get_a_line_of_their_own():
    table = cirq_dct.sweep("dct2", [2, 4, (2, 2)], "ionq-forte", budget=False, workers=1)
    assert legend(report.plot_fidelity(table)) == ["1-D", "2-D"]


def test_the_spectrum_shows_ideal_noisy_and_intervals(result):
    ax = report.plot_spectrum(result)
    assert legend(ax) == ["ideal", "ionq-forte", "95% interval"]
    np.testing.assert_array_equal(ax.containers[0].datavalues, result.ideal)
    np.testing.assert_array_equal(ax.containers[1].datavalues, result.spectrum)
    bars = np.array(ax.collections[0].get_segments())[:, :, 1]
    np.testing.assert_array_equal(bars, result.spectrum_interval)


def test_a_long_spectrum_of_a_job_on_a_log_axis():
    ideal, flat = np.eye(256)[3] + 1e-33, np.full(256, 1 / 256)
    ax = report.plot_spectrum(SimpleNamespace(ideal=ideal, spectrum=flat, predicted=flat), log=True)
    assert legend(ax) == ["ideal", "measured", "predicted"]
    assert 1e-4 < ax.get_ylim()[0] < 1 / 256


@pytest.mark.parametrize("profile", cirq_dct.bundled_profiles(), ids=str)
@pytest.mark.parametrize("points", [2, 16])
def test_layout_and_schedule_account_for_every_gate(profile, points):
    compiled = cirq_dct.compile_for(Transform("dct4", points), profile)
    texts = report.plot_layout(compiled).texts
    labels = [text.get_text() for text in texts]
    assert sum(int(label) for label in labels if label.isdigit()) == compiled.two_qubit_gates
    roles = dict(label.split("\n") for label in labels if "\n" in label)
    assert roles[f"q{compiled.input_qubits[-1].x}"].startswith("$x_{0}$")
    assert roles[f"q{compiled.output_qubits[-1].x}"].endswith("$k_{0}$")
    assert len({text.get_position() for text in texts}) == len(texts)

    ax = report.plot_schedule(compiled)
    boxes = [path for each in ax.collections for path in each.get_paths() if len(path) > 2]
    assert len(boxes) == compiled.one_qubit_gates + 2 * compiled.two_qubit_gates
    assert max(box.vertices[:, 0].max() for box in boxes) == pytest.approx(ax.get_xlim()[1])


def test_a_user_s_circuit_on_a_user_s_graph(odd_profile):
    ring = {"topology": "custom", "edges": [[i, (i + 1) % 6] for i in range(6)]}
    device = cirq_dct.DeviceProfile.from_dict(odd_profile.to_dict() | ring)
    circuit = cirq.Circuit(cirq_dct.dct(*cirq.LineQubit.range(2)))
    ax = report.plot_layout(cirq_dct.compile_for(circuit, device))
    assert len(ax.lines) == 6
    assert "unused" in legend(ax)


def test_a_name_is_never_read_as_mathematics(odd_profile, tmp_path):
    transform = Transform("dct2", 4)
    table = cirq_dct.sweep("dct2", 4, odd_profile, workers=1)
    for ax in (
        report.plot_comparison(table),
        report.plot_fidelity(table),
        report.plot_spectrum(cirq_dct.run(transform, SIGNAL, odd_profile)),
        report.plot_schedule(cirq_dct.compile_for(transform, odd_profile)),
    ):
        report.save_plot(ax, tmp_path / "plot.svg")
        assert "$^$" in (tmp_path / "plot.svg").read_text("utf-8")


def test_saving_goes_by_the_suffix(result, tmp_path):
    ax = report.plot_spectrum(result)
    report.save_plot(ax, tmp_path / "a.png")
    with PIL.Image.open(tmp_path / "a.png") as image:
        assert image.format == "PNG"
    for name in ("a", "a.doc"):
        with pytest.raises(ValueError, match="png"):
            report.save_plot(ax, tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["a.png"]


def test_the_wrong_data_gets_a_message(comparison):
    transform = Transform("dct2", 2)
    for plot, data, expected in [
        (report.plot_fidelity, comparison, "plot_comparison"),
        (report.plot_comparison, comparison[["device"]], "compare or sweep"),
        (report.plot_comparison, comparison[:0], "No row"),
        (
            report.plot_error_budget,
            cirq_dct.compare(transform, "ionq-aria", budget=False),
            "budget=True",
        ),
        (
            report.plot_error_budget,
            cirq_dct.run(transform, [1, 2], "ionq-aria", budget=False),
            "budget=True",
        ),
    ]:
        with pytest.raises(ValueError, match=expected):
            plot(data)


@pytest.mark.parametrize("width", [60, 100])
def test_a_folded_diagram_loses_no_gate(width):
    compiled = cirq_dct.compile_for(Transform("dct2", 16), "ionq-forte")
    text = report.circuit_text(compiled.circuit, width)
    assert max(map(len, text.splitlines())) <= width
    assert len(re.findall("ZZ", text)) == 2 * compiled.two_qubit_gates
    with pytest.raises(ValueError, match="Export it"):
        report.circuit_text(compiled.circuit * 100)


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (report.plot_layout, "compile_for"),
        (report.plot_schedule, "compile_for"),
        (report.plot_spectrum, "run, simulate"),
        (report.plot_error_budget, "process_fidelity"),
        (report.circuit_text, "compiled.circuit"),
    ],
)
def test_a_wrong_argument_is_named_and_opens_no_figure(function, expected):
    with pytest.raises(ValueError, match=f"{expected}.* not a Transform"):
        function(Transform("dct2", 4))
    assert not plt.get_fignums()
