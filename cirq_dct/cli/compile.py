"""`cirq-dct compile`: one transform for one device, summed up, drawn or exported."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import click

import cirq_dct
from cirq_dct._files import write_atomically
from cirq_dct.cli import files, options, output
from cirq_dct.cli.signal_source import Points

if TYPE_CHECKING:
    from cirq_dct.compiler import Compiled

_EXPORT_OF_SUFFIX = {".qasm": "qasm2", ".qasm2": "qasm2", ".qasm3": "qasm3", ".json": "json"}
_FIGURES = (
    "construction",
    "reason",
    "two_qubit_gates",
    "one_qubit_gates",
    "depth",
    "duration",
    "success_probability",
    "error_bound",
    "measured_only",
)
_CANDIDATES_SHOWN = 8


@click.command(
    "compile",
    epilog="""\b
Examples:
  cirq-dct compile dct2 --points 8 --device ionq-forte --show
  cirq-dct compile DCT-IV --points 16 --device mine.toml --output dct4.qasm
  cirq-dct compile dct2 --points 8x8 --device cavity-qed --plot layout.png
  cirq-dct compile dst2xdct4xdct2 --points 4x8x4 --device ionq-forte
  cirq-dct compile dst2 --points 1024 --device ionq-forte --approximation auto""",
)
@options.kind_argument
@options.points_option
@options.device_option
@options.compile_options(measures=True)
@click.option("--symbolic", is_flag=True, help="Keep the phase ω as the symbol w.")
@click.option("--measured-only", is_flag=True, help="Only the decoded probabilities need be right.")
@click.option("--show", is_flag=True, help="Draw the circuit as text.")
@click.option(
    "--output",
    "-o",
    "output_path",
    type=files.OutputPath(),
    help="Save as OpenQASM 2 (.qasm), OpenQASM 3 (.qasm3) or Cirq JSON (.json).",
)
@click.option(
    "--export",
    type=options.Words(["qasm2", "qasm3", "json"]),
    help="The format of --output, whatever its suffix. Alone, it prints the circuit.",
)
@files.plot_option
@files.picture_option("layout", "schedule")
@options.format_option
def compile_command(
    kind: str,
    points: Points,
    device: str,
    compiling: dict[str, Any],
    symbolic: bool,
    measured_only: bool,
    show: bool,
    output_path: Path | None,
    export: str | None,
    plot_path: Path | None,
    picture: str | None,
    output_format: str,
) -> None:
    """Compile a transform for a device, and export it.

    KIND is dct1 to dct4, dst1 to dst4, or dht, or one for each axis, as in dst2xdct2.
    """
    files.check_picture(picture, plot_path)
    files.protect_inputs([output_path, plot_path], [device])
    prints_export = export and not output_path
    if prints_export and (show or output_format != "table"):
        raise click.UsageError("--export alone takes all of standard output. Add --output FILE.")
    if show and output_format != "table":
        raise click.UsageError("--show is for --format table. For JSON, use --export json.")
    if output_path and not (export := export or _EXPORT_OF_SUFFIX.get(output_path.suffix.lower())):
        raise click.UsageError("End --output in .qasm, .qasm3 or .json, or add --export.")

    with output.working("Compiling"):
        compiled = cirq_dct.compile_for(
            cirq_dct.Transform(kind, points),
            device,
            symbolic=symbolic,
            measured_only=measured_only,
            **compiling,
        )
    report = cirq_dct.report
    diagram = report.circuit_text(compiled.circuit, output.width()) if show else ""
    if symbolic and export in ("qasm2", "qasm3"):
        output.note("The OpenQASM has ω's true value filled in. Cirq JSON keeps the symbol.")
    if output_path:
        write_atomically(output_path, _exported(compiled, export))
        output.note(f"Wrote {output_path}")
    draw = report.plot_schedule if picture == "schedule" else report.plot_layout
    files.write_plot(plot_path, lambda: draw(compiled))
    if prints_export:
        output.emit_file(_exported(compiled, export))
        return
    summary = _summary(compiled, symbolic)
    row = {name: output.cell(value) for name, value in summary.items() if name != "candidates"}
    output.emit(output_format, value=summary, rows=[row], text=[*_text(compiled, summary), diagram])


def _exported(compiled: "Compiled", export: str | None) -> str:
    if export == "json":
        return compiled.to_json() + "\n"
    return compiled.to_qasm(version=3 if export == "qasm3" else 2)


def _summary(compiled: "Compiled", symbolic: bool) -> dict[str, Any]:
    assert compiled.transform is not None
    return {
        **output.transform_fields(compiled.transform),
        "device": compiled.profile.name,
        "qubits": len(compiled.qubits),
        **{name: getattr(compiled, name) for name in _FIGURES},
        "symbolic": symbolic,
        "omega": compiled.omega,
        "input_qubits": list(map(compiled.profile.index_of, compiled.input_qubits)),
        "output_qubits": list(map(compiled.profile.index_of, compiled.output_qubits)),
        "candidates": [attrs.asdict(candidate) for candidate in compiled.candidates],
        "notes": compiled.profile.assumptions(len(compiled.qubits)),
    }


def _text(compiled: "Compiled", summary: dict[str, Any]) -> Iterator[str]:
    from cirq_dct.report.units import share_text, time_text

    yield f"{compiled.transform} on {compiled.profile.name}"
    success, bound = summary["success_probability"], compiled.error_bound
    yield output.facts(
        {
            "construction": compiled.reason,
            "accuracy": f"approximate, with an error of at most {bound:.3g}" if bound else "exact",
            "measured only": "outcomes need decoding" if compiled.measured_only else None,
            "symbol": f"w = arg(ω)/π = {compiled.omega:g}" if summary["symbolic"] else None,
            "qubits": summary["qubits"],
            "two-qubit gates": summary["two_qubit_gates"],
            "one-qubit gates": summary["one_qubit_gates"],
            "depth": summary["depth"],
            "duration": time_text(compiled.duration),
            "success probability": share_text(success) if success < 1 else None,
            "input qubits": f"{output.cell(summary['input_qubits'])} (most significant first)",
            "output qubits": output.cell(summary["output_qubits"]),
        }
    )
    if len(compiled.candidates) > 1:
        rows = [
            (each.name, each.qubits, each.two_qubit_gates, f"{each.expected_errors:.4f}")
            for each in compiled.candidates[:_CANDIDATES_SHOWN]
        ]
        more = len(compiled.candidates) - len(rows)
        header = ["candidate", "qubits", "two-qubit gates", "expected errors"]
        yield output.table(header, rows) + f"\nand {more} more, in --format json" * bool(more)
    yield output.bullets(summary["notes"])
