"""The best that Qiskit makes of each job, from the sources that its users have.

A start is a `Source`, which says where the data is, and its Qiskit circuit. A control or a herald
is the last qubit of the circuit.
"""

import functools
import itertools
import math
import time

import attrs
import cirq
import numpy as np
import qiskit
from qiskit.circuit.library import UCRYGate, UnitaryGate, ZGate
from qiskit.synthesis import synth_qft_full
from qiskit_aer import AerSimulator

from benchmarks import operators_jobs, peers_sources
from benchmarks.peers_compilers import QISKIT, two_qubit_gates
from benchmarks.peers_contest import CLOSE_ENOUGH
from benchmarks.peers_sources import Source
from cirq_dct import Transform, TransformGate
from cirq_dct.compiler.steps import Kind
from cirq_dct.transforms.recipe import Recipe
from references.operators import gate_matrix
from references.transforms import points_of

# A start that is so much longer than another before routing is not routed.
_HOPELESS = 1.6


def best(job, order, profile):
    """Return the shortest right circuit's start, `Placed`, CPU seconds and distance."""
    trials = [trial for trial in _unrouted(job, order) if profile.tunable or not trial[2]]
    shortest = min(two_qubit_gates(trial[3]) for trial in trials)
    found = []
    for source, circuit, partial, placed, seconds in trials:
        if profile.topology == "all":
            found.append((source, placed, seconds))
        elif two_qubit_gates(placed) <= _HOPELESS * shortest or order <= 4:
            found.append((source, *_timed(circuit, source, profile.graph(source.width), partial)))
    for source, placed, seconds in sorted(found, key=lambda each: two_qubit_gates(each[1])):
        if (distance := distance_of(job, order, placed)) <= CLOSE_ENOUGH:
            return source, placed, seconds, distance
        print(f"Qiskit's {job.name} from {source.name} is wrong by {distance:.0e}.")
    raise SystemExit(f"Qiskit made no right {job.name} at n = {order} for {profile.name}.")


def distance_of(job, order, placed):
    width = max(placed.qubits) + 1
    circuit = qiskit.QuantumCircuit(width)
    for step in placed.steps:
        if step.kind is Kind.LOCAL:
            circuit.append(UnitaryGate(step.value, check_input=False), step.qubits)
        else:
            circuit.rzz(math.pi * step.value, *step.qubits)
    run = functools.partial(_simulated, circuit, placed.inputs, placed.outputs)
    return operators_jobs.distance_on_a_random_state(job.matrix(order), run)


def starts(job, order):
    matrix = job.matrix(order)
    if len(matrix) <= 2**QISKIT.dense_qubits:
        yield from _dense(matrix)
    if job.action != "transform":
        yield from (_round_a_diagonal(job, order, *each) for each in _bases(job.kind, order))
    elif job.controlled:
        for source, circuit in _published(job.kind, order, elementary=True):
            yield from _controlled(source, circuit, gate_matrix(job.kind, order))
    else:
        yield from _published(job.kind, order, elementary=False)


@functools.lru_cache(maxsize=1)
def _unrouted(job, order):
    return [
        (source, circuit, partial, *_timed(circuit, source, None, partial))
        for source, circuit in starts(job, order)
        for partial in (True, False)
    ]


def _timed(circuit, source, graph, partial):
    start = time.process_time()
    # Qiskit takes any untouched qubit for a clean ancilla. These gates cancel later.
    touched = qiskit.QuantumCircuit(source.width)
    touched.x(source.inputs * 2)
    placed = QISKIT.finish(touched.compose(circuit), source, graph, partial)
    return placed, time.process_time() - start


