"""`cirq-dct backends`: IonQ's machines, with their status and queue."""

import attrs
import click

from cirq_dct.cli import job_output, options
from cirq_dct.cli.output import cell, emit, paragraph, table


@click.command(
    epilog="""\b
Examples:
  cirq-dct backends
  cirq-dct backends --format json"""
)
@job_output.network_timeout_option
@options.format_option
def backends(network_timeout: float, output_format: str) -> None:
    """List IonQ's backends with their status and queue."""
    from cirq_dct import ionq
    from cirq_dct.ionq.costs import time_text

    found = ionq.list_backends(client=ionq.Client(time_limit=network_timeout))
    values = [attrs.asdict(backend) for backend in found]
    lines = [
        [
            each.name,
            "degraded" if each.degraded and each.status == "available" else each.status,
            each.qubits,
            None
            if each.queue_time is None or each.status == "retired"
            else time_text(each.queue_time),
            " ".join(each.native_gates or ()),
            {True: "yes", False: "no", None: None}[each.debiases],
        ]
        for each in found
    ]
    header = ["backend", "status", "qubits", "queue", "native gates", "debiases"]
    models = [
        f"Noise models of {each.name}: {', '.join(each.noise_models)}."
        for each in found
        if each.noise_models
    ]
    rows = [{name: cell(value) for name, value in each.items()} for each in values]
    emit(
        output_format, value=values, rows=rows, text=[table(header, lines), *map(paragraph, models)]
    )
