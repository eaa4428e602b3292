"""The one life table routine."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mortlib as ml


def test_a_table_worked_by_hand():
    table = ml.life_table(pd.Series([0.1, 0.5, 1], index=[60, 61, 62]), ax=[0.2, 0.5, 2], radix=1000)
    assert list(table.index) == [60, 61, 62]
    expected = [[1000, 100, 920, 2495, 2.495], [900, 450, 675, 1575, 1.75], [450, 450, 900, 900, 2]]
    np.testing.assert_allclose(table[["lx", "dx", "Lx", "Tx", "ex"]], expected)


def test_life_expectancy_is_defined_where_no_one_is_left():
    assert ml.life_table([1, 0.5, 1])["ex"].tolist() == [0.5, 1.0, 0.5]


@given(st.lists(st.floats(0, 1), max_size=30))
def test_everyone_dies_once_and_e0_is_their_mean_age(q):
    table = ml.life_table([*q, 1], radix=1)
    assert table["dx"].sum() == pytest.approx(1)
    assert table["ex"][0] == pytest.approx(table["dx"] @ (table.index + 0.5))


@pytest.mark.parametrize(
    ("qx", "options", "words"),
    [
        ([0.1, 1.2], {}, "age 1 is 1.2"),
        ([np.nan], {}, "age 0 is nan"),
        ([], {}, "one probability for each age"),
        (["a"], {}, "must be numbers"),
        (pd.Series([0.1, 1], index=[0, 5]), {}, "one year at a time"),
        ([0.1, 1], {"ax": [0.5] * 3}, "one for each age"),
        ([0.1, 1], {"ax": -1}, "ax at age 0"),
        ([0.1, 1], {"radix": 0}, "radix"),
    ],
)
def test_bad_input(qx, options, words):
    with pytest.raises(ml.DataError, match=words):
        ml.life_table(qx, **options)
