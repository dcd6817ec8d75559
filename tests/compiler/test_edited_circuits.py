"""Nothing that a `Compiled` derives from its circuit outlives an edit of that circuit."""

from collections.abc import Hashable

import cirq
import pytest

import cirq_dct
from cirq_dct import Compiled, Transform, compile_for


def flip(compiled):
    return cirq.X(compiled.output_qubits[0])


EDITS = {
    "append": lambda c: c.circuit.append(flip(c)),
    "insert": lambda c: c.circuit.insert(0, cirq.X(c.input_qubits[0])),
    "replace a moment": lambda c: c.circuit.__setitem__(2, cirq.Moment(flip(c))),
    "delete": lambda c: c.circuit.__delitem__(slice(3, 9)),
    "a new qubit": lambda c: c.circuit.append(cirq.ZZ(c.qubits[0], cirq.LineQubit(7)) ** 0.5),
}


def figures(compiled):
    fidelity = cirq_dct.process_fidelity(compiled, budget=False).process_fidelity
    return compiled.qubits, compiled.schedule, compiled.duration, compiled.to_qasm(), fidelity


@pytest.mark.parametrize("edit", EDITS)
def test_figures_follow_the_circuit(edit):
    compiled = compile_for(Transform("dct2", 8), "ionq-forte")
    untouched = Compiled.from_dict(compiled.to_dict())
    before = figures(compiled)
    EDITS[edit](compiled)
    EDITS[edit](untouched)
    assert type(compiled.circuit) is cirq.Circuit
    assert figures(compiled) == figures(untouched) != before
    assert compiled.circuit.all_qubits() <= set(compiled.qubits)


def test_an_appended_flip_ruins_the_transform():
    compiled = compile_for(Transform("dct2", 8), "ionq-forte")
    assert cirq_dct.process_fidelity(compiled, noise_scale=0).process_fidelity == pytest.approx(1)
    compiled.circuit.append(flip(compiled))
    assert cirq_dct.process_fidelity(compiled, noise_scale=0).process_fidelity < 1e-12


def test_it_is_declared_unhashable():
    compiled = compile_for(Transform("dct2", 4), "ionq-forte")
    assert not isinstance(compiled, Hashable)
    with pytest.raises(TypeError, match="unhashable type: 'Compiled'"):
        hash(compiled)


def test_a_foreign_gate_is_named_on_export():
    compiled = compile_for(Transform("dct2", 4), "ionq-forte")
    compiled.circuit.append(cirq.ISWAP(*compiled.qubits))
    with pytest.raises(ValueError, match=r"ISWAP.* no device's native gate"):
        compiled.to_qasm()
