import cirq
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cirq_dct.signals import loading_circuit


def checked_cz_count(amplitudes):
    """Simulate the loading circuit with plain Cirq, check its state, and count its CZs."""
    wanted = np.asarray(amplitudes) / np.linalg.norm(amplitudes)
    qubits = cirq.LineQubit.range(len(wanted).bit_length() - 1)[::-1]
    circuit = loading_circuit(amplitudes, qubits)
    state = circuit.final_state_vector(qubit_order=qubits, dtype=np.complex128)
    phase = np.exp(1j * np.angle(np.vdot(wanted, state)))
    assert np.linalg.norm(state - phase * wanted) < 1e-10
    entanglers = [op.gate for op in circuit.all_operations() if len(op.qubits) > 1]
    assert set(entanglers) <= {cirq.CZ}
    return len(entanglers)


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(size=size)


@pytest.mark.parametrize("imaginary", [0, 1j])
@pytest.mark.parametrize(
    ("n", "limit"), [(1, 0), (2, 1), (3, 3), (4, 7), (5, 17), (6, 42), (7, 92), (8, 199), (10, 866)]
)
def test_dense_states(n, limit, imaginary):
    assert checked_cz_count(noise(2**n) + imaginary * noise(2**n, 1)) <= limit


@pytest.mark.parametrize("n", range(2, 8))
def test_structure_saves_gates(n):
    k = np.arange(2**n)
    assert checked_cz_count(k == 2) == 0
    assert checked_cz_count(np.exp(0.3j * k)) == 0
    assert checked_cz_count(np.isin(k, [0, 2**n - 1])) == n - 1
    assert checked_cz_count(k) <= 2 * n - 3
    assert checked_cz_count(np.cos(0.7 * k + 1)) <= 2 * n - 3
    padded_dct1 = noise(2**n) * (k <= 2 ** (n - 1))
    assert checked_cz_count(padded_dct1) <= 2 ** (n - 1) - 1


def test_factors_are_loaded_apart():
    assert checked_cz_count(np.kron(noise(8), noise(8, 1))) == 6
    middle_qubit_free = np.einsum("ac,b->abc", noise((4, 4)), [1, 2j])
    assert checked_cz_count(middle_qubit_free.ravel()) == 7


@pytest.mark.parametrize("size", [1e-3, 1e-5, 1e-7, 1e-9, 1e-11, 1e-13])
@pytest.mark.parametrize("base", [np.ones(32), np.eye(4).ravel(), np.eye(8).ravel(), np.eye(64)[5]])
def test_nearly_degenerate_states(base, size):
    assert checked_cz_count(base + size * noise(len(base))) < len(base)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.data(), st.integers(1, 5))
def test_any_state_is_exact_and_within_the_bound(data, n):
    values = st.sampled_from([0, 0, 1, -1, 1j, 2, 1e-6, 1e-9, 1 + 1e-8, 1e-300])
    states = st.lists(values, min_size=2**n, max_size=2**n)
    state = data.draw(states.filter(lambda state: np.abs(state).max() > 1e-100))
    assert checked_cz_count(state) <= 2**n - n - 1


@pytest.mark.parametrize(
    ("amplitudes", "qubits", "message"),
    [
        ([1, 2, 3], cirq.LineQubit.range(2), "4 amplitudes, not 3"),
        ([0, 0], cirq.LineQubit.range(1), "all zero"),
        ([1, 2, 3, 4], [cirq.LineQubit(0)] * 2, "distinct"),
        (np.ones(2**15), cirq.LineQubit.range(15), "limited to 16,384"),
    ],
)
def test_refusals(amplitudes, qubits, message):
    with pytest.raises(ValueError, match=message):
        loading_circuit(amplitudes, qubits)


@pytest.mark.parametrize("qubits", [2, [0, 1]])
def test_numbers_are_no_qubits(qubits):
    with pytest.raises(ValueError, match=r"such as cirq\.LineQubit\.range"):
        loading_circuit([3, 1, 4, 1], qubits)
