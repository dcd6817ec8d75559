from pathlib import Path

import numpy as np
import pytest
import scipy.fft

from cirq_dct.cli import signed_output
from cirq_dct.transforms import SignedCoefficients
from tests.cli.commands import SIGNAL, scipy_spectrum

RUN = "run dct2 --device ionq-forte --signed"


def test_without_noise_json_has_scipy_s_coefficients_and_spectrum(cli):
    result = cli.json(f"{RUN} --signal signal.csv --noise-scale 0")
    expected = scipy.fft.dct(SIGNAL, norm="ortho")
    np.testing.assert_allclose(result["coefficients"], expected, atol=1e-9)
    np.testing.assert_allclose(result["spectrum"], scipy_spectrum(SIGNAL), atol=1e-9)
    assert result["coefficient_error_bars"] is result["unsettled"] is None


def test_the_table_marks_the_signs_that_are_open(cli):
    line = f"{RUN} --signal signal.csv --shots 60 --seed 1"
    result, text = cli.json(line), cli.table(line)
    assert 0 < sum(result["unsettled"]) < 4
    lines = [each.split() for each in text.splitlines()]
    for index in range(4):
        exact, value, bar, is_open = (
            result[name][index]
            for name in (
                "exact_coefficients",
                "coefficients",
                "coefficient_error_bars",
                "unsettled",
            )
        )
        assert [str(index), f"{exact:.4f}", f"{value:.4f}", f"±{bar:.4f}", *"?" * is_open] in lines
    assert "shot noise alone" in text
    assert "loading, run 2" in text


def test_csv_of_a_complex_block_keeps_the_spectrum_s_columns(cli):
    block = np.array([[1 + 2j, -3], [0.5j, 2]])
    np.save("block.npy", block)
    line = f"{RUN} --signal block.npy --points 2x2 --noise-scale 0"
    rows = cli.csv(line)
    assert list(rows[0])[:5] == ["coefficient", "row", "column", "ideal", "spectrum"]
    values = [complex(float(row["value"]), float(row["value_imag"])) for row in rows]
    np.testing.assert_allclose(values, scipy.fft.dctn(block, norm="ortho").ravel(), atol=1e-9)
    assert "1,1 imaginary 0.7500 0.7500" in " ".join(cli.table(line).split())


@pytest.mark.parametrize(("flag", "label"), [("", "SciPy"), ("--picture spectrum", "probability")])
def test_the_picture_is_of_the_coefficients_unless_another_is_named(cli, flag, label):
    cli.text(f"{RUN} --signal signal.csv --plot out.svg {flag}")
    assert label in Path("out.svg").read_text()


@pytest.mark.parametrize(
    ("scale", "texts"),
    [
        (100, ["-250.00", "0.00"]),
        (1e-200, ["-2.5000e-200", "0.0000e-200"]),
        (1e300, ["-2.5000e+300", "0.0000e+300"]),
    ],
)
def test_any_scale_is_readable_and_rounding_errors_are_zero(scale, texts):
    values = scale * np.array([-2.5, -1e-16])
    text = signed_output.table(SignedCoefficients(coefficients=values, exact=values), (2,))
    assert [line.split()[-1] for line in text.splitlines()[2:]] == texts
