"""NumPy's .npy and .npz files. Pickles are never loaded."""

import functools
import io
import math
import re
from collections.abc import Callable

import numpy as np

from cirq_dct.signals.reading.libraries import failing_as
from cirq_dct.signals.reading.packing import Archive
from cirq_dct.signals.reading.stored_arrays.variables import Variable

NPY = re.compile(rb"\x93NUMPY")

_NUMERIC_KINDS = "biufc"
# NumPy reads no header of more than 10,000 characters.
_HEAD_BYTES = 2**14
_MAX_ARRAYS = 2**14
_DAMAGED = "The NumPy file is damaged or cut short. Save it again."


def npy_variable(content: bytes) -> Variable:
    return _variable("", "", content[:_HEAD_BYTES], len(content), lambda: content)


def is_npz(archive: Archive) -> bool:
    return any(name.endswith(".npy") for name in archive.sizes)


def npz_variables(archive: Archive) -> list[Variable]:
    members = {name[:-4]: name for name in archive.sizes if name.endswith(".npy")}
    if len(members) > _MAX_ARRAYS:
        raise ValueError(f"The file is past the limit of {_MAX_ARRAYS:,} arrays. Save one alone.")
    if {"format", "shape", "data"} < members.keys() and members.keys() & {"indptr", "row"}:
        raise ValueError("This is a sparse matrix. Save it with np.save(path, matrix.toarray()).")
    return [
        _variable(
            name,
            f"array {name!r}",
            archive.start(member, _HEAD_BYTES),
            archive.sizes[member],
            functools.partial(archive.read, member),
        )
        for name, member in members.items()
    ]


def _variable(name: str, label: str, head: bytes, size: int, read: Callable[[], bytes]) -> Variable:
    file = io.BytesIO(head)
    with failing_as(_DAMAGED):
        if np.lib.format.read_magic(file) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    if min(shape, default=0) < 0 or dtype.subdtype:
        raise ValueError(_DAMAGED)
    start = file.tell()
    if dtype.hasobject:
        fault = (
            "holds pickled objects, which could run code and are never loaded. Save plain "
            "numbers: np.save(path, np.asarray(values, dtype=float))."
        )
        return Variable(name, label, shape, fault=fault)
    if dtype.kind not in _NUMERIC_KINDS and not dtype.names:
        # Numbers saved as text, such as "1.5V", may well be the signal.
        first = head[start : start + dtype.itemsize].replace(b"\0", b"")
        is_numeral = dtype.kind in "SU" and re.fullmatch(rb"\s*[-+.]*\d[^-:/]*(e-\d+)?", first)
        is_text = not is_numeral or math.prod(shape) == 1
        fault = f"holds {dtype}, but a signal holds only numbers. Save them as float."
        # Dates are no values in disguise, so their number is of no interest.
        shape = shape if dtype.kind in "SU" else ()
        return Variable(name, label, shape, fault=fault, is_text=is_text)

    @functools.cache
    def load() -> np.ndarray:
        if math.prod(shape) * dtype.itemsize > size - start:
            raise ValueError(_DAMAGED)
        with failing_as(_DAMAGED):
            return np.load(io.BytesIO(read()), allow_pickle=False)

    if not dtype.names:
        return Variable(name, label, shape, load)
    names = dtype.names
    if head[6] >= 3:  # Version 3 is version 2 in UTF-8, for which NumPy has no public reader.
        with failing_as(_DAMAGED):
            names = tuple(field.encode("latin-1").decode() for field in names)
    fields = [
        (n + 1, field) for n, field in enumerate(names) if dtype[n].base.kind in _NUMERIC_KINDS
    ]
    texts = tuple(field for n, field in enumerate(names) if dtype[n].base.kind in "SU")
    return Variable(name, label, shape, load, tuple(fields), text_fields=texts)
