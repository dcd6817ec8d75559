"""The job of one transform of one signal."""

from collections.abc import Mapping
from typing import Any

from cirq_dct.ionq import outcomes
from cirq_dct.ionq.costs import Bill
from cirq_dct.ionq.errors import JobFailedError
from cirq_dct.ionq.job_result import JobResult
from cirq_dct.ionq.raw_counts import RawCounts
from cirq_dct.ionq.records import JobRecord, ending_text
from cirq_dct.ionq.tracking import OnStatus, Tracked, deadline_after


class Job(Tracked[JobRecord]):
    """A job and its record on disk. Get one from `submit`, `load_job` or `list_jobs`.

    Attributes:
        record: What is known about the job.
        path: The record's file, which is brought up to date whenever more is learnt.
    """

    def __repr__(self) -> str:
        return f"<Job {self.record.name}: {self.record.summary.label}, {self.record.status}>"

    def _counts_(self) -> RawCounts:
        return self.record._counts_()

    def result(
        self,
        timeout: float | None = None,
        *,
        post_select: bool | None = None,
        on_status: OnStatus = None,
    ) -> JobResult:
        """Wait for the job and decode it. Once fetched, a result needs no key or network.

        Args:
            timeout: Seconds to wait; 0 asks once. By default, as long as it takes.
            post_select: Overrides what was chosen when the job was prepared.
            on_status: Called with each new status.

        Raises:
            JobPendingError: The time ran out.
            JobFailedError: The job failed or was cancelled.
            IonQError: IonQ could not be reached. The job is unharmed.
        """
        self._fetch(deadline_after(timeout), on_status)
        record = self.record
        if record.probabilities is None:
            raise JobFailedError(f"Job {record.name} {ending_text(record.status, record.failure)}")
        return JobResult.from_record(record, post_select)

    def cancel(self) -> None:
        """Cancel the job. Raises ValueError if it has completed or failed."""
        # IonQ would mark even a completed job as cancelled, and its result could be lost.
        status = self.status()
        if status == "completed":
            raise ValueError(
                f"Job {self.record.name} has already completed, so it was left as it is. "
                f"See its result with `cirq-dct jobs fetch {self.record.name}`."
            )
        if status == "failed":
            raise ValueError(f"Job {self.record.name} has already failed: nothing to cancel.")
        if self.record.is_outstanding:
            self._client.cancel(self.record.name)
            # Should the job have finished meanwhile, a later fetch must still ask for it.
            self._poll()

    @property
    def _status(self) -> str:
        return self.record.status

    @property
    def _label(self) -> str:
        return self.record.summary.label

    @property
    def _billed(self) -> Bill | None:
        return self.record.billed

    def _collect(self, job: Mapping[str, Any]) -> None:
        if self.record.status == "completed" and self.record.probabilities is None:
            qubits = self.record.request["input"]["qubits"]
            self.update(
                probabilities=outcomes.download(self.record.name, job, qubits, self._client)
            )
