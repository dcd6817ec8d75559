"""MATLAB's .mat files, of versions 4 to 7.

SciPy trusts a file of version 5 or later: it allocates what the sizes claim, and a wrong type code
crashes the interpreter. So the elements are first walked and checked here, and SciPy is given one
numeric matrix at a time.
"""

import functools
import io
import math
import re
import struct
import zlib
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from cirq_dct.signals.reading.libraries import Refusal, failing_as
from cirq_dct.signals.reading.packing import check_unpacked_size
from cirq_dct.signals.reading.stored_arrays.variables import Variable

_DAMAGED = "The MATLAB file is damaged or cut short. Save it again."
_HEADER_BYTES = 128
_MAX_MATRICES = 2**15
_MAX_DEPTH = 32

# Types of elements, and classes of matrices.
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 4, 5, 16, 17
_NUMERIC_CLASSES = range(_SPARSE, 16)
_COMPLEX_FLAG = 0x800
_TEXT_OBJECTS = ("string", "datetime", "duration", "categorical")


def is_mat(content: bytes) -> bool:
    return content[124:128] in (b"\0\1IM", b"\1\0MI") or _is_version_4(content)


def mat_variables(content: bytes) -> list[Variable]:
    """The variables, with structs and cells opened as "s.field", "s(2).field" and "c{2}"."""
    with failing_as(_DAMAGED):
        if _is_version_4(content):
            return _version_4_variables(content)
        return list(_Walk(content).variables())


def _is_version_4(content: bytes) -> bool:
    """It has no signature, but starts with five small numbers and a name."""
    for order in "<>" if len(content) > 20 else "":
        kind, _, _, is_complex, length = struct.unpack_from(f"{order}5I", content)
        if re.fullmatch("[01]0[0-5][0-2]", f"{kind:04}") and is_complex <= 1 < length <= 256:
            return bool(re.fullmatch(rb"[ -~]+\0+", content[20 : 20 + length]))
    return False


