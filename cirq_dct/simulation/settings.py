"""The keywords of the public functions, checked once and passed on as one object."""

import numbers

import attrs

from cirq_dct.devices import DeviceProfile
from cirq_dct.simulation.engines.solving import Method, checked_count
from cirq_dct.simulation.noise.timeline import DeviceNoise, checked_scale


def _shots(shots: int | None) -> int | None:
    return None if shots is None else checked_count("shots", shots, 1, 1e15)


def _confidence(confidence: float) -> float:
    if not (isinstance(confidence, numbers.Real) and 0 < confidence < 1):
        raise ValueError(f"confidence must lie between 0 and 1, such as 0.95, not {confidence!r}.")
    return confidence


@attrs.frozen(kw_only=True)
class Settings(Method):
    """How to simulate, under how much noise, and what to report. The last four are for runs."""

    noise_scale: float = attrs.field(default=1.0, converter=checked_scale)
    budget: bool = False
    shots: int | None = attrs.field(default=None, converter=_shots)
    confidence: float = attrs.field(default=0.95, converter=_confidence)
    mitigate_readout: bool = False
    post_select: bool = False

    def noise_of(self, profile: DeviceProfile) -> DeviceNoise:
        return DeviceNoise(profile, self.noise_scale)
