import cirq
import numpy as np
import pytest
import sympy

from cirq_dct import ionq
from cirq_dct.compiler import compile_for
from cirq_dct.transforms import KINDS, Transform
from tests.ionq.examples import SIGNAL, SPECTRUM, lopsided, scipy_spectrum, small_request
from tests.reference import points_of

MACHINES = {"ionq-forte": ("qpu.forte-1", "zz"), "ionq-aria": ("qpu.aria-1", "ms")}


def measured(request):
    return ionq.submit(request, confirm=True).result()


@pytest.mark.parametrize("order", [1, 3])
@pytest.mark.parametrize("device", MACHINES)
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_gives_scipys_spectrum(kind, device, order):
    signal = lopsided(points_of(kind, order))
    backend, entangler = MACHINES[device]
    request = ionq.prepare(Transform(kind, len(signal)), signal, device, backend=backend)
    result = measured(request)
    np.testing.assert_allclose(result.spectrum, scipy_spectrum(kind, signal), atol=1e-9)
    np.testing.assert_allclose(result.ideal, scipy_spectrum(kind, signal), atol=1e-12)
    assert result.kept == pytest.approx(1)
    names = {gate["gate"] for gate in request.body["input"]["circuit"]}
    assert names <= {"gpi", "gpi2", entangler}


@pytest.mark.parametrize("device", [*MACHINES, "quantum-dot-chain", "superconducting-grid"])
def test_abstract_gates_give_scipys_spectrum(device):
    signal = lopsided(8) + 1j * lopsided(8, seed=1)
    request = ionq.prepare(Transform("dst2", 8), signal, device, gates="abstract")
    assert request.body["input"]["gateset"] == "qis"
    result = measured(request)
    np.testing.assert_allclose(result.spectrum, scipy_spectrum("dst2", signal), atol=1e-7)
    assert "abstract" in result.notes[0]


@pytest.mark.parametrize("flat", [False, True])
def test_a_block_gives_scipys_spectrum(flat):
    block = lopsided((2, 4))
    signal = 1e200 * (block.ravel() if flat else block)
    result = measured(ionq.prepare(Transform("dct2", (2, 4)), signal, "ionq-forte"))
    np.testing.assert_allclose(result.spectrum, scipy_spectrum("dct2", block), atol=1e-9)
    np.testing.assert_allclose(result.ideal, scipy_spectrum("dct2", block), atol=1e-12)


def test_a_compiled_circuit_with_a_symbol_can_be_sent():
    compiled = compile_for(Transform("dct2", 4), "ionq-aria", symbolic=True, construction="paper")
    np.testing.assert_allclose(
        measured(ionq.prepare(compiled, SIGNAL)).spectrum, SPECTRUM, atol=1e-9
    )
    with pytest.raises(ValueError, match="already compiled for ionq-aria"):
        ionq.prepare(compiled, SIGNAL, "ionq-forte")


@pytest.mark.parametrize("device", MACHINES)
def test_the_wire_holds_the_gates_that_were_counted(device):
    signal = lopsided(16)
    request = ionq.prepare(Transform("dct2", 16), signal, device)
    compiled, gates = request.compiled, request.body["input"]["circuit"]
    loading = compiled.loading(signal).all_operations()
    loading_gates = sum(not compiled.profile.is_virtual(operation) for operation in loading)
    assert len(gates) == loading_gates + compiled.one_qubit_gates + compiled.two_qubit_gates
    entanglers = compiled.two_qubit_gates + request.summary.loading_two_qubit_gates
    assert sum("targets" in gate for gate in gates) == entanglers
    used = {qubit for gate in gates for qubit in gate.get("targets") or [gate["target"]]}
    assert used == set(range(request.body["input"]["qubits"]))


def test_settings_reach_the_service(server):
    measured(small_request(noise_model="Forte 1", seed=np.int64(7), shots=123))
    measured(small_request(backend="forte-1"))
    measured(small_request(backend="QPU.forte-1", debias=True, shots=500))
    noisy, plain, debiased = server.bodies.values()
    assert (noisy["noise"], noisy["shots"]) == ({"model": "forte-1", "seed": 7}, 123)
    assert plain["backend"] == "qpu.forte-1"
    assert plain["settings"] == {"error_mitigation": {"debiasing": False}}
    assert debiased["settings"] == {"error_mitigation": {"debiasing": True}}
    assert server.query("GetJobProbabilities") == {"sharpen": "false"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"device": "ionq-aria", "backend": "qpu.forte-1"}, "takes ZZ gates, but ionq-aria has MS"),
        ({"noise_model": "aria-1"}, "aria-1 takes MS gates"),
        ({"noise_model": "harmony"}, "no partial-angle gates"),
        ({"device": "cavity-qed"}, "does not have IonQ's native gates"),
        ({"device": None}, "Name the device"),
        ({"backend": "simulater"}, "Did you mean 'simulator'"),
        ({"backend": "qpu"}, "qpu.forte-1"),
        ({"noise_model": "forte"}, "Did you mean 'forte-1'"),
        ({"noise_model": "forte-1", "backend": "qpu.forte-1"}, "is for the simulator"),
        ({"seed": 1}, "noise model"),
        ({"shots": 0}, "from 1 to 1,000,000"),
        ({"shots": 1_000_001}, "from 1 to 1,000,000"),
        ({"shots": 10.5}, "whole number"),
        ({"debias": True, "shots": 499}, "at least 500"),
        ({"gates": "qasm"}, "'native' or 'abstract'"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        small_request(**options)


@pytest.mark.parametrize(
    ("points", "signal", "message"),
    [
        (4, [1, 2, 3], "3"),
        (4, [0, 0, 0, 0], "zero"),
        (4, [1, np.nan, 0, 0], "NaN"),
        (2**15, np.ones(2**15), "at most 16385 points"),
    ],
)
def test_bad_signals_are_refused(points, signal, message):
    with pytest.raises(ValueError, match=message):
        ionq.prepare(Transform("dct2", points), signal, "ionq-forte")


def test_a_symbol_added_to_a_compiled_circuit_is_named():
    compiled = compile_for(Transform("dct2", 4), "ionq-forte")
    compiled.circuit.append(cirq.Z(compiled.qubits[0]) ** sympy.Symbol("t"))
    with pytest.raises(ValueError, match="unresolved symbol t"):
        ionq.prepare(compiled, [3, 1, 4, 1])
