import shutil
from pathlib import Path

import pytest

import cirq_dct
from tests.cli.commands import RING, SIGNAL

NAMES = {profile.name for profile in cirq_dct.bundled_profiles()}
TRANSFORM = cirq_dct.Transform("dct2", 4)


def test_all_bundled_devices_are_ranked(cli):
    rows = cli.json("compare dct2 --points 4")
    assert {row["device"] for row in rows} == NAMES
    fidelities = [row["process_fidelity"] for row in rows]
    assert fidelities == sorted(fidelities, reverse=True)
    compiled = cirq_dct.compile_for(TRANSFORM, "ionq-forte")
    (forte,) = (row for row in rows if row["device"] == "ionq-forte")
    assert forte["two_qubit_gates"] == compiled.two_qubit_gates
    expected = cirq_dct.process_fidelity(compiled).process_fidelity
    assert forte["process_fidelity"] == pytest.approx(expected)


def test_the_tables_fit_with_every_source_of_error(cli):
    line = "compare dct4 --points 64 --engine estimate --approximation 0.5 --budget"
    text = " ".join(cli.table(line).split())
    for row in cli.json(line):
        assert f"{row['device']} {row['construction']} {row['qubits']} " in text
    assert all(word in text for word in ("success", "useful shot", "dephasing", "estimate"))


def test_each_note_is_said_once_and_of_the_right_devices(cli):
    line = "compare dct2 --points 4 --engine estimate --noise-scale 2 --device all,ring.toml"
    notes = cli.table(line).split("\n\n")[-1]
    bullets = [" ".join(each.split()).split(": ", 1) for each in f"\n{notes}".split("\n- ")[1:]]
    for row in cli.json(line):
        shown = [text for who, text in bullets if {"All", row["device"]} & set(who.split(", "))]
        assert sorted(" ".join(shown).split()) == sorted(row["notes"].split())
    for shared in ("vendor's own", "No such machine", "multiplied by 2", "analytic estimate"):
        assert sum(text.count(shared) for _, text in bullets) == 1


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--device all --device ring.toml", NAMES | {"ring-6"}),
        ("--devices 'ring.toml, ionq-aria'", {"ionq-aria", "ring-6"}),
        ("--device a,b.toml --device ring.toml", {"ring-6"}),
    ],
)
def test_own_profiles_join_the_bundled_ones(cli, flags, expected):
    shutil.copy("ring.toml", "a,b.toml")
    rows = cli.csv(f"compare dct2 --points 2 --engine estimate {flags}")
    assert sorted(row["device"] for row in rows) == sorted(expected)


def test_with_a_signal_the_ranking_is_by_its_spectrum(cli):
    line = "compare dct2 --signal signal.csv --device ring.toml,ionq-aria,superconducting-grid"
    rows = cli.json(f"{line} --report page.html")
    fidelities = {row["device"]: row["hellinger_fidelity"] for row in rows}
    assert list(fidelities.values()) == sorted(fidelities.values(), reverse=True)
    expected = cirq_dct.run(TRANSFORM, SIGNAL, "ring.toml").hellinger_fidelity
    assert fidelities["ring-6"] == pytest.approx(expected)
    assert f"{expected:.4f}" in cli.table(line)
    assert f"{expected:.4f}" in Path("page.html").read_text("utf-8")


def test_a_size_or_a_signal_is_needed(cli):
    assert "--points 8, or a --signal" in cli.refusal("compare dct2")
    assert "--signal is empty" in cli.refusal("compare dct2 --points 4 --signal ''")
    assert "--column says how to read" in cli.refusal("compare dct2 --points 4 --column 2")


def test_a_device_that_is_too_small_is_reported_and_the_rest_compared(cli):
    line = "compare dct4 --points 128 --engine estimate --device ring.toml"
    outcome = cli(f"{line},ionq-forte --report page.html")
    assert outcome.status == 0
    assert "ionq-forte" in outcome.out
    assert "No result on ring-6" in outcome.err
    assert cli.json(f"{line},ionq-forte")[-1]["process_fidelity"] is None
    assert "6 qubits" in cli.refusal(line)


def test_a_profile_s_name_stays_text(cli):
    Path("odd.toml").write_text(RING.replace("ring-6", "=[red]$x^$"))
    line = "compare dct2 --points 2 --device odd.toml"
    assert "=[red]$x^$" in cli.table(f"{line} --plot odd.png")
    assert cli.csv(line)[0]["device"] == "'=[red]$x^$"


def test_the_report_and_the_plot_leave_standard_output_clean(cli):
    flags = "--noise-scale 2 --report page.html --plot budget.svg --picture budget"
    (row,) = cli.json(f"compare dct2 --points 4 --device ring.toml {flags}")
    page = Path("page.html").read_text("utf-8")
    assert f"{row['process_fidelity']:.4f}" in page
    assert "noise_scale = 2" in page
    assert "two-qubit gates" in Path("budget.svg").read_text("utf-8")
