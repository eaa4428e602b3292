"""The bootstrap: draw parameters, walk each replicate's k into the future, and gather the results."""

import sys
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mortlib import limits, options
from mortlib.errors import DataError, DataWarning, FitError
from mortlib.lee_carter import samplers
from mortlib.lee_carter.forecast import Forecast, jump_off_levels
from mortlib.lee_carter.model import LeeCarterFit, random_walk
from mortlib.lee_carter.survival import expectancy

# Replicates come in chunks of this size, each with its own random streams, so workers cannot change the result.
CHUNK = 256
_CHUNKS_IN_A_TASK = 4
METHODS = ("residual", "semiparametric", "parametric")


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
) -> Forecast:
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
    replicates, horizon = options.whole("replicates", replicates, 1), options.whole("horizon", horizon, 1)
    limits.refuse_above(limits.REPLICATES, replicates, "replicates", "5,000 are enough for a 90% interval.")
    limits.refuse_above(limits.AGE, horizon, "years of horizon", "Give a number of years, not a calendar year.")
    if options.whole("n_jobs", n_jobs, -1) == 0:
        raise DataError("n_jobs is 0. Give a number of workers, or -1 for all.")
    options.one_of("method", method, *METHODS)
    options.flag("random_drift", random_drift)
    options.one_of("jump_off", jump_off, "fitted", "observed")
    options.one_of("progress", progress, None, False, True)
    job = _Job(
        _sampler(fit, method, block),
        fit.ax.index.to_numpy(),
        horizon,
        options.whole("seed", seed, 0),
        random_drift,
        _observed_log_rates(fit) if jump_off == "observed" else None,
    )

    years = pd.RangeIndex(fit.kt.index[-1] + 1, fit.kt.index[-1] + 1 + horizon, name="year")
    labels = (fit.ax.index, fit.ax.index, fit.kt.index, years, years)
    arrays = [np.empty((replicates, len(each))) for each in labels]
    unsettled, floored = np.empty(replicates, dtype=int), 0
    for rows, (parts, too_low) in _run(job, replicates, n_jobs, progress):
        for whole, part in zip([*arrays, unsettled], parts, strict=True):
            whole[rows] = part
        floored += too_low
    index = pd.RangeIndex(replicates, name="replicate")
    ax, bx, kt, future_kt, first = (
        pd.DataFrame(values, index, columns, copy=False) for values, columns in zip(arrays, labels, strict=True)
    )
    forecast = Forecast(ax, bx, kt, future_kt, floored, first, job.observed)
    _report_failures(forecast, unsettled)
    return forecast


def _sampler(fit: LeeCarterFit, method: str, block: Any) -> samplers.Refit | samplers.Parametric:
    if method != "residual":
        return samplers.Semiparametric(fit) if method == "semiparametric" else samplers.Parametric(fit)
    return samplers.Residual(fit, block)


def _observed_log_rates(fit: LeeCarterFit) -> np.ndarray:
    rates = fit.data.deaths.iloc[:, -1] / fit.data.exposures.iloc[:, -1]
    if (bad := ~(np.isfinite(rates) & (rates > 0))).any():
        raise DataError(
            f"Age {rates.index[bad][0]} has no deaths or no exposure in {fit.kt.index[-1]}, so it has no observed "
            'rate to start from. Use jump_off="fitted".'
        )
    return np.log(rates.to_numpy(dtype=float))


@dataclass(frozen=True)
class _Job:
    """All that a worker needs."""

    sampler: samplers.Refit | samplers.Parametric
    ages: np.ndarray
    horizon: int
    seed: int
    random_drift: bool
    observed: np.ndarray | None

    def chunks(self, first: int, last: int) -> tuple[list[np.ndarray], int]:
        """Replicates `first` to `last − 1`: a, b, k, future k, life expectancy and unsettled age; and a count."""
        done = [self._chunk(row // CHUNK, min(CHUNK, last - row)) for row in range(first, last, CHUNK)]
        parts, floored = zip(*done, strict=True)
        return [np.concatenate(each) for each in zip(*parts, strict=True)], sum(floored)

    def _chunk(self, number: int, count: int) -> tuple[list[np.ndarray], int]:
        # The future has its own stream, so that two methods run with one seed meet the same shocks.
        past, future = np.random.default_rng([self.seed, number]).spawn(2)
        draws = self.sampler.draw(count, past)
        a, b, k = draws.parameters.normalised()
        drift, sigma = random_walk(k)
        shocks = future.standard_normal((1 + self.horizon, CHUNK))[:, :count]
        if self.random_drift:
            drift = drift + sigma / np.sqrt(k.shape[1] - 1) * shocks[0]
        path = (k[:, -1] + np.cumsum(drift + sigma * shocks[1:], axis=0)).T
        first = expectancy(self.ages, jump_off_levels(a, b, k, self.observed), b, path)
        return [a, b, k, path, first, draws.unsettled], draws.floored


def _run(job: _Job, replicates: int, n_jobs: int, progress: bool | None) -> Iterator[tuple[slice, Any]]:
    """Each task's rows and results, as they arrive."""
    from joblib import Parallel, delayed
    from tqdm import tqdm

    size = CHUNK * _CHUNKS_IN_A_TASK
    tasks = [slice(first, min(first + size, replicates)) for first in range(0, replicates, size)]
    results = Parallel(n_jobs, return_as="generator")(delayed(job.chunks)(rows.start, rows.stop) for rows in tasks)
    shown = _someone_is_watching() if progress is None else progress
    with tqdm(total=replicates, unit=" replicates", disable=not shown, delay=0 if progress else 2, leave=False) as bar:
        for rows, result in zip(tasks, results, strict=True):
            yield rows, result
            bar.update(rows.stop - rows.start)


def _someone_is_watching() -> bool:
    if "ipykernel" not in sys.modules:
        return sys.stderr is not None and sys.stderr.isatty()
    from mortlib.notebook.display import is_live

    return is_live()


def _report_failures(forecast: Forecast, unsettled: np.ndarray) -> None:
    if not forecast.failed:
        return
    age = forecast.ax.columns[int(np.bincount(unsettled[~forecast.converged.to_numpy()]).argmax())]
    count = f"{forecast.failed} of {len(unsettled)} replicates did not converge, most often because of age {age}."
    remedy = "Select ages with more deaths, or more years."
    if forecast.failed == len(unsettled):
        raise FitError(f"{count} {remedy}")
    warnings.warn(f"{count} Their rows are NaN, and intervals use the rest. {remedy}", DataWarning, stacklevel=3)
