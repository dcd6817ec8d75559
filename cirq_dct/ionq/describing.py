"""What every kind of result says of its job."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from cirq_dct.ionq import wire
from cirq_dct.ionq.batches.run import Run
from cirq_dct.ionq.records import JobRecord

_ROUNDING = 0.01


def job_fields(record: JobRecord | Run) -> dict[str, Any]:
    """JSON-ready values. They describe what ran, and not what was asked."""
    run, bill = record._as_run, record.billed
    return {
        "job_id": record.job_id,
        "status": record.status,
        "backend": run["backend"],
        "noise_model": run.get("noise", {}).get("model"),
        "shots": run["shots"],
        "debiased": wire.is_debiased(run),
        "qubits": run["input"]["qubits"],
        "billed_cost": bill and bill.cost,
        "billed_unit": bill and bill.unit,
        **record.summary.model_dump(mode="json"),
    }


def job_notes(record: JobRecord | Run, runs: Sequence[Mapping[str, float]]) -> list[str]:
    """Sentences on what a reader should know of a result with these circuits' probabilities."""
    if not runs:
        return ["The signal is zero, so no circuit was run."]
    notes = record.reported.sentences(record.request) if record.reported else []
    if wire.is_debiased(record.request) and "settings" not in record._as_run:
        notes.append("No simulator of IonQ's debiases, so the result is not debiased.")
    notes += total_notes(runs)
    if bound := record.summary.error_bound:
        notes.append(f"The circuit is approximate, with an error of at most {bound:.3g}.")
    if record.request["input"]["gateset"] != "native":
        notes.append("IonQ compiled the abstract gates again, so its gate counts may differ.")
    return notes


def total_notes(runs: Sequence[Mapping[str, float]]) -> list[str]:
    totals = (math.fsum(run.values()) for run in runs)
    return [
        f"IonQ's probabilities add up to {t:.4g}, not 1." for t in totals if abs(t - 1) > _ROUNDING
    ]


def prediction_notes(record: JobRecord | Run, post_selected: bool) -> list[str]:
    if (prediction := record.prediction) is None:
        return []
    if prediction.post_selected != post_selected:
        made = "with" if prediction.post_selected else "without"
        return [f"The prediction is left out, since it was made {made} post-selection."]
    notes = [f"Prediction: {note}" for note in prediction.notes]
    if wire.is_noiseless(record._as_run):
        device = record.summary.device
        notes.insert(0, f"IonQ's ideal simulator has no noise; the prediction is for {device}.")
    elif wire.is_debiased(record._as_run):
        notes.insert(0, "The prediction does not model debiasing.")
    return notes
