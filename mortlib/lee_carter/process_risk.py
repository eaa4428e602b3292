"""Life expectancy when the path of k is the only unknown: the fitted a, b, drift and σ are taken as true."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from mortlib import options
from mortlib.lee_carter.forecast import tails
from mortlib.lee_carter.model import LeeCarterFit
from mortlib.lee_carter.survival import expectancy
from mortlib.mortality import MortalityData


def expectancy_at(fit: LeeCarterFit, k: np.ndarray) -> np.ndarray:
    """The period life expectancy at the first fitted age, for each value of k."""
    return expectancy(fit.ax.index, fit.ax.to_numpy() + np.multiply.outer(k, fit.bx.to_numpy()))


def observed_expectancy(data: MortalityData) -> pd.Series:
    """The same life expectancy from each year's crude rates. NaN for a year with an empty cell."""
    with np.errstate(divide="ignore"):
        log_rates = np.log((data.deaths / data.exposures.where(data.exposures > 0)).to_numpy(dtype=float).T)
    return pd.Series(expectancy(data.deaths.index, log_rates), data.deaths.columns, name="observed")


def _at_scores(fit: LeeCarterFit, horizon: int, scores: np.ndarray) -> pd.DataFrame:
    """Year × score: the life expectancy when k lies that many standard deviations above its expected path."""
    n = np.arange(1, options.whole("horizon", horizon, 1) + 1)
    k = fit.kt.iloc[-1] + fit.drift * n[:, None] + fit.sigma * np.outer(np.sqrt(n), scores)
    return pd.DataFrame(expectancy_at(fit, k), pd.Index(fit.kt.index[-1] + n, name="year"))


def denuit_band(fit: LeeCarterFit, horizon: int, level: float = 0.9) -> pd.DataFrame:
    """Denuit's quantiles, Liu and Braun's (3.8). They are exact so long as life expectancy falls as k rises."""
    return _at_scores(fit, horizon, -ndtri(tails(level))).set_axis(["lower", "median", "upper"], axis="columns")


def process_variance(fit: LeeCarterFit, horizon: int) -> pd.Series:
    """The variance of life expectancy in each forecast year, by Gauss-Hermite quadrature."""
    scores, weights = np.polynomial.hermite_e.hermegauss(20)
    values, weights = _at_scores(fit, horizon, scores), weights / weights.sum()
    return values.sub(values @ weights, axis="index") ** 2 @ weights
