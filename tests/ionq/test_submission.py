from datetime import timedelta

import numpy as np
import pytest

from cirq_dct import ionq
from tests.ionq.examples import SPECTRUM, impatient, small_request

QPU = "qpu.forte-1"
UNCLEAR_REPLIES = {
    "500": {"status": 500},
    "502 page": {"status": 502, "body": b"<html>Bad gateway</html>"},
    "503": {"status": 503},
    "504": {"status": 504},
    "hang": {"hang": True},
    "dropped": {"drop": True},
    "redirect": {"status": 307, "headers": {"Location": "/v0.4/jobs"}},
    "not JSON": {"status": 201, "body": b"<html>"},
    "null id": {"status": 201, "body": {"id": None}},
}
unclear = pytest.mark.parametrize("reply", UNCLEAR_REPLIES.values(), ids=UNCLEAR_REPLIES)


def assert_right(job):
    np.testing.assert_allclose(job.result().spectrum, SPECTRUM, atol=1e-9)


def lose_the_answer(server, request):
    """Create a job, and leave its record without an id."""
    server.fail("CreateJob", 500, times=1, after_acting=True)
    server.fail("GetJobs", 403, times=1)
    with pytest.raises(ionq.UnclearSubmissionError):
        ionq.submit(request, confirm=True)


@unclear
def test_a_job_whose_answer_is_lost_is_found_not_resent(server, reply):
    server.fail("CreateJob", after_acting=True, **reply)
    with pytest.warns(UserWarning, match="created all the same"):
        job = ionq.submit(small_request(), client=impatient())
    assert_right(job)
    assert server.count("CreateJob") == len(server.jobs) == 1


@unclear
def test_a_job_that_cannot_be_found_may_exist(server, reply):
    server.fail("CreateJob", **reply)
    with pytest.raises(ionq.UnclearSubmissionError, match="may exist") as raised:
        ionq.submit(small_request(), client=impatient())
    (job,) = ionq.list_jobs()
    assert job.record.status == "unconfirmed"
    assert f"cirq-dct jobs fetch {job.record.reference}" in str(raised.value)
    with pytest.raises(ionq.UnclearSubmissionError, match="does not list"):
        job.result()
    assert server.count("CreateJob") == 1


@pytest.mark.parametrize("hours_ahead", [-5, 0, 5])
@pytest.mark.parametrize("missing", ["name", "metadata"])
def test_an_unconfirmed_job_is_found_later_on_a_far_page(server, hours_ahead, missing):
    server.clock_offset, server.page_size = timedelta(hours=hours_ahead), 2
    lose_the_answer(server, small_request())
    (created,) = server.jobs.values()
    created[missing] = None
    for _ in range(5):
        server.add_job()
    (job,) = ionq.list_jobs(refresh=False)
    assert_right(job)
    assert ionq.load_job(created["id"]).record.reference == job.record.reference


def test_an_earlier_run_of_the_same_request_is_not_taken_for_the_lost_one(server, tmp_path):
    server.clock_offset = timedelta(hours=-1)
    ionq.submit(small_request(), directory=tmp_path / "another machine")
    server.clock_offset = timedelta(0)
    ionq.submit(small_request())
    server.fail("CreateJob", 500)
    with pytest.raises(ionq.UnclearSubmissionError):
        ionq.submit(small_request())


@pytest.mark.parametrize("backend", ["simulator", QPU])
def test_repeating_after_an_unclear_failure_takes_up_the_first_job(server, backend):
    lose_the_answer(server, small_request(backend=backend))
    with pytest.warns(UserWarning, match="earlier attempt"):
        assert_right(ionq.submit(small_request(backend=backend), confirm=True))
    assert server.count("CreateJob") == 1


def test_a_qpu_job_is_not_repeated_while_one_may_exist(server):
    server.fail("CreateJob", 500, times=1)
    with pytest.raises(ionq.UnclearSubmissionError):
        ionq.submit(small_request(backend=QPU), confirm=True)
    with pytest.raises(ValueError, match=r"may have been sent.*--again"):
        ionq.submit(small_request(backend=QPU), confirm=True)
    assert server.count("CreateJob") == 1
    assert_right(ionq.submit(small_request(backend=QPU), confirm=True, again=True))


