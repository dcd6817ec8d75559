"""gzip, bzip2, xz and ZIP, never unpacked past a limit, whatever size a header claims."""

import importlib
import io
import re
import zipfile

from cirq_dct.signals.reading.libraries import Refusal, failing_as

MAX_UNPACKED_BYTES = 128 * 2**20

_STREAMS = {rb"\x1f\x8b": "gzip", rb"BZh\d(1AY|\x17rE)": "bz2", rb"\xfd7zXZ": "lzma"}
_DAMAGED = "The compressed file or workbook is damaged or cut short. Copy or save it again."


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def check_unpacked_size(size: int, limit: int = MAX_UNPACKED_BYTES) -> None:
    if size > limit:
        raise Refusal(
            f"Unpacked, the file is past the limit of {limit // 2**20} MiB. Cut out the part that "
            "you need."
        )


class Archive:
    """The files in a ZIP archive.

    Attributes:
        sizes: Their unpacked sizes by name, without what macOS adds.
    """

    def __init__(self, content: bytes) -> None:
        with failing_as(_DAMAGED):
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        self.sizes = {
            member.filename: member.file_size
            for member in self._zip.infolist()
            if not re.search(r"^__MACOSX/|\.DS_Store$|/$", member.filename)
        }

    def start(self, name: str, length: int) -> bytes:
        member = self._zip.getinfo(name)
        if member.flag_bits & 1:
            raise Refusal("The archive has a password. Unpack it first.")
        # zipfile cannot bound what other methods unpack to.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Refusal("The archive is compressed by another method than Deflate. Unpack it.")
        with failing_as(_DAMAGED), self._zip.open(member) as file:
            return file.read(length)

    def read(self, name: str) -> bytes:
        check_unpacked_size(self.sizes[name])
        return self.start(name, self.sizes[name] + 1)


def unpacked_start(content: bytes, length: int) -> bytes | None:
    """Up to `length` bytes of the one file that is packed in `content`; None if there is none."""
    for signature, module in _STREAMS.items():
        if re.match(signature, content):
            opener = importlib.import_module(module).open
            with failing_as(_DAMAGED), opener(io.BytesIO(content)) as file:
                return file.read(length)
    if is_zip(content):
        archive = Archive(content)
        # An archive of one .npy file is a .npz file, whose array has a name.
        if len(archive.sizes) == 1 and not (name := next(iter(archive.sizes))).endswith(".npy"):
            check_unpacked_size(archive.sizes[name])
            return archive.start(name, length)
    return None
