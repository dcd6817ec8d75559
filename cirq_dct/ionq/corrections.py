"""Everything that is done differently from cirq-ionq 1.7.0, and why.

tests/ionq/test_corrections.py has a test for each fault, which fails once cirq-ionq mends it.
Its client offers no way to pass a timeout, so the requests themselves are made here.
"""

import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import cirq
import cirq_ionq
import requests
from cirq_ionq.ionq_client import RETRIABLE_FOR_GETS, RETRIABLE_STATUS_CODES
from urllib3.exceptions import ConnectTimeoutError

_TRANSIENT = RETRIABLE_STATUS_CODES | RETRIABLE_FOR_GETS | {408, 504}
_FIRST_DELAY = 0.1
_LONGEST_DELAY = 10.0
_SHORTEST_ATTEMPT = 1.0


def job_body(circuit: cirq.Circuit, backend: str, shots: int) -> dict[str, Any]:
    """The body of a request that creates a job.

    cirq-ionq sends ZZ's `angle` as `phase`. It also sends `shots` as a string and adds `lang`,
    both against IonQ's schema.
    """
    program = cirq_ionq.Serializer().serialize_single_circuit(circuit).input
    for gate in program["circuit"]:
        if gate["gate"] == "zz" and "phase" in gate:
            gate["angle"] = gate.pop("phase")
    return {"type": "ionq.circuit.v1", "backend": backend, "shots": shots, "input": program}


def send(method: str, url: str, time_limit: float, **arguments: Any) -> requests.Response:
    """Make a request, with retries for at most `time_limit` seconds; give the last outcome.

    cirq-ionq sets no timeout, and repeats a POST after a 5xx or a broken connection, when the
    job may already exist. Here a POST is repeated only after 429, which turns it away unread.
    """
    deadline = time.monotonic() + time_limit
    delay = _FIRST_DELAY
    while True:
        timeout = time_limit / 2
        if method != "POST":  # Cutting a POST short would leave its outcome unknown.
            timeout = min(timeout, max(deadline - time.monotonic(), _SHORTEST_ATTEMPT))
        try:
            # Following a redirect would repeat a POST too.
            response = requests.request(
                method, url, timeout=timeout, allow_redirects=False, **arguments
            )
        except requests.RequestException:
            pause = delay
            if method == "POST" or time.monotonic() + pause >= deadline:
                raise
        else:
            asked = response.headers.get("Retry-After", "")
            pause = max(delay, float(asked) if asked.isdecimal() else 0)
            repeatable = {429} if method == "POST" else _TRANSIENT
            if response.status_code not in repeatable or time.monotonic() + pause >= deadline:
                return response
        time.sleep(pause)
        delay = min(2 * delay, _LONGEST_DELAY)


def never_connected(error: requests.RequestException) -> bool:
    """Whether a request failed before any of it was sent."""
    # urllib3 files a refused connection and an unknown host name under this class too.
    reason = getattr(error.args[0], "reason", None) if error.args else None
    return isinstance(reason, ConnectTimeoutError)


def failure_reason(job: Mapping[str, Any]) -> str | None:
    """Why a job failed. cirq-ionq reads `failure.error`; IonQ sends `code` and `message`."""
    failure = job.get("failure")
    if not isinstance(failure, dict):
        return None
    parts = [failure.get("code"), failure.get("message") or failure.get("error")]
    return ": ".join(str(part) for part in parts if part) or None


def paged_jobs(page_after: Callable[[str | None], Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """Each job of a paged list, once. cirq-ionq takes `next: null` for one more page."""
    seen: set[str] = set()
    token = None
    tokens: set[str | None] = set()
    while token not in tokens:
        tokens.add(token)
        page = page_after(token)
        jobs, token = page.get("jobs"), page.get("next") or None
        for job in jobs if isinstance(jobs, list) else ():
            # A job submitted meanwhile pushes one that was already listed onto the next page.
            if isinstance(job, dict) and isinstance(job.get("id"), str) and job["id"] not in seen:
                seen.add(job["id"])
                yield job
        token = None if token is None else str(token)
