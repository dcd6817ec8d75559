"""Handing the signal options to the reader that they are meant for."""

import math
import sys
from typing import TYPE_CHECKING, BinaryIO

import attrs

import cirq_dct

if TYPE_CHECKING:
    import numpy as np

    from cirq_dct.signals.reading.account import Reading
    from cirq_dct.transforms import Transform

Points = int | tuple[int, ...]

_OF_BLOCKS = ("block", "every_block", "channel")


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
    sheet: str | None = None
    every_block: bool = False

    def read(self, kind: str) -> "tuple[Transform, np.ndarray, Reading]":
        """The transform of --points or of the signal's length, samples that fit, and their origin.

        The file is read before Cirq is imported, so that a faulty one is refused at once.
        """
        from cirq_dct.signals.sizing import fit_length

        self._check_series_options(kind)
        samples, reading = self._samples()
        if self._is_block:
            return self._transform(kind, self._size()), samples, reading
        transform = self._transform(kind, len(samples))
        fitted = fit_length(samples, transform.size, pad=self.pad).reshape(transform.shape)
        return transform, fitted, attrs.evolve(reading, padding=fitted.size - len(samples))

    def read_for(self, transform: "Transform") -> "tuple[Transform, np.ndarray, Reading]":
        """`read` for a transform that is known already, whose size stands for --points."""
        from cirq_dct.signals.axes import join_axes

        points = transform.shape if len(transform.shape) > 1 else transform.size
        return attrs.evolve(self, points=self.points or points).read(join_axes(transform.kind))

    def read_amplitudes(self) -> "tuple[np.ndarray, Reading]":
        """The signal for a user's circuit, which has no kind to say what sizes fit."""
        from cirq_dct.signals.sizing import fit_length

        self._check_series_options("")
        samples, reading = self._samples()
        if self._is_block:
            return samples.reshape(*samples.shape[: 2 * self.every_block], -1), reading
        size = self._size() or (1 << (len(samples) - 1).bit_length() if self.pad else len(samples))
        fitted = fit_length(samples, size, pad=self.pad)
        return fitted, attrs.evolve(reading, padding=size - len(samples))

    def sized(self, kind: str) -> "Transform":
        """The transform of --points, where no signal is given."""
        if self.points is None:
            raise ValueError("Give the size, as in --points 8, or a --signal.")
        attrs.evolve(self, points=None).refuse_options()
        return cirq_dct.Transform(kind, self.points)

    def refuse_options(self) -> None:
        """For when there is no signal for them to go with."""
        options = [name for name in attrs.fields_dict(SignalSource) if name != "signal"]
        self._refuse("says how to read a --signal, and none is given", *options)

    @property
    def _is_block(self) -> bool:
        is_series = (self.column, self.row, self.window) != (None, None, None)
        return isinstance(self.points, tuple) and not is_series

    def _samples(self) -> "tuple[np.ndarray, Reading]":
        from cirq_dct.signals.reading import files
        from cirq_dct.signals.reading.formats import Hints
        from cirq_dct.signals.sizing import check_loadable

        file = self._file()
        hints = Hints(
            header=self.header, decimal=self.decimal, encoding=self.encoding, sheet=self.sheet
        )
        check_loadable(self._size(), "Give fewer --points.")
        if self._is_block:
            assert isinstance(self.points, tuple)
            if self.every_block:
                return files.blocks_and_reading(file, hints, self.points, self.pad, self.channel)
            return files.block_and_reading(
                file, hints, self.points, block=self.block, pad=self.pad, channel=self.channel
            )
        return files.series_and_reading(
            file,
            hints,
            column=self.column,
            row=self.row,
            window=self.window,
            check_length=self._check_length,
        )

    def _size(self) -> int:
        """All the points of --points, or 0 without it."""
        return math.prod(self.points) if isinstance(self.points, tuple) else self.points or 0

    def _check_series_options(self, kind: str) -> None:
        from cirq_dct.signals.axes import split_axes

        if self._is_block:
            return
        if isinstance(self.points, tuple):
            self._refuse("does not go with --column, --row or --window", *_OF_BLOCKS)
        self._refuse("needs two sizes, as in --points 8x8", *_OF_BLOCKS)
        if self.points is None and len(names := split_axes(kind)) > 1:
            example = "x".join(str(_some_size(name)) for name in names)
            raise ValueError(f"Give a size for each axis of {kind}, as in --points {example}.")

    def _check_length(self, length: int) -> None:
        from cirq_dct.signals.sizing import check_loadable

        window = f"0:{self._size()}" if self.points else "START:LENGTH"
        check_loadable(length, f"Take fewer samples by the window option (--window {window}).")

    def _transform(self, kind: str, length: int) -> "Transform":
        from cirq_dct.signals.sizing import MAX_LOADED, check_loadable, fitted_length

        points = self.points
        if points is None:
            below, above = cirq_dct.transforms.nearest_sizes(kind, length)
            # Padding is not offered up to a size that would then be refused.
            is_offered = self.pad or above <= MAX_LOADED
            points = fitted_length(length, [below, above if is_offered else None], self.pad)
        transform = cirq_dct.Transform(kind, points)
        check_loadable(
            2**transform.num_qubits, f"The {transform} needs so many: take fewer points."
        )
        return transform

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
                raise ValueError(f"--{option.removeprefix('every_')} {reason}.")


def _some_size(kind: str) -> int:
    return cirq_dct.transforms.nearest_sizes(kind, 7)[1]
