"""WAV recordings. SciPy decodes the samples, once it is settled where they end."""

import io
import re
import struct
from typing import Literal

import numpy as np

from cirq_dct.signals.arrays import as_numbers, check_size
from cirq_dct.signals.reading.libraries import failing_as
from cirq_dct.signals.reading.series import Contents, Series

WAV = re.compile(rb"(?s)(RIFF|RIFX|RF64)....WAVE")

_DAMAGED = "The WAV file is damaged or compressed. Save it as PCM or float WAV."
_MAX_CHUNKS = 1000
_LONGEST_TRAILER = 2**16
_METADATA = re.compile(rb"LIST|id3 |ID3 |cue |smpl|bext|iXML|_PMX|JUNK")
_A_LAW, _MU_LAW, _EXTENSIBLE = 6, 7, 0xFFFE

ByteOrder = Literal["little", "big"]


def read_wav(content: bytes) -> Contents:
    """Channels scaled to [-1, 1), so that the bit depth does not matter."""
    order: ByteOrder = "big" if content.startswith(b"RIFX") else "little"
    chunks = _chunks(content, order)
    if b"data" not in chunks or chunks.get(b"fmt ", (0, 0))[1] < 16:
        raise ValueError(_DAMAGED)
    start, size = chunks[b"fmt "]
    layout = content[start : start + size]
    channels, frame = (int.from_bytes(layout[at : at + 2], order) for at in (2, 12))
    if not 0 < channels <= frame or frame % channels:
        raise ValueError(_DAMAGED)
    start, size = chunks[b"data"]
    riff_size = int.from_bytes(content[4:8], order)
    if content.startswith(b"RF64") and b"ds64" in chunks:
        at = chunks[b"ds64"][0]
        riff_size, size = (int.from_bytes(content[n : n + 8], order) for n in (at, at + 8))
    size, doubt = _true_size(content, start, size, riff_size, frame, order)
    whole = size - size % frame
    if size > whole + whole % 2:  # One byte pads an odd size.
        doubt = doubt or "The last frame is incomplete and is left out. The file may be cut short."
    check_size(whole // frame * channels)
    if not whole:
        return Contents([])
    frames = _decoded(layout, content[start : start + whole], frame, order)
    names = [("left",), ("right",)] if channels == 2 else [()] * channels
    return Contents(
        [_channel(n + 1, names[n], frames[:, n]) for n in range(channels)],
        noun="channels",
        doubt=doubt,
    )


def _chunks(content: bytes, order: ByteOrder) -> dict[bytes, tuple[int, int]]:
    """The start and stated size of each chunk up to the samples."""
    chunks: dict[bytes, tuple[int, int]] = {}
    at = 12
    for _ in range(_MAX_CHUNKS):
        if at + 8 > len(content) or b"data" in chunks:
            break
        size = int.from_bytes(content[at + 4 : at + 8], order)
        chunks[content[at : at + 4]] = at + 8, size
        at += 8 + size
        if size % 2 and content[at : at + 4] not in (b"fmt ", b"data"):
            at += 1
    return chunks


def _true_size(
    content: bytes, start: int, stated: int, riff_size: int, frame: int, order: ByteOrder
) -> tuple[int, str]:
    """The samples' size in bytes, and a warning if the header's two sizes leave it in doubt."""
    to_end = _end_of_samples(content, start, order) - start
    if _is_placeholder(stated) or (stated == 0 and not _is_trailer(content, start, order)):
        return to_end, ""
    # Some writers count the first 8 bytes in the RIFF size, or the whole header in both sizes.
    whole_file = len(content) - 8, len(content)
    counts = f"The header states {stated // frame:,} frames"
    all_read = f"{counts}, but the file holds {to_end // frame:,}, which are read."
    if start + stated > len(content):
        if stated in whole_file and riff_size in whole_file:
            return to_end, ""
        if riff_size == len(content) - 8 or _is_placeholder(riff_size):
            return to_end, f"{all_read} It may be cut short."
        raise ValueError(
            f"The WAV file is shorter than its header says: it holds {to_end // frame:,} of "
            f"{stated // frame:,} frames. Copy or save it again."
        )
    end = start + stated
    rest = len(content) - end
    if rest < frame + stated % 2 or any(
        _is_trailer(content, at, order) for at in (end, end + stated % 2)
    ):
        return stated, ""
    is_blank = content.count(0, end) == rest
    is_inside_riff = riff_size + 8 > end + stated % 2 and riff_size != end
    if is_inside_riff and not is_blank:
        return to_end, all_read
    if is_blank and not is_inside_riff:
        return stated, ""
    return stated, (
        f"{counts}, which are read, but {rest:,} more bytes follow. If the recording was "
        "interrupted, they are samples too: repair the file in an audio editor."
    )


def _is_placeholder(size: int) -> bool:
    """A recorder that streams cannot know the size, and states about the largest there is."""
    return any(abs(size - 2**bits) <= 2**24 for bits in (31, 32, 63, 64))


def _is_trailer(content: bytes, at: int, order: ByteOrder) -> bool:
    """Whether a chunk or an ID3 tag starts here, as opposed to more samples."""
    head = content[at : at + 8]
    if _METADATA.match(head) or re.match(rb"ID3[\x02-\x04]\0", head):
        return True
    if head.startswith(b"TAG") and len(content) - at == 128:
        return True
    fits = at + 8 + int.from_bytes(head[4:], order) <= len(content)
    return fits and bool(re.match(rb"[\w ]{4}", head))


def _end_of_samples(content: bytes, start: int, order: ByteOrder) -> int:
    """The file's end, less the chunks of metadata that reach exactly to it."""
    end = len(content)
    found = _METADATA.finditer(content, max(start, end - _LONGEST_TRAILER))
    for at in reversed([match.start() for match in found]):
        size = int.from_bytes(content[at + 4 : at + 8], order)
        if end - (at + 8 + size) in (0, size % 2):
            end = at
    return end


def _decoded(layout: bytes, samples: bytes, frame: int, order: ByteOrder) -> np.ndarray:
    from scipy.io import wavfile

    magic, mark = (b"RIFX", ">") if order == "big" else (b"RIFF", "<")
    code, channels, bits = (int.from_bytes(layout[at : at + 2], order) for at in (0, 2, 14))
    if code == _EXTENSIBLE:  # The true code starts a GUID, in two bytes or in four.
        code = max(int.from_bytes(layout[at : at + 2], order) for at in (24, 26))
    if code in (_A_LAW, _MU_LAW) and frame == channels:
        return _g711_levels(code)[np.frombuffer(samples, np.uint8)].reshape(-1, channels)
    # SciPy refuses a byte rate that disagrees with the sample rate. Neither matters here.
    header = struct.pack(f"{mark}4sI8sI", magic, 36 + len(samples), b"WAVEfmt ", 16)
    header += struct.pack(f"{mark}HHIIHH", code, channels, 1, frame, frame, bits)
    header += struct.pack(f"{mark}4sI", b"data", len(samples))
    with failing_as(_DAMAGED):
        frames = wavfile.read(io.BytesIO(header + samples))[1]
        return frames.reshape(len(samples) // frame, channels)


def _g711_levels(code: int) -> np.ndarray:
    """The 16-bit level of each byte of telephone audio: a sign, an exponent and a mantissa."""
    byte = np.arange(256) ^ (0xD5 if code == _A_LAW else 0xFF)
    exponent, mantissa = byte >> 4 & 7, byte & 15
    if code == _MU_LAW:
        size = ((8 * mantissa + 132) << exponent) - 132
    else:
        size = np.where(exponent, (8 * mantissa + 132) << exponent, 16 * mantissa + 8)
    return np.where(byte & 128, -size, size).astype(np.int16)


def _channel(number: int, names: tuple[str, ...], levels: np.ndarray) -> Series:
    def read(part: slice) -> np.ndarray:
        values = as_numbers(levels[part])
        if levels.dtype.kind == "f":
            return values
        return values / 2.0 ** (8 * levels.itemsize - 1) - (levels.dtype.kind == "u")

    def place(part: slice) -> str:
        start, stop, _ = part.indices(len(levels))
        return f"frames {start + 1} to {stop}"

    return Series(number, names, len(levels), read, place=place)
