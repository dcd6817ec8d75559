"""What the commands say of the signal that they read, and the limit that comes before it."""

import json
from pathlib import Path

import cirq
import numpy as np
import pytest
from PIL import Image

import cirq_dct
from cirq_dct.cli.signal_source import SignalSource
from cirq_dct.signals import read_block, read_signal
from cirq_dct.signals.reading import numerals
from cirq_dct.simulation import running
from cirq_dct.simulation.studies import comparison

LOG = [{"t": t, "v": f"{v} mV"} for t, v in enumerate([9, 1.5, -2.25, 3, 7])]
OPTIONS = "dct2 --signal log.json --window 1:3 --pad --device ionq-forte"
SENTENCE = (
    "Read 3 of 5 samples in mV from log.json, list 2 ('v'), v[1] to v[3]: 1.5, -2.25, 3. "
    "Padded with 1 zero."
)
FIELDS = {
    "file": "log.json",
    "part": "list",
    "number": 2,
    "name": "v",
    "place": "v[1] to v[3]",
    "count": 3,
    "available": 5,
    "unit": "mV",
    "first_values": [1.5, -2.25, 3],
    "padding": 1,
}


@pytest.fixture(autouse=True)
def _log(cli):
    Path("log.json").write_text(json.dumps(LOG))


def reading_of(signal, **options):
    return SignalSource(signal=signal, **options).read("dct2")[2]


@pytest.mark.parametrize("command", ["run", "compare"])
def test_each_format_says_what_was_read(cli, command):
    line = f"{command} {OPTIONS}"
    assert " ".join(cli.table(line).split()).startswith(SENTENCE)
    value = cli.json(line)
    assert (value if command == "run" else value[0])["signal"] == FIELDS
    as_csv = cli(f"{line} --format csv")
    assert SENTENCE in " ".join(as_csv.err.split())
    assert "log.json" not in as_csv.out


def test_submit_says_it_first_and_keeps_the_request_clean(cli):
    outcome = cli(f"submit {OPTIONS} --dry-run")
    assert outcome.err.startswith(SENTENCE)
    assert "signal" not in json.loads(outcome.out)


def test_rows_pairs_blocks_and_arrays_are_named():
    np.save("table.npy", np.arange(1.0, 13).reshape(3, 4))
    assert "table.npy, row 2, elements 1 to 4: 5, 6, 7, 8." in str(reading_of("table.npy", row="2"))
    block = reading_of("table.npy", points=(2, 2), block="1,1", pad=True)
    assert str(block).endswith("columns 3 to 4, row 3: 11, 12. Padded with 2 zeros.")

    Path("pair.json").write_text('{"re": [1, 0], "im": [2, -1]}')
    pair = reading_of("pair.json")
    assert "'re and im'" in str(pair)
    assert pair.to_dict()["first_values"] == [[1, 2], [0, -1]]

    Image.new("RGB", (8, 8), (10, 20, 30)).save("photo.png")
    assert str(reading_of("photo.png", points=(2, 4), block="3,1", channel="green")) == (
        "Read 8 of 64 samples from photo.png, channel 'green', rows 7 to 8, columns 5 to 8: "
        "20, 20, 20, 20, ..."
    )
    np.save("cube.npy", np.ones((2, 2, 1)))
    assert reading_of("cube.npy", points=(2, 2, 2), pad=True).padding == 4


def test_a_name_stays_text():
    name = "\x1b[2J\nError: =1+1"
    Path("log.json").write_text(json.dumps({name: [1, 2], "unit": "\x1b[0m"}))
    reading = reading_of("log.json")
    assert str(reading).isprintable()
    assert reading.to_dict()["name"] == name


def test_the_sheet_option_reaches_the_reader(cli):
    assert "(--sheet) does not apply" in cli.refusal(f"run {OPTIONS} --sheet 2")
    with pytest.raises(ValueError, match="--sheet"):
        read_block("log.json", (2, 2), sheet=2)


@pytest.mark.parametrize("command", ["run", "compare", "submit"])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("dct2 --signal long.json", "not 20,000. Take fewer samples by the window option"),
        ("dct2 --signal long.json --points 8", "--window 0:8"),
        ("dct2 --signal long.json --window 0:16385 --pad", "not 16,385"),
        ("dct2 --signal log.json --points 2^15 --pad", "not 32,768. Give fewer --points"),
        ("dct2 --signal log.json --points 256x128 --pad", "not 32,768. Give fewer --points"),
    ],
)
def test_a_long_signal_is_refused_before_it_is_converted(
    cli, monkeypatch, command, options, message
):
    Path("long.json").write_text(json.dumps(["1.5"] * 20_000))
    monkeypatch.delattr(numerals, "parse")
    assert message in cli.refusal(f"{command} {options} --device ionq-forte")


def test_padding_is_not_offered_past_the_limit_but_python_reads_any_length(cli):
    np.save("long.npy", np.ones(10_000))
    line = "run dct1 --signal long.npy --device ionq-forte"
    assert "--pad" not in cli.refusal(line)
    assert "limited to 16,384" in cli.refusal(f"{line} --pad")
    np.save("long.npy", np.ones(2**14))
    assert reading_of("long.npy").count == 2**14
    np.save("long.npy", np.ones(100_000))
    assert len(read_signal("long.npy")) == 100_000


@pytest.mark.parametrize(
    ("source", "signal"),
    [
        (cirq_dct.Transform("dct2", 2**15), np.ones(2**15)),
        (cirq_dct.Transform("dct2", 8), range(10**12)),
        (cirq_dct.Transform("dct1", (65, 129)), np.ones((65, 129))),
        (cirq.Circuit(cirq.H.on_each(cirq.LineQubit.range(15))), [1] * 2**15),
        (cirq.QuantumFourierTransformGate(15), np.ones(2**15)),
    ],
)
def test_python_refuses_a_long_signal_before_compiling(monkeypatch, source, signal):
    monkeypatch.delattr(running, "compiled_once")
    monkeypatch.delattr(comparison, "compile_for")
    with pytest.raises(ValueError, match="limited to 16,384"):
        cirq_dct.run(source, signal, "ionq-forte")
    with pytest.raises(ValueError, match="limited to 16,384"):
        cirq_dct.compare(source, signal=signal)


def test_a_filter_loads_nothing_and_so_has_no_such_limit(monkeypatch):
    def reached(*_, **__):
        raise ValueError("The compiler was reached.")

    monkeypatch.setattr(comparison, "compile_for", reached)
    gate = cirq_dct.spectral_filter(cirq_dct.Transform("dct2", 2**15), np.ones(2**15))
    with pytest.raises(ValueError, match="compiler was reached"):
        cirq_dct.compare(gate, signal=np.ones(2**15))


def test_cells_outside_a_block_are_not_converted():
    Path("table.json").write_text('[[1, 2, 3], [4, 5, 6], [7, "ERR", 9]]')
    assert read_block("table.json", (2, 2), block=(0, 0)).tolist() == [[1, 2], [4, 5]]
