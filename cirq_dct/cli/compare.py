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
  cirq-dct compare dct2 --points 8 --shots 100 --time-limit 2h
  cirq-dct compare dct2 --points 8x8 --report comparison.html"""
)
@options.kind_argument
@options.devices_option
@options.signal_options(required=False)
@options.compile_options(measures=False)
@options.noise_scale_option
@options.engine_options
@click.option(
    "--shots",
    type=click.IntRange(min=1),
    metavar="N",
    help="The useful shots that must fit in the time limit.  [default: 1000]",
)
@click.option(
    "--time-limit",
    metavar="TIME",
    help="Slower devices rank last: 90s, 10min, 2h, 7days or inf.  [default: 1day]",
)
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
    shots: int | None,
    time_limit: str | None,
    budget: bool,
    plot_path: Path | None,
    picture: str | None,
    report_path: Path | None,
    output_format: str,
) -> None:
    """Rank devices by how well a transform survives their noise.

    KIND is dct1 to dct4, dst1 to dst4, or dht, or one for each axis, as in dst2xdct2. With
    --points, the ranking is by process fidelity. With --signal, it is by how well that signal's
    spectrum is measured. Retired machines rank below the others, and those that are too slow last.
    """
    files.check_picture(picture, plot_path)
    files.protect_inputs([plot_path, report_path], [source.signal, *devices])
    settings = {"noise_scale": noise_scale, **simulating, **compiling}
    allowance = {"shots": shots, "time_limit": time_limit}
    settings |= {name: value for name, value in allowance.items() if value is not None}
    with output.working("Comparing"):
        transform, signal, reading = (
            (source.sized(kind), None, None) if source.signal is None else source.read(kind)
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
    text = _text(str(transform), table, profiles, budget)
    output.emit(output_format, value=rows, rows=rows, text=text, reading=reading)
    for row in rows:
        if row["status"] != "ok":
            output.note(output.paragraph(f"No result on {row['device']}: {as_typed(row['notes'])}"))


def _text(
    title: str, table: "pd.DataFrame", profiles: "list[DeviceProfile]", budget: bool
) -> Iterator[str]:
    from cirq_dct.report import ranking, tables
    from cirq_dct.report.units import words_for

    rows = tables.computed_rows(table)
    yield output.paragraph(f"{title}, ranked by {words_for(ranking.metric_of(rows).column)}")
    yield _ranking_text(rows)
    yield output.paragraph(ranking.verdict(rows))
    yield output.bullets([*ranking.reasons(rows), ranking.rule(rows)])
    if tables.has_signal(table):
        yield output.paragraph(tables.signal_legend(table))
        yield _by_device(tables.signal_figures(table))
    yield "Over all inputs, without loading and readout"
    yield _by_device(tables.process_figures(table))
    yield _by_device(tables.circuit_figures(table))
    if budget:
        yield "Loss of process fidelity, by source"
        losses = tables.budget_table(table)
        yield _by_device(
            losses.rename(
                columns=lambda name: name.replace("-", "-\n").replace("approximation", "approx.")
            )
        )
    yield output.bullets(tables.grouped_notes(table, profiles))


def _ranking_text(rows: "pd.DataFrame") -> str:
    from cirq_dct.report import ranking

    shown = ranking.ranking_table(rows)
    body = [[place, device, *cells] for device, place, *cells in shown.itertuples()]
    usable = int((~ranking.is_set_aside(rows)).sum())
    if 0 < usable < len(body):
        blank = [""] * len(body[0])
        body[usable:usable] = [blank, ["", f"{ranking.SET_ASIDE}:", *blank[2:]]]
    *figures, time = shown.columns[1:]
    stacked = [name.replace(" ", "\n") for name in figures]
    return output.table(["rank", "device", *stacked, time.replace("for ", "for\n")], body)


def _by_device(frame: "pd.DataFrame") -> str:
    stacked = {name: _HEADINGS.get(name, name.replace(" ", "\n")) for name in frame.columns}
    return output.frame_table(frame.rename(columns=stacked), "device")
