"""What is kept on disk about a job: enough to find it and decode it in any later release."""

import json
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, Self

import pydantic

from cirq_dct._files import write_atomically
from cirq_dct.ionq import wire
from cirq_dct.ionq.costs import Bill
from cirq_dct.ionq.outcomes import Decoding
from cirq_dct.ionq.raw_counts import RawCounts
from cirq_dct.ionq.reported import Reported, as_run

# Version 1 is one transform of one signal, and version 2, in batches/record.py, all the rest.
NEWEST_VERSION = 2
# Ours, not IonQ's: the request may have left, and no answer has named its job.
UNCONFIRMED = "unconfirmed"
QUEUED = ("submitted", "ready")
WITHOUT_RESULT = ("failed", "canceled", "deleted")


class Stored(pydantic.BaseModel):
    # Unknown fields are kept, so that a release can add one without a new format version.
    model_config = pydantic.ConfigDict(frozen=True, extra="allow", allow_inf_nan=False)


class CircuitSummary(Stored):
    """What a job computes, and what that takes. `error_bound` is 0 for an exact circuit."""

    kind: str
    shape: tuple[int, ...]
    device: str
    construction: str
    error_bound: float
    transform_two_qubit_gates: int
    loading_two_qubit_gates: int

    @property
    def label(self) -> str:
        """The kind and shape, such as "dct2 8x8" or "dst2xdct2 4x8"."""
        return f"{self.kind} {'x'.join(map(str, self.shape))}".strip()


class Prediction(Stored):
    """A local simulation's spectrum, the share of shots it expects to keep, and its caveats."""

    spectrum: tuple[float, ...]
    kept: float
    post_selected: bool
    engine: str
    notes: tuple[str, ...] = ()


class Record(Stored):
    """What every record says of its job. It holds no key.

    Attributes:
        reference: A short local name, which exists before IonQ has given an id.
        created: When the request was about to be sent.
        host: Where it was sent.
        job_id: IonQ's id, or None while the status is "unconfirmed".
        status: The last status seen.
        failure: IonQ's reason, if the job failed.
        request: The JSON that was sent.
        reported: Where IonQ says that the job ran otherwise than was asked, if it does.
        billed: What IonQ charged, once known.
    """

    format_version: int = 1
    reference: str = pydantic.Field(pattern=r"^\w+$")
    created: pydantic.AwareDatetime
    host: str
    job_id: str | None = None
    status: str = UNCONFIRMED
    failure: str | None = None
    post_select: bool
    request: dict[str, Any] = pydantic.Field(repr=False)
    reported: Reported | None = None
    billed: Bill | None = None

    @pydantic.model_validator(mode="after")
    def _has_a_request(self) -> Self:
        if not {"name", "metadata", "backend", "shots", "input"} <= self.request.keys():
            raise ValueError("the request is incomplete")
        return self

    @pydantic.model_serializer(mode="wrap")
    def _without_absent_additions(self, serialize: Any) -> dict[str, Any]:
        fields = serialize(self)
        absent = [name for name in ("reported", "billed") if getattr(self, name) is None]
        return {name: value for name, value in fields.items() if name not in absent}

    @property
    def name(self) -> str:
        """What to call the job in a message, and to give to `cirq-dct jobs`."""
        return self.job_id or self.reference

    @property
    def ended_without_result(self) -> bool:
        """Whether the job failed, was cancelled or was deleted."""
        return self.status in WITHOUT_RESULT

    @property
    def is_outstanding(self) -> bool:
        """Whether a result may still be waiting at IonQ."""
        return not (self._is_fetched or self.ended_without_result)

    @property
    def _is_over(self) -> bool:
        return self.status == "completed" or self.ended_without_result

    @property
    def _is_fetched(self) -> bool:
        raise NotImplementedError

    @property
    def _as_run(self) -> dict[str, Any]:
        return as_run(self.request, self.reported)

    def is_listed_as(self, job: dict[str, Any], not_before: datetime) -> bool:
        """Whether an entry in IonQ's list is this request, submitted after a given time."""
        fingerprint = wire.fingerprint_of(self.request)
        tagged = wire.field(job, "metadata", wire.FINGERPRINT_KEY) == fingerprint
        if not tagged and job.get("name") != self.request["name"]:
            return False
        if job.get("parent_job_id") or job.get("dry_run"):  # A child may inherit the metadata.
            return False
        try:
            return datetime.fromisoformat(job["submitted_at"]) >= not_before
        except (KeyError, TypeError, ValueError):
            return True

    def _merged_with(self, stored: Self) -> Self:
        """With what another process has added to the file since it was read."""
        added = {name: value for name, value in stored if getattr(self, name, None) is None}
        if stored._is_fetched and stored._is_over:
            added["status"] = stored.status
        return self.model_copy(update=added)

    def save(self, path: Path) -> None:
        """Write the record as JSON. An earlier file is replaced whole or not at all."""
        write_atomically(path, self.model_dump_json() + "\n")

    @classmethod
    def load(cls, path: Path) -> Self:
        """Read a record. Raises ValueError if it is damaged or from a newer release."""
        return cls._validated(stored_fields(path), path)

    @classmethod
    def _validated(cls, fields: Mapping[str, Any], path: Path) -> Self:
        if int(fields["format_version"]) > cls.model_fields["format_version"].default:
            raise ValueError(f"{path} records a batch or a circuit. Open it with ionq.load_job.")
        try:
            return cls.model_validate(fields)
        except pydantic.ValidationError as error:
            fault = error.errors()[0]
            where = ".".join(map(str, fault["loc"])) or "record"
            raise ValueError(f"{path} is damaged ({where}: {fault['msg']}).") from None


