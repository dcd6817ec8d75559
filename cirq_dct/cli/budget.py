"""`cirq-dct budget`: where a device loses fidelity, and how good its entangler must become."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cirq_dct
from cirq_dct.cli import files, options, output
from cirq_dct.cli.signal_source import Points

if TYPE_CHECKING:
    from cirq_dct.simulation import ErrorBudget, ProcessResult, RequiredError


@click.command(
    epilog="""\b
Examples:
  cirq-dct budget dct2 --points 16 --device cavity-qed --plot budget.png
  cirq-dct budget dct2 --points 16 --device ionq-forte --target 0.99

`compare --budget` covers many devices, and `run --budget` adds loading and readout."""
)
@options.kind_argument
@options.points_option
@options.device_option
@click.option(
    "--target",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="FIDELITY",
    help="Find the two-qubit error that gives this process fidelity.",
)
@options.compile_options(measures=False)
@options.engine_options
@files.plot_option
@options.format_option
def budget(
    kind: str,
    points: Points,
    device: str,
    target: float | None,
    compiling: dict[str, Any],
    simulating: dict[str, Any],
    plot_path: Path | None,
    output_format: str,
) -> None:
    """Show where fidelity is lost, and what a target would take.

    KIND is dct1 to dct4, dst1 to dst4, or dht, or one for each axis, as in dst2xdct2.
    """
    with output.working("Simulating"):
        transform = cirq_dct.Transform(kind, points)
        compiled = cirq_dct.compile_for(transform, device, **compiling)
        required = None
        if target is not None:
            required = cirq_dct.required_two_qubit_error(compiled, target, **simulating)
        result = cirq_dct.process_fidelity(compiled, **simulating)
    title = f"{transform} on {result.device}"
    files.write_plot(plot_path, lambda: cirq_dct.report.plot_error_budget(result), title=title)

    value = output.transform_fields(transform) | result.to_dict()
    value["required"] = required and required.to_dict()
    row = {name: value[name] for name in ("kind", "points", "device", "process_fidelity", "engine")}
    row |= {f"loss_{source}": loss for source, loss in value["budget"]["losses"].items()}
    if required:
        names = ("target_fidelity", "current_error", "required_error", "best_fidelity")
        row |= {name: value["required"][name] for name in names}
    row["shape"] = output.cell(value["shape"])
    text = _text(title, result, required)
    output.emit(output_format, value=value, rows=[row], text=text, notes=result.notes)


def losses_text(budget: "ErrorBudget") -> str:
    from cirq_dct.report.units import share_text, words_for

    losses = sorted(budget.losses.items(), key=lambda item: -item[1])
    rows = [
        (words_for(source), share_text(loss), f"{loss / budget.total:.0%}")
        for source, loss in losses
        if loss > 1e-12  # Less is rounding.
    ]
    rows.append(("total", share_text(budget.total), ""))
    text = output.table(["source", f"loss of {words_for(budget.metric)}", "share"], rows)
    if budget.photon_loss:
        share = f"{100 * budget.photon_loss:.3g}%" if budget.photon_loss < 0.999 else "Over 99.9%"
        remark = f"{share} of the shots lose a photon, which costs time but no fidelity."
        text += f"\n\n{output.paragraph(remark)}"
    return text


def _text(title: str, result: "ProcessResult", required: "RequiredError | None") -> Iterator[str]:
    from cirq_dct.report.units import engine_text, fidelity_text, share_text

    yield title
    yield output.facts(
        {
            "process fidelity": fidelity_text(result.process_fidelity),
            "average gate fidelity": fidelity_text(result.average_gate_fidelity),
            "engine": engine_text(result.engine, result.standard_error),
        }
    )
    assert result.budget is not None
    yield losses_text(result.budget)
    if required is None:
        return
    goal = f"A process fidelity of {required.target_fidelity}"
    if required.required_error is None:
        best = fidelity_text(required.best_fidelity)
        yield output.paragraph(
            f"{goal} is out of reach by a better two-qubit error alone: the other noise allows "
            f"at most {best}."
        )
    else:
        yield output.paragraph(
            f"{goal} needs a two-qubit error (average infidelity) of at most "
            f"{share_text(required.required_error)}. It is {share_text(required.current_error)}."
        )
