"""`submit` with saved circuits, batches and signs, and the commands on money and machines."""

import csv
import io

import cirq
import numpy as np
import pytest
import scipy.fft
import sympy
from PIL import Image

import cirq_dct
from tests.cli.test_ionq_commands import JSON, QPU, arguments, command, submit, value_of  # noqa: F401
from tests.ionq.examples import SIGNAL, SPECTRUM, lopsided, scipy_spectrum
from tests.ionq.loopback import server  # noqa: F401

# ruff: noqa: F811 (tests take the imported fixtures as arguments)

A, B = cirq.GridQubit.rect(1, 2)
TILT = cirq.Circuit(
    cirq.ry(sympy.Symbol("t"))(B), cirq.X(A) ** sympy.Symbol("u"), cirq.measure(B, A, key="m")
)


@pytest.fixture
def saved(tmp_path):
    cirq_dct.compile_for(TILT, "ionq-forte").save(tmp_path / "tilt.json")
    return tmp_path / "tilt.json"


def test_a_saved_circuit_runs_with_its_values(command, saved, tmp_path):
    cirq.to_json(TILT, tmp_path / "plain.json")
    values = ("--param", "t=1", "--param", "u=1")
    for file in ([saved], [tmp_path / "plain.json", "--device", "ionq-forte"]):
        result = value_of(command("submit", *file, *values, *JSON))
        assert result["distribution"]["11"] == pytest.approx(np.sin(0.5) ** 2)
        assert (result["keys"], result["params"]) == (["m"], {"t": 1, "u": 1})
    assert ["11", "0.2298"] in map(str.split, command("submit", saved, *values).out.splitlines())


def test_a_grid_of_values_is_one_job(command, saved, server):
    values = ("--param", "t=0:2:3", "--param", "u=0,1")
    rows = list(
        csv.DictReader(io.StringIO(command("submit", saved, *values, "--format", "csv").out))
    )
    ones = [row for row in rows if row["bits"] == "11" and float(row["probability"]) > 1e-9]
    assert [(row["result"], row["param_t"]) for row in ones] == [("3", "1.0"), ("5", "2.0")]
    assert float(ones[1]["probability"]) == pytest.approx(np.sin(1) ** 2)
    assert len(server.posted) == 1
    (job,) = value_of(command("jobs", "list", *JSON))
    assert (job["transform"], job["status"]) == ("circuit, 6 results", "completed")
    assert "11: 0.708" in command("jobs", "fetch", job["reference"]).out


@pytest.mark.parametrize("program", ["transform", "gate"])
def test_a_saved_circuit_takes_a_signal(command, tmp_path, program):
    source = (
        cirq_dct.Transform("dct2", 4)
        if program == "transform"
        else cirq_dct.TransformGate("dct2", 2)
    )
    cirq_dct.compile_for(source, "ionq-forte").save(tmp_path / "dct.json")
    np.savetxt(tmp_path / "x.csv", SIGNAL)
    result = value_of(
        command("submit", tmp_path / "dct.json", "--signal", tmp_path / "x.csv", *JSON)
    )
    spectrum = result.get("spectrum") or list(result["distribution"].values())
    assert spectrum == pytest.approx(SPECTRUM)
    assert result["signal"]["first_values"] == SIGNAL.tolist()

    halves = ["--signal", tmp_path / "x.csv"] * 2 + ["--window", "0:2", "--points", "2"]
    assert command("submit", tmp_path / "dct.json", *halves).status == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--param", "t=1"], "--param u=0.5"),
        (["--param", "s=1"], "Its symbols are t, u"),
        (["--param", "t=1", "--param", "t=2"], "given twice"),
        (["--param", "t=0:1"], "is not like"),
        (["--param", "t=nan"], "is not like"),
        (["--window", "0:4"], "none is given"),
        (["--param", "t=1", "--param", "u=1", "--signed"], "Signs are for a Transform"),
        (["--param", "t=1", "--param", "u=1", "--plot", "a.png"], "one transform's result"),
        (["--param", "t=1", "--param", "u=1", "--device", "ionq-aria"], "already compiled"),
    ],
)
def test_wrong_options_for_a_circuit_are_named(command, saved, server, options, message):
    outcome = command("submit", saved, *options)
    assert (bool(outcome.status), server.calls) == (True, [])
    assert message in outcome.err