def _version_4_variables(content: bytes) -> list[Variable]:
    from scipy.io import whosmat

    # SciPy steps back on a negative size, for ever, and does not notice a cut while it lists.
    order = "<" if int.from_bytes(content[16:20], "little") <= 256 else ">"
    at = 0
    for _ in range(_MAX_MATRICES):
        if at < len(content):
            kind, rows, columns, is_complex, length = struct.unpack_from(f"{order}5I", content, at)
            parts = 2 if is_complex == 1 and kind % 10 != 2 else 1
            at += 20 + length + rows * columns * parts * (8, 4, 4, 2, 2, 1)[kind // 10 % 10]
    if at != len(content):
        raise Refusal(_DAMAGED)
    return [
        _text(name, shape[:1]) if kind == "char" else _numeric(name, shape, [content], name)
        for name, shape, kind in whosmat(io.BytesIO(content))
    ]


@attrs.frozen
class _Element:
    """A tagged run of bytes. `whole` has the tag and `body` does not."""

    type: int
    body: memoryview
    whole: memoryview


class _Walk:
    """One pass over a file of version 5 to 7, which counts what it has cost."""

    def __init__(self, content: bytes) -> None:
        self._content = memoryview(content)
        self._order = "<" if content[126:128] == b"IM" else ">"
        self._unpacked_bytes = 0
        self._elements_seen = 0

    def variables(self) -> Iterator[Variable]:
        for element in self._elements(self._content[_HEADER_BYTES:]):
            matrix = self._unpacked(element.body) if element.type == _COMPRESSED else element
            yield from self._opened(matrix, "", 0)

    def _elements(self, run: memoryview) -> Iterator[_Element]:
        at = 0
        while at < len(run):
            self._elements_seen += 1
            if self._elements_seen > 6 * _MAX_MATRICES:
                raise Refusal("The file has too many variables and cells. Save one alone.")
            (type,) = struct.unpack_from(f"{self._order}I", run, at)
            if type >> 16:  # Up to four bytes share their tag's eight.
                type, size, start, step = type & 0xFFFF, type >> 16, at + 4, 8
            else:
                (size,) = struct.unpack_from(f"{self._order}I", run, at + 4)
                start, step = at + 8, 8 + size + (0 if type == _COMPRESSED else -size % 8)
            if start + size > min(len(run), at + step):
                raise Refusal(_DAMAGED)
            yield _Element(type, run[start : start + size], run[at : at + step])
            at += step

    def _unpacked(self, packed: memoryview) -> _Element:
        stream = zlib.decompressobj()
        tag = stream.decompress(packed, 8)
        size = struct.unpack(f"{self._order}2I", tag)[1]
        self._unpacked_bytes += size
        check_unpacked_size(self._unpacked_bytes)
        body = stream.decompress(stream.unconsumed_tail, size + 8)
        if not stream.eof:
            raise Refusal(_DAMAGED)
        return next(self._elements(memoryview(tag + body)))

    def _integers(self, element: _Element) -> tuple[int, ...]:
        if len(element.body) > 4 * 64:
            raise Refusal(_DAMAGED)
        return struct.unpack(f"{self._order}{len(element.body) // 4}I", element.body)

    def _opened(self, matrix: _Element, name: str, depth: int) -> list[Variable]:
        if matrix.type != _MATRIX or depth > _MAX_DEPTH:
            raise Refusal(_DAMAGED)
        if not matrix.body:
            return []
        flags, dimensions, own_name, *parts = self._elements(matrix.body)
        bits, _ = self._integers(flags)
        kind = bits & 0xFF
        if kind == _OPAQUE:  # It has no dimensions, so its name and class come a place earlier.
            return [_object(name or _name(dimensions.body), _name(parts[0].body))]
        name = name or _name(own_name.body)
        shape = self._integers(dimensions)
        if not name:
            return []  # MATLAB's own store for objects.
        if kind in (_CHAR, _FUNCTION):
            return [_text(name, shape[:1])]  # Each row of characters is one text.
        if kind == _CELL:
            return self._members(name, shape, [""], parts, depth)
        if kind == _STRUCT:
            (length,), names, members = self._integers(parts[0]), parts[1].body, parts[2:]
            if len(names) > length * _MAX_MATRICES:
                raise Refusal(_DAMAGED)
            starts = range(0, len(names), length or 1)
            fields = [f".{_name(names[at : at + length])}" for at in starts]
            return self._members(name, shape, fields, members, depth)
        if kind not in _NUMERIC_CLASSES:
            return [_object(name, "object")]
        needed = (3 if kind == _SPARSE else 1) + bool(bits & _COMPLEX_FLAG)
        is_whole = len(flags.whole) == 16 and len(parts) >= needed
        if not is_whole or any(part.type not in _NUMBER_TYPES for part in parts):
            raise Refusal(_DAMAGED)
        return [_numeric(name, shape, [self._content[:_HEADER_BYTES], matrix.whole])]

    def _members(
        self,
        name: str,
        shape: tuple[int, ...],
        fields: Sequence[str],
        members: Sequence[_Element],
        depth: int,
    ) -> list[Variable]:
        """What a struct's fields hold, or a cell array's cells, whose one field is ""."""
        count = math.prod(shape)
        if len(members) != count * len(fields):
            raise Refusal(_DAMAGED)
        found: list[Variable] = []
        for offset, field in enumerate(fields):
            index = "{{{}}}" if not field else "({})" if count > 1 else ""
            held = [
                self._opened(member, name + index.format(number) + field, depth + 1)
                for number, member in enumerate(members[offset :: len(fields)], 1)
            ]
            flat = [variable for variables in held for variable in variables]
            numeric = [variable for variable in flat if variable.size and not variable.is_text]
            if len(numeric) > 1 and all(variable.size == 1 for variable in numeric):
                flat = [_gathered(name + field, shape, held)]
            elif len(flat) > 1 and all(variable.is_text for variable in flat):
                flat = [_text(name + field, shape)]
            found += flat
        return found


def _name(text: memoryview) -> str:
    return bytes(text[:256]).partition(b"\0")[0].decode(errors="replace")


def _variable(name: str, shape: tuple[int, ...]) -> Variable:
    return Variable(name, f"variable {name!r}", shape)


def _text(name: str, shape: tuple[int, ...]) -> Variable:
    return attrs.evolve(_variable(name, shape), fault="holds no numbers.", is_text=True)


def _object(name: str, kind: str) -> Variable:
    fault = f"is a MATLAB {kind}, which only MATLAB can open. Save its numbers as a plain array."
    return attrs.evolve(_variable(name, ()), fault=fault, is_text=kind in _TEXT_OBJECTS)


def _gathered(name: str, shape: tuple[int, ...], held: Sequence[Sequence[Variable]]) -> Variable:
    """One array of the single numbers in cells or in a field of a struct array."""
    if any(len(cell) != 1 or cell[0].fault or cell[0].size != 1 for cell in held):
        fault = "mixes single numbers with other things. Save the numbers as a plain array."
        return attrs.evolve(_variable(name, shape), fault=fault)

    @functools.cache
    def load() -> np.ndarray:
        return np.array([cell[0].load().item() for cell in held]).reshape(shape, order="F")

    return attrs.evolve(_variable(name, shape), load=load)


def _numeric(
    name: str, shape: tuple[int, ...], pieces: Sequence[bytes | memoryview], key: str | None = None
) -> Variable:
    """The variable `key` of the file that these pieces make up, or else its only one."""

    @functools.cache
    def load() -> np.ndarray:
        from scipy import io as scipy_io
        from scipy import sparse

        with failing_as(_DAMAGED):
            # With spmatrix, SciPy 1.15 converts a sparse matrix before its indices can be checked.
            file = io.BytesIO(b"".join(pieces))
            loaded = scipy_io.loadmat(file, variable_names=key, spmatrix=False)
            (array,) = (v for v in loaded.values() if getattr(v, "shape", None) == shape)
            if sparse.issparse(array):
                if array.format == "csc":
                    array.check_format(full_check=True)
                    if (np.diff(array.indptr) < 0).any():
                        raise Refusal(_DAMAGED)
                return array.toarray()
            return array

    return attrs.evolve(_variable(name, shape), load=load)
