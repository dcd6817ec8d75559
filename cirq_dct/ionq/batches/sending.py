"""Sending a batch, so that a kill before its results are read sends nothing twice.

Every part is recorded before any is sent. A part's file is renamed just before its job is posted,
so the folder always tells which parts are known not to have left. A repeated submission finds the
batch there, and goes by its `stage`:

    sending   It is completed, and never started afresh.
    sent      It is taken up as it is. With `again`, a new one is sent.
    closed    A new one is sent.

Completing a batch sends its unsent parts. A part that may have left, and that IonQ does not list,
is sent to a QPU only with `again`.
"""

import secrets
import warnings
from collections.abc import Iterator
from datetime import UTC, datetime

from cirq_dct.ionq import wire
from cirq_dct.ionq.batches.batch import Batch
from cirq_dct.ionq.batches.part import Part
from cirq_dct.ionq.batches.record import UNSENT_SUFFIX, BatchRecord
from cirq_dct.ionq.batches.request import BatchRequest
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.consent import Consent
from cirq_dct.ionq.errors import IonQError, UnclearSubmissionError
from cirq_dct.ionq.folder import RecordFolder


def send_batch(
    request: BatchRequest, consent: Consent, again: bool, client: Client, folder: RecordFolder
) -> Batch:
    agreed: set[str] = set()
    while True:
        # The question is asked outside the lock, and another terminal may act while it stands open.
        with folder.locked():
            twins = list(_twins(request, client, folder))
            batch = next((each for each in twins if _is_taken_up(each, again)), None)
            due = _due(batch, request, again) if batch else []
            bodies = [part.record.request for part in due] if batch else request.bodies
            if agreed >= {body["name"] for body in bodies}:
                if batch:
                    return _completed(batch, due, request)
                return _send_new(request, client, folder)
        if twins and not batch and not again and request.is_for_qpu:
            warnings.warn(
                f"The same job has been sent before. {twins[0].how_to_resume()}", stacklevel=3
            )
        consent.obtain(bodies, client)
        agreed = {body["name"] for body in bodies}


def _twins(request: BatchRequest, client: Client, folder: RecordFolder) -> Iterator[Batch]:
    """The recorded batches of this very request, newest first, unless all was cancelled."""
    records = folder.records(mentioning=wire.fingerprint_of(request.bodies[0]))
    for path, record in records.items():
        if isinstance(record, BatchRecord) and record.reference == record.parts[0]:
            batch = Batch._opened(records, path, client)
            asked = dict(zip(record.parts, request._parts, strict=False))
            is_same = (record.host, record.shape) == (client.host, request.shape) and all(
                (each.request, each.entries) == asked.get(each.reference) for each in batch.records
            )
            if is_same and any(each.status != "canceled" for each in batch.records):
                yield batch


def _is_taken_up(batch: Batch, again: bool) -> bool:
    if again:
        return batch.record.stage == "sending" and len(batch.records) == len(batch.record.parts)
    return batch.record.stage != "closed"


def _due(batch: Batch, request: BatchRequest, again: bool) -> list[Part]:
    """The parts that IonQ does not have, and that the user has not cancelled."""
    if len(batch.records) < len(request.bodies):
        raise ValueError(
            f"An earlier attempt recorded this as {batch.record.name}, but a record of one of its "
            f"jobs is missing or damaged, so nothing was sent. {batch.how_to_resume()} To send "
            "the whole batch once more, add --again."
        )
    wanted = [part for part in batch._parts if part.record.status != "canceled"]
    for part in wanted:
        try:
            if part.is_unsent or part.locate():
                continue
        except IonQError as error:
            warnings.warn(f"IonQ's list of jobs could not be searched. {error}", stacklevel=4)
        if request.is_for_qpu and not again:
            raise ValueError(
                f"The same job may have been sent on {part.record.created:%Y-%m-%d at %H:%M} UTC. "
                f"{part.may_exist()} To send it all the same, with whatever else is missing, "
                "add --again."
            )
    return [part for part in wanted if part.record.job_id is None]


def _completed(batch: Batch, due: list[Part], request: BatchRequest) -> Batch:
    count = len(batch._parts)
    sent = "it; nothing was sent. For another run, repeat this with --again"
    if due:
        sent = f"{count - len(due)} of its {count} jobs; only the rest is sent"
    message = f"An earlier attempt recorded this as {batch.record.name} and sent {sent}."
    warnings.warn(message, stacklevel=4)
    if batch.record.post_select != request.post_select:
        batch.update(post_select=request.post_select)
    return _send(batch, due)


def _send_new(request: BatchRequest, client: Client, folder: RecordFolder) -> Batch:
    references = tuple(secrets.token_hex(4) for _ in request._parts)
    parts: list[Part] = []
    # The first part comes last, and makes the batch known: then the others' records exist.
    for reference, (body, entries) in reversed(list(zip(references, request._parts, strict=True))):
        record = BatchRecord(
            reference=reference,
            created=datetime.now(UTC),
            host=client.host,
            post_select=request.post_select,
            request=body,
            parts=references,
            shape=request.shape,
            entries=entries,
        )
        suffix = ".json" if reference == references[0] else UNSENT_SUFFIX
        parts.insert(0, Part(record, folder.add(record, suffix), client))
    return _send(Batch(parts), parts, is_new=True)


def _send(batch: Batch, due: list[Part], *, is_new: bool = False) -> Batch:
    for part in due:
        if was_unsent := part.is_unsent:
            part.take()
        rest = sum(each.is_unsent for each in batch._parts)
        unsent = f" {rest} more of the batch's jobs were not sent." * bool(rest)
        try:
            part._send()
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(f"{unsent} Repeat the submission to go on.".strip())
            raise
        except UnclearSubmissionError as error:
            error.args = (f"{error}{unsent}",)
            raise
        except (IonQError, ValueError) as error:
            if is_new and part is due[0]:
                for each in due:
                    each.path.unlink(missing_ok=True)
                error.args = (f"{error} No job was created.",)
                raise
            if was_unsent:
                part.put_back()
            done = sum(bool(record.job_id) for record in batch.records)
            error.args = (
                f"{error} IonQ has {done} of the batch's {len(batch.records)} jobs. Repeat the "
                f"submission to send the rest. {batch.how_to_resume()}",
            )
            raise
    batch.update(stage="sent")
    return batch
