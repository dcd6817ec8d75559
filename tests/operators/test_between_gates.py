"""Nothing is wasted between the gates of a circuit."""

import itertools

import cirq
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_dct
from cirq_dct import Transform, spectral_evolution, spectral_filter
from cirq_dct.compiler import steps as ir
from cirq_dct.compiler.passes.commuting import joined
from cirq_dct.transforms import KINDS
from tests.operators.examples import (
    DEVICES,
    TOPOLOGIES,
    assert_compiles,
    distance,
    gate_of,
    shortest,
)

QUBITS = cirq.LineQubit.range(6)


def compiles(circuit, name="ionq-forte", **options):
    return assert_compiles(circuit, circuit.unitary(), name, **options)


@pytest.mark.parametrize("kind", KINDS)
def test_a_gate_beside_its_inverse_vanishes(kind):
    gate = gate_of(kind, 3)
    for each in (gate, gate.controlled(control_values=[0])):
        op, other = each.on(*QUBITS[: each.num_qubits()]), cirq_dct.dht(*QUBITS[2:])
        circuit = cirq.Circuit(other, op, cirq.inverse(op), other)
        assert shortest(circuit, "quantum-dot-chain").two_qubit_gates == 0


@pytest.mark.parametrize("name", TOPOLOGIES)
def test_operators_in_a_row_share_their_transform(name):
    transform, (herald, control, *data) = Transform("dst2", 16), QUBITS
    step = spectral_evolution(transform, 0.1)
    assert shortest(cirq.Circuit(step(*data), step(*data) ** -1), name).two_qubit_gates == 0
    twice = compiles(cirq.Circuit([step(*data)] * 2), name)
    assert twice.two_qubit_gates == shortest(step**2, name).two_qubit_gates

    low_pass = spectral_filter(transform, lambda k: 1 / k)(herald, *data)
    ops = [step(*data), low_pass, step(*data).controlled_by(control)]
    apart = sum(shortest(cirq.Circuit(op), name).two_qubit_gates for op in ops)
    assert compiles(cirq.Circuit(ops), name).two_qubit_gates < apart - 50


def potentials(data):
    pairs = [cirq.CZ(a, b) ** (0.03 * (a.x + 2 * b.x)) for a, b in itertools.combinations(data, 2)]
    return {
        "linear": [cirq.rz(0.1 * 2**qubit.x)(qubit) for qubit in data],
        "harmonic": pairs,
        "any": cirq.DiagonalGate(np.cos(np.arange(2 ** len(data)) ** 2.0))(*data),
    }


@pytest.mark.parametrize("name", TOPOLOGIES)
@pytest.mark.parametrize("potential", ["linear", "harmonic", "any"])
@pytest.mark.parametrize(("kind", "points"), [("dst2", 8), ("dst2", 32), ("dst1", 15)])
def test_each_step_of_a_split_operator_loop_costs_what_the_first_does(
    kind, points, potential, name
):
    transform = Transform(kind, points)
    data = QUBITS[: transform.num_qubits]
    step = [potentials(data)[potential], spectral_evolution(transform, 0.1)(*data)]
    first, three = shortest(cirq.Circuit(step), name), compiles(cirq.Circuit(step * 3), name)
    # A star's first step finds the right qubit in the hub, and ancillas known to be clean.
    hub_change = 5 * (first.profile.topology == "star")
    assert three.two_qubit_gates <= 3 * first.two_qubit_gates + 2 * hub_change
    # On a chain each such step leaves its ancilla at the wrong end, and a new one saves gates.
    slack = 2 * (first.profile.topology == "chain" and potential == "harmonic")
    assert len(three.qubits) <= len(first.qubits) + slack


def test_a_long_loop_does_not_creep_along_a_chain():
    data = QUBITS[:5]
    step = [potentials(data)["harmonic"], spectral_evolution(Transform("dst2", 32), 0.1)(*data)]
    first = shortest(cirq.Circuit(step), "quantum-dot-chain")
    eight = compiles(cirq.Circuit(step * 8), "quantum-dot-chain")
    assert len(eight.qubits) <= len(first.qubits) + 2
    assert eight.two_qubit_gates <= 8 * (first.two_qubit_gates + 4)


