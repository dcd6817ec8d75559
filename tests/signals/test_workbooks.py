import datetime
import io
import re
import struct

import pandas as pd
import pytest

from cirq_dct.cli.signal_source import SignalSource
from cirq_dct.signals import read_block, read_signal
from cirq_dct.signals.reading.formats import Hints, contents_of
from tests.signals.writers import (
    fods_file,
    members_of,
    ods_file,
    written,
    xls_file,
    xlsx_file,
    zipped,
)

pytestmark = pytest.mark.filterwarnings("error")
any_format = pytest.mark.parametrize("save", [xlsx_file, xls_file, ods_file, fods_file])

V = [1.234, -2.25e-9, 3, 0.5]
COLUMN = [[value] for value in V]
SHEET = "xl/worksheets/sheet1.xml"


def table(values):
    return {"Run": [["t", "v"], *map(list, enumerate(values))]}


def chosen(content, sheet=None, column=None):
    return contents_of(content, "", Hints(sheet=sheet)).choose(column, None)


def read(content, **options):
    return chosen(content, **options).read(slice(None)).tolist()


def edited(content, old, new, part=SHEET):
    members = members_of(content)
    assert old in members[part]
    return zipped(members | {part: members[part].replace(old, new)})


@any_format
def test_a_table_below_a_title_beside_dates_needs_no_option(save):
    rows = [[None, datetime.date(2024, 1, n), value] for n, value in enumerate(V, 1)]
    content = save({"Notes": [["Bench two"]], "Run 2": [["Log"], [], [None, "day", "v"], *rows]})
    assert read_signal(io.BytesIO(content)).tolist() == V
    assert read(content, column="v") == read(content, column=3) == V
    assert chosen(content).place(slice(1, 4)) == "sheet 'Run 2', rows 5 to 7"


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_what_pandas_writes(engine):
    times = pd.date_range("2024-01-01", periods=4, freq="s")
    frame = pd.DataFrame({"when": times, "ok": [True, False] * 2, "v": V})
    content = written(lambda file: frame.to_excel(file, engine=engine))
    assert read_signal(io.BytesIO(content)).tolist() == V


@any_format
def test_a_sheet_is_a_block(save):
    content = save({"M": [[5, 2], [3, 4.5]]})
    assert read_block(io.BytesIO(content), (2, 2)).tolist() == [[5, 2], [3, 4.5]]


@any_format
def test_several_sheets_need_a_choice(save):
    content = save({"2": [[7], [8]], "Empty": [], "Run": [[str(value)] for value in V]})
    assert read(content, sheet="run") == read(content, sheet=3) == read(content, sheet="3") == V
    assert read(content, sheet="2") == read(content, sheet=1) == [7, 8]
    with pytest.raises(ValueError, match=r"2 sheets with numbers: 1 \('2'\), 3 \('Run'\).*--sheet"):
        read(content)
    with pytest.raises(ValueError, match="no sheet 4"):
        read(content, sheet=4)


@any_format
def test_a_hidden_sheet_is_read_only_if_it_is_chosen(save):
    content = save({"Run": COLUMN, "Old": [[7], [8]]}, hidden=["Old"])
    assert (read(content), read(content, sheet="Old")) == (V, [7, 8])
    with pytest.raises(ValueError, match=r"hidden sheet.*2 \('Old'\)"):
        read(save({"Run": [["Empty"]], "Old": COLUMN}, hidden=["Old"]))


@any_format
@pytest.mark.parametrize("index", [0, 1, 3])
def test_an_error_cell_is_never_skipped(save, index):
    values = [*V[:index], "#DIV/0!", *V[index + 1 :]]
    with pytest.raises(ValueError, match=f"'Run', row {index + 2}: column 2 holds the error #DIV"):
        read(save(table(values)), column="v")
    with pytest.raises(ValueError, match=f"row {index + 1}: column 1 holds the error #DIV"):
        read(save({"Run": [[value] for value in values]}))


