"""Columns by age are never paired wrongly, or read through a mask, in silence."""

import warnings

import numpy as np
import pandas as pd
import pytest

import mortlib as ml

AGES, LIVES = list(range(60, 65)), [1000] * 5
DEATHS = pd.Series([10, 20, 40, 80, 160], AGES)
METHODS = {
    "fit_law": lambda *columns: ml.fit_law("gompertz", *columns).parameters["b"],
    "graduate": lambda *columns: ml.graduate(*columns).loc[62, "graduated"],
}


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_a_series_out_of_step_with_the_ages_is_refused(method):
    with pytest.raises(ml.DataError, match="deaths and the ages.*different orders"):
        method(AGES, DEATHS.iloc[::-1], LIVES)
    with pytest.raises(ml.DataError, match="deaths and the ages.*different orders"):
        method(pd.Series(AGES).iloc[::-1], DEATHS.reset_index(drop=True), LIVES)


@pytest.mark.parametrize(("name", "expected"), [("fit_law", 2), ("graduate", 0.04)])
def test_columns_in_step_may_come_in_any_order(name, expected):
    rows = pd.DataFrame({"age": AGES, "deaths": DEATHS.to_numpy()}).iloc[[3, 0, 4, 1, 2]]
    assert METHODS[name](AGES[::-1], DEATHS.iloc[::-1], LIVES) == pytest.approx(expected)
    assert METHODS[name](rows["age"], rows["deaths"], LIVES) == pytest.approx(expected)


def test_row_numbers_are_not_taken_for_ages():
    fit = ml.fit_law("gompertz", [4, 3, 2, 1, 0], pd.Series([160, 80, 40, 20, 10]), LIVES)
    assert fit.parameters["b"] == pytest.approx(2)


def test_a_masked_number_is_missing():
    with pytest.warns(ml.DataWarning, match="no weight: 62"):
        assert METHODS["fit_law"](AGES, np.ma.masked_equal([10, 20, 999, 80, 160], 999), LIVES) == pytest.approx(2)
    with pytest.raises(ml.DataError, match="qx at age 0 is nan"):
        ml.life_table(np.ma.masked_equal([0.5, 1], 0.5))


def test_swapped_deaths_and_exposure_draw_a_warning():
    with pytest.warns(ml.DataWarning, match="5,000 and the exposure to only 310.*swapped"):
        ml.fit_law("gompertz", AGES, LIVES, DEATHS, weights="equal")
    deaths = pd.DataFrame([[80, 40, 20], [160, 40, 10]], columns=[2000, 2001, 2002])
    with pytest.warns(ml.DataWarning, match="6,000 and the exposure to only 350.*swapped"):
        ml.fit_lee_carter(ml.MortalityData(deaths * 0 + 1000, deaths))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ax": pd.Series([0.5, 0.1], [1, 0])}, "different orders"),
        ({"ax": 2.5}, "ax at age 0 is not from 0 to 1"),
        ({"radix": "100"}, "radix"),
    ],
)
def test_a_life_table_refuses_what_cannot_be_meant(options, message):
    with pytest.raises(ml.DataError, match=message):
        ml.life_table(pd.Series([0.1, 1], [0, 1]), **options)


@pytest.mark.parametrize(("deaths", "exposure"), [(5e-324, 100), (1e-305, 100), (5, 5e-324), (5, 1e308)])
def test_a_count_that_would_overflow_is_refused_by_age(deaths, exposure):
    data = ml.MortalityData(pd.Series({98: 40, 99: deaths}), pd.Series({98: 180, 99: exposure}), open_age=99)
    with warnings.catch_warnings(action="error"), pytest.raises(ml.DataError, match="at age 99 is too small or"):
        ml.period_life_table(data)
