"""Running the command line in the test's own process."""

import csv
import io
import json
import shlex
from typing import NamedTuple

import numpy as np
import scipy.fft

from cirq_dct.cli import main

SIGNAL = np.array([0.9, -0.3, 1.7, 0.4])
RING = """
name = "ring-6"
edges = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 0]]
entangler = "cz"
[qubit]
gate_error = 0.0005
gate_time = "30 ns"
readout_error = 0.01
[pair]
gate_error = 0.005
gate_time = "60 ns"
"""


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


class CommandLine:
    """Call it with a line as it would be typed after `cirq-dct`."""

    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, line):
        status = main(shlex.split(line))
        return Outcome(status, *self._capsys.readouterr())

    def text(self, line):
        outcome = self(line)
        assert outcome.status == 0, outcome.err
        return outcome.out

    def table(self, line):
        """The text for a terminal of 80 columns, which it must fit with nothing cut."""
        text = self.text(line)
        assert max(map(len, text.splitlines())) <= 80
        assert "…" not in text
        return text

    def json(self, line):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON.")

        return json.loads(self.text(f"{line} --format json"), parse_constant=refuse)

    def csv(self, line):
        return list(csv.DictReader(io.StringIO(self.text(f"{line} --format csv"))))

    def refusal(self, line):
        """The one message of a command that fails."""
        outcome = self(line)
        assert outcome.status in (1, 2)
        assert outcome.out == ""
        assert outcome.err.count("Error: ") == 1
        return outcome.err


def scipy_spectrum(signal, type=2):
    power = np.abs(scipy.fft.dctn(signal, type=type, norm="ortho")).ravel() ** 2
    return power / power.sum()
