"""`cirq-dct run`: the spectrum that a device would measure for a user's signal."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cirq_dct
from cirq_dct.cli import files, options, output, signed_output
from cirq_dct.cli.budget import losses_text
from cirq_dct.cli.signal_source import SignalSource

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from cirq_dct.simulation import RunResult
    from cirq_dct.transforms import Transform

_BAR_LENGTH = 24


@click.command(
    epilog="""\b
Examples:
  cirq-dct run dct2 --signal samples.csv --device ionq-forte
  cirq-dct run dct2 --signal samples.csv --device ionq-forte --signed
  cirq-dct run dct4 --signal voice.wav --window 4000:16 --device cavity-qed
  cirq-dct run dct2 --signal log.csv --column volts --pad --device mine.toml
  cirq-dct run dct2 --signal photo.png --points 8x8 --block 3,5 \\
      --device ionq-forte --shots 2000 --plot spectrum.png"""
)
@options.kind_argument
@options.device_option
@options.signal_options()
@click.option(
    "--signed",
    is_flag=True,
    help="Give the coefficients with their signs, from two runs. --plot then draws them.",
)
@click.option("--shots", type=int, metavar="N", help="Draw shots.  [default: exact probabilities]")
@click.option(
    "--confidence", default=0.95, metavar="LEVEL", help="Of the shots' intervals.  [default: 0.95]"
)
@click.option("--post-select", is_flag=True, help="Discard the shots that show an error.")
@click.option("--mitigate-readout", is_flag=True, help="Undo the known readout error.")
@click.option(
    "--measured-only/--no-measured-only",
    default=None,
    help="Leave the last steps to classical decoding.  [default: if shorter]",
)
@options.compile_options(measures=True)
@options.noise_scale_option
@options.engine_options
@click.option("--budget", is_flag=True, help="Add the error budget.")
@files.plot_option
@files.picture_option("spectrum", "log-spectrum", "budget")
@options.format_option
def run(
    kind: str,
    device: str,
    source: SignalSource,
    measured_only: bool | None,
    compiling: dict[str, Any],
    simulating: dict[str, Any],
    budget: bool,
    plot_path: Path | None,
    picture: str | None,
    output_format: str,
    **measuring: Any,
) -> None:
    """Load, transform and measure a signal under a device's noise.

    KIND is dct1 to dct4, dst1 to dst4, or dht, or one for each axis, as in dst2xdct2. The spectrum
    holds the squared coefficients of the normalised signal. --signed gives the coefficients
    themselves, in the signal's own scale.
    """
    files.check_picture(picture, plot_path)
    files.protect_inputs([plot_path], [source.signal, device])
    if measured_only is not None:
        compiling["measured_only"] = measured_only
    with output.working("Simulating"):
        transform, samples, reading = source.read(kind)
        result = cirq_dct.run(
            transform,
            samples,
            device,
            budget=budget or picture == "budget",
            **measuring,
            **simulating,
            **compiling,
        )
    title = f"{transform} on {result.device}"
    files.write_plot(plot_path, lambda: _draw(result, picture), title=title)
    value = output.transform_fields(transform) | result.to_dict()
    rows = _rows(transform, value)
    if result.signed:
        signed_rows = signed_output.rows(result.signed, transform.shape)
        rows = (row | more for row, more in zip(rows, signed_rows, strict=True))
    output.emit(
        output_format,
        value=value,
        rows=rows,
        text=_text(title, transform, result, value),
        notes=result.notes,
        reading=reading,
    )


def _draw(result: "RunResult", picture: str | None) -> "Axes":
    if picture == "budget":
        return cirq_dct.report.plot_error_budget(result)
    if result.signed and not picture:
        return signed_output.draw(result)
    return cirq_dct.report.plot_spectrum(result, log=picture == "log-spectrum")


def _rows(transform: "Transform", value: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for index, (ideal, noisy) in enumerate(zip(value["ideal"], value["spectrum"], strict=True)):
        row: dict[str, Any] = {
            **output.place_fields(index, transform.shape),
            "ideal": ideal,
            "spectrum": noisy,
        }
        if value["spectrum_interval"]:
            row["low"], row["high"] = value["spectrum_interval"][index]
        yield row


def _text(
    title: str, transform: "Transform", result: "RunResult", value: dict[str, Any]
) -> Iterator[str]:
    yield title
    if result.signed and result.signed_runs:
        yield signed_output.table(result.signed, transform.shape)
        yield output.facts(signed_output.facts(result.signed) | _facts(result, result.signed_runs))
    else:
        yield _spectrum_text(list(_rows(transform, value)), transform.shape, result)
        yield output.facts(_fidelities(result) | _facts(result, [result]))
    yield _costs_text(result)
    if result.budget:
        yield losses_text(result.budget)


def _spectrum_text(rows: list[dict[str, Any]], shape: tuple[int, ...], result: "RunResult") -> str:
    intervals = [f"{100 * result.confidence:g}% interval"] if result.confidence else []
    peak = result.spectrum.max() or 1
    return output.table(
        ["coefficient", "ideal", "noisy", *intervals, ""],
        (
            [
                output.place_text(row["coefficient"], shape),
                f"{row['ideal']:.4f}",
                f"{row['spectrum']:.4f}",
                *(f"{row['low']:.4f} to {row['high']:.4f}" for _ in intervals),
                "█" * round(_BAR_LENGTH * row["spectrum"] / peak),
            ]
            for row in rows
        ),
    )


def _fidelities(result: "RunResult") -> dict[str, Any]:
    from cirq_dct.report.units import fidelity_text

    fidelity, state = fidelity_text(result.hellinger_fidelity), result.state_fidelity
    if result.hellinger_interval:
        fidelity += f" ({' to '.join(map(fidelity_text, result.hellinger_interval))})"
    return {
        "Hellinger fidelity": fidelity,
        "uniform noise would score": fidelity_text(result.uniform_fidelity),
        "state fidelity": None if state is None else fidelity_text(state),
    }


def _facts(result: "RunResult", runs: Sequence["RunResult"]) -> dict[str, Any]:
    """How the `runs` behind the table were made. Of several, each figure is the worst."""
    from cirq_dct.report.units import engine_text, share_text, time_text

    fate = "the others were discarded" if result.post_selected else "--post-select keeps only these"
    kept = min(each.kept for each in runs)
    success = min(each.success_probability for each in runs)
    circuit = result.construction + ", measured only" * result.measured_only
    per_run = " a run" if result.signed else ""
    # The engine's standard error is that of a fidelity, which a signed table does not show.
    error = None if result.signed else result.standard_error
    return {
        "runs": len(runs) if result.signed else None,
        "shots": result.shots and f"{result.shots}{per_run}, with --seed {result.seed}",
        "shots that show no error": f"{share_text(kept)}; {fate}" if kept < 1 - 1e-9 else None,
        "readout error": "mitigated" if result.readout_mitigated else None,
        "success probability": share_text(success) if success < 1 else None,
        "time per useful shot": time_text(max(each.time_per_useful_shot for each in runs)),
        "circuit": f"{circuit}, on {result.qubits} qubit{'s' * (result.qubits > 1)}",
        "engine": ", ".join(dict.fromkeys(engine_text(each.engine, error) for each in runs)),
    }


def _costs_text(result: "RunResult") -> str:
    from cirq_dct.report.units import time_text

    runs = enumerate(result.signed_runs or (), 1)
    loadings = {f"loading, run {number}": each.loading_cost for number, each in runs}
    costs = (loadings or {"loading": result.loading_cost}) | {"transform": result.transform_cost}
    return output.table(
        ["cost of", "two-qubit gates", "one-qubit gates", "duration"],
        [
            (part, cost.two_qubit_gates, cost.one_qubit_gates, time_text(cost.duration))
            for part, cost in costs.items()
        ],
    )
