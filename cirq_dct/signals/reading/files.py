"""Reading a signal from a file. The format is told by the content, not by the name."""

import contextlib
import math
import os
import warnings
from collections.abc import Callable, Iterator
from typing import BinaryIO, TypeAlias

import attrs
import numpy as np

from cirq_dct.signals.arrays import as_signal
from cirq_dct.signals.reading.account import Reading
from cirq_dct.signals.reading.formats import Hints, array_of, contents_of, is_image, pixels_of
from cirq_dct.signals.reading.parts import Part, array_part, matrix_part, series_part, table_part
from cirq_dct.signals.reading.series import Contents
from cirq_dct.signals.reading.workbooks.sheets import Preview
from cirq_dct.signals.sizing import (
    Pair,
    fit_shape,
    fitted_length,
    image_blocks,
    sides_of,
    whole_blocks,
)

Source: TypeAlias = str | os.PathLike[str] | BinaryIO

MAX_FILE_BYTES = 128 * 2**20


def read_signal(
    path: Source,
    *,
    column: int | str | None = None,
    row: int | str | None = None,
    window: Pair | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: int | str | None = None,
) -> np.ndarray:
    """The samples in a table, JSON, a saved array or a WAV file, real or complex, not normalised.

    No option is needed unless the file is ambiguous, and then the message names it.

    Args:
        path: The file, or one that is open in binary mode: at most 16 MiB of text, or 128 MiB
            and 2**24 values otherwise.
        column: A column, WAV channel or JSON key, by name or by number from 1.
        row: A row of samples, by its label or by number from 1, headers not counted.
        window: (start, length) or "START:LENGTH": skip `start` samples and take `length`.
        header: Whether a text file's first line names the columns although it holds numbers.
            By default it is data, with a warning if it looks like the 0, 1, ... of pandas.
        decimal: The decimal mark, "." or ",".
        encoding: The code page of a text file that is not Unicode, such as "cp1251".
        sheet: A workbook's sheet, or an array of a .npz or .mat file, by name or by number from 1.

    Raises:
        ValueError: The file is ambiguous, too large or empty, its samples are all zero, or one
            is missing, NaN or infinite.
        OSError: The file cannot be read.
    """
    hints = Hints(header=header, decimal=decimal, encoding=encoding, sheet=sheet)
    return series_and_reading(path, hints, column=column, row=row, window=window)[0]


def read_block(
    path: Source,
    shape: Pair = (8, 8),
    *,
    block: Pair | None = None,
    pad: bool = False,
    channel: str | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: int | str | None = None,
) -> np.ndarray:
    """One block of an image or of a table of numbers, for a transform on several axes.

    Args:
        path: An image, or a matrix in any format of `read_signal`; for more than two axes, a saved
            array. One row or column that has just enough samples fills the block row by row.
        shape: The block's size on each axis, such as its rows and columns.
        block: (down, across) or "ROW,COLUMN", in blocks from 0. Needed if there are several, which
            only two axes allow.
        pad: Fill a block that overhangs the edge with zeros.
        channel: As for `read_image`.
        header: As for `read_signal`.
        decimal: As for `read_signal`.
        encoding: As for `read_signal`.
        sheet: As for `read_signal`.
    """
    hints = Hints(header=header, decimal=decimal, encoding=encoding, sheet=sheet)
    return block_and_reading(path, hints, shape, block=block, pad=pad, channel=channel)[0]


def read_image(path: Source, *, channel: str | None = None) -> np.ndarray:
    """A whole image as grey levels on its own scale (0 to 255 for 8 bits), top row first.

    Args:
        path: A PNG, JPEG, GIF, BMP, TIFF, WebP or Netpbm file of at most 2**24 pixels.
        channel: What to take from a colour image: "luma" (the default), "red", "green" or "blue".
    """
    with _opened(path) as content:
        return pixels_of(content, channel)


def series_and_reading(
    path: Source,
    hints: Hints,
    *,
    column: int | str | None,
    row: int | str | None,
    window: Pair | None,
    check_length: Callable[[int], object] | None = None,
) -> tuple[np.ndarray, Reading]:
    """`read_signal`, and what it read. `check_length` may refuse before anything is converted."""

    def checked_part(contents: Contents) -> Part:
        part = series_part(contents, contents.choose(column, row), row is not None, window)
        if check_length:
            check_length(part.count)
        return part

    # The start of a long sheet can only show that a whole column is too long.
    preview = checked_part if check_length and window is None and row is None else None
    with _opened(path) as content:
        if is_image(content):
            raise ValueError(
                "This is an image, which needs the two-dimensional transform: give two sizes "
                "(--points 8x8) and choose a part by --block alone, or use read_block."
            )
        part = checked_part(_contents(content, path, hints, preview))
        samples = as_signal(part.read())
        return samples, part.reading(_name(path), samples)


