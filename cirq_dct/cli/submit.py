"""`cirq-dct submit`: run a transform of a signal at IonQ."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cirq_dct.cli import files, job_output, options
from cirq_dct.cli.output import note, working
from cirq_dct.cli.signal_source import SignalSource

if TYPE_CHECKING:
    import numpy as np

    from cirq_dct.ionq import CostEstimate, Job, JobRequest


@click.command(
    epilog="""\b
Examples:
  cirq-dct submit dct2 --signal samples.csv --device ionq-forte --dry-run
  cirq-dct submit dct2 --signal samples.csv --device ionq-forte --noise-model forte-1
  cirq-dct submit dct2 --signal samples.csv --device ionq-forte --backend qpu.forte-1 --no-wait"""
)
@options.kind_argument
@options.device_option
@options.signal_options()
@click.option(
    "--backend",
    default="simulator",
    metavar="NAME",
    help="simulator, or a QPU such as qpu.forte-1.  [default: simulator]",
)
@click.option("--noise-model", metavar="NAME", help="For the simulator, such as forte-1 or aria-1.")
@click.option("--seed", type=int, metavar="N", help="For that noise model.")
@click.option("--shots", type=int, default=1000, metavar="N", help="[default: 1000]")
@click.option("--debias", is_flag=True, help="Average over variants of the circuit (500+ shots).")
@click.option(
    "--gates",
    type=options.Words(["native", "abstract"]),
    default="native",
    help="IonQ compiles abstract gates again.  [default: native]",
)
@click.option("--post-select", is_flag=True, help="Discard the shots that show an error.")
@options.compile_options(measures=True)
@click.option("--dry-run", is_flag=True, help="Print the request as JSON and send nothing.")
@click.option("--yes", "-y", is_flag=True, help="Accept a QPU's cost without being asked.")
@click.option("--again", is_flag=True, help="Send a QPU job though the same one is outstanding.")
@click.option("--no-wait", is_flag=True, help="Return once it is sent; see `cirq-dct jobs`.")
@click.option("--no-prediction", is_flag=True, help="Skip the local simulation.")
@job_output.timeout_option
@job_output.network_timeout_option
@options.format_option
@files.plot_option
def submit(
    kind: str,
    source: SignalSource,
    compiling: dict[str, Any],
    dry_run: bool,
    yes: bool,
    again: bool,
    no_wait: bool,
    no_prediction: bool,
    timeout: float | None,
    network_timeout: float,
    output_format: str,
    plot_path: Path | None,
    **settings: Any,
) -> None:
    """Transform a signal on IonQ's simulator or a QPU.

    Shows the measured spectrum beside the ideal one and the prediction for the device. The key
    comes from IONQ_API_KEY. The job is recorded before it is sent, so Ctrl-C loses nothing.
    """
    if plot_path and (no_wait or dry_run):
        raise click.UsageError("--plot needs the job's result. Give it to `cirq-dct jobs fetch`.")
    files.protect_inputs([plot_path], [source.signal, settings["device"]])
    transform, samples, reading = source.read(kind)
    note(str(reading))
    from cirq_dct import ionq

    client = ionq.Client(time_limit=network_timeout)
    if not dry_run:
        client.require_key()
    with working("Compiling"):
        request = ionq.prepare(transform, samples, **settings, **compiling)
    if dry_run:
        note(f"Not sent. This is the body of POST {client.host}/v0.4/jobs:")
        click.echo(json.dumps(request.body, indent=2))
        return

    job = ionq.submit(
        request,
        confirm=lambda estimate: _confirmed(request, estimate, yes=yes),
        again=again,
        client=client,
    )
    with job_output.resumable(job):
        note(f"IonQ has the job, as {job.record.name}.")
        if not no_prediction:
            _add_prediction(job, request, samples)
    if no_wait:
        job_output.show_job(job, output_format, job.how_to_resume())
    else:
        job_output.wait_and_show(
            job, timeout=timeout, post_select=None, output_format=output_format, plot_path=plot_path
        )


def _confirmed(request: "JobRequest", estimate: "CostEstimate", *, yes: bool) -> bool:
    body, summary = request.body, request.summary
    note(
        f"{body['shots']:,} shots on {body['backend']}, with {body['input']['qubits']} qubits and "
        f"{summary.loading_two_qubit_gates + summary.transform_two_qubit_gates} two-qubit gates."
    )
    note(str(estimate))
    if yes:
        return True
    # click.confirm writes part of its prompt to standard output, which must hold only the result.
    click.echo("Send this job? [y/N] ", nl=False, err=True)
    answer = sys.stdin.readline() if sys.stdin else ""
    if not answer:
        note("")
        raise ValueError("Nothing was sent: a QPU job needs confirmation. Answer y, or add --yes.")
    return answer.strip().lower() in ("y", "yes")


def _add_prediction(job: "Job", request: "JobRequest", samples: "np.ndarray") -> None:
    """Simulate the job while IonQ queues it, and keep the outcome in its record."""
    try:
        from cirq_dct import ionq, simulation

        with working("Predicting"):
            expected = simulation.run(
                request.compiled, samples, post_select=request.post_select, budget=False
            )
        prediction = ionq.Prediction(
            spectrum=tuple(expected.spectrum.tolist()),
            kept=expected.kept,
            post_selected=expected.post_selected,
            engine=expected.engine,
            notes=tuple(expected.notes),
        )
    except Exception as error:  # The job may have been paid for: no fault here may cost its result.
        note(f"Warning: There is no prediction. {str(error) or type(error).__name__}")
    else:
        job.update(prediction=prediction)
