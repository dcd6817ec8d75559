import json
from pathlib import Path

import cirq
import numpy as np
import pandas as pd
import pytest

from cirq_dct import Transform, compile_for, fit_noise_scale, load_profile, run
from cirq_dct.cli.count_files import read_counts
from tests.cli.commands import SIGNAL

A, B = cirq.LineQubit.range(2)
BELL = cirq.Circuit(cirq.H(A), cirq.CNOT(A, B), cirq.measure(A, B))
COUNTS = {"00": 1905, "01": 98, "10": 104, "11": 1893}
LINES = [f"{bits},{count}" for bits, count in COUNTS.items()]
FIT = "fit --counts bell.json counts.txt"


@pytest.fixture(autouse=True)
def _files(cli):
    compile_for(BELL, "ring.toml").save("bell.json")
    Path("counts.txt").write_text(json.dumps(COUNTS))


def test_it_prints_the_fit_and_saves_a_profile_that_other_commands_take(cli):
    fit = fit_noise_scale([(BELL, COUNTS)], "ring.toml", confidence=0.9)
    text = cli.table(f"{FIT} --confidence 0.9 --output mine.toml")
    assert f"{fit.interval[0]:.3g} to {fit.interval[1]:.3g}" in text
    assert load_profile("mine.toml") == fit.profile
    assert "fitted to 4,000 shots" in " ".join(
        cli.json("budget dct2 --points 4 --device mine.toml")["notes"]
    )
    (row,) = cli.csv(f"{FIT} --confidence 0.9")
    assert float(row["interval_high"]) == fit.interval[1]
    cirq.to_json(BELL, "bell.json")
    assert cli.json(f"{FIT} --confidence 0.9 --device ring.toml") == fit.to_dict()
    assert cli.table("fit --help")


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(LINES).encode(),
        "sep=;\nbits;count;;\n11;1.893,00;;\n00;1\xa0905;;\n01;98;;\n10;104;;\n;;;".encode(
            "cp1252"
        ),
        "\n".join(f'"{line}";' for line in ["bits,count", *LINES]).encode(),
        "\n".join(f'="{bits}",{count}' for bits, count in COUNTS.items()).encode(),
        b",Count,Bitstring\n0,1.905E+03,00\n1,98,01\n2,104,10\n3,1893,11",
        "\r\n".join(["Zählung", "bits,count", *LINES, ",", ""]).replace(",", ";").encode("cp1252"),
        "\n".join(LINES).replace(",", "\t").encode("utf-16"),
        "\n".join(f'"{bits}"  {count}.0' for bits, count in COUNTS.items()).encode("utf-8-sig"),
        json.dumps({bits: str(count) for bits, count in COUNTS.items()}).encode("utf-16"),
    ],
)
def test_counts_as_people_save_them_give_the_same_fit(cli, content):
    expected = cli.json(FIT)
    Path("counts.txt").write_bytes(content)
    assert cli.json(FIT) == expected


def test_a_transform_takes_its_signal(cli):
    circuit = compile_for(Transform("dct2", 4), "ring.toml")
    circuit.save("dct.json")
    counts = np.round(10**6 * run(circuit, SIGNAL, noise_scale=3, budget=False).spectrum)
    Path("counts.txt").write_text(json.dumps({f"{k:02b}": n for k, n in enumerate(counts)}))
    line = "fit --counts dct.json counts.txt"
    fit = cli.json(f"{line} --signal signal.csv")
    assert fit["noise_scale"] == pytest.approx(3, rel=1e-3)
    assert fit["signal"]["first_values"] == SIGNAL.tolist()
    assert "Give the --signal" in cli.refusal(line)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "found no counts"),
        ("00,900\n0,1,5", "line 2"),
        ("00,900\n3,100", "line 2"),
        ('// run 3\n{\n"00": 900,\n"11": 900\n}', "line 3"),
        ("bits,count\n00,1,905\n11,900", "line 2"),
        ('{"00": Infinity, "11": null}', "whole number"),
        ("00,1.000\n11,900", "whole number"),
        ("0,900\n11,900", "Leading zeros"),
        ('{"00": 5, "00": 900}', "listed 2 times"),
        ('{"00": 5', "not valid JSON"),
        ("[900, 0, 0, 900]", "expected an object"),
        ('{"counts": {"00": 900}}', "'counts'"),
        ("00,9\n11,8", "Too little data"),
    ],
)
def test_faulty_counts_get_a_message_and_no_profile(cli, content, message):
    Path("counts.txt").write_text(content)
    assert message in cli.refusal(f"{FIT} --output mine.toml")
    assert not Path("mine.toml").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fit", "Give one or more jobs"),
        ("fit bell.json", "bell.json is not a job record"),
        ("fit --counts counts.txt counts.txt", "neither a saved compiled circuit"),
        ("fit --counts bell.json count.txt", "Did you mean"),
        (f"{FIT} --signal signal.csv", "compiled transform"),
        (f"{FIT} --device ring.toml --output ring.toml", "is an input"),
    ],
)
def test_faulty_arguments_get_a_message(cli, line, message):
    assert message in cli.refusal(line)


def test_counts_that_pandas_saved_from_a_series_are_read(tmp_path):
    pd.Series({"00": 480, "11": 520}).to_csv(tmp_path / "counts.csv")
    assert read_counts(str(tmp_path / "counts.csv")) == {"00": 480, "11": 520}
