"""The transformers keep Cirq's contract on ignored tags, subcircuits and logging."""

import cirq
import pytest
import sympy

import cirq_dct
from cirq_dct.compiler import transformers
from tests.reference import evolve

a, b, c, d = QUBITS = cirq.LineQubit.range(4)
DEVICE_PASSES = ("PlaceAndRoute", "MergeGates", "LowerToNative", "ScheduleMoments")


def through_pipeline(circuit, name, context):
    flat = transformers.decompose(circuit, context=context)
    return through_device_passes(flat, name, context)


def through_device_passes(circuit, name, context):
    router = transformers.PlaceAndRoute(name)
    routed, before, after = router.route_circuit(circuit, context=context)
    assert router(circuit, context=context) == routed
    for step in DEVICE_PASSES[1:]:
        routed = getattr(transformers, step)(name)(routed, context=context)
    state = cirq.testing.random_superposition(2 ** len(before), random_state=1)
    reached = evolve(routed, list(before.values()), list(after.values()), state)[:, 0]
    cirq.testing.assert_allclose_up_to_global_phase(reached, circuit.unitary() @ state, atol=1e-9)
    return routed


@pytest.mark.parametrize("name", ["ionq-forte", "donor-spin-chain", "cavity-qed"])
def test_ignored_operations_keep_their_gate_and_tags(name):
    kept = [
        cirq.H(a),
        cirq.ISWAP(a, d) ** 0.3,
        cirq.SWAP(b, d),
        cirq.TOFFOLI(d, a, c),
        cirq_dct.dct(c, a),
    ]
    filler = [cirq.CNOT(a, c), cirq.H(b), cirq.CNOT(b, a), cirq.CZ(c, d), cirq.CZ(b, c) ** 0.2]
    circuit = cirq.Circuit([filler, op.with_tags("keep", index)] for index, op in enumerate(kept))
    context = cirq.TransformerContext(tags_to_ignore=("keep",))
    result = through_pipeline(circuit, name, context)
    tagged = sorted((op for op in result.all_operations() if op.tags), key=lambda op: op.tags)
    assert [(op.gate, op.tags) for op in tagged] == [
        (op.gate, ("keep", index)) for index, op in enumerate(kept)
    ]
    graph = cirq_dct.load_profile(name).metadata.nx_graph
    assert all(graph.has_edge(*op.qubits) for op in tagged if len(op.qubits) == 2)


@pytest.mark.parametrize("name", ["ionq-aria", "quantum-dot-chain"])
def test_a_deep_context_compiles_nested_subcircuits(name):
    inner = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(a), cirq.CNOT(a, c)), repetitions=3)
    outer = cirq.CircuitOperation(cirq.FrozenCircuit(inner, cirq.CZ(b, d), cirq.CZ(a, b) ** 0.3))
    circuit = cirq.Circuit(cirq.H(d), outer)
    for run in (through_pipeline, through_device_passes):
        result = run(circuit, name, cirq.TransformerContext(deep=True))
        cirq_dct.load_profile(name).validate_circuit(result)


@pytest.mark.parametrize("step", ["MergeGates", "LowerToNative"])
def test_subcircuits_are_entered_only_when_deep_and_not_ignored(step):
    x, y, t = cirq.NamedQubit("x"), cirq.NamedQubit("y"), sympy.Symbol("t")
    body = cirq.FrozenCircuit(cirq.H(x), cirq.CZ(x, y) ** t, cirq.CZ(x, y))
    call = cirq.CircuitOperation(body, 2, qubit_map={x: a, y: b}, param_resolver={t: 0.25})
    circuit = cirq.Circuit(call.with_tags("mine"), call.with_tags("keep"), tags=("whole",))
    transformer = getattr(transformers, step)("ionq-forte")
    assert transformer(circuit) == circuit

    context = cirq.TransformerContext(deep=True, tags_to_ignore=("keep",))
    result = transformer(circuit, context=context)
    entered, ignored = result.all_operations()
    assert ignored == call.with_tags("keep")
    assert (entered.tags, entered.untagged.repetitions, result.tags) == (("mine",), 2, ("whole",))
    assert sum(len(op.qubits) == 2 for op in entered.untagged.circuit.all_operations()) == 1
    cirq.testing.assert_allclose_up_to_global_phase(result.unitary(), circuit.unitary(), atol=1e-9)


def test_scheduling_checks_inside_subcircuits_when_deep():
    circuit = cirq.Circuit(cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(a))))
    with pytest.raises(ValueError, match="not native"):
        transformers.ScheduleMoments("ionq-forte")(
            circuit, context=cirq.TransformerContext(deep=True)
        )


def test_every_pass_is_logged():
    logger = cirq.TransformerLogger()
    through_pipeline(cirq.Circuit(cirq.CZ(a, b)), "ionq-forte", cirq.TransformerContext(logger))
    assert [entry.transformer_name for entry in logger._logs] == ["decompose", *DEVICE_PASSES]


def test_routing_refuses_a_classical_control_even_if_it_is_ignored():
    fed_back = cirq.X(b).with_classical_controls("m").with_tags("keep")
    context = cirq.TransformerContext(tags_to_ignore=("keep",))
    with pytest.raises(ValueError, match="Measure at the end"):
        transformers.PlaceAndRoute("ionq-forte")(
            cirq.Circuit(cirq.measure(a, key="m"), fed_back), context=context
        )
