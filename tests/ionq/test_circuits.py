"""Users' circuits through `prepare`, `submit` and the sampler, against plain Cirq and SciPy."""

import cirq
import numpy as np
import pytest
import scipy.fft
import sympy

import cirq_dct
from cirq_dct import Transform, ionq
from tests.ionq import spec
from tests.ionq.examples import SIGNAL, lopsided

T = sympy.Symbol("t")
A, B, C = cirq.GridQubit(2, 1), cirq.GridQubit(0, 3), cirq.GridQubit(1, 1)
GATES = cirq.Circuit(
    cirq.ry(0.7)(A),
    cirq.rx(T)(B),
    cirq.CNOT(B, C),
    cirq_dct.TransformGate("dct2", 2).on(C, A),
)
CIRCUIT = GATES + cirq.Circuit(
    cirq.measure(A, B, key="pair", invert_mask=(True,)), cirq.measure(C, key="measurement")
)
RESOLVED = cirq.resolve_parameters(CIRCUIT, {"t": 1.1})


def cirqs_distribution(t):
    state = cirq.final_state_vector(
        GATES + cirq.X(A), param_resolver={"t": t}, qubit_order=[A, B, C], dtype=np.complex128
    )
    return np.abs(state) ** 2


def shares(result):
    bits = np.hstack([result.measurements["pair"], result.measurements["measurement"]])
    return np.bincount(bits @ [4, 2, 1], minlength=8) / len(bits)


@pytest.mark.parametrize(
    ("device", "gates"),
    [("ionq-forte", "native"), ("ionq-aria", "native"), ("quantum-dot-chain", "abstract")],
)
def test_the_sampler_gives_cirqs_own_distribution(server, device, gates):
    sampler = ionq.Sampler(device, backend="simulator", gates=gates, seed=1)
    result = sampler.run(CIRCUIT, {"t": 1.1}, repetitions=100_000)
    assert isinstance(sampler, cirq.Sampler)
    assert result.params == cirq.ParamResolver({"t": 1.1})
    assert shares(result) == pytest.approx(cirqs_distribution(1.1), abs=0.006)
    assert sampler.last_job.result()[0].spectrum == pytest.approx(cirqs_distribution(1.1), abs=1e-7)
    like = cirq.Simulator().run(RESOLVED, repetitions=100_000)
    assert {key: (v.shape, v.dtype) for key, v in result.records.items()} == {
        key: (v.shape, v.dtype) for key, v in like.records.items()
    }
    assert server.count("CreateJob") == 1


def test_a_sweep_over_20_values_is_one_post_that_passes_the_schema(server):
    sweep = cirq.Linspace("t", 0, np.pi, 20)
    results = ionq.Sampler("ionq-forte", seed=2).run_sweep(CIRCUIT, sweep, repetitions=20_000)
    (body,) = server.posted
    assert not spec.faults(body, "MultiCircuitJobCreationPayload")
    assert (server.count("CreateJob"), len(body["input"]["circuits"])) == (1, 20)
    assert len(server.calls) < 8
    for result, resolver in zip(results, sweep, strict=True):
        assert result.params == resolver
        assert shares(result) == pytest.approx(cirqs_distribution(resolver["t"]), abs=0.015)


def test_a_batch_of_circuits_is_one_job_for_each_number_of_shots(server):
    idle = cirq.Circuit(cirq.Z(A), cirq.measure(A, key="m"))
    flip = cirq.Circuit(cirq.X(B) ** T, cirq.measure(B, A, key="m"))
    sweeps = [None, cirq.Points("t", [1, 0]), {"t": 1}, None]
    results = ionq.Sampler("ionq-forte").run_batch(
        [idle, flip, flip, idle], sweeps, np.array([3, 2, 3, 0])
    )
    assert [[each.measurements["m"].tolist() for each in row] for row in results] == [
        [[[0]] * 3],
        [[[1, 0]] * 2, [[0, 0]] * 2],
        [[[1, 0]] * 3],
        [[]],
    ]
    assert [body["shots"] for body in server.posted] == [3, 2]