@pytest.mark.parametrize("missing", ["--device", "--signal"])
def test_a_transform_still_needs_a_device_and_a_signal(command, arguments, missing):
    given = arguments()
    del given[given.index(missing) : given.index(missing) + 2]
    outcome = command(*given)
    assert (outcome.status, f"Missing option '{missing}'" in outcome.err) == (2, True)


def test_several_signals_get_one_question_after_what_was_read(submit, server, tmp_path):
    np.savetxt(tmp_path / "second.csv", lopsided(4))
    outcome = submit("--signal", tmp_path / "second.csv", *QPU, *JSON, typed="y\n")
    batch = value_of(outcome)
    assert outcome.err.count("Send this job?") == len(server.posted) == 1
    assert outcome.err.index("second.csv") < outcome.err.index("for each of 2 circuits")
    assert batch["results"][1]["spectrum"] == pytest.approx(scipy_spectrum("dct2", lopsided(4)))
    assert [each["count"] for each in batch["signals"]] == [4, 4]
    assert batch["billed_cost"] > 1

    np.savetxt(tmp_path / "second.csv", lopsided(8))
    assert "must have one size" in submit("--signal", tmp_path / "second.csv").err


def test_every_block_of_an_image_with_signs_and_a_failed_child(command, server, tmp_path):
    pixels = np.random.default_rng(0).integers(1, 255, (4, 5), np.uint8)
    pixels[:2, :2] = 0
    Image.fromarray(pixels).save(tmp_path / "a.png")
    given = ["submit", "dct2", "--signal", tmp_path / "a.png", "--device", "ionq-forte", "--signed"]
    given += ["--points", "2x2", "--block", "all", "--pad"]
    batch = value_of(command(*given, *JSON))
    assert batch["batch_shape"] == [2, 3]
    expected = scipy.fft.dctn(pixels[2:, 2:4].astype(float), norm="ortho").ravel()
    assert batch["results"][4]["coefficients"] == pytest.approx(expected, abs=1e-6)
    assert batch["results"][0]["coefficients"] == [0] * 4

    server.child_endings = {2: {"status": "failed"}}
    outcome = command(*given)
    assert outcome.status == 1
    assert "No result for 0,2. It failed." in outcome.out
    assert "1,2" in outcome.out


def test_signs_with_their_prediction_table_and_plot(submit, tmp_path):
    result = value_of(submit("--signed", *JSON))
    assert result["coefficients"] == pytest.approx(scipy.fft.dct(SIGNAL, norm="ortho"))
    local = cirq_dct.run(cirq_dct.Transform("dct2", 4), SIGNAL, "ionq-forte", signed=True)
    assert result["predicted_coefficients"] == pytest.approx(local.signed.coefficients)
    table = submit("--signed", *QPU, "--yes", "--plot", tmp_path / "signs.png").out
    assert all(word in table for word in ("95% error bar", "SciPy", "predicted", "billed"))
    assert (tmp_path / "signs.png").read_bytes().startswith(b"\x89PNG")


def test_a_ceiling_and_a_late_bill(submit, command, server):
    refused = submit(*QPU, "--yes", "--max-cost", 0.5)
    assert (refused.status, server.jobs) == (1, {})
    assert "ceiling of 0.5 is lower" in refused.err
    server.fail("GetJobCost", 404, times=1)
    first = value_of(submit(*QPU, "--yes", "--max-cost", 500, "--no-prediction", *JSON))
    later = value_of(command("jobs", "fetch", first["job_id"], *JSON))
    assert (first["billed_cost"], later["billed_unit"]) == (None, "usd")
    assert f"{later['billed_cost']:.2f} usd" in command("jobs").out


def test_backends_are_listed(command, server):
    server.behave_as_others_saw()
    server.backends["qpu.forte-1"] |= {"average_queue_time": 7_200_000, "degraded": True}
    lines = [" ".join(line.split()) for line in command("backends").out.splitlines()]
    assert any(line.startswith("qpu.forte-1 degraded 36 2 h") for line in lines)
    listed = {each["name"]: each for each in value_of(command("backends", *JSON))}
    assert (listed["qpu.aria-1"]["status"], listed["qpu.forte-1"]["queue_time"]) == (
        "retired",
        7200,
    )
