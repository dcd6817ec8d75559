"""Device profiles: reading and checking them, and the `cirq.Device` that each describes."""

from cirq_dct.devices.figures import Figure, PairFigures, QubitFigures
from cirq_dct.devices.profile import DeviceProfile
from cirq_dct.devices.profile_files import DeviceLike, bundled_profiles, load_profile

__all__ = [
    "DeviceLike",
    "DeviceProfile",
    "Figure",
    "PairFigures",
    "QubitFigures",
    "bundled_profiles",
    "load_profile",
]
