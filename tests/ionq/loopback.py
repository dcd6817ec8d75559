"""Fixtures that keep a test, and any process it starts, away from the real service."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.ionq.server import KEY, FakeIonQ

_ROOT = Path(__file__).resolve().parents[2]


def forbid_other_hosts(replace=setattr):
    """Fail before a name is looked up or a connection made, unless it is to 127.0.0.1."""
    look_up, connect = socket.getaddrinfo, socket.socket.connect

    def check(host):
        if host != "127.0.0.1":
            pytest.fail(f"A test tried to reach {host}.")  # No `except Exception` catches this.

    def guarded_look_up(host, *arguments, **options):
        check(host)
        return look_up(host, *arguments, **options)

    def guarded_connect(self, address):
        check(address[0])
        return connect(self, address)

    replace(socket, "getaddrinfo", guarded_look_up)
    replace(socket.socket, "connect", guarded_connect)


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    """A fresh service that the environment points to, and an empty folder for job records."""
    for name in list(os.environ):
        if "IONQ_" in name or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    forbid_other_hosts(monkeypatch.setattr)
    service = FakeIonQ()
    monkeypatch.setenv("IONQ_REMOTE_HOST", service.url)
    monkeypatch.setenv("IONQ_API_KEY", KEY)
    monkeypatch.setenv("CIRQ_DCT_JOBS", str(tmp_path / "jobs"))
    yield service
    service.close()
    assert not service.violations
    for path in tmp_path.rglob("*"):
        assert not path.is_file() or KEY.encode() not in path.read_bytes()


def start_command(*arguments):
    """Start `cirq-dct` in a new process, under the same guard."""
    code = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from tests.ionq.loopback import forbid_other_hosts; forbid_other_hosts();"
        "from cirq_dct.cli import main; raise SystemExit(main())"
    )
    return subprocess.Popen(
        [sys.executable, "-c", code, *map(str, arguments)],
        cwd=_ROOT,
        text=True,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )
