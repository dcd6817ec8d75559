"""`cirq-dct submit`: run a transform of signals, or a saved circuit, at IonQ."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cirq_dct.cli import files, job_output, options, symbol_values
from cirq_dct.cli.job_input import JobInput
from cirq_dct.cli.output import note, working
from cirq_dct.cli.signal_source import SignalSource

if TYPE_CHECKING:
    import numpy as np

    from cirq_dct.ionq import Batch, CostEstimate, Job
    from cirq_dct.ionq.submission import Request


@click.command(
    epilog="""\b
Examples:
  cirq-dct submit dct2 --signal samples.csv --device ionq-forte --dry-run
  cirq-dct submit dct2 --signal samples.csv --device ionq-forte --noise-model forte-1 --signed
  cirq-dct submit dct2 --signal photo.png --points 4x4 --block all --device ionq-forte \\
      --backend qpu.forte-1 --max-cost 500 --no-wait
  cirq-dct submit step.json --param t=0:1:20"""
)
@options.kind_or_circuit_argument
@options.optional_device_option
@options.signal_options(required=False, several=True)
@symbol_values.option
@click.option("--signed", is_flag=True, help="Give the coefficients themselves, from two circuits.")
@click.option(
    "--backend",
    default="simulator",
    metavar="NAME",
    help="simulator, or a QPU from `cirq-dct backends`.  [default: simulator]",
)
@click.option("--noise-model", metavar="NAME", help="For the simulator, such as forte-1.")
@click.option("--seed", type=int, metavar="N", help="For that noise model.")
@click.option(
    "--shots", type=int, default=1000, metavar="N", help="For each circuit.  [default: 1000]"
)
@click.option("--debias", is_flag=True, help="On a QPU, average over variants (500+ shots).")
@click.option(
    "--gates",
    type=options.Words(["native", "abstract"]),
    default="native",
    help="IonQ compiles abstract gates again.  [default: native]",
)
@click.option("--post-select", is_flag=True, help="Discard the shots that show an error.")
@options.compile_options(measures=True, refocuses=False)
@click.option("--dry-run", is_flag=True, help="Print the request as JSON and send nothing.")
@click.option("--yes", "-y", is_flag=True, help="Accept a QPU's cost without being asked.")
@click.option(
    "--max-cost",
    type=click.FloatRange(min=0),
    metavar="AMOUNT",
    help="Refuse a higher or unknown estimate, in IonQ's unit.",
)
@click.option("--again", is_flag=True, help="Send a job though the same one is outstanding.")
@click.option("--no-wait", is_flag=True, help="Return once it is sent; see `cirq-dct jobs`.")
@click.option("--no-prediction", is_flag=True, help="Skip the local simulation.")
@job_output.timeout_option
@job_output.network_timeout_option
@options.format_option
@files.plot_option
def submit(
    kind: str,
    sources: list[SignalSource],
    values: symbol_values.Values,
    compiling: dict[str, Any],
    dry_run: bool,
    yes: bool,
    max_cost: float | None,
    again: bool,
    no_wait: bool,
    no_prediction: bool,
    timeout: float | None,
    network_timeout: float,
    output_format: str,
    plot_path: Path | None,
    **settings: Any,
) -> None:
    """Run a transform or a saved circuit on IonQ's simulator or a QPU.

    KIND is a transform, as in `run`. FILE is a compiled circuit or one in Cirq JSON. Several
    signals, --block all and a sweep go as one job. The key comes from IONQ_API_KEY. The job is
    recorded before it is sent, so Ctrl-C loses nothing.
    """
    if plot_path and (no_wait or dry_run):
        raise click.UsageError("--plot needs the job's result. Give it to `cirq-dct jobs fetch`.")
    files.protect_inputs([plot_path], [kind, *(s.signal for s in sources), settings["device"]])
    given = JobInput.read(kind, sources, has_device=settings["device"] is not None)
    for reading in given.readings:
        note(str(reading))
    from cirq_dct import ionq

    client = ionq.Client(time_limit=network_timeout)
    if not dry_run:
        client.require_key()
    params = symbol_values.sweep(values, given.program)
    with working("Compiling"):
        request = ionq.prepare(given.program, given.signal, params=params, **settings, **compiling)
    is_one_transform = request.compiled.transform is not None and not getattr(request, "shape", ())
    if plot_path and not is_one_transform:
        raise click.UsageError(job_output.PLOT_NEEDS_ONE_TRANSFORM)
    if settings["signed"] and given.signal is not None and not is_one_transform:
        from cirq_dct.transforms.signs import notes_on_mean

        for advice in notes_on_mean(given.signal):  # A lone signal's prediction says this.
            note(advice)
    if dry_run:
        _print_bodies(request, client.host)
        return

    job = ionq.submit(
        request,
        confirm=yes or _confirmed,
        max_cost=max_cost,
        on_estimate=lambda estimate: _announce(request, estimate),
        again=again,
        client=client,
    )
    with job_output.resumable(job):
        note(f"IonQ has the job, as {job.record.name}.")
        if is_one_transform and given.signal is not None and not no_prediction:
            _add_prediction(job, request, given.signal, signed=settings["signed"])
    if no_wait:
        job_output.show_job(job, output_format, job.how_to_resume(), given.fields())
    else:
        job_output.wait_and_show(
            job,
            timeout=timeout,
            post_select=None,
            output_format=output_format,
            plot_path=plot_path,
            more_fields=given.fields(),
        )


def _print_bodies(request: "Request", host: str) -> None:
    first, *others = bodies = request.bodies
    what = f"These are the bodies of {len(bodies)} times" if others else "This is the body of"
    note(f"Not sent. {what} POST {host}/v0.4/jobs:")
    click.echo(json.dumps(bodies if others else first, indent=2))


def _announce(request: "Request", estimate: "CostEstimate") -> None:
    from cirq_dct.ionq import wire

    bodies = request.bodies
    circuits = sum(len(wire.programs_of(body)) for body in bodies)
    each = f" for each of {circuits:,} circuits" * (circuits > 1)
    each += f" in {len(bodies)} jobs" * (len(bodies) > 1)
    note(
        f"{bodies[0]['shots']:,} shots{each} on {bodies[0]['backend']}, with "
        f"{max(body['input']['qubits'] for body in bodies)} qubits and "
        f"{sum(map(wire.entanglers_in, bodies)):,} two-qubit gates{' in all' * (circuits > 1)}."
    )
    note(str(estimate))


def _confirmed(estimate: "CostEstimate") -> bool:
    # click.confirm writes part of its prompt to standard output, which must hold only the result.
    click.echo("Send this job? [y/N] ", nl=False, err=True)
    answer = sys.stdin.readline() if sys.stdin else ""
    if not answer:
        note("")
        raise ValueError("Nothing was sent: a QPU job needs confirmation. Answer y, or add --yes.")
    return answer.strip().lower() in ("y", "yes")


def _add_prediction(
    job: "Job | Batch", request: "Request", samples: "np.ndarray", *, signed: bool
) -> None:
    """Simulate the job while IonQ queues it, and keep the outcome in its record."""
    try:
        from cirq_dct import ionq, simulation

        with working("Predicting"):
            expected = simulation.run(
                request.compiled,
                samples,
                post_select=request.post_select,
                signed=signed,
                budget=False,
            )
        values = expected.signed.coefficients if expected.signed else expected.spectrum
        imaginary = values.imag.tolist() if values.dtype.kind == "c" else []
        prediction = ionq.Prediction(
            spectrum=(*values.real.tolist(), *imaginary),
            kept=expected.kept,
            post_selected=expected.post_selected,
            engine=expected.engine,
            notes=tuple(expected.notes),
        )
    except Exception as error:  # The job may have been paid for: no fault here may cost its result.
        note(f"Warning: There is no prediction. {str(error) or type(error).__name__}")
    else:
        job.update(prediction=prediction)
