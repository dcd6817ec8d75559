import cirq
import pytest
import sympy

from cirq_dct import Transform, compile_for
from cirq_dct.simulation import noisy_circuit, process_fidelity, run, simulate

A, B, C = cirq.LineQubit.range(3)
SIGNAL = [3, 1, 4, 1]


def edited(*operations):
    compiled = compile_for(Transform("dct2", 4), "ionq-forte")
    compiled.circuit.append(operations)
    return compiled


@pytest.mark.parametrize(
    ("operation", "cause"),
    [
        (cirq.measure(A, B), "holds a measurement"),
        (cirq.X(A) ** sympy.Symbol("t"), "unresolved symbol t. Give values"),
        (cirq.depolarize(0.1).on(A), "depolarize.*no unitary gate"),
        (cirq.CircuitOperation(cirq.FrozenCircuit(cirq.X(A))), "Unroll subcircuits"),
        (cirq.TOFFOLI(A, B, C), "TOFFOLI.*not native"),
        (cirq.global_phase_operation(1j), "not native"),
        (cirq.X(cirq.NamedQubit("a")), "not on ionq-forte"),
    ],
)
def test_what_cannot_be_simulated_is_named(operation, cause):
    compiled = edited(operation)
    for call in (process_fidelity, noisy_circuit):
        with pytest.raises(ValueError, match=cause):
            call(compiled)
    for call in (simulate, run):
        with pytest.raises(ValueError, match=cause):
            call(compiled, SIGNAL)


def test_a_gate_that_the_device_lacks_is_simulated_with_a_note():
    foreign = process_fidelity(edited(cirq.SWAP(A, B), cirq.SWAP(A, B)))
    native = process_fidelity(edited(cirq.ZZ(A, B) ** 1e-9, cirq.ZZ(A, B) ** 1e-9))
    assert foreign.process_fidelity == pytest.approx(native.process_fidelity, abs=1e-6)
    (note,) = set(foreign.notes) - set(native.notes)
    assert "SWAP" in note