def _simulated(circuit, inputs, outputs, state):
    width = circuit.num_qubits
    given = np.zeros((len(state), 2**width // len(state)), complex)
    given[:, 0] = state
    given = np.moveaxis(given.reshape([2] * width), range(len(inputs)), inputs)
    whole = qiskit.QuantumCircuit(width)
    whole.set_statevector(given.T.ravel())
    whole.compose(circuit, inplace=True)
    whole.save_statevector()
    result = AerSimulator(max_parallel_threads=1).run(whole, shots=1).result()
    reached = np.asarray(result.get_statevector()).reshape([2] * width).T
    return np.moveaxis(reached, outputs, range(len(outputs))).reshape(len(state), -1)


def _dense(matrix):
    """Yield the matrix with its output bits in order, and reversed."""
    width = len(matrix).bit_length() - 1
    bits = tuple(range(width))
    reversal = np.arange(len(matrix)).reshape([2] * width).T.ravel()
    for name, outputs, rows in (("", bits, matrix), (", reversed", bits[::-1], matrix[reversal])):
        circuit = qiskit.QuantumCircuit(width)
        circuit.unitary(rows, bits[::-1])
        yield Source(f"dense{name}", (), bits, outputs, width), circuit


def _published(kind, order, *, elementary):
    if kind[-1] == "1":
        paper = TransformGate(kind, order + (kind == "dct1")).build(Recipe("paper"))
        sources = [Source.of("paper", paper.operations, paper.input_qubits, paper.output_qubits)]
        rest = peers_sources.paper_sources(Transform(kind, points_of(kind, order)))[1:]
        sources += rest if kind == "dct1" else [_guarded_sine(order)]
    else:
        sources = peers_sources.paper_sources(Transform(kind.replace("dst", "dct"), 2**order))
    for source in sources:
        if source.is_elementary or not elementary:
            circuit = QISKIT.prepare(source, True)
            if kind == "dst2":
                circuit.compose(ZGate(), source.inputs[-1:], front=True, inplace=True)
                circuit.x(source.outputs)
            yield source, circuit


def _guarded_sine(order):
    """1 ⊕ DST-I from the paper's circuit with Toffoli ladders. A flag keeps each H off zero."""
    *x, b = start = cirq.LineQubit.range(order + 1)
    *k, top = start[::-1]
    flag, *carries = cirq.LineQubit.range(order + 1, 2 * order + 1)
    arithmetic = peers_sources._Arithmetic(carries, ladders=True)

    def extension(x, b):
        yield from arithmetic.apply_if_zero(x, flag, cirq.unitary(cirq.X))
        yield from (cirq.X(flag), cirq.CNOT(flag, b), *guarded(b))
        yield from arithmetic.negate_if(b, x)

    def guarded(qubit):
        return [cirq.Y(qubit) ** -0.25, cirq.CZ(flag, qubit), cirq.Y(qubit) ** 0.25]

    fourier = (
        guarded(*op.qubits) if op.gate == cirq.H else [op] for op in peers_sources._fourier(start)
    )
    operations = [
        *extension(x, b),
        *itertools.chain(*fourier),
        cirq.S(flag) ** -1,
        *peers_sources._inverse(extension(k, top)),
    ]
    return Source.of("paper, Toffoli ladders", operations, x[::-1], k[::-1])


def _controlled(source, circuit, matrix):
    """Yield the circuit, shortened first, under `.control()` whole and gate by gate."""
    circuit = qiskit.transpile(
        circuit, basis_gates=["p", "u", "cx", "cp"], optimization_level=1, seed_transpiler=0
    )
    circuit.global_phase = 0  # Aer would lose it when the state is set.
    state = np.eye(len(matrix))[0]
    reached = _simulated(circuit, source.inputs, source.outputs, state)[:, 0]
    circuit.global_phase -= np.angle(np.vdot(matrix @ state, reached))
    holders = list(source.outputs)
    for index, home in enumerate(source.inputs):
        if (holder := holders[index]) != home:
            circuit.swap(holder, home)
            holders = [holder if qubit == home else qubit for qubit in holders]
    control = source.width
    whole, apart = (qiskit.QuantumCircuit(control + 1) for _ in range(2))
    whole.append(circuit.to_gate().control(annotated=False), [control, *range(control)])
    apart.p(circuit.global_phase, control)
    for gate in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in gate.qubits]
        apart.append(gate.operation.control(annotated=False), [control, *qubits])
    register = (control, *source.inputs)
    for name, made in (("controlled", whole), ("controlled gate by gate", apart)):
        yield Source(f"{source.name}, {name}", (), register, register, control + 1), made


def _bases(kind, order):
    """Yield circuits after which |k| is `first` plus the `weights` of the set output bits."""
    weights = [2**bit for bit in reversed(range(order))]
    dense = _dense(gate_matrix(kind, order)) if order <= QISKIT.dense_qubits else ()
    for source, circuit in (*dense, *_published(kind, order, elementary=True)):
        yield source, circuit, int(kind == "dst2"), weights
    # The QFT of the signal beside its mirror image, read as a signed number.
    circuit = qiskit.QuantumCircuit(order + 1)
    if kind == "dst2":
        circuit.x(order)
    circuit.h(order)
    circuit.cx(order, range(order))
    circuit.compose(synth_qft_full(order + 1, do_swaps=False), inplace=True)
    bits = tuple(range(order + 1))
    yield (
        Source("mirrored QFT", (), bits[-2::-1], bits, order + 1),
        circuit,
        0,
        [-(2**order), *weights],
    )


def _round_a_diagonal(job, order, source, basis, first, weights):
    """Only the diagonal takes a control."""
    extra = [source.width] * (job.controlled or job.action == "filter")
    circuit = qiskit.QuantumCircuit(source.width + len(extra))
    circuit.compose(basis, inplace=True)
    if job.action == "filter":
        ks = first + np.array(list(itertools.product((0, 1), repeat=len(weights)))) @ weights
        angles = 2 * np.arccos(operators_jobs.gains(order)(np.abs(ks)))
        circuit.append(UCRYGate(list(angles)), [*extra, *source.outputs[::-1]])
    else:
        _add_squares(circuit, first, dict(zip(source.outputs, weights, strict=True)), extra)
    circuit.compose(basis.inverse(), inplace=True)
    register = (*extra, *source.inputs)
    name = f"{source.name}, round a diagonal"
    return attrs.evolve(
        source, name=name, inputs=register, outputs=register, width=circuit.num_qubits
    ), circuit


def _add_squares(circuit, first, weights, controls):
    """Apply exp(−i·angle·k²) as a phase on each bit and each pair."""
    terms = {(): first**2, **{(bit,): w * (w + 2 * first) for bit, w in weights.items()}}
    terms |= {(a, b): 2 * weights[a] * weights[b] for a, b in itertools.combinations(weights, 2)}
    for bits, weight in terms.items():
        qubits, angle = [*controls, *bits], -operators_jobs.ANGLE * weight
        if len(qubits) == 1:
            circuit.p(angle, *qubits)
        elif len(qubits) == 2:
            circuit.cp(angle, *qubits)
        elif qubits:
            circuit.mcp(angle, qubits[:-1], qubits[-1])
