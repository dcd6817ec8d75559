import io
import json
import random
import re
import warnings

import numpy as np
import pandas as pd
import pytest

from cirq_dct.signals import read_block, read_signal
from cirq_dct.signals.reading.files import series_and_reading
from cirq_dct.signals.reading.formats import Hints

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "ignore:.*date format is deprecated", "ignore:.*'epoch'"
)

V = [1.5, -2.25, 3.0, 0.5]
T = [0, 1, 2, 3]
VOLTS = [f"{value} V" for value in V]
INDEXES = {
    "range": pd.RangeIndex(4),
    "signed": pd.Index([-2, -1, 0, 1]),
    "float": pd.Index([0.0, 1e-7, 2.5, 10.0], name="t"),
    "falling": pd.Index([400.5, 300.5, 200.5, 100.5]),
    "dates": pd.date_range("2020-01-01", periods=4),
    "zoned": pd.date_range("2020-01-01", periods=4, freq="ms", tz="Europe/Zurich"),
    "durations": pd.to_timedelta(T, unit="s"),
    "labels": pd.Index(["d", "b", "c", "a"]),
    "pairs": pd.MultiIndex.from_product([["a", "b"], [1, 2]]),
}
LAYOUTS = ["columns", "index", "records", "split", "values", "table", "lines"]


def file_of(document):
    file = io.BytesIO((document if isinstance(document, str) else json.dumps(document)).encode())
    file.name = "signal.json"
    return file


def read(document, **options):
    return read_signal(file_of(document), **options).tolist()


def written(data, layout, dates="iso"):
    if layout == "lines":
        return data.to_json(orient="records", lines=True, date_format=dates)
    return data.to_json(orient=layout, date_format="iso" if layout == "table" else dates)


