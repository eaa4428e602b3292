from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mortlib as ml
from mortlib.laws import LAWS, WEIGHTS

AGES = np.arange(65.0, 91)
POPULATION = np.round(60_000 * np.exp(-0.004 * (AGES - 62) ** 2))
DEATHS = np.random.default_rng(5).poisson(POPULATION * (0.01 + 2e-6 * np.exp(0.128 * AGES))).astype(float)
TRUE = {
    "gompertz": {"a": 3e-5, "b": 1.1},
    "gompertz-makeham": {"a": 0.01, "b": 3e-6, "c": 1.13},
    "kannisto": {"a": 1e-5, "b": 0.11},
    "thatcher": {"a": 1e-6, "b": 0.14, "c": 0.015},
    "heligman-pollard": {"a": 0.11, "b": 1e-5},
    "coale-kisker": {"a": -4e-4, "b": 0.16, "c": -12.7},
}
CHOICES = list(product(WEIGHTS, (True, False)))


@pytest.mark.parametrize("law", LAWS)
def test_rates_from_the_manuals_formula_give_back_its_parameters(law, manual):
    values = manual[law](AGES, **TRUE[law])
    rates = -np.log(1 - values) if law == "heligman-pollard" else values
    for choice in CHOICES:
        fit = ml.fit_law(law, AGES, rates * POPULATION, POPULATION, *choice)
        assert fit.parameters == pytest.approx(TRUE[law], rel=1e-8)
        np.testing.assert_allclose(fit.mx(AGES), rates, rtol=1e-9)
        np.testing.assert_allclose(fit.qx(AGES), 1 - np.exp(-rates), rtol=1e-9)
        assert fit.r_squared == pytest.approx(1)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("choice", CHOICES)
def test_optimum_is_scipys(law, choice, manual, scipy_curve):
    fit = ml.fit_law(law, AGES, DEATHS, POPULATION, *choice)
    expected = scipy_curve(law, AGES, DEATHS, POPULATION, *choice)
    np.testing.assert_allclose(manual[law](AGES, **fit.parameters), expected, rtol=1e-6)


def test_residuals_and_r_squared_by_their_definitions():
    fit = ml.fit_law("gompertz", AGES, DEATHS, POPULATION)
    m, fitted = DEATHS / POPULATION, fit.parameters["a"] * fit.parameters["b"] ** (AGES + 0.5)
    np.testing.assert_allclose(fit.residuals, (DEATHS - POPULATION * fitted) / np.sqrt(POPULATION * fitted))
    assert fit.r_squared == pytest.approx(1 - ((m - fitted) ** 2).sum() / ((m - m.mean()) ** 2).sum() * 25 / 23)


def test_order_of_ages_does_not_matter():
    shuffle = np.random.default_rng(0).permutation(AGES.size)
    shuffled = ml.fit_law("thatcher", AGES[shuffle], DEATHS[shuffle], POPULATION[shuffle])
    assert shuffled.parameters == ml.fit_law("thatcher", AGES, DEATHS, POPULATION).parameters


def test_ages_without_data_get_no_weight_and_are_counted():
    deaths, population = DEATHS.copy(), POPULATION.copy()
    deaths[-1], population[-2] = np.nan, 0
    with pytest.warns(ml.DataWarning, match="2 of the fitting ages .* 89, 90"):
        fit = ml.fit_law("kannisto", AGES, deaths, population)
    assert fit.parameters == ml.fit_law("kannisto", AGES[:-2], DEATHS[:-2], POPULATION[:-2]).parameters


def test_an_age_with_no_deaths_is_data_but_has_no_fixed_weight():
    deaths = np.where(AGES == 70, 0, DEATHS)
    # Under moving demographic weights Kannisto's law is logistic regression, which keeps the total.
    assert (ml.fit_law("kannisto", AGES, deaths, POPULATION).mx(AGES) * POPULATION).sum() == pytest.approx(deaths.sum())
    with pytest.raises(ml.FitError, match="age 70 is 0.*Use moving weights"):
        ml.fit_law("kannisto", AGES, deaths, POPULATION, moving_weights=False)


@pytest.mark.parametrize("law", LAWS)
@given(level=st.floats(-4, -1), slope=st.floats(0.02, 0.2), third=st.floats(0.001, 0.004))
def test_the_form_that_is_fitted_is_the_manuals_and_has_these_derivatives(law, manual, level, slope, third):
    chosen, u = LAWS[law], AGES - 77.5
    theta = np.array([level, slope, third][: chosen.size])
    values, *derivatives = chosen.curve(u, *theta)
    np.testing.assert_allclose(values, manual[law](AGES, *chosen.named(77.5, *theta)), rtol=1e-9)
    for nudge, derivative in zip(1e-7 * np.eye(chosen.size), derivatives, strict=False):
        difference = chosen.curve(u, *theta + nudge)[0] - chosen.curve(u, *theta - nudge)[0]
        np.testing.assert_allclose(derivative, difference / 2e-7, rtol=1e-5, atol=1e-7)


