import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cirq_dct.signals import read_signal

SAMPLES = [1.5, -2.0, 0.25, 1234.5]


@pytest.fixture
def read(tmp_path):
    def read(content, name="signal.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_signal(path, **options).tolist()

    return read


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n-2\n0.25\n1234.5",
        "1.5\r-2\r0.25\r1234.5\r",
        "1.5\r\r\n-2\r\r\n0.25\r\r\n1234.5\r\r\n\x1a",
        "1.5,-2,0.25,1234.5",
        "1.5, -2, 0.25, 1234.5,\n",
        "  1.5   -2 \t0.25 1234.5",
        "1.5\t-2\t0.25\t1234.5",
        "1,5;-2;0,25;1234,5",
        "1,5 -2 0,25 1234,5",
        "volts,1.5,-2,0.25,1234.5",
        "a,b,c,d\n1.5,-2,0.25,1234.5",
        "1,5\n-2\n0,25\n1234,5",
        "volts\n1,5\n-2,0\n0,25\n1234,5",
        "1,50\n-2,00\n0,25\n1234,50",
        '"1,5"\n"-2"\n"0,25"\n"1.234,5"',
        '1.5\n-2\n.25\n"1,234.5"',
        "1.5\n-2\n.25\n1,234.5",
        "1,5\n−2\n0,25\n1\u202f234,5",
        "+1.5\n-2.\n25%\n1.2345D+03",
        "１.５\n-2\n2.5e-1\n1'234.5",
        "1.5,\n-2,\n0.25,\n1234.5,\n",
        "Run 7, bench 2\n\nvolts\n1.5\n\n-2\n0.25\n1234.5\n\n",
        "Rate,1000\nvolts\n1.5\n-2\n0.25\n1234.5",
        "Scope export\nChannel 1\n1.5\n-2\n0.25\n1234.5",
        "```csv\n1.5\n-2\n0.25\n1234.5\n```\n",
        "20.12.2026\n1.5\n-2\n0.25\n1234.5",
        "# 1, 2\n% 3\n1.5 # first, of four\n// 4\n-2\n0.25\n1234.5\n",
        "1.5\n-2\n0.25\n1234.5\n\nExported by a scope\n",
        "Title,\n,\nname,volts\na,1.5\n,\nb,-2\nc,0.25\nd,1234.5\n,\n",
        "sep=;\nname;unit;volts\na;V;1,5\nb;V;-2\nc;V;0,25\nd;V;1234,5",
        "name;unit;volts\na;V;1,5\nb;V;-2,0\nc;V;0,25\nd;V;1234,5",
        'name,volts\n"a, ""b""\nc",1.5\nb,-2\nc,0.25\nd,1234.5',
        "2026-01-01 10:00,1.5\n2026-01-02 10:00,-2\n2026-01-03 10:00,.25\n2026-01-04 10:00,1234.5",
        "| volts |\n|---|\n| 1.5 |\n| -2 |\n| 0.25 |\n| 1234.5 |",
        '"","x"\n"1",1.5\n"2",-2\n"3",0.25\n"4",1234.5',
        "[ 1.5 -2.\n  0.25 1234.5]",
        pd.Series(SAMPLES).to_csv(),
        pd.DataFrame({"volts": SAMPLES}).to_csv(sep=";", decimal=","),
    ],
)
def test_files_as_people_save_them(read, text):
    assert read(text) == SAMPLES


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman"],
)
def test_encodings(read, encoding):
    assert read("Größe µV\r\n1.5\r\n-2\r\n0.25\r\n1234.5\r\n".encode(encoding)) == SAMPLES


def test_a_name_in_another_code_page_needs_the_encoding(read):
    content = "время;ток\n0;1,5\n1;2".encode("cp1251")
    assert read(content, column=2) == read(content, column="ток", encoding="cp1251") == [1.5, 2]
    with pytest.raises(ValueError, match="--encoding"):
        read(content, column="ток")


