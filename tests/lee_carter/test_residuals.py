import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from mortlib.lee_carter.blocks import Blocks
from mortlib.lee_carter.residuals import deaths_from, deviance_residuals


def test_residuals_by_hand():
    found = deviance_residuals(np.array([4.0, 0, 9, 0]), np.array([9.0, 2, 9, 0]))
    assert_allclose(found, [-1.87418, -2, 0, np.nan], atol=1e-5)


def test_inversion_agrees_with_lamberts_function():
    scores = np.r_[np.linspace(-1.41, 3, 300), -np.sqrt(2) + 10.0 ** -np.arange(3, 12), 10.0 ** np.arange(1, 8)]
    with mpmath.workdps(40):
        roots = [mpmath.lambertw((mpmath.mpf(s) ** 2 / 2 - 1) / mpmath.e, 0 if s > 0 else -1) for s in scores]
        exact = [float(mpmath.exp(1 + root.real)) for root in roots]
    assert_allclose(deaths_from(scores, np.ones_like(scores))[0], exact, rtol=1e-10, atol=1e-12)


@given(st.integers(0, 10**6), st.floats(1e-3, 1e6))
def test_inversion_undoes_the_residual(deaths, expected):
    expected = np.array([expected])
    found, _ = deaths_from(deviance_residuals(np.array([float(deaths)]), expected), expected)
    assert found[0] == pytest.approx(deaths, rel=1e-9, abs=1e-9 * expected[0])


def test_a_residual_below_that_of_no_deaths_is_counted_and_an_empty_cell_stays_empty():
    deaths, floored = deaths_from(np.array([-2.01, -1.99, 0, 5, -5]), np.array([2.0, 2, 2, 0, 0]))
    assert (deaths > 0).tolist() == [False, True, True, False, False]
    assert (deaths[2], floored) == (2, 1)


@given(st.integers(1, 7), st.integers(1, 5), st.integers(0, 99))
def test_each_tile_is_a_block_that_wraps_round(height, width, seed):
    original = np.asfortranarray(np.arange(35.0).reshape(7, 5))
    for table in Blocks(original, (height, width)).resample(2, np.random.default_rng(seed)):
        assert table.shape == (7, 5)
        for row, column in np.ndindex(7, 5):
            down, across = row % height, column % width
            top, left = divmod(table[row - down, column - across], 5)
            assert table[row, column] == 5 * ((top + down) % 7) + (left + across) % 5


@pytest.mark.parametrize("size", [(1, 1), (3, 2)])
def test_a_block_that_brings_an_empty_cell_draws_an_observed_residual(size):
    original = np.array([[1.0, 2, np.nan], [3, np.nan, np.nan], [4, 5, np.nan], [np.nan] * 3])
    tables = Blocks(original, size).resample(4000, np.random.default_rng(0))
    values, counts = np.unique(tables, return_counts=True)
    assert values.tolist() == [1, 2, 3, 4, 5]
    assert_allclose(counts / tables.size, 0.2, atol=0.01)
    assert np.isnan(original).sum() == 7
