"""Log death rates by age and year, smoothed over ages but not over years, so that each age keeps its own history."""

import numpy as np
from scipy.ndimage import median_filter

_AGE_WIDTHS = (np.inf, 12, 3)  # standard deviations of the kernels, in years of age
_CREDIBLE = 10  # deaths: this many count as much as the smoother estimate that they correct
_AROUND = 13  # years in the running median, which thus sees past a shock of six years, or of three at the end
_LEAST_RISE, _LEAST_DIP = 0.04, 0.1  # a smaller dip may be real progress


def smooth_log_rates(deaths: np.ndarray, exposures: np.ndarray, ages: np.ndarray) -> np.ndarray:
    """Start from one age pattern for all years, and correct it by actual over expected deaths, ever more locally.

    Where deaths are few a correction is small, so an age or year with none follows its neighbours.
    """
    places = np.where(ages == 0, -10, ages)  # infants die of other causes than children, so they are set apart
    kernels = [np.exp(-0.5 * ((places[:, None] - places) / width) ** 2) for width in _AGE_WIDTHS]
    died, lived = kernels[-1] @ deaths.sum(axis=1), kernels[-1] @ exposures.sum(axis=1)
    enough = died >= min(_CREDIBLE, died.max())
    rates = np.exp(np.interp(ages, ages[enough], np.log(died[enough] / lived[enough])))[:, None]
    for near in kernels:
        rates = rates * _credible(deaths.sum(axis=1), (exposures * rates).sum(axis=1))[:, None]
        rates = rates * _credible(near @ deaths, near @ (exposures * rates))
    return np.log(rates)


def _credible(actual: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """The mean of a Poisson ratio under a gamma prior about 1."""
    return (actual + _CREDIBLE) / (expected + _CREDIBLE)


def find_shocks(log_rates: np.ndarray, deaths: np.ndarray) -> np.ndarray:
    """For each year, whether its mortality stands far from that of the years around: a war, or incomplete counts.

    The bar is four standard deviations of the yearly steps. For high mortality in the last three years it is two,
    because a shock that is missed there is carried into every forecast year.
    """
    level = np.average(log_rates, axis=0, weights=np.sqrt(deaths.sum(axis=1)))
    steps, years = np.diff(level), np.arange(len(level))
    spread = 1.4826 * np.median(np.abs(steps - np.median(steps)))
    level -= np.median(steps) * years
    excess = level - median_filter(level, _AROUND, mode="mirror")
    bar = np.where(years < len(years) - 3, 4, 2) * spread
    return (excess > bar.clip(_LEAST_RISE)) | (excess < -max(4 * spread, _LEAST_DIP))


def bridge(log_rates: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Replace all but the `kept` columns: by a straight line between two of them, and by the trend beyond them."""
    years = np.arange(log_rates.shape[1])
    line = np.outer(log_rates[:, kept[-1]] - log_rates[:, kept[0]], years / (kept[-1] - kept[0]))
    return line + [np.interp(years, kept, row[kept]) for row in log_rates - line]