@pytest.mark.parametrize(
    "text",
    [
        "1+2j\n-0.5j\n3",
        "(1+2j) (-0-0.5j) (3+0j)",
        "1 + 2i\n-0.5i\n3",
        "1.0 + 2.0im, 0.0 - 0.5im, 3.0 + 0.0im",
        "1+2i;-0,5i;3",
        "imag,Real\n2,1\n-0.5,0\n0,3",
    ],
)
def test_complex_values(read, text):
    assert read(text) == [1 + 2j, -0.5j, 3]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("t,v\n0,5\n1,7", {"column": "V"}, [5, 7]),
        ("t,v\n0,5\n1,7", {"column": "2"}, [5, 7]),
        ("t,v\ns,mV\n0,5\n1,7", {"column": "v"}, [5, 7]),
        ("t,v\n-,mV\n0,5\n1,7", {"column": "v"}, [5, 7]),
        ("t,v\nstart,5\n1,7\n2,9", {"column": "v"}, [5, 7, 9]),
        ("# t v\n0 5\n1 7", {"column": "v"}, [5, 7]),
        ("Rate,1000\nt,v\n0,5\n1,7", {"column": "v"}, [5, 7]),
        ("t,v,w\n0,5,\n1,7,2", {"column": "v"}, [5, 7]),
        ("0,5\n1,7", {"column": 2}, [5, 7]),
        ("0,5\n1,7", {"decimal": ","}, [0.5, 1.7]),
        ("t,0,1,2\nv,5,7,9", {"row": "v"}, [5, 7, 9]),
        ("0 1 2\n5 7 9", {"row": 2, "window": "1:2", "header": False}, [7, 9]),
        ("nan\n5\n7\n9", {"window": (1, 2)}, [5, 7]),
        ("1,234;2,500", {"decimal": ","}, [1.234, 2.5]),
        ("1,234;2,500", {"decimal": "."}, [1234, 2500]),
        ("1.234;25", {"decimal": ","}, [1234, 25]),
        ("t;v\n0,5;1.234\n1;25", {"column": "v"}, [1234, 25]),
        ("day 1,5\nday 2,5", {"decimal": ","}, [1.5, 2.5]),
        ("day 1,5\nday 2,6", {"decimal": "."}, [5, 6]),
    ],
)
def test_options_settle_a_file(read, text, options, expected):
    assert read(text, **options) == expected


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (SAMPLES, {}),
        ([1, 2, 3, 4], {}),
        ([[3, 1.0], [4, 1.5]], {"column": 2}),
        ([SAMPLES], {"row": 1}),
    ],
)
def test_the_numbered_header_of_pandas_is_never_read_in_silence(read, values, options, recwarn):
    text = pd.DataFrame(values).to_csv(index=False)
    expected = np.array(values)[:, 1] if "column" in options else np.ravel(values)
    assert read(text, header=True, **options) == expected.tolist()
    as_data = read(text, header=False, **options)
    assert as_data != expected.tolist()
    assert not recwarn
    with pytest.warns(UserWarning, match=r"signal\.csv: line 1 .* pandas .*--no-header") as caught:
        assert read(text, **options) == as_data
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("0\n0.7\n1\n0.7", {}, [0, 0.7, 1, 0.7]),
        ("0.0\n0.7", {}, [0, 0.7]),
        ("volts\n0\n0.7", {}, [0, 0.7]),
        ("# volts\n0\n0.7", {}, [0, 0.7]),
        ("volts\n0\n0.7", {"header": True}, [0, 0.7]),
        ("0,1,2", {}, [0, 1, 2]),
        ("0;1\n1;5\n2;7", {"column": 2}, [1, 5, 7]),
        ("2025;2026\n3;5\n4;7", {"header": True, "column": "2026"}, [5, 7]),
    ],
)
def test_a_first_line_that_is_in_no_doubt(read, text, options, expected):
    assert read(text, **options) == expected


def test_a_number_that_is_also_another_column_s_name_gets_a_warning(read):
    text = pd.DataFrame([[1, 2, 3], [4, 5, 6]]).to_csv()
    with pytest.warns(UserWarning, match=r"column 2 \('0'\).*named '2'.*--column 4"):
        assert read(text, column=2) == [1, 4]
    assert read(text, column=4) == [3, 6]


