"""Compiled circuits too large for a state vector, held against the cosines by a tensor network."""

import functools
import math

import attrs
import cirq
import hypothesis
import hypothesis.strategies as st
import numpy as np
import pytest

from cirq_dct.compiler import compile_for
from cirq_dct.transforms import KINDS, Transform
from references import tensor_network
from references.tensor_network import TOLERANCE, distance_from_cosines
from references.transforms import points_of, scipy_transform


@functools.cache
def compiled_for(kind, order, device, **options):
    return compile_for(Transform(kind, points_of(kind, order)), device, **options)


def with_operations(compiled, operations):
    return attrs.evolve(compiled, circuit=cirq.Circuit(operations))


@pytest.mark.parametrize(
    ("kind", "order", "device"),
    [
        ("dct1", 14, "linear-optics"),
        ("dct1", 12, "quantum-dot-chain"),
        ("dct1", 12, "cavity-qed"),
        ("dst1", 12, "superconducting-grid"),
        ("dct2", 16, "ionq-forte"),
        ("dct2", 16, "ionq-aria"),  # Too few qubits for all the flags.
        ("dct2", 16, "donor-spin-chain"),
        ("dct3", 16, "cavity-qed"),
        ("dst2", 12, "superconducting-grid"),
        ("dst3", 12, "quantum-dot-chain"),
        ("dct4", 20, "ionq-forte"),
        ("dct4", 20, "quantum-dot-chain"),
        ("dst4", 16, "cavity-qed"),
        ("dct4", 12, "superconducting-grid"),
        ("dht", 12, "cavity-qed"),
    ],
)
def test_large_circuits_give_the_cosines(kind, order, device):
    assert distance_from_cosines(compiled_for(kind, order, device)) < TOLERANCE


@pytest.mark.parametrize("options", [{"symbolic": True}, {"max_ancillas": 0}])
def test_options_hold_at_size(options):
    assert distance_from_cosines(compiled_for("dct2", 12, "ionq-forte", **options)) < TOLERANCE


def test_it_fails_without_the_smallest_rotation():
    compiled = compiled_for("dct4", 20, "ionq-forte")
    operations = list(compiled.circuit.all_operations())
    angles = {i: abs(op.gate.exponent) for i, op in enumerate(operations) if len(op.qubits) == 2}
    smallest = min(angles, key=angles.get)
    assert angles[smallest] < 1e-4
    del operations[smallest]
    distance = distance_from_cosines(with_operations(compiled, operations))
    assert TOLERANCE < angles[smallest] / 2 < distance < 2 * math.pi * angles[smallest]


@pytest.mark.parametrize("fault", ["dirty ancilla", "phase on an input", "outputs exchanged"])
def test_it_fails_on_faults_that_probabilities_could_hide(fault):
    compiled = compiled_for("dct1", 12, "quantum-dot-chain")
    *others, a, b = compiled.output_qubits
    broken = {
        "dirty ancilla": with_operations(
            compiled, [compiled.circuit, cirq.X(compiled.ancilla_qubits[0]) ** 1e-8]
        ),
        # Each basis state alone is still right up to a phase of its own.
        "phase on an input": with_operations(
            compiled, [cirq.Z(compiled.input_qubits[5]) ** 1e-8, compiled.circuit]
        ),
        "outputs exchanged": attrs.evolve(compiled, output_qubits=(*others, b, a)),
    }[fault]
    assert distance_from_cosines(broken) > 100 * TOLERANCE


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("order", [1, 3])
def test_the_closed_form_is_scipys(kind, order):
    transform = Transform(kind, points_of(kind, order))
    wanted = np.zeros((2**transform.num_qubits, transform.size))
    wanted[transform.indices] = scipy_transform(kind, np.eye(transform.size))
    for index, column in zip(transform.indices, wanted.T, strict=True):
        terms = tensor_network.column(kind, order, index)
        summed = sum(weight * functools.reduce(np.kron, factors) for weight, factors in terms)
        np.testing.assert_allclose(summed, column, atol=1e-14)


@hypothesis.settings(derandomize=True, deadline=None, max_examples=15)
@hypothesis.given(seed=st.integers(0, 10**6))
def test_the_network_agrees_with_a_state_vector(seed):
    qubits, basis = cirq.LineQubit.range(5), np.eye(2, dtype=complex)
    gates = {cirq.H: 1, cirq.T: 1, cirq.CNOT: 2, cirq.ISWAP**0.3: 2, cirq.SWAP: 2}
    circuit = cirq.testing.random_circuit(qubits, 20, 0.9, gates, random_state=seed)
    state = tensor_network.MatrixProductState(dict.fromkeys(qubits[:2], basis[0]), qubits)
    for targets, matrix in tensor_network.fused_gates(circuit):
        state.apply(targets, matrix)
    vector = circuit.final_state_vector(qubit_order=qubits, dtype=complex).reshape([2] * 5)
    terms = [
        (amplitude, dict(zip(qubits, basis[list(bits)], strict=True)))
        for bits, amplitude in np.ndenumerate(vector)
    ]
    assert state.overlap(terms) == pytest.approx(1, abs=1e-12)
    assert state.distance(terms) < 1e-12
    assert state.distance(terms[1:]) == pytest.approx(abs(terms[0][0]), abs=1e-12)
