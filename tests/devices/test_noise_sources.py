import cirq
import numpy as np
import pytest

from cirq_dct.devices import DeviceProfile
from cirq_dct.devices.noise_sources import SOURCES
from cirq_dct.devices.noise_sources.effects import Precession
from cirq_dct.devices.noise_sources.source import (
    IDLING,
    Interval,
    PlayedGate,
    gate_site,
    qubit_site,
)

FAINT = {"gate_error": 1e-5, "gate_time": 1e-6, "over_rotation": 1e-3}
QUBIT = FAINT | {"t1": 1.0, "t2": 0.5, "t2_star": 1e-3, "0": {"t1": 0.1, "t2": 0.2}}
STAR = DeviceProfile.from_dict(
    {"name": "test", "topology": "star", "entangler": "zz", "qubit": QUBIT, "pair": FAINT}
)


def infidelity(effect):
    if isinstance(effect, Precession):
        # The ranking takes half of the variance to add up.
        return effect.angle**2 / 4 / 2
    return sum(1 - cirq.entanglement_fidelity(gate) for gate in effect.gates())


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: type(source).__name__)
def test_a_sources_first_order_loss_is_that_of_its_channels(source):
    cases = []
    for places, gate in (((1,), cirq.X**0.5), ((0, 1), cirq.ZZ**0.5)):
        site = gate_site(STAR, places)
        played = PlayedGate(site, places, gate, 1.0, site.figures.gate_error, 1.0, pytest.fail)
        cases.append((source.gate_loss(site), source.after_gate(played)))
    for place in (0, 1):
        site = qubit_site(STAR, place)
        interval = Interval(site, (place,), 1e-5, 1.0, IDLING)
        cases.append((source.time_loss(site, 1e-5), source.over_time(interval)))
    assert any(loss for loss, _ in cases)
    for loss, effects in cases:
        np.testing.assert_allclose(loss, sum(map(infidelity, effects)), rtol=1e-3)
        assert {effect.line for effect in effects} <= set(source.lines)
