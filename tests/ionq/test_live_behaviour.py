"""The service as others have recorded it, where that differs from its specification."""

import json

import numpy as np
import pytest

from cirq_dct import ionq
from cirq_dct.cli import main
from cirq_dct.devices import load_profile
from cirq_dct.transforms import Transform
from tests.ionq.examples import SIGNAL, SPECTRUM, impatient, small_request

QPU = "qpu.forte-1"
pytestmark = pytest.mark.filterwarnings("ignore:The cost could not be estimated")


def assert_right(job):
    np.testing.assert_allclose(job.result().spectrum, SPECTRUM, atol=1e-9)


@pytest.mark.parametrize("spelling", ["Debias", "debiasing", "DEBIASING", " debias "])
def test_debiasing_is_offered_under_any_spelling(server, spelling):
    server.backends[QPU]["supported_error_mitigations"] = [spelling, "Sharpen"]
    assert_right(ionq.submit(small_request(backend=QPU, debias=True), confirm=True))
    assert server.posted[0]["settings"] == {"error_mitigation": {"debiasing": True}}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["QPU.Forte-1", "forte_1", "ionq.qpu.forte-1"])
def test_other_names_are_matched_whatever_their_case(server, name):
    server.holds_to_the_file = False
    server.backends[QPU] |= {"backend": name, "supported_native_gates": ["GPI", "GPI2", "ZZ"]}
    server.reported, server.ending = {"backend": name}, {"status": "Completed"}
    server.fail("GetJobProbabilities", 200, body={"0": 1.0})
    result = ionq.submit(small_request(backend=QPU), confirm=True).result(timeout=0)
    assert (result.to_dict()["backend"], result.record.status) == (QPU, "completed")

    server.ending = {"status": "CANCELLED"}
    with pytest.raises(ionq.JobFailedError, match="was cancelled"):
        ionq.submit(small_request(backend=QPU), confirm=True).result(timeout=0)
    server.backends[QPU]["status"] = "Retired"
    with pytest.raises(ValueError, match="is retired"):
        ionq.submit(small_request(backend=QPU), confirm=True)


@pytest.mark.parametrize("operation", ["EstimateJobCost", "getBackends", "GetJobCost"])
@pytest.mark.parametrize(
    "fault", [{"status": 401}, {"status": 403}, {"drop": True}, {"status": 200, "body": []}]
)
def test_a_failed_side_request_does_not_block_a_confirmed_job(server, recwarn, operation, fault):
    server.fail(operation, **fault)
    client = ionq.Client(time_limit=1 if "drop" in fault else 60)
    assert_right(ionq.submit(small_request(backend=QPU), confirm=True, client=client))
    assert server.count("CreateJob") == 1
    assert not any("accept the key" in str(warning.message) for warning in recwarn)


def test_a_dry_run_gives_the_price_when_the_estimate_is_refused(server):
    server.behave_as_others_saw()
    shown = []
    with pytest.raises(ValueError, match="not confirmed"):
        ionq.submit(small_request(backend=QPU), confirm=shown.append)
    assert (shown[0].cost, shown[0].unit, server.posted) == (25.79, "usd", [])
    with pytest.raises(ValueError, match=r"25\.79 usd.*ceiling of 25 is lower"):
        ionq.submit(small_request(backend=QPU), confirm=True, max_cost=25)
    assert_right(ionq.submit(small_request(backend=QPU), confirm=True, max_cost=26))
    assert len(server.posted) == 1


def test_a_dry_run_that_ionq_takes_for_a_job_is_cancelled(server):
    server.behave_as_others_saw()
    server.reported, server.polls_until_done = {"dry_run": False}, 99
    with pytest.raises(ValueError, match="took a dry run for a real job"):
        ionq.submit(small_request(backend=QPU), confirm=True, max_cost=100)
    assert [job["status"] for job in server.jobs.values()] == ["canceled"]


def test_a_qpu_job_that_ran_on_the_simulator_is_labelled_so(server):
    server.reported = {"backend": "simulator"}
    job = ionq.submit(small_request(backend=QPU, debias=True), confirm=True)
    with pytest.warns(UserWarning, match="backend simulator, not qpu.forte-1"):
        job.result()
    result = ionq.load_job(job.record.name).result()
    fields = result.to_dict()
    assert (fields["backend"], fields["debiased"], result.is_noiseless) == (
        "simulator",
        False,
        True,
    )
    assert "backend simulator, not qpu.forte-1" in result.notes[0]
    with pytest.raises(ValueError, match="ideal simulator"):
        result._counts_()


@pytest.mark.parametrize(
    ("options", "reported", "field", "value"),
    [
        ({"backend": QPU}, {"shots": 100}, "shots", 100),
        ({"noise_model": "forte-1"}, {"noise": {"model": "ideal"}}, "noise_model", "ideal"),
        (
            {"backend": QPU, "debias": True},
            {"settings": {"error_mitigation": {"debiasing": False}}},
            "debiased",
            False,
        ),
    ],
)
def test_a_result_has_the_settings_that_ionq_reports(server, options, reported, field, value):
    server.reported = reported
    with pytest.warns(UserWarning, match="as was asked"):
        result = ionq.submit(small_request(**options), confirm=True).result()
    assert result.to_dict()[field] == value


