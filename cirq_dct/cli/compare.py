"""`cirq-dct compare`: one transform on many devices, ranked."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cirq_dct
from cirq_dct.cli import files, options, output
from cirq_dct.cli.signal_source import Points

if TYPE_CHECKING:
    import pandas as pd

_RANKING = {
    "process fidelity": "process\nfidelity",
    "standard error": "standard\nerror",
    "success probability": "success\nrate",
    "time per useful shot": "time per\nuseful shot",
    "engine": "engine",
}
_CIRCUITS = {
    "construction": "circuit",
    "qubits": "qubits",
    "two-qubit gates": "two-qubit\ngates",
    "one-qubit gates": "one-qubit\ngates",
    "depth": "depth",
    "duration": "duration",
}


@click.command(
    epilog="""\b
Examples:
  cirq-dct compare dct2 --points 8
  cirq-dct compare dct2 --points 8 --device all --device mine.toml --budget
  cirq-dct compare dct4 --points 16 --construction paper --format csv
  cirq-dct compare dct2 --points 8x8 --report comparison.html"""
)
@options.kind_argument
@options.points_option
@options.devices_option
@options.compile_options
@options.noise_scale_option
@options.engine_options
@click.option("--budget", is_flag=True, help="Add each device's error budget.")
@files.plot_option
@files.picture_option("fidelity", "budget")
@click.option(
    "--report",
    "report_path",
    type=files.OutputPath(".html", ".htm"),
    help="Save one HTML page with tables, plots, assumptions and sources.",
)
@options.format_option
def compare(
    kind: str,
    points: Points,
    devices: list[str],
    compiling: dict[str, Any],
    noise_scale: float,
    simulating: dict[str, Any],
    budget: bool,
    plot_path: Path | None,
    picture: str | None,
    report_path: Path | None,
    output_format: str,
) -> None:
    """Rank devices by how well a transform survives their noise.

    KIND is dct1 to dct4, dst1 to dst4, or dht.
    """
    files.check_picture(picture, plot_path)
    settings = {"noise_scale": noise_scale, **simulating, **compiling}
    with output.working("Comparing"):
        transform, profiles = cirq_dct.Transform(kind, points), options.profiles_named(devices)
        needs_budget = budget or picture == "budget" or report_path is not None
        table = cirq_dct.compare(transform, profiles, budget=needs_budget, **settings)
    report = cirq_dct.report
    if report_path:
        title = f"The {transform}, device by device"
        report.save_report(table, report_path, profiles, title=title, settings=settings)
        output.note(f"Wrote {report_path}")
    draw = report.plot_error_budget if picture == "budget" else report.plot_comparison
    files.write_plot(plot_path, lambda: draw(table), title=str(transform))
    rows = cirq_dct.simulation.plain(table)
    output.emit(output_format, value=rows, rows=rows, text=_text(str(transform), table, budget))
    for row in rows:
        if row["status"] != "ok":
            output.note(output.paragraph(f"No result on {row['device']}: {row['notes']}"))


def _text(title: str, table: "pd.DataFrame", budget: bool) -> Iterator[str]:
    yield f"{title}, without loading and readout"
    shown = cirq_dct.report.comparison_table(table)
    for columns in (_RANKING, _CIRCUITS):
        yield output.frame_table(shown[list(columns)].rename(columns=columns), "device")
    if budget:
        yield "Loss of process fidelity, by source"
        losses = cirq_dct.report.budget_table(table)
        yield output.frame_table(losses.rename(columns=_stacked), "device")
    done = table[table["status"] == "ok"]
    yield output.bullets(f"{row.device}: {row.notes}" for row in done.itertuples() if row.notes)


def _stacked(source: str) -> str:
    return source.replace("-qubit", "-\nqubit").replace(" ", "\n")
