"""Period life tables from age groups and from rates alone, and tables closed by a law."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mortlib as ml
from mortlib.laws import LAWS

pytestmark = pytest.mark.filterwarnings("error")
AGES, GROUPS = np.arange(111), [0, 1, *range(5, 115, 5)]
# A stationary population under Kannisto's law, with a constant force in each year of age.
RATES = pd.Series(1 / (1 + np.exp(11.6 - 0.112 * (AGES + 0.5))), AGES)
ALIVE = 1e5 * np.exp(-RATES.cumsum().shift(fill_value=0))
DEATHS = ALIVE - ALIVE.shift(-1, fill_value=0)
POPULATION = ml.MortalityData(DEATHS, DEATHS / RATES, open_age=110)
EXPECTANCY = (DEATHS / RATES)[::-1].cumsum() / ALIVE


def grouped(data, starts):
    starts = np.array(starts)
    data = data.select(ages=range(starts[0], 111))
    keys = starts[starts.searchsorted(data.deaths.index, "right") - 1]
    counts = (table.groupby(keys).sum() for table in (data.deaths, data.exposures))
    widths = pd.Series(np.diff(starts), starts[:-1])
    return ml.MortalityData(*counts, open_age=starts[-1], sex=data.sex, widths=widths)


def rates_alone(rates, **options):
    return ml.MortalityData(rates, rates * 0 + 1, open_age=rates.index[-1], rates_only=True, **options)


def test_an_abridged_table_worked_by_hand():
    table = ml.period_life_table(rates_alone(pd.Series({0: 0.2, 1: 0.05, 5: 0.1, 10: 0.25}), sex="female"), radix=1)
    q = [0.2 / 1.13, 0.2 / (1 + 2.639 * 0.05), 1 - math.exp(-0.5 - 0.01), 1]
    np.testing.assert_allclose(table["qx"], q)
    np.testing.assert_allclose(table["dx"] / table["Lx"], table["mx"])
    assert table["ax"][[0, 1, 10]].tolist() == pytest.approx([0.35, 1.361, 4])


@pytest.mark.parametrize(
    "starts", [GROUPS, GROUPS[:-5], range(20, 110, 5), [1, *range(5, 96, 10)], [63, 65, 70, 71, 75]]
)
def test_groups_from_any_age_give_the_life_expectancy_of_single_years(starts):
    table = ml.period_life_table(grouped(POPULATION, starts))
    assert table.index.tolist() == list(starts)
    np.testing.assert_allclose(table["ex"], EXPECTANCY[table.index], atol=0.05)


@given(
    st.lists(st.tuples(st.integers(1, 10), st.just(0) | st.floats(1e-12, 1.9)), min_size=1, max_size=9),
    st.integers(0, 50),
)
def test_any_grouped_rates_give_a_sound_table(rows, first):
    widths, rates = zip(*rows, strict=True)
    ages = np.cumsum([first, *widths])
    data = rates_alone(pd.Series([*rates, 0.5], ages), widths=dict(zip(ages, widths, strict=False)))
    table = ml.period_life_table(data)
    assert table["qx"].between(0, 1).all() and table["ax"].iloc[:-1].between(0, np.array(widths)).all()
    assert table["dx"].sum() == pytest.approx(100_000)
    assert table["ex"].iloc[0] == pytest.approx(table["dx"] @ (ages - first + table["ax"]) / 100_000)


def test_very_wide_groups_and_holes_are_reported():
    with pytest.warns(ml.DataWarning, match="group from age 15 is so wide"):
        ml.period_life_table(grouped(POPULATION, [0, 1, 5, 15, 45, 65, 85]))
    with pytest.raises(ml.DataError, match="every age"):
        ml.period_life_table(grouped(POPULATION, GROUPS).select(ages=[60, 65, 75]))
    with pytest.raises(ml.DataError, match="open_age=87 is not among"):
        ml.period_life_table(grouped(POPULATION, GROUPS), open_age=87)


def test_rates_alone_are_pooled_by_their_survivors():
    whole, short = (ml.period_life_table(rates_alone(RATES), open_age=age) for age in (None, 80))
    pd.testing.assert_frame_equal(whole, ml.period_life_table(POPULATION))
    np.testing.assert_allclose(short["ex"], whole["ex"].loc[:80])


@pytest.mark.parametrize("tail", [[6, 0, np.nan], [0, np.nan, 1], [0, 0, 0]])
def test_rates_alone_may_be_ragged_at_the_top(tail):
    with pytest.warns(ml.DataWarning) as said:
        table = ml.period_life_table(rates_alone(pd.Series([*RATES[:108], *tail], AGES)))
    assert "and over are pooled" in str(said[-1].message)
    assert table.loc[0, "ex"] == pytest.approx(EXPECTANCY[0], abs=0.01)


@pytest.mark.parametrize(
    ("data", "join"),
    [
        (grouped(POPULATION, range(86)), 85),
        (POPULATION.select(ages=range(60, 88)), 88),
        (POPULATION, 95),
        (rates_alone(RATES[:91]), 90),
    ],
)
def test_closing_recovers_a_law_that_holds(data, join):
    table = ml.period_life_table(data, close="kannisto")
    assert (table.index[-1], table.attrs["law_from"]) == (110, join)
    np.testing.assert_allclose(table["mx"], RATES[table.index], rtol=1e-6)


def test_groups_are_closed_in_groups():
    table = ml.period_life_table(grouped(POPULATION, GROUPS[:-5]), close="kannisto")
    assert table.index.tolist() == GROUPS
    np.testing.assert_allclose(table["ex"][[0, 85]], EXPECTANCY[[0, 85]], atol=0.1)


@pytest.mark.parametrize("law", LAWS)
def test_every_law_closes_a_table_at_the_age_asked_for(law):
    usual, short = (ml.period_life_table(POPULATION, close=law, open_age=age) for age in (None, 100))
    assert short.index[-1] == 100 and usual.loc[0, "ex"] == pytest.approx(EXPECTANCY[0], abs=0.02)
    np.testing.assert_allclose(short["ex"], usual["ex"].loc[:100])
    assert ml.period_life_table(POPULATION, close="kannisto", open_age=120).index[-1] == 120


def test_a_law_that_starts_young_is_reported():
    with pytest.warns(ml.DataWarning, match="as young as 75"):
        ml.period_life_table(grouped(POPULATION, range(76)), close="kannisto")


def test_the_remedies_for_missing_exposure_are_right_or_warned_of():
    data = replace(POPULATION, exposures=POPULATION.exposures.loc[:84].reindex(AGES))
    warnings.filterwarnings("ignore", "Cells that are missing")
    with pytest.raises(ml.DataError, match='no exposure above age 84.*close="kannisto"'):
        ml.period_life_table(data)
    assert ml.period_life_table(data, close="kannisto").loc[0, "ex"] == pytest.approx(EXPECTANCY[0], abs=0.01)
    with pytest.warns(ml.DataWarning) as said:
        ml.period_life_table(data, open_age=84)
    assert "overstates" in str(said[-1].message)


@pytest.fixture(scope="module")
def hmd_tables(real_file):
    """The HMD's l and T for Scottish males, by year. Its abridged tables are these at each group's first age."""
    published = np.genfromtxt(real_file("formats/GBR_SCO.mltper_1x1.txt"), skip_header=3, usecols=(5, 8))
    return dict(enumerate(published.reshape(-1, 111, 2).transpose(0, 2, 1), start=1855))


def test_the_hmds_abridged_rates_give_back_its_tables(hmd_tables):
    starts = GROUPS[:-4]
    for alive, lived in hmd_tables.values():
        rates = pd.Series(np.diff(alive[starts], append=0) / np.diff(lived[starts], append=0), starts)
        table = ml.period_life_table(rates_alone(rates, sex="male"))
        assert table.loc[0, "ex"] == pytest.approx(lived[0] / alive[0], abs=0.07)
        np.testing.assert_allclose(table["lx"], alive[starts], atol=160)


def test_scotlands_grouped_counts_against_the_hmds_tables(real_file, hmd_tables):
    """A group's crude rate weights its ages by the real population, which wars made very uneven."""
    warnings.filterwarnings("ignore", ".*are pooled")
    files = [real_file(f"formats/GBR_SCO.{name}_1x1.txt") for name in ("Deaths", "Exposures")]
    data = grouped(ml.read_hmd(*files, sex="male"), GROUPS)
    theirs = pd.Series({year: lived[0] / alive[0] for year, (alive, lived) in hmd_tables.items()})
    gaps = (theirs - [ml.period_life_table(data, year).loc[0, "ex"] for year in theirs.index]).abs()
    assert gaps.median() < 0.04 and gaps.loc[1950:].max() < 0.05 and gaps.max() < 0.5


@pytest.mark.parametrize(("starts", "within"), [(range(91), 0.06), (range(86), 0.3), (GROUPS[:-5], 0.75)])
def test_swedish_women_closed_by_kannistos_law(real_file, starts, within):
    data = ml.read_hmd(*(real_file(f"sweden/SWE.{name}_1x1.txt") for name in ("Deaths", "Exposures")), sex="female")
    short = grouped(data, starts)
    warnings.filterwarnings("ignore", ".*are pooled|Cells that are missing")
    for year in range(1985, 2015):
        closed, whole = ml.period_life_table(short, year, close="kannisto"), ml.period_life_table(data, year)
        assert closed.loc[0, "ex"] == pytest.approx(whole.loc[0, "ex"], abs=within)
