import io
import os
import struct
import zlib

import numpy as np
import pytest
import scipy.sparse

from cirq_dct.signals import read_block, read_signal
from cirq_dct.signals.reading.formats import Hints, array_of, contents_of
from tests.signals.writers import (
    compressed_mat_file,
    mat_file,
    npz_file,
    old_mat_file,
    written,
    zipped,
)

pytestmark = pytest.mark.filterwarnings("error")
any_format = pytest.mark.parametrize(
    "save", [npz_file, mat_file, compressed_mat_file, old_mat_file]
)

T, V = [0.0, 1.0, 2.0, 3.0], [1.5, -2.25, 3.0, 0.5]
CUBE = np.arange(24.0).reshape(2, 3, 4)


def chosen(content, sheet=None, column=None, row=None):
    return contents_of(content, "", Hints(sheet=sheet)).choose(column, row)


def read(content, **options):
    return chosen(content, **options).read(slice(None)).tolist()


def cells(*items):
    array = np.empty(len(items), object)
    array[:] = items
    return array


@any_format
@pytest.mark.parametrize("values", [V, [1, -2, 3], [1 + 2j, 3]])
def test_settings_and_notes_beside_one_array_need_no_choice(save, values):
    content = save(rate=8000, note="Run 2", v=values, nothing=np.empty(0))
    assert read_signal(io.BytesIO(content)).tolist() == values


@any_format
def test_one_of_several_arrays_is_chosen_by_name_or_number(save):
    content = save(rate=8000, t=T, v=V)
    for options in [{"sheet": "v"}, {"sheet": 3}, {"sheet": "3"}, {"column": "v"}, {"column": 3}]:
        assert read(content, **options) == V
    assert chosen(content, "V").place(slice(1, 3)).endswith(" 'v', elements 2 to 3")
    with pytest.raises(ValueError, match=r"2 arrays: 2 \('t'\), 3 \('v'\).*--sheet"):
        read(content)
    with pytest.raises(ValueError, match=r"no array 'w'.*3 \('v'\)"):
        read(content, sheet="w")
    with pytest.raises(ValueError, match=r"2 arrays.*--sheet"):
        read_block(io.BytesIO(content), (4, 2))


@any_format
def test_a_clock_is_not_taken_for_the_table_beside_it(save):
    content = save(t=T, table=np.column_stack([T, V]))
    assert read(content, sheet="table", column=2) == V
    assert read(content, sheet="table", row=2) == [1, -2.25]
    with pytest.raises(ValueError, match="2 arrays"):
        read(content)
    with pytest.raises(ValueError, match=r"several columns.*--sheet 2"):
        read(content, column="table")


@pytest.mark.parametrize("save", [npz_file, mat_file, compressed_mat_file])
def test_arrays_of_several_axes_are_blocks(save):
    assert read_block(io.BytesIO(save(a=CUBE, n=2)), (2, 3, 4)).tolist() == CUBE.tolist()
    block = read_block(io.BytesIO(save(a=CUBE[1])), (3, 2), block=(0, 1))
    assert block.tolist() == CUBE[1, :, 2:].tolist()
    array, name = array_of(save(a=CUBE, b=-CUBE), Hints(sheet=2))
    assert (array.tolist(), name) == ((-CUBE).tolist(), "b")


def test_a_pickle_in_a_npz_is_not_run_and_no_clock_stands_in_for_it(tmp_path):
    class MakesFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    content = npz_file(t=T, v=np.array(MakesFolder()))
    assert read(content, column="t") == T
    with pytest.raises(ValueError, match="2 arrays"):
        read(content)
    with pytest.raises(ValueError, match="array 'v' holds pickled objects"):
        read(content, sheet="v")
    assert not (tmp_path / "ran").exists()


def test_labels_and_dates_are_passed_over_but_numbers_saved_as_text_are_not():
    dates = np.arange(4).astype("datetime64[D]")
    assert read(npz_file(names=list("abcd"), when=dates, day=dates.astype(str), v=V)) == V
    with pytest.raises(ValueError, match="2 arrays"):
        read(npz_file(t=T, v=[f"{value}V" for value in V]))


def test_a_length_is_known_and_a_limit_kept_without_loading():
    def header(descr, length):
        fields = {"descr": descr, "fortran_order": False, "shape": (length,)}
        return written(lambda file: np.lib.format.write_array_header_1_0(file, fields))

    content = zipped({"long.npy": header("<f8", 10**6), "vast.npy": header("u1", 10**9)})
    assert chosen(content, "long").length == 10**6
    with pytest.raises(ValueError, match="limit is 16,777,216"):
        read(content, sheet="vast")


def test_structs_and_cells_are_opened():
    records = np.array(list(zip(T, V, strict=True)), dtype=[("t", object), ("y", object)])
    content = mat_file(scope={"unit": "V", "ch": {"v": V}}, runs=cells(T, V, "x"), log=records)
    for name in ("scope.ch.v", "v", "runs{2}", "log.y"):
        assert read(content, column=name) == V
    assert read(mat_file(c=cells(*V))) == V
    with pytest.raises(ValueError, match="mixes single numbers"):
        read(mat_file(c=cells(1.0, "ERR", 3.0)))


@pytest.mark.parametrize("save", [mat_file, old_mat_file])
def test_a_sparse_matrix_is_held_to_its_full_size(save):
    assert read(save(s=scipy.sparse.csc_array([[0, 2.5, 0]]))) == [0, 2.5, 0]
    with pytest.raises(ValueError, match="limit is 16,777,216"):
        read(save(s=scipy.sparse.csc_array(([1.0], ([0], [0])), shape=(10**8, 2))))


def test_what_would_crash_or_exhaust_scipy_is_refused():
    content = mat_file(v=V)
    bomb = zlib.compress(struct.pack("<II", 14, 2**30))
    vast_cell = mat_file(c=cells(V, V)).replace(struct.pack("<ii", 1, 2), b"\0\0\1\0" * 2, 1)
    for damaged, message in [
        (content.replace(struct.pack("<II", 9, 32), struct.pack("<II", 8, 32)), "damaged"),
        (content[:128] + struct.pack("<II", 15, len(bomb)) + bomb, "limit of 128 MiB"),
        (vast_cell, "damaged"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "'-v7'"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(damaged)


WORDS = ["1.5V", "ERR", "3.0V", "0.5V"]


@pytest.mark.parametrize(
    "save",
    [
        lambda **arrays: npz_file(**arrays, v=WORDS[1:] + WORDS[:1]),
        lambda **arrays: mat_file(**arrays, v=cells(*WORDS)),
        lambda **arrays: mat_file(**arrays, v=WORDS),
        lambda **arrays: old_mat_file(**arrays, v=WORDS),
        lambda **arrays: mat_file(**arrays, v=[]),
        lambda **arrays: npz_file(
            log=np.rec.fromarrays([*arrays.values(), WORDS], names=[*arrays, "v"])
        ),
    ],
    ids=["npz", "cells", "characters", "version 4", "empty", "fields"],
)
def test_a_clock_is_not_taken_because_its_neighbour_holds_no_numbers(save):
    with pytest.raises(ValueError, match=r"only numbers are in 'time'.*'v' holds none.*--column"):
        read(save(time=T))
    assert read(save(time=T), column="time") == T
    with pytest.warns(UserWarning, match="may be an index or a clock"):
        assert read(save(a=T)) == T
    assert read(save(x=V)) == V
