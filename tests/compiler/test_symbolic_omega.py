"""A symbolic circuit is the same function of ω on every device."""

import cirq
import numpy as np
import pytest

import cirq_dct
from cirq_dct import OMEGA, Transform, compile_for
from cirq_dct.transforms import KINDS
from tests.compiler.profiles import device
from tests.reference import evolve, points_of, random_signal

DEVICES = [*cirq_dct.bundled_profiles(), device(topology="all", max_qubits=7)]


def output_at_a_wrong_omega(transform, built):
    """The output register's density matrix, for ω 15% off."""
    circuit = cirq.resolve_parameters(built.circuit, {OMEGA: 1.15 * built.omega})
    given = transform.embed(random_signal(transform))
    state = evolve(circuit, built.input_qubits, built.output_qubits, given)
    return state @ state.conj().T


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("order", [3, 5])
def test_every_device_follows_the_blueprint(kind, order):
    transform = Transform(kind, points_of(kind, order))
    wanted = output_at_a_wrong_omega(transform, transform.blueprint(symbolic=True))
    for profile in DEVICES:
        compiled = compile_for(transform, profile, symbolic=True)
        reached = output_at_a_wrong_omega(transform, compiled)
        np.testing.assert_allclose(reached, wanted, rtol=0, atol=1e-10, err_msg=profile.name)


def test_a_noiseless_sweep_does_not_depend_on_the_device():
    fidelities = [
        cirq_dct.omega_sweep(
            compile_for(Transform("dct2", 32), name, symbolic=True), [0.15], noise_scale=0
        ).process_fidelity[0]
        for name in ("ionq-aria", "donor-spin-chain")
    ]
    assert fidelities == pytest.approx([0.907, 0.907], abs=0.005)


@pytest.mark.parametrize("options", [{"max_ancillas": 1}, {"measured_only": True}], ids=str)
def test_the_device_does_not_choose_the_construction(options):
    for profile in DEVICES:
        compiled = compile_for(Transform("dct2", 64), profile, symbolic=True, **options)
        assert all(candidate.name.startswith("lean") for candidate in compiled.candidates)
