"""The one life table routine."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mortlib as ml

pytestmark = pytest.mark.filterwarnings("error")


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
    "column", [lambda t: t["qx"].tail(2), lambda t: t.query("sex == 'F'")["qx"], lambda t: t["dx"] / t["lx"]]
)
def test_row_numbers_are_not_taken_for_ages_unsaid(column):
    frame = pd.DataFrame({"age": [59, 60, 61], "sex": list("MFF"), "dx": [0, 1, 1], "lx": [2, 2, 1], "qx": [0, 0.5, 1]})
    with pytest.warns(ml.DataWarning, match="row numbers.*set_index"):
        ml.life_table(column(frame))
    assert ml.life_table(column(frame.set_index("age"))).loc[60, "ex"] == 1


def test_ages_from_0_can_be_confirmed():
    assert ml.life_table(pd.Series([0.5, 1]).rename_axis("age")).loc[0, "ex"] == 1


def test_a_table_that_is_not_closed_says_so_and_the_remedy_works():
    with pytest.warns(ml.DataWarning, match="not closed.*age 1.*q = 1"):
        assert ml.life_table([0.5, 0.5]).loc[0, "ex"] == 0.75 + 0.375
    assert ml.life_table([0.5, 0.5, 1], ax=[0.5, 0.5, 1.5])["ex"].tolist() == [1.5] * 3


@pytest.mark.parametrize(
    ("qx", "options", "words"),
    [
        ([0.1, 1.2], {}, "age 1 is 1.2"),
        ([np.nan], {}, "age 0 is nan"),
        ([], {}, "one probability for each age"),
        (["a"], {}, "must be numbers"),
        (pd.Series([0.1, 1], index=[0, 5]), {}, "one year at a time"),
        ([0.1, 1], {"ax": [0.5] * 3}, "one for each age"),
        (pd.Series([0.1, 1], [60, 61]), {"ax": pd.Series(0.5, [65, 66])}, "different ages"),
        ([0.1, 1], {"ax": -1}, "ax at age 0"),
        ([0.1, 1], {"radix": 0}, "radix"),
    ],
)
def test_bad_input(qx, options, words):
    with pytest.raises(ml.DataError, match=words):
        ml.life_table(qx, **options)
