"""The native two-qubit gates. To add one, write an `Entangler` and put it in `ENTANGLERS`."""

from cirq_dct.devices.entanglers.base import Entangler
from cirq_dct.devices.entanglers.controlled_phase import ControlledPhase, PlainCZ
from cirq_dct.devices.entanglers.ising import ZZ, MolmerSorensen
from cirq_dct.devices.tables import suggestion

ENTANGLERS: list[Entangler] = [ZZ(), MolmerSorensen(), ControlledPhase(), PlainCZ()]


def entangler_named(name: str) -> Entangler:
    """Return the entangler that a profile's `entangler` field names."""
    for entangler in ENTANGLERS:
        if entangler.name == name:
            return entangler
    raise ValueError(f"{name!r} is not known. {suggestion(name, (e.name for e in ENTANGLERS))}")
