"""`cirq-dct devices`: what there is to compile for, and where its figures come from."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import attrs
import click

import cirq_dct
from cirq_dct.cli import output
from cirq_dct.cli.options import format_option

if TYPE_CHECKING:
    from cirq_dct.devices import DeviceProfile


@click.command(
    epilog="""\b
Examples:
  cirq-dct devices
  cirq-dct devices ionq-forte
  cirq-dct devices superconducting-grid --toml > mine.toml
  cirq-dct devices mine.toml"""
)
@click.argument("device", required=False)
@click.option("--toml", is_flag=True, help="Print the profile's file, to start your own from.")
@format_option
def devices(device: str | None, toml: bool, output_format: str) -> None:
    """List the bundled devices, or show one profile's figures.

    DEVICE is a bundled name, or a TOML profile, which is thereby checked.
    """
    if toml and (device is None or output_format != "table"):
        raise click.UsageError("--toml takes a device and no --format: devices ionq-forte --toml")
    if device is None:
        outlines = [_outline(profile) for profile in cirq_dct.bundled_profiles()]
        output.emit(output_format, value=outlines, rows=outlines, text=_list_text())
        return
    profile = cirq_dct.load_profile(device)
    if toml:
        output.emit_file(profile.to_toml())
        return
    figures = cirq_dct.simulation.plain(profile.figures())
    value = _outline(profile) | {"figures": figures, "assumptions": profile.assumptions(1)}
    output.emit(output_format, value=value, rows=figures, text=_profile_text(profile))


def _outline(profile: "DeviceProfile") -> dict[str, Any]:
    return attrs.asdict(profile, recurse=False, filter=lambda field, _: field.name[0] != "_")


def _list_text() -> Iterator[str]:
    outlines = cirq_dct.report.devices_table()
    yield output.frame_table(outlines.drop(columns="description"), "device")
    yield output.facts(outlines["description"].to_dict())
    yield "`cirq-dct devices NAME` shows a device's figures and their sources."


def _profile_text(profile: "DeviceProfile") -> Iterator[str]:
    from cirq_dct.report.tables import cited_figures

    outline = cirq_dct.report.devices_table([profile]).iloc[0].to_dict()
    yield output.paragraph(": ".join(filter(None, (profile.name, outline.pop("description")))))
    yield output.facts(outline)
    figures, sources = cited_figures(profile)
    notes = figures.pop("note")
    yield output.frame_table(figures, "figure")
    yield "\n".join(output.paragraph(source) for source in sources)
    yield output.bullets(f"{name}: {note}" for name, note in notes.items() if note)
    yield output.bullets(profile.assumptions(1))
