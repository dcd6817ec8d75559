import io
import struct

import numpy as np
import pytest

from cirq_dct.signals import read_signal
from cirq_dct.signals.reading.formats import Hints, contents_of
from tests.signals.writers import wav_file

pytestmark = pytest.mark.filterwarnings("error")

LEVELS = np.arange(-30, 30, dtype="<i2") * 500
SAMPLES, RIGHT = LEVELS.tobytes(), (LEVELS / 2**15).tolist()
LIST = b"LIST\4\0\0\0INFO"


def read(content, **options):
    return read_signal(io.BytesIO(content), **options).tolist()


@pytest.mark.parametrize("after", [b"", LIST, LIST + b"id3 \3\0\0\0abc\0"])
@pytest.mark.parametrize("riff", [0, 36, 100, 1000, 2**31 - 1, 2**32 - 1])
@pytest.mark.parametrize("data", [len(SAMPLES), 0, 0x7FFFF000, 2**31, 2**32 - 1])
def test_a_wrong_riff_size_or_a_streaming_size_loses_nothing(riff, data, after):
    assert read(wav_file(SAMPLES, riff=lambda _: riff, data=lambda _: data, after=after)) == RIGHT


@pytest.mark.parametrize(("riff", "data"), [(8, 0), (-8, 0), (0, 36), (0, 44), (8, 44)])
def test_sizes_that_count_the_header(riff, data):
    assert read(wav_file(SAMPLES, riff=lambda n: n + riff, data=lambda n: n + data)) == RIGHT


@pytest.mark.parametrize("tag", [b"TAG" + b"x" * 125, b"ID3\3\0" + b"\xff" * 20, bytes(40)])
def test_a_tag_or_padding_after_the_end_is_no_sample(tag):
    assert read(wav_file(SAMPLES) + tag) == RIGHT


@pytest.mark.parametrize("after", [b"", b"\0", b"\0" + LIST, LIST])
def test_an_odd_size_with_or_without_its_pad_byte(after):
    assert read(wav_file(b"\xc0\x40\x80", bits=8, after=after)) == [0.5, -0.5, 0]


def test_rf64_has_its_sizes_in_a_chunk():
    plain = wav_file(SAMPLES, data=lambda _: 2**32 - 1)
    sizes = struct.pack("<I3QI", 28, len(plain) + 28, len(SAMPLES), len(LEVELS), 0)
    content = b"RF64\xff\xff\xff\xffWAVEds64" + sizes + plain[12:]
    assert read(content) == RIGHT
    with pytest.raises(ValueError, match="59 of 60 frames"):
        read(content[:-2])


@pytest.mark.parametrize("after", [b"", LIST])
def test_every_cut_into_the_samples_is_refused(after):
    content = wav_file(SAMPLES, after=after)
    for length in range(12, 44 + len(SAMPLES)):
        with pytest.raises(ValueError, match=r"damaged|shorter than its header"):
            read(content[:length])


@pytest.mark.parametrize(
    ("content", "count", "warning"),
    [
        (wav_file(SAMPLES, data=lambda n: n + 100), 60, "states 110 frames.*cut short"),
        (wav_file(SAMPLES, data=lambda n: n // 2), 60, "states 30 frames, but the file holds 60"),
        (wav_file(SAMPLES[:20]) + SAMPLES[20:], 10, "100 more bytes follow"),
        (wav_file(SAMPLES, data=lambda _: 2**32 - 1)[:-1], 59, "last frame is incomplete"),
    ],
    ids=range(4),
)
def test_sizes_that_leave_a_doubt_give_a_warning(content, count, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read(content) == RIGHT[:count]


def test_a_channel_knows_its_length_and_place():
    right = contents_of(wav_file(SAMPLES, channels=2), "", Hints()).choose("right", None)
    assert (right.length, right.place(slice(4, 20))) == (30, "frames 5 to 20")


@pytest.mark.parametrize(
    ("code", "levels"),
    [
        (6, {0xD5: 8, 0x55: -8, 0xC5: 264, 0x80: 5504, 0xAA: 32256, 0x2A: -32256}),
        (7, {0xFF: 0, 0xFE: 8, 0xEF: 132, 0x40: -1884, 0x80: 32124, 0x00: -32124}),
    ],
    ids=["A-law", "mu-law"],
)
def test_telephone_audio_has_the_levels_of_g711(code, levels):
    content = bytearray(wav_file(bytes(levels), bits=8))
    content[20] = code
    assert read(content) == [level / 2**15 for level in levels.values()]


@pytest.mark.parametrize("guid_start", [b"\0\1\0\0", b"\0\0\0\1"])
def test_a_big_endian_extensible_header(guid_start):
    layout = struct.pack(">HHIIHHHHI", 0xFFFE, 1, 8000, 16000, 2, 16, 22, 16, 4) + guid_start
    body = b"WAVEfmt \0\0\0\x28" + layout + bytes(12) + b"data\0\0\0\4\x40\0\xe0\0"
    assert read(b"RIFX" + struct.pack(">I", len(body)) + body) == [0.5, -0.25]
