import itertools
from pathlib import Path

import cirq_dct
from cirq_dct.simulation.studies.sweep_cells import Cell

SWEEP = "sweep dct2 dst1 --points 2,4 --device ring.toml --noise-scale 0.5,1 --workers 1"


def test_every_combination_gets_a_row(cli):
    rows = cli.json(f"{SWEEP} --plot fidelity.svg")
    transforms = [("dct2", 2), ("dct2", 4), ("dst1", 1), ("dst1", 3)]
    found = [((row["kind"], row["points"]), row["noise_scale"]) for row in rows]
    assert found == list(itertools.product(transforms, [0.5, 1]))
    assert "process fidelity" in Path("fidelity.svg").read_text("utf-8")
    assert f"{rows[3]['process_fidelity']:.4f}" in cli.table(SWEEP)


def test_all_stands_for_every_kind(cli):
    rows = cli.csv("sweep all --points 2 --device ring.toml --workers 1")
    assert [row["kind"] for row in rows] == list(cirq_dct.transforms.KINDS)


def test_after_ctrl_c_a_rerun_does_only_what_is_missing(cli, monkeypatch):
    compute, computed = Cell.compute, []

    def interrupted_once(cell, *arguments):
        computed.append(cell)
        if len(computed) == 4:
            raise KeyboardInterrupt
        return compute(cell, *arguments)

    monkeypatch.setattr(Cell, "compute", interrupted_once)
    outcome = cli(f"{SWEEP} --output rows.csv")
    assert outcome.status == 130
    assert "Finished rows are in rows.csv" in outcome.err
    assert len(cirq_dct.load_sweep("rows.csv")) == 3

    rows = cli.json(f"{SWEEP} --output rows.csv")
    assert (len(rows), len(computed)) == (8, 9)
    saved = Path("rows.csv").read_bytes()
    assert cli.json(f"{SWEEP} --output rows.csv") == rows
    assert (Path("rows.csv").read_bytes(), len(computed)) == (saved, 9)


def test_a_failed_row_is_reported_and_only_all_failing_is_an_error(cli):
    line = "sweep dct2 --device ring.toml --workers 1 --points 1024"
    outcome = cli(f"{line},2")
    assert outcome.status == 0
    assert "failed" in outcome.out
    assert "No result for dct2 of 1024 points on ring-6" in outcome.err
    assert "Every row failed" in cli.refusal(line)


def test_a_file_that_is_no_sweep_is_left_alone(cli):
    before = Path("signal.csv").read_bytes()
    assert "signal.csv" in cli.refusal(f"{SWEEP} --output signal.csv")
    assert Path("signal.csv").read_bytes() == before


def test_the_scheduler_option_reaches_the_sweep(cli):
    assert "workers or scheduler" in cli.refusal(f"{SWEEP} --scheduler tcp://127.0.0.1:1")
