import json

import numpy as np
import pytest
import scipy.fft

from cirq_dct.transforms import KINDS, Transform
from cirq_dct.transforms.kinds import points_of
from cirq_dct.transforms.signs import SignedCoefficients, SignPlan, signed_signals

DCT = Transform("dct2", 8)
TRANSFORMS = [Transform(kind, points_of(kind, n)) for kind in KINDS for n in (1, 3)] + [
    Transform("dct2", (4, 4)),
    Transform(("dst1", "dct3", "dct1"), (3, 2, 5)),
]


def spectra_of(transform, signals):
    squares = [np.abs(transform.apply(signal)) ** 2 for signal in signals]
    return [each / each.sum() for each in squares]


def without_noise(transform, samples):
    plan, signals = signed_signals(transform, samples)
    stored = SignPlan.from_dict(json.loads(json.dumps(plan.to_dict())))
    assert stored == plan
    assert plan.runs == len(signals)
    return stored.estimate(spectra_of(transform, signals), None, exact=transform.apply(samples))


@pytest.mark.parametrize("transform", TRANSFORMS, ids=str)
@pytest.mark.parametrize("imaginary", [0, 1j])
def test_exact_spectra_give_the_coefficients(transform, imaginary):
    real, other = np.random.default_rng(1).normal(size=(2, *transform.shape))
    samples = real + imaginary * other
    signed = without_noise(transform, samples)
    np.testing.assert_allclose(signed.coefficients, transform.apply(samples).ravel(), atol=1e-12)
    assert np.iscomplexobj(signed.coefficients) == bool(imaginary)
    assert signed.relative_error < 1e-12
    assert signed.wrong_signs == 0
    assert signed.standard_errors is signed.error_bars is signed.unsettled is None


@pytest.mark.parametrize("scale", [1e-310, 1e-200, 1e200, 1e305, 1e-310j, 1e305j])
def test_any_magnitude(scale):
    samples = np.array([3, -1, 4, 1, -5, 9, 2, -6])
    signed = without_noise(DCT, samples * scale)
    expected = scipy.fft.dct(samples, norm="ortho") * scale
    np.testing.assert_allclose(signed.coefficients, expected, rtol=1e-8)
    assert signed.relative_error < 1e-8


def test_a_signal_past_the_range_of_floats_is_refused():
    with pytest.raises(ValueError, match="Scale it down"):
        signed_signals(DCT, np.full(8, 1e308))


@pytest.mark.parametrize(("factor", "runs"), [(2, 1), (-2, 1), (2j, 3), (2 + 0j, 1), (2 + 1j, 4)])
def test_a_signal_that_cancels_the_reference_is_not_run(factor, runs):
    samples = factor * scipy.fft.idct(np.ones(8), norm="ortho")
    assert len(signed_signals(DCT, samples)[1]) == runs
    np.testing.assert_allclose(without_noise(DCT, samples).coefficients, np.full(8, factor))


def test_the_stored_plan_keeps_its_meaning():
    plan = SignPlan.from_dict({"offset": 2, "weights": [1.5, 0.5, 0, 2]})
    signed = plan.estimate([[1, 0], [0.5, 0.5], [0.25, 0.75]], None, exact=[1, 1])
    np.testing.assert_allclose(signed.coefficients, [2.5 - 1j, -0.5 - 3j])


@pytest.mark.parametrize(
    "fields",
    [
        None,
        {"offset": 1},
        {"offset": 0, "weights": [1, 1]},
        {"offset": "1", "weights": [1, 1]},
        {"offset": 1, "weights": 2},
        {"offset": 1, "weights": [0, 0]},
        {"offset": 1, "weights": [1, -1]},
        {"offset": 1, "weights": [1, float("nan")]},
        {"offset": 1, "weights": [1, 1, 1]},
    ],
)
def test_a_damaged_plan_is_refused(fields):
    with pytest.raises(ValueError, match=r"offset|weights"):
        SignPlan.from_dict(fields)


@pytest.mark.parametrize(
    ("spectra", "shots", "confidence", "message"),
    [
        ([[1, 0]], None, 0.95, "need 2 spectra of 2 points"),
        ([[1, 0], [1]], None, 0.95, "need 2 spectra of 2 points"),
        ([[1, 0], [1, 0]], [5, 0], 0.95, "needs some shots"),
        ([[1, 0], [1, 0]], [5, 5], 95, "between 0 and 1"),
    ],
)
def test_spectra_must_fit_the_plan(spectra, shots, confidence, message):
    with pytest.raises(ValueError, match=message):
        SignPlan(offset=1, weights=(1, 1)).estimate(
            spectra, shots, exact=[1, 1], confidence=confidence
        )


@pytest.mark.parametrize("shots", [1, 5, 30, 5000])
@pytest.mark.parametrize("confidence", [0.68, 0.95, 0.99])
@pytest.mark.parametrize(
    "exact",
    [[3, -1, 4, 1, -5, 9, 2, -6], [9, 0, 0, 0, 0, 0, 0, 0], [1, -1, 1j, 1, 2j, 0, 1 - 1j, -1]],
)
def test_error_bars_cover_the_truth(exact, confidence, shots):
    rng = np.random.default_rng(shots)
    plan, signals = signed_signals(DCT, scipy.fft.idct(exact, norm="ortho"))
    spectra, covered = spectra_of(DCT, signals), []
    for _ in range(250):
        drawn = [rng.multinomial(shots, spectrum) / shots for spectrum in spectra]
        signed = plan.estimate(drawn, [shots] * plan.runs, exact=exact, confidence=confidence)
        miss, bars = signed.coefficients - exact, signed.error_bars
        covered += [np.abs(miss.real) <= bars.real]
        covered += [np.abs(miss.imag) <= bars.imag] * np.iscomplexobj(exact)
    assert np.mean(covered) > confidence - 0.025
    if shots == 5000:
        assert np.mean(covered) < confidence + 0.04


def test_marks_and_json():
    signed = SignedCoefficients(
        coefficients=np.array([3 + 1j, -1 - 3j, 0.5]),
        exact=np.array([3 - 1j, 1 - 3j, -1e-17]),
        standard_errors=np.array([1 + 1j, 1 + 1j, 0.1 + 0.1j]),
        confidence=0.95,
    )
    fields = json.loads(json.dumps(signed.to_dict()))
    assert fields["coefficients"] == [3, -1, 0.5]
    assert fields["coefficients_imag"] == [1, -3, 0]
    assert fields["coefficient_error_bars"] == pytest.approx([1.96, 1.96, 0.196], rel=1e-4)
    assert fields["unsettled"] == [False, True, False]
    assert fields["unsettled_imag"] == [True, False, True]
    assert fields["wrong_signs"] == 2
    assert fields["relative_error"] == pytest.approx((8.25 / 20) ** 0.5)
