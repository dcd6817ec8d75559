"""Whatever is done to a binary file, it gives samples or a ValueError, and prints nothing."""

import gzip
import io
import random
import warnings

import numpy as np
import pytest
import scipy.sparse
from PIL import Image

from cirq_dct.signals import read_image, read_signal
from tests.signals import writers

COLOURS = np.random.default_rng(0).integers(0, 2**16, (5, 6, 4), dtype=np.uint16)
V = [1.5, -2.25, 3.0, 0.5]
SHEETS = {"Run": [["v"], *([value] for value in V)]}


def by_pillow(format, mode, **options):
    image = Image.fromarray(np.uint8(COLOURS >> 8)).convert(mode)
    return writers.written(lambda file: image.save(file, format, **options))


IMAGES = {
    "png": lambda: writers.png_file(COLOURS, bitdepth=16),
    "tiff": lambda: writers.tiff_file(COLOURS),
    "lzw tiff": lambda: writers.tiff_file(COLOURS, compression="lzw", predictor=True),
    "tiled bigtiff": lambda: writers.tiff_file(
        COLOURS[:, :, 0] / 3, compression="zlib", predictor=True, tile=(16, 16), bigtiff=True
    ),
    "palette tiff": lambda: by_pillow("tiff", "P", compression="packbits"),
    "cmyk tiff": lambda: by_pillow("tiff", "CMYK", compression="tiff_lzw"),
    "fax tiff": lambda: by_pillow("tiff", "1", compression="group4"),
    "jpeg tiff": lambda: by_pillow("tiff", "RGB", compression="jpeg"),
    "jpeg": lambda: by_pillow("jpeg", "RGB"),
    "gif": lambda: by_pillow("gif", "P"),
    "bmp": lambda: by_pillow("bmp", "RGB"),
    "webp": lambda: by_pillow("webp", "RGBA"),
    "ppm": lambda: by_pillow("ppm", "RGB"),
    "pgm": lambda: b"P2\n# Note\n2 2\n4095\n300 400\n500 1000\n",
}
SIGNALS = {
    "wav": lambda: writers.wav_file(bytes(range(24)), bits=24, after=b"LIST\4\0\0\0INFO"),
    "npy": lambda: writers.written(lambda file: np.save(file, V)),
    "structured npy": lambda: writers.written(lambda file: np.save(file, np.ones(3, "f4,S2"))),
    "npz": lambda: writers.npz_file(v=V, rate=8000),
    "mat": lambda: writers.mat_file(s={"v": np.array(V) * 1j, "unit": "V"}),
    "sparse mat": lambda: writers.mat_file(s=scipy.sparse.csc_array([V])),
    "compressed mat": lambda: writers.compressed_mat_file(v=V, rate=8000),
    "old mat": lambda: writers.old_mat_file(v=V, unit="V"),
    "xlsx": lambda: writers.xlsx_file(SHEETS),
    "xls": lambda: writers.xls_file(SHEETS),
    "ods": lambda: writers.ods_file(SHEETS),
    "gzip": lambda: gzip.compress(b"v\n1.5\n-2\n", mtime=0),
}


def damaged(content, rng):
    # A checksum would keep all damage from the readers of an archive's members.
    if content.startswith(b"PK") and rng.random() < 0.7:
        members = writers.members_of(content)
        name = rng.choice([name for name in members if members[name]])
        return writers.zipped(members | {name: damaged(members[name], rng)})
    if rng.random() < 0.15:
        return content[: rng.randrange(len(content))]
    changed = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at = rng.randrange(len(changed))
        new = rng.choice([rng.randbytes(1), bytes([rng.randrange(20)]), b"\xff" * 4, b"\0", b"9"])
        changed[at : at + rng.choice([len(new)] * 5 + [0, 3])] = new
    return bytes(changed)


@pytest.mark.parametrize("kind", [*IMAGES, *SIGNALS])
def test_damage_gives_samples_or_a_message(kind, capfd, caplog):
    content, read = (IMAGES | SIGNALS)[kind](), read_image if kind in IMAGES else read_signal
    assert read(io.BytesIO(content)).any()
    rng, messages = random.Random(kind), []
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        for _ in range(30 if kind == "xlsx" else 80):
            try:
                assert read(io.BytesIO(damaged(content, rng))).dtype in (float, complex)
            except ValueError as error:
                messages.append(str(error))
    assert messages
    assert [message for message in messages if not message.endswith((".", "?"))] == []
    assert {warning.category for warning in warned} <= {UserWarning}
    assert (capfd.readouterr(), caplog.text) == (("", ""), "")
