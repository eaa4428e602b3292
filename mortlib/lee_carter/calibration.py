"""How often a 90% band holds the outcome: in simulated worlds whose truth is known, and in the past."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtr

from mortlib.lee_carter.model import LeeCarterFit, fit_lee_carter
from mortlib.lee_carter.process_risk import expectancy_at, observed_expectancy
from mortlib.lee_carter.simulation import simulate_deaths
from mortlib.mortality import MortalityData

#: From a Poisson fit, a horizon and a seed to `lower` and `upper` limits of life expectancy, by year.
Method = Callable[[LeeCarterFit, int, int], pd.DataFrame]


def coverage(
    truth: LeeCarterFit, methods: Mapping[str, Method], *, worlds: int, horizon: int, correlated: bool, seed: int
) -> pd.DataFrame:
    """World × (method, years ahead): the chance that the world's true life expectancy falls in the method's band.

    Each world has the a, b, drift, σ and exposures of `truth`, its own past path of k, and its own deaths. The chance
    is worked out over all of that world's futures, which leaves far less Monte Carlo error than one future would.
    """
    exposures, years = truth.data.exposures, len(truth.kt)
    ahead = np.arange(1, horizon + 1)
    rows = []
    for world in range(worlds):
        rng = np.random.default_rng([seed, world])
        k = np.cumsum(rng.normal(truth.drift, truth.sigma, years))
        k -= k.mean()
        expected = exposures * np.exp(truth.ax.to_numpy()[:, None] + np.outer(truth.bx, k))
        band_seed = int(rng.integers(2**32))
        fit = fit_lee_carter(MortalityData(simulate_deaths(expected, rng, correlated=correlated), exposures))
        centre, spread = k[-1] + truth.drift * ahead, truth.sigma * np.sqrt(ahead)
        bands = [method(fit, horizon, band_seed) for method in methods.values()]
        rows.append(_chance_inside(truth, centre, spread, bands).ravel())
    columns = pd.MultiIndex.from_product([list(methods), ahead], names=["method", "years ahead"])
    return pd.DataFrame(rows, pd.RangeIndex(worlds, name="world"), columns)


def _chance_inside(
    truth: LeeCarterFit, centre: np.ndarray, spread: np.ndarray, bands: list[pd.DataFrame]
) -> np.ndarray:
    """Band × year: the chance that a normal k gives a life expectancy between the limits."""
    k = np.linspace((centre + 6 * spread).max(), (centre - 6 * spread).min(), 500)
    # Where some b is negative, life expectancy peaks at a very low k. Beyond that it is taken as level.
    rising = np.maximum.accumulate(expectancy_at(truth, k))
    lower, upper = (np.interp([band[limit] for band in bands], rising, k) for limit in ("lower", "upper"))
    return ndtr((lower - centre) / spread) - ndtr((upper - centre) / spread)


def back_test(data: MortalityData, windows: Iterable[range], methods: Mapping[str, Method], seed: int) -> pd.DataFrame:
    """Fit each window of years, and forecast all the later years of `data`.

    Returns:
        By (window, method, year): lower, median, upper, observed and inside.
    """
    observed, bands = observed_expectancy(data), {}
    for window in windows:
        fit = fit_lee_carter(data.select(years=window))
        for name, method in methods.items():
            band = method(fit, int(observed.index[-1] - window[-1]), seed)
            bands[f"{window[0]}-{window[-1]}", name] = band.assign(observed=observed)
    table = pd.concat(bands, names=["window", "method", "year"])
    return table.assign(inside=table["observed"].between(table["lower"], table["upper"]))
