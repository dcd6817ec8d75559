import cirq
import numpy as np
import pytest
import sympy

import cirq_dct
from cirq_dct.compiler import sampling
from cirq_dct.compiler.sampling import compiled_sweep
from tests.compiler.profiles import device
from tests.compiler.test_readout import exact

QUBITS = A, B, C = cirq.GridQubit.rect(1, 3)
T = sympy.Symbol("t")
MEASURE = cirq.measure(*QUBITS, key="k")
TURNED = cirq.Circuit(cirq.ry(T)(A), cirq.CNOT(A, B), cirq.H(C), MEASURE)


@pytest.fixture
def compilations(monkeypatch):
    """The circuits that reach the compiler."""
    seen = []

    def compile_for(circuit, *args, **options):
        seen.append(circuit)
        return cirq_dct.compile_for(circuit, *args, **options)

    monkeypatch.setattr(sampling, "compile_for", compile_for)
    return seen


def assert_right(circuit, points):
    assert points
    for resolver, compiled in points:
        resolved = cirq.resolve_parameters(circuit, resolver)
        state = resolved.final_state_vector(ignore_terminal_measurements=True)
        found = exact(compiled)
        assert [found.get(f"{i:03b}", 0) for i in range(8)] == pytest.approx(
            np.abs(state) ** 2, abs=1e-6
        )


@pytest.mark.parametrize("seed", range(6))
def test_random_circuits_keep_their_distribution(seed):
    circuit = cirq.testing.random_circuit(QUBITS, 4, 0.9, random_state=seed)
    circuit += [cirq.ry(T)(A), cirq.CZ(A, C) ** (2 * T), cirq.H(C)]
    circuit += cirq.testing.random_circuit(QUBITS, 3, 0.9, random_state=seed + 10) + MEASURE
    profile = ("ionq-forte", "quantum-dot-chain", "resonator-star")[seed % 3]
    points = compiled_sweep(circuit, profile, cirq.Points("t", [0, 0.3, -2.5]), {"refocus": False})
    assert [resolver["t"] for resolver, _ in points] == [0, 0.3, -2.5]
    assert_right(circuit, points)


def test_a_sweep_is_not_compiled_point_by_point(compilations):
    assert_right(TURNED, compiled_sweep(TURNED, "ionq-forte", cirq.Linspace("t", 0, 1, 20), {}))
    assert len(compilations) <= 4


def test_numbers_are_compiled_where_they_give_fewer_gates():
    layer = [cirq.CNOT(A, B), cirq.ry(T)(A), cirq.rx(T)(B)]
    circuit = cirq.Circuit(layer * 6, MEASURE)
    chain = device(topology="chain")
    points = compiled_sweep(circuit, chain, cirq.Points("t", [0.2, 0.5, 0.9]), {})
    assert cirq_dct.compile_for(circuit, chain).two_qubit_gates > 3
    assert max(compiled.two_qubit_gates for _, compiled in points) <= 3
    assert_right(circuit, points)


def test_measured_only_is_taken_if_shorter_and_allowed():
    def compiled(circuit, **options):
        return compiled_sweep(circuit, "ionq-forte", {"t": 0.4}, options)[0][1]

    phased = cirq.Circuit(cirq.H.on_each(QUBITS), cirq.CCZ(*QUBITS), MEASURE)
    assert compiled(phased).two_qubit_gates == 0
    assert compiled(phased, measured_only=False).two_qubit_gates == 5
    assert not compiled(TURNED).measured_only


def test_a_symbol_that_cannot_be_kept_is_resolved_first():
    step = cirq.FrozenCircuit(cirq.ry(0.4)(A), cirq.CNOT(A, B))
    circuit = cirq.Circuit(cirq.CircuitOperation(step, repetitions=T), MEASURE)
    assert_right(circuit, compiled_sweep(circuit, "ionq-forte", cirq.Points("t", [1, 3]), {}))


def test_a_compiled_circuit_is_only_resolved(compilations):
    compiled = cirq_dct.compile_for(TURNED, "ionq-forte")
    for profile in (None, "ionq-forte"):
        sweep = cirq.Points("t", [0.1, 2])
        assert_right(TURNED, compiled_sweep(compiled, profile, sweep, {"refocus": False}))
    assert not compilations
    with pytest.raises(ValueError, match="compiled for ionq-forte, not for this cavity-qed"):
        compiled_sweep(compiled, "cavity-qed", {"t": 1}, {})


@pytest.mark.parametrize(
    ("program", "params", "message"),
    [
        (TURNED, [{"t": 1}, {"u": 1}], "unresolved symbol t"),
        (TURNED, cirq.Points("t", [1, np.nan]), "finite real value"),
        (cirq.Circuit(cirq.H(A)), None, "no measurements to sample"),
        (cirq.Circuit(), None, "no measurements to sample"),
    ],
)
def test_refusals_come_before_compiling(program, params, message, compilations):
    with pytest.raises(ValueError, match=message):
        compiled_sweep(program, "ionq-forte", params, {})
    assert not compilations


def test_what_cannot_be_sampled_is_named():
    with pytest.raises(TypeError, match=r"Expected a cirq\.Circuit"):
        compiled_sweep([TURNED], "ionq-forte", None, {})
    with pytest.raises(ValueError, match="Name a device"):
        compiled_sweep(TURNED, None, {"t": 1}, {})
    with pytest.raises(ValueError, match="'k' is measured on 3 and on 1 qubits"):
        compiled_sweep(TURNED + cirq.measure(A, key="k"), "ionq-forte", {"t": 1}, {})
    with pytest.raises(ValueError, match="after measuring it"):
        compiled_sweep(TURNED + cirq.X(A), "ionq-forte", cirq.Points("t", [1, 2]), {})
