"""Sending a job: once, on record, and to a QPU only with consent."""

import os
import secrets
import warnings
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

import attrs

from cirq_dct.ionq import backends
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.errors import IonQError, UnclearSubmissionError
from cirq_dct.ionq.records import JobRecord, RecordFolder
from cirq_dct.ionq.request import JobRequest
from cirq_dct.ionq.tracking import Job


@attrs.frozen(kw_only=True)
class CostEstimate:
    """IonQ's estimate for a job. Times are in seconds; what IonQ left out is None."""

    cost: float | None = None
    unit: str | None = None
    queue_time: float | None = None
    execution_time: float | None = None

    def __str__(self) -> str:
        if self.cost is None:
            return "IonQ gave no cost estimate."
        amount = f"{self.cost:,.2f} {self.unit or '(unit not stated)'}"
        times = {"in the queue": self.queue_time, "to run": self.execution_time}
        waits = [f"about {_rounded(time)} {what}" for what, time in times.items() if time]
        return "; ".join([f"IonQ's cost estimate: {amount}", *waits]) + "."


def estimate_cost(request: JobRequest, *, client: Client | None = None) -> CostEstimate:
    """Ask IonQ what a job would cost, from its gate counts and shots. Creates no job."""
    client = client or Client()
    body, gates = request.body, request.body["input"]["circuit"]
    entanglers = sum(len(gate.get("targets", ())) == 2 for gate in gates)
    debiasing = body.get("settings", {}).get("error_mitigation", {}).get("debiasing")
    answer = client.estimate(
        {
            "backend": body["backend"],
            "type": body["type"],
            "qubits": body["input"]["qubits"],
            "shots": body["shots"],
            "1q_gates": len(gates) - entanglers,
            "2q_gates": entanglers,
            "error_mitigation": "true" if debiasing else "false",
        }
    )
    unit = answer.get("estimated_unit")
    return CostEstimate(
        cost=_number(answer.get("estimated_total_cost")),
        unit=client.quoted(unit) if unit else None,
        queue_time=_number(answer.get("current_predicted_queue_time"), divided_by=1000),
        execution_time=_number(answer.get("estimated_execution_time"), divided_by=1000),
    )


def submit(
    request: JobRequest,
    *,
    confirm: bool | Callable[[CostEstimate], bool] = False,
    again: bool = False,
    client: Client | None = None,
    directory: str | os.PathLike[str] | None = None,
) -> Job:
    """Record a prepared job on disk and send it, once. Does not wait for it.

    Args:
        request: From `prepare`.
        confirm: A QPU job is sent only if this is True, or a function that is given IonQ's
            estimate and returns True.
        again: Send a QPU job even though an identical one has not been fetched or cancelled.
        client: By default, one with the key and host from the environment.
        directory: The folder of records; by default `CIRQ_DCT_JOBS`, else ~/.cirq-dct/jobs.

    Raises:
        UnclearSubmissionError: The job may exist. After any other error it does not.
    """
    client = client or Client()
    client.require_key()
    folder = RecordFolder.at(directory)
    if not again and (earlier := _recover_twin(request, client, folder)):
        return earlier
    if request.is_for_qpu:
        _approve(request, client, confirm)
        # The question may have stood open while the same job was sent from another terminal.
        if not again and (earlier := _recover_twin(request, client, folder)):
            return earlier
    record = JobRecord(
        reference=secrets.token_hex(4),
        created=datetime.now(UTC),
        host=client.host,
        summary=request.summary,
        post_select=request.post_select,
        decoding=request.decoding,
        ideal=tuple(request.ideal.tolist()),
        request=request.body,
    )
    # The record comes first, so that a kill at any later moment loses nothing.
    job = Job(record, folder.add(record), client)
    try:
        job.update(job_id=client.create_job(request.body), status="submitted")
    except UnclearSubmissionError as error:
        _recover(job, error)
    except (IonQError, ValueError) as error:
        job.path.unlink()
        error.args = (f"{error} No job was created.",)
        raise
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(job.may_exist())
        raise
    return job


def _recover(job: Job, error: UnclearSubmissionError) -> None:
    """Carry on with a job whose creation got no clear answer, if IonQ lists it."""
    try:
        found = job.locate()
    except IonQError:
        found = False
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(job.may_exist())
        raise
    if not found:
        message = f"{error} {job.may_exist()}"
        raise UnclearSubmissionError(message, http_status=error.http_status) from None
    warnings.warn(f"{error} The job was created all the same: {job.record.name}.", stacklevel=3)


def _recover_twin(request: JobRequest, client: Client, folder: RecordFolder) -> Job | None:
    """The job that an earlier, unclear attempt at this request created, if there is one.

    Repeating a command is the natural answer to a failure or to Ctrl-C, and must not pay twice.
    """
    for path, record in folder.records().items():
        if record.is_outstanding and (record.host, record.request) == (client.host, request.body):
            twin = Job(record, path, client)
            if record.job_id is None and twin.locate() and twin.record.is_outstanding:
                twin.update(post_select=request.post_select)
                message = f"An earlier attempt created job {twin.record.name}; nothing was sent."
                warnings.warn(message, stacklevel=3)
                return twin
            if request.is_for_qpu and twin.record.is_outstanding:
                sent = "was sent" if record.job_id else "may have been sent"
                raise ValueError(
                    f"The same job {sent} on {record.created:%Y-%m-%d at %H:%M} UTC. "
                    f"{twin.how_to_resume()} To pay for another, add --again."
                )
    return None


def _approve(
    request: JobRequest, client: Client, confirm: bool | Callable[[CostEstimate], bool]
) -> None:
    name = request.body["backend"]
    try:
        entry = backends.check_against_listing(request.body, client.backends())
    except IonQError as error:
        warnings.warn(f"{name} could not be checked against IonQ's list. {error}", stacklevel=3)
    else:
        if entry.get("status") == "unavailable" or entry.get("degraded"):
            state = "degraded" if entry.get("degraded") else "unavailable"
            warnings.warn(f"IonQ reports that {name} is {state} at present.", stacklevel=3)
    try:
        estimate = estimate_cost(request, client=client)
    except IonQError as error:
        if error.http_status in (None, 401):
            raise IonQError(f"{error} No job was sent.", http_status=error.http_status) from None
        warnings.warn(f"The cost could not be estimated. {error}", stacklevel=3)
        estimate = CostEstimate()
    if callable(confirm):
        if not confirm(estimate):
            raise ValueError("The job was not confirmed, so nothing was sent.")
    elif confirm is not True:
        raise ValueError(f"{estimate} Nothing was sent: a job on {name} needs confirm=True.")


def _number(value: Any, divided_by: float = 1) -> float | None:
    return value / divided_by if isinstance(value, int | float) else None


def _rounded(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.3g} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.0f} h"
