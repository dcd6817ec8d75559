"""From the final state's populations to a spectrum: readout, mitigation, decoding and shots."""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np
import scipy.special
from numpy.typing import ArrayLike

from cirq_dct.compiler import Compiled
from cirq_dct.simulation.engines.experiment import OUTCOMES
from cirq_dct.simulation.settings import Settings
from cirq_dct.transforms.post_selection import kept_share, spectrum_of

_RESAMPLES = 400


def hellinger_fidelity(first: ArrayLike, second: ArrayLike) -> float:
    """(Σ √(p·q))² of two lists of probabilities. What either lacks of 1 counts against it."""
    p, q = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    if p.shape != q.shape:
        raise ValueError(f"The spectra have different shapes, {p.shape} and {q.shape}.")
    # The slack is for rounding, ours and that of a service which reports few digits.
    if not all((each >= -1e-9).all() and each.sum() <= 1.01 for each in (p, q)):
        raise ValueError("A spectrum must hold probabilities: none negative, at most 1 in all.")
    return min(float(np.sqrt(np.maximum(p, 0) * np.maximum(q, 0)).sum() ** 2), 1.0)


@attrs.frozen(eq=False, kw_only=True)
class Measurement:
    """How the output register is read.

    Frequencies have the shape (2, outcomes): with every ancilla read as 0, and the other shots.

    Attributes:
        decoded: Each outcome's coefficient, or -1.
        confusions: For each output qubit, the matrix of P(read | prepared); empty if perfect.
    """

    decoded: np.ndarray
    size: int
    confusions: Sequence[np.ndarray] = ()
    mitigate: bool = False
    post_select: bool = False

    @classmethod
    def perfect(cls, compiled: Compiled, size: int) -> Self:
        return cls(decoded=compiled.decode(np.arange(2 ** len(compiled.output_qubits))), size=size)

    @classmethod
    def noisy(cls, compiled: Compiled, size: int, settings: Settings) -> Self:
        noise = settings.noise_of(compiled.profile)
        errors = [noise.readout_errors(qubit) for qubit in compiled.output_qubits]
        if settings.mitigate_readout and any(sum(pair) > 1 - 1e-6 for pair in errors):
            raise ValueError(
                "An output qubit's readout is no better than a coin toss, which cannot be "
                "mitigated. Lower the noise scale, or leave mitigation off."
            )
        return attrs.evolve(
            cls.perfect(compiled, size),
            confusions=[np.array([[1 - zero, one], [zero, 1 - one]]) for zero, one in errors],
            mitigate=settings.mitigate_readout,
            post_select=settings.post_select,
        )

    def frequencies(self, observation: np.ndarray) -> np.ndarray:
        """What endless shots would give."""
        populations = np.maximum(observation[OUTCOMES], 0).reshape(2, -1)
        return _on_each_bit(self.confusions, populations / populations.sum())

    def kept(self, frequencies: np.ndarray) -> float:
        """The share of shots that show no error."""
        return kept_share(frequencies, self.decoded)

    def spectrum(self, frequencies: np.ndarray) -> np.ndarray:
        correct = self._mitigated if self.mitigate else None
        return spectrum_of(
            frequencies, self.decoded, self.size, post_select=self.post_select, correct=correct
        )

    def _mitigated(self, outcomes: np.ndarray) -> np.ndarray:
        return _nearest_non_negative(self._inverted(outcomes))

    def _inverted(self, outcomes: np.ndarray) -> np.ndarray:
        return _on_each_bit([np.linalg.inv(confusion) for confusion in self.confusions], outcomes)

    def counted_shots(self, frequencies: np.ndarray, shots: int) -> float:
        """How many of the shots the spectrum rests on."""
        return shots * self.kept(frequencies) if self.post_select else shots

    def mitigation_variance(
        self, frequencies: np.ndarray, shots: int, rng: np.random.Generator
    ) -> np.ndarray:
        """What mitigation adds to the variance of each coefficient's plain count, by resampling.

        The inversion is resampled without its clipping at zero, which would make a small
        coefficient look certain.
        """
        if not self.mitigate:
            return np.zeros(self.size)
        outcomes = frequencies[0] if self.post_select else frequencies.sum(axis=0)
        count = round(shots * outcomes.sum())

        def linear(values: np.ndarray) -> np.ndarray:
            return np.bincount(self.decoded + 1, self._inverted(values), self.size + 1)[1:]

        # One more shot, spread over all outcomes, stands for those that were never seen.
        outcomes = (shots * outcomes + 1 / len(outcomes)) / (count + 1)
        centre, spectrum = linear(outcomes), self.spectrum(frequencies)
        squares = np.zeros(self.size)
        for _ in range(_RESAMPLES):
            change = linear(sample(outcomes, count, rng)) - centre
            # Post-selection normalises, which takes out the change of the total.
            squares += (change - self.post_select * spectrum * change.sum()) ** 2
        counted = self.counted_shots(frequencies, shots)
        scale = max(centre.sum(), counted / count) if self.post_select else 1
        return np.maximum(squares / _RESAMPLES / scale**2 - spectrum * (1 - spectrum) / counted, 0)

    def intervals(
        self,
        frequencies: np.ndarray,
        ideal: np.ndarray,
        shots: int,
        confidence: float,
        rng: np.random.Generator,
    ) -> tuple[tuple[float, float], np.ndarray]:
        """Confidence intervals of the Hellinger fidelity and of each coefficient, from shots."""
        tails = [(1 - confidence) / 2, (1 + confidence) / 2]
        spectrum = self.spectrum(frequencies)
        # Only mitigation needs the resampled spectra themselves, which may be large.
        fidelities, spectra = [], []
        for _ in range(_RESAMPLES):
            resampled = self.spectrum(sample(frequencies, shots, rng))
            fidelities.append(hellinger_fidelity(resampled, ideal))
            if self.mitigate:
                spectra.append(resampled.astype(np.float32))

        # Few shots bias the fidelity downwards, so the resampled spread is reflected about it.
        fidelity = hellinger_fidelity(spectrum, ideal)
        high, low = np.clip(2 * fidelity - np.quantile(fidelities, tails), 0, 1)
        count = self.counted_shots(frequencies, shots)
        bounds = _wilson(spectrum, count, scipy.special.ndtri(tails))
        if spectra:
            lower, upper = np.quantile(spectra, tails, axis=0)
            bounds = np.column_stack([np.fmin(bounds[:, 0], lower), np.fmax(bounds[:, 1], upper)])
        return (min(float(low), fidelity), max(float(high), fidelity)), bounds


