"""Telling a file's format by its content, and handing it to that format's reader."""

import re

import attrs
import numpy as np

from cirq_dct.signals.arrays import as_numbers
from cirq_dct.signals.reading.binary_formats import npy_array, read_npy, read_pixels, read_wav
from cirq_dct.signals.reading.series import Contents
from cirq_dct.signals.reading.text_formats import text_contents

_NPY = re.compile(rb"\x93NUMPY")
_WAV = re.compile(rb"(?s)(RIFF|RIFX|RF64)....WAVE")
_IMAGE = re.compile(
    rb"(?s)\x89PNG|\xff\xd8\xff|GIF8[79]a|BM....\0\0\0\0|II\*\0|MM\0\*|RIFF....WEBP"
    rb"|P[1-6]\s+(#[^\n]*\n\s*)*\d+ \d+\s"
)
_UNREAD_FORMATS = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "a workbook or an archive. Save the samples as CSV or .npy",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ": "compressed. Unpack it first",
    rb"\x80[\x02-\x05]": "a pickle, which could run code and is never loaded. Use np.save",
    rb"fLaC|OggS|ID3[\x02-\x04]": "compressed audio. Convert it to WAV",
    rb"MATLAB \d\.\d MAT|\x89HDF": "a MATLAB or HDF5 file. Save the samples as CSV or .npy",
}


@attrs.frozen(kw_only=True)
class Hints:
    """What the user said of how to read a file; see `read_signal`.

    Attributes:
        sheet: A workbook's sheet, or an array of a .npz or .mat file, by name or by number from 1.
    """

    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: int | str | None = None


def is_image(content: bytes) -> bool:
    return bool(_IMAGE.match(content))


def pixels_of(content: bytes, channel: str | None) -> np.ndarray:
    """An image's grey levels on the file's own scale."""
    return read_pixels(content, channel)


def array_of(content: bytes, hints: Hints) -> np.ndarray | None:
    """The numbers of a .npy, .npz or .mat file with all their axes; None if it is no such array."""
    if hints.sheet is None and _NPY.match(content):
        array = npy_array(content)
        return None if array.dtype.names else as_numbers(array)
    return None


def contents_of(content: bytes, name: str, hints: Hints) -> Contents:
    if hints.decimal not in (None, ".", ","):
        raise ValueError(f"The decimal mark must be '.' or ',', not {hints.decimal!r}.")
    if hints.sheet is not None:
        raise ValueError(
            "This is no workbook, .npz or .mat file, so the sheet option (--sheet) does not apply."
        )
    if _NPY.match(content):
        return read_npy(content)
    if _WAV.match(content):
        return read_wav(content)
    for signature, advice in _UNREAD_FORMATS.items():
        if re.match(signature, content):
            raise ValueError(f"This is {advice}.")
    return text_contents(content, name, hints.header, hints.decimal, hints.encoding)
