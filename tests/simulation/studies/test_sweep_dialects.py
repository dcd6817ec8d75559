"""A sweep's file after a spreadsheet has saved it again."""

import csv
import io
import random
import re
from pathlib import Path

import pandas as pd
import pytest

from cirq_dct.simulation import load_sweep, sweep
from cirq_dct.simulation.studies import comparison
from cirq_dct.simulation.studies.sweep_file import SweepFile
from tests.simulation.examples import rough

FIXTURES = sorted((Path(__file__).parent.parent / "fixtures").glob("sweep-*.csv"))
HASHES = ["key", "request"]


def resaved(text, delimiter=",", mark=".", truths=("TRUE", "FALSE"), empty=0, edit=None, **options):
    header, *rows = csv.reader(text.splitlines())

    def cell(value):
        if re.fullmatch(r"-?\d+(\.\d+(e-\d+)?|e-\d+)", value):
            return f"{float(value):.9G}".replace(".", mark)
        return dict(zip(("True", "False"), truths, strict=True)).get(value, value)

    records = [dict(zip(header, map(cell, row), strict=True)) for row in rows]
    records = edit(records) if edit else records
    file = io.StringIO()
    lines = [list(records[0]), *(list(record.values()) for record in records)]
    lines += [[""] * len(header)] * empty
    csv.writer(file, delimiter=delimiter, **options).writerows(r + [""] * empty for r in lines)
    return file.getvalue()


def in_one_column(text):
    file = io.StringIO()
    csv.writer(file, delimiter=";").writerows(line.split(";") for line in text.splitlines())
    return file.getvalue()


WAYS = {
    "german": lambda text: resaved(text, ";", ",", ("WAHR", "FALSCH"), 2).encode("utf-8-sig"),
    "french": lambda text: resaved(text, ",", ",", ("VRAI", "FAUX")).encode(),
    "unicode text": lambda text: resaved(text, "\t", ",").encode("utf-16"),
    "no mark": lambda text: resaved(text, "\t").encode("utf-16-be"),
    "sep": lambda text: ("sep=;\r\n" + resaved(text, ";", quoting=csv.QUOTE_ALL)).encode(),
    "sorted": lambda text: resaved(text, edit=lambda rows: rows[::-1]).encode(),
    "one column": lambda text: in_one_column(text).encode(),
    "pandas": lambda text: pd.read_csv(io.StringIO(text)).to_csv().encode(),
}


def assert_same_rows(table, expected):
    first, second = (each.sort_values("key", ignore_index=True) for each in (table, expected))
    pd.testing.assert_frame_equal(first, second, rtol=1e-8, atol=0)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.csv"


def small_sweep(path):
    return sweep("dct2", 2, rough(name="Zürich; «1»"), [1 / 3, 2], path=path, workers=1)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.stem)
def test_every_row_opens_and_is_written_again(path, fixture, way):
    path.write_bytes(WAYS[way](fixture.read_text(encoding="utf-8")))
    assert_same_rows(load_sweep(path), load_sweep(fixture))
    SweepFile(path)
    assert path.read_bytes().startswith(b"kind,points,")
    assert_same_rows(load_sweep(path), load_sweep(fixture))


@pytest.mark.parametrize("lost", [[], ["key"], ["request"]])
def test_it_resumes_without_simulating_while_one_hash_is_left(path, monkeypatch, lost):
    table = small_sweep(path)

    def edit(rows):
        return [row | dict.fromkeys(lost, "1,23E+45") | {"mine": "-1,5"} for row in rows[::-1]]

    path.write_bytes(resaved(path.read_text("utf-8"), ";", ",", edit=edit).encode("cp1252"))
    assert len(load_sweep(path)) == 2
    monkeypatch.delattr(comparison, "device_row")
    again = small_sweep(path)
    pd.testing.assert_frame_equal(again.drop(columns="key"), table.drop(columns="key"))
    assert list(again.noise_scale) == [1 / 3, 2]
    assert list(pd.read_csv(path).mine) == ["-1,5"] * 2


def test_a_row_without_either_hash_stays_until_it_is_computed_again(path):
    table = small_sweep(path)
    lost = dict.fromkeys(HASHES, "1.23E+45")
    text = resaved(path.read_text("utf-8"), edit=lambda rows: [row | lost for row in rows])
    path.write_bytes(text.encode())
    assert len(SweepFile(path).rows) == len(load_sweep(path)) == 2
    pd.testing.assert_frame_equal(small_sweep(path), table)
    assert_same_rows(load_sweep(path), table)


