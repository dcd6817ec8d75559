"""TIFF and BigTIFF, through tifffile, which gives the samples as they are stored."""

import contextlib
import ctypes
import io
import itertools
import logging
import math
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from cirq_dct.signals.reading.images.levels import (
    ORIENTATION_TAG,
    SEVERAL_FRAMES,
    UNREADABLE,
    Picture,
    check_pixels,
)
from cirq_dct.signals.reading.images.pillow_images import pillow_picture
from cirq_dct.signals.reading.libraries import Refusal, failing_as
from cirq_dct.signals.reading.packing import check_unpacked_size

if TYPE_CHECKING:
    from tifffile import TiffFile, TiffPage

TIFF = re.compile(rb"II[*+]\0|MM\0[*+]")

_PHOTOMETRIC_TAG, _NO_DATA_TAG = 262, 42113
_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE = range(4)
_PREMULTIPLIED_ALPHA, _STRAIGHT_ALPHA = 1, 2
# None, LZW, Deflate, PackBits, old Deflate, LZMA and Zstandard. These unpack to a size that we
# can check, whereas a stream of JPEG or the like states its own.
_BYTE_COMPRESSIONS = (1, 5, 8, 32773, 32946, 34925, 50000)
_MAX_PAGES = 64
# ImageJ and tifffile may store further frames behind the first, and only say so in words.
_STACK_IN_ONE_PAGE = re.compile(r'(?s)^ImageJ=.*\nimages=(?!1\b)\d|^\{.*"truncated": true')
_PREVIEW_FIRST = "The file starts with a preview. Save the image itself as plain TIFF."


def tiff_picture(content: bytes) -> Picture:
    import tifffile

    with failing_as(UNREADABLE), _silenced(), tifffile.TiffFile(io.BytesIO(content)) as file:
        page = _only_image(file)
        check_pixels(page.imagelength, page.imagewidth)
        if page.is_tiled:
            check_pixels(page.tilelength * page.tiledepth, page.tilewidth)
        is_plain = page.compression in _BYTE_COMPRESSIONS and page.photometric <= _PALETTE
        if is_plain:
            return _picture(page)
        if page.bitspersample not in (1, 8) or page.sampleformat != 1:
            raise Refusal(
                "This TIFF's compression or colour space is read only at 8 bits. Save it as grey "
                "or RGB, with LZW, Deflate or no compression."
            )
        if page.index:
            raise Refusal(_PREVIEW_FIRST)
        return pillow_picture(content)


def _only_image(file: "TiffFile") -> "TiffPage":
    """The one page that is no preview or mask."""
    pages = [page.aspage() for page in itertools.islice(file.pages, _MAX_PAGES)]
    images = [page for page in pages if not (page.is_reduced or page.is_mask)]
    if not images and (len(pages) > 1 or pages[0].subifds):
        raise Refusal(_PREVIEW_FIRST)
    page = (images or pages)[0]
    is_stack = page.imagedepth > 1 or _STACK_IN_ONE_PAGE.search(page.description)
    if len(images) > 1 or is_stack:
        raise Refusal(SEVERAL_FRAMES)
    return page


def _picture(page: "TiffPage") -> Picture:
    photometric = page.photometric if _PHOTOMETRIC_TAG in page.tags else _BLACK_IS_ZERO
    channels = 3 if photometric == _RGB else 1
    samples = _samples(page)
    extras = list(page.extrasamples) or [_STRAIGHT_ALPHA] * (samples.shape[2] == 4 == channels + 1)
    has_alpha = bool(extras) and extras[0] in (_PREMULTIPLIED_ALPHA, _STRAIGHT_ALPHA)
    if samples.shape[2] < channels or (channels == 1 and samples.shape[2] > 1 + has_alpha):
        raise Refusal(f"The image has {samples.shape[2]} bands. Save the one that you want.")
    colours, alpha = samples[:, :, :channels], samples[:, :, channels] if has_alpha else None
    kind = samples.dtype.kind
    white = 1 if kind == "f" else 2 ** (page.bitspersample - (kind == "i")) - 1
    if photometric == _PALETTE:
        palette, palette_white = _palette(np.asarray(page.colormap))
        colours = palette[colours[:, :, 0].astype(np.uint16)]
        alpha = None if alpha is None else alpha * (palette_white / white)
        white = palette_white
    elif kind in "bu" and page.bitspersample in (1, 2, 4):
        stretch, white = np.uint8(255 // white), 255
        colours, alpha = colours * stretch, None if alpha is None else alpha * stretch
    doubt = _doubt_of_gaps(page, samples)
    if photometric == _WHITE_IS_ZERO and kind == "f":
        doubt = "The image's floats have zero for white and no black, so they are read as stored."
    elif photometric == _WHITE_IS_ZERO:
        colours = ~colours if kind == "i" else white - colours
    is_premultiplied = has_alpha and extras[0] == _PREMULTIPLIED_ALPHA
    orientation = page.tags.valueof(ORIENTATION_TAG)
    return Picture(colours, white, alpha, is_premultiplied, orientation, doubt)


def _doubt_of_gaps(page: "TiffPage", samples: np.ndarray) -> str:
    """A warning if a map has pixels at the level that it declares to mean no measurement."""
    if _NO_DATA_TAG not in page.tags or not (samples == page.nodata).any():
        return ""
    return (
        f"The image has pixels of {page.nodata:g}, its mark for no data. They are read as stored."
    )


def _samples(page: "TiffPage") -> np.ndarray:
    """By row, column and channel, whether they are stored pixel by pixel or in planes."""
    if page.dtype is None or page.dtype.kind not in "biuf":
        raise Refusal("The image's samples are complex or of an unknown kind. Save them as .npy.")
    segments = math.prod(page.chunked)
    check_unpacked_size(page.nbytes)
    # Tiles overhang the edges, so they may hold more than the image does, but not without bound.
    check_unpacked_size(segments * math.prod(page.chunks) * page.dtype.itemsize // 4)
    # tifffile would fill a missing strip or tile with zeros.
    for listed in (page.dataoffsets, page.databytecounts):
        if not page.is_contiguous and (len(listed) < segments or not all(listed)):
            raise Refusal(UNREADABLE)
    planes = page.asarray(squeeze=False, maxworkers=1)[:, 0]
    return np.moveaxis(planes, 0, 2).reshape(page.imagelength, page.imagewidth, -1)


def _palette(colour_map: np.ndarray) -> tuple[np.ndarray, int]:
    """The colours and their white. TIFF stores 16 bits, to which most writers stretch 8."""
    colours = colour_map.T
    if colours.max() <= 255:
        return colours, 255
    if not (colours % 257).any() or not (colours % 256).any():
        return colours // 256, 255
    return colours, 2**16 - 1


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """Keep tifffile's log, and the libtiff inside Pillow, from printing about a damaged file."""
    from PIL import Image

    def drop(_: logging.LogRecord) -> bool:
        return False

    with contextlib.ExitStack() as restore:
        for name in ("tifffile", "PIL.TiffImagePlugin"):
            logging.getLogger(name).addFilter(drop)
            restore.callback(logging.getLogger(name).removeFilter, drop)
        # Pillow has no switch for this, and not every build of it exports libtiff's own.
        with contextlib.suppress(AttributeError, OSError):
            set_handler = ctypes.CDLL(Image.core.__file__).TIFFSetErrorHandler
            set_handler.argtypes, set_handler.restype = [ctypes.c_void_p], ctypes.c_void_p
            restore.callback(set_handler, set_handler(None))
        yield