@pytest.mark.parametrize("save", [xlsx_file, ods_file])
def test_a_clock_is_not_taken_for_formulas_without_values(save):
    content = save(table(["=A2*2"] * 4))
    with pytest.raises(ValueError, match=r"column 2 holds a formula.*--column"):
        read(content)
    with pytest.raises(ValueError, match="column 2 holds a formula"):
        read(save({"Run": [[value, "=A1*2"] for value in V]}))
    with pytest.raises(ValueError, match="row 2: column 2 holds a formula whose value was not"):
        read(content, column="v")
    assert read(content, column="t") == [0, 1, 2, 3]


def test_a_formula_gives_its_stored_value_but_not_a_librarys_stand_in():
    content = xlsx_file({"Run": [[5], ["=A1*2"], [7]]})
    empty = b"<v />" if b"<v />" in members_of(content)[SHEET] else b"<v></v>"
    assert read(edited(content, empty, b"<v>11</v>")) == [5, 11, 7]
    with pytest.raises(ValueError, match="formula whose value was not stored"):
        read(zero := edited(content, empty, b"<v>0</v>"))
    assert read(edited(zero, b'fullCalcOnLoad="1"', b"", "xl/workbook.xml")) == [5, 0, 7]


@any_format
def test_an_empty_cell_in_a_lone_column_is_a_missing_sample(save):
    with pytest.raises(ValueError, match="row 4: column 1 holds nothing"):
        read(save({"Run": [["v"], [1], [2], [None], [4]]}))
    assert read(save({"Run": [["v"], [], *COLUMN]})) == V
    assert read(save({"Run": [row for cell in COLUMN for row in (cell, [])]})) == V


def test_notes_beside_a_table_are_passed_over_but_other_numbers_are_not():
    rows = [["v"], [1], [2, "spike"], [3, None, "Mean", "=AVERAGE(A:A)"], [4], [5], [6]]
    assert read(xlsx_file({"Run": rows})) == [1, 2, 3, 4, 5, 6]
    with pytest.raises(ValueError, match=r"row 2: 2 cells|2 numeric columns"):
        read(xlsx_file({"Run": [[1], [2, 9], [3], [4], [5], [6]]}))


def test_numbers_stored_as_text_have_their_own_decimal_mark():
    assert read(xlsx_file({"Run": [["1,5"], ["1.234,5"], [1.234]]})) == [1.5, 1234.5, 1.234]
    content = xlsx_file({"Run": [["1,234"], [1.234]]})
    assert read_signal(io.BytesIO(content), decimal=",").tolist() == [1.234, 1.234]
    assert read_signal(io.BytesIO(content), decimal=".").tolist() == [1234, 1.234]
    with pytest.raises(ValueError, match=r"row 1: column 1 holds the text '1,234'.*--decimal"):
        read(content)


def test_a_wrong_stated_extent_cuts_nothing():
    assert read(edited(xlsx_file({"Run": COLUMN}), b'ref="A1:A4"', b'ref="A1:A2"')) == V


def repeated(rows, columns, value=None):
    kind = "" if value is None else f'office:value-type="float" office:value="{value}"'
    cell = f'<t:table-cell t:number-columns-repeated="{columns}" {kind}/>'
    return f'<t:table-row t:number-rows-repeated="{rows}">{cell}</t:table-row>'


def test_repeats_groups_and_comments_in_opendocument():
    noted = (
        '<t:table-cell office:value-type="string"><office:annotation><text:p>9</text:p>'
        "</office:annotation><text:p><text:span>1.</text:span>5</text:p></t:table-cell>"
    )
    group = f"<t:table-row-group>{repeated(3, 1, 7)}</t:table-row-group>"
    assert read(ods_file({"Run": [[noted], group, repeated(2**20, 2**14)]})) == [1.5, 7, 7, 7]


def test_a_small_file_that_spans_a_vast_sheet_is_refused():
    wide = xlsx_file({"Run": [{"A": 1, "XFD": 2}, *[[1]] * 200]})
    for content in (wide, ods_file({"Run": [repeated(1, 10**9, 1)]})):
        with pytest.raises(ValueError, match="limit of 2,097,152 cells"):
            read(content)


def test_an_old_workbook_whose_sectors_form_a_ring_is_refused():
    content = bytearray(xls_file({"Run": COLUMN}))
    # Call the workbook a short stream, and take its padding of zeros for their chain: 0, 0, ...
    struct.pack_into("<3i", content, 56, 2**20, 7, 1)
    struct.pack_into("<2i", content, content.index("Root Entry".encode("utf-16-le")) + 116, -2, 64)
    with pytest.raises(ValueError, match="damaged"):
        read(bytes(content))


