"""Any number of axes, each with its own kind."""

import io

import numpy as np
import pytest
import scipy.fft

import cirq_dct
from cirq_dct.signals import read_block
from tests.ionq.loopback import server  # noqa: F401

KIND, SHAPE = "dst2xdst1xdct4", (2, 3, 4)
CUBE = np.random.default_rng(0).normal(size=SHAPE)
OPTIONS = f"{KIND} --points 2x3x4 --device ionq-forte"


def spectrum():
    values = scipy.fft.dst(scipy.fft.dst(CUBE, 2, axis=0, norm="ortho"), 1, axis=1, norm="ortho")
    return scipy.fft.dct(values, 4, axis=2, norm="ortho").ravel() ** 2 / (CUBE**2).sum()


@pytest.fixture(autouse=True)
def files(cli):
    np.save("cube.npy", np.asfortranarray(CUBE))
    np.save("flat.npy", CUBE.ravel())
    np.savetxt("flat.csv", CUBE.ravel())
    np.savetxt("row.csv", CUBE.reshape(1, -1), delimiter=",")
    np.savetxt("log.csv", np.c_[np.arange(30), np.resize(CUBE, 30)], delimiter=",")
    np.savetxt("table.csv", CUBE.reshape(6, 4), delimiter=",")


@pytest.mark.parametrize("typed", [f"{KIND} --points 2x3x4", "DST-II,dst1,dct4 --points 2,3,2^2"])
def test_compile_names_the_axes_as_text(cli, typed):
    value = cli.json(f"compile {typed} --device ionq-forte -o saved.json --plot layout.png")
    assert (value["kind"], value["points"], value["shape"]) == (KIND, 24, [2, 3, 4])
    assert cirq_dct.load_compiled("saved.json").transform == cirq_dct.Transform(KIND, SHAPE)


@pytest.mark.parametrize(
    "signal", ["cube.npy", "flat.npy", "flat.csv", "row.csv", "log.csv --column 2 --window 0:24"]
)
def test_run_gives_scipys_spectrum(cli, signal):
    rows = cli.csv(f"run {OPTIONS} --signal {signal} --noise-scale 0")
    assert [float(row["spectrum"]) for row in rows] == pytest.approx(spectrum(), abs=1e-9)
    places = [tuple(int(row[f"axis_{axis}"]) for axis in range(3)) for row in rows]
    assert places == list(np.ndindex(SHAPE))


def test_commas_in_a_size_point_to_sweep(cli):
    outcome = cli("compile dct2 --points 2,4 --device ionq-forte")
    assert "2×4-point DCT-II" in outcome.out
    assert "cirq-dct sweep" in outcome.err


def test_python_takes_the_array_or_a_flat_run():
    compiled = cirq_dct.compile_for(cirq_dct.Transform(KIND, SHAPE), "ionq-forte")
    for values in (CUBE, CUBE.ravel(), CUBE.tolist(), CUBE[None]):
        result = cirq_dct.simulate(compiled, values, noise_scale=0, budget=False)
        assert result.spectrum == pytest.approx(spectrum(), abs=1e-9)
        assert cirq_dct.ionq.prepare(compiled, values).ideal == pytest.approx(spectrum())
    for call in (cirq_dct.simulate, cirq_dct.ionq.prepare):
        with pytest.raises(ValueError, match="4×3×2 samples"):
            call(compiled, CUBE.T)


def test_a_flat_run_fills_two_axes_and_padding_fills_each_axis():
    np.testing.assert_array_equal(read_block("flat.npy", (6, 4)), CUBE.reshape(6, 4))
    padded = read_block("cube.npy", "2x4x4", pad=True)
    np.testing.assert_array_equal(padded, np.pad(CUBE, [(0, 0), (0, 1), (0, 0)]))
    with pytest.raises(ValueError, match="from 1 for each axis"):
        read_block(io.BytesIO(b"1\n"), (2, 0, 2))


def test_compare_budget_and_sweep_agree(cli):
    fast = "--engine estimate --plot picture.png"
    assert "1,2,3" in cli.table(f"run {OPTIONS} --signal cube.npy {fast}")
    (compared,) = cli.json(f"compare {OPTIONS} --signal cube.npy {fast} --report page.html")
    (budget,) = cli.csv(f"budget {OPTIONS} {fast}")
    line = f"sweep {KIND},dct2 --points 2x4x4 --device ionq-forte --workers 1 -o sweep.csv {fast}"
    swept, plain = cli.json(line)
    assert (budget["kind"], budget["shape"]) == (KIND, "2 3 4")
    assert [(row["kind"], row["shape"]) for row in (swept, plain)] == [
        (KIND, "2x3x4"),
        ("dct2", "2x4x4"),
    ]
    assert swept["process_fidelity"] == compared["process_fidelity"]
    assert float(budget["process_fidelity"]) == compared["process_fidelity"]
    assert cli.json(line) == [swept, plain]
    assert cirq_dct.load_sweep("sweep.csv").kind.tolist() == [KIND, "dct2"]


def test_a_job_and_its_record(cli, server):  # noqa: F811
    value = cli.json(f"submit {OPTIONS} --signal cube.npy")
    assert value["spectrum"] == pytest.approx(spectrum(), abs=1e-9)
    assert (value["kind"], value["shape"]) == (KIND, [2, 3, 4])
    assert value["predicted"] is not None
    (job,) = cli.json("jobs list")
    assert job["transform"] == f"{KIND} 2x3x4"
    assert "2×3×4-point DST-II × DST-I × DCT-IV" in cli.text(f"jobs fetch {job['reference']}")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compile dst2xdct2 --points 8", "2 kinds need as many sizes"),
        ("sweep dst2xdct2 --points 4x4x4", "2 kinds need as many sizes"),
        ("compile dst2xdtc2 --points 4x4", "Did you mean dct2?"),
        ("run dst1xdct2 --signal flat.csv", "--points 7x8"),
        ("run dct2 --signal cube.npy", "--points 2x3x4"),
        ("run dct2 --signal cube.npy --points 4x4", "--points 2x3x4"),
        ("run dct2 --signal cube.npy --points 4x4x2", "shape is 2x3x4, but"),
        ("run dct2 --signal cube.npy --points 2x4x4", "--pad"),
        ("run dct2 --signal flat.csv --points 2x2x2", "--window 0:8"),
        ("run dct2 --signal table.csv --points 2x2x2", "a .npy array or one run"),
        ("run dct2 --signal cube.npy --points 2x2x2 --block 0,0", "for two axes, not 3"),
        ("run dct2 --signal log.csv --points 2x2 --block 0,0 --column 2", "does not go with"),
    ],
)
def test_what_does_not_fit_is_named(cli, line, message):
    assert message in cli.refusal(f"{line} --device ionq-forte")
