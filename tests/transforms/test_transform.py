import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_dct
from cirq_dct import Transform
from cirq_dct.transforms import KINDS, nearest_sizes, parse_kind
from tests.reference import (
    assert_samples_the_spectrum,
    distance_from_scipy,
    expected_coefficients,
    points_of,
    random_signal,
    scipy_transform,
)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("order", [1, 2, 5])
def test_matrix_is_scipys_and_orthogonal(kind, order):
    size = points_of(kind, order)
    matrix = Transform(kind, size).matrix()
    np.testing.assert_allclose(matrix, scipy_transform(kind, np.eye(size)), atol=1e-13)
    np.testing.assert_allclose(matrix @ matrix.T, np.eye(size), atol=1e-13)


@pytest.mark.parametrize("kind", KINDS)
def test_two_dimensions_are_separable_and_row_major(kind):
    transform = Transform(kind, (points_of(kind, 2), points_of(kind, 3)))
    signal = random_signal(transform)
    wanted = expected_coefficients(transform, signal)
    assert transform.apply(signal).shape == transform.shape
    np.testing.assert_allclose(transform.apply(signal.ravel()), wanted, atol=1e-13)
    np.testing.assert_allclose(transform.matrix() @ signal.ravel(), wanted, atol=1e-13)


@pytest.mark.parametrize(
    ("kind", "points", "qubits", "indices"),
    [
        ("dct2", 8, 3, range(8)),
        ("dct1", 5, 3, range(5)),
        ("dst1", 7, 3, range(1, 8)),
        ("dct2", (8, 8), 6, range(64)),
        ("dst1", (3, 3), 4, [5, 6, 7, 9, 10, 11, 13, 14, 15]),
    ],
)
def test_register(kind, points, qubits, indices):
    transform = Transform(kind, points)
    assert (transform.num_qubits, list(transform.indices)) == (qubits, list(indices))
    assert eval(repr(transform), {"cirq_dct": cirq_dct}) == transform


@pytest.mark.parametrize(
    ("text", "kind"),
    [("DCT-II", "dct2"), ("dst_IV", "dst4"), ("DCT type 1", "dct1"), ("Hartley", "dht")],
)
def test_names_are_forgiving(text, kind):
    assert parse_kind(text) == kind


@pytest.mark.parametrize(
    ("kind", "points", "message"),
    [
        ("dtc2", 8, "Did you mean dct2"),
        ("dct5", 8, "Unknown transform 'dct5'"),
        ("dct2", 12, "are 8 and 16"),
        ("dct1", 8, "are 5 and 9"),
        ("dst1", 8, "are 7 and 15"),
        ("dct2", 1, "is 2"),
        ("dct2", -4, "is 2"),
        ("dct2", 8.5, "whole number"),
        ("dct2", (), "one for each axis"),
        (("dct2", "dst2"), 8, "2 kinds need as many sizes"),
        (("dct2", "dst1"), (8, 8), "DST-I takes"),
        ((), 8, "empty"),
        ("dct2", 2**41, "limit"),
        ("dct2", (2**21, 2**21), "limit"),
    ],
)
def test_bad_transforms_are_named(kind, points, message):
    with pytest.raises(ValueError, match=message):
        Transform(kind, points)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.sampled_from(KINDS), st.integers(3, 10**6))
def test_nearest_sizes_bracket_the_length_with_none_between(kind, length):
    below, above = nearest_sizes(kind, length)
    sizes = [points_of(kind, order) for order in range(1, 22)]
    assert below <= length <= above
    assert sizes.index(above) - sizes.index(below) == (length not in sizes)


@pytest.mark.parametrize("scale", [5e-324, 1e-200, 1, 1e307])
def test_embed_takes_any_magnitude(scale):
    np.testing.assert_allclose(
        Transform("dst1", 3).embed(np.array([3, 0, -4]) * scale), [0, 0.6, 0, -0.8]
    )


@pytest.mark.parametrize(
    ("signal", "message"),
    [
        ([0, 0], "all zeros"),
        ([1, np.nan], "NaN"),
        ([1, 2, 3], "3 samples, but the transform is the 2-point DCT-II"),
        (["a", "b"], "numbers"),
    ],
)
def test_bad_signals_are_named(signal, message):
    with pytest.raises(ValueError, match=message):
        Transform("dct2", 2).embed(signal)


def test_a_huge_matrix_is_refused():
    with pytest.raises(ValueError, match="limit"):
        Transform("dct2", 2**20).matrix()


@settings(derandomize=True, deadline=None, max_examples=25)
@given(
    st.lists(st.tuples(st.sampled_from(KINDS), st.integers(1, 2)), min_size=2, max_size=4),
    st.sampled_from(["ionq-forte", "donor-spin-chain", "cavity-qed"]),
)
def test_each_axis_has_its_own_kind(axes, name):
    kinds = [kind for kind, _ in axes]
    transform = Transform(kinds, [points_of(*axis) for axis in axes])
    assert transform == Transform("x".join(kinds), transform.points) == eval(repr(transform))
    signal = wanted = random_signal(transform)
    for axis, kind in enumerate(kinds):
        wanted = scipy_transform(kind, wanted, axis)
    np.testing.assert_allclose(transform.apply(signal), wanted, atol=1e-12)
    np.testing.assert_allclose(transform.matrix() @ signal.ravel(), wanted.ravel(), atol=1e-12)
    assert distance_from_scipy(transform, cirq_dct.compile_for(transform, name)) < 1e-10
    measured = cirq_dct.compile_for(transform, name, measured_only=True)
    assert_samples_the_spectrum(transform, measured, measured.decode)
