import numpy as np
import pytest

from cirq_dct import Transform, ionq, signals
from cirq_dct.transforms import KINDS
from tests.ionq.examples import SIGNAL, lopsided
from tests.reference import expected_coefficients, points_of


def signed_job(transform, signal, **options):
    request = ionq.prepare(transform, signal, "ionq-forte", signed=True, **options)
    return ionq.submit(request, confirm=True)


@pytest.mark.parametrize("kind", KINDS)
def test_two_circuits_in_one_job_give_scipys_coefficients(server, kind):
    transform = Transform(kind, points_of(kind, 2))
    signal = 1e5 * lopsided(transform.size)
    result = ionq.load_job(signed_job(transform, signal).record.name).result()
    np.testing.assert_allclose(result.coefficients, expected_coefficients(transform, signal), 1e-6)
    assert [len(body["input"]["circuits"]) for body in server.posted] == [2]
    assert result.signed.standard_errors is None


def test_a_complex_signal_takes_four(server):
    transform, signal = Transform("dst2", 4), SIGNAL + 1j * lopsided(4)
    result = signed_job(transform, signal).result()
    assert result.coefficients == pytest.approx(expected_coefficients(transform, signal))
    assert len(server.posted[0]["input"]["circuits"]) == 4


def test_every_block_of_an_image_has_its_own_scale():
    image, transform = 100 * lopsided((2, 6)), Transform("dct2", (2, 2))
    image[:, 2:4], image[:, 4:] = 0, [[7, 0], [0, 0]]  # The last is the reference signal itself.
    blocks = signals.image_blocks(image, (2, 2))
    results = signed_job(transform, blocks).result()
    for result, block in zip(results, blocks[0], strict=True):
        expected = expected_coefficients(transform, block).ravel()
        assert result.coefficients == pytest.approx(expected, abs=1e-6)
    assert [len(each["runs"]) for each in results.to_dict()["results"]] == [2, 0, 1]


def test_the_same_signal_in_another_scale_is_another_batch():
    first, second = (signed_job(Transform("dct2", 4), scale * SIGNAL) for scale in (1, 2))
    assert second.result().coefficients == pytest.approx(2 * first.result().coefficients)


def test_shots_give_error_bars_and_leave_a_zeros_sign_open(server):
    rng, transform, signal = np.random.default_rng(0), Transform("dct2", 4), [3, 1, 1, 3]
    server.distort = lambda values: rng.multinomial(4000, values / values.sum()) / 4000
    signed = signed_job(transform, signal, backend="qpu.forte-1", shots=4000).result().signed
    assert (np.abs(signed.coefficients - [4, 0, 2, 0]) < 4 * signed.standard_errors).all()
    assert signed.standard_errors.max() < 0.1
    assert signed.unsettled.tolist() == [False, True, False, True]


def test_signs_need_both_circuits(server):
    server.child_endings = {1: {"status": "failed"}}
    with pytest.raises(ionq.JobFailedError, match="failed"):
        signed_job(Transform("dct2", 4), SIGNAL).result()
