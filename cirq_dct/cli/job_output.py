"""Waiting for an IonQ job and showing its result, for `submit` and `jobs fetch`."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cirq_dct
from cirq_dct.cli import job_views, signed_output
from cirq_dct.cli.files import write_plot
from cirq_dct.cli.output import emit, note

if TYPE_CHECKING:
    from cirq_dct.ionq import Batch, Job

PLOT_NEEDS_ONE_TRANSFORM = "--plot draws one transform's result, not a batch or a circuit."

timeout_option = click.option(
    "--timeout",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="Stop waiting after this long. The job goes on.  [default: no limit]",
)

network_timeout_option = click.option(
    "--network-timeout",
    type=click.FloatRange(min=0, min_open=True),
    default=60.0,
    metavar="SECONDS",
    help="For one exchange with IonQ, retries included.  [default: 60]",
)


@contextlib.contextmanager
def resumable(job: "Job | Batch") -> Iterator[None]:
    """On Ctrl-C, say how to come back to the job."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(f"Nothing was cancelled. {job.how_to_resume()}")
        raise


def wait_and_show(
    job: "Job | Batch",
    *,
    timeout: float | None,
    post_select: bool | None,
    output_format: str,
    plot_path: Path | None,
    more_fields: Mapping[str, Any] | None = None,
) -> None:
    """A batch with a result missing is shown, and then ends the command with status 1."""
    from cirq_dct import ionq

    was_fetched = not job.record.is_outstanding
    with resumable(job):
        if was_fetched:
            with contextlib.suppress(OSError, ValueError):  # It opens offline, and with no key.
                job.cost()
        result = job.result(
            timeout,
            post_select=post_select,
            on_status=lambda status: note(f"Job {job.record.name}: {status}"),
        )
    view = job_views.view_of(result)
    value = {**view.value, **(more_fields or {})}
    emit(output_format, value=value, rows=view.rows, text=view.text, notes=view.notes)
    if isinstance(result, ionq.JobResult | ionq.SignedResult):
        is_signed = isinstance(result, ionq.SignedResult)
        draw: Any = signed_output.draw if is_signed else lambda r: cirq_dct.report.plot_spectrum(r)
        title = f"{job_views.subject(result)} on {value['backend']}"
        write_plot(plot_path, lambda: draw(result), title=title)
    elif plot_path:
        raise ValueError(PLOT_NEEDS_ONE_TRANSFORM)
    if isinstance(result, ionq.BatchResult) and result.failures:
        raise click.exceptions.Exit(1)


def job_row(job: "Job | Batch") -> dict[str, Any]:
    """What is said of a job without its result. IonQ is not asked."""
    record, bill = job.record, job._billed
    return {
        "reference": record.reference,
        "job_id": record.job_id,
        "status": job._status,
        "submitted": record.created.isoformat(timespec="seconds"),
        "backend": record._as_run["backend"],
        "shots": record._as_run["shots"],
        "transform": job._label,
        "failure": record.failure,
        "billed_cost": bill and bill.cost,
        "billed_unit": bill and bill.unit,
    }


def show_job(
    job: "Job | Batch",
    output_format: str,
    sentence: str,
    more_fields: Mapping[str, Any] | None = None,
) -> None:
    row = job_row(job) | {"record": str(job.path)}
    emit(output_format, value={**row, **(more_fields or {})}, rows=[row], text=[sentence])
