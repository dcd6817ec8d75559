"""Telling a file's format by its content, and handing it to that format's reader."""

import re
import warnings

import attrs
import numpy as np

from cirq_dct.signals.reading.images.levels import CHANNELS
from cirq_dct.signals.reading.images.netpbm import (
    GREY_OR_COLOUR,
    PERHAPS_NETPBM,
    in_ascii,
    is_netpbm,
    netpbm_picture,
)
from cirq_dct.signals.reading.images.pillow_images import pillow_picture
from cirq_dct.signals.reading.images.tiff import TIFF, tiff_picture
from cirq_dct.signals.reading.packing import (
    MAX_UNPACKED_BYTES,
    Archive,
    check_unpacked_size,
    is_zip,
    unpacked_start,
)
from cirq_dct.signals.reading.series import Contents
from cirq_dct.signals.reading.stored_arrays.matlab_files import is_mat, mat_variables
from cirq_dct.signals.reading.stored_arrays.numpy_files import (
    NPY,
    is_npz,
    npy_variable,
    npz_variables,
)
from cirq_dct.signals.reading.stored_arrays.variables import (
    Variable,
    chosen_array,
    variables_contents,
)
from cirq_dct.signals.reading.text_formats import MAX_TEXT_BYTES, text_contents
from cirq_dct.signals.reading.wav import WAV, read_wav
from cirq_dct.signals.reading.workbooks.excel import XLS, is_xlsx, xls_sheets, xlsx_sheets
from cirq_dct.signals.reading.workbooks.opendocument import (
    FLAT_ODS,
    flat_ods_sheets,
    is_ods,
    ods_sheets,
)
from cirq_dct.signals.reading.workbooks.sheets import Preview, Sheet, workbook_contents

_IMAGE = re.compile(
    rb"(?s)\x89PNG|\xff\xd8\xff|GIF8[79]a|BM....\0\0\0\0|RIFF....WEBP|" + TIFF.pattern
)
_UNREAD_FORMATS = {
    rb"PK\x03\x04|PK\x05\x06|(?s:.{257})ustar(\x0000|  \0)": (
        "an archive, but no workbook, .npz or single zipped file. Unpack it first"
    ),
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": (
        "compressed twice, or not by gzip, bzip2, xz or ZIP. Unpack it first"
    ),
    rb"\x80[\x02-\x05]": "a pickle, which could run code and is never loaded. Use np.save",
    rb"fLaC|OggS|ID3[\x02-\x04]|(?s:....)ftypM4A|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]": (
        "compressed audio. Convert it to WAV"
    ),
    rb"FORM(?s:....)AIF[FC]|riff\x2e\x91|caff\0|\.snd\0": "audio, but no WAV. Convert it to WAV",
    rb"(?s:....)(ftyp(avif|hei[cx]|mif1)|jP  \r\n)|P7\nWIDTH ": (
        "an image in a format that is not read. Save it as PNG or TIFF"
    ),
    rb"(?i)(\xef\xbb\xbf)?\s*+<(!doctype html|html|table)[\s>]": (
        "a web page, though some programs name it .xls. Open it in a spreadsheet program and save "
        "it as .xlsx or CSV"
    ),
    rb"MATLAB 7\.[03] MAT.{1,100}HDF5|MATLAB 7\.3 MAT": (
        "a MATLAB file of version 7.3, which is HDF5. Save it with save(file, name, '-v7')"
    ),
    rb"MATLAB \d\.\d MAT": "a MATLAB file that is damaged or cut short. Save it again",
    rb"(?s)(\xef\xbb\xbf)?<\?xml.{0,300}<(\w+:)?Workbook\s": (
        "a workbook of Excel 2003 or Gnumeric, in XML. Save it as .xlsx or CSV"
    ),
    rb"Octave-1-[LB]": "in Octave's own binary format. Save it with save -v7",
    rb"\x89HDF": "an HDF5 file. Save the samples as CSV or .npy",
}
_SIGNATURE_BYTES = 512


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

    def refuse_sheet(self) -> None:
        if self.sheet is not None:
            raise ValueError(
                "This is no workbook, .npz or .mat file, so the sheet option (--sheet) does not "
                "apply."
            )