def test_a_failure_that_is_sorted_below_its_retry_does_not_replace_it(path):
    def edit(rows):
        return [rows[0], rows[0] | {"status": "failed", "key": "a" * 32}]

    path.write_bytes(resaved(FIXTURES[-1].read_text("utf-8"), edit=edit).encode())
    assert list(load_sweep(path).status) == ["ok"]


@pytest.mark.parametrize(
    ("column", "cell", "value"),
    [
        ("depth", "1.024", 1024),
        ("depth", "18,00", 18),
        ("seed", "1,23457E+11", 123457000000),
        ("process_fidelity", "87,5%", 0.875),
        ("time_per_useful_shot", "1.234,5", 1234.5),
        ("shape", "8,00", "8"),
        ("noise_scale", "01. Mai", None),
        ("process_fidelity", "8.763.513.093.035.080", None),
    ],
)
def test_a_formatted_cell_is_read_and_a_ruined_one_is_named(path, column, cell, value):
    def edit(rows):
        return [rows[0], rows[1] | {column: cell}]

    content = resaved(FIXTURES[-1].read_text("utf-8"), ";", ",", edit=edit).encode()
    path.write_bytes(content)
    if value is not None:
        assert load_sweep(path)[column][1] == value
        return
    with pytest.raises(ValueError, match=f"line 3: the row is damaged: its {column}"):
        SweepFile(path)
    assert path.read_bytes() == content


def test_any_damage_gives_rows_or_a_message_and_then_leaves_the_file_alone(path):
    rng, refused = random.Random(0), []
    seeds = [way(FIXTURES[-1].read_text("utf-8")) for way in WAYS.values()]
    for _ in range(200):
        content = bytearray(rng.choice(seeds))
        for _ in range(rng.randrange(1, 4)):
            at = rng.randrange(len(content))
            content[at : at + rng.randrange(4)] = rng.choice([rng.randbytes(2), b'"', b",", b"e9"])
        path.write_bytes(content)
        try:
            SweepFile(path)
        except ValueError as error:
            refused.append(str(path) in str(error) and path.read_bytes() == content)
    assert 20 < len(refused) < 200
    assert all(refused)


@pytest.mark.parametrize(("cell", "value"), [("1.734e-06", 1.734e-6), ("1.125", 1.125)])
def test_a_figure_left_as_text_among_decimal_commas_keeps_its_value(path, cell, value):
    def edit(rows):
        return [rows[0] | {"duration": cell}]

    path.write_bytes(resaved(FIXTURES[-1].read_text("utf-8"), ";", ",", edit=edit).encode())
    assert list(load_sweep(path).duration) == [value]


@pytest.mark.parametrize("cell", ["1125", "1,73E-03", "1.73E-03", "1.234.567"])
def test_a_row_whose_point_was_taken_for_a_group_is_computed_again(path, cell):
    # LibreOffice in German makes the first three of 1.125 and 1.734e-06, and leaves others as text.
    table = small_sweep(path)
    saved = pd.read_csv(path, dtype=str)
    saved.loc[1, "duration"] = cell
    saved.to_csv(path, sep=";", index=False)
    with pytest.warns(UserWarning, match="groups of digits in 1 of 2 rows"):
        opened = load_sweep(path)
    assert list(opened.status) == ["ok", "failed"]
    assert list(opened.duration.isna()) == [False, True]
    with pytest.warns(UserWarning, match="groups of digits"):
        pd.testing.assert_frame_equal(small_sweep(path), table)
    assert_same_rows(load_sweep(path), table)


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize("column", ["notes", "mine"])
def test_a_line_break_within_a_cell_loses_no_row(path, delimiter, column):
    def edit(rows):
        return [row | {column: "see,\nbelow"} for row in rows]

    path.write_bytes(resaved(FIXTURES[-1].read_text("utf-8"), delimiter, edit=edit).encode())
    SweepFile(path)
    assert list(pd.read_csv(path)[column]) == ["see, below"] * len(load_sweep(FIXTURES[-1]))


def test_a_sweep_saved_as_a_workbook_is_named_as_one(path):
    load_sweep(FIXTURES[-1]).to_excel(workbook := path.with_suffix(".xlsx"))
    with pytest.raises(ValueError, match=r"is a workbook.*as CSV"):
        load_sweep(workbook)