class JobRecord(Record):
    """The job of one transform of one signal.

    Attributes:
        ideal: The exact probability of each coefficient.
        probabilities: IonQ's result by decimal state, once fetched.
    """

    summary: CircuitSummary
    decoding: Decoding = pydantic.Field(repr=False)
    ideal: tuple[float, ...] = pydantic.Field(repr=False)
    prediction: Prediction | None = pydantic.Field(default=None, repr=False)
    probabilities: dict[str, float] | None = pydantic.Field(default=None, repr=False)

    @pydantic.model_validator(mode="after")
    def _whole(self) -> Self:
        if max(self.decoding.table) >= len(self.ideal):
            raise ValueError("the decoding table does not fit the spectrum")
        return self

    @property
    def _is_fetched(self) -> bool:
        return self.probabilities is not None

    def _counts_(self) -> RawCounts:
        """What `fit_noise_scale` asks for."""
        if self.ended_without_result:
            raise ValueError(f"Job {self.name} has no result (status: {self.status}).")
        if self.probabilities is None:
            raise ValueError(
                f"The record of job {self.name} holds no result yet. Get it with "
                f"`cirq-dct jobs fetch {self.name}`."
            )
        return RawCounts.of(self.name, self.summary.device, self._as_run, self.probabilities)


def ending_text(status: str, failure: str | None) -> str:
    """How a job or a circuit ended without a result, to follow its name."""
    if status == "failed":
        return f"failed. {failure or 'IonQ gave no reason.'}"
    return f"was {'cancelled' if status == 'canceled' else status}, so it has no result."


def nothing_kept(name: str) -> ValueError:
    return ValueError(
        "Every shot shows an error, so post-selection keeps none. See them all with "
        f"`cirq-dct jobs fetch {name} --no-post-select`."
    )


def stored_fields(path: Path) -> dict[str, Any]:
    """The JSON of a record in a version that this release reads."""
    try:
        fields = json.loads(path.read_bytes())
        version = int(fields["format_version"])
    except (KeyError, OverflowError, RecursionError, TypeError, ValueError):
        raise ValueError(f"{path} is not a job record, or is damaged.") from None
    if "format" in fields and "request" not in fields:
        raise ValueError(f"{path} is not a job record, but another kind of file.")
    if version > NEWEST_VERSION:
        raise ValueError(
            f"{path} has format version {version}, and this cirq-dct reads "
            f"{NEWEST_VERSION}. Upgrade cirq-dct."
        )
    return fields
