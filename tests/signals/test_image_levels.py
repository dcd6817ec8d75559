import io

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from cirq_dct.signals import read_block, read_image, read_signal
from tests.signals.writers import png_file, tiff_file, written

pytestmark = pytest.mark.filterwarnings("error")

RGBA = np.random.default_rng(0).integers(0, 2**16, (18, 21, 4), dtype=np.uint16)
RGB, GREY, ALPHA = RGBA[:, :, :3], RGBA[:, :, 0], RGBA[:, :, 3]
LUMA = [0.299, 0.587, 0.114]


def levels(content, **options):
    return read_image(io.BytesIO(content), **options)


def assert_levels(content, right, **options):
    np.testing.assert_allclose(levels(content, **options), right, rtol=1e-12)


def over_white(grey):
    return grey * (ALPHA / 65535) + (65535 - ALPHA)


@pytest.mark.parametrize("interlace", [False, True])
@pytest.mark.parametrize(
    ("samples", "right"),
    [
        (GREY, GREY),
        (RGB, RGB @ LUMA),
        (RGBA[:, :, ::3], over_white(GREY)),
        (RGBA, over_white(RGB @ LUMA)),
    ],
)
def test_png_keeps_16_bits(samples, right, interlace):
    assert_levels(png_file(samples, bitdepth=16, interlace=interlace), right)


@pytest.mark.parametrize("depth", [2, 4, 8, 16])
def test_a_pngs_transparent_grey_is_white_at_any_depth(depth):
    content = png_file([[1, 2], [0, 1]], bitdepth=depth, transparent=1)
    white = 2 ** max(depth, 8) - 1
    assert levels(content).tolist() == [[white, 2 * white // (2**depth - 1)], [0, white]]


def test_a_pngs_transparent_colour_must_match_in_every_channel():
    content = png_file([[[1, 2, 300], [1, 2, 301]]], bitdepth=16, transparent=(1, 2, 300))
    assert levels(content, channel="blue").tolist() == [[65535, 301]]


def test_a_png_whose_pixels_fail_their_checksum_is_refused():
    content = bytearray(png_file(GREY >> 8, compression=0))
    content[100] ^= 1
    with pytest.raises(ValueError, match="damaged"):
        levels(content)


def test_eight_bits_lie_over_white_as_pillow_lays_them():
    image = Image.fromarray(np.uint8(np.indices((256, 256))).transpose(1, 2, 0).copy())
    right = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    assert_levels(written(lambda file: image.save(file, "png")), right.getchannel(0))


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "u4", "i4", "i8", "f2", "f4", "f8"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"bigtiff": True, "byteorder": ">"},
        {"compression": "lzw", "rowsperstrip": 5},
        {"compression": "zlib", "tile": (16, 16)},
        {"compression": "packbits"},
    ],
)
def test_tiff_keeps_every_kind_of_sample(dtype, options):
    samples = (GREY / 3 - 9000).astype(dtype) if dtype[0] == "f" else GREY.astype(dtype) * 99
    assert_levels(tiff_file(samples, **options), samples)


@pytest.mark.parametrize("dtype", ["u2", "f4"])
@pytest.mark.parametrize("options", [{}, {"compression": "lzw", "predictor": True}])
def test_tiff_colour_by_pixel_or_in_planes(dtype, options):
    colours = RGB.astype(dtype)
    assert_levels(tiff_file(colours, photometric="rgb", **options), RGB @ LUMA)
    planes = tiff_file(
        colours.transpose(2, 0, 1), photometric="rgb", planarconfig="separate", **options
    )
    assert_levels(planes, RGB[:, :, 1], channel="green")


@pytest.mark.parametrize(
    ("kind", "right"),
    [
        ("unassalpha", over_white(GREY)),
        ("assocalpha", GREY + (65535.0 - ALPHA)),
        ("unspecified", GREY),
    ],
)
def test_tiff_alpha(kind, right):
    assert_levels(tiff_file(RGBA, photometric="rgb", extrasamples=[kind]), right, channel="red")


@pytest.mark.parametrize(
    ("dtype", "right"),
    [("u1", [255, 254]), ("u2", [65535, 65534]), ("i2", [-1, -2]), ("?", [255, 0])],
)
def test_white_is_zero_is_turned_round(dtype, right):
    assert_levels(tiff_file(np.array([[0, 1]], dtype), photometric="miniswhite"), [right])


@pytest.mark.parametrize(("stretch", "right"), [(256, 1), (257, 1), (1, 1), (100, 100)])
def test_a_tiff_palette_has_8_bits_only_if_it_was_stretched_from_them(stretch, right):
    greys = np.arange(256, dtype=np.uint16)[::-1]
    content = tiff_file(np.uint8([[0, 5]]), colormap=np.tile(greys * stretch, (3, 1)))
    assert_levels(content, [[255 * right, 250 * right]])


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize(("format", "mode"), [("tiff", "I;16"), ("tiff", "CMYK"), ("png", "I;16")])
def test_every_orientation(orientation, format, mode):
    image = Image.fromarray(np.uint8(GREY >> 8))
    image.getexif()[0x0112] = orientation
    content = written(lambda file: image.convert(mode).save(file, format, exif=image.getexif()))
    assert_levels(content, ImageOps.exif_transpose(image))


