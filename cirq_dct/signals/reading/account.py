"""Saying what was read, since a spectrum of the wrong column looks as plausible as the right."""

import re
from typing import Any

import attrs
import numpy as np

_VALUES_SHOWN = 4
_LONGEST_NAME = 60


@attrs.frozen(kw_only=True)
class Reading:
    """Which numbers of a file became the signal. `str` gives it as a sentence.

    Attributes:
        part: "column", "row", "channel", "list", "block" or "array".
        number: Its place among the file's, from 1, if it has one.
        name: What the file calls it, if anything.
        place: Where the samples stand, such as "lines 2 to 9".
        available: How many samples there were to take a window or a block from.
        padding: How many zeros were added.
    """

    file: str
    part: str
    number: int | None = None
    name: str = ""
    place: str = ""
    count: int
    available: int
    unit: str = ""
    first_values: tuple[complex, ...]
    padding: int = 0

    def __str__(self) -> str:
        count = f"{self.count:,}" + f" of {self.available:,}" * (self.available > self.count)
        samples = f"{count} sample{'s' * (self.available > 1)}"
        if self.unit:
            samples += f" in {_quoted(self.unit) if len(self.unit.split()) > 1 else self.unit}"
        part = f"{self.part} {self.number}" if self.number else ""
        if self.name:
            part = f"{part} ({_quoted(self.name)})" if part else f"{self.part} {_quoted(self.name)}"
        if re.match(rf"(array|variable) {re.escape(repr(self.name))}", self.place):
            part = ""
        source = ", ".join(filter(None, [self.file, part, self.place]))
        values = ", ".join(f"{value:.10g}" for value in self.first_values)
        text = f"Read {samples} from {source}: {values}"
        text += ", ..." if self.count > len(self.first_values) else "."
        if self.padding:
            text += f" Padded with {self.padding:,} zero{'s' * (self.padding > 1)}."
        # A line break in a name must not start a line that looks like the program's own.
        return "".join(sign if sign.isprintable() else " " for sign in text)

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values. What the file does not say is None, and a complex value is a pair."""
        fields = {
            name: None if value == "" else value for name, value in attrs.asdict(self).items()
        }
        values = [[v.real, v.imag] if isinstance(v, complex) else v for v in self.first_values]
        return fields | {"first_values": values}


def first_values(samples: np.ndarray) -> tuple[complex, ...]:
    return tuple(samples.flat[:_VALUES_SHOWN].tolist())


def _quoted(name: str) -> str:
    return repr(name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}...")
