import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import mortlib as ml
from mortlib.deras.method import close_table, deras_life_table, join
from mortlib.laws import LAWS
from mortlib.life_tables import smoothing
from mortlib.life_tables.counts import VitalCounts, deras_a0


@pytest.mark.parametrize(
    ("m0", "sex", "a0"),
    [(0.01, "male", 0.07184), (0.01, "female", 0.081), (0.01, "total", 0.07208308), (0.107, "total", 0.34)],
)
def test_a0_by_the_manuals_rules(m0, sex, a0):
    assert deras_a0(m0, sex) == pytest.approx(a0)


def test_seven_terms_keep_a_cubic_and_start_at_age_4():
    cubic = 0.01 + 1e-5 * np.arange(20.0) ** 3
    np.testing.assert_allclose(smoothing.smooth(cubic)[:17], cubic[:17])
    spike = np.where(np.arange(12) == 4, 0.415, 0.1)
    np.testing.assert_allclose(smoothing.smooth(spike)[:9], [0.1, 0.1, 0.1, 0.1, 0.205, 0.19, 0.145, 0.07, 0.1])


@pytest.mark.parametrize(
    ("seven", "middle"),
    [
        ([4, 0, 0, 1, 0, 0, 2], 105 / 375),  # a run of zeros, and seven terms are negative
        ([1, 1, 1, 1, 1, 0, 0], 330 / 375),  # a run of zeros
        ([90, 1, 1, 1, 1, 1, 1], 1),  # no zeros, but seven terms are negative
        ([1, 1, 0, 1, 0, 1, 1], 135 / 315),  # lone zeros keep seven terms
    ],
)
def test_when_the_second_formula_is_used(seven, middle):
    assert smoothing.smooth(np.r_[1, seven] / 1000)[4] == pytest.approx(middle / 1000)


def test_closure_at_130_by_hand():
    table = close_table(np.r_[0.5, np.zeros(129)], a0=0.2, top_age=120)
    assert table.loc[120].tolist() == pytest.approx([1, 50_000, 50_000, 550_000, 550_000, 11])
    assert table["Lx"][0] == pytest.approx(60_000)


def test_the_join_by_hand(counts):
    result = deras_life_table(*counts.period(2010), sex="male")
    curves, at = result.curves, result.switch_age
    assert at == (curves["smoothed"] - curves["law"]).abs().loc[65:90].idxmin()
    own = np.r_[curves["smoothed"][at - 4 : at + 4], curves["observed"][at + 4]]
    shares = np.arange(1, 10) / 10
    blended = (1 - shares) * own + shares * curves["law"][at - 4 : at + 5]
    np.testing.assert_allclose(
        result.table["qx"], [*curves["smoothed"][: at - 4], *blended, *curves["law"][at + 5 : 110], 1], rtol=1e-13
    )


@pytest.mark.filterwarnings("error")
@given(seed=st.integers(0, 999), last=st.integers(80, 125), place=st.floats(0, 1), lowered=st.booleans())
def test_the_join_is_sound_for_any_sdmin_and_any_end_of_the_data(seed, last, place, lowered):
    generator, ages, sdmin = np.random.default_rng(seed), np.arange(151), 1 + round(place * (last - 4))
    observed = np.where(ages <= last, generator.random(151) * (generator.random(151) < 0.8), np.nan)
    law = generator.random(151) - lowered * (ages < sdmin)
    smoothed = smoothing.smooth(observed)
    q = join(observed, smoothed, law, sdmin)
    assert ((q >= 0) & (q <= 1)).all() and q[0] == observed[0]
    assert (q == smoothed)[ages < sdmin - 4].all() and (q == law)[ages > sdmin + 4].all()
    three = [observed, smoothed, law]
    assert (q >= np.nanmin(three, axis=0) - 1e-15).all() and (q <= np.nanmax(three, axis=0) + 1e-15).all()
    observed[last] = 1  # an open group
    np.testing.assert_array_equal(join(observed, smoothing.smooth(observed), law, sdmin), q)


