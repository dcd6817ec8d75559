"""Signals on several axes, and the text that names something for each axis, such as 4x8x4."""

import re
from collections.abc import Sequence

import numpy as np


def split_axes(text: str) -> list[str]:
    return re.split("[xX×,]", text)


def join_axes(value: str | Sequence[str] | Sequence[int]) -> str:
    """A transform's `kind` or `shape` as it is typed, and as tables and records hold it."""
    return value if isinstance(value, str) else "x".join(map(str, value))


def flat_if_shaped(values: np.ndarray, shape: Sequence[int]) -> np.ndarray:
    """The values in row-major order if they have this shape, axes of one point aside."""
    fits = values.squeeze().shape == tuple(side for side in shape if side != 1)
    return values.ravel() if fits else values
