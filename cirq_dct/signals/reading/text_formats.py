"""Decoding a text file, and telling JSON from a table."""

import json
import re
from pathlib import Path

from cirq_dct.signals.reading.json_files.tables import read_json
from cirq_dct.signals.reading.series import Contents
from cirq_dct.signals.reading.text_tables import read_text

MAX_TEXT_BYTES = 16 * 2**20


def text_contents(
    content: bytes, name: str, header: bool | None, decimal: str | None, encoding: str | None
) -> Contents:
    text = decoded(content, encoding)
    is_named_json = Path(name).suffix.lower() == ".json"
    if text.lstrip().startswith(("[", "{")) or (is_named_json and re.search(r"[\[{]", text)):
        try:
            return read_json(text, decimal)
        except json.JSONDecodeError as error:
            if is_named_json:
                hint = "" if text.isascii() else " If it is in a code page, set --encoding."
                raise ValueError(f"This is not valid JSON: {error}.{hint}") from None
    return read_text(text, decimal, header)


def decoded(content: bytes, encoding: str | None) -> str:
    if len(content) > MAX_TEXT_BYTES:
        raise ValueError(
            "The file is past the limit of 16 MiB for text. Cut out the part that you need, or "
            "save it as .npy."
        )
    try:
        # Detection knows the byte-order marks, and UTF-16 and UTF-32 without one.
        text = content.decode(encoding or json.detect_encoding(content))
    except LookupError:
        raise ValueError(f"The encoding {encoding!r} is unknown. Try cp1252 or utf-8.") from None
    except UnicodeError:
        if encoding:
            raise ValueError(f"The file is not in the encoding {encoding!r}.") from None
        # Legacy code pages agree on digits and signs, so a wrong guess can only garble names.
        text = content.decode("cp1252", errors="replace")
    text = text.rstrip("\x1a\0").replace("\ufeff", "")
    # A byte-order mark that some program took for Windows-1252.
    text = text.removeprefix("ï»¿")
    if re.search(r"[\0-\x08\x1f]", text):
        raise ValueError(
            "This is not text, JSON, .npy, WAV or an image. If it is text, set the encoding "
            "option (--encoding). If it is raw binary, convert it with np.fromfile and np.save."
        )
    return text