@pytest.mark.filterwarnings("error", "ignore::mortlib.errors.DataWarning")
@given(first=st.integers(1, 95), span=st.integers(5, 40), last=st.integers(80, 110))
def test_any_fitting_range_gives_back_rates_that_follow_the_law(first, span, last):
    assume(first + 5 <= last)
    rates, lives = 1 / (1 + np.exp(10.5 - 0.1 * np.arange(111))), np.full(last + 1, 1e5)
    choices = {"sex": "male", "law": "kannisto", "fit_ages": (first, min(first + span, 120))}
    table = deras_life_table(rates[: last + 1] * lives, lives, 1e5, **choices).table
    np.testing.assert_allclose(table["qx"][1:110], 1 - np.exp(-rates[1:110]), rtol=1e-3)


def test_the_remedy_for_an_open_last_age_gives_the_table_of_the_whole_data():
    rates = 1 / (1 + np.exp(10.5 - 0.1 * np.arange(111)))
    lives = 1e5 * np.exp(-rates.cumsum())
    whole = deras_life_table(rates * lives, lives, 1e5, sex="male").table
    pooled = [np.r_[counts[:85], counts[85:].sum()] for counts in (rates * lives, lives)]
    with pytest.warns(ml.DataWarning) as caught:
        assert abs(deras_life_table(*pooled, 1e5, sex="male").table["ex"][80] - whole["ex"][80]) > 0.2
    assert "end the fitting ages at 84" in str(caught[0].message)
    mended = deras_life_table(*pooled, 1e5, sex="male", fit_ages=(65, 84)).table
    np.testing.assert_allclose(mended["ex"], whole["ex"], atol=1e-3)


def test_the_remedy_for_an_age_with_no_population_is_to_pool_years(counts):
    deaths, population = counts.deaths.copy(), counts.population.copy()
    deaths.loc[30, 2010] = population.loc[30, 2010] = 0
    thin = VitalCounts(deaths, population, counts.births, "male")
    with pytest.raises(ml.DataError, match="pool several years"):
        deras_life_table(*thin.period(2010), sex="male")
    e0 = [deras_life_table(*source.period(2009, 2011), sex="male").table["ex"][0] for source in (thin, counts)]
    assert e0[0] == pytest.approx(e0[1], abs=0.02)


def test_the_top_age_changes_no_life_expectancy(counts):
    short, long = (deras_life_table(*counts.period(2010), sex="male", top_age=top).table for top in (90, 120))
    np.testing.assert_allclose(short[["lx", "Tx", "ex"]], long.loc[:90, ["lx", "Tx", "ex"]])


def test_abridged_table_by_the_manuals_steps(counts):
    whole, table = (
        deras_life_table(*counts.period(2010), sex="male", top_age=113, abridged=a).table for a in (False, True)
    )
    assert table.index.tolist() == [0, 1, *range(5, 115, 5)]
    assert table["Lx"][1] == pytest.approx(whole["Lx"].loc[1:4].sum())
    np.testing.assert_allclose(table["qx"], 1 - np.r_[table["lx"].iloc[1:], 0] / table["lx"])
    np.testing.assert_allclose(table["dx"], table["lx"] * table["qx"])
    np.testing.assert_allclose(table["Tx"], table["Lx"][::-1].cumsum()[::-1])
    np.testing.assert_allclose(table["ex"], whole["ex"][table.index])


@pytest.mark.filterwarnings("error", "ignore::mortlib.errors.DataWarning")
@given(seed=st.integers(0, 1000), scale=st.integers(20, 400), law=st.sampled_from(list(LAWS)), abridged=st.booleans())
def test_small_populations_never_give_a_negative_q_or_a_rising_l(counts, seed, scale, law, abridged):
    deaths, population, births = counts.period(2010)
    few = np.random.default_rng(seed).poisson(deaths / scale)
    assume(((few[1:30] == 0) & (few[2:31] == 0)).any())
    try:
        result = deras_life_table(few, population / scale, births / scale, sex="total", law=law, abridged=abridged)
    except ml.FitError:
        assert law in ("gompertz-makeham", "thatcher")
    else:
        assert result.table["qx"].between(0, 1).all() and result.table["lx"].is_monotonic_decreasing
        assert np.isfinite(result.table).all(axis=None)


def test_data_that_ends_within_the_fitting_ages_is_reported(counts):
    deaths, population, births = counts.period(2010)
    with pytest.warns(ml.DataWarning) as caught:
        result = deras_life_table(deaths[:86], population[:86], births, sex="male")
    assert ["ends at age 85" in str(caught[0].message), "5 of the fitting ages" in str(caught[1].message)] == [True] * 2
    assert result.fit.parameters == ml.fit_law("thatcher", range(65, 86), deaths[65:86], population[65:86]).parameters


