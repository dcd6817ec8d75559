"""From measured outcomes to a spectrum, with or without the shots that show an error.

Frequencies have the shape (2, outcomes): with every ancilla read as 0, and the other shots.
`decoded` holds each outcome's coefficient, or -1 where an error-free run cannot give it.
"""

from collections.abc import Callable

import numpy as np


def kept_share(frequencies: np.ndarray, decoded: np.ndarray) -> float:
    """The share of shots that show no error: no ancilla reads 1, and the outcome is possible."""
    return min(float(frequencies[0, decoded >= 0].sum() / frequencies.sum()), 1.0)


def spectrum_of(
    frequencies: np.ndarray,
    decoded: np.ndarray,
    size: int,
    *,
    post_select: bool,
    correct: Callable[[np.ndarray], np.ndarray] | None = None,
) -> np.ndarray:
    """Each coefficient's probability. Only post-selection renormalises, if it keeps anything.

    `correct` is applied to the outcomes' frequencies before they are decoded.
    """
    outcomes = frequencies[0] if post_select else frequencies.sum(axis=0)
    if correct and outcomes.any():
        outcomes = correct(outcomes)
    spectrum = np.bincount(decoded + 1, outcomes, minlength=size + 1)[1:]
    return spectrum / spectrum.sum() if post_select and spectrum.any() else spectrum
