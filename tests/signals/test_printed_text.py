"""Lists and labelled values as programs print them."""

import io

import numpy as np
import pytest

from cirq_dct.signals import read_signal

pytestmark = pytest.mark.filterwarnings("error")

SAMPLES = [0.5, -1.25, 4.0, 2.5]


def read(text, **options):
    return read_signal(io.BytesIO(text.encode()), **options).tolist()


def rows(form):
    return "".join(form.format(n=n, v=v) + "\r\n" for n, v in enumerate(SAMPLES))


@pytest.mark.parametrize(
    "text",
    [
        repr(np.array(SAMPLES)),
        repr(np.array(SAMPLES, np.float32)),
        repr(list(np.array(SAMPLES))),
        repr(tuple(SAMPLES)),
        "x <- c(0.5, -1.25,\n4, 2.5)",
        "x = [0.5; -1.25; 4; 2.5];",
        "// taps\nconst double x[4] = {\n  0.5, -1.25,\n  4, 2.5\n};\n",
        "Data: 0.5,-1.25,4,2.5",
        "u=0.5;-1.25;4;2.5",
        ":CURVE 0.5,-1.25,4,2.5",
        "rate: 8000\nsamples:\n" + rows("  - {v}"),
        rows("- {v}"),
        rows("temp:{v}"),
        "Baud: 9600\n" + rows("temp: {v}") + "Samples: 4",
    ],
)
def test_brackets_and_labels_hide_no_sample(text):
    assert read(text) == SAMPLES


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (rows("max:7,x:{v}"), "x"),
        (rows("t={n} u={v}"), "u"),
        (rows("08:00:0{n}.125 -> ax:{v}\tay:7"), "ax"),
        (rows("Humidity: 4{n} %\tTemperature: {v} *C"), "Temperature"),
        (rows("run: {n},{v},7,8"), 2),
        ("a: 7,0.5,8\nb: 7,-1.25,8\nc: 7,4,8\nd: 7,2.5,8", 2),
        ("m = [1 0.5; 2 -1.25; 3 4; 4 2.5];", 2),
    ],
)
def test_columns_of_printed_rows(text, column):
    assert read(text, column=column) == SAMPLES


@pytest.mark.parametrize(
    ("text", "line"),
    [("temp: nan\n" + rows("temp: {v}"), 1), (rows("temp:{v}") + "temp:ovf", 5)],
)
def test_a_spoilt_sample_with_the_common_label_is_no_setting(text, line):
    with pytest.raises(ValueError, match=f"line {line}: "):
        read(text)


def test_what_only_looks_like_a_list_or_a_pair():
    assert read("(1,5+2,5j)") == [1.5 + 2.5j]
    assert read("Mon 10:00,12\nMon 10:00,15") == [12, 15]


def test_quantities_in_turn_get_a_warning():
    with pytest.warns(UserWarning, match="'temp:' and 'hum:' are read as one signal"):
        assert read("temp: 21\nhum: 40\ntemp: 22\nhum: 41") == [21, 40, 22, 41]


def test_a_dash_is_a_bullet_or_a_sign():
    assert read("samples:\n- 12\n- 15") == [12, 15]
    assert read("mV\n- 12\n+ 3\n- 15\n- 2") == [-12, 3, -15, -2]
    with pytest.warns(UserWarning, match="read as a minus sign"):
        assert read("- 12\n- 15") == [-12, -15]
