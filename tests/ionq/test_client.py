import socket

import pytest

from cirq_dct import ionq
from cirq_dct.ionq import corrections
from tests.ionq.examples import impatient, small_request
from tests.ionq.server import KEY


class Clock:
    """Time that passes only when it is slept away."""

    def __init__(self):
        self.pauses = []
        self.sleep = self.pauses.append

    def monotonic(self):
        return sum(self.pauses)


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(corrections, "time", Clock())
    return corrections.time


def test_cirqs_variables_come_first(server, monkeypatch):
    monkeypatch.setenv("IONQ_API_KEY", "another")
    monkeypatch.setenv("IONQ_REMOTE_HOST", server.url.replace("http", "https"))
    monkeypatch.setenv("CIRQ_IONQ_API_KEY", f" {KEY}\r\n")
    monkeypatch.setenv("CIRQ_IONQ_REMOTE_HOST", f"{server.url}/v0.4/")
    job_id = server.add_job()
    assert ionq.Client().job(job_id)["id"] == job_id


def test_no_key_says_how_to_get_one_and_how_to_simulate(server, monkeypatch):
    monkeypatch.delenv("IONQ_API_KEY")
    with pytest.raises(ValueError, match=r"cloud.ionq.com.*IONQ_API_KEY.*cirq-dct run"):
        ionq.submit(small_request())
    assert not server.calls


@pytest.mark.parametrize("key", ["wrong-secret", "wrong-secret\nline", "“wrong-secret”"])
@pytest.mark.parametrize("backend", ["simulator", "qpu.forte-1"])
def test_a_wrong_key_is_named_but_not_shown(server, monkeypatch, key, backend):
    monkeypatch.setenv("IONQ_API_KEY", key)
    with pytest.raises((ValueError, ionq.IonQError), match="key in IONQ_API_KEY") as raised:
        ionq.submit(small_request(backend=backend), confirm=True)
    assert "secret" not in str(raised.getrepr(style="native"))
    assert not server.jobs
    assert not ionq.list_jobs()


def test_the_services_words_are_shown_without_the_key_or_control_codes(server):
    server.fail("GetJobs", 403, body={"message": f"No access\x1b[2J\nfor {KEY}"})
    with pytest.raises(ionq.IonQError) as raised:
        list(ionq.Client().jobs())
    assert str(raised.value) == "IonQ answered 403 No access [2J for [key]."


def test_netrc_does_not_displace_the_key(server, monkeypatch, tmp_path):
    (tmp_path / "netrc").write_text("default login anonymous password none\n")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    assert list(ionq.Client().jobs()) == []


@pytest.mark.parametrize("form", ["{}", "ftp://{}", "http://me:secret@{}", "http://{}x"])
def test_a_malformed_host_is_refused_unquoted(server, form):
    with pytest.raises(ValueError, match="must be a URL") as raised:
        ionq.Client(remote_host=form.format(server.url.removeprefix("http://")))
    assert "secret" not in str(raised.value)


def test_plain_http_is_only_for_this_machine(server, monkeypatch):
    monkeypatch.setattr("cirq_dct.ionq.client._is_this_machine", lambda hostname: False)
    with pytest.raises(ValueError, match="unencrypted"):
        ionq.Client()


def test_reads_back_off_and_stop_at_the_time_limit(server, clock):
    server.fail("GetJobs", 503)
    with pytest.raises(ionq.IonQError, match="503"):
        list(ionq.Client(time_limit=5).jobs())
    assert clock.pauses == [0.1, 0.2, 0.4, 0.8, 1.6]


def test_retry_after_is_obeyed_within_the_time_limit(server, clock):
    server.fail("GetJobs", 429, times=2, headers={"Retry-After": 7})
    assert list(ionq.Client().jobs()) == []
    assert clock.pauses == [7, 7]
    server.fail("GetJobs", 429, headers={"Retry-After": 3600})
    with pytest.raises(ionq.IonQError, match="limiting"):
        list(ionq.Client().jobs())
    assert clock.pauses == [7, 7]


def test_a_refused_connection_means_no_job(monkeypatch):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        monkeypatch.setenv("IONQ_REMOTE_HOST", f"http://127.0.0.1:{unanswered.getsockname()[1]}")
        with pytest.raises(ionq.IonQError, match=r"Could not connect.*No job was created"):
            ionq.submit(small_request(), client=impatient())
    assert not ionq.list_jobs()
