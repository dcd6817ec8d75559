from pathlib import Path

import pytest

import cirq_dct
from tests.cli.commands import RING

NAMES = [profile.name for profile in cirq_dct.bundled_profiles()]


def test_the_list_has_every_bundled_device_in_every_format(cli):
    text = cli.table("devices")
    assert all(name in text for name in NAMES)
    assert [row["name"] for row in cli.csv("devices")] == NAMES
    forte = {row["name"]: row for row in cli.json("devices")}["ionq-forte"]
    assert (forte["topology"], forte["entangler"], forte["max_qubits"]) == ("all", "zz", 36)


@pytest.mark.parametrize("name", NAMES)
def test_a_profile_shows_each_figure_with_its_source(cli, name):
    text = " ".join(cli.text(f"devices {name}").split())
    for figure in cirq_dct.load_profile(name).figures():
        for part in (figure.name, figure.status, figure.source, figure.note):
            assert part in text


def test_figures_as_data(cli):
    figures = cli.json("devices ring.toml")["figures"]
    assert {"scope": "pair", "name": "gate_error", "value": 0.005}.items() <= figures[-2].items()
    assert len(cli.csv("devices ring.toml")) == len(figures) == 5
    assert "60 ns" in cli.table("devices ring.toml")


@pytest.mark.parametrize("name", NAMES)
def test_the_printed_toml_loads_as_the_same_profile(cli, name):
    Path("mine.toml").write_text(cli.text(f"devices {name} --toml"), "utf-8")
    assert cirq_dct.load_profile("mine.toml") == cirq_dct.load_profile(name)


def test_a_faulty_profile_is_refused(cli):
    Path("typo.toml").write_text(RING.replace("readout_error", "readout_eror"))
    assert "readout_error" in cli.refusal("devices typo.toml")
    assert "takes a device" in cli.refusal("devices --toml")
