"""`cirq-dct jobs`: list, fetch and cancel the IonQ jobs that `submit` recorded."""

from datetime import datetime
from pathlib import Path

import click

from cirq_dct.cli import files, job_output, options
from cirq_dct.cli.output import emit, table


@click.group(
    invoke_without_command=True,
    epilog="""\b
Examples:
  cirq-dct jobs list
  cirq-dct jobs fetch 3f9c01ab --format csv
  cirq-dct jobs cancel 3f9c01ab""",
)
@click.pass_context
def jobs(context: click.Context) -> None:
    """List, fetch and cancel IonQ jobs.

    A JOB is IonQ's id or the reference in the list, the start of either, or the path of a record.
    Records are kept in CIRQ_DCT_JOBS, by default ~/.cirq-dct/jobs.
    """
    if context.invoked_subcommand is None:
        context.invoke(list_)


@jobs.command("list")
@click.option("--offline", is_flag=True, help="Show the last status seen, without asking IonQ.")
@job_output.network_timeout_option
@options.format_option
def list_(offline: bool, network_timeout: float, output_format: str) -> None:
    """Show the recorded jobs, newest first."""
    from cirq_dct import ionq

    client = None if offline else ionq.Client(time_limit=network_timeout)
    found = ionq.list_jobs(refresh=not offline, client=client)
    rows = [job_output.job_row(job) for job in found]
    cells = [
        [
            row["reference"],
            f"{datetime.fromisoformat(row['submitted']).astimezone():%Y-%m-%d %H:%M}",
            *(row[name] for name in ("transform", "backend", "shots", "status")),
            None
            if row["billed_cost"] is None
            else f"{row['billed_cost']:,.2f} {row['billed_unit'] or ''}",
        ]
        for row in rows
    ]
    header = ["job", "submitted", "transform", "backend", "shots", "status", "billed"]
    text = table(header, cells) if rows else "No jobs are recorded. `cirq-dct submit` sends one."
    emit(output_format, value=rows, rows=rows, text=[text])


@jobs.command()
@click.argument("job")
@click.option(
    "--post-select/--no-post-select",
    default=None,
    help="Discard the shots that show an error.  [default: as submitted]",
)
@click.option("--no-wait", is_flag=True, help="Ask once, and fail if it has not finished.")
@job_output.timeout_option
@job_output.network_timeout_option
@options.format_option
@files.plot_option
def fetch(
    job: str,
    post_select: bool | None,
    no_wait: bool,
    timeout: float | None,
    network_timeout: float,
    output_format: str,
    plot_path: Path | None,
) -> None:
    """Wait for a job and show its result, and what it cost."""
    from cirq_dct import ionq

    job_output.wait_and_show(
        ionq.load_job(job, client=ionq.Client(time_limit=network_timeout)),
        timeout=0 if no_wait else timeout,
        post_select=post_select,
        output_format=output_format,
        plot_path=plot_path,
    )


@jobs.command()
@click.argument("job")
@job_output.network_timeout_option
@options.format_option
def cancel(job: str, network_timeout: float, output_format: str) -> None:
    """Cancel a job that has not finished."""
    from cirq_dct import ionq

    found = ionq.load_job(job, client=ionq.Client(time_limit=network_timeout))
    found.cancel()
    record = found.record
    sentence = f"Job {record.name} is cancelled."
    if (status := job_output.job_row(found)["status"]) != "canceled":
        sentence = f"IonQ was asked to cancel job {record.name}; its status is {status}."
    job_output.show_job(found, output_format, sentence)
