from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from cirq_dct.signals import as_signal, fit_length, normalized


@pytest.mark.parametrize(
    "values",
    [
        (3, 4),
        range(3, 5),
        [[3], [4]],
        [3 + 0j, 4],
        [Fraction(3), Decimal(4)],
        np.array([3, 4], dtype=np.uint8),
        pd.Series([3, 4], index=[9, 2]),
        pd.DataFrame({"v": [3, 4]}),
    ],
)
def test_array_likes_become_float_vectors(values):
    signal = as_signal(values)
    assert (signal.dtype, signal.tolist()) == (np.float64, [3, 4])


def test_a_block_keeps_its_shape():
    assert normalized(np.asfortranarray([[1j, 1], [-1, 1]])).tolist() == [[0.5j, 0.5], [-0.5, 0.5]]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([], "empty"),
        ([0, 0], "all zero"),
        ([1, np.nan], "NaN at index 1"),
        ([1, None], "NaN at index 1"),
        (np.ma.masked_equal([1, 9], 9), "NaN at index 1"),
        ([[1, 2], [-np.inf, 1]], "infinity at index 1, 0"),
        ([10**400, 1], "beyond"),
        (["1", "2"], "only numbers"),
        ([[1], [2, 3]], "differ in length"),
        ("samples.csv", "read_signal"),
        (3.0, "single number"),
        (np.full((2, 2, 2), np.nan), "NaN at index 0, 0, 0"),
        (np.broadcast_to(1.0, 2**24 + 1), "limit"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(ValueError, match=message):
        as_signal(values)


@pytest.mark.parametrize("scale", [5e-324, 1e-200, 1, 1e200, 4e307])
def test_any_magnitude_is_normalised(scale):
    np.testing.assert_allclose(normalized([3 * scale, -4j * scale]), [0.6, -0.8j], rtol=1e-15)


def test_a_length_changes_only_on_request():
    assert fit_length([1, 2], 2).tolist() == [1, 2]
    assert fit_length([1, 2, 3], (2, 4), pad=True).tolist() == [1, 2, 3, 0]
    assert fit_length([1], (None, 2), pad=True).tolist() == [1, 0]
    with pytest.raises(ValueError, match=r"3 samples.* 2 or 4.*--pad.*--window 0:2"):
        fit_length([1, 2, 3], (2, 4))
    with pytest.raises(ValueError, match="--window 0:2"):
        fit_length([1, 2, 3], 2, pad=True)