def test_cirqs_own_methods_work(server):
    sampler, tilt = ionq.Sampler("ionq-forte", seed=0), cirq.Circuit(cirq.ry(T)(A))
    values = sampler.sample_expectation_values(tilt, cirq.X(A), num_samples=9000, params={"t": 0.5})
    assert values == [[pytest.approx(np.sin(0.5), abs=0.04)]]
    table = sampler.sample(tilt + cirq.measure(A, key="m"), params=cirq.Points("t", [0, np.pi]))
    assert table["m"].tolist() == [0, 1]


def test_a_qpus_shots_have_the_counts_that_it_measured(server):
    server.distort = lambda _: np.array([0.3333, 0.6667])
    sampler = ionq.Sampler("ionq-forte", "qpu.forte-1", confirm=True, seed=0)
    circuit = cirq.Circuit(cirq.H(A), cirq.measure(A, key="m"))
    result = sampler.run(circuit, repetitions=300)
    assert result.histogram(key="m") == {0: 100, 1: 200}
    assert 20 < result.measurements["m"][:100].sum() < 90

    sampler.run(circuit, repetitions=np.int64(10))
    (measured,) = sampler.last_job.result()
    ones = [measured.to_cirq_result(seed).measurements["m"].sum() for seed in range(300)]
    assert (set(ones), np.mean(ones)) == ({6, 7}, pytest.approx(6.667, abs=0.1))


def test_a_qpu_needs_consent_once_for_a_sweep(server):
    sweep, asked = cirq.Linspace("t", 0, 1, 3), []
    with pytest.raises(ValueError, match="needs confirm=True"):
        ionq.Sampler("ionq-forte", "qpu.forte-1").run_sweep(CIRCUIT, sweep)
    assert not server.jobs
    sampler = ionq.Sampler("ionq-forte", "qpu.forte-1", confirm=lambda e: not asked.append(e))
    sampler.run_sweep(CIRCUIT, sweep)
    assert len(asked) == len(server.posted) == len(ionq.list_jobs()) == 1


def test_a_script_that_timed_out_takes_up_its_job(server):
    def run(timeout):
        sampler = ionq.Sampler("ionq-forte", "qpu.forte-1", confirm=True, timeout=timeout)
        return sampler.run(RESOLVED, repetitions=5)

    server.polls_until_done = 1
    with pytest.raises(ionq.JobPendingError):
        run(0)
    with pytest.warns(UserWarning, match="nothing was sent"):
        assert run(None).repetitions == 5
    assert len(server.posted) == 1
    run(None)
    assert len(server.posted) == 2


def test_a_seed_repeats_a_script_and_not_its_jobs(server):
    def script():
        sampler = ionq.Sampler("ionq-forte", noise_model="forte-1", seed=7)
        return [sampler.run(RESOLVED, repetitions=50) for _ in range(2)]

    first, second = script(), script()
    assert first == second
    assert [body["noise"]["seed"] for body in server.posted] == [7, 8, 7, 8]


@pytest.mark.filterwarnings("ignore:1 of 2 results")
def test_a_failed_circuit_leaves_the_others_with_the_sampler(server):
    server.child_endings = {0: {"status": "failed"}}
    sampler = ionq.Sampler("ionq-forte")
    with pytest.raises(ionq.JobFailedError, match=r"1 of 2 results are missing.*last_job"):
        sampler.run_sweep(CIRCUIT, cirq.Points("t", [0.2, 1.1]))
    assert sampler.last_job.result()[1].spectrum == pytest.approx(cirqs_distribution(1.1))


@pytest.mark.parametrize(
    "send",
    [
        lambda: ionq.prepare(CIRCUIT, device="ionq-forte", params={"t": 1.1}),
        lambda: ionq.prepare(RESOLVED.freeze(), "ionq-forte"),
        lambda: ionq.prepare(cirq_dct.compile_for(CIRCUIT, "ionq-forte"), params={T: 1.1}),
        lambda: cirq_dct.compile_for(RESOLVED, "ionq-aria", measured_only=True),
    ],
)
def test_a_circuit_is_one_plain_job(server, send):
    job = ionq.submit(send())
    result = ionq.load_job(job.record.name).result()
    assert server.posted[0]["type"] == "ionq.circuit.v1"
    assert result.keys == ("pair", "measurement")
    assert result.distribution["10 1"] == pytest.approx(cirqs_distribution(1.1)[5])
    assert result.spectrum == pytest.approx(cirqs_distribution(1.1), abs=1e-9)


