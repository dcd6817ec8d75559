import bz2
import gzip
import io
import lzma
import tarfile

import numpy as np
import pytest

from cirq_dct.signals import read_block, read_signal
from tests.signals.writers import mat_file, ods_file, png_file, wav_file, written, zipped

pytestmark = pytest.mark.filterwarnings("error")


def finder_zip(content):
    return zipped({"run/": "", "run/a": content, "__MACOSX/run/._a": "x"})


any_packing = pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lambda raw: lzma.compress(raw, preset=0), finder_zip]
)


@any_packing
def test_any_format_may_be_compressed(pack):
    for content in (
        b"v\n0.5\n-0.25\n",
        b"[0.5, -0.25]",
        wav_file(b"\0\x40\0\xe0"),
        mat_file(v=[0.5, -0.25]),
        ods_file({"Run": [[0.5], [-0.25]]}),
    ):
        assert read_signal(io.BytesIO(pack(content))).tolist() == [0.5, -0.25]
    for content in (png_file([[3, 4]]), b"P2\n2\n1\n9\n3 4"):
        assert read_block(io.BytesIO(pack(content)), (1, 2)).tolist() == [[3, 4]]
    cube = pack(written(lambda file: np.save(file, np.ones((2, 2, 2)))))
    assert read_block(io.BytesIO(cube), (2, 2, 2)).sum() == 8


@any_packing
def test_a_compressed_file_cut_short_is_never_a_shorter_signal(pack):
    content = pack("\n".join(map(str, range(5, 999))).encode())
    for length in range(12, len(content), 37):
        with pytest.raises(ValueError, match="cut short"):
            read_signal(io.BytesIO(content[:length]))


@pytest.mark.parametrize(("start", "limit"), [(b"", 16), (b"\x93NUMPY", 128)])
def test_unpacking_stops_at_the_limit_of_the_format_inside(start, limit):
    # What follows the limit is damaged, and would give another message if it were reached.
    content = gzip.compress(start) + gzip.compress(b"1\n" * 2**19) * (limit + 1) + b"junk"
    with pytest.raises(ValueError, match=f"Unpacked, the file is past the limit of {limit} MiB"):
        read_signal(io.BytesIO(content))


@pytest.mark.parametrize(
    "content",
    [
        zipped({"a.csv": "1", "b.csv": "2"}),
        gzip.compress(gzip.compress(b"1\n2")),
        gzip.compress(tarfile.TarInfo("a.csv").tobuf()),
    ],
    ids=["two files", "twice", "tar"],
)
def test_an_archive_must_be_unpacked_first(content):
    with pytest.raises(ValueError, match="Unpack it first"):
        read_signal(io.BytesIO(content))
