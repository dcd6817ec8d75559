import csv
import io
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cirq_dct.cli import main, output

words = st.text("abcXYZ019[]/:<&-µ量", min_size=1, max_size=12)
cells = st.lists(words, max_size=12).map(" ".join)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(words, cells, cells), min_size=1, max_size=4))
def test_a_table_keeps_every_word_whole(rows):
    printed = output.table(["a", "b", "c"], rows).splitlines()[2:]
    expected = " ".join(cell for row in rows for cell in row)
    assert sorted(" ".join(printed).split()) == sorted(expected.split())


@pytest.mark.parametrize("columns", [40, 60, 80])
def test_a_table_wraps_prose_but_no_figure(monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    text = output.table(["why", "time"], [["word " * 40, "3.25 ms"]])
    assert max(map(len, text.splitlines())) <= columns
    assert "3.25 ms" in text


def test_users_text_is_no_markup_and_no_terminal_command():
    text = output.table(["name"], [["[bold]x[/] :smile: \x1b[31m"]])
    assert "[bold]x[/] :smile: ?[31m" in text


def test_csv_holds_no_formula_and_keeps_numbers():
    rows = [{"name": text, "value": -1.5} for text in ("=1+1", " @x", "-a", 'a,"b"\nc', None)]
    read = list(csv.DictReader(io.StringIO(output.csv_text(rows))))
    assert [row["name"] for row in read] == ["'=1+1", "' @x", "'-a", 'a,"b"\nc', ""]
    assert {row["value"] for row in read} == {"-1.5"}


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_narrow_encoding_still_gets_a_readable_table(monkeypatch, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    monkeypatch.setattr(sys, "stdout", stream)
    assert main(["devices"]) == 0
    stream.flush()
    assert b"ionq-forte" in stream.buffer.getvalue()
    assert b"???" not in stream.buffer.getvalue()
