"""`cirq-dct fit`: correct a profile's noise by your own results."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cirq_dct
from cirq_dct._files import write_atomically
from cirq_dct.cli import count_files, files, options, output
from cirq_dct.cli.signal_source import SignalSource

if TYPE_CHECKING:
    from cirq_dct.signals.reading.account import Reading
    from cirq_dct.simulation import NoiseFit


@click.command(
    epilog="""\b
Examples:
  cirq-dct fit JOB1 JOB2 --output mine.toml
  cirq-dct fit --counts ghz.json ghz.csv --device ring.toml
  cirq-dct fit --counts dct.json shots.csv --signal samples.csv"""
)
@click.argument("jobs", nargs=-1, metavar="[JOB]...")
@click.option(
    "--counts",
    nargs=2,
    multiple=True,
    metavar="CIRCUIT COUNTS",
    help="A saved compiled circuit or Cirq JSON, and its counts as JSON or CSV. Repeat it.",
)
@click.option(
    "--device",
    metavar="NAME|FILE",
    help="The profile to correct.  [default: the one compiled for]",
)
@options.signal_options(required=False)
@click.option(
    "--confidence",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="LEVEL",
    help="Of the interval.  [default: 0.95]",
)
@click.option(
    "--effort",
    type=float,
    metavar="SECONDS",
    help="Nominal time that simulating every circuit once may take.  [default: 60]",
)
@click.option(
    "--output", "-o", "path", type=files.OutputPath(".toml"), help="Save the corrected profile."
)
@options.format_option
def fit(
    jobs: tuple[str, ...],
    counts: tuple[tuple[str, str], ...],
    device: str | None,
    source: SignalSource,
    path: Path | None,
    output_format: str,
    **settings: float | None,
) -> None:
    """Fit a profile's noise scale to your own results.

    JOB is a fetched IonQ job: its id, its reference or the path of its record. --signal is what
    was loaded before each compiled transform of --counts.
    """
    if not jobs and not counts:
        raise click.UsageError("Give one or more jobs, or --counts CIRCUIT COUNTS.")
    files.protect_inputs([path], [device, source.signal, *(n for pair in counts for n in pair)])
    fetched = list(map(cirq_dct.ionq.load_job, jobs))
    counted, reading = _counted(counts, source)
    given = {name: value for name, value in settings.items() if value is not None}
    with output.working("Fitting"):
        result = cirq_dct.fit_noise_scale([*fetched, *counted], device, **given)
    if path:
        write_atomically(path, result.profile.to_toml())
        output.note(f"Saved {result.profile.description}. Use it with --device {path}")
    value = result.to_dict()
    row = {name: cell for name, cell in value.items() if not isinstance(cell, list | dict)}
    row["interval_low"], row["interval_high"] = result.interval
    output.emit(
        output_format,
        value=value,
        rows=[row],
        text=_text(result),
        notes=result.notes,
        reading=reading,
    )


def _counted(
    names: tuple[tuple[str, str], ...], source: SignalSource
) -> "tuple[list[tuple[Any, ...]], Reading | None]":
    """The results to fit, and what was read of the signal: only its padding can differ."""
    results: list[tuple[Any, ...]] = []
    reading = None
    for circuit_name, counts_name in names:
        counts = count_files.read_counts(counts_name)
        circuit = count_files.read_circuit(circuit_name)
        transform = getattr(circuit, "transform", None)
        if transform is None:
            results.append((circuit, counts))
            continue
        if source.signal is None:
            raise ValueError(f"{circuit_name} is a transform. Give the --signal that was loaded.")
        _, signal, reading = source.read_for(transform)
        results.append((circuit, counts, signal))
    if source != SignalSource() and all(len(result) == 2 for result in results):
        raise ValueError("--signal and its options go with --counts of a compiled transform.")
    return results, reading


def _text(result: "NoiseFit") -> Iterator[str]:
    low, high = result.interval
    circuits = f"{result.circuits} circuit{'s' * (result.circuits > 1)}"
    yield f"{result.device}, fitted to {result.shots:,} shots of {circuits}"
    yield output.facts(
        {
            "noise scale": f"{result.noise_scale:.3g}",
            f"{100 * result.confidence:g}% interval": f"{low:.3g} to {high:.3g}",
            "p-value of the fit": result.p_value and f"{result.p_value:.2g}",
            "distance from the counts": f"{result.distance:.3g}",
            "distance before the fit": f"{result.unfitted_distance:.3g}",
            "distance by shot noise alone": f"{result.shot_noise_distance:.3g}",
        }
    )
