"""`cirq-dct calibration`: save an IonQ backend's characterization as a device profile."""

from pathlib import Path

import click

from cirq_dct._files import write_atomically
from cirq_dct.cli.files import OutputPath
from cirq_dct.cli.job_output import network_timeout_option
from cirq_dct.cli.output import emit_file, note


@click.command(
    epilog="""\b
Examples:
  cirq-dct calibration qpu.forte-1 --output forte-today.toml
  cirq-dct run dct2 --signal samples.csv --device forte-today.toml"""
)
@click.argument("backend")
@click.option(
    "--output",
    "-o",
    type=OutputPath(".toml"),
    help="The TOML file to write.  [default: standard output]",
)
@network_timeout_option
def calibration(backend: str, output: Path | None, network_timeout: float) -> None:
    """Save an IonQ QPU's latest calibration as a device profile."""
    from cirq_dct import ionq

    profile = ionq.calibrated_profile(backend, client=ionq.Client(time_limit=network_timeout))
    if output is None:
        emit_file(profile.to_toml())
    else:
        write_atomically(output, profile.to_toml())
        note(f"Saved {profile.description}. Use it with --device {output}")
