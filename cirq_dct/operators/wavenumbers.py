"""The wavenumber of each coefficient, and a user's function of it as a table."""

import contextlib
import inspect
import itertools
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cirq_dct.transforms import Transform

MAX_TABLE_POINTS = 2**20 + 1
Function = ArrayLike | Callable[..., Any]


def first_wavenumber(kind: str) -> Fraction:
    return Fraction(1, 2) if kind[-1] in "34" else Fraction(kind.startswith("dst"))


def wavenumbers(kind: str, points: int) -> np.ndarray:
    """Return k for each coefficient. Hartley's j and N − j are waves of the same length."""
    index = np.arange(points, dtype=float)
    return (
        np.minimum(index, points - index)
        if kind == "dht"
        else index + float(first_wavenumber(kind))
    )


def tabulated(name: str, function: Function, transform: Transform) -> tuple[float, ...]:
    """Return the function's value at each coefficient, in row-major order, or raise ValueError.

    A callable gets one k for each axis: as arrays if that gives an array, or else one by one.
    """
    if transform.size > MAX_TABLE_POINTS:
        raise ValueError(
            f"A table of {name} is limited to 2**20 points, and the transform is the {transform}."
        )
    axes = list(map(wavenumbers, transform.kinds, transform.shape))
    if callable(function):
        function = _evaluated(name, function, np.meshgrid(*axes, indexing="ij"))
    try:
        values = np.asarray(function)
        if values.dtype.kind not in "biufcO":
            raise TypeError
        values = values.astype(complex)
    except (TypeError, ValueError):
        raise ValueError(
            f"The {name} must be an array of real numbers or a function of k."
        ) from None
    if values.shape != transform.shape:
        raise ValueError(
            f"The {name} have the shape {values.shape}, but the {transform} has {transform.shape}."
        )
    for fault, is_wrong in (("finite", ~np.isfinite(values)), ("real", values.imag != 0)):
        if is_wrong.any():
            index = tuple(np.argwhere(is_wrong)[0])
            at = ", ".join(f"{axis[i]:g}" for axis, i in zip(axes, index, strict=True))
            found = np.real_if_close(values[index])
            raise ValueError(f"The {name} must be {fault}, but there is {found:g} at k = {at}.")
    return tuple(values.real.ravel().tolist())


def _evaluated(name: str, function: Callable[..., Any], grid: tuple[np.ndarray, ...]) -> ArrayLike:
    if not _takes(function, len(grid)):
        raise ValueError(
            f"The function for the {name} must take one k for each axis, which is {len(grid)}."
        )
    # A value that is not finite gets a better message than NumPy's warning.
    with np.errstate(all="ignore"):
        # A function written for numbers may fail on arrays in any way, or sum over them.
        with contextlib.suppress(Exception):
            values = function(*(k.copy() for k in grid))
            if np.ndim(values):
                return values
        points = zip(*(k.flat for k in grid), strict=True)
        each = np.fromiter(itertools.starmap(function, points), object, grid[0].size)
    return each.reshape(grid[0].shape)


def _takes(function: Callable[..., Any], arguments: int) -> bool:
    if isinstance(function, np.ufunc):
        return function.nin == arguments  # It would write its result into a further one.
    try:
        inspect.signature(function).bind(*range(arguments))
    except TypeError:
        return False
    except ValueError:  # Some built-in functions have no signature.
        pass
    return True
