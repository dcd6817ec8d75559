"""The sources of noise. They live here because the compiler and the simulation both ask them.

To add one, subclass `NoiseSource` in a file of its own and list it in `SOURCES`.
"""

from cirq_dct.devices.noise_sources.decay import CavityLoss, Decay
from cirq_dct.devices.noise_sources.detuning import Detuning
from cirq_dct.devices.noise_sources.overshoot import Overshoot
from cirq_dct.devices.noise_sources.source import NoiseSource
from cirq_dct.devices.noise_sources.stated_error import StatedError

# In the order in which they act, and in which the error budget lists their lines.
SOURCES: tuple[NoiseSource, ...] = (Overshoot(), StatedError(), Decay(), Detuning(), CavityLoss())


def budget_lines() -> tuple[str, ...]:
    """Every line of the error budget that some source is billed to."""
    return tuple(dict.fromkeys(line for source in SOURCES for line in source.lines))
