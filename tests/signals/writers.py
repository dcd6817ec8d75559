"""Files as bytes, written by other libraries or straight from the formats' definitions."""

import io
import struct
import zipfile

import numpy as np
import openpyxl
import png
import scipy.io
import tifffile
import xlwt


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def png_file(samples, **options):
    samples = np.atleast_3d(samples)
    height, width, planes = samples.shape
    writer = png.Writer(width, height, greyscale=planes < 3, alpha=planes % 2 == 0, **options)
    return written(lambda file: writer.write(file, samples.reshape(height, -1).tolist()))


def tiff_file(samples, **options):
    return written(lambda file: tifffile.imwrite(file, samples, **options))


def wav_file(samples, *, riff=None, data=None, after=b"", channels=1, bits=16):
    """`riff` and `data` give the stated sizes from the true ones."""
    frame = channels * bits // 8
    layout = struct.pack("<IHHIIHH", 16, 1, channels, 8000, 8000 * frame, frame, bits)
    size = struct.pack("<I", data(len(samples)) if data else len(samples))
    body = b"WAVEfmt " + layout + b"data" + size + samples + after
    return b"RIFF" + struct.pack("<I", riff(len(body)) if riff else len(body)) + body


def npz_file(**arrays):
    return written(lambda file: np.savez_compressed(file, **arrays))


def mat_file(**variables):
    return written(lambda file: scipy.io.savemat(file, variables))


def compressed_mat_file(**variables):
    return written(lambda file: scipy.io.savemat(file, variables, do_compression=True))


def old_mat_file(**variables):
    return written(lambda file: scipy.io.savemat(file, variables, format="4"))


def xlsx_file(sheets, hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    return written(book.save)


def xls_file(sheets, hidden=()):
    book = xlwt.Workbook()
    date = xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                if value == "#DIV/0!":
                    sheet.row(down).set_cell_error(across, value)
                elif value is not None:
                    sheet.write(down, across, value, *[date] * hasattr(value, "year"))
    return written(book.save)


def ods_cell(value):
    if value is None:
        return "<t:table-cell/>"
    if isinstance(value, str) and value.startswith("<"):
        return value
    if isinstance(value, str) and value.startswith("="):
        return f'<t:table-cell t:formula="of:{value}"/>'
    if value == "#DIV/0!":
        kind = 't:formula="of:=1/0" office:value-type="float" office:value="0"'
    elif isinstance(value, str):
        kind = 'office:value-type="string"'
    elif hasattr(value, "year"):
        kind, value = f'office:value-type="date" office:date-value="{value.isoformat()}"', value.day
    else:
        kind, value = f'office:value-type="float" office:value="{value!r}"', f"{value:.0f}"
    return f"<t:table-cell {kind}><text:p>{value}</text:p></t:table-cell>"


def fods_file(sheets, hidden=()):
    """A row or a cell may also be given as XML."""
    prefixes = {"office": "office", "t": "table", "text": "text", "s": "style"}
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in prefixes.items()
    )
    tables = ""
    for name, rows in sheets.items():
        tables += f'<t:table t:name="{name}" t:style-name="ta{int(name in hidden)}">'
        for row in rows:
            is_xml = isinstance(row, str)
            tables += row if is_xml else f"<t:table-row>{''.join(map(ods_cell, row))}</t:table-row>"
        tables += "</t:table>"
    return (
        f'<?xml version="1.0"?>\n<office:document {spaces}><office:automatic-styles>'
        '<s:style s:name="ta1"><s:table-properties t:display="false"/></s:style>'
        f"</office:automatic-styles><office:body><office:spreadsheet>{tables}"
        "</office:spreadsheet></office:body></office:document>"
    ).encode()


def ods_file(sheets, hidden=()):
    return zipped({"content.xml": fods_file(sheets, hidden), "META-INF/manifest.xml": ""})
