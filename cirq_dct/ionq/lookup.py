"""Coming back to recorded jobs."""

import os
import warnings
from collections.abc import Sequence
from typing import Any

from cirq_dct.ionq.batches.batch import Batch
from cirq_dct.ionq.batches.record import BatchRecord
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.errors import IonQError
from cirq_dct.ionq.folder import RecordFolder, load_record
from cirq_dct.ionq.job import Job
from cirq_dct.ionq.tracking import Tracked, recent_jobs


def load_job(
    name: str | os.PathLike[str],
    *,
    client: Client | None = None,
    directory: str | os.PathLike[str] | None = None,
) -> Job | Batch:
    """A recorded job, by its id or reference (or the start of one) or the path of its record.

    Any job of a batch gives the whole batch.
    """
    path = RecordFolder.at(directory).find(name)
    record = load_record(path)
    if isinstance(record, BatchRecord):
        return Batch._opened({path: record}, path, client)
    return Job(record, path, client)


def list_jobs(
    *,
    refresh: bool = True,
    client: Client | None = None,
    directory: str | os.PathLike[str] | None = None,
) -> list[Job | Batch]:
    """The recorded jobs, newest first.

    With `refresh`, IonQ is asked about the unfinished ones. If it cannot be, there is a warning
    and they keep the last status seen.
    """
    records = RecordFolder.at(directory).records()
    jobs: list[Job | Batch] = []
    batches = set()
    tracked: list[Tracked[Any]] = []
    for path, record in records.items():
        if not isinstance(record, BatchRecord):
            jobs.append(job := Job(record, path, client))
            tracked.append(job)
        elif record.parts not in batches:
            batches.add(record.parts)
            jobs.append(batch := Batch._opened(records, path, client))
            tracked += batch._sent
    unfinished = [job for job in tracked if job.record.is_outstanding and not job.record._is_over]
    if refresh and unfinished:
        try:
            _refresh(unfinished, client or Client())
        except (IonQError, ValueError) as error:
            warnings.warn(f"Showing the last status seen. {error}", stacklevel=2)
    return jobs


def _refresh(jobs: Sequence[Tracked[Any]], client: Client) -> None:
    located = [job for job in jobs if job.record.host == client.host and job.locate()]
    wanted = {job.record.name: job for job in located}
    listing = recent_jobs(client)
    while wanted and (listed := next(listing, None)):
        if job := wanted.pop(listed["id"], None):
            job.note_status(listed)