def test_makehams_law_can_bend_down_and_says_so():
    true = {"a": 0.3, "b": -7.0, "c": 0.95}
    rates = true["a"] + true["b"] * true["c"] ** (AGES + 0.5)
    with pytest.warns(ml.DataWarning, match="bend downwards"):
        assert ml.fit_law("gompertz-makeham", AGES, rates * POPULATION, POPULATION).parameters == pytest.approx(true)


def test_each_remedy_for_too_few_deaths_gives_the_true_rates():
    ages, lives = np.arange(60, 100), 400 * 0.93 ** np.arange(40)
    true = 0.002 + 1e-5 * 1.11 ** (ages + 0.5)
    years = np.random.default_rng(3).poisson(true * lives, (20, 40))
    few = np.where(ages < 63, 0, years[0])[:12]
    with pytest.raises(ml.FitError, match="Pool several years, fit more ages, or choose a law with two parameters"):
        ml.fit_law("gompertz-makeham", ages[:12], few, lives[:12])
    pooled = ml.fit_law("gompertz-makeham", ages[:12], years.sum(axis=0)[:12], 20 * lives[:12])
    wider = ml.fit_law("gompertz-makeham", ages, np.r_[few, years[0, 12:]], lives)
    simpler = ml.fit_law("gompertz", ages[:12], few, lives[:12])
    for fit, deaths in ((pooled, 20 * few.sum()), (wider, few.sum()), (simpler, few.sum())):
        assert fit.mx(68).item() == pytest.approx(true[8], rel=3 / deaths**0.5)  # three standard errors


@pytest.mark.parametrize("law", ["gompertz", "gompertz-makeham", "coale-kisker"])
@pytest.mark.parametrize("weights", ["demographic", "logistic"])
def test_rates_that_pass_1_are_followed_past_it(law, weights):
    ages = np.arange(80, 110)
    rates = 0.06 * 1.115 ** (ages - 80)
    lives = 1e5 * np.exp(-rates.cumsum())
    with pytest.warns(ml.DataWarning, match="Poisson"):
        np.testing.assert_allclose(ml.fit_law(law, ages, rates * lives, lives, weights).mx(ages), rates, rtol=1e-7)


def test_poisson_weights_solve_the_likelihood_equations():
    m = ml.fit_law("kannisto", AGES, DEATHS, POPULATION, "poisson").mx(AGES).to_numpy()
    score = (DEATHS - POPULATION * m) * (1 - m)
    assert [score.sum(), score @ AGES] == pytest.approx([0, 0], abs=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"law": "weibull"}, "law is 'weibull'. Choose from 'gompertz'"),
        ({"law": ["thatcher"]}, "Choose from"),
        ({"weights": "d"}, "weights is 'd'"),
        ({"moving_weights": "false"}, "True or False"),
        ({"ages": AGES[1:]}, "25 ages, but deaths has 26"),
        ({"ages": np.r_[66, AGES[1:]]}, "Age 66 is given twice"),
        ({"ages": np.where(AGES == 70, np.nan, AGES)}, "nan is not an age"),
        ({"ages": AGES + 1900}, "1965 is not an age"),
        ({"deaths": -DEATHS}, "deaths at age 65"),
        ({"deaths": 0 * DEATHS}, "Only 0 of the ages 65-90 have deaths"),
        ({"deaths": ["many"] * 26}, "deaths must be numbers"),
        ({"deaths": np.c_[DEATHS, DEATHS]}, "not a table"),
        ({"population": POPULATION * np.inf}, "population at age 65 is inf"),
        ({"deaths": pd.Series(DEATHS, AGES), "population": pd.Series(POPULATION, AGES[::-1])}, "different orders"),
        ({"deaths": pd.Series(DEATHS, AGES), "population": pd.Series(POPULATION, AGES + 1)}, "labelled differently"),
        ({"ages": [1, 2, 3], "deaths": [1, 2, 3], "population": [9, 9, 9]}, "at least 5 ages"),
        ({"ages": [], "deaths": [], "population": []}, "at least 5 ages"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ml.DataError, match=message):
        ml.fit_law(**{"law": "thatcher", "ages": AGES, "deaths": DEATHS, "population": POPULATION} | change)


@pytest.mark.filterwarnings("error", "ignore::mortlib.errors.DataWarning")
@given(
    st.sampled_from(list(LAWS)),
    st.sampled_from(CHOICES),
    st.lists(st.tuples(st.integers(0, 50), st.integers(1, 10_000)), min_size=6, max_size=26),
)
def test_any_counts_give_a_finite_fit_or_a_fit_error(law, choice, counts):
    ages, (deaths, population) = AGES[: len(counts)], np.transpose(counts)
    try:
        fit = ml.fit_law(law, ages, deaths, population, *choice)
    except ml.FitError as error:
        assert "Pool several years" in str(error) or "Use moving" in str(error)
    else:
        assert np.isfinite(list(fit.parameters.values())).all() and np.isfinite(fit.qx(ages)).all()
