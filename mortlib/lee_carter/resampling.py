"""The bootstrap: draw parameters, walk each replicate's k into the future, and gather the results."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial import chebyshev

from mortlib import limits, options
from mortlib.errors import DataError, FitError, warn
from mortlib.lee_carter import samplers
from mortlib.lee_carter.forecast import BootstrapForecast, by_replicate
from mortlib.lee_carter.model import LeeCarterFit, random_walk
from mortlib.lee_carter.replicates import CHUNK, run
from mortlib.lee_carter.survival import expectancy

METHODS = ("residual", "semiparametric", "parametric")
_NODES = chebyshev.chebpts1(14)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, 13))


def bootstrap(
    fit: LeeCarterFit,
    replicates: int = 5000,
    block: tuple[int, int] = (15, 10),
    horizon: int = 47,
    seed: int = 1,
    n_jobs: int = 1,
    *,
    method: str = "residual",
    random_drift: bool = False,
    jump_off: str = "fitted",
    progress: bool | None = None,
) -> BootstrapForecast:
    """Forecast with Liu and Braun's block bootstrap, or with one of the bootstraps that they cite.

    Each replicate resamples the residuals, turns them back into deaths, refits the model, and simulates one future
    path of k. A replicate whose refit does not converge keeps its row, as NaN, and a `DataWarning` counts them.

    Args:
        fit: A Poisson fit, from `fit_lee_carter`.
        replicates: How many to draw.
        block: The size of a block of residuals, (ages, years). (1, 1) is the ordinary residual bootstrap. Only the
            "residual" method has blocks.
        horizon: Years to forecast.
        seed: The same seed gives the same replicates, whatever `n_jobs` is.
        n_jobs: Workers, through joblib; -1 for all. Inside `joblib.parallel_config(backend="dask")` they are Dask's.
        method: "residual"; "semiparametric", which draws Poisson deaths about the observed ones; or "parametric",
            which draws the parameters from their asymptotic normal distribution.
        random_drift: Whether to add the sampling error of the drift itself, which the paper leaves out.
        jump_off: Start from the last year's "fitted" rates, or its "observed" ones.
        progress: Whether to show a bar. By default, one appears after two seconds in a terminal or a live notebook.

    Returns:
        The replicates, with their life expectancies, rates, life tables and annuities.

    >>> import mortlib as ml, pandas as pd
    >>> deaths = pd.DataFrame([[52, 47, 40, 38], [310, 270, 262, 231]], index=[0, 1], columns=range(2000, 2004))
    >>> fit = ml.fit_lee_carter(ml.MortalityData(deaths, deaths * 0 + 1000))
    >>> boot = ml.bootstrap(fit, replicates=100, block=(1, 2), horizon=3, seed=1)
    >>> boot.e0.shape, boot.e0.columns.tolist(), boot.failed
    ((100, 3), [2004, 2005, 2006], 0)
    """
    if not isinstance(fit, LeeCarterFit):
        raise DataError(f"fit is a {type(fit).__name__}. Give the result of ml.fit_lee_carter(data).")
    if fit.method != "poisson":
        raise DataError('The bootstrap rests on the Poisson likelihood. Fit with method="poisson".')
    horizon = options.whole("horizon", horizon, 1, limits.AGE)
    options.one_of("method", method, *METHODS)
    options.flags(random_drift=random_drift)
    options.one_of("jump_off", jump_off, "fitted", "observed")
    ages, poisson = fit.ax.index, method == "semiparametric"
    sampler = samplers.parametric(fit) if method == "parametric" else samplers.refitting(fit, block, poisson=poisson)
    observed = _observed_log_rates(fit) if jump_off == "observed" else None

    def levels(a: np.ndarray, b: np.ndarray, k: np.ndarray) -> np.ndarray:
        """The a to project with: as fitted, or such that the last year's log rates are the observed ones."""
        return a if observed is None else observed - b * k[:, -1:]

    def draw(count: int, rng: np.random.Generator) -> list[np.ndarray]:
        # The future has its own stream, so that two methods run with one seed meet the same shocks.
        past, future = rng.spawn(2)
        parameters, unsettled, floored = sampler(count, past)
        a, b, k = parameters.normalised()
        path = walk(k, future.standard_normal((1 + horizon, CHUNK))[:, :count], random_drift)
        first = _expectancies(ages.to_numpy(), levels(a, b, k), b, path)
        return [a, b, k, path, first, unsettled, np.pad([floored], (0, count - 1))]

    a, b, k, path, first, unsettled, floored = run(draw, replicates, seed, n_jobs, progress)
    _report_failures(ages[unsettled[np.isnan(k[:, 0])]], len(k))
    tables = by_replicate(a, ages), by_replicate(b, ages), by_replicate(k, fit.kt.index)
    start = ages.to_numpy(), fit.data.open_age, int(fit.kt.index[-1])
    return BootstrapForecast(*start, first, _project, [levels(a, b, k), b, path], *tables, int(floored.sum()))


def walk(k: np.ndarray, shocks: np.ndarray, random_drift: bool) -> np.ndarray:
    """Carry each row of k on as a random walk with its own drift and σ.

    `shocks` are standard normal, with a column for each row of k. The first row is for the drift, the rest for years.
    """
    drift, sigma = random_walk(k)
    if random_drift:
        drift = drift + sigma / np.sqrt(k.shape[1] - 1) * shocks[0]
    return (k[:, -1] + np.cumsum(drift + sigma * shocks[1:], axis=0)).T


def _project(places: Any, a: np.ndarray, b: np.ndarray, k: np.ndarray) -> np.ndarray:
    return a[:, None, places] + b[:, None, places] * k[..., None]


def _expectancies(ages: np.ndarray, a: np.ndarray, b: np.ndarray, paths: np.ndarray) -> np.ndarray:
    """The life expectancy along each path. It is smooth in k, so a few values fix the rest to about 1e-8 of a year."""

    def at(k: np.ndarray) -> np.ndarray:
        return expectancy(ages, _project(slice(None), a, b, k))

    if paths.shape[1] > len(_NODES):
        low, half = paths.min(axis=1), np.ptp(paths, axis=1) / 2
        series = _TO_SERIES @ at((low + np.outer(_NODES + 1, half)).T).T
        if not (np.abs(series[-2:]) > 1e-7).any():
            return chebyshev.chebval((paths.T - low) / half - 1, series, tensor=False).T
    return at(paths)


def _observed_log_rates(fit: LeeCarterFit) -> np.ndarray:
    rates = fit.data.deaths.iloc[:, -1] / fit.data.exposures.iloc[:, -1]
    if (bad := ~(np.isfinite(rates) & (rates > 0))).any():
        raise DataError(
            f"Age {rates.index[bad][0]} has no deaths or no exposure in {fit.kt.index[-1]}, so it has no observed "
            'rate to start from. Use jump_off="fitted".'
        )
    return np.log(rates.to_numpy(dtype=float))


def _report_failures(culprits: pd.Index, replicates: int) -> None:
    """`culprits` has an age for each replicate that did not converge."""
    if len(culprits):
        age = culprits.value_counts().index[0]
        count = f"{len(culprits)} of {replicates} replicates did not converge, most often because of age {age}."
        remedy = "Select ages with more deaths, or more years."
        if len(culprits) == replicates:
            raise FitError(f"{count} {remedy}")
        warn(f"{count} Their rows are NaN, and intervals use the rest. {remedy}")
