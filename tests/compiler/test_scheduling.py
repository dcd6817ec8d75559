import cirq
import pytest

from cirq_dct.compiler import schedule
from cirq_dct.compiler.passes.scheduling import depth
from tests.compiler.profiles import device

a, b, c, d = cirq.LineQubit.range(4)
CIRCUIT = cirq.Circuit(cirq.X(a), cirq.CZ(a, b), cirq.Z(b), cirq.CZ(c, d), cirq.CZ(b, c))


def test_parallel_gates_run_as_late_as_they_can():
    profile = device(topology="chain", parallel=True, virtual_z=True)
    timed = schedule(CIRCUIT, profile)
    starts = {entry.operation: entry.start for entry in timed.operations}
    assert timed.duration == pytest.approx(210e-9)
    assert starts[cirq.CZ(c, d)] == pytest.approx(10e-9)
    assert depth(CIRCUIT, profile) == 3


@pytest.mark.parametrize(("virtual_z", "duration"), [(True, 310e-9), (False, 320e-9)])
def test_serial_gates_add_up(virtual_z, duration):
    profile = device(topology="chain", parallel=False, virtual_z=virtual_z)
    assert schedule(CIRCUIT, profile).duration == pytest.approx(duration)
