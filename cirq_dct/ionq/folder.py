"""The folder of job records, and opening a record of either format."""

import contextlib
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Self

import attrs
import filelock

from cirq_dct.ionq.batches.record import BatchRecord
from cirq_dct.ionq.records import JobRecord, stored_fields

AnyRecord = JobRecord | BatchRecord

_SHORTEST_PREFIX = 4


def load_record(path: Path) -> AnyRecord:
    """Raises ValueError if the file is damaged or from a newer release."""
    fields = stored_fields(path)
    kind = BatchRecord if int(fields["format_version"]) == 2 else JobRecord
    return kind._validated(fields, path)


@attrs.frozen
class RecordFolder:
    """The folder of job records, one file a job."""

    path: Path

    @classmethod
    def at(cls, path: str | os.PathLike[str] | None = None) -> Self:
        """The given folder, else the one in `CIRQ_DCT_JOBS`, else ~/.cirq-dct/jobs."""
        chosen = path or os.getenv("CIRQ_DCT_JOBS") or "~/.cirq-dct/jobs"
        return cls(Path(chosen).expanduser().absolute())

    def check_writable(self) -> None:
        """Fail before anything is asked or sent."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise self._unwritable(error) from None

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other processes from sending, between the search for a twin and the POST."""
        with contextlib.ExitStack() as held:
            # Some network file systems have no locks, and a job is still worth sending from there.
            with contextlib.suppress(NotImplementedError, OSError):
                held.enter_context(filelock.FileLock(self.path / ".lock"))
            yield

    def add(self, record: AnyRecord, suffix: str = ".json") -> Path:
        """Save a new record under its reference, and return the file."""
        path = self.path / f"{record.reference}{suffix}"
        try:
            record.save(path)
        except OSError as error:
            raise self._unwritable(error) from None
        return path

    def _unwritable(self, error: OSError) -> OSError:
        return OSError(
            f"Cannot record the job in {self.path} ({error.strerror}), so it was not sent. "
            "Set CIRQ_DCT_JOBS to a folder that can be written."
        )

    def records(self, mentioning: str = "") -> dict[Path, AnyRecord]:
        """The readable records, newest first. An unreadable one gets a warning.

        Those that do not hold the text `mentioning` are not parsed, which takes long for a batch.
        """
        found = {}
        for path in self.path.glob("*.json"):
            try:
                # Without its zero bytes, UTF-16 is found too.
                if not mentioning or mentioning.encode() in path.read_bytes().replace(b"\0", b""):
                    found[path] = load_record(path)
            except (OSError, ValueError) as error:
                warnings.warn(f"Skipped a file: {error}", stacklevel=2)
        return dict(sorted(found.items(), key=lambda item: item[1].created, reverse=True))

    def find(self, name: str | os.PathLike[str]) -> Path:
        """The record with this job id or reference, or the start of one, or at this path."""
        text = os.fspath(name).strip()
        if text.endswith(".json"):
            return Path(text).expanduser().absolute()
        if text.isalnum() and (self.path / f"{text}.json").is_file():
            return self.path / f"{text}.json"
        records = self.records()
        matches = [path for path, record in records.items() if record.job_id == text]
        if not matches and len(text) >= _SHORTEST_PREFIX:
            matches = [
                path
                for path, record in records.items()
                if record.name.startswith(text) or record.reference.startswith(text)
            ]
        if len(matches) > 1:
            names = ", ".join(records[path].reference for path in matches)
            raise ValueError(f"{text!r} fits several jobs. Name one of {names}.")
        if not matches:
            raise ValueError(
                f"No job {text!r} is recorded in {self.path}. `cirq-dct jobs list` shows those "
                "that are. For a job sent from another machine, give the path of its record."
            )
        return matches[0]
