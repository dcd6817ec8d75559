import csv
import io
import json
import signal
from types import SimpleNamespace

import numpy as np
import pytest

from cirq_dct import ionq, simulation
from cirq_dct.cli import main
from cirq_dct.devices import load_profile
from cirq_dct.transforms import KINDS, Transform
from tests.ionq.examples import SIGNAL, SPECTRUM, lopsided, scipy_spectrum
from tests.ionq.loopback import server, start_command  # noqa: F401
from tests.ionq.server import KEY
from tests.reference import points_of

# ruff: noqa: F811 (tests take the imported fixture as an argument)

QPU = ("--backend", "qpu.forte-1")
JSON = ("--format", "json")


@pytest.fixture
def command(capsys, monkeypatch):
    def run(*arguments, typed=""):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert KEY not in out + err
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def arguments(tmp_path):
    def build(*options, kind="dct2", samples=SIGNAL, device="ionq-forte"):
        np.savetxt(tmp_path / "samples.csv", samples, delimiter=",")
        return ["submit", kind, "--signal", tmp_path / "samples.csv", "--device", device, *options]

    return build


@pytest.fixture
def submit(command, arguments):
    return lambda *options, typed="", **what: command(*arguments(*options, **what), typed=typed)


def value_of(outcome):
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


@pytest.mark.parametrize("device", ["ionq-forte", "ionq-aria"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_gives_scipys_spectrum(submit, kind, device):
    samples = lopsided(points_of(kind, 2))
    result = value_of(submit(*JSON, kind=kind, samples=samples, device=device))
    expected = scipy_spectrum(kind, samples)
    assert result["spectrum"] == pytest.approx(expected, abs=1e-9)
    assert result["ideal"] == pytest.approx(expected, abs=1e-12)
    assert 0.5 < result["predicted_hellinger_fidelity"] < result["hellinger_fidelity"]


@pytest.mark.parametrize("post_select", [False, True])
def test_the_prediction_is_what_run_gives(submit, post_select):
    samples = lopsided(7)
    result = value_of(submit(*JSON, *["--post-select"] * post_select, kind="dst1", samples=samples))
    local = simulation.run(
        Transform("dst1", 7), samples, "ionq-forte", post_select=post_select, budget=False
    )
    assert result["predicted"] == pytest.approx(local.spectrum)
    assert result["post_selected"] == post_select


def test_the_table_the_csv_and_the_plot(submit, tmp_path):
    table = submit("--noise-model", "forte-1", "--post-select", "--plot", tmp_path / "plot.png").out
    assert "simulator with noise model forte-1" in table
    assert "shots kept" in table
    assert ["coefficient", "ideal", "measured", "predicted"] in map(str.split, table.splitlines())
    assert f"{SPECTRUM[3]:.4f}" in table
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    rows = list(csv.DictReader(io.StringIO(submit("--format", "csv").out)))
    assert [float(row["spectrum"]) for row in rows] == pytest.approx(SPECTRUM)


def test_a_long_table_shows_the_largest_coefficients_of_a_block(submit):
    block = lopsided((8, 16))
    table = submit("--points", "8x16", "--no-prediction", samples=block).out
    spectrum = scipy_spectrum("dct2", block)
    row, column = divmod(spectrum.argmax(), 16)
    assert [f"{row},{column}", *[f"{spectrum.max():.4f}"] * 2] in map(str.split, table.splitlines())
    assert "64 largest of 128" in table


def test_a_dry_run_prints_the_exact_request_and_needs_no_key(submit, server, monkeypatch, tmp_path):
    options = (*QPU, "--shots", 600, "--debias")
    with monkeypatch.context() as keyless:
        keyless.delenv("IONQ_API_KEY")
        printed = value_of(submit(*options, "--dry-run"))
        refused = submit(*options)
    assert refused.status == 1
    assert "IONQ_API_KEY" in refused.err
    assert not server.calls
    assert not (tmp_path / "jobs").exists()
    assert submit(*options, "--yes").status == 0
    assert list(server.bodies.values()) == [printed]


@pytest.mark.parametrize(
    ("typed", "said"), [("", "add --yes"), ("\n", "not confirmed"), ("n\n", "not confirmed")]
)
def test_a_qpu_job_is_not_sent_without_consent(submit, server, typed, said):
    outcome = submit(*QPU, typed=typed)
    assert (outcome.status, outcome.out, server.jobs) == (1, "", {})
    assert "cost estimate" in outcome.err
    assert said in outcome.err


@pytest.mark.parametrize(("options", "typed"), [((), "Y\n"), (("--yes",), "")])
def test_a_qpu_job_is_sent_with_consent(submit, options, typed):
    outcome = submit(*QPU, *JSON, *options, typed=typed)
    assert "cost estimate" in outcome.err
    assert value_of(outcome)["spectrum"] == pytest.approx(SPECTRUM)


def test_the_wrong_gates_are_refused_before_sending(submit, server):
    outcome = submit(*QPU, "--yes", device="ionq-aria")
    assert (outcome.status, server.calls) == (1, [])
    assert "takes ZZ gates" in outcome.err


def failing(*arguments, **options):
    return lambda server: server.fail(*arguments, **options)


def setting(**attributes):
    return lambda server: vars(server).update(attributes)


FAILURE = {"code": "QuotaExhaustedError", "message": "No credit."}
# What goes wrong; the message, or None for the right result; and how many jobs then exist.
MISHAPS = {
    "429 passing": (failing("CreateJob", 429, times=2), None, 1),
    "429 lasting": (failing("CreateJob", 429), "No job was created", 0),
    "5xx on submit, lost": (failing("CreateJob", 503), "may exist", 0),
    "5xx on submit, created": (failing("CreateJob", 502, after_acting=True), None, 1),
    "hang on submit": (failing("CreateJob", hang=True, after_acting=True), None, 1),
    "5xx on poll, passing": (failing("GetJob", 500, times=2), None, 1),
    "5xx on poll, lasting": (failing("GetJob", 500), "jobs fetch", 1),
    "hang on poll": (failing("GetJob", hang=True), "did not answer in time", 1),
    "failed": (setting(ending={"status": "failed", "failure": FAILURE}), "No credit.", 1),
    "failed, null reason": (setting(ending={"status": "failed"}), "no reason", 1),
    "cancelled": (setting(ending={"status": "canceled"}), "was cancelled", 1),
    "null fields": (setting(ending={"status": "completed", "metadata": None}), None, 1),
    "sum 0.9999": (setting(distort=lambda values: 0.9999 * values), None, 1),
    "sum 1.0001": (setting(distort=lambda values: 1.0001 * values), None, 1),
}


@pytest.mark.parametrize(("arrange", "message", "jobs"), MISHAPS.values(), ids=MISHAPS)
def test_a_mishap_ends_in_the_result_or_a_message(submit, server, arrange, message, jobs):
    arrange(server)
    outcome = submit(*JSON, "--network-timeout", 2, "--no-prediction")
    if message is None:
        assert value_of(outcome)["spectrum"] == pytest.approx(SPECTRUM, abs=1e-4)
    else:
        assert (outcome.status, outcome.out) == (1, "")
        assert message in outcome.err
    assert len(server.jobs) == jobs


def test_a_wrong_key_is_not_shown(submit, server, monkeypatch):
    monkeypatch.setenv("IONQ_API_KEY", "wrong-secret")
    outcome = submit()
    assert (outcome.status, server.jobs) == (1, {})
    assert "did not accept the key" in outcome.err
    assert "wrong-secret" not in outcome.err


@pytest.mark.parametrize("error", [MemoryError(), ValueError("Too large."), ZeroDivisionError()])
def test_a_failed_prediction_does_not_cost_the_result(submit, monkeypatch, error):
    def broken(*arguments, **options):
        raise error

    monkeypatch.setattr(simulation, "run", broken)
    outcome = submit(*JSON)
    assert "no prediction" in outcome.err
    result = value_of(outcome)
    assert (result["spectrum"], result["predicted"]) == (pytest.approx(SPECTRUM), None)


def test_jobs_are_listed_cancelled_and_fetched(submit, command, server):
    assert "No jobs" in command("jobs").out
    server.polls_until_done, server.page_size = 99, 1
    first, second, third = (value_of(submit("--no-wait", *JSON)) for _ in range(3))
    assert not server.count("GetJob")
    server.jobs[first["job_id"]]["status"] = "completed"
    assert "is cancelled" in command("jobs", "cancel", second["reference"]).out
    listed = value_of(command("jobs", "list", *JSON))
    assert [job["status"] for job in listed] == ["submitted", "canceled", "completed"]
    assert first["reference"] in command("jobs", "list", "--offline").out

    pending = command("jobs", "fetch", third["job_id"], "--no-wait")
    assert pending.status == 1
    assert "has not finished" in pending.err
    result = value_of(command("jobs", "fetch", first["job_id"], *JSON))
    assert result["spectrum"] == pytest.approx(SPECTRUM)
    assert result["predicted"] == pytest.approx(SPECTRUM, abs=0.05)


def test_a_job_interrupted_in_one_process_is_decoded_by_another(arguments, server, tmp_path):
    server.polls_until_done = 10**9
    with start_command(*arguments(*QPU, "--yes")) as first:
        try:
            assert any(line.endswith(": submitted\n") for line in first.stderr)
            first.send_signal(signal.SIGINT)
            said = first.stderr.read()
            assert first.wait(60) == 130
        finally:
            first.kill()
    (job_id,) = server.jobs
    assert f"cirq-dct jobs fetch {job_id}" in said

    server.polls_until_done = 0
    (tmp_path / "samples.csv").unlink()
    with start_command("jobs", "fetch", job_id, *JSON) as second:
        out, err = second.communicate(timeout=120)
    assert json.loads(out)["spectrum"] == pytest.approx(SPECTRUM)
    assert KEY not in said + out + err


def test_a_saved_calibration_drives_the_prediction(command, submit, server, tmp_path):
    path = tmp_path / "today.toml"
    server.characterization["fidelity"]["2q"]["median"] = 0.9
    assert command("calibration", "qpu.forte-1", "--output", path).status == 0
    assert load_profile(path) == ionq.calibrated_profile("qpu.forte-1")
    assert command("calibration", "forte-1").out == path.read_text(encoding="utf-8")
    today = value_of(submit(*JSON, *QPU, "--yes", device=path))
    assert today["spectrum"] == pytest.approx(SPECTRUM)
    usual = value_of(submit(*JSON))
    assert today["predicted_hellinger_fidelity"] < usual["predicted_hellinger_fidelity"]
