import io
import os
import subprocess
import sys
import wave

import numpy as np
import pytest
from PIL import Image
from scipy.io import wavfile

from cirq_dct.signals import image_blocks, read_block, read_image, read_signal

GREY = np.arange(12 * 16, dtype=np.uint8).reshape(12, 16)


@pytest.mark.parametrize("dtype", ["<f4", ">f8", "i2", "u1", "c8"])
@pytest.mark.parametrize("shape", [(4,), (4, 1), (1, 4)])
def test_npy_vectors(tmp_path, dtype, shape):
    np.save(tmp_path / "a.npy", np.array([1, 2, 0, 100], dtype=dtype).reshape(shape))
    assert read_signal(tmp_path / "a.npy").tolist() == [1, 2, 0, 100]


def test_npy_tables_need_a_choice(tmp_path):
    path = tmp_path / "a.npy"
    np.save(path, np.asfortranarray(GREY))
    assert read_signal(path, column=2).tolist() == GREY[:, 1].tolist()
    assert read_signal(path, row=2).tolist() == GREY[1].tolist()
    assert read_block(path, (4, 8), block=(2, 1)).tolist() == GREY[8:, 8:].tolist()
    with pytest.raises(ValueError, match="--column"):
        read_signal(path)
    np.save(path, np.array([(0, 5.0), (1, 7.0)], dtype=[("t", "i4"), ("v", "f8")]))
    assert read_signal(path, column="v").tolist() == [5, 7]


def test_a_pickled_npy_is_refused_and_not_run(tmp_path):
    class MakesFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    np.save(tmp_path / "a.npy", np.array([MakesFolder()]))
    with pytest.raises(ValueError, match="pickled"):
        read_signal(tmp_path / "a.npy")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(("length", "message"), [(10**12, "limit is 16,777,216"), (9, "cut short")])
def test_an_npy_header_is_checked_before_memory_is_taken(tmp_path, length, message):
    with open(tmp_path / "a.npy", "wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (length,)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(ValueError, match=message):
        read_signal(tmp_path / "a.npy")


@pytest.mark.parametrize(("size", "message"), [(2**24 + 1, "16 MiB"), (2**27 + 1, "128 MiB")])
def test_size_limits(tmp_path, size, message):
    with open(tmp_path / "a.csv", "wb") as file:
        file.truncate(size)
    with pytest.raises(ValueError, match=message):
        read_signal(tmp_path / "a.csv")


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_wav_is_the_same_at_any_depth(tmp_path, width):
    samples = [0, 0.5, -1, 0.25]
    full = 2 ** (8 * width - 1)
    levels = [int(x * full) + (full if width == 1 else 0) for x in samples]
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, width, 8000, 0, "NONE", ""))
        file.writeframes(b"".join(x.to_bytes(width, "little", signed=width > 1) for x in levels))
    assert read_signal(tmp_path / "a.wav").tolist() == samples


def test_stereo_needs_a_channel(tmp_path):
    wavfile.write(tmp_path / "a.wav", 8000, np.array([[0.5, 0], [0, 0.25], [1, 1]], np.float32))
    assert read_signal(tmp_path / "a.wav", column="right", window="0:2").tolist() == [0, 0.25]
    with pytest.raises(ValueError, match=r"2 channels.*--column"):
        read_signal(tmp_path / "a.wav")


def saved(format):
    file = io.BytesIO()
    if format == "wav":
        wavfile.write(file, 8000, np.arange(40, dtype=np.int16))
    elif format == "npy":
        np.save(file, np.arange(8.0))
    else:
        Image.fromarray(GREY).save(file, format)
    return file.getvalue()


@pytest.mark.parametrize("format", ["wav", "npy", "png", "bmp"])
def test_a_file_cut_short_is_never_read_as_a_shorter_signal(tmp_path, format):
    content = saved(format)
    read = read_signal if format in ("wav", "npy") else read_image
    for length in range(16, len(content) - 30, 7):
        (tmp_path / "a").write_bytes(content[:length])
        with pytest.raises(ValueError, match=r"damaged|shorter than|no readable image"):
            read(tmp_path / "a")


@pytest.mark.parametrize(
    ("suffix", "mode"),
    [("png", "L"), ("png", "RGB"), ("png", "RGBA"), ("png", "I;16"), ("gif", "P"), ("bmp", "RGB"),
     ("tiff", "F"), ("pgm", "L")],
)  # fmt: skip
def test_a_grey_image_is_the_same_however_it_is_stored(tmp_path, suffix, mode):
    path = tmp_path / f"a.{suffix}"
    Image.fromarray(GREY).convert(mode).save(path)
    assert read_image(path).tolist() == GREY.tolist()
    assert read_block(path, block="0,1").tolist() == GREY[:8, 8:].tolist()


def test_colour_becomes_luma_or_one_channel(tmp_path):
    colours = np.random.default_rng(0).integers(0, 256, (8, 8, 3), dtype=np.uint8)
    image = Image.fromarray(colours)
    image.save(tmp_path / "a.png")
    np.testing.assert_allclose(read_block(tmp_path / "a.png"), image.convert("L"), atol=0.51)
    assert read_block(tmp_path / "a.png", channel="green").tolist() == colours[:, :, 1].tolist()


def test_a_photograph_is_turned_upright(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(GREY).save(tmp_path / "a.png", exif=exif)
    assert read_image(tmp_path / "a.png").tolist() == np.rot90(GREY, -1).tolist()


def test_blocks_are_chosen_and_padded_only_on_request(tmp_path):
    path = tmp_path / "a.png"
    Image.fromarray(GREY).save(path)
    padded = np.vstack([GREY[8:, :8], np.zeros((4, 8))]).tolist()
    assert read_block(path, block=(1, 0), pad=True).tolist() == padded
    assert image_blocks(GREY, pad=True)[1, 0].tolist() == padded
    for options, message in [
        ({}, "--block 0,0 to --block 1,1"),
        ({"block": (1, 0)}, "--pad"),
        ({"block": (2, 0)}, "no block 2,0"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_block(path, **options)
    with pytest.raises(ValueError, match="two-dimensional"):
        read_signal(path)


def test_a_table_of_numbers_is_a_block(tmp_path):
    np.savetxt(tmp_path / "a.csv", GREY[:2, :4], delimiter=",")
    assert read_block(tmp_path / "a.csv", (2, 4)).tolist() == GREY[:2, :4].tolist()


def test_reading_does_not_wait_for_cirq():
    code = "import sys, cirq_dct.signals; sys.exit('cirq' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
