"""`cirq-dct compare`: one transform on many devices, ranked."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cirq_dct
from cirq_dct.cli import files, options, output
from cirq_dct.cli.messages import as_typed
from cirq_dct.cli.signal_source import SignalSource

if TYPE_CHECKING:
    import pandas as pd

    from cirq_dct.devices import DeviceProfile

_HEADINGS = {
    "construction": "circuit",
    "success probability": "success\nrate",
    "gates to load": "gates\nto load",
    "gates to transform": "gates to\ntransform",
    "time per useful shot": "time per\nuseful shot",
}


@click.command(
    epilog="""\b
Examples:
  cirq-dct compare dct2 --points 8
  cirq-dct compare dct2 --points 8 --device all --device mine.toml --budget
  cirq-dct compare dct2 --signal samples.csv --device all,mine.toml
  cirq-dct compare dct4 --points 16 --construction paper --format csv
  cirq-dct compare dct2 --points 8x8 --report comparison.html"""
)
@options.kind_argument
@options.devices_option
@options.signal_options(required=False)
@options.compile_options(measures=False)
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
    devices: list[str],
    source: SignalSource,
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

    KIND is dct1 to dct4, dst1 to dst4, or dht, or one for each axis, as in dst2xdct2. With
    --points, the ranking is by process fidelity. With --signal, it is by how well that signal's
    spectrum is measured.
    """
    files.check_picture(picture, plot_path)
    files.protect_inputs([plot_path, report_path], [source.signal, *devices])
    settings = {"noise_scale": noise_scale, **simulating, **compiling}
    with output.working("Comparing"):
        transform, signal = (
            (source.sized(kind), None) if source.signal is None else source.read(kind)
        )
        profiles = options.profiles_named(devices)
        needs_budget = budget or picture == "budget" or report_path is not None
        table = cirq_dct.compare(
            transform, profiles, signal=signal, budget=needs_budget, **settings
        )
    report = cirq_dct.report
    if report_path:
        title = f"The {transform}, device by device"
        report.save_report(table, report_path, profiles, title=title, settings=settings)
        output.note(f"Wrote {report_path}")
    draw = report.plot_error_budget if picture == "budget" else report.plot_comparison
    files.write_plot(plot_path, lambda: draw(table), title=str(transform))
    rows = cirq_dct.simulation.plain(table)
    output.emit(
        output_format, value=rows, rows=rows, text=_text(str(transform), table, profiles, budget)
    )
    for row in rows:
        if row["status"] != "ok":
            output.note(output.paragraph(f"No result on {row['device']}: {as_typed(row['notes'])}"))


def _text(
    title: str, table: "pd.DataFrame", profiles: "list[DeviceProfile]", budget: bool
) -> Iterator[str]:
    from cirq_dct.report import tables

    if tables.has_signal(table):
        yield output.paragraph(f"{title}. {tables.signal_legend(table)}")
        yield _by_device(tables.signal_table(table))
    yield f"{title}, over all inputs, without loading and readout"
    shown = tables.comparison_table(table)
    yield _by_device(shown[tables.RANKING_COLUMNS])
    yield _by_device(shown.drop(columns=tables.RANKING_COLUMNS))
    if budget:
        yield "Loss of process fidelity, by source"
        losses = tables.budget_table(table)
        yield _by_device(
            losses.rename(
                columns=lambda name: name.replace("-", "-\n").replace("approximation", "approx.")
            )
        )
    yield output.bullets(tables.grouped_notes(table, profiles))


def _by_device(frame: "pd.DataFrame") -> str:
    stacked = {name: _HEADINGS.get(name, name.replace(" ", "\n")) for name in frame.columns}
    return output.frame_table(frame.rename(columns=stacked), "device")