def test_ancillas_are_used_again():
    gates = [gate_of(kind, 5).on(*QUBITS[:5]) for kind in ("dct2", "dst1", "dht")]
    widest = max(len(shortest(cirq.Circuit(op)).qubits) for op in gates)
    assert len(compiles(cirq.Circuit(gates)).qubits) == widest


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(DEVICES), st.sampled_from([None, 1]))
def test_random_circuits_of_our_gates_and_others(seed, name, limit):
    box = Transform("dst2", 4)
    gates = [
        *(gate_of(kind, order) for kind in ("dct3", "dst1", "dct4") for order in (2, 4)),
        gate_of("dct2", 2).controlled(),
        spectral_evolution(box, 0.3).controlled(),
        spectral_filter(box, [0.1, 0.9, -1, 0.3]),
        cirq.DiagonalGate(np.arange(8.0) ** 3),
        *(cirq.H, cirq.T, cirq.CNOT, cirq.SWAP, cirq.CZ**0.3, cirq.ZZ**0.1),
    ]
    domain = {gate: gate.num_qubits() for gate in gates}
    circuit = cirq.testing.random_circuit(5, 5, 0.9, domain, random_state=seed)
    compiles(circuit, name, max_ancillas=limit)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.integers(0, 10**6), st.booleans(), st.booleans())
def test_joining_couplings_keeps_the_unitary(seed, tunable, hoist):
    gates = {
        cirq.H: 1,
        cirq.X: 1,
        cirq.T: 1,
        cirq.CZ: 2,
        cirq.CNOT: 2,
        cirq.ZZ**0.3: 2,
        cirq.SWAP: 2,
    }
    half = cirq.testing.random_circuit(QUBITS[:4], 12, 0.9, gates, random_state=seed)
    circuit = half + cirq.inverse(half[seed % 12 :])
    steps = ir.from_operations(circuit.all_operations(), {qubit: qubit.x for qubit in QUBITS})
    shorter = joined(steps, tunable=tunable, hoist=hoist)
    assert ir.two_qubit_count(shorter) <= ir.two_qubit_count(steps)
    cirq.testing.assert_allclose_up_to_global_phase(
        *(each.unitary(QUBITS[:4]) for each in (cirq.Circuit(ir.to_operations(shorter)), circuit)),
        atol=1e-10,
    )


def test_an_inverse_vanishes_whatever_its_construction_and_order_of_controls():
    a, b, *data = QUBITS[:5]
    there = cirq_dct.dct(*data, construction="paper").controlled_by(a, b, control_values=[0, 1])
    back = cirq_dct.dct(*data, type=3)
    same = cirq.Circuit(there, back.controlled_by(b, a, control_values=[1, 0]))
    assert shortest(same).two_qubit_gates == 0
    other = cirq.Circuit(there, back.controlled_by(b, a, control_values=[0, 1]))
    assert_compiles(other, other.unitary())


POTENTIAL = cirq.DiagonalGate(np.cos(np.arange(8.0) ** 2))


@pytest.mark.parametrize("device", TOPOLOGIES)
@pytest.mark.parametrize("max_ancillas", [0, None])
@pytest.mark.parametrize("values", [[1], [0], [1, 0], [(0, 1), 1]], ids=str)
def test_a_controlled_potential(values, max_ancillas, device):
    gate = cirq.ControlledGate(POTENTIAL, control_values=values)
    assert_compiles(gate, cirq.unitary(gate), device, max_ancillas=max_ancillas)


def test_a_controlled_step_takes_a_gate_for_each_term_of_its_potential():
    control, *data = QUBITS[:4]
    kinetic = spectral_evolution(Transform("dst2", 8), 0.1)(*data)
    step = cirq.CircuitOperation(cirq.FrozenCircuit(kinetic, POTENTIAL(*data)))
    circuit = cirq.Circuit(step.controlled_by(control))
    alone = shortest(cirq.Circuit(kinetic.controlled_by(control))).two_qubit_gates
    assert assert_compiles(circuit, circuit.unitary()).two_qubit_gates <= alone + 16


def test_a_potential_needs_no_construction():
    assert_compiles(POTENTIAL, cirq.unitary(POTENTIAL), construction="paper")


def test_a_potential_must_be_finite():
    with pytest.raises(ValueError, match="not finite"):
        shortest(cirq.DiagonalGate([np.nan] * 8))


@pytest.mark.parametrize("device", TOPOLOGIES)
@pytest.mark.parametrize("controls", [1, 2])
def test_a_controlled_potential_with_a_symbolic_time(controls, device):
    gate = (POTENTIAL ** sympy.Symbol("w")).controlled(controls)
    plain = (POTENTIAL**0.3).controlled(controls)
    compiled = shortest(gate, device)
    assert distance(compiled.resolved(params={"w": 0.3}), cirq.unitary(plain)) < 1e-9
    if device == "ionq-forte":
        assert compiled.two_qubit_gates == shortest(plain).two_qubit_gates


def test_a_diagonal_with_unlike_symbols():
    t, s = sympy.symbols("t s")
    gate, params = cirq.DiagonalGate([t, s, 1, 0, 2 * t, t + 1, 0, 0]), {"t": 0.3, "s": 2}
    matrix = cirq.unitary(cirq.resolve_parameters(gate, params))
    assert distance(shortest(gate).resolved(params=params), matrix) < 1e-9
