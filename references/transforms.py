"""What the tests hold circuits against: SciPy, and a simulator that trusts only `cirq.unitary`."""

import cirq
import numpy as np
import scipy.fft


def points_of(kind, order):
    return 2**order + {"dct1": 1, "dst1": -1}.get(kind, 0)


def scipy_transform(kind, values, axis=0):
    if kind == "dht":
        size = values.shape[axis]
        angles = 2 * np.pi * np.outer(range(size), range(size)) / size
        kernel = (np.cos(angles) + np.sin(angles)) / np.sqrt(size)
        return np.moveaxis(np.tensordot(kernel, values, (1, axis)), 0, axis)
    return getattr(scipy.fft, kind[:3])(values, type=int(kind[3]), norm="ortho", axis=axis)


def random_signal(transform, seed=0):
    signal = np.random.default_rng(seed).normal(size=(*transform.shape, 2)) @ [1, 1j]
    return signal / np.linalg.norm(signal)


def expected_coefficients(transform, signal):
    for axis in range(signal.ndim):
        signal = scipy_transform(transform.kinds[axis], signal, axis)
    return signal.ravel()


def evolve(circuit, inputs, outputs, vector):
    """Run on `vector` in `inputs`; return amplitudes by (output state, state of the others)."""
    qubits = [*inputs, *sorted({*circuit.all_qubits(), *outputs} - set(inputs))]
    state = np.zeros((len(vector), 2 ** (len(qubits) - len(inputs))), complex)
    state[:, 0] = vector
    state = state.reshape([2] * len(qubits))
    for op in circuit.all_operations():
        axes = [qubits.index(qubit) for qubit in op.qubits]
        gate = cirq.unitary(op).reshape([2] * 2 * len(axes))
        state = np.tensordot(gate, state, (range(len(axes), 2 * len(axes)), axes))
        state = np.moveaxis(state, range(len(axes)), axes)
    state = np.moveaxis(state, [qubits.index(qubit) for qubit in outputs], range(len(outputs)))
    return state.reshape(2 ** len(outputs), -1)


def _run(transform, built, signal):
    vector = np.zeros(2**transform.num_qubits, complex)
    vector[transform.indices] = signal.ravel()
    circuit = built.circuit
    if cirq.is_parameterized(circuit):
        circuit = cirq.resolve_parameters(circuit, built.resolver)
    return evolve(circuit, built.input_qubits, built.output_qubits, vector)


def distance_from_scipy(transform, built, *, up_to_phase=True):
    """Return how far a blueprint or a compiled circuit lands from SciPy's answer."""
    signal = random_signal(transform)
    state = _run(transform, built, signal)
    wanted = np.zeros_like(state)
    wanted[transform.indices, 0] = expected_coefficients(transform, signal)
    phase = np.exp(1j * np.angle(np.vdot(wanted, state))) if up_to_phase else 1
    return np.linalg.norm(state - phase * wanted)


def assert_samples_the_spectrum(transform, built, decode):
    signal = random_signal(transform)
    probabilities = np.abs(_run(transform, built, signal)[:, 0]) ** 2
    indices = decode(np.arange(len(probabilities)))
    spectrum = np.bincount(indices[indices >= 0], probabilities[indices >= 0], transform.size)
    wanted = np.abs(expected_coefficients(transform, signal)) ** 2
    np.testing.assert_allclose(spectrum, wanted, rtol=0, atol=1e-11)