def block_and_reading(
    path: Source, hints: Hints, shape: Pair, *, block: Pair | None, pad: bool, channel: str | None
) -> tuple[np.ndarray, Reading]:
    """`read_block`, and what it read."""
    with _opened(path) as content:
        sides = sides_of(shape)
        if len(sides) > 2 and (block is not None or is_image(content)):
            raise ValueError(
                f"Images and the block option (--block) are for two axes, not {len(sides)}."
            )
        if is_image(content):
            hints.refuse_sheet()
            part = matrix_part(pixels_of(content, channel), sides, block, channel)
        elif channel is not None:
            raise ValueError("This is no image, so the channel option does not apply.")
        elif len(sides) == 2:
            part = table_part(_contents(content, path, hints), sides, block)
        elif (array := array_of(content, hints)) is not None:
            part = array_part(*array)
        else:
            part = _flat_run(_contents(content, path, hints))
            fitted_length(part.count, math.prod(sides), pad)
        values = part.read()
        if len(sides) > 2 or values.size == math.prod(sides):
            fitted = fit_shape(values, sides, pad)
        else:
            fitted = whole_blocks(values, sides, pad)
        samples = as_signal(fitted).reshape(fitted.shape)
        reading = part.reading(_name(path), values if np.iscomplexobj(samples) else values.real)
        return samples, attrs.evolve(reading, padding=samples.size - values.size)


def blocks_and_reading(
    path: Source, hints: Hints, shape: Pair, pad: bool, channel: str | None
) -> tuple[np.ndarray, Reading]:
    """Every block of an image or a table, as `image_blocks` arranges them."""
    with _opened(path) as content:
        if is_image(content):
            hints.refuse_sheet()
            pixels = pixels_of(content, channel)
            part = matrix_part(pixels, pixels.shape, None, channel)
        elif channel is not None:
            raise ValueError("This is no image, so the channel option does not apply.")
        else:
            contents = _contents(content, path, hints)
            rows = max((series.length for series in contents.columns), default=0)
            part = table_part(contents, (rows, len(contents.columns)), None)
        as_signal(values := part.read())  # Refuses what no block may hold.
        blocks = image_blocks(values, shape, pad=pad)
        reading = part.reading(_name(path), values)
        return blocks, attrs.evolve(reading, padding=blocks.size - values.size)


def _flat_run(contents: Contents) -> Part:
    if len(contents.columns) > 2:
        hint = " For more than two axes, give a .npy array or one run of all the samples."
        contents = attrs.evolve(contents, hint=contents.hint + hint)
    return series_part(contents, contents.choose(None, None), False, None)


@contextlib.contextmanager
def _opened(path: Source) -> Iterator[bytes]:
    """The file's bytes, with its name put before any message about them."""
    is_too_large = False
    if isinstance(path, str | os.PathLike):
        with open(os.path.expanduser(path), "rb") as file:
            is_too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            content = b"" if is_too_large else file.read(MAX_FILE_BYTES + 1)
    elif hasattr(path, "read") and isinstance(path.read(0), bytes):
        content = path.read(MAX_FILE_BYTES + 1)
    else:
        raise ValueError(
            f'Expected a path or a file opened with "rb", not {path!r:.60}. An array of samples '
            "needs no reading: pass it on as it is."
        )
    try:
        if is_too_large or len(content) > MAX_FILE_BYTES:
            raise ValueError("The file is past the limit of 128 MiB. Cut out the part you need.")
        yield content
    except ValueError as error:
        raise ValueError(f"{_name(path)}: {error}") from None


def _name(path: Source) -> str:
    if isinstance(path, str | os.PathLike):
        return os.fspath(path)
    return str(getattr(path, "name", "<input>"))


def _contents(
    content: bytes, path: Source, hints: Hints, preview: Preview | None = None
) -> Contents:
    contents = contents_of(content, _name(path), hints, preview)
    if contents.doubt:
        warnings.warn(f"{_name(path)}: {contents.doubt}", stacklevel=4)
    return contents
