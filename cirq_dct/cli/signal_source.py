"""Handing the signal options to the reader that they are meant for."""

import sys
from typing import TYPE_CHECKING, Any, BinaryIO

import attrs

import cirq_dct

if TYPE_CHECKING:
    import numpy as np

    from cirq_dct.transforms import Transform

Points = int | tuple[int, ...]

_NOT_READING = ("signal", "points")


@attrs.frozen(kw_only=True)
class SignalSource:
    """The signal options as they were typed."""

    signal: str | None = None
    points: Points | None = None
    column: str | None = None
    row: str | None = None
    window: str | None = None
    pad: bool = False
    block: str | None = None
    channel: str | None = None
    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None

    def read(self, kind: str) -> "tuple[Transform, np.ndarray]":
        """The transform of --points, or else of the signal's length, and samples that fit it."""
        from cirq_dct import signals
        from cirq_dct.signals.axes import split_axes

        file = self._file()
        text: dict[str, Any] = {
            "header": self.header,
            "decimal": self.decimal,
            "encoding": self.encoding,
        }
        # The file is read before Cirq is imported, so that a faulty one is refused at once.
        is_series = (self.column, self.row, self.window) != (None, None, None)
        if isinstance(self.points, tuple) and not is_series:
            block = signals.read_block(
                file,
                self.points,
                block=self.block,
                pad=self.pad,
                channel=self.channel,
                **text,
            )
            return cirq_dct.Transform(kind, self.points), block

        if isinstance(self.points, tuple):
            self._refuse("does not go with --column, --row or --window", "block", "channel")
        self._refuse("needs two sizes, as in --points 8x8", "block", "channel")
        if self.points is None and len(names := split_axes(kind)) > 1:
            example = "x".join(str(_some_size(name)) for name in names)
            raise ValueError(f"Give a size for each axis of {kind}, as in --points {example}.")
        samples = signals.read_signal(
            file, column=self.column, row=self.row, window=self.window, **text
        )
        if self.points is None:
            sizes = cirq_dct.transforms.nearest_sizes(kind, len(samples))
            samples = signals.fit_length(samples, sizes, pad=self.pad)
            return cirq_dct.Transform(kind, len(samples)), samples
        transform = cirq_dct.Transform(kind, self.points)
        samples = signals.fit_length(samples, transform.size, pad=self.pad)
        return transform, samples.reshape(transform.shape)

    def sized(self, kind: str) -> "Transform":
        """The transform of --points, where no signal is given."""
        if self.points is None:
            raise ValueError("Give the size, as in --points 8, or a --signal.")
        reading = [name for name in attrs.fields_dict(SignalSource) if name not in _NOT_READING]
        self._refuse("says how to read a --signal, and none is given", *reading)
        return cirq_dct.Transform(kind, self.points)

    def _file(self) -> str | BinaryIO:
        if not self.signal:
            raise ValueError("--signal is empty. Give the name of a file.")
        if self.signal != "-":
            return self.signal
        if sys.stdin is None or sys.stdin.isatty():
            raise ValueError("--signal - reads standard input, but nothing is piped into it.")
        return sys.stdin.buffer

    def _refuse(self, reason: str, *options: str) -> None:
        for option in options:
            if getattr(self, option) != getattr(SignalSource(), option):
                raise ValueError(f"--{option} {reason}.")


def _some_size(kind: str) -> int:
    return cirq_dct.transforms.nearest_sizes(kind, 7)[1]