def records(**columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@pytest.mark.parametrize("index", INDEXES)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_of_pandas(layout, index):
    series = pd.Series(V, INDEXES[index], name="v")
    frame = pd.DataFrame({"w": [7, 5, 9, 6], "v": V, "note": "ok"}, INDEXES[index])
    for dates in ("iso", "epoch"):
        if layout not in ("columns", "values", "lines"):
            assert read(written(series, layout, dates)) == V
            assert read(written(series.rename(None), layout, dates)) == V
        assert read(written(series.to_frame(), layout, dates)) == V
        assert read(written(series.to_frame(0), layout, dates)) == V
        text = written(frame, layout, dates)
        assert read(text, column=2 if layout == "values" else "v") == V
        with pytest.raises(ValueError, match="--column"):
            read(text)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_frame_is_a_block_without_its_index(layout):
    matrix = np.arange(1.0, 9).reshape(4, 2) ** 2
    text = written(pd.DataFrame(matrix, columns=["a", "b"]), layout)
    assert read_block(file_of(text), (4, 2)).tolist() == matrix.tolist()


def test_numbered_rows_and_columns_get_a_warning_where_they_could_be_swapped():
    frame = pd.DataFrame(np.array([T, V]).T)
    assert read(frame.to_json(orient="index"), column=2) == V
    with pytest.warns(UserWarning, match="outer keys are taken as rows.*--row"):
        assert read(frame.to_json(), row=2) == V
    assert read(written(frame.set_index(INDEXES["dates"]), "columns", "epoch"), column=2) == V


def test_keys_that_were_sorted_as_text_come_back_in_order():
    values = np.arange(1.0, 13) ** 2
    for step in (1, 1.0):
        document = {str(k * step): value for k, value in enumerate(values)}
        assert read(json.dumps(document, sort_keys=True)) == values.tolist()


@pytest.mark.parametrize(
    "document",
    [
        VOLTS,
        records(t=T, v=["1.5 V", "-2250 mV", "3 V", "500 mV"]),
        ["1,5mV", "-2,25mV", "3mV", "0,5mV"],
        records(t=T, v=VOLTS),
        records(time=[0, 0.1, 0.4, 0.45], v=VOLTS),
        records(n=T, v=VOLTS),
        records(t=[f"{t} s" for t in T], v=VOLTS),
        records(t=[f"{t} s" for t in T], v=V),
        records(v=V, range=["10 V"] * 4),
        records(day=["2020-01-01"] * 4, v=VOLTS),
        list(zip([0, 2, 3, 7], VOLTS, strict=True)),
        {"t": T, "v": VOLTS},
        written(pd.Series(VOLTS), "split"),
        written(pd.Series(VOLTS), "table"),
        {"samples": V, "tags": [["a"], ["b", "c"]]},
        {"samples": V, "marks": [[1], [2, 3]], "none": [], "gaps": [None]},
        {"samples": V, "ranges": ["5 V", "10 V"], "gain": {"0.5": 1.2, "1.0": 2.4}},
        {"shape": [4], "data": V, "by": {"a": {"x": 1, "y": 2}, "b": {"x": 3, "y": 4}}},
        {"channels": [{"id": 1, "gain": 2}], "samples": V},
        [{"rate": 8, "samples": V}],
        '{"v": 1.5, "note": "a\u2028b"}\r\n\r\n{"v": -2.25}\n{"v": 3}\n{"v": 0.5}\n',
    ],
)
def test_the_samples_are_found_beside_clocks_and_metadata(document):
    assert read(document) == V


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (records(t=T, v=["ERR"] * 4), "v[0]: 'ERR' is not a number"),
        (records(t=T, v=[None] * 4), "v[0]: a sample is missing"),
        (records(t=T, v=[True, False] * 2), "'true' is not a number"),
        (records(t=T, v=["1 V", "2 A", "3 V", "4 V"]), "v[1]: '2 A' is not in 'V'"),
        (records(pos=T, v=["ERR", "ERR", "ERR", 1]), "--column 1"),
        (records(t=[f"{t} s" for t in T], v=["ERR"] * 4), "'ERR' is not a number"),
        (list(zip(T, ["?!"] * 4, strict=True)), "looks like a clock"),
        ({"t": T, "v": [[1], [2, 3], [4], [5]]}, "rows of v differ in length"),
        ({"shape": [4], "v": ["1.5?"] * 4}, "'1.5?' is not a number"),
        ({"gain": {"0.5": 1, "1.0": 3}, "v": [None] * 4}, "v[0]: a sample is missing"),
        ({"time": T, "v": []}, "v is empty"),
        ({"time": T, "v": "1.5, 2, 3, 4"}, "v is one string"),
        ({"time": T, "v": "AADAPwAAEMAAAEBAAAAAPw=="}, "v is one string"),
        (written(pd.Series(["ERR"] * 4), "split"), "'ERR' is not a number"),
        (written(pd.Series([np.nan] * 4), "table"), "a sample is missing"),
        (records(temp=[20, 21, 19, 20], v=VOLTS), "--column"),
        (records(v=V, unit=["V", "V", "mV", "V"]), "v[2]: the unit changes from 'V' to 'mV'"),
        (["1 V", 2, "3 V"], "item[1]: '2.0' is not in 'V'"),
        ({"0.0": 1, "0.5": None}, "item['0.5']: a sample is missing"),
        ({"t": 0, "v": 1.5}, "empty"),
        ([[1], [2, 3]], "rows of the list differ in length"),
        ("[1, 1e999]", "item[1]: the number overflows"),
        ("[1, 1e-999]", "item[1]: '1e-999' underflows"),
        (f"[1, {'9' * 5000}]", "overflows"),
        ('{"v": 1}\n{"v": 2}\n{"v": 3 4}', "line 3"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_clock_never_stands_in_for_what_cannot_be_read(document, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(document)


def test_a_clock_or_an_index_is_read_on_request():
    assert read(records(t=T, v=["ERR"] * 4), column="t") == T
    assert read(records(t=T, v=VOLTS), column=1) == T
    assert read(written(pd.Series(V), "split"), column="index") == T
    assert read({"time": T, "unit": "s"}) == T
    assert read(records(v=T, label=list("abcd"))) == T


@pytest.mark.parametrize(
    ("document", "unit", "place"),
    [
        ({"U (mV)": V}, "mV", "U (mV)[1] to U (mV)[2]"),
        (V, "", "item[1] to item[2]"),
        (records(t=T, v=VOLTS), "V", "v[1] to v[2]"),
        ({"units": "mV", "log": V}, "mV", "log[1] to log[2]"),
        (pd.DataFrame({"v": V, "unit": "K"}, list("abcd")).to_json(), "K", "v['b'] to v['c']"),
    ],
)
def test_the_unit_and_the_place_are_told(document, unit, place):
    _, reading = series_and_reading(file_of(document), Hints(), column=None, row=None, window="1:2")
    assert (reading.unit, reading.place) == (unit, place)


def test_a_table_that_is_too_wide_for_columns_is_read_by_row():
    rows = [[1] * 70_000, [2] * 70_000]
    assert read(rows, row=2, window="5:2") == [2, 2]
    with pytest.raises(ValueError, match=r"70,000 columns.*--row"):
        read(rows)


def test_records_that_share_no_keys_are_refused_and_not_squared():
    with pytest.raises(ValueError, match="too many different keys"):
        read([{f"k{n}": n} for n in range(20_000)])


def random_node(rng, depth):
    atoms = [0, 1, 2.5, -3, 1e308, None, True, "1 V", "2 mV", "1,5", "1,234", "ERR", "", "1+2j"]
    keys = ["t", "v", "0", "1", "0.5", "2020-01-01", "data", "index", "columns", "name", "schema"]
    keys += ["fields", "primaryKey", "unit", "re", "im", "", "²", "٣"]
    kind, size = rng.randrange(4) if depth else 0, rng.randrange(4)
    if kind == 0:
        return rng.choice(atoms)
    if kind == 1:
        return {key: random_node(rng, depth - 1) for key in rng.sample(keys, size)}
    if kind == 2:
        return [random_node(rng, depth - 1) for _ in range(size)]
    return [random_node(rng, depth - 1)] * size


def test_any_document_or_damage_gives_samples_or_a_message():
    rng, messages, signals = random.Random(0), [], []
    frame = pd.DataFrame({"t": T, "v": VOLTS}, INDEXES["dates"])
    seeds = [written(frame, layout).encode() for layout in LAYOUTS]
    for _ in range(3000):
        content = bytearray(rng.choice([*seeds, *[json.dumps(random_node(rng, 4)).encode()] * 14]))
        for _ in range(rng.choice([0, 0, 1, 3])):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.randrange(3)] = rng.choice([rng.randbytes(1), b"1", b'"', b"[]"])
        file = io.BytesIO(content)
        file.name = "signal.json"
        options = rng.choice(
            [{}, {}, {"column": "v"}, {"column": 2}, {"row": 1}, {"shape": (2, 2)}]
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            try:
                samples = (read_block if "shape" in options else read_signal)(file, **options)
            except ValueError as error:
                messages.append(str(error))
            else:
                signals.append(samples)
    assert min(len(messages), len(signals)) > 100
    assert all(re.fullmatch(r"(?s)signal\.json: .{10,}[.?]", message) for message in messages)
    assert all(np.isfinite(samples).all() and samples.any() for samples in signals)


def test_a_first_row_of_names():
    table = [["t", "u"], *map(list, zip(T, V, strict=True))]
    assert read_signal(file_of(table), column="u").tolist() == V
    with pytest.raises(ValueError, match=r"u\[5\]"):
        read_signal(file_of([*table, [4, None]]), column="u")
    with pytest.raises(ValueError, match="'ERR' is not a number"):
        read_signal(file_of([["x", "ERR"], ["y", 1], ["z", 2]]))


def test_settings_are_no_series():
    with pytest.raises(ValueError, match="no numbers"):
        read_signal(file_of({"sample_rate": 8000, "gain": 2}))


def test_an_axis_does_not_stand_in_for_packed_samples():
    with pytest.raises(ValueError, match="bdata is one string"):
        read_signal(file_of({"x": T, "y": {"dtype": "f8", "bdata": "AAAAAAAA+D8AAAAAAAACwA=="}}))
    assert read_signal(file_of({"x": T, "id": "0123456789abcdef0123"})).tolist() == T
