"""A user's symbols survive compilation, beside ω."""

import cirq
import numpy as np
import pytest
import qiskit.qasm2
import sympy
from qiskit.quantum_info import Operator

import cirq_dct
from cirq_dct import OMEGA, Compiled, Transform, compile_for, spectral_evolution
from tests.operators.examples import DEVICES, distance

T, S = sympy.symbols("t s")
a, b, c, d = QUBITS = cirq.LineQubit.range(4)


def algorithm(t=T, s=S):
    return cirq.Circuit(
        cirq.rx(t)(a),
        cirq.ry(2 * s + 1)(b),
        spectral_evolution(Transform("dst2", 8), t / 3)(b, c, d).controlled_by(a),
        cirq.CNOT(a, d) ** (s * t),
        cirq.ISWAP(b, c) ** s,
        cirq.rz(t**2)(c).controlled_by(d),
        spectral_evolution(Transform("dct4", 4), s, [0, 1, 5, 2])(a, c),
        cirq_dct.dct(a, b, c),
    )


@pytest.mark.parametrize("name", DEVICES)
def test_one_compiled_circuit_serves_a_sweep(name):
    compiled = compile_for(algorithm(), name)
    assert cirq.parameter_symbols(compiled.circuit) == {T, S}
    compiled.profile.validate_circuit(compiled.circuit)
    for values in ({"t": 0.01, "s": 0}, {T: -2.7, S: 11.3}):
        wanted = cirq.resolve_parameters(algorithm(), values).unitary()
        by_cirq = compiled.to_dict()
        by_cirq = Compiled.from_dict(by_cirq)
        by_cirq.circuit[:] = cirq.resolve_parameters(by_cirq.circuit, values)
        assert distance(by_cirq, wanted) < 1e-9

        resolved = compiled.resolved(params=values)
        compiled.profile.validate_circuit(resolved.circuit)
        assert resolved.two_qubit_gates <= compiled.two_qubit_gates
        assert distance(resolved, wanted) < 1e-9


@pytest.mark.parametrize("symbolic", [False, True])
def test_a_users_w_is_not_omega(symbolic):
    circuit = algorithm(OMEGA, sympy.Symbol("w_"))
    compiled = Compiled.from_dict(compile_for(circuit, "ionq-forte", symbolic=symbolic).to_dict())
    assert compiled.omega_symbol == "w__"
    assert cirq.parameter_names(compiled.circuit) == {"w", "w_", *["w__"] * symbolic}
    values = {"w": 0.8, "w_": -0.4}
    wanted = cirq.resolve_parameters(circuit, values).unitary()
    assert distance(compiled.resolved(params=values), wanted) < 1e-9
    with pytest.raises(ValueError, match="unresolved symbol w"):
        compiled.resolved(params={"w_": 1})


def test_approximation_keeps_a_coupling_whose_size_is_unknown():
    circuit = cirq.Circuit(cirq.CZ(a, b) ** T, cirq.CZ(b, c) ** 0.001)
    compiled = compile_for(circuit, "ionq-forte", approximation=0.1)
    wanted = cirq.resolve_parameters(circuit, {T: 0.9}).unitary()
    assert compiled.two_qubit_gates == 1
    assert distance(compiled.resolved(params={T: 0.9}), wanted) <= compiled.error_bound


def test_export_takes_the_values():
    compiled = compile_for(cirq.Circuit(cirq.rx(sympy.cos(T))(a), cirq.CZ(a, b) ** T), "ionq-aria")
    exported = Operator(qiskit.qasm2.loads(compiled.to_qasm(params={"t": 2.5}))).reverse_qargs()
    wanted = cirq.resolve_parameters(compiled.circuit, {T: 2.5}).unitary()
    cirq.testing.assert_allclose_up_to_global_phase(exported.data, wanted, atol=1e-9)
    with pytest.raises(ValueError, match=r"unresolved symbol t\. Give values, as in params="):
        compiled.to_qasm()
    with pytest.raises(ValueError, match="Cirq JSON cannot hold"):
        compiled.to_json()


@pytest.mark.parametrize(
    ("params", "message"),
    [({"t": 1j}, "finite real"), ({"t": float("nan")}, "finite real"), ([0.5], "params must give")],
)
def test_bad_values_are_named(params, message):
    with pytest.raises(ValueError, match=message):
        compile_for(cirq.rx(T), "ionq-forte").resolved(params=params)


@pytest.mark.parametrize("symbolic", [False, True])
@pytest.mark.parametrize("name", ["t", "w"])
def test_a_symbol_with_assumptions_gets_its_value_inside_a_function(name, symbolic):
    symbol, box, params = sympy.Symbol(name, positive=True), Transform("dct2", 4), {name: 0.3}
    gate = spectral_evolution(box, symbol + sympy.sin(symbol))
    plain = spectral_evolution(box, 0.3 + sympy.sin(0.3))
    compiled = compile_for(gate, "ionq-forte", symbolic=symbolic)
    assert distance(compiled.resolved(params=params), cirq.unitary(plain)) < 1e-9
    assert cirq_dct.count_resources(gate, params=params) == cirq_dct.count_resources(plain)
    result = cirq_dct.run(gate, [1, 0, 0, 0], "ionq-forte", params=params)
    assert result.ideal == pytest.approx(abs(cirq.unitary(plain)[:, 0]) ** 2)


@pytest.mark.parametrize("value", [None, [0.1, 0.2], np.linspace(0, 1, 3)], ids=str)
def test_a_value_must_be_one_number(value):
    compiled = compile_for(cirq.rx(T), "ionq-forte")
    with pytest.raises(ValueError, match="symbol t needs a finite real value"):
        compiled.resolved(params={T: value})
