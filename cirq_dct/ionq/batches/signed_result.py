"""A transform's coefficients with their signs, from the circuits of one entry."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

import attrs
import numpy as np

from cirq_dct.ionq import wire
from cirq_dct.ionq.batches.record import Entry
from cirq_dct.ionq.batches.run import Run
from cirq_dct.ionq.describing import job_fields, job_notes, prediction_notes
from cirq_dct.ionq.records import nothing_kept
from cirq_dct.transforms.post_selection import kept_share, spectrum_of
from cirq_dct.transforms.signs import SHOT_NOISE_NOTE, SignedCoefficients, SignPlan


@attrs.frozen(kw_only=True, eq=False)
class SignedResult:
    """The coefficients that two circuits give, or four for a complex signal.

    Attributes:
        record: The first circuit's, with its `request` and the `summary`.
        signed: The coefficients, SciPy's and, unless the simulator was ideal, error bars.
        predicted: The coefficients from a local simulation, if the record holds comparable ones.
        kept: The share of shots that show no error, as a mean over the circuits.
    """

    record: Run
    signed: SignedCoefficients
    predicted: np.ndarray | None
    post_selected: bool
    kept: float
    _runs: tuple[Run, ...] = attrs.field(repr=False)

    @classmethod
    def _of(cls, first: Run, runs: Sequence[Run], entry: Entry, post_select: bool) -> Self:
        assert entry.signs is not None
        assert entry.decoding is not None
        signs, decoded = entry.signs, np.array(entry.decoding.table)
        exact = _joined([*signs.exact, *(signs.exact_imag or ())], len(signs.exact))
        frequencies = [entry.decoding.frequencies(run.probabilities) for run in runs]
        kept = np.array([kept_share(each, decoded) for each in frequencies])
        if post_select and not kept.all():
            raise nothing_kept(first.batch_name)
        signed = SignedCoefficients(coefficients=np.zeros(len(exact)), exact=exact)
        if signs.plan:
            # The coefficients are differences, which a sum that IonQ rounded off would spoil.
            spectra = [
                spectrum_of(each / each.sum(), decoded, len(exact), post_select=post_select)
                for each in frequencies
            ]
            shots = np.array([run.shots or 0 for run in runs]) * (kept if post_select else 1)
            counts = shots.tolist() if shots.all() else None
            signed = SignPlan.from_dict(signs.plan).estimate(spectra, counts, exact=exact)
        prediction, predicted = first.prediction, None
        if prediction and prediction.post_selected == post_select:
            predicted = _joined(prediction.spectrum, len(exact))
        return cls(
            record=first.model_copy(update={"job_id": first.batch_name}),
            signed=signed,
            predicted=predicted,
            post_selected=post_select,
            kept=float(kept.mean()) if runs else 1.0,
            runs=tuple(runs),
        )

    @property
    def coefficients(self) -> np.ndarray:
        """Flat, in row-major order and in the signal's own scale."""
        return self.signed.coefficients

    @property
    def is_noiseless(self) -> bool:
        """Whether the job ran on the ideal simulator, which gives exact probabilities."""
        return wire.is_noiseless(self.record._as_run)

    @property
    def notes(self) -> list[str]:
        """Sentences on what a reader of the coefficients should know."""
        notes = job_notes(self.record, [run.probabilities for run in self._runs])
        if self.signed.confidence:
            notes.append(SHOT_NOISE_NOTE)
        return notes + prediction_notes(self.record, self.post_selected)

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON-ready values."""
        predicted = self.predicted
        return {
            **job_fields(self.record),
            "points": len(self.coefficients),
            **self.signed.to_dict(),
            "predicted_coefficients": None if predicted is None else predicted.real.tolist(),
            "predicted_coefficients_imag": None if predicted is None else predicted.imag.tolist(),
            "post_selected": self.post_selected,
            "kept": self.kept,
            "runs": [{"job_id": r.job_id, "probabilities": r.probabilities} for r in self._runs],
            "notes": self.notes,
        }

    def _runs_(self) -> Iterator[Run]:
        return iter(self._runs)


def _joined(parts: Sequence[float], size: int) -> np.ndarray:
    """Real parts, followed by any imaginary ones, as one array."""
    real, imaginary = np.split(np.array(parts), [size])
    return real + 1j * imaginary if imaginary.size else real