def test_a_qpu_job_is_not_repeated_until_it_is_fetched(server):
    first = ionq.submit(small_request(backend=QPU), confirm=True)
    with pytest.raises(ValueError, match=f"was sent.*jobs fetch {first.record.job_id}"):
        ionq.submit(small_request(backend=QPU), confirm=True)
    assert_right(first)
    ionq.submit(small_request(backend=QPU), confirm=True)
    assert len(server.jobs) == 2


def test_a_qpu_job_sent_while_the_question_stood_open_is_not_repeated(server):
    request = small_request("ionq-aria", backend="qpu.aria-1")

    def confirm_after_another_terminal(estimate):
        ionq.submit(request, confirm=True)
        return True

    with pytest.raises(ValueError, match=r"was sent.*--again"):
        ionq.submit(request, confirm=confirm_after_another_terminal)
    assert len(server.jobs) == 1


def test_rate_limiting_is_waited_out(server):
    server.fail("CreateJob", 429, times=2)
    assert_right(ionq.submit(small_request()))
    assert len(server.jobs) == 1


@pytest.mark.parametrize("status", [400, 402, 403, 413, 429])
def test_a_refusal_leaves_no_job_and_no_record(server, status):
    server.fail("CreateJob", status)
    with pytest.raises(ionq.IonQError, match=f"{status} Trouble.*No job was created"):
        ionq.submit(small_request(), client=impatient())
    assert not ionq.list_jobs()


def test_ctrl_c_while_sending_loses_nothing(server, monkeypatch):
    client = ionq.Client()
    create = client.create_job

    def interrupted(body):
        create(body)
        raise KeyboardInterrupt

    monkeypatch.setattr(client, "create_job", interrupted)
    with pytest.raises(KeyboardInterrupt, match="may exist"):
        ionq.submit(small_request(), client=client)
    (job,) = ionq.list_jobs()
    assert_right(job)


def test_a_job_that_cannot_be_recorded_is_not_sent(server, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(OSError, match="so it was not sent"):
        ionq.submit(small_request(), directory=tmp_path / "file" / "jobs")
    assert not server.calls


def test_a_qpu_job_needs_consent_to_the_estimate(server):
    request = small_request(backend=QPU, shots=700, debias=True)
    with pytest.raises(ValueError, match=r"cost estimate: .* usd; about 2 h .*confirm=True"):
        ionq.submit(request)
    shown = []
    with pytest.raises(ValueError, match="not confirmed"):
        ionq.submit(request, confirm=shown.append)
    assert not server.jobs
    assert not ionq.list_jobs()

    names = [gate["gate"] for gate in request.body["input"]["circuit"]]
    price = 700 * (0.001 * names.count("zz") + 0.0001 * (len(names) - names.count("zz")))
    assert shown[0].cost == pytest.approx(price, abs=0.006)
    assert server.query("EstimateJobCost")["error_mitigation"] == "true"
    assert_right(ionq.submit(request, confirm=lambda estimate: estimate.cost < 100))


@pytest.mark.filterwarnings("ignore:The cost could not be estimated")
@pytest.mark.parametrize(
    "reply", [{"status": 404}, {"status": 200, "body": {"estimated_unit": None}}]
)
def test_a_missing_estimate_is_said_and_still_needs_consent(server, reply):
    server.fail("EstimateJobCost", **reply)
    with pytest.raises(ValueError, match="no cost estimate"):
        ionq.submit(small_request(backend=QPU))
    assert not server.jobs


@pytest.mark.parametrize(
    ("listed", "message"),
    [
        ({"status": "retired"}, "is retired. Choose from simulator, qpu.aria-1"),
        ({"qubits": 1}, "has 1 qubits"),
        ({"supported_native_gates": ["gpi", "gpi2", "ms"]}, "does not take the gates zz"),
        ({"supported_error_mitigations": []}, "does not offer debiasing"),
        ({"backend": "qpu.forte-2"}, "Did you mean 'qpu.forte-2'"),
    ],
)
def test_what_ionqs_list_rules_out_is_not_sent(server, listed, message):
    server.backends[QPU] |= listed
    with pytest.raises(ValueError, match=message):
        ionq.submit(small_request(backend=QPU, debias=True), confirm=True)
    assert not server.count("CreateJob")


def test_an_unavailable_qpu_takes_the_job_with_a_warning(server):
    server.backends[QPU]["status"] = "unavailable"
    with pytest.warns(UserWarning, match="unavailable"):
        assert_right(ionq.submit(small_request(backend=QPU), confirm=True))