def is_image(content: bytes) -> bool:
    start = _start(content)
    if PERHAPS_NETPBM.match(start):
        return is_netpbm(_unpacked(content))
    return bool(_IMAGE.match(start))


def pixels_of(content: bytes, channel: str | None) -> np.ndarray:
    """An image's grey levels on the file's own scale, upright, transparent parts over white."""
    if (channel or "luma") not in CHANNELS:
        raise ValueError(f"The channel must be one of {', '.join(CHANNELS)}, not {channel!r}.")
    content = in_ascii(_unpacked(content))
    if TIFF.match(content):
        picture = tiff_picture(content)
    elif GREY_OR_COLOUR.match(content):
        picture = netpbm_picture(content)
    else:
        picture = pillow_picture(content)
    if picture.doubt:
        warnings.warn(picture.doubt, stacklevel=3)
    return picture.grey(channel or "luma")


def array_of(content: bytes, hints: Hints) -> tuple[np.ndarray, str] | None:
    """The chosen array of a .npy, .npz or .mat file, and its name; None if there is no such."""
    if _is_text(_start(content)):
        return None
    variables = _variables(_unpacked(content), hints)
    return None if variables is None else chosen_array(variables, hints.sheet)


def contents_of(
    content: bytes, name: str, hints: Hints, preview: Preview | None = None
) -> Contents:
    if hints.decimal not in (None, ".", ","):
        raise ValueError(f"The decimal mark must be '.' or ',', not {hints.decimal!r}.")
    content = _unpacked(content)
    if (variables := _variables(content, hints)) is not None:
        return variables_contents(variables, hints.sheet)
    if (sheets := _sheets(content)) is not None:
        return workbook_contents(sheets, hints.sheet, hints.header, hints.decimal, preview)
    for signature, advice in _UNREAD_FORMATS.items():
        if re.match(signature, content) and not WAV.match(content):
            raise ValueError(f"This is {advice}.")
    hints.refuse_sheet()
    if WAV.match(content):
        return read_wav(content)
    name = re.sub(r"(?i)\.(gz|bz2|xz|zip)$", "", name)
    return text_contents(content, name, hints.header, hints.decimal, hints.encoding)


def _start(content: bytes) -> bytes:
    return unpacked_start(content, _SIGNATURE_BYTES) or content[:_SIGNATURE_BYTES]


def _is_text(start: bytes) -> bool:
    signatures = (_IMAGE, PERHAPS_NETPBM, NPY, WAV, XLS, FLAT_ODS)
    return not (is_zip(start) or is_mat(start) or any(each.match(start) for each in signatures))


def _unpacked(content: bytes) -> bytes:
    """The file inside a compressed one, held to its own format's limit, or else the file."""
    limit = MAX_TEXT_BYTES if _is_text(_start(content)) else MAX_UNPACKED_BYTES
    inner = unpacked_start(content, limit + 1)
    if inner is None:
        return content
    check_unpacked_size(len(inner), limit)
    return inner


def _variables(content: bytes, hints: Hints) -> list[Variable] | None:
    if NPY.match(content):
        return [npy_variable(content)] if hints.sheet is None else None
    if is_zip(content):
        return npz_variables(archive) if is_npz(archive := Archive(content)) else None
    return mat_variables(content) if is_mat(content) and not WAV.match(content) else None


def _sheets(content: bytes) -> list[Sheet] | None:
    if is_zip(content):
        archive = Archive(content)
        if is_xlsx(archive):
            return xlsx_sheets(archive)
        return ods_sheets(archive) if is_ods(archive) else None
    if XLS.match(content):
        return xls_sheets(content)
    return flat_ods_sheets(content) if FLAT_ODS.match(content) else None
