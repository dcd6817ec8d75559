"""NumPy arrays, WAV recordings and images."""

import io
import math
import struct
import tokenize
import warnings

import numpy as np

from cirq_dct.signals.arrays import check_size
from cirq_dct.signals.axes import join_axes
from cirq_dct.signals.reading.series import Contents, array_series

_IMAGE_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "PPM")
_MAX_COLUMNS = 2**16

# Thousandths of red, green and blue. Luma is that of JPEG (ITU-R BT.601).
CHANNELS = {
    "luma": (299, 587, 114),
    "red": (1000, 0, 0),
    "green": (0, 1000, 0),
    "blue": (0, 0, 1000),
}


def read_npy(content: bytes) -> Contents:
    array = npy_array(content)
    if array.dtype.names:
        fields = [(name, array[name].ravel()) for name in array.dtype.names]
        return Contents(
            [
                array_series(number, values, name)
                for number, (name, values) in enumerate(fields, 1)
                if values.dtype.kind in "biufc"
            ]
        )
    if array.size == 0:
        return Contents([])
    matrix = np.atleast_1d(array.squeeze())
    matrix = matrix[:, None] if matrix.ndim == 1 else matrix
    if matrix.ndim > 2:
        raise ValueError(
            f"The array's shape is {array.shape}, which needs a transform on as many axes: give "
            f"all its sizes (--points {join_axes(matrix.shape)}), or use read_block."
        )
    if matrix.shape[1] > _MAX_COLUMNS:
        raise ValueError(
            f"The array's shape is {array.shape}. Save a vector, or a table of at most "
            f"{_MAX_COLUMNS:,} columns."
        )
    return Contents(
        [array_series(number, column) for number, column in enumerate(matrix.T, 1)],
        lambda: [array_series(n, row) for n, row in enumerate(matrix[:_MAX_COLUMNS], 1)],
    )


def npy_array(content: bytes) -> np.ndarray:
    file = io.BytesIO(content)
    damaged = ValueError("The .npy file is damaged or cut short. Save it again.")
    try:
        is_first_version = np.lib.format.read_magic(file) == (1, 0)
        if is_first_version:
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    except (ValueError, SyntaxError, TypeError, tokenize.TokenError):
        raise damaged from None
    if dtype.hasobject:
        raise ValueError(
            "The .npy file holds pickled objects, which could run code and are never loaded. "
            "Save plain numbers: np.save(path, np.asarray(values, dtype=float))."
        )
    check_size(math.prod(shape))
    if math.prod(shape) * dtype.itemsize > len(content) - file.tell():
        raise damaged
    return np.load(io.BytesIO(content), allow_pickle=False)


def read_wav(content: bytes) -> Contents:
    """Channels scaled to [-1, 1), so that the bit depth does not matter."""
    from scipy.io import wavfile

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            _, frames = wavfile.read(io.BytesIO(content))
        except (ValueError, ArithmeticError, NameError, TypeError, struct.error) as error:
            raise ValueError(
                f"The WAV file is damaged or compressed ({error}). Save it as PCM or float WAV."
            ) from None
    # A recorder that streams cannot know the length, and states the largest there is.
    is_streamed = content[7] in (0x7F, 0x80, 0xFF)
    if not is_streamed and any("EOF prematurely" in str(warning.message) for warning in caught):
        raise ValueError("The WAV file is shorter than its header says. Copy or save it again.")
    check_size(frames.size)
    if frames.size == 0:
        return Contents([])
    if frames.dtype.kind in "iu":
        frames = frames / 2.0 ** (8 * frames.itemsize - 1) - (frames.dtype.kind == "u")
    channels = frames.reshape(len(frames), -1).T
    names = [("left",), ("right",)] if len(channels) == 2 else [()] * len(channels)
    return Contents(
        [array_series(n + 1, channel, *names[n]) for n, channel in enumerate(channels)],
        noun="channels",
    )


def read_pixels(content: bytes, channel: str | None) -> np.ndarray:
    """Grey levels on the file's own scale, upright, with transparent parts over white."""
    from PIL import Image, ImageOps

    weights = CHANNELS.get(channel or "luma")
    if weights is None:
        raise ValueError(f"The channel must be one of {', '.join(CHANNELS)}, not {channel!r}.")
    try:
        with warnings.catch_warnings():
            # Our own size limit is the lower one.
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            opened = Image.open(io.BytesIO(content), formats=_IMAGE_FORMATS)
        check_size(opened.width * opened.height)
        if getattr(opened, "is_animated", False) and opened.format != "MPO":
            raise ValueError("The image has several frames. Save the one that you want.")
        image = ImageOps.exif_transpose(opened) or opened
        if image.mode.startswith(("I", "F")):
            return np.asarray(image).astype(float)
        colours = image.convert("RGBA")
    except Image.DecompressionBombError:
        raise ValueError("The image is far past the size limit. Crop it.") from None
    except (OSError, SyntaxError, EOFError, struct.error):
        raise ValueError(
            f"This is no readable image. Save it as one of {', '.join(_IMAGE_FORMATS)}."
        ) from None
    on_white = np.asarray(Image.alpha_composite(Image.new("RGBA", image.size, "white"), colours))
    return np.einsum("ijc,c->ij", on_white[:, :, :3], np.array(weights, dtype=float)) / 1000