def test_a_tiffs_thumbnail_is_no_second_frame():
    def write(file):
        with tifffile.TiffWriter(file) as writer:
            writer.write(GREY)
            writer.write(GREY[::4, ::4], subfiletype=1)

    assert_levels(written(write), GREY)


@pytest.mark.parametrize(
    ("content", "right"),
    [
        (b"P2\n2\n1\n4095\n300\n4095\n", [300, 4095]),
        (b"P2#a\r2\t# 9 9\r\n1 15 3\t\t007", [3, 7]),
        (b"P2 2 1 100\n3 # Peak\n7\n", [3, 7]),
        (b"P3 2 1 1000 300 300 300 1000 0 0", [300, 299]),
        ("P2\r\n2 1\r\n9\r\n+3 7\r\n".encode("utf-16"), [3, 7]),
        ("P2\n# Größe\n2\n1\n9\n3\n7\n".encode("utf-8-sig"), [3, 7]),
        (b"P5 2 1 100 \n ", [10, 32]),
        (b"P5\n2\n1\n255\nab", [97, 98]),
        (b"P5\r\n2 1\r\n255\r\n\1\2", [1, 2]),
        (b"P5\t2\t1\t4095\n\1\0\0\1\n", [256, 1]),
        (b"P6\n2  1\n65535\n" + b"\1\2" * 3 + b"\0\1" * 3, [258, 1]),
        (b"P1\n2\n1\n01\n", [255, 0]),
        (b"P4\n2\n1\n\x40", [255, 0]),
    ],
)
def test_netpbm_keeps_its_own_maximum_with_any_spacing(content, right):
    assert read_block(io.BytesIO(content), (1, 2)).tolist() == [right]


@pytest.mark.parametrize("name", ["P1", "P2", "P3", "P4", "P5", "P6"])
def test_a_column_named_like_netpbm_is_still_a_column(name):
    assert read_signal(io.BytesIO(f"{name}\n2\n1\n9\n4\n".encode())).tolist() == [2, 1, 9, 4]


def test_floats_with_white_at_zero_are_read_as_stored_with_a_warning():
    with pytest.warns(UserWarning, match="zero for white"):
        assert_levels(tiff_file(GREY / 2, photometric="miniswhite"), GREY / 2)


def test_more_pixels_than_the_header_states_give_a_warning():
    with pytest.warns(UserWarning, match="More follows the 1×2 pixels"):
        assert levels(b"P2\n2 1\n9\n1 2 3\n").tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"P2\n2 1\n9\n1 10\n", "above its maximum of 9"),
        (b"P2\n2 1\n9\n1\n", "cut short"),
        (b"P5\n2 1\n999\n\0\0\0", "cut short"),
        (b"P5\n5000 5000\n255\n", "limit is 16,777,216"),
        (tiff_file(RGB, photometric="minisblack"), "several frames"),
        (tiff_file(RGB, photometric="minisblack", planarconfig="contig"), "3 bands"),
        (tiff_file(GREY * 1j), "complex"),
        (tiff_file(RGBA, photometric="separated"), "only at 8 bits"),
        (tiff_file(GREY, compression="lzw", rowsperstrip=4)[:-9], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_image_with_no_one_reading_is_refused(content, message):
    with pytest.raises(ValueError, match=message):
        levels(content)


@pytest.mark.parametrize("imagej", [False, True])
def test_a_stack_that_is_stored_in_one_page_is_refused(imagej):
    with pytest.raises(ValueError, match="several frames"):
        levels(tiff_file(np.stack([GREY] * 5), imagej=imagej, truncate=True))
    assert_levels(tiff_file(GREY, imagej=imagej), GREY)


def test_a_preview_before_the_image_is_passed_over():
    def write(file):
        with tifffile.TiffWriter(file) as tiff:
            tiff.write(GREY[::2, ::2], subfiletype=1)
            tiff.write(GREY)

    assert_levels(written(write), GREY)


def test_a_maps_mark_for_no_data_gives_a_warning_if_a_pixel_has_it():
    tags = [(42113, "s", 0, "-9999")]
    assert_levels(tiff_file(np.int16([[3, 4]]), extratags=tags), [[3, 4]])
    with pytest.warns(UserWarning, match="-9999, its mark for no data"):
        assert_levels(tiff_file(np.int16([[3, -9999]]), extratags=tags), [[3, -9999]])


def test_an_image_has_no_sheets():
    with pytest.raises(ValueError, match=r"--sheet\) does not apply"):
        read_block(io.BytesIO(png_file([[3, 4]])), (1, 2), sheet=2)


@pytest.mark.parametrize(
    ("start", "named"),
    [
        (b"\0\0\0\x18ftypheic", "an image in a format"),
        (b"FORM\0\0\0\x2eAIFF", "audio, but no WAV"),
        (b"\xff\xfb\x90\0", "compressed audio"),
        (b"<table>\n<tr><td>1</td></tr>", "a web page"),
        (b'<?xml version="1.0"?>\n<Workbook xmlns="">', "a workbook of Excel 2003"),
        (b"Octave-1-L", "in Octave's own"),
    ],
)
def test_a_format_that_is_not_read_is_named(start, named):
    with pytest.raises(ValueError, match=f"This is {named}"):
        read_block(io.BytesIO(start + bytes(40)), (1, 2))
