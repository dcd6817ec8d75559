"""Fetching a multi-circuit job: which child job ran which circuit, and what each gave."""

import contextlib
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from cirq_dct.ionq import corrections, names, outcomes
from cirq_dct.ionq.batches.record import BatchRecord, Outcome
from cirq_dct.ionq.batches.request import circuit_name
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.errors import IonQError
from cirq_dct.ionq.records import QUEUED, WITHOUT_RESULT, ending_text
from cirq_dct.ionq.reported import Reported

_AGGREGATE = "ionq.result.probabilities-aggregate.json.v1"
_FAULTS_IN_A_ROW = 3
_Description = Mapping[str, Any]


class UnfinishedError(IonQError):
    """A circuit has not ended, as far as IonQ says."""


class _UndescribedError(IonQError):
    """IonQ says nothing of a circuit's child job, so it may have finished."""


@attrs.frozen
class Children:
    """The circuits of a recorded job, which IonQ describes as `parent`."""

    record: BatchRecord
    parent: _Description
    client: Client

    def outcomes(self) -> Iterator[tuple[int, Outcome | IonQError]]:
        """For each circuit not yet on record, by its place: how it ended, or why that is unknown.

        Raises:
            IonQError: IonQ cannot be reached, or the children cannot be matched to the circuits.
        """
        record = self.record
        wanted = [place for place in range(record.circuits) if place not in record.outcomes]
        children: Mapping[int, _Description]
        if record.circuits == 1:
            children = {0: {**self.parent, "id": record.name, "status": record.status}}
        else:
            described = self._described()
            children = (
                self._by_place(described) if described or not record.ended_without_result else {}
            )
        aggregate = self._aggregate()
        faults = 0
        for place in wanted:
            try:
                yield place, self._outcome(place, children.get(place), aggregate)
                faults = 0
            except IonQError as error:
                # If the service is down, thousands of children must not each wait for it.
                if (faults := faults + (not _is_about_one_job(error))) == _FAULTS_IN_A_ROW:
                    raise
                yield place, error

    def _by_place(self, described: Sequence[_Description]) -> dict[int, _Description]:
        """By the name that each circuit was given; failing that, by `child_job_ids`."""
        count = self.record.circuits
        places = {names.folded(circuit_name(place)): place for place in range(count)}
        named = [places.get(names.folded(child.get("name"))) for child in described]
        known = [place for place in named if place is not None]
        if known and len(set(known)) == len(known):
            pairs = list(zip(named, described, strict=True))
            found = {place: child for place, child in pairs if place is not None}
            if len(described) == count and all(at in (None, i) for i, at in enumerate(named)):
                return dict(enumerate(described))
            return found
        if len(described) != count or len(self._listed_ids) != count:
            raise IonQError(
                f"IonQ lists {len(described)} unnamed child jobs for {count} circuits, so its "
                "results cannot be matched to them."
            )
        return dict(enumerate(described))

    @property
    def _listed_ids(self) -> Sequence[str]:
        ids = self.parent.get("child_job_ids")
        return list(dict.fromkeys(map(str, ids))) if isinstance(ids, list) else []

    def _described(self) -> list[_Description]:
        """A list of the children takes one request for a hundred, where asking takes one each."""
        listed: dict[str, _Description] = {}
        with contextlib.suppress(IonQError):
            jobs = self.client.for_side_requests().jobs(self.record.name)
            for job in itertools.islice(jobs, self.record.circuits + 1):
                if job.get("parent_job_id") == self.record.name:
                    listed[job["id"]] = job
        found = (listed.get(child, {"id": child}) for child in self._listed_ids or listed)
        return [
            child if child.get("name") else {**child, **self._asked(child["id"])} for child in found
        ]

    def _asked(self, child_id: str) -> _Description:
        try:
            return self.client.job(child_id) | {"id": child_id}
        except IonQError as error:
            if not _is_about_one_job(error):
                raise
            return {}

    def _aggregate(self) -> Mapping[str, Any]:
        """All results by child id, in one request. Without it, each child is asked."""
        if self.record.circuits > 1 and (artifact := outcomes.artifact_id(self.parent, _AGGREGATE)):
            with contextlib.suppress(IonQError):
                return self.client.artifact(self.record.name, artifact)
        return {}

    def _outcome(
        self, place: int, child: _Description | None, aggregate: Mapping[str, Any]
    ) -> Outcome:
        record, client = self.record, self.client
        if child is None and record.ended_without_result and not self._listed_ids:
            return Outcome(job_id=None, status=record.status, failure=record.failure)
        if child is None:
            raise self._unknown("IonQ lists no child job for it.")
        status = names.job_status(client.quoted(child.get("status") or ""))
        if not status and (aggregate.get(child["id"]) or record.status == "completed"):
            status = "completed"
        elif not status:
            raise self._unknown("IonQ does not describe its child job.")
        elif status != "completed" and record.status == "canceled":
            status = status if status in WITHOUT_RESULT else record.status
        fields: dict[str, Any] = {"job_id": client.quoted(child["id"]), "status": status}
        is_named = names.spelling_among(circuit_name(place), [str(child.get("name"))])
        fields["matched_by_order"] = record.circuits > 1 and not is_named
        if status in WITHOUT_RESULT:
            reason = corrections.failure_reason(child)
            return Outcome(**fields, failure=client.quoted(reason) if reason else record.failure)
        if status != "completed":
            ending = f" Its job {ending_text(record.status, record.failure)}"
            raise UnfinishedError(
                f"Its status is still {status}.{ending * record.ended_without_result}"
            )
        reported = Reported.of(child, record.request, client)
        probabilities = self._probabilities(child, aggregate)
        return Outcome(**fields, reported=reported, probabilities=probabilities)

    def _unknown(self, message: str) -> IonQError:
        """A job that is still queued may not have made its children yet."""
        return (UnfinishedError if self.record.status in QUEUED else _UndescribedError)(message)

    def _probabilities(self, child: _Description, aggregate: Mapping[str, Any]) -> dict[str, float]:
        qubits, answer = self.record.request["input"]["qubits"], aggregate.get(child["id"])
        if isinstance(answer, Mapping):
            with contextlib.suppress(IonQError):
                return outcomes.checked_probabilities(answer, qubits)
        return outcomes.download(child["id"], child, qubits, self.client)


def _is_about_one_job(error: IonQError) -> bool:
    is_own = isinstance(error, UnfinishedError | _UndescribedError | outcomes.SenselessResultError)
    return is_own or error.http_status in (400, 403, 404, 410)