@pytest.mark.parametrize("noise_model", [None, "forte-1"])
def test_no_simulator_is_said_to_debias(noise_model):
    with pytest.warns(UserWarning, match="No simulator"):
        request = ionq.prepare(
            Transform("dct2", 4), SIGNAL, "ionq-forte", debias=True, noise_model=noise_model
        )
    assert "settings" not in request.body
    job = ionq.submit(request)
    assert job.result().to_dict()["debiased"] is False

    asked = request.body | {"settings": {"error_mitigation": {"debiasing": True}}}
    earlier = ionq.JobResult.from_record(job.record.model_copy(update={"request": asked}))
    assert "not debiased" in earlier.notes[0]


@pytest.mark.parametrize(
    ("table", "figures", "assumed"),
    [
        ("fidelity", {"spam": {"median": 0.5}}, ["readout_error"]),
        ("fidelity", {"spam": {"median": 0.501}}, ["readout_error"]),
        ("fidelity", {"1q": {"median": 0.75}, "2q": {"median": 0.69}}, ["gate_error"] * 2),
        ("fidelity", {"2q": {"median": 1}}, ["gate_error"]),
        ("timing", {"2q": 600}, ["gate_time"]),
    ],
)
def test_a_placeholder_is_not_saved_as_the_vendors_figure(server, table, figures, assumed):
    server.characterization[table] |= figures
    with pytest.warns(UserWarning, match="implausible"):
        profile = ionq.calibrated_profile(QPU)
    assert [each.name for each in profile.figures() if each.status == "assumed"] == assumed
    assert max(profile.pair(0, 1).gate_error, profile.qubit(0).readout_error_0) < 0.01


def test_gate_times_of_zero_are_missing_figures(server):
    server.characterization["timing"] |= {"1q": 0, "2q": 0}
    with pytest.warns(UserWarning, match="lacks qubit gate_time, pair gate_time"):
        profile = ionq.calibrated_profile(QPU)
    assert profile.pair(0, 1).gate_time == load_profile("ionq-forte").pair(0, 1).gate_time


def test_another_machines_characterization_is_refused(server):
    report = server.characterization | {"backend": "qpu.aria-1"}
    server.fail("getCharacterizationsForBackend", 200, body={"characterizations": [report]})
    with pytest.raises(ionq.IonQError, match=r"of qpu\.aria-1, not qpu\.forte-1"):
        ionq.calibrated_profile(QPU)


@pytest.mark.parametrize("status", [401, 403])
@pytest.mark.parametrize("has_key", [False, True])
def test_a_closed_characterization_points_to_the_bundled_profile(
    server, monkeypatch, status, has_key
):
    if not has_key:
        monkeypatch.delenv("IONQ_API_KEY")
    server.fail("getCharacterizationsForBackend", status)
    with pytest.raises(ionq.IonQError, match=r"does not show.*bundled ionq-forte"):
        ionq.calibrated_profile(QPU)


def test_a_calibration_does_without_the_list_of_backends(server):
    server.fail("getBackends", 403)
    with pytest.warns(UserWarning, match="could not be checked"):
        assert ionq.calibrated_profile(QPU).pair(0, 1).gate_error == pytest.approx(0.009)


def test_every_seed_is_sent_within_ionqs_range(server):
    for seed in (0, 1, 2**31 - 1):
        ionq.submit(small_request(noise_model="forte-1", seed=seed))
    assert [body["noise"]["seed"] for body in server.posted] == [2**31 - 1, 1, 2**31 - 1]


@pytest.mark.parametrize("options", [{"noise_model": "harmony"}, {"noise_model": "harmon"}])
def test_harmony_is_never_recommended(options):
    with pytest.raises(ValueError, match=r"forte-1") as raised:
        small_request(**options)
    advice = str(raised.value).split(". ", 1)[1]
    assert "harmony" not in advice
    assert "abstract" not in advice


def test_a_retired_machine_is_called_so_where_it_is_ranked(capsys):
    assert main(["compare", "dct2", "--points", "2", "--device", "ionq-aria,ionq-forte"]) == 0
    assert "retired" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"device": "ionq-aria"}, "does not take the gates ms.*--gates"),
        ({"noise_model": "harmony", "gates": "abstract"}, "no noise model harmony"),
    ],
)
def test_a_simulator_job_is_checked_against_the_list(server, options, message):
    server.behave_as_others_saw()
    with pytest.raises(ValueError, match=message):
        ionq.submit(small_request(**options))
    assert not server.count("CreateJob")


def test_two_signals_meet_the_minimum_charge_in_one_job(server):
    server.minimum_charge = 25.79
    signals = [SIGNAL, SIGNAL[::-1]]
    request = ionq.prepare(Transform("dct2", 4), signals, "ionq-forte", backend=QPU, shots=10)
    estimate = ionq.estimate_cost(request)
    assert (estimate.cost, estimate.minimum_if_per_circuit) == (25.79, 51.58)
    assert "unconfirmed, it is at least 51.58 usd" in str(estimate)
    ionq.submit(request, confirm=True, client=impatient())
    assert len(server.posted) == 1


def test_a_debiased_qpu_job_runs_from_the_command_line(server, capsys, tmp_path):
    server.behave_as_others_saw()
    np.savetxt(tmp_path / "x.csv", SIGNAL)
    arguments = ["submit", "dct2", "--signal", str(tmp_path / "x.csv"), "--device", "ionq-forte"]
    arguments += ["--backend", "qpu.forte-enterprise-3", "--debias", "--yes", "--format", "json"]
    assert main(arguments) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["spectrum"] == pytest.approx(SPECTRUM)
    assert (result["debiased"], result["billed_cost"]) == (True, 26.79)
    assert server.count("CreateJob") == 1
