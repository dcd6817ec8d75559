"""Sending a job: once, on record, and to a QPU only with consent."""

import os
import secrets
import warnings
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any

from cirq_dct.ionq import wire
from cirq_dct.ionq.batches.batch import Batch
from cirq_dct.ionq.batches.request import BatchRequest, joined
from cirq_dct.ionq.batches.sending import send_batch
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.consent import Confirm, Consent
from cirq_dct.ionq.costs import CostEstimate
from cirq_dct.ionq.errors import IonQError, UnclearSubmissionError
from cirq_dct.ionq.folder import RecordFolder
from cirq_dct.ionq.job import Job
from cirq_dct.ionq.preparing import Program, check_list, prepare
from cirq_dct.ionq.records import JobRecord
from cirq_dct.ionq.request import JobRequest

Request = JobRequest | BatchRequest


def submit(
    request: Request | Program | Sequence[Request | Program],
    *,
    confirm: Confirm = False,
    max_cost: float | None = None,
    on_estimate: Callable[[CostEstimate], None] | None = None,
    again: bool = False,
    client: Client | None = None,
    directory: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Job | Batch:
    """Record a job on disk and send it, once. Does not wait for it.

    Args:
        request: From `prepare`, or what that takes first. A list goes as one batch.
        confirm: A QPU job is sent only if this is True, or a function that is given IonQ's
            estimate and returns True.
        max_cost: Refuse a QPU job whose estimate is higher, or unknown. It is in IonQ's own unit.
        on_estimate: Called with the estimate, before anything is decided.
        again: Send a job even though an identical one has not been fetched or cancelled.
        client: By default, one with the key and host from the environment.
        directory: The folder of records; by default `CIRQ_DCT_JOBS`, else ~/.cirq-dct/jobs.
        **options: For `prepare`, such as `device`, where the request is not prepared yet.

    Returns:
        A `Job` for one transform's spectrum, and otherwise a `Batch`, which is used alike.

    Raises:
        UnclearSubmissionError: The job may exist. After any other error it does not, unless the
            message says how much of a batch was sent.
    """
    consent = Consent(confirm, max_cost, on_estimate)
    client = client or Client()
    client.require_key()
    prepared = _prepared(request, options)
    folder = RecordFolder.at(directory)
    folder.check_writable()
    if isinstance(prepared, BatchRequest):
        return send_batch(prepared, consent, again, client, folder)
    return _send_job(prepared, consent, again, client, folder)


def _prepared(request: Any, options: dict[str, Any]) -> Request:
    if isinstance(request, list | tuple):
        check_list(request)
        return joined([_prepared(each, options) for each in request])
    if not isinstance(request, Request):
        return prepare(request, **options)
    if options:
        raise ValueError(f"The request is already prepared. Give {', '.join(options)} to prepare.")
    return request


def _send_job(
    request: JobRequest, consent: Consent, again: bool, client: Client, folder: RecordFolder
) -> Job:
    with folder.locked():
        if not again and (earlier := _recover_twin(request, client, folder)):
            return earlier
    consent.obtain(request.bodies, client)
    with folder.locked():
        # The question may have stood open while the same job was sent from another terminal.
        if request.is_for_qpu and not again and (earlier := _recover_twin(request, client, folder)):
            return earlier
        return _send_new(request, client, folder)


def _send_new(request: JobRequest, client: Client, folder: RecordFolder) -> Job:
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
        job._send()
    except UnclearSubmissionError:
        raise
    except (IonQError, ValueError) as error:
        job.path.unlink()
        error.args = (f"{error} No job was created.",)
        raise
    return job


def _recover_twin(request: JobRequest, client: Client, folder: RecordFolder) -> Job | None:
    """The job that an earlier, unclear attempt at this request created, if there is one.

    Repeating a command is the natural answer to a failure or to Ctrl-C, and must not pay twice.
    """
    for path, record in folder.records(wire.fingerprint_of(request.body)).items():
        is_same = (record.host, record.request) == (client.host, request.body)
        if isinstance(record, JobRecord) and record.is_outstanding and is_same:
            twin = Job(record, path, client)
            if record.job_id is None and twin.locate() and twin.record.is_outstanding:
                twin.update(post_select=request.post_select)
                message = f"An earlier attempt created job {twin.record.name}; nothing was sent."
                warnings.warn(message, stacklevel=4)
                return twin
            if request.is_for_qpu and twin.record.is_outstanding:
                sent = "was sent" if record.job_id else "may have been sent"
                raise ValueError(
                    f"The same job {sent} on {record.created:%Y-%m-%d at %H:%M} UTC. "
                    f"{twin.how_to_resume()} To pay for another, add --again."
                )
    return None
