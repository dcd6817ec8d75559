"""Device profiles: reading and checking them, and the `cirq.Device` that each describes."""

from cirq_dct.devices.figures import Figure, PairFigures, QubitFigures
from cirq_dct.devices.loading import DeviceLike, bundled_profiles, load_profile
from cirq_dct.devices.profile import DeviceProfile

__all__ = [
    "DeviceLike",
    "DeviceProfile",
    "Figure",
    "PairFigures",
    "QubitFigures",
    "bundled_profiles",
    "load_profile",
]