def test_a_law_that_falls_below_zero_is_refused():
    ages = np.arange(100)
    rates = np.where(ages < 60, 0.001, 0.05 * np.exp(-0.05 * (ages - 60)) - 0.005)
    with pytest.raises(ml.FitError, match="negative rate at age 107"):
        deras_life_table(rates * 1e5, np.full(100, 1e5), 1e5, sex="male", law="gompertz-makeham")
    advised = deras_life_table(rates * 1e5, np.full(100, 1e5), 1e5, sex="male", law="gompertz").table
    assert advised["qx"][75] == pytest.approx(rates[75], rel=0.03)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sex": "M"}, "sex is 'M'"),
        ({"top_age": 121}, "top_age is 121"),
        ({"top_age": 100.5}, "whole number"),
        ({"fit_ages": range(65, 91)}, r"such as \(65, 90\)"),
        ({"fit_ages": (90, 65)}, "last fitting age is 65"),
        ({"abridged": "complete"}, "True or False"),
        ({"births": 0}, "births is 0"),
        ({"births": np.nan}, "births is nan"),
        ({"births": 5}, "more infant deaths"),
        ({"deaths": np.ones(70), "population": np.full(70, 99)}, "Age 70 has no population"),
        ({"population": np.where(np.arange(106) == 30, 0, 1e5)}, "Age 30 has no population"),
        ({"deaths": pd.Series(1, range(1, 107))}, "in order from 0"),
        ({"deaths": np.ones(5000)}, "more than the limit"),
    ],
)
def test_bad_input_is_named(counts, change, message):
    good = dict(zip(["deaths", "population", "births"], counts.period(2010), strict=True), sex="male")
    with pytest.raises(ml.DataError, match=message):
        deras_life_table(**good | change)


def test_a_period_sums_years_and_keeps_a_missing_count_missing():
    table = pd.DataFrame({2009: [1, 2], 2010: [3, np.nan], 2012: [5, 6]})
    counts = VitalCounts(table, 10 * table, pd.Series({2009: 7, 2010: 8, 2012: 9}), "total")
    deaths, population, births = counts.period(2009, 2010)
    np.testing.assert_array_equal([deaths, population], [[4, np.nan], [40, np.nan]])
    assert births == 15
    with pytest.raises(ml.DataError, match="no year 2011"):
        counts.period(2009, 2012)
    with pytest.raises(ml.DataError, match="deaths is negative.*age 0 in 2009"):
        VitalCounts(-table, table, counts.births, "total")
    with pytest.raises(ml.DataError, match="births in 2009 is -7"):
        VitalCounts(table, table, -counts.births, "total")
    with pytest.raises(ml.DataError, match="single years of age, from 0"):
        VitalCounts(table[1:], table[1:], counts.births, "total")
    with pytest.raises(ml.DataError, match="no births for 2012"):
        VitalCounts(table, table, counts.births.iloc[:2], "total")


def test_implied_births_give_the_usual_q0():
    data = ml.MortalityData(pd.DataFrame({2010: [100.0, 1]}), pd.DataFrame({2010: [10_000.0, 9000]}))
    births = VitalCounts.from_mortality(data, births="implied", sex="female").births[2010]
    assert 100 / births == pytest.approx(0.01 / (1 + (1 - 0.081) * 0.01))


def test_data_that_knows_its_sex_keeps_it():
    table = pd.DataFrame({2010: [100.0, 1]})
    data = ml.MortalityData(table, 100 * table, "Utopia, males", sex="male")
    assert VitalCounts.from_mortality(data, births=pd.Series({2010: 9000})).title == "Utopia, males"
    with pytest.raises(ml.DataError, match="but the data is 'male'"):
        VitalCounts.from_mortality(data, births="implied", sex="female")


def test_age_groups_are_refused():
    table = pd.DataFrame({2010: [100.0, 1, 2, 3]}, [0, 1, 5, 10])
    with pytest.raises(ml.DataError, match="single years"):
        VitalCounts.from_mortality(ml.MortalityData(table, 100 * table, open_age=10), births="implied", sex="male")
