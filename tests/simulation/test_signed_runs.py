import json

import attrs
import cirq
import numpy as np
import pytest
import scipy.fft

import cirq_dct
from cirq_dct import Transform
from cirq_dct.simulation import running
from cirq_dct.simulation.measurement import Measurement, sample
from cirq_dct.transforms import KINDS
from cirq_dct.transforms.kinds import points_of

SIGNAL = np.array([3.0, -1, 4, 1])
SMALL = Transform("dct2", 4)


def run(transform=SMALL, signal=SIGNAL, device="ionq-forte", **options):
    return cirq_dct.run(transform, signal, device, **{"signed": True, "budget": False} | options)


def scipy_coefficients(kinds, values):
    for axis, kind in enumerate(kinds):
        if kind == "dht":
            fourier = scipy.fft.fft(values, axis=axis, norm="ortho")
            values = fourier.real - fourier.imag
        else:
            values = getattr(scipy.fft, kind[:3])(values, int(kind[3]), axis=axis, norm="ortho")
    return values.ravel()


@pytest.mark.parametrize(
    "transform",
    [*(Transform(kind, points_of(kind, 2)) for kind in KINDS), Transform("dst1xdct2", (3, 2))],
    ids=str,
)
def test_without_noise_the_coefficients_are_scipy_s(transform):
    signal = 40 * np.random.default_rng(3).normal(size=transform.shape)
    signed = run(transform, signal, noise_scale=0).signed
    expected = scipy_coefficients(transform.kinds, signal)
    np.testing.assert_allclose(signed.coefficients, expected, atol=1e-8)


@pytest.mark.parametrize(
    ("signal", "runs"),
    [(SIGNAL + 1j * SIGNAL[::-1], 4), (-scipy.fft.idct(np.ones(4), norm="ortho"), 1)],
)
def test_the_number_of_runs_follows_the_signal(signal, runs):
    result = run(signal=signal, noise_scale=0, post_select=True, mitigate_readout=True)
    assert len(result.signed_runs) == runs
    expected = scipy.fft.dct(signal, norm="ortho")
    np.testing.assert_allclose(result.signed.coefficients, expected, atol=1e-9)
    fields = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    np.testing.assert_allclose(fields["coefficients_imag"], expected.imag, atol=1e-9)
    assert "exact coefficient" in result._repr_html_()


def test_forte_errs_by_a_tenth_at_eight_points():
    compiled = cirq_dct.compile_for_measurement(Transform("dct2", 8), "ionq-forte")
    for signal in np.random.default_rng(0).normal(size=(3, 8)):
        assert 0.06 < run(compiled, signal, None).signed.relative_error < 0.12


def test_signs_only_add_to_a_result_and_compile_once(monkeypatch):
    plain, calls = run(signed=False, shots=100, seed=2), []
    assert plain.signed is None

    def counted(*args):
        calls.append(args)
        return cirq_dct.compile_for_measurement(*args)

    monkeypatch.setattr(running, "compile_for_measurement", counted)
    result = run(shots=100, seed=2)
    assert len(calls) == 1
    assert result.notes[:-1] == plain.notes
    assert "shot noise alone" in result.notes[-1]
    assert attrs.evolve(result, signed=None, notes=plain.notes).to_dict() == plain.to_dict()


def test_each_run_has_its_own_shots_and_the_seed_repeats_them():
    result = run(shots=100)
    assert len({result.seed, *(each.seed for each in result.signed_runs)}) == 3
    assert run(shots=100, seed=result.seed).to_dict() == result.to_dict()


def test_discarded_shots_do_not_count():
    result = run(Transform("dct1", 5), np.arange(5), shots=10**6, post_select=True, noise_scale=20)
    reference = scipy.fft.idct(np.full(5, 6**0.5), 1, norm="ortho")
    variance = 0
    for sign, each in zip((1, -1), result.signed_runs, strict=True):
        assert each.kept < 0.8
        weight = np.sum((np.arange(5) + sign * reference) ** 2) / (4 * 6**0.5)
        variance += weight**2 * each.spectrum * (1 - each.spectrum) / (10**6 * each.kept)
    np.testing.assert_allclose(result.signed.standard_errors, np.sqrt(variance), rtol=1e-3)


def test_mitigation_widens_the_error_bars():
    raw, mitigated = (
        run(shots=10**5, seed=1, noise_scale=15, mitigate_readout=flag).signed
        for flag in (False, True)
    )
    assert (mitigated.standard_errors > 1.1 * raw.standard_errors).all()
    assert mitigated.relative_error < raw.relative_error


@pytest.mark.parametrize("post_select", [False, True])
def test_the_variance_under_mitigation_is_that_of_repeated_runs(post_select):
    confusion, shots = np.array([[0.9, 0.2], [0.1, 0.8]]), 10**4
    measurement = Measurement(
        decoded=np.array([0, 1, 2, 1, -1, 3, -1, 0]),
        size=4,
        confusions=[confusion] * 3,
        mitigate=True,
        post_select=post_select,
    )
    rng = np.random.default_rng(0)
    prepared = np.outer([0.6, 0.4], [5, 1, 3, 2, 2, 4, 1, 2]) / 20
    frequencies = prepared @ cirq.kron(confusion, confusion, confusion).real.T
    repeats = [measurement.spectrum(sample(frequencies, shots, rng)) for _ in range(1500)]
    spectrum = measurement.spectrum(frequencies)
    plain = spectrum * (1 - spectrum) / measurement.counted_shots(frequencies, shots)
    added = measurement.mitigation_variance(frequencies, shots, rng)
    np.testing.assert_allclose(plain + added, np.var(repeats, axis=0), rtol=0.2)
    assert (added > plain).all()


@pytest.mark.parametrize(
    ("signal", "is_advised"), [(SIGNAL, False), (SIGNAL + 100, True), (np.ones(4), False)]
)
def test_a_large_mean_gets_advice(signal, is_advised):
    assert any("subtract the mean" in note for note in run(signal=signal).notes) == is_advised


def test_a_gate_or_a_circuit_is_refused():
    circuit = cirq.Circuit(cirq.CZ(*cirq.LineQubit.range(2)))
    compiled = cirq_dct.compile_for(circuit, "ionq-forte")
    for source, device in [(cirq.CZ, "ionq-forte"), (circuit, "ionq-forte"), (compiled, None)]:
        with pytest.raises(ValueError, match="signed=True needs a transform"):
            run(source, device=device)


@pytest.mark.parametrize(
    ("signal", "message"), [([0, 0, 0, 0], "all zero"), ([1, 2, 3], "3 samples"), ("x", "array")]
)
def test_a_bad_signal_is_refused(signal, message):
    with pytest.raises(ValueError, match=message):
        run(signal=signal)