def sample(frequencies: np.ndarray, shots: int, rng: np.random.Generator) -> np.ndarray:
    counts = rng.multinomial(shots, frequencies.ravel() / frequencies.sum())
    return counts.reshape(frequencies.shape) / shots


def _on_each_bit(matrices: Sequence[np.ndarray], values: np.ndarray) -> np.ndarray:
    """Apply a 2×2 matrix to each bit of the last axis, the most significant first."""
    shape = values.shape
    for bit, matrix in enumerate(matrices):
        values = matrix @ values.reshape(-1, 2, shape[-1] >> bit + 1)
    return values.reshape(shape)


def _nearest_non_negative(values: np.ndarray) -> np.ndarray:
    """The closest vector with the same sum and no negative entry."""
    descending = np.sort(values)[::-1]
    shifts = (descending.cumsum() - values.sum()) / np.arange(1, len(values) + 1)
    return np.maximum(values - shifts[descending > shifts][-1], 0)


def _wilson(shares: np.ndarray, count: float, quantiles: np.ndarray) -> np.ndarray:
    """Wilson's score interval, which stays sound for a coefficient that was never seen.

    SciPy's `binomtest` takes one whole count at a time, and mitigated counts are not whole. For
    16,384 coefficients it needs 4.5 s, or 0.1 s once for each distinct count, against 1 ms here.
    """
    p, z = np.clip(shares, 0, 1)[:, None], quantiles
    spread = z * np.sqrt(p * (1 - p) / count + (z / (2 * count)) ** 2)
    return np.clip((p + z**2 / (2 * count) + spread) / (1 + z**2 / count), 0, 1)
