import io
from pathlib import Path

import numpy as np
import pandas as pd
import PIL.Image
import pytest

import cirq_dct
from tests.cli.commands import SIGNAL, scipy_spectrum

RUN = "run dct2 --device ionq-forte"
PIXELS = np.random.default_rng(0).integers(1, 256, (4, 8, 3), dtype=np.uint8)


def test_without_noise_the_spectrum_is_scipy_s(cli):
    result = cli.json(f"{RUN} --signal signal.csv --noise-scale 0")
    np.testing.assert_allclose(result["ideal"], scipy_spectrum(SIGNAL), atol=1e-12)
    np.testing.assert_allclose(result["spectrum"], scipy_spectrum(SIGNAL), atol=1e-9)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--shots 300 --seed 4 --confidence 0.9", {"shots": 300, "seed": 4, "confidence": 0.9}),
        ("--mitigate-readout --post-select", {"mitigate_readout": True, "post_select": True}),
        (
            "--construction paper --no-measured-only",
            {"construction": "paper", "measured_only": False},
        ),
        ("--construction mirrored", {"construction": "mirrored", "measured_only": True}),
        ("--engine trajectories --samples 64", {"engine": "trajectories", "samples": 64}),
        ("--budget", {"budget": True}),
    ],
)
def test_each_option_gives_the_library_s_result(cli, flags, options):
    transform = cirq_dct.Transform("dct2", 4)
    expected = cirq_dct.run(transform, SIGNAL, "ionq-forte", **{"budget": False} | options)
    result = cli.json(f"{RUN} --signal signal.csv {flags}")
    assert result.pop("signal")["first_values"] == SIGNAL.tolist()
    assert result == {"kind": "dct2", "points": 4, "shape": [4], **expected.to_dict()}


def test_the_table_has_both_spectra_and_both_costs(cli):
    line = f"{RUN} --signal signal.csv --shots 500 --seed 1 --budget"
    result, text = cli.json(line), " ".join(cli.table(line).split())
    for index, (ideal, noisy) in enumerate(zip(result["ideal"], result["spectrum"], strict=True)):
        assert f"{index} {ideal:.4f} {noisy:.4f}" in text
    for part in ("loading", "transform"):
        assert (
            "{} {two_qubit_gates} {one_qubit_gates}".format(part, **result[f"{part}_cost"]) in text
        )
    assert "readout" in text
    assert "--seed 1" in text


def test_csv_has_a_row_a_coefficient_and_the_notes_go_to_standard_error(cli):
    line = f"{RUN} --signal signal.csv --shots 500 --seed 1"
    rows = cli.csv(line)
    np.testing.assert_allclose([float(row["ideal"]) for row in rows], scipy_spectrum(SIGNAL))
    assert all(float(row["low"]) <= float(row["spectrum"]) <= float(row["high"]) for row in rows)
    assert "vendor" in cli(f"{line} --format csv").err


@pytest.mark.parametrize(
    ("content", "flags", "samples"),
    [
        (b"a,b\n1,5\n2,-6\n", "--column b", [5, -6]),
        (b"a,1,2\nb,5,-6\n", "--row b", [5, -6]),
        (b"1\n2\n3\n4\n5\n", "--window 1:4", [2, 3, 4, 5]),
        (b"1\n2\n3\n", "--pad", [1, 2, 3, 0]),
        (b"1\n2\n", "--points 4 --pad", [1, 2, 0, 0]),
        (b"1,5\n2,25\n", "--decimal ,", [1.5, 2.25]),
        ("а;б\n1;5\n2;-6\n".encode("cp1251"), "--encoding cp1251 --column б", [5, -6]),
    ],
)
def test_reading_options(cli, content, flags, samples):
    Path("data.csv").write_bytes(content)
    ideal = cli.json(f"{RUN} --signal data.csv {flags}")["ideal"]
    np.testing.assert_allclose(ideal, scipy_spectrum(samples), atol=1e-12)


def test_type_one_pads_to_its_own_size(cli):
    ideal = cli.json("run dct1 --device ionq-forte --signal signal.csv --pad")["ideal"]
    np.testing.assert_allclose(ideal, scipy_spectrum([*SIGNAL, 0], type=1), atol=1e-12)


def test_a_block_of_an_image(cli):
    PIL.Image.fromarray(PIXELS).save("photo.png")
    rows = cli.csv(f"{RUN} --signal photo.png --points 2x4 --block 1,1 --channel green")
    expected = scipy_spectrum(PIXELS[2:, 4:, 1].astype(float)).reshape(2, 4)
    assert len(rows) == 8
    for row in rows:
        assert float(row["ideal"]) == pytest.approx(expected[int(row["row"]), int(row["column"])])


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--signal signal.csv --points 8", "--pad"),
        ("--signal signal.csv --points 2", "--window 0:2"),
        ("--signal signal.csv --window 0:3", "--pad"),
        ("--signal signal.csv --block 0,0", "--points 8x8"),
        ("--signal signal.csv --shots 0", "shots"),
        ("--signal photo.png", "--points 8x8"),
        ("--signal photo.png --points 2x2 --window 0:4", "--block"),
        ("--signal photo.png --points 2x2 --block 0,0 --plot photo.png", "is an input"),
    ],
)
def test_what_does_not_fit_is_refused_with_the_fix(cli, flags, expected):
    PIL.Image.fromarray(PIXELS).save("photo.png")
    assert expected in cli.refusal(f"{RUN} {flags}")


@pytest.mark.parametrize(
    ("picture", "label"),
    [("spectrum", "coefficient"), ("log-spectrum", "10^{-1}"), ("budget", "readout")],
)
def test_pictures(cli, picture, label):
    cli.json(f"{RUN} --signal signal.csv --plot picture.svg --picture {picture}")
    assert label in Path("picture.svg").read_text("utf-8")


@pytest.mark.filterwarnings("default")
def test_the_header_flags_settle_a_file_from_pandas(cli):
    pd.DataFrame(SIGNAL).to_csv("pandas.csv", index=False)
    line = f"{RUN} --signal pandas.csv --window 0:4"
    assert "Warning: pandas.csv: line 1 (0) is read as data" in cli(line).err
    assert cli(f"{line} --no-header").err == ""
    np.testing.assert_allclose(cli.json(f"{line} --header")["ideal"], scipy_spectrum(SIGNAL))
    assert "how to read a --signal" in cli.refusal("compare dct2 --points 4 --no-header")


def test_a_signal_comes_through_a_pipe(cli, monkeypatch):
    piped = io.TextIOWrapper(io.BytesIO(Path("signal.csv").read_bytes()))
    monkeypatch.setattr("sys.stdin", piped)
    np.testing.assert_allclose(cli.json(f"{RUN} --signal -")["ideal"], scipy_spectrum(SIGNAL))
    monkeypatch.setattr(piped, "isatty", lambda: True)
    assert "nothing is piped" in cli.refusal(f"{RUN} --signal -")
