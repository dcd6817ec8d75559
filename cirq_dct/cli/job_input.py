"""What `cirq-dct submit` runs: a transform or a saved circuit, and any signals."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

import attrs
import click

from cirq_dct.cli import count_files
from cirq_dct.cli.signal_source import SignalSource

if TYPE_CHECKING:
    import numpy as np

    from cirq_dct.ionq.preparing import Program
    from cirq_dct.signals.reading.account import Reading


@attrs.frozen(eq=False)
class JobInput:
    """`signal` has an axis in front if there are several, and two for an image's blocks."""

    program: "Program"
    signal: "np.ndarray | None"
    readings: "Sequence[Reading]"

    @classmethod
    def read(cls, kind_or_file: str, sources: Sequence[SignalSource], *, has_device: bool) -> Self:
        is_file = "." in kind_or_file or os.sep in kind_or_file
        saved = count_files.read_circuit(kind_or_file) if is_file else None
        if not has_device and not hasattr(saved, "profile"):
            raise click.UsageError(
                "Missing option '--device'. Only a compiled circuit has its own."
            )
        if [source.signal for source in sources].count("-") > 1:
            raise click.UsageError("Standard input holds one signal. Give --signal - once.")
        transform = getattr(saved, "transform", None)
        if saved is not None and transform is None:
            if sources[0].signal is None:
                sources[0].refuse_options()
                return cls(saved, None, ())
            signals, readings = zip(*(source.read_amplitudes() for source in sources), strict=True)
            return cls(saved, _stacked(signals, readings), readings)
        if sources[0].signal is None:
            raise click.UsageError("Missing option '--signal'.")
        found = [s.read_for(transform) if transform else s.read(kind_or_file) for s in sources]
        transforms, signals, readings = zip(*found, strict=True)
        if transform and transforms[0] != transform:
            raise ValueError(f"{kind_or_file} holds the {transform}. Leave out --points.")
        return cls(transforms[0] if saved is None else saved, _stacked(signals, readings), readings)

    def fields(self) -> dict[str, Any]:
        """What was read, for the JSON output."""
        said = [reading.to_dict() for reading in self.readings]
        return {"signals": said} if len(said) > 1 else {"signal": said[0]} if said else {}


def _stacked(signals: "Sequence[np.ndarray]", readings: "Sequence[Reading]") -> "np.ndarray":
    import numpy as np

    for signal, reading in zip(signals, readings, strict=True):
        if signal.shape != signals[0].shape:
            raise ValueError(
                f"The signals of one job must have one size, but {readings[0].file} gives "
                f"{signals[0].size} samples and {reading.file} {signal.size}. Use --points with "
                "--pad, or --window."
            )
    return np.stack(signals) if len(signals) > 1 else signals[0]
