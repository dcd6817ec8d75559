import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cirq_dct.report.units import error_text, fidelity_text, share_text, time_text

SECONDS = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "days": 86400}
quick = settings(derandomize=True, deadline=None)


@quick
@given(st.floats(-11, 7))
def test_a_time_reads_back_to_three_digits(exponent):
    number, unit = time_text(10**exponent).split()
    assert float(number) * SECONDS[unit] == pytest.approx(10**exponent, rel=0.005)
    assert "e" not in number


@quick
@given(st.floats(-8.9, -0.5))
def test_an_imperfect_fidelity_never_reads_as_one_or_zero(exponent):
    for text in (fidelity_text, share_text):
        assert float(text(1 - 10**exponent)) < 1
        assert float(text(10**exponent)) > 0


@pytest.mark.parametrize(
    ("text", "value", "expected"),
    [
        (time_text, 0.00099999, "1 ms"),
        (time_text, 0, "0 s"),
        (time_text, 1e37, "3e+29 yr"),
        (time_text, math.inf, "∞"),
        (time_text, None, "–"),
        (fidelity_text, 1 - 1e-15, "1.0000"),
        (fidelity_text, math.nan, "–"),
        (share_text, 3.72e-45, "3.7e-45"),
        (error_text, 0.0, "0"),
        (error_text, 2e-6, "2e-06"),
        (error_text, math.nan, "–"),
    ],
)
def test_the_edges(text, value, expected):
    assert text(value) == expected
