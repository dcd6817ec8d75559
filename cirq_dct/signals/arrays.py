"""Checking and normalising a signal that is already in memory."""

import numbers
import os

import numpy as np
from numpy.typing import ArrayLike

MAX_SAMPLES = 2**24
_LONG_LIST = 2**16


def as_signal(values: ArrayLike) -> np.ndarray:
    """A checked float64 or complex128 copy of `values`, not normalised.

    One row or one column becomes a vector. A block keeps its shape, for a transform on several
    axes, but for axes of one sample.

    Raises:
        ValueError: The values are not numbers, are empty, too many or all zero, or hold a NaN
            or an infinity.
    """
    signal = as_numbers(values)
    if signal.ndim == 0:
        raise ValueError("The signal is a single number. Give a sequence of samples.")
    if signal.size == 0:
        raise ValueError("The signal is empty.")
    signal = np.atleast_1d(signal.squeeze())
    if not np.isfinite(signal).all():
        index = np.argwhere(~np.isfinite(signal))[0]
        fault = "NaN" if np.isnan(signal[tuple(index)]) else "infinity"
        raise ValueError(
            f"The signal holds {fault} at index {', '.join(map(str, index))}. "
            "Replace or remove that sample."
        )
    if not signal.any():
        raise ValueError("The signal is all zero, and no quantum state has zero length.")
    return signal.real.copy() if np.iscomplexobj(signal) and not signal.imag.any() else signal


def normalized(signal: ArrayLike) -> np.ndarray:
    """The signal scaled to unit norm, even where its squares would overflow or underflow."""
    values = np.ascontiguousarray(as_signal(signal))
    parts = values.view(np.float64)
    scaled = (parts / np.abs(parts).max()).view(values.dtype)
    return scaled / np.linalg.norm(scaled)


def as_numbers(values: ArrayLike) -> np.ndarray:
    """A float64 or complex128 copy of any shape. Masked entries and None become NaN."""
    array = _as_array(values)
    is_complex = np.iscomplexobj(array)
    if array.dtype.kind not in "biufc":
        for item in array.flat:
            if array.dtype != object or not isinstance(item, numbers.Number | None):
                shown = item.item() if isinstance(item, np.generic) else item
                raise ValueError(f"A signal holds only numbers, not {shown!r:.60}.")
            is_complex |= isinstance(item, complex | np.complexfloating)
    try:
        array = array.astype(complex if is_complex else float)
    except OverflowError:
        raise ValueError("The signal holds a number beyond 1.8e308. Scale it down.") from None
    if isinstance(values, np.ma.MaskedArray):
        array[np.ma.getmaskarray(values)] = np.nan
    return array


def sample_count(values: ArrayLike) -> int:
    """How many samples there are at least. A long list is not converted to find out."""
    if isinstance(values, list | tuple | range) and len(values) > _LONG_LIST:
        return len(values)
    return _as_array(values).size


def _as_array(values: ArrayLike) -> np.ndarray:
    if isinstance(values, str | bytes | os.PathLike):
        raise ValueError("A signal is an array of numbers. To read a file, use read_signal.")
    if isinstance(values, list | tuple | range):
        check_size(len(values))
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError("The signal's rows differ in length.") from None
    check_size(array.size)
    return array


def check_size(samples: int) -> None:
    if samples > MAX_SAMPLES:
        raise ValueError(
            f"The signal has {samples:,} samples, and the limit is {MAX_SAMPLES:,}. "
            "Cut out the part that you need."
        )
