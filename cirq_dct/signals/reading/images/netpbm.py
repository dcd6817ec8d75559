"""PGM and PPM. Pillow would stretch their levels to 8 or 16 bits, and cut colour down to 8."""

import re

import numpy as np

from cirq_dct.signals.reading.images.levels import UNREADABLE, Picture, check_pixels
from cirq_dct.signals.reading.libraries import failing_as

# An editor or a shell may have saved a plain one with a byte-order mark, or in UTF-16.
_UNICODE_START = re.compile(rb"\xef\xbb\xbfP[1-3]|\xff\xfeP\0[1-3]\0|\xfe\xff\0P\0[1-3]")
PERHAPS_NETPBM = re.compile(rb"P[1-6][\s#]|" + _UNICODE_START.pattern)
GREY_OR_COLOUR = re.compile(rb"P[2356][\s#]")

_COMMENT = rb"#[^\r\n]*+"
_NUMBER = rb"(?:\s|" + _COMMENT + rb")++0*(\d{1,9})(?!\d)"
_END = rb"(?:" + _COMMENT + rb")?\s"
_HEADER = re.compile(rb"P([2356])" + 3 * _NUMBER + _END)
_BITMAP_HEADER = re.compile(rb"P([14])" + 2 * _NUMBER + _END)
_USUAL_START = re.compile(rb"P[1-6]\s++(#[^\n]*+\n\s*+)*+\d+ \d+\s")


def in_ascii(content: bytes) -> bytes:
    """A plain Netpbm file without its Unicode encoding. Any other file stays as it is."""
    if not _UNICODE_START.match(content):
        return content
    encoding = "utf-8-sig" if content.startswith(b"\xef") else "utf-16"
    return content.decode(encoding, "replace").encode("ascii", "replace")


def is_netpbm(content: bytes) -> bool:
    """Whether it is an image, as opposed to a table whose first column or row is named P2."""
    if _USUAL_START.match(content):
        return True
    content = in_ascii(content)
    header = _HEADER.match(content) or _BITMAP_HEADER.match(content)
    if not header:
        return False
    kind, width, height, *maximum = map(int, header.groups())
    raster = content[header.end() :]
    count = width * height * (3 if kind in (3, 6) else 1)
    if not count:
        return False
    if kind > 3:
        size = count * (1 + (maximum[0] > 255)) if maximum else height * -(-width // 8)
        is_binary = bool(re.search(rb"[\0-\x08]", raster))
        is_numerals = not raster.translate(None, b"0123456789.,eE+- \t\r\n")
        return is_binary or (0 <= len(raster) - size <= 2 and not (is_numerals and b"\n" in raster))
    raster = re.sub(_COMMENT, b"", raster)
    if kind == 1:
        return not raster.translate(None, b"01 \t\r\n\v\f") and (
            raster.count(b"0") + raster.count(b"1") == count
        )
    levels = _plain_levels(raster)
    return levels is not None and len(levels) == count and levels.max() <= maximum[0]


def netpbm_picture(content: bytes) -> Picture:
    header = _HEADER.match(content)
    if not header or not 0 < int(header[4]) < 2**16:
        raise ValueError(UNREADABLE)
    kind, width, height, maximum = map(int, header.groups())
    check_pixels(height, width)
    count = width * height * (3 if kind in (3, 6) else 1)
    raster = content[header.end() :]
    if kind <= 3:
        levels = _plain_levels(re.sub(_COMMENT, b"", raster).partition(b"P")[0])
        if levels is None or len(levels) < count:
            raise ValueError(UNREADABLE)
        has_more = len(levels) > count or bool(re.search(rb"(?m)^P[1-6]\s", raster))
    else:
        dtype = np.dtype(">u2" if maximum > 255 else "u1")
        size = count * dtype.itemsize
        # One byte ends the header, but a program on Windows may have written two.
        if header[0].endswith(b"\r") and raster.startswith(b"\n") and len(raster) > size:
            raster = raster[1:]
        with failing_as(UNREADABLE):
            levels = np.frombuffer(raster, dtype, count)
        has_more = bool(raster[size:].strip())
    if levels[:count].max() > maximum:
        raise ValueError(f"The image is damaged: it has levels above its maximum of {maximum}.")
    doubt = f"More follows the {height}×{width} pixels that the header states. Only those are read."
    colours = levels[:count].reshape(height, width, -1)
    return Picture(colours, maximum, doubt=doubt if has_more else "")


def _plain_levels(raster: bytes) -> np.ndarray | None:
    """The whole numbers written out in text; None if anything else is there."""
    raster = raster.rstrip(b"\x1a\0")
    has_stray_plus = re.search(rb"\+(?:(?<=\S\+)|(?!\d))", raster)
    if has_stray_plus or raster.translate(None, b"+0123456789 \t\r\n\v\f") or not raster.strip():
        return None
    return np.fromstring(raster, np.float32, sep=" ")
