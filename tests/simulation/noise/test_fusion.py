import cirq
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_dct
from cirq_dct.devices.noise_sources.effects import Channel, Depolarizing, Relaxation, Unitary
from cirq_dct.simulation import noisy_circuit
from cirq_dct.simulation.noise.fusion import FusedChannel, fuse, fused_circuit
from cirq_dct.simulation.noise.grouping import Block, group_into_blocks
from tests.simulation.examples import compiled, rough


def random_effects(seed, num_qubits):
    rng, effects = np.random.default_rng(seed), []
    for _ in range(10):
        qubits = tuple(rng.choice(num_qubits, rng.integers(1, 3), replace=False).tolist())
        matrix = cirq.testing.random_unitary(2 ** len(qubits), random_state=int(rng.integers(1000)))
        effects += [
            Unitary(qubits, cirq.MatrixGate(matrix)),
            Depolarizing(qubits, rng.random() / 10, "test"),
            Relaxation(qubits[:1], rng.random() / 5, rng.random() / 10, "test"),
            Channel(qubits, cirq.MatrixGate(matrix.T).with_probability(0.1), "test"),
        ]
    return effects


@settings(max_examples=10, derandomize=True, deadline=None)
@given(seed=st.integers(0, 1000), split=st.booleans())
def test_fused_channels_match_plain_ones_on_an_ordinary_simulator(seed, split):
    qubits, effects = cirq.LineQubit.range(4), random_effects(seed, 4)
    plain = [gate.on(*(qubits[i] for i in s.qubits)) for s in effects for gate in s.gates()]
    blocks = group_into_blocks(effects, width=2)
    matrices = [fuse(block, np.zeros((1, 4)))[0] for block in blocks]
    fused = fused_circuit(blocks, matrices, qubits)
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128, split_untangled_states=split)
    expected, actual = (
        simulator.simulate(cirq.Circuit(ops, cirq.H.on_each(qubits))).final_density_matrix
        for ops in (plain, fused)
    )
    np.testing.assert_allclose(actual, expected, atol=1e-12)


def noisy_cnot(decay=0.2):
    effects = [Unitary((0, 1), cirq.CNOT), Relaxation((1,), decay, 0, "test")]
    return FusedChannel(fuse(Block([0, 1], effects), np.zeros((1, 2)))[0], gates=1)


def test_a_fused_channel_follows_cirqs_protocols():
    a, b = cirq.LineQubit.range(2)
    channel, plain = noisy_cnot(), cirq.Circuit(cirq.CNOT(a, b), cirq.amplitude_damp(0.2)(b))
    superoperator = cirq.operation_to_superoperator(channel)
    np.testing.assert_allclose(superoperator, plain._superoperator_(), atol=1e-12)
    assert not cirq.has_unitary(channel)
    cirq.testing.assert_consistent_channel(channel)
    cirq.testing.assert_equivalent_repr(channel, global_vals={"cirq_dct": cirq_dct})
    cirq.testing.assert_has_diagram(
        cirq.Circuit(channel(b, a)), "0: ───#2──────────────\n      │\n1: ───Fused(1 gate)───"
    )
    tester = cirq.testing.EqualsTester()
    tester.make_equality_group(noisy_cnot)
    tester.add_equality_group(noisy_cnot(0.3))
    with pytest.raises(ValueError, match="16×16 superoperator"):
        FusedChannel(np.eye(2), gates=1)


def test_a_fused_channel_acts_on_a_slice_of_a_larger_array():
    matrix = cirq.testing.random_density_matrix(4, random_state=0)
    tensor = np.stack([matrix, matrix], axis=-1).reshape((2,) * 5)[..., 0]
    buffers = [np.empty_like(tensor) for _ in range(3)]
    result = cirq.apply_channel(
        noisy_cnot(), cirq.ApplyChannelArgs(tensor, *buffers, [0, 1], [2, 3])
    )
    expected = sum(each @ matrix @ each.conj().T for each in cirq.kraus(noisy_cnot()))
    np.testing.assert_allclose(result.reshape(4, 4), expected, atol=1e-12)


@pytest.mark.parametrize("detuned", [False, True])
def test_the_fused_noisy_circuit_can_be_stepped_through_and_ends_as_the_plain_one(detuned):
    circuit = compiled("dct2", 8, rough({"t2_star": 2e-5}))
    detunings = dict(zip(circuit.qubits, [0.7, -1.2], strict=False)) if detuned else None
    plain, fused = (noisy_circuit(circuit, detunings=detunings, fused=f) for f in (False, True))
    assert 1 < len(fused) == len(list(fused.all_operations())) <= circuit.two_qubit_gates
    simulator = cirq.DensityMatrixSimulator()
    states = [step.density_matrix() for step in simulator.simulate_moment_steps(fused)]
    assert len(states) == len(fused)
    assert not np.allclose(states[0], states[-1], atol=1e-2)
    expected = simulator.simulate(plain).final_density_matrix
    np.testing.assert_allclose(states[-1], expected, atol=1e-5)
