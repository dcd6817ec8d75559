"""The images that Pillow decodes, with PNG kept from being brought to 8 bits."""

import io
import struct
import zlib
from typing import TYPE_CHECKING

import numpy as np

from cirq_dct.signals.reading.images.levels import (
    ORIENTATION_TAG,
    SEVERAL_FRAMES,
    UNREADABLE,
    Picture,
    check_pixels,
)
from cirq_dct.signals.reading.libraries import Refusal, failing_as

if TYPE_CHECKING:
    from PIL.Image import Image as PillowImage

_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "PPM")
# PNG's colour types.
_GREY, _COLOUR, _GREY_ALPHA = 0, 2, 4


def pillow_picture(content: bytes) -> Picture:
    from PIL import Image

    with failing_as(UNREADABLE):
        try:
            image = Image.open(io.BytesIO(content), formats=_FORMATS)
        except Image.DecompressionBombError:
            raise Refusal("The image is far past the size limit. Crop it.") from None
        check_pixels(image.height, image.width)
        # The further frames of MPO are previews, and those of TIFF have been looked at.
        if image.format not in ("MPO", "TIFF") and getattr(image, "is_animated", False):
            raise Refusal(SEVERAL_FRAMES)
        if image.format == "PNG" and (picture := _png_by_samples(content, image)):
            return picture
        image.load()  # This turns a TIFF upright and drops its tag.
        orientation = image.getexif().get(ORIENTATION_TAG)
        if image.mode.startswith(("I", "F")):
            return Picture(np.asarray(image)[:, :, None], orientation=orientation)
        rgba = np.asarray(image.convert("RGBA"))
        alpha = rgba[:, :, 3] if image.has_transparency_data else None
        return Picture(rgba[:, :, :3], alpha=alpha, orientation=orientation)


def _png_by_samples(content: bytes, image: "PillowImage") -> Picture | None:
    """A PNG of 16 bits, or a grey one of 2 or 4. None for any other."""
    from PIL import Image

    chunks = _png_chunks(content)
    depth, colour_type, _, _, is_interlaced = chunks[b"IHDR"][8:13]
    if depth != 16 and (colour_type != _GREY or depth not in (2, 4)):
        return None

    def decoded(mode: str, raw_mode: str) -> np.ndarray:
        stream = chunks[b"IDAT"]
        return np.atleast_3d(
            np.asarray(Image.frombytes(mode, image.size, stream, "zip", raw_mode, is_interlaced))
        )

    # Optimisers store 8-bit greys in fewer bits where nothing is lost, so those are stretched back.
    white = 2 ** max(depth, 8) - 1
    stretch = white // (2**depth - 1)
    if depth < 8:
        samples = decoded("L", f"L;{depth}")
    elif colour_type == _GREY:
        samples = decoded("I;16", "I;16B")
    elif colour_type == _GREY_ALPHA:
        samples = decoded("RGBA", "RGBA").view(">u2")
    else:
        # Pillow keeps each sample's high byte. Told the other byte order, it keeps the low one.
        mode = "RGB" if colour_type == _COLOUR else "RGBA"
        samples = decoded(mode, f"{mode};16B").astype(np.uint16) << 8 | decoded(mode, f"{mode};16L")
    alpha = None
    if colour_type >= _GREY_ALPHA:
        samples, alpha = samples[:, :, :-1], samples[:, :, -1]
    elif b"tRNS" in chunks:
        transparent = np.frombuffer(chunks[b"tRNS"], ">u2", samples.shape[2]) * stretch
        alpha = (samples != transparent).any(axis=2) * np.uint16(white)
    return Picture(samples, white, alpha, orientation=image.getexif().get(ORIENTATION_TAG))


def _png_chunks(content: bytes) -> dict[bytes, bytes]:
    """The bytes under each chunk's name. Pillow does not test the checksums of the pixels."""
    chunks: dict[bytes, bytearray] = {}
    at = 8
    while at + 12 <= len(content) and b"IEND" not in chunks:
        size, name = struct.unpack_from(">I4s", content, at)
        body, checksum = content[at + 8 : at + 8 + size], content[at + 8 + size : at + 12 + size]
        if name == b"IDAT" and not zlib.crc32(name + body).to_bytes(4).startswith(checksum):
            raise Refusal(UNREADABLE)
        chunks.setdefault(name, bytearray()).extend(body)
        at += 12 + size
    return {name: bytes(body) for name, body in chunks.items()}
