from pathlib import Path

import pytest

from tests.cli.commands import RING

BUDGET = "budget dct2 --points 4"


def test_the_losses_add_up(cli):
    line = f"{BUDGET} --device cavity-qed"
    result = cli.json(f"{line} --plot budget.svg")
    assert sum(result["budget"]["losses"].values()) == pytest.approx(1 - result["process_fidelity"])
    assert result["required"] is None
    assert "cavity loss" in cli.table(line)
    assert "cavity loss" in Path("budget.svg").read_text("utf-8")


def test_a_profile_with_the_required_error_meets_the_target(cli):
    line = f"{BUDGET} --device ring.toml --target 0.992"
    (row,) = cli.csv(line)
    better = RING.replace("gate_error = 0.005", f"gate_error = {row['required_error']}")
    Path("better.toml").write_text(better)
    assert cli.json(f"{BUDGET} --device better.toml")["process_fidelity"] == pytest.approx(0.992)
    assert "needs a two-qubit error" in cli.table(line)


def test_a_target_out_of_reach_says_so(cli):
    text = cli.table(f"{BUDGET} --device linear-optics --target 0.999999")
    assert "out of reach" in text
    assert "lose a photon" in text
    assert "0<x<1" in cli.refusal(f"{BUDGET} --device ring.toml --target 99")


def test_a_perfect_device_has_an_empty_budget(cli):
    Path("perfect.toml").write_text(RING.replace("0.0005", "0").replace("0.005", "0"))
    assert "1.0000" in cli.table(f"{BUDGET} --device perfect.toml --plot budget.png")
    assert "1.0000" in cli.table("compare dct2 --points 4 --device perfect.toml --report a.html")