def test_submit_takes_a_list_of_circuits_and_prepares_them(server):
    results = ionq.submit([RESOLVED, cirq.X(A)], device="ionq-forte").result()
    assert results[0].spectrum == pytest.approx(cirqs_distribution(1.1), abs=1e-9)
    assert results[1].distribution == {"1": pytest.approx(1)}
    assert len(server.posted) == 1


@pytest.mark.parametrize("compiled", [False, True])
def test_an_evolution_acts_on_its_points(compiled):
    signal, program = lopsided(3), cirq_dct.spectral_evolution(Transform("dst1", 3), T)
    program = cirq_dct.compile_for(program, "ionq-forte") if compiled else program
    result = ionq.submit(program, signal=signal, device="ionq-forte", params={"t": 0.4}).result()
    phases = np.exp(-0.4j * np.arange(1, 4) ** 2)
    evolved = scipy.fft.idst(phases * scipy.fft.dst(signal, 1, norm="ortho"), 1, norm="ortho")
    assert result.spectrum == pytest.approx([0, *np.abs(evolved) ** 2 / (signal @ signal)])


def test_a_filters_herald_starts_in_zero_for_each_signal():
    gains, signals = np.array([1, 0.8, 0.3, 0]), np.array([SIGNAL, SIGNAL[::-1] + 1])
    gate = cirq_dct.spectral_filter(Transform("dct2", 4), gains)
    results = ionq.submit(ionq.prepare(gate, signals, "ionq-forte")).result()
    for result, signal in zip(results, signals, strict=True):
        passed = scipy.fft.idct(gains * scipy.fft.dct(signal, norm="ortho"), norm="ortho")
        assert result.spectrum[:4] == pytest.approx(passed**2 / (signal @ signal), abs=1e-9)


def test_post_selection_drops_the_shots_with_a_raised_ancilla(server):
    gate = cirq_dct.TransformGate("dct2", 2)
    compiled = cirq_dct.compile_for(gate, "ionq-forte", construction="paper")
    server.distort = lambda values: 0.5 * values + 0.5 / len(values)
    job, spare = ionq.submit(compiled), 2 ** len(compiled.ancilla_qubits)
    kept = 0.5 + 0.5 / spare
    selected = job.result(post_select=True)
    column = scipy.fft.dct([1, 0, 0, 0], norm="ortho") ** 2
    assert spare > 1
    assert selected.kept == job.result().kept == pytest.approx(kept)
    assert selected.spectrum == pytest.approx((0.5 * column + 0.5 / spare / 4) / kept)
    assert selected.to_cirq_result().repetitions == round(1000 * kept)


@pytest.mark.parametrize(
    ("program", "options", "message"),
    [
        (CIRCUIT, {}, "unresolved symbol t"),
        (CIRCUIT, {"params": cirq.Points("t", [])}, "sweep is empty"),
        (CIRCUIT, {"params": cirq.Linspace("t", 0, 1, 10**9)}, "at most 20,000"),
        (RESOLVED, {"signed": True}, "Signs are for a Transform"),
        (RESOLVED, {"signal": SIGNAL}, "take 8 amplitudes"),
        (RESOLVED, {"signal": np.ones((2, 4))}, "8 amplitudes in a row"),
        (RESOLVED, {"signal": np.eye(2, 8) * [[1], [0]]}, "Signal 1 is all zero"),
        (cirq.Circuit(), {}, "empty"),
        ([], {}, "nothing to send"),
        ([cirq.H(A), cirq.CNOT(A, B)], {}, "in a cirq.Circuit"),
        ("dct2", {}, "needs a Transform"),
        (Transform("dct2", 4), {}, "Give the signal"),
        (cirq.Circuit(cirq.wait(A, nanos=5), cirq.X(A)), {}, "idle time"),
    ],
)
def test_what_cannot_run_is_refused(server, program, options, message):
    with pytest.raises(ValueError, match=message):
        ionq.submit(program, device="ionq-forte", **options)
    assert not server.calls


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"device": "cavity-qed"}, "native gates"),
        ({"backend": "qpu"}, "Unknown"),
        ({"seed": -1}, "seed"),
    ],
)
def test_a_sampler_refuses_wrong_settings_when_it_is_made(options, message):
    with pytest.raises(ValueError, match=message):
        ionq.Sampler(**{"device": "ionq-forte"} | options)
