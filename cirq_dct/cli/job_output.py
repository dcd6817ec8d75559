"""Waiting for an IonQ job and showing its result, for `submit` and `jobs fetch`."""

import contextlib
import heapq
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cirq_dct
from cirq_dct.cli.files import write_plot
from cirq_dct.cli.output import emit, facts, note, place_fields, place_text, table

if TYPE_CHECKING:
    import numpy as np

    from cirq_dct.ionq import Job, JobRecord, JobResult

_MOST_ROWS = 64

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
def resumable(job: "Job") -> Iterator[None]:
    """On Ctrl-C, say how to come back to the job."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(f"Nothing was cancelled. {job.how_to_resume()}")
        raise


def wait_and_show(
    job: "Job",
    *,
    timeout: float | None,
    post_select: bool | None,
    output_format: str,
    plot_path: Path | None,
) -> None:
    with resumable(job):
        result = job.result(
            timeout,
            post_select=post_select,
            on_status=lambda status: note(f"Job {job.record.name}: {status}"),
        )
    fidelities = {
        "hellinger_fidelity": _fidelity(result.spectrum, result),
        "predicted_hellinger_fidelity": _fidelity(result.predicted, result),
    }
    summary = result.record.summary
    transform = cirq_dct.Transform(summary.kind, summary.shape)
    rows = list(_rows(result))
    emit(
        output_format,
        value=result.to_dict() | fidelities,
        rows=rows,
        text=[
            f"{transform}, compiled for {summary.device}",
            *_spectra(rows, summary.shape),
            _facts(result, *fidelities.values()),
        ],
        notes=result.notes,
    )
    title = f"{transform} on {result.record.request['backend']}"
    write_plot(plot_path, lambda: cirq_dct.report.plot_spectrum(result), title=title)


def job_row(record: "JobRecord") -> dict[str, Any]:
    """What is said of a job without its result."""
    return {
        "reference": record.reference,
        "job_id": record.job_id,
        "status": record.status,
        "submitted": record.created.isoformat(timespec="seconds"),
        "backend": record.request["backend"],
        "shots": record.request["shots"],
        "transform": record.summary.label,
        "failure": record.failure,
    }


def show_job(job: "Job", output_format: str, sentence: str) -> None:
    row = job_row(job.record) | {"record": str(job.path)}
    emit(output_format, value=row, rows=[row], text=[sentence])


def _fidelity(spectrum: "np.ndarray | None", result: "JobResult") -> float | None:
    from cirq_dct.simulation import hellinger_fidelity

    if spectrum is None:
        return None
    # Rounding at IonQ can leave the sum above 1.
    return hellinger_fidelity(spectrum / max(spectrum.sum(), 1), result.ideal)


def _facts(result: "JobResult", fidelity: float | None, predicted: float | None) -> str:
    from cirq_dct.report.units import fidelity_text, share_text

    record, summary = result.record, result.record.summary
    model = record.request.get("noise", {}).get("model")
    fidelities, kept = fidelity_text(fidelity), share_text(result.kept)
    if predicted is not None and record.prediction is not None:
        fidelities += f" measured, {fidelity_text(predicted)} predicted"
        kept += f" measured, {share_text(record.prediction.kept)} predicted"
    return facts(
        {
            "job": record.job_id,
            "backend": record.request["backend"] + (f" with noise model {model}" if model else ""),
            "shots": None if result.is_noiseless else record.request["shots"],
            "qubits": record.request["input"]["qubits"],
            "two-qubit gates": f"{summary.loading_two_qubit_gates} to load, "
            f"{summary.transform_two_qubit_gates} to transform",
            "Hellinger fidelity": fidelities,
            "shots kept": kept if result.post_selected else None,
        }
    )


def _rows(result: "JobResult") -> Iterator[dict[str, Any]]:
    shape = result.record.summary.shape
    spectra = {"ideal": result.ideal, "spectrum": result.spectrum, "predicted": result.predicted}
    for index in range(len(result.ideal)):
        row: dict[str, Any] = place_fields(index, shape)
        yield row | {name: None if s is None else float(s[index]) for name, s in spectra.items()}


def _spectra(rows: list[dict[str, Any]], shape: tuple[int, ...]) -> Iterator[str]:
    titles = {"ideal": "ideal", "spectrum": "measured", "predicted": "predicted"}
    names = [name for name in titles if rows[0][name] is not None]
    largest = heapq.nlargest(_MOST_ROWS, rows, key=lambda row: max(row["ideal"], row["spectrum"]))
    yield table(
        ["coefficient", *(titles[name] for name in names)],
        (
            [
                place_text(row["coefficient"], shape),
                *(f"{row[name]:.4f}" for name in names),
            ]
            for row in sorted(largest, key=lambda row: row["coefficient"])
        ),
    )
    if len(rows) > len(largest):
        yield f"These are the {len(largest)} largest of {len(rows)}; --format csv gives them all."
