import collections
import json

import cirq
import numpy as np
import pytest
import scipy.fft

from cirq_dct import Transform, compile_for
from cirq_dct.compiler.readout import Readout

A, B, C = cirq.LineQubit.range(3)
SKEWED = np.array([[0.9, 0.1], [0.3, 0.7]])
STORED = {
    "num_qubits": 4,
    "measurements": [
        {"key": "a", "positions": [3, 0], "inverted": [1]},
        {"key": "b", "positions": [1], "confusions": [{"bits": [0], "matrix": SKEWED.tolist()}]},
        {"key": "a", "positions": [0, 1]},
    ],
}
DECODED = {
    "num_qubits": 2,
    "measurements": [{"key": "all", "positions": [1, 0]}],
    "decoders": [{"parities": [1, 2], "size": 3, "table": [-1, 1, 0, 2]}],
}


def exact(compiled, before=()):
    """The readout's distribution from Cirq's state, by way of JSON."""
    circuit = cirq.Circuit(before, compiled.circuit)
    state = circuit.final_state_vector(qubit_order=compiled.qubits[::-1])
    readout = Readout.from_dict(json.loads(json.dumps(Readout.of(compiled).to_dict())))
    assert readout == Readout.of(compiled)
    return readout.distribution(dict(enumerate(np.abs(state) ** 2)))


def test_the_stored_form_keeps_its_meaning():
    readout = Readout.from_dict(STORED)
    assert readout.to_dict() == STORED
    assert readout.keys == ("a", "b")
    assert readout.distribution({0b1010: 0.5, 0b1110: 0.25, 0b0001: 0.25}) == pytest.approx(
        {"1101 0": 0.225, "1101 1": 0.525, "0010 0": 0.225, "0010 1": 0.025}
    )
    assert Readout.from_dict(DECODED).distribution({0: 0.1, 1: 0.2, 2: 0.3, 3: 0.4}) == {
        "00": 0.3,
        "01": 0.2,
        "10": 0.4,
        "11": 0.1,
    }


def test_records_have_cirqs_values_shapes_and_type():
    circuit = cirq.Circuit(
        cirq.X(A),
        cirq.SWAP(A, C),
        cirq.measure(C, A, key="k", invert_mask=(False, True)),
        cirq.measure(B, C, key="k"),
        cirq.measure(B),
    )
    compiled = compile_for(circuit, "quantum-dot-chain", measured_only=True)
    everything = compiled.circuit + cirq.measure(*compiled.qubits, key="m")
    bits = cirq.Simulator().run(everything, repetitions=3).measurements["m"]
    records = Readout.of(compiled).records(bits, np.random.default_rng(0))
    expected = cirq.Simulator().run(circuit, repetitions=3).records
    assert records.keys() == expected.keys()
    for key, values in expected.items():
        np.testing.assert_array_equal(records[key], values, strict=True)


def test_bits_are_confused_before_they_are_inverted_as_cirq_documents():
    shift = np.eye(4)[[1, 2, 3, 0]]
    measure = cirq.measure(A, B, C, key="k", invert_mask=(True,), confusion_map={(2, 0): shift})
    circuit = cirq.Circuit(cirq.X(A), measure)
    expected = cirq.Simulator().simulate(circuit).measurements["k"]
    for measured_only in (False, True):
        found = exact(compile_for(circuit, "ionq-forte", measured_only=measured_only))
        assert found["".join(map(str, expected))] == pytest.approx(1)


def test_records_are_drawn_from_the_distribution():
    rng = np.random.default_rng(1)
    confusion = {"bits": [2, 0], "matrix": rng.dirichlet(np.ones(4), 4).tolist()}
    measurement = {"key": "k", "positions": [1, 2, 0], "inverted": [0], "confusions": [confusion]}
    readout = Readout.from_dict({"num_qubits": 3, "measurements": [measurement]})
    rows = readout.records(np.tile([1, 0, 1], (20_000, 1)), rng)["k"][:, 0]
    counts = collections.Counter("".join(map(str, row)) for row in rows)
    shares = {bits: count / len(rows) for bits, count in counts.items()}
    assert shares == pytest.approx(readout.distribution({0b101: 1.0}), abs=0.015)


@pytest.mark.parametrize("measured_only", [False, True])
@pytest.mark.parametrize(("kind", "points"), [("dct2", 8), ("dst4", 8), ("dct1", 9), ("dst1", 7)])
def test_all_is_a_transforms_coefficient(kind, points, measured_only):
    transform, signal = Transform(kind, points), np.random.default_rng(2).normal(size=points)
    compiled = compile_for(transform, "ionq-forte", measured_only=measured_only)
    found = exact(compiled, compiled.loading(signal))
    expected = getattr(scipy.fft, kind[:3])(signal, int(kind[3]), norm="ortho") ** 2
    indices = range(points) if measured_only else transform.indices
    spectrum = [found[f"{index:0{len(compiled.output_qubits)}b}"] for index in indices]
    assert spectrum == pytest.approx(expected / expected.sum(), abs=1e-6)


def test_closing_cnots_are_decoded():
    circuit = cirq.Circuit(cirq.H(A), cirq.CNOT(A, C), cirq.X(B), cirq.CNOT(C, B))
    compiled = compile_for(circuit, "ionq-forte", measured_only=True)
    assert compiled.two_qubit_gates == 0
    found = exact(compiled)
    assert (found["010"], found["101"]) == pytest.approx((0.5, 0.5))


def test_states_may_be_wider_than_a_machine_word():
    measurement = {"key": "k", "positions": list(range(80))[::-1]}
    readout = Readout.from_dict({"num_qubits": 80, "measurements": [measurement]})
    state = 2**79 + 2**35 + 1
    assert readout.distribution({state: 1.0}) == {f"{state:b}": 1.0}
    with pytest.raises(ValueError, match="not one of 80 qubits"):
        readout.distribution({2**80: 1.0})


@pytest.mark.parametrize("bits", [np.zeros((2, 3)), np.zeros(4), np.full((2, 4), 2)])
def test_wrong_bits_are_refused(bits):
    with pytest.raises(ValueError, match="bit"):
        Readout.from_dict(STORED).records(bits, np.random.default_rng(0))


def with_measurement(**fields):
    return {"num_qubits": 2, "measurements": [{"key": "k", "positions": [0, 1], **fields}]}


def with_decoder(**fields):
    return DECODED | {"decoders": [DECODED["decoders"][0] | fields]}


@pytest.mark.parametrize(
    "data",
    [
        *(None, [], "text", {}, {"num_qubits": 2}, {"num_qubits": 2, "measurements": []}),
        *(STORED | {"num_qubits": count} for count in (3, 4.0, "4", None)),
        STORED | {"measurements": ["k"]},
        STORED | {"unknown": 1},
        *(with_measurement(positions=p) for p in ([], [0, 0], [-1], [0.0], [True], "01", [[0]])),
        with_measurement(key=3),
        with_measurement(inverted=[2]),
        with_measurement(confusions=[{"bits": [2], "matrix": SKEWED.tolist()}]),
        *(
            with_measurement(confusions=[{"bits": [0], "matrix": matrix}])
            for matrix in (1, [[1, 0]], [[1, 1], [0, 1]], [[2, -1], [0, 1]], [[None, 1], [0, 1]])
        ),
        with_decoder(parities=[1]),
        with_decoder(table=[0, 1]),
        with_decoder(size=0),
        with_decoder(flips=2**70),
        with_decoder(mirrored="no"),
    ],
)
def test_damage_is_a_value_error(data):
    with pytest.raises(ValueError, match="The readout"):
        Readout.from_dict(data)
