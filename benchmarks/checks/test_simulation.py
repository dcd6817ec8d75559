"""The simulation benchmark runs, and times simulators that agree."""

from benchmarks import simulation as benchmark


def test_the_speed_benchmark_times_simulators_that_agree(monkeypatch):
    monkeypatch.setattr(benchmark, "REPEATS", 1)
    _, columns, row = benchmark.speed(widths=[3])
    cells = dict(zip(columns.split("|"), row, strict=True))
    assert float(cells["largest difference in fidelity"]) < 1e-9