def test_entities_are_not_expanded():
    declared = b'<!DOCTYPE x [<!ENTITY a "1">]><worksheet'
    with pytest.raises(ValueError, match="damaged"):
        read(edited(xlsx_file({"Run": COLUMN}), b"<worksheet", declared))


def test_a_workbook_is_held_to_its_unpacked_size():
    content = zipped(members_of(xlsx_file({"Run": COLUMN})) | {SHEET: bytes(2**25)})
    with pytest.raises(ValueError, match="Unpacked, the file is past the limit of 32 MiB"):
        read(content)


def test_other_formats_have_no_sheets():
    with pytest.raises(ValueError, match=r"--sheet\) does not apply"):
        read(b"1\n2\n", sheet=1)


def with_formulas(save, values, formulas):
    """A column of values, and below it formulas that each have the value 9 stored."""
    if save is xlsx_file:
        content = save({"Run": [[cell] for cell in (*values, *(f"={f}" for f in formulas))]})
        return edited(
            content, re.search(rb"<v ?/>|<v></v>", members_of(content)[SHEET])[0], b"<v>9</v>"
        )
    cell = '<t:table-cell t:formula="of:={}" office:value-type="float" office:value="9"/>'
    cells = [cell.format(re.sub(r"([$\w]+):([$\w]+)", r"[.\1:.\2]", f)) for f in formulas]
    return save({"Run": [[cell] for cell in (*values, *cells)]})


@pytest.mark.parametrize("save", [xlsx_file, ods_file])
def test_a_sum_below_the_samples_is_no_sample(save):
    with pytest.warns(UserWarning, match="'Run', row 5: a formula over the cells above"):
        samples = read_signal(io.BytesIO(with_formulas(save, V, ["SUM(A1:A4)", "MAX($A$1:$A$4)"])))
    assert samples.tolist() == V
    for formulas in (["SUM(A3:A4)", "SUM(A4:A5)"], ["SUM(B1:B4)", "SUM(AA1:AA4)"]):
        assert read_signal(io.BytesIO(with_formulas(save, V, formulas))).tolist() == [*V, 9, 9]


def test_a_signal_that_is_too_long_is_refused_by_the_start_of_its_sheet(tmp_path):
    path = tmp_path / "long.ods"
    # The last row would give another message if it were reached.
    path.write_bytes(ods_file({"Run": [repeated(20_000, 1, 7), repeated(1, 10**9, 1)]}))
    with pytest.raises(ValueError, match=r"limited to 16,384.*--window.*first 17,000 rows"):
        SignalSource(signal=str(path)).read_amplitudes()
    path.write_bytes(ods_file({"Run": [repeated(20_000, 1, 7), *COLUMN]}))
    samples, reading = SignalSource(signal=str(path), window="20000:4").read_amplitudes()
    assert (samples.tolist(), reading.available) == (V, 20_004)


def test_a_table_far_down_its_sheet_is_read_whole(tmp_path):
    path = tmp_path / "low.ods"
    path.write_bytes(ods_file({"Run": [repeated(16_998, 1), *COLUMN]}))
    assert SignalSource(signal=str(path)).read_amplitudes()[0].tolist() == V


@pytest.mark.parametrize(
    ("filler", "limit"),
    [(b"<c/>" * 2**21, "cells"), (b"<a/>" * 2**22, "XML")],
    ids=["cells", "others"],
)
def test_elements_are_counted_before_they_are_parsed(filler, limit):
    with pytest.raises(ValueError, match=f"past the limit of [0-9,]+ {limit}"):
        read(edited(xlsx_file({"Run": COLUMN}), b"<sheetData>", b"<sheetData><" + filler))


@any_format
def test_a_sum_without_a_formula_or_a_label_gives_a_warning(save):
    with pytest.warns(UserWarning, match="column 2 is the sum of those above"):
        read_signal(io.BytesIO(save(table([3, 5, 4, 6, 18]))), column="v")
    for values in ([1, 1, 2, 4, 8, 16], [3, -5, 4, 6, 8]):
        assert read_signal(io.BytesIO(save(table(values))), column="v").tolist() == values
