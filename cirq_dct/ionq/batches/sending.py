"""Sending a batch, so that a kill at any point sends nothing twice.

Every part is recorded before any is sent. A part's file is renamed just before its job is posted,
so the folder always tells which parts are known not to have left. Repeating the submission finds
the batch there and sends only those.
"""

import secrets
import warnings
from datetime import UTC, datetime

from cirq_dct.ionq.batches.batch import Batch, Part
from cirq_dct.ionq.batches.record import UNSENT_SUFFIX, BatchRecord
from cirq_dct.ionq.batches.request import BatchRequest
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.consent import Consent
from cirq_dct.ionq.errors import IonQError, UnclearSubmissionError
from cirq_dct.ionq.folder import RecordFolder


def send_batch(
    request: BatchRequest, consent: Consent, again: bool, client: Client, folder: RecordFolder
) -> Batch:
    batch = _earlier(request, again, client, folder)
    if batch is None:
        consent.obtain(request.bodies, client)
        # The question may have stood open while the same batch was sent from another terminal.
        batch = _earlier(request, again, client, folder)
        if batch is None:
            return _send_new(request, client, folder)
        missing = _missing(batch, request, again)
    elif missing := _missing(batch, request, again):
        consent.obtain([part.record.request for part in missing], client)
    done, count = len(batch._parts) - len(missing), len(batch._parts)
    sent = (
        f"{done} of its {count} jobs; only the rest is sent" if missing else "it; nothing was sent"
    )
    advice = " For another run, add --again." * (not missing)
    warnings.warn(
        f"An earlier attempt recorded this as {batch.record.name} and sent {sent}.{advice}",
        stacklevel=3,
    )
    for part in batch._sent:
        part.update(post_select=request.post_select)
    _send(batch, missing)
    return batch


def _earlier(
    request: BatchRequest, again: bool, client: Client, folder: RecordFolder
) -> Batch | None:
    """The same batch, if it has not all been sent or, without `again`, not all been fetched."""
    records = folder.records()
    for path, record in records.items():
        if not isinstance(record, BatchRecord) or record.reference != record.parts[0]:
            continue
        if (record.host, record.shape, record.request) != (
            client.host,
            request.shape,
            request.bodies[0],
        ):
            continue
        batch = Batch._opened(records, path, client)
        if [(each.request, each.entries) for each in batch.records] != list(request._parts):
            continue
        if any(each.status == "canceled" for each in batch.records):
            continue
        for part in batch._sent:
            part.locate()
        is_whole = all(each.job_id for each in batch.records)
        is_awaited = any(e.is_outstanding and not e.ended_without_result for e in batch.records)
        if not is_whole or (is_awaited and not again):
            return batch
    return None


def _missing(batch: Batch, request: BatchRequest, again: bool) -> list[Part]:
    """The parts to send. One that may exist unlisted is paid for again only with `again`."""
    for part in batch._sent:
        if part.record.job_id is None and request.is_for_qpu and not again:
            raise ValueError(
                f"The same job may have been sent on {part.record.created:%Y-%m-%d at %H:%M} UTC. "
                f"{part.may_exist()} To send it all the same, with whatever else is missing, "
                "add --again."
            )
    return [part for part in batch._parts if part.record.job_id is None]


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
    batch = Batch(parts)
    _send(batch, parts, is_new=True)
    return batch


def _send(batch: Batch, parts: list[Part], *, is_new: bool = False) -> None:
    for part in parts:
        was_unsent = part.is_unsent
        if was_unsent and not part.take():
            continue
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
            if is_new and part is parts[0]:
                for each in parts:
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
