"""The references that most tests need. They live in `references/`, which the benchmarks share."""

from references.transforms import (
    assert_samples_the_spectrum,
    distance_from_scipy,
    evolve,
    expected_coefficients,
    points_of,
    random_signal,
    scipy_transform,
)

__all__ = [
    "assert_samples_the_spectrum",
    "distance_from_scipy",
    "evolve",
    "expected_coefficients",
    "points_of",
    "random_signal",
    "scipy_transform",
]
