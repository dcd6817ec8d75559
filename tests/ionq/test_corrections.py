"""Each test shows a fault in cirq-ionq beside our correction.

When an `upstream` assertion fails, cirq-ionq has mended that fault and the correction can go.
"""

import cirq
import cirq_ionq
import pytest
import requests

from cirq_dct.ionq import Client, UnclearSubmissionError, corrections
from tests.ionq import spec

MENDED = "cirq-ionq has mended this: remove the correction from cirq_dct/ionq/corrections.py"
A, B = cirq.LineQubit.range(2)
PULSE = cirq.Circuit(cirq_ionq.GPI2Gate(phi=0).on(A), cirq.measure(A, key="m"))


@pytest.fixture
def upstream(server):
    yield cirq_ionq.Service(remote_host=server.url, max_retry_seconds=1)
    server.violations.clear()  # Its requests break the schema.


def test_zz_angle_is_named_angle():
    circuit = cirq.Circuit(cirq_ionq.ZZGate(theta=0.1).on(A, B))
    upstream = cirq_ionq.Serializer().serialize_single_circuit(circuit).input["circuit"]
    assert upstream == [{"gate": "zz", "targets": [0, 1], "phase": 0.1}], MENDED
    ours = corrections.job_body(circuit, "simulator", 1)["input"]["circuit"]
    assert ours == [{"gate": "zz", "targets": [0, 1], "angle": 0.1}]


def test_body_fits_the_schema(server, upstream):
    upstream.create_job(PULSE, repetitions=10, target="simulator")
    (body,) = server.bodies.values()
    faults = " ".join(spec.faults(body, "CircuitJobCreationPayload"))
    assert "'10' is not of type 'integer'" in faults, MENDED
    assert "'lang' was unexpected" in faults, MENDED
    ours = corrections.job_body(PULSE, "simulator", 10)
    assert not spec.faults(ours, "CircuitJobCreationPayload")


def test_post_is_not_repeated_after_a_server_error(server, upstream):
    server.fail("CreateJob", 502, times=1, after_acting=True)
    upstream.create_job(PULSE, target="simulator")
    assert len(server.jobs) == 2, MENDED
    server.fail("CreateJob", 502, times=1, after_acting=True)
    with pytest.raises(UnclearSubmissionError):
        Client().create_job(corrections.job_body(PULSE, "simulator", 10))
    assert len(server.jobs) == 3


def test_requests_have_a_timeout(server, upstream, monkeypatch):
    timeouts = []
    send = requests.Session.send

    def spy(self, request, **options):
        timeouts.append(options["timeout"])
        return send(self, request, **options)

    monkeypatch.setattr(requests.Session, "send", spy)
    job_id = server.add_job()
    upstream.get_job(job_id)
    Client().job(job_id)
    assert timeouts[0] is None, MENDED
    assert timeouts[1] == 30


def test_failure_reason_is_kept(server, upstream):
    failure = {"code": "QuotaExhaustedError", "message": "No credit left."}
    job_id = server.add_job(status="failed", failure=failure)
    with pytest.raises(Exception, match=r"(?i)fail|error") as raised:
        upstream.get_job(job_id).results()
    assert "No credit left" not in str(raised.value), MENDED
    reason = corrections.failure_reason(Client().job(job_id))
    assert reason == "QuotaExhaustedError: No credit left."


def test_null_failure_is_no_reason(server, upstream):
    job_id = server.add_job(status="canceled")
    with pytest.raises((TypeError, RuntimeError)) as raised:
        upstream.get_job(job_id).results()
    assert raised.type is TypeError, MENDED
    assert corrections.failure_reason(Client().job(job_id)) is None


def test_null_next_ends_the_list(server, upstream):
    job_id = server.add_job()
    assert len(upstream.list_jobs(limit=3)) == 3, MENDED
    assert [job["id"] for job in Client().jobs()] == [job_id]


def test_pages_that_overlap_or_go_round_give_each_job_once():
    pages = {
        None: {"jobs": [{"id": "a"}, {"id": "b"}], "next": "2"},
        "2": {"jobs": [{"id": "b"}, None, {"id": "c"}], "next": "3"},
        "3": {"jobs": None, "next": "2"},
    }
    assert [job["id"] for job in corrections.paged_jobs(pages.__getitem__)] == ["a", "b", "c"]
