"""A forecast in which each age has its own trend, and the trends may change."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mortlib import limits, options
from mortlib.errors import DataError, warn
from mortlib.lee_carter import surface
from mortlib.lee_carter.forecast import Forecast, batches
from mortlib.lee_carter.model import usable_cells
from mortlib.lee_carter.replicates import CHUNK, run
from mortlib.lee_carter.survival import expectancy
from mortlib.mortality import MortalityData, as_data, spans

FEWEST_YEARS, _WINDOW = 10, 40
_SPAN = 10  # years in the shortest trend and in a block of noise, if the data has more than twice as many
_LIFETIME = 40  # years' worth of a replicate's own trend that it gets in all, before the long-run trend takes over
_ADULT = 30  # from this age on, rates are kept rising with age


def forecast(
    data: MortalityData,
    horizon: int = 30,
    replicates: int = 1000,
    seed: int = 1,
    n_jobs: int = 1,
    *,
    window: int = _WINDOW,
    shocks: Sequence[int] | None = None,
    catch_up: bool = True,
    trend_sd: float = 0.0035,
    progress: bool | None = None,
) -> Forecast:
    """Forecast death rates, with bands that allow for the trends to change. This is the method for real use.

    Lee-Carter fixes each age's share of all future gains, and its bands miss when the gains move to other ages. Here
    each replicate starts from the last year's smoothed rates, draws a trend for each age, and adds past years' noise.

    Args:
        data: Single ages by consecutive years. It needs 10 years, and is tested from 20.
        horizon: Years to forecast. No history has tested the bands beyond 30.
        replicates: How many futures to draw.
        seed: The same seed gives the same replicates, whatever `n_jobs` is.
        n_jobs: Workers, through joblib; -1 for all. Inside `joblib.parallel_config(backend="dask")` they are Dask's.
        window: The most years to use, counting back from the last.
        shocks: Years of war or pandemic, to be left out as passing events. By default they are looked for, and a
            `DataWarning` names those found. `[]` keeps every year.
        catch_up: Whether each replicate moves every age's trend a random part of the way to the mean of all ages.
        trend_sd: The standard deviation of a change in the yearly trend that all ages share; 0.0035 is 0.35% a year.
            That is for 40 years of data: it is multiplied by √(40 / years).
        progress: Whether to show a bar. By default, one appears after two seconds in a terminal or a live notebook.

    Returns:
        The replicates, with their life expectancies, rates, life tables and annuities.

    >>> import mortlib as ml, numpy as np, pandas as pd
    >>> rates = pd.DataFrame(np.outer([0.3, 0.4], 0.99 ** np.arange(20)), index=[99, 100], columns=range(2000, 2020))
    >>> future = ml.forecast(ml.MortalityData(rates * 1e6, rates * 0 + 1e6), horizon=10)
    >>> print(f"{future.rates(99)[2029].median():.2f}")  # 0.3 × 0.99²⁹ is 0.224
    0.22
    """
    horizon = options.whole("horizon", horizon, 1, limits.AGE)
    options.flags(catch_up=catch_up)
    if trend_sd != 0:
        options.between("trend_sd", trend_sd, 0, 0.1, "0.0035 for 0.35% a year")
    history = smoothed_history(data, window, shocks)
    ages, past = history.index.to_numpy(), history.to_numpy()
    steps = past.shape[1] - 1
    span, ahead, projection = min(_SPAN, steps // 2), np.arange(horizon), partial(project, past)

    def draw(count: int, rng: np.random.Generator) -> list[np.ndarray]:
        trends = draw_trends(past, ages, span, catch_up, rng)[:count]
        changes = rng.normal(0, trend_sd * np.sqrt(_WINDOW / past.shape[1]), CHUNK)[:count]
        # Noise comes in blocks of consecutive past years, which wrap round from the last to the first.
        firsts = rng.integers(steps, size=(horizon // span + 1, CHUNK))[:, :count].T
        picks = (firsts[:, ahead // span] + ahead % span) % steps
        first = [expectancy(ages, projection(slice(None), *few)) for few in batches([trends, changes, picks])]
        return [np.vstack(first), trends, changes, picks]

    first, *draws = run(draw, replicates, seed, n_jobs, progress)
    return Forecast(ages, data.open_age, int(history.columns[-1]), first, projection, draws)


def smoothed_history(data: MortalityData, window: int = _WINDOW, shocks: Sequence[int] | None = None) -> pd.DataFrame:
    """The smoothed log rates that a forecast rests on, age × year, with shocks and empty years bridged."""
    data = as_data(data).select(years=data.deaths.columns.to_numpy()[-options.whole("window", window, 1) :])
    deaths, exposures = usable_cells(data, "ml.forecast")
    ages, years = data.deaths.axes
    named = [] if shocks is None else [options.whole("A year in shocks", year, 1000) for year in np.ravel(shocks)]
    kept = exposures.any(axis=0) & ~years.isin(named)
    deaths, exposures = deaths * kept, exposures * kept
    if kept.sum() < FEWEST_YEARS or deaths.sum() < kept.sum():
        raise DataError(
            f"The data has {kept.sum()} usable years and {deaths.sum():,.0f} deaths. ml.forecast needs at least "
            f"{FEWEST_YEARS} years, and a death for each year. ml.bootstrap works from 3 years."
        )
    log_rates = surface.smooth_log_rates(deaths, exposures, ages.to_numpy())
    if shocks is None and (found := kept & surface.find_shocks(log_rates, deaths)).any():
        warn(
            f"Mortality in {spans(years[found])} stands far from that of the years around. It is left out as a "
            "passing shock, and the bands allow for no new one. To choose the years yourself, give shocks=[...]; "
            "shocks=[] keeps them all."
        )
        kept &= ~found
    return pd.DataFrame(surface.bridge(log_rates, np.flatnonzero(kept)), ages, years)


def draw_trends(past: np.ndarray, ages: np.ndarray, span: int, catch_up: bool, rng: np.random.Generator) -> np.ndarray:
    """Each age's yearly change in its log rate, for a chunk of replicates: replicate × age."""
    last, window = past[:, -1:], rng.integers(span, past.shape[1], CHUNK)
    own = (last - past[:, -1 - window]) / window
    trends = own + catch_up * rng.random(CHUNK) * (own.mean(axis=0) - own)
    # Trends that would leave older adults with lower rates than younger ones lead to the same rates, in order.
    goal = last + _LIFETIME * trends
    goal[ages >= _ADULT] = np.sort(goal[ages >= _ADULT], axis=0)
    return (goal - last).T / _LIFETIME


def project(past: np.ndarray, places: Any, trends: np.ndarray, changes: np.ndarray, picks: np.ndarray) -> np.ndarray:
    """The last log rate, plus a trend that fades into the long-run one, a change of trend, and past years' noise."""
    steps = np.diff(past)
    noise = steps - steps.mean(axis=1, keepdims=True)
    long_run = np.sort(steps.mean(axis=1)).clip(max=0)  # the fastest go to the youngest ages, so rates cannot cross
    ahead = 1 + np.arange(picks.shape[1])[:, None]
    faded = _LIFETIME * np.tanh(ahead / _LIFETIME)
    expected = past[places, -1] + long_run[places] * (ahead - faded) + trends[:, None, places] * faded
    return expected + changes[:, None, None] * ahead + noise[places].T[picks].cumsum(axis=1)
