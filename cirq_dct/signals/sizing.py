"""Sizing a signal for a transform, only ever as the user asks."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from cirq_dct.signals.arrays import as_numbers, as_signal, check_size
from cirq_dct.signals.axes import flat_if_shaped, join_axes, split_axes

Pair = Sequence[int] | str

MAX_LOADING_QUBITS = 14
MAX_LOADED = 2**MAX_LOADING_QUBITS


def fit_length(
    signal: ArrayLike, points: int | Iterable[int | None], *, pad: bool = False
) -> np.ndarray:
    """The signal at a length that a transform takes.

    Args:
        signal: The samples.
        points: The length wanted, or several that would do, such as `nearest_sizes` gives.
        pad: Append zeros up to the next such length.

    Raises:
        ValueError: The length does not fit. The message offers padding and a window.
    """
    samples = as_signal(signal)
    if samples.ndim != 1:
        raise ValueError(f"The signal has the shape {samples.shape}. Take one row or column.")
    return np.pad(samples, (0, fitted_length(len(samples), points, pad) - len(samples)))


def fitted_length(length: int, points: int | Iterable[int | None], pad: bool) -> int:
    """The length that `fit_length` gives, which needs no sample to be converted."""
    sizes = sorted(
        {size for size in (points if isinstance(points, Iterable) else [points]) if size}
    )
    if length in sizes:
        return length
    longer = [size for size in sizes if size > length]
    shorter = [size for size in sizes if size < length]
    if pad and longer:
        check_size(longer[0])
        return longer[0]
    offers = [f"fill up to {size} with zeros by the pad option (--pad)" for size in longer[:1]]
    offers += [f"take {size} by the window option (--window 0:{size})" for size in shorter[-1:]]
    raise ValueError(
        f"The signal has {length} sample{'s' * (length != 1)}, but the transform takes "
        f"{' or '.join(map(str, sizes))}. You can {', or '.join(offers)}."
    )


def check_loadable(amplitudes: int, advice: str = "Take a shorter window of the signal.") -> None:
    if amplitudes > MAX_LOADED:
        raise ValueError(
            "Loading takes about one two-qubit gate a sample, so it is limited to "
            f"{MAX_LOADED:,} amplitudes ({MAX_LOADING_QUBITS} qubits), not {amplitudes:,}. {advice}"
        )


def image_blocks(image: ArrayLike, shape: Pair = (8, 8), *, pad: bool = False) -> np.ndarray:
    """Cut a grey image into blocks: `result[i, j]` is the i-th down and j-th across.

    Args:
        image: A two-dimensional array, as `read_image` gives.
        shape: A block's rows and columns.
        pad: Fill blocks that overhang the image with zeros, rather than refuse it.
    """
    pixels = as_numbers(image)
    rows, columns = block_shape(shape)
    if pixels.ndim != 2:
        raise ValueError(f"A grey image has two dimensions, but the shape is {pixels.shape}.")
    pixels = whole_blocks(pixels, (rows, columns), pad)
    return pixels.reshape(len(pixels) // rows, rows, -1, columns).swapaxes(1, 2)


def block_slices(size: Sequence[int], shape: Pair, block: Pair | None) -> tuple[slice, slice]:
    """The rows and columns of one block, in a matrix of this size. It ends at the edges."""
    (height, width), (rows, columns) = size, block_shape(shape)
    down, across = -(-height // rows), -(-width // columns)
    choice = f"the block option, from --block 0,0 to --block {down - 1},{across - 1}"
    if block is None and down * across > 1:
        raise ValueError(
            f"{height}×{width} values make {down}×{across} blocks of "
            f"{rows}×{columns}. Choose one with {choice}."
        )
    i, j = (0, 0) if block is None else _pair(block, "block", "ROW,COLUMN")
    if i >= down or j >= across:
        raise ValueError(f"There is no block {i},{j}. Choose one with {choice}.")
    return (
        slice(i * rows, min((i + 1) * rows, height)),
        slice(j * columns, min((j + 1) * columns, width)),
    )


def fit_shape(values: np.ndarray, shape: Sequence[int], pad: bool) -> np.ndarray:
    """An array of this shape, from one that has it or from a flat run in row-major order."""
    values = flat_if_shaped(values, shape)
    if values.squeeze().ndim <= 1:
        return fit_length(values, math.prod(shape), pad=pad).reshape(shape)
    missing = [side - given for side, given in zip(shape, values.shape, strict=False)]
    is_smaller = values.ndim == len(shape) and min(missing) >= 0
    if is_smaller and pad:
        return np.pad(values, [(0, count) for count in missing])
    advice = "Fill up with zeros by the pad option (--pad)" if is_smaller else "Give its own sizes"
    raise ValueError(
        f"The array's shape is {join_axes(values.shape)}, but the transform takes "
        f"{join_axes(shape)}. {advice}."
    )


def sides_of(shape: Pair) -> tuple[int, ...]:
    """A block's size on each of two or more axes."""
    if not isinstance(shape, Iterable):
        return block_shape(shape)
    texts = split_axes(shape) if isinstance(shape, str) else list(map(str, shape))
    if len(texts) <= 2:
        return block_shape(shape)
    if not all(re.fullmatch(r"\s*0*[1-9]\d{0,17}\s*", text) for text in texts):
        raise ValueError(f"The shape must be a whole number from 1 for each axis, not {shape!r}.")
    sides = tuple(map(int, texts))
    check_size(math.prod(sides))
    return sides


def block_shape(shape: Pair) -> tuple[int, int]:
    rows, columns = _pair(shape, "shape", "ROWS,COLUMNS")
    if not rows * columns:
        raise ValueError(f"A block of {rows}×{columns} is empty.")
    check_size(rows * columns)
    return rows, columns


def window_slice(window: Pair | None, available: int) -> slice:
    if window is None:
        return slice(None)
    start, length = _pair(window, "window", "START:LENGTH")
    if length == 0:
        raise ValueError("The window is empty: its second number is the length.")
    if start + length > available:
        raise ValueError(
            f"The window {start}:{length} (START:LENGTH) needs {start + length} samples, but "
            f"there are {available}. Move it, or shorten it and use the pad option (--pad)."
        )
    return slice(start, start + length)


def _pair(value: Pair, option: str, form: str) -> tuple[int, int]:
    is_sequence = isinstance(value, Iterable) and not isinstance(value, str)
    text = ",".join(map(str, value)) if is_sequence else str(value)
    match = re.fullmatch(r"\s*(\d{1,18})\s*[:,x×]\s*(\d{1,18})\s*", text)
    if not match:
        raise ValueError(f"The {option} must be two whole numbers from 0, {form}, not {value!r}.")
    return int(match[1]), int(match[2])


def whole_blocks(pixels: np.ndarray, shape: Sequence[int], pad: bool) -> np.ndarray:
    missing = [-size % step for size, step in zip(pixels.shape, shape, strict=True)]
    if any(missing) and not pad:
        raise ValueError(
            f"{pixels.shape[0]}×{pixels.shape[1]} values do not fill whole blocks of "
            f"{shape[0]}×{shape[1]}. Fill up with zeros by the pad option (--pad)."
        )
    return np.pad(pixels, [(0, count) for count in missing])
