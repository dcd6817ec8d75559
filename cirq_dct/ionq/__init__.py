"""Running a transform on IonQ's simulator and QPUs."""

from cirq_dct.ionq.calibration import calibrated_profile
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.errors import IonQError, JobFailedError, JobPendingError, UnclearSubmissionError
from cirq_dct.ionq.job_result import JobResult
from cirq_dct.ionq.records import JobRecord, Prediction
from cirq_dct.ionq.request import JobRequest, prepare
from cirq_dct.ionq.submission import CostEstimate, estimate_cost, submit
from cirq_dct.ionq.tracking import Job, list_jobs, load_job

__all__ = [
    "Client",
    "CostEstimate",
    "IonQError",
    "Job",
    "JobFailedError",
    "JobPendingError",
    "JobRecord",
    "JobRequest",
    "JobResult",
    "Prediction",
    "UnclearSubmissionError",
    "calibrated_profile",
    "estimate_cost",
    "list_jobs",
    "load_job",
    "prepare",
    "submit",
]
