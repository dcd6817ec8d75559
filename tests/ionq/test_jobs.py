import numpy as np
import pytest

from cirq_dct import ionq
from tests.ionq.examples import SPECTRUM, impatient, small_request
from tests.ionq.server import KEY, V1, V2


@pytest.fixture
def job():
    return ionq.submit(small_request())


def reopened(job, **options):
    return ionq.load_job(job.record.name, **options)


def assert_right(result):
    np.testing.assert_allclose(result.spectrum, SPECTRUM, atol=1e-9)


def test_waiting_reports_each_status_once(server, job):
    server.polls_until_done, seen = 2, []
    assert_right(job.result(on_status=seen.append))
    assert seen == ["submitted", "completed"]


@pytest.mark.parametrize("operation", ["GetJob", "GetJobProbabilities"])
@pytest.mark.parametrize(
    "fault", [{"status": 429}, {"status": 500}, {"drop": True}, {"hang": True}]
)
def test_a_passing_fault_is_retried(server, job, operation, fault):
    server.fail(operation, times=1, **fault)
    assert_right(reopened(job, client=impatient()).result())


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"status": 503}, "503"),
        ({"status": 404}, "404"),
        ({"drop": True}, "connection .* failed"),
        ({"hang": True}, "did not answer in time"),
        ({"status": 200, "body": b"null"}, "not a JSON object"),
    ],
)
def test_a_lasting_fault_loses_nothing(server, job, fault, message):
    server.fail("GetJob", **fault)
    with pytest.raises(ionq.IonQError, match=f"{message}.*jobs fetch {job.record.job_id}"):
        reopened(job, client=impatient()).result()
    server.faults.clear()
    assert_right(reopened(job).result())
    assert len(server.jobs) == 1


def test_running_out_of_time_loses_nothing(server, job):
    server.polls_until_done = 1
    with pytest.raises(ionq.JobPendingError, match=r"status: submitted.*jobs fetch"):
        job.result(timeout=0)
    assert_right(reopened(job).result(timeout=0))


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        (
            {"status": "failed", "failure": {"code": "PreflightError", "message": f"Bad {KEY}."}},
            r"failed\. PreflightError: Bad \[key\]\.",
        ),
        ({"status": "failed"}, "IonQ gave no reason"),
        ({"status": "canceled"}, "was cancelled"),
    ],
)
def test_a_job_without_a_result_says_why(server, job, ending, message):
    server.ending = ending
    for attempt in (lambda: job, lambda: reopened(job)):
        with pytest.raises(ionq.JobFailedError, match=message):
            attempt().result()


def test_null_fields_and_unknown_states_do_no_harm(server, job):
    nulls = dict.fromkeys(server.jobs[job.record.job_id])
    for status in (None, "running"):
        server.fail("GetJob", 200, times=1, body=nulls | {"status": status})
        assert job.status() == (status or "submitted")
    server.fail("GetJob", 200, after_acting=True, body=nulls | {"status": "completed"})
    assert_right(job.result())


def test_probabilities_are_reported_as_they_are(server, job):
    server.distort = lambda probabilities: 0.9999 * probabilities
    result = job.result()
    np.testing.assert_allclose(result.spectrum, 0.9999 * SPECTRUM, atol=1e-9)
    assert (result.total, result.kept, result.notes) == (
        pytest.approx(0.9999),
        pytest.approx(1),
        [],
    )
    assert_right(job.result(post_select=True))


def test_probabilities_far_from_one_get_a_note(server, job):
    server.distort = lambda probabilities: probabilities / 2
    assert job.result().notes == ["IonQ's probabilities add up to 0.5, not 1."]


@pytest.mark.parametrize("body", [{}, {"0": None}, {"0": -0.5}, {"0": 700}, {"4096": 1}, {"x": 1}])
def test_a_senseless_result_is_refused_and_not_stored(server, job, body):
    server.fail("GetJobProbabilities", 200, times=1, body=body)
    with pytest.raises(ionq.IonQError, match="IonQ's result"):
        job.result()
    assert_right(reopened(job).result())


@pytest.mark.parametrize("result_format", [V1, V2])
def test_artifacts_serve_when_the_older_endpoint_does_not(server, job, result_format):
    server.result_format = result_format
    server.fail("GetJobProbabilities", 404)
    assert_right(job.result())


def test_a_fetched_result_needs_no_key_or_network(server, job, monkeypatch):
    job.result()
    server.calls.clear()
    monkeypatch.delenv("IONQ_API_KEY")
    assert_right(reopened(job).result())
    assert not server.calls


def test_the_key_is_not_sent_to_the_host_in_a_record(server, job, monkeypatch):
    monkeypatch.setenv("IONQ_REMOTE_HOST", server.url.replace("http", "https"))
    with pytest.raises(ValueError, match=f"was sent to {server.url}"):
        reopened(job).result()
    assert not server.count("GetJob")


def test_a_record_that_cannot_be_saved_does_not_cost_the_result(job):
    job.path.unlink()
    job.path.mkdir()
    with pytest.warns(UserWarning, match="was not saved"):
        assert_right(job.result())


def test_two_handles_keep_each_others_additions(job):
    reopened(job).result()
    job.update(
        prediction=ionq.Prediction(spectrum=SPECTRUM, kept=1, post_selected=False, engine="")
    )
    record = reopened(job).record
    assert (record.status, bool(record.probabilities), bool(record.prediction)) == (
        "completed",
        True,
        True,
    )


def test_cancelling(server, job):
    server.polls_until_done = 99
    reopened(job).cancel()
    assert server.jobs[job.record.job_id]["status"] == reopened(job).record.status == "canceled"


def test_a_completed_job_is_not_cancelled(server, job):
    with pytest.raises(ValueError, match="already completed"):
        job.cancel()
    assert not server.count("CancelJob")
    assert_right(job.result())


def test_listing_refreshes_from_every_page(server):
    server.page_size = 2
    ids = [ionq.submit(small_request()).record.job_id for _ in range(5)]
    server.jobs[ids[0]]["status"] = "completed"
    listed = [(job.record.job_id, job.record.status) for job in ionq.list_jobs()]
    assert listed == [*((job_id, "submitted") for job_id in ids[:0:-1]), (ids[0], "completed")]
    assert server.count("GetJobs") == 3


def test_listing_without_a_key_shows_the_last_status(job, monkeypatch):
    monkeypatch.delenv("IONQ_API_KEY")
    with pytest.warns(UserWarning, match="last status seen"):
        assert [job.record.status for job in ionq.list_jobs()] == ["submitted"]


def test_a_job_is_found_by_id_reference_prefix_or_path(job):
    record = job.record
    for name in (
        record.job_id,
        record.job_id[:8],
        record.reference,
        record.reference[:5],
        job.path,
    ):
        assert ionq.load_job(name).record == record
    for name in ("", "nothing", "../jobs"):
        with pytest.raises(ValueError, match="jobs list"):
            ionq.load_job(name)