def test_an_open_file_is_read_and_anything_else_refused():
    assert read_signal(io.BytesIO("1,5;2".encode("utf-16"))).tolist() == [1.5, 2]
    for wrong in (io.StringIO("1"), [1, 2], 0):
        with pytest.raises(ValueError, match='a path or a file opened with "rb"'):
            read_signal(wrong)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("t,v\n0,5\n1,7", {}, "1 ('t'), 2 ('v'). Choose one by name or number with the column"),
        ("0,5\n1,7", {}, "--decimal"),
        ("Title\n0,5\n1,7\n2,4", {}, "--column"),
        ("0 1 2\n5 7 9", {"header": False}, "--row"),
        ("1,234;2,500", {}, "line 1: the mark in '1,234' could be"),
        ("1.234;25", {}, "--decimal"),
        ("day 1,5\nday 2,5", {}, "--decimal"),
        ("1.5;2,5", {}, "one mark throughout"),
        ("time,volts\n0,5\n1,7", {"column": "volt"}, "Did you mean 'volts'?"),
        ("t,v\n0,5\n1,7", {"column": 0}, "Counting from 1"),
        ("v,v\n0,5\n1,7", {"column": "v"}, "Several columns are called 'v'"),
        ("1\n\n# note\nNaN\n2", {}, "line 4: the sample is NaN"),
        ("nan\n1\n2", {}, "line 1: the sample is NaN"),
        ("1\n-inf", {}, "line 2: the sample is infinity"),
        ("1\n1e999", {}, "line 2: '1e999' overflows"),
        ("1e-999\n2e-999", {}, "line 1: '1e-999' underflows"),
        ("1\n#DIV/0!\n2", {}, "line 2: a sample is missing"),
        ("#N/A\n1\n2", {}, "line 1: a sample is missing"),
        ('1\n""\n2', {}, "line 2: a sample is missing"),
        ("1,,2,3", {}, "line 1: a sample is missing"),
        ("name,v\na,\nb,2\nc,3", {}, "line 2: a sample is missing"),
        ("name,v\na,1\nb,2\nc,", {}, "line 4: a sample is missing"),
        ("1\nabc\n2", {}, "line 2: 'abc' is not a number"),
        ("1\n2\nabc", {}, "line 3: 'abc' is not a number"),
        ("1..5\n2\n3", {}, "line 1: '1..5' is not a number"),
        ("1\n10³\n2", {}, "line 2: '10³' is not a number"),
        ("a,1\nb,1,234\nc,3\nd,4", {}, "line 2: 3 cells"),
        ("v\n1.5 V\n2.5 mA", {}, "line 3: the unit changes"),
        ('1,"a\n2,b\n3,c', {}, "line 1: a quote is never closed"),
        ("v\nabout 15\n2\n3", {}, "line 2: 'about 15' is not a number"),
        ("n,v\na,maybe 1.5\nb,2\nc,3", {}, "line 2: 'maybe 1.5' is not a number"),
        ("~1.5,2,3", {}, "line 1: '~1.5' is not a number"),
        (",2.5,3", {}, "line 1: a sample is missing"),
        ("0\n0.0\n-0", {}, "all zero"),
        ("", {}, "empty"),
        ("# nothing\n\n", {}, "empty"),
        ("1\n2", {"window": "1:2"}, "needs 3 samples, but there are 2"),
        ("1\n2", {"window": "-1:2"}, "START:LENGTH"),
        ("1\n2", {"encoding": "klingon"}, "unknown"),
        (b"PK\x03\x04rest", {}, "workbook"),
        (b"\x01\x02\x03\x04\x05", {}, "not text"),
    ],
)
def test_what_is_faulty_or_ambiguous_is_refused_by_name(read, text, options, message):
    with pytest.raises(ValueError, match=r"signal\.csv: .*" + re.escape(message)):
        read(text, **options)


@pytest.mark.parametrize(
    "text",
    [
        "[1.5, -2, 0.25, 1234.5]",
        '["1,5", -2, 0.25, "1234,5"]',
        "[[1.5], [-2], [0.25], [1234.5]]",
        "[[1.5, -2, 0.25, 1234.5]]",
        '{"rate": 8, "tags": ["a"], "data": {"samples": [1.5, -2, 0.25, 1234.5]}}',
        pd.DataFrame({"v": SAMPLES}).to_json(),
        pd.DataFrame({"v": SAMPLES, "unit": "V"}).to_json(orient="records"),
        pd.DataFrame({"v": SAMPLES}).to_json(orient="records", lines=True),
    ],
)
def test_json_shapes(read, text):
    assert read(text.encode("utf-16"), "signal.json") == SAMPLES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"t": [0, 1], "v": [5, 7]}', "--column"),
        ("[[1, 2], [3, 4]]", "--column"),
        ('{"v": [1, NaN]}', "v[1]: the sample is NaN"),
        ("[1, null]", "item[1]: a sample is missing"),
        ("[1, true]", "'true' is not a number"),
        ('[{"v": 1}, {"v": 2}, {}]', "v[2]: a sample is missing"),
        ('{"v": [1], "v": [2]}', "repeats a key"),
        ("[1, 2", "not valid JSON"),
        ("[]", "empty"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_faulty_json(read, text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(text, "signal.json")


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=6).filter(any),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), (" ", ".")]),
    st.booleans(),
)
def test_what_pandas_writes_comes_back_exactly(tmp_path_factory, values, marks, index):
    path = tmp_path_factory.getbasetemp() / "pandas.csv"
    frame = pd.DataFrame({"t": np.arange(len(values)) / 2, "v": values})
    frame.to_csv(path, sep=marks[0], decimal=marks[1], index=index and marks[0] != " ")
    assert read_signal(path, column="v").tolist() == values


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.text('0123456789.,;-e \t\n\n"#aj[]', max_size=24))
def test_any_text_gives_a_signal_or_a_message(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "any.txt"
    path.write_text(text)
    try:
        outcome = read_signal(path)
    except ValueError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert re.match(r"line \d+:|The|No numbers", outcome.removeprefix(f"{path}: "))
    else:
        assert outcome.ndim == 1
        assert np.isfinite(outcome).all()
