"""The manual's tables say what the CSV files say, and those files lose no rows."""

import pandas as pd
import pytest

from benchmarks import figures, plots, results
from cirq_dct import Transform, compile_for


@pytest.mark.parametrize("page", figures.PAGES, ids=lambda page: page.name)
def test_the_tables_are_current(page):
    text = page.read_text(encoding="utf-8")
    assert "<!-- table: " in text
    assert figures.with_current_tables(text) == text, "Run python -m benchmarks.figures."


@pytest.mark.parametrize("device", ["ionq-forte", "quantum-dot-chain"])
def test_our_headline_counts_are_the_compilers(device):
    for points, count in figures.gate_counts().loc[device, "dct2"][figures.OURS].items():
        assert compile_for(Transform("dct2", points), device).two_qubit_gates == count


def test_the_plots_hold_every_figure():
    def plotted(figure):
        return sorted(y for ax in figure.axes for line in ax.lines for y in line.get_ydata())

    counts, rows = figures.gate_counts(), pd.read_csv(results.FOLDER / "scaling.csv")
    assert plotted(plots.peers(counts)) == sorted(counts.to_numpy().ravel())
    assert plotted(plots.scaling(rows)) == sorted([*rows.two_qubit_gates, *rows.seconds])


def test_a_run_replaces_only_its_own_rows(tmp_path):
    path = tmp_path / "results.csv"
    results.save(path, [{"n": 1, "gates": 5}, {"n": 2, "gates": 6}], key=["n"])
    results.save(path, [{"n": 2, "gates": 4}, {"n": 3, "gates": 9}], key=["n"])
    with pytest.raises(SystemExit, match="other columns"):
        results.save(path, [{"n": 1, "seconds": 2}], key=["n"])
    assert path.read_text() == "n,gates\n1,5\n2,4\n3,9\n"
