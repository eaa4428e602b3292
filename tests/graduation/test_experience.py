"""Untidy experience is handled aloud, and wrong input is refused by name."""

import numpy as np
import pandas as pd
import pytest

import mortlib as ml


def test_an_age_with_no_deaths_is_pooled_with_the_next():
    # Two triplets are left: age 70.5 with rate 4/200, and age 72 with rate 8/200. The mixed R is 71.25.
    with pytest.warns(ml.DataWarning, match="no deaths at age 70.*pooled"):
        result = ml.graduate([70, 71, 72], [0, 4, 8], [100, 100, 200])
    assert result.graduated.to_list() == pytest.approx([0.02, 0.02 * 2 ** (1 / 3), 0.04])
    assert result.probability.to_list() == pytest.approx([1 / 4, 3 / 4, 1 / 4])


def test_the_last_age_is_pooled_with_the_one_before_and_may_be_out_of_reach():
    with pytest.warns(ml.DataWarning) as caught:
        result = ml.graduate([70, 71], [4, 0], [300, 100])
    assert "No resample has a mean age near age 71" in str(caught[1].message)
    assert result.graduated[70] == pytest.approx(0.01)
    assert np.isnan(result.graduated[71]) and result.probability[71] == 0
    assert {warning.filename for warning in caught} == {__file__}


def test_pooling_with_many_ages_reaches_only_the_edge(bailey):
    exposed = bailey.exposed.where(bailey.index > 56, 400)
    with pytest.warns(ml.DataWarning, match="no deaths at age 55"):
        result = ml.graduate(bailey.index, bailey.deaths.where(bailey.index > 55, 0), exposed)
    # Only 45 draws of the pool, whose age is 55.5, touch age 55.
    assert result.loc[55].to_list() == pytest.approx([2 / 800, 0, 45.0**-45], rel=1e-5, abs=1e-100)


@pytest.mark.filterwarnings("error")
def test_no_transform_takes_zero_deaths_as_they_are():
    assert ml.graduate([70, 71], [0, 6], [100, 300], transform="none").graduated.to_list() == pytest.approx(
        [0, 0.05 / 3]
    )


def test_the_logit_pools_an_age_with_no_survivors():
    with pytest.warns(ml.DataWarning, match="no survivors at age 71"):
        result = ml.graduate([70, 71], [1, 2], [2, 2], transform="logit")
    assert result.graduated.to_list() == pytest.approx([0.75, 0.75])


def test_ages_with_no_exposure_are_not_drawn_but_may_be_reached(bailey):
    padded = bailey.reindex(range(53, 101), fill_value=0)
    padded.loc[80] = 0
    with pytest.warns(ml.DataWarning) as caught:
        result = ml.graduate(padded.index, padded.deaths, padded.exposed)
    assert "3 ages (53, 54, 80)" in str(caught[0].message) and "2 ages (53, 54)" in str(caught[1].message)
    without = bailey.drop(80)
    expected = ml.graduate(without.index, without.deaths, without.exposed)
    pd.testing.assert_frame_equal(result.loc[without.index], expected)
    assert result.graduated[79] < result.graduated[80] < result.graduated[81]
    assert result.probability[54] == 0


@pytest.mark.parametrize(
    ("ages", "deaths", "exposed", "message"),
    [
        ([], [], [], "No age has any exposed"),
        ([70, 71], ["1", "two"], [9, 9], "deaths must be numbers"),
        ([70, 71], [1, 1j], [9, 9], "deaths must be numbers"),
        ([70, 71], np.ma.array([1, 2], mask=[0, 1]), [9, 9], "Age 71 .* missing count"),
        ([70, 71], [1, 2], [[9], [9]], "exposed must be one number"),
        ([70, 71], [1], [9, 9], "2 ages, but deaths has 1"),
        ([70, 70.5], [1, 2], [9, 9], "Age 70.5 is not a whole age"),
        ([70, np.nan], [1, 2], [9, 9], "nan is not an age"),
        ([70, 1971], [1, 2], [9, 9], "1971 is not an age"),
        ([70, 70], [1, 2], [9, 9], "Age 70 is given twice"),
        ([70, 71], [1, None], [9, 9], "Age 71 .* missing count"),
        ([70, 71], [1, 2], [-9, 9], "exposed at age 70 is -9"),
        ([70, 71], [1, 2], [9, np.inf], "exposed at age 71 is inf"),
        ([70, 71], [1, 2], [9, 0], "Age 71 has 2 deaths among 0"),
        ([70, 71], [0, 0], [0, 0], "No age has any exposed"),
        ([70, 71], [0, 0], [9, 9], "has no deaths"),
        ([70, 71], [1, 0], [9, 1e-20], "exposed at age 71 is 1e-20"),
        ([70, 71], pd.Series([1, 2], [70, 71]), pd.Series([9, 8], [71, 70]), "different orders"),
    ],
)
def test_bad_input_is_refused_by_name(ages, deaths, exposed, message):
    with pytest.raises(ml.DataError, match=message):
        ml.graduate(ages, deaths, exposed)


def test_an_unknown_transform_is_refused():
    with pytest.raises(ml.DataError, match="transform is 'probit'"):
        ml.graduate([70], [1], [9], transform="probit")


@pytest.mark.parametrize(
    ("given", "advice", "mended"),
    [
        (([70, 71, 71], [10, 20, 40], [1000, 1000, 2000]), "Add its counts", ([70, 71], [10, 60], [1000, 3000])),
        (([70, 71], [1000, 3000], [10, 60]), "order of the arguments", ([70, 71], [10, 60], [1000, 3000])),
        (([70, 71, 72], [10, 60, 1e-21], [1000, 3000, 1e-20]), "Drop that age", ([70, 71], [10, 60], [1000, 3000])),
    ],
)
def test_following_the_advice_gives_the_two_ages_worked_by_hand(given, advice, mended):
    with pytest.raises(ml.DataError, match=advice):
        ml.graduate(*given)
    assert ml.graduate(*mended).graduated.to_list() == pytest.approx([0.01, 0.02 * 2 ** (-1 / 6)])


def test_central_exposure_plus_half_the_deaths_gives_the_probability():
    # Of 10 lives, 8 die at mid-year on average, so 6 years are lived.
    with pytest.raises(ml.DataError, match="central exposure plus half the deaths"):
        ml.graduate([105], [8], [6])
    assert ml.graduate([105], [8], [6 + 8 / 2]).graduated[105] == pytest.approx(0.8)


@pytest.mark.parametrize(("deaths", "transform", "rate"), [(0, "log", 0), (9, "logit", 1)])
def test_no_transform_is_advised_only_where_every_rate_is_the_same(deaths, transform, rate):
    with pytest.raises(ml.DataError, match='Use transform="none"'):
        ml.graduate([70, 71], [deaths] * 2, [9, 9], transform=transform)
    assert ml.graduate([70, 71], [deaths] * 2, [9, 9], transform="none").graduated.to_list() == [rate] * 2
    with pytest.warns(ml.DataWarning) as caught:
        ml.graduate([70, 71, 72], [deaths, 2, 3], [9, 9, 9], transform=transform)
    assert "none" not in str(caught[0].message)
