"""Seeded fuzzing: any bytes give samples or a message, and cells are those of the csv module."""

import csv
import io
import random
import re

import numpy as np
import pytest

from cirq_dct.signals import read_block, read_signal
from cirq_dct.signals.reading.tables.grid import split

FILES = [
    "t,u\n0,1.5V\n1,-2mV\n2,3V\n",
    "Rate;10\nSite;4\n\nname;u;unit\n-;-;-\na;1,5;V\nb;2;mV\nTotal;3,5\n",
    '"t" "u"\n"1" 0 + 1.5\n"2" 1 - 2\n',
    ",a,b\n,x,y\nDay,,\n2025-01-01,1,$2\n2025-01-02,3,$4\n\nEnd of data\n",
    "# t u\n#1 (1+2j) # note\n#2 1.5*^-6\n---\n3 0.1-101\n",
    "sep=|\n| u |\n|---|\n| 1 |\n| 2 |\n",
    "1\n2\n3\n",
    "a:1,b:2\na:3,b:4\na:5,b:6\n",
    "x = array([1, 2,\n 3]);\n",
    "u:\n- 1\n- -2\nData: 1,2,3\n",
]
PIECES = [
    *"0123456789.,;|-+eEj \t\n\n\r\"'#%()[]{}$°µ²٣\xa0\x0b\x1c\u2028",
    *("ERR", "NaN", "1e308k", "1e-320", "10:00", "2025", "time", "Total", "\n\n", "//", "sep=§\n"),
]
OPTIONS = [{}, {}, {"column": 2}, {"column": "u"}, {"row": 1}, {"row": "a"}, {"window": (1, 1)}]
HINTS = [{}, {}, {}, {"header": True}, {"header": False}, {"decimal": ","}, {"decimal": "."}]
OUR_MESSAGE = re.compile(r"<input>: (lines? \d|item\[|The|This|No numbers|Several|A JSON|\d+×\d+)")


def mutated(rng):
    if rng.random() < 0.05:
        return rng.randbytes(rng.randrange(40))
    if rng.random() < 0.2:
        return "".join(rng.choices(PIECES, k=rng.randrange(20))).encode()
    text = rng.choice(FILES)
    for _ in range(rng.randrange(1, 5)):
        start = rng.randrange(len(text) + 1)
        stop = start + rng.choice([0, 0, 1, 2, 9])
        other = rng.choice(FILES)[rng.randrange(20) :]
        text = text[:start] + rng.choice([*rng.sample(PIECES, 5), "", other]) + text[stop:]
    return text.encode(rng.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace")


def outcome(content, rng):
    try:
        if rng.random() < 0.15:
            return read_block(io.BytesIO(content), (2, 2), pad=True, **rng.choice(HINTS))
        return read_signal(io.BytesIO(content), **rng.choice(OPTIONS), **rng.choice(HINTS))
    except ValueError as error:
        return str(error)


@pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(3))
def test_any_bytes_give_samples_or_one_of_our_messages(seed):
    rng = random.Random(seed)
    for _ in range(400):
        content = mutated(rng)
        result = outcome(content, rng)
        if isinstance(result, str):
            assert OUR_MESSAGE.match(result), content
        else:
            assert np.isfinite(result).all(), content


def test_cells_are_those_of_the_csv_module():
    rng = random.Random(0)
    cells = ["1", "a b", "", " x", '3"', '"a,b"', '"a\nb"', '"a""b"', ' "q,"', '","', '"""a"']
    for _ in range(500):
        lines = (",".join(["k", *rng.choices(cells, k=rng.randrange(4)), "z"]) for _ in range(3))
        text = "\n".join(lines)
        grid = split(text, ",")
        expected = list(csv.reader(io.StringIO(text), skipinitialspace=True))
        assert [grid.row(row) for row in range(len(grid))] == expected
