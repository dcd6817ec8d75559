"""Over-rotation: every gate turns too far by the same share."""

import math
from collections.abc import Sequence

from cirq_dct.devices.noise_sources.effects import Effect, Unitary
from cirq_dct.devices.noise_sources.source import (
    ONE_QUBIT_GATES,
    TWO_QUBIT_GATES,
    GateSite,
    NoiseSource,
    PlayedGate,
)


class Overshoot(NoiseSource):
    lines = (TWO_QUBIT_GATES, ONE_QUBIT_GATES)

    def after_gate(self, played: PlayedGate) -> Sequence[Effect]:
        # The loss goes with the square of the angle.
        excess = played.site.figures.over_rotation * math.sqrt(played.scale)
        return [Unitary(played.qubits, played.gate**excess, played.site.line)] if excess else ()

    def gate_loss(self, site: GateSite) -> float:
        """That of a quarter turn."""
        return math.sin(site.figures.over_rotation * math.pi / 4) ** 2
