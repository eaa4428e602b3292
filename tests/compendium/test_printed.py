from decimal import Decimal

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mortlib.compendium import printed


@pytest.mark.parametrize(
    ("text", "value", "same"),
    [
        ("1.41", 1.4149, True),
        ("1.41", 1.4151, False),
        ("1.410", 1.4149, False),
        ("100000", np.int64(100000), True),
        ("1.1e-5", 1.18e-5, False),
        (".2e-11", 1.6e-12, True),
        ("0,002856", 172 / 60220, True),
        ("9,65734E-07", 9.65735e-7, False),
        ("-0", -0.3, True),
        ("18450805070829.184520", Decimal("18450805070829.1845204"), True),
        ("18450805070829.184520", 18450805070829.184520, False),  # a double holds too few digits
        ("0.333", mpmath.mpf(1) / 3, True),
        ("qb", "qb", True),
        ("qb", "qe", False),
        ("very small", 1e-20, False),
        ("1.0", float("nan"), False),
        ("1.0", float("inf"), False),
    ],
)
def test_the_printed_digits_are_the_tolerance(text, value, same):
    assert printed.agrees(text, value) is same


@pytest.mark.parametrize(
    ("text", "value", "shown"),
    [
        ("1.1e-5", 1.18e-5, "1.2e-5"),
        ("0,50", 0.456, "0.46"),
        ("1.1e-5", 1.08e-6, "1.1e-6"),
        (".2e-11", 1.6e-12, "0.2e-11"),
        ("12", 13.7, "14"),
        ("0.00", -1e-9, "0.00"),
        ("123.4S", 123.456, "123.46"),
    ],
)
def test_a_computed_value_is_shown_to_the_same_place(text, value, shown):
    assert printed.like(text, value) == shown


@pytest.mark.parametrize(
    ("bound", "inside", "outside"),
    [("0.5", 10.5, 10.51), ("10%", 9, 8.9), ("3..22", 22, 2), ("=qb|qe", "qe", "qc"), ("1", 10, "ten")],
)
def test_bounds(bound, inside, outside):
    assert printed.within(bound, "10", inside)
    assert not printed.within(bound, "10", outside)


@given(st.floats(-1e6, 1e6), st.integers(0, 8), st.sampled_from([-2, 2]))
def test_a_value_agrees_with_its_own_rounding_and_not_with_a_changed_digit(value, places, change):
    text = f"{value:.{places}f}"
    assert printed.agrees(text, value)
    assert not printed.agrees(f"{Decimal(text) + Decimal(change).scaleb(-places):.{places}f}", value)
