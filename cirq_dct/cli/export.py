"""`cirq-dct export` and `cirq-dct resources`: an exact transform, for no device."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import click

import cirq_dct
from cirq_dct._files import write_atomically
from cirq_dct.cli import files, options, output
from cirq_dct.cli.signal_source import Points

if TYPE_CHECKING:
    from cirq_dct.compiler.export.exact import Exportable

_MAX_CONTROLS = 64


def _gate_options(command: Any) -> Any:
    for option in (
        click.option(
            "--max-ancillas",
            type=click.IntRange(min=0),
            metavar="N",
            help="Use at most so many extra qubits.",
        ),
        click.option(
            "--controls",
            type=click.IntRange(0, _MAX_CONTROLS),
            default=0,
            metavar="N",
            help="Put so many control qubits before the data.",
        ),
        options.points_option,
        options.kind_argument,
    ):
        command = option(command)
    return command


@click.command(
    epilog="""\b
Examples:
  cirq-dct export dct2 --points 16 --output dct.qasm3
  cirq-dct export dst1 --points 255 --controls 1 --clifford-t"""
)
@_gate_options
@click.option("--clifford-t", is_flag=True, help="Write the circuit that `resources` counts.")
@click.option("--include", is_flag=True, help="Include stdgates.inc, which PennyLane refuses.")
@click.option(
    "--output", "-o", "output_path", type=files.OutputPath(), help="Save it instead of printing it."
)
def export(
    kind: str,
    points: Points,
    controls: int,
    max_ancillas: int | None,
    clifford_t: bool,
    include: bool,
    output_path: Path | None,
) -> None:
    """Write a transform as OpenQASM 3, for no device and with its exact global phase.

    KIND is dct1 to dct4, dst1 to dst4, or dht.
    """
    with output.working("Building"):
        gate = _controlled(cirq_dct.Transform(kind, points), controls)
        text = cirq_dct.to_qasm(
            gate, max_ancillas=max_ancillas, clifford_t=clifford_t, include=include
        )
    if output_path:
        write_atomically(output_path, text)
        output.note(f"Wrote {output_path}")
    else:
        output.emit_file(text)


@click.command(
    epilog="""\b
Examples:
  cirq-dct resources dct2 --points 2^32
  cirq-dct resources dct4 --points 1024 --controls 1 --max-ancillas 0"""
)
@_gate_options
@options.format_option
def resources(
    kind: str, points: Points, controls: int, max_ancillas: int | None, output_format: str
) -> None:
    """Count a transform's Toffolis, T gates, rotations and ancillas.

    KIND is dct1 to dct4, dst1 to dst4, or dht.
    """
    with output.working("Counting"):
        transform = cirq_dct.Transform(kind, points)
        gate = _controlled(transform, controls)
        counts = attrs.asdict(cirq_dct.count_resources(gate, max_ancillas=max_ancillas))
    value = {**output.transform_fields(transform), "controls": controls, **counts}
    title = f"{transform}" + f" with {controls} control{'s' * (controls > 1)}" * bool(controls)
    labels = {"toffolis": "Toffoli gates", "t_gates": "T gates", "cliffords": "Clifford gates"}
    output.emit(
        output_format,
        value=value,
        rows=[{name: output.cell(cell) for name, cell in value.items()}],
        text=[title, output.facts({labels.get(name, name): n for name, n in counts.items()})],
        notes=["The T gates leave out any that a Toffoli or a rotation would be built from."],
    )


def _controlled(transform: "cirq_dct.Transform", controls: int) -> "Exportable":
    if not controls:
        return transform
    if len(transform.shape) > 1:
        raise ValueError("--controls takes a transform of one axis. Control each axis in turn.")
    return cirq_dct.TransformGate(transform.kinds[0], transform.num_qubits).controlled(controls)
