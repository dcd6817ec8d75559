"""Running transforms and circuits on IonQ's simulator and QPUs."""

from cirq_dct.ionq.batches.batch import Batch
from cirq_dct.ionq.batches.circuit_result import CircuitResult
from cirq_dct.ionq.batches.results import BatchResult
from cirq_dct.ionq.batches.signed_result import SignedResult
from cirq_dct.ionq.calibration import calibrated_profile
from cirq_dct.ionq.client import Client
from cirq_dct.ionq.costs import CostEstimate, estimate_cost
from cirq_dct.ionq.errors import IonQError, JobFailedError, JobPendingError, UnclearSubmissionError
from cirq_dct.ionq.job import Job
from cirq_dct.ionq.job_result import JobResult
from cirq_dct.ionq.listing import list_backends
from cirq_dct.ionq.lookup import list_jobs, load_job
from cirq_dct.ionq.preparing import prepare
from cirq_dct.ionq.records import JobRecord, Prediction
from cirq_dct.ionq.request import JobRequest
from cirq_dct.ionq.sampler import Sampler
from cirq_dct.ionq.submission import submit

__all__ = [
    "Batch",
    "BatchResult",
    "CircuitResult",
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
    "Sampler",
    "SignedResult",
    "UnclearSubmissionError",
    "calibrated_profile",
    "estimate_cost",
    "list_backends",
    "list_jobs",
    "load_job",
    "prepare",
    "submit",
]
