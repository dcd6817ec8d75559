"""A finished job's spectrum."""

import math
from typing import Any, Self

import attrs
import numpy as np

from cirq_dct.ionq import wire
from cirq_dct.ionq.describing import job_fields, job_notes, prediction_notes
from cirq_dct.ionq.raw_counts import RawCounts
from cirq_dct.ionq.records import JobRecord, nothing_kept
from cirq_dct.transforms.post_selection import kept_share, spectrum_of


@attrs.frozen(kw_only=True, eq=False)
class JobResult:
    """What IonQ measured, beside what was expected.

    Attributes:
        record: The job's record, with IonQ's own `probabilities` and the `request`.
        spectrum: The probability of each coefficient: IonQ's figures added up, never resampled.
            Only post-selection renormalises them.
        ideal: The same, exact.
        predicted: The same from a local simulation, if the record holds one that is comparable.
        post_selected: Whether the shots that show an error were discarded.
        kept: The share of shots that show no error (no ancilla reads 1 and the outcome is
            possible), whether or not the others were discarded.
        total: The sum of IonQ's probabilities, which rounding can leave short of 1.
    """

    record: JobRecord
    spectrum: np.ndarray
    ideal: np.ndarray
    predicted: np.ndarray | None
    post_selected: bool
    kept: float
    total: float

    @classmethod
    def from_record(cls, record: JobRecord, post_select: bool | None = None) -> Self:
        """Decode a fetched result. `post_select` overrides the record's own choice."""
        if record.probabilities is None:
            raise ValueError(f"The record of job {record.name} holds no result yet.")
        post_select = record.post_select if post_select is None else post_select
        frequencies = record.decoding.frequencies(record.probabilities)
        decoded = np.array(record.decoding.table)
        spectrum = spectrum_of(frequencies, decoded, len(record.ideal), post_select=post_select)
        if post_select and record.probabilities and not spectrum.any():
            raise nothing_kept(record.name)
        prediction = record.prediction
        comparable = prediction is not None and prediction.post_selected == post_select
        return cls(
            record=record,
            spectrum=spectrum,
            ideal=np.array(record.ideal),
            predicted=np.array(prediction.spectrum) if prediction and comparable else None,
            post_selected=post_select,
            kept=kept_share(frequencies, decoded) if record.probabilities else 1.0,
            total=math.fsum(record.probabilities.values()),
        )

    @property
    def is_noiseless(self) -> bool:
        """Whether the job ran on the ideal simulator, which gives exact probabilities."""
        return wire.is_noiseless(self.record._as_run)

    @property
    def notes(self) -> list[str]:
        """Sentences on what a reader of the spectrum should know."""
        record = self.record
        runs = [record.probabilities] if record.probabilities else []
        return job_notes(record, runs) + prediction_notes(record, self.post_selected)

    def _counts_(self) -> RawCounts:
        return self.record._counts_()

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON-ready values."""
        record = self.record
        return {
            **job_fields(record),
            "points": len(self.ideal),
            "spectrum": self.spectrum.tolist(),
            "ideal": self.ideal.tolist(),
            "predicted": None if self.predicted is None else self.predicted.tolist(),
            "post_selected": self.post_selected,
            "kept": self.kept,
            "total": self.total,
            "probabilities": record.probabilities,
            "notes": self.notes,
        }
