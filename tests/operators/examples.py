"""Checks that the tests of gates inside circuits share."""

import cirq
import numpy as np

import cirq_dct
from tests.reference import evolve, points_of

TOPOLOGIES = ["ionq-forte", "linear-optics", "quantum-dot-chain", "cavity-qed"]
DEVICES = [profile.name for profile in cirq_dct.bundled_profiles()]


def transform_of(kinds, orders):
    return cirq_dct.Transform(tuple(kinds), tuple(map(points_of, kinds, orders)))


def gate_of(kind, order):
    return cirq_dct.TransformGate(kind, order + (kind == "dct1"))


def distance(built, matrix, *, up_to_phase=True):
    """How far a blueprint or a compiled circuit takes a random state from the matrix's image."""
    state = cirq.testing.random_superposition(len(matrix), random_state=7)
    reached = evolve(built.circuit, built.input_qubits, built.output_qubits, state)
    wanted = np.zeros_like(reached)
    wanted[:, 0] = matrix @ state
    phase = np.exp(1j * np.angle(np.vdot(wanted, reached))) if up_to_phase else 1
    return np.linalg.norm(reached - phase * wanted)


def shortest(source, device="ionq-forte", **options):
    return cirq_dct.compile_for(source, device, objective="two_qubit_gates", **options)


def assert_compiles(source, matrix, device="ionq-forte", **options):
    compiled = shortest(source, device, **options)
    compiled.profile.validate_circuit(compiled.circuit)
    assert distance(compiled.resolved(), matrix) < 1e-9
    return compiled
