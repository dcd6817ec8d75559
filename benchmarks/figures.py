"""The plots and tables of README.md and docs/benchmarks.md, from the CSV files in docs/results/.

Run `python -m benchmarks.figures` after a benchmark has written there. It measures nothing.
"""

import re

import numpy as np
import pandas as pd

from benchmarks import plots
from benchmarks.results import FOLDER
from benchmarks.tables import markdown

ROOT = FOLDER.parent.parent
PAGES = (ROOT / "README.md", ROOT / "docs" / "benchmarks.md")
OURS, BLUEPRINTS, PUBLISHED = "ours", "Qiskit on our blueprints", "best peer on published circuits"
_HEADLINE_DEVICES = {"ionq-forte": "trapped ions", "quantum-dot-chain": "quantum-dot chain"}
_TABLE = re.compile(r"^(<!-- table: (\w+) -->\n)(?:\|.*\n)*", re.MULTILINE)


def gate_counts():
    """Return two-qubit gates by (device, kind, points), for us and the two kinds of rival."""
    rows = pd.read_csv(FOLDER / "peers.csv")
    counts = rows.pivot(
        index=["device", "kind", "points"], columns="compiler", values="two_qubit_gates"
    )
    counts[PUBLISHED] = counts.drop(columns=[OURS, BLUEPRINTS]).min(axis=1)
    return counts[[OURS, BLUEPRINTS, PUBLISHED]].dropna().astype(int)


def headline():
    counts = gate_counts()
    yield "device", "points", *counts.columns
    for device, name in _HEADLINE_DEVICES.items():
        for points in (8, 16, 256):
            yield name, points, *counts.loc[device, "dct2", points]


def ratios():
    counts = gate_counts()
    yield "device", *(f"ours / {rival}" for rival in (BLUEPRINTS, PUBLISHED))
    groups = [(f"`{device}`", rows) for device, rows in counts.groupby("device")]
    for name, rows in (*groups, ("all", counts)):
        each = (rows[OURS] / rows[rival] for rival in (BLUEPRINTS, PUBLISHED))
        yield (
            name,
            *(f"{np.exp(np.log(r).mean()):.2f} ({r.min():.2f} to {r.max():.2f})" for r in each),
        )


def scaling():
    yield "transform", "two-qubit gates", "seconds", "peak MB", "largest distance"
    for (order, kind), rows in pd.read_csv(FOLDER / "scaling.csv").groupby(["order", "kind"]):
        yield (
            f"{plots.title_of(kind)}, n = {order}",
            f"{rows.two_qubit_gates.min()} to {rows.two_qubit_gates.max()}",
            f"{rows.seconds.min():.2f} to {rows.seconds.max():.2f}",
            rows.megabytes.max(),
            f"{rows.distance.max():.0e}",
        )


def with_current_tables(text):
    """Return a page with the table after each `<!-- table: name -->` made afresh."""
    tables = {table.__name__: table for table in (headline, ratios, scaling)}
    return _TABLE.sub(lambda found: found[1] + markdown(tables[found[2]]()), text)


def main():
    images = ROOT / "docs" / "images"
    plots.peers(gate_counts()).savefig(images / "peers.png")
    plots.scaling(pd.read_csv(FOLDER / "scaling.csv")).savefig(images / "scaling.png")
    for page in PAGES:
        page.write_text(with_current_tables(page.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    main()
