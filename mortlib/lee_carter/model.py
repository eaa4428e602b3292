"""The Lee-Carter model: log m(x, t) = a(x) + b(x) k(t), with k a random walk with drift."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortlib import by_age, options
from mortlib.errors import DataError, FitError, warn
from mortlib.lee_carter import thin
from mortlib.lee_carter.newton import Parameters, maximise
from mortlib.lee_carter.residuals import deviance_residuals
from mortlib.mortality import MortalityData, as_data, marked

FEWEST_YEARS = 3  # two steps of k, for a drift and a variance
_TOLERANCE = 1e-14


@dataclass(frozen=True, eq=False, repr=False)
class LeeCarterFit:
    """A fitted Lee-Carter model, as `fit_lee_carter` returns it.

    Attributes:
        data: What was fitted.
        method: "poisson" or "svd".
        ax: The mean log death rate at each age.
        bx: How far each age's log rate moves with k. It sums to 1.
        kt: The level of mortality in each year. It sums to 0.
        expected: Fitted deaths, age × year. 0 in an empty cell.
        residuals: Poisson deviance residuals, age × year. NaN in an empty cell.

    >>> import mortlib as ml, pandas as pd
    >>> deaths = pd.DataFrame([[80, 40, 20], [160, 80, 40]], index=[0, 1], columns=[2000, 2001, 2002])
    >>> fit = ml.fit_lee_carter(ml.MortalityData(deaths, deaths * 0 + 1000))
    >>> round(fit.drift, 4)  # both rates halve each year, and b = ½
    -1.3863
    """

    data: MortalityData
    method: str
    ax: pd.Series
    bx: pd.Series
    kt: pd.Series
    expected: pd.DataFrame
    residuals: pd.DataFrame

    @property
    def deviance(self) -> float:
        """The Poisson deviance, which is the sum of the squared residuals."""
        return float(np.nansum(self.residuals.to_numpy() ** 2))

    @property
    def drift(self) -> float:
        """The mean yearly step of k."""
        return float(random_walk(self.kt.to_numpy())[0])

    @property
    def sigma(self) -> float:
        """The standard deviation of k's yearly steps, with their number less one as the divisor."""
        return float(random_walk(self.kt.to_numpy())[1])

    def __repr__(self) -> str:
        ages, years = self.ax.index, self.kt.index
        return (
            f"Lee-Carter fit ({self.method}): ages {ages[0]}-{ages[-1]}, years {years[0]}-{years[-1]}, "
            f"deviance {self.deviance:.1f}, drift {self.drift:.3f}, sigma {self.sigma:.3f}"
        )


def parameters_of(fit: LeeCarterFit) -> Parameters:
    return Parameters(fit.ax.to_numpy(), fit.bx.to_numpy(), fit.kt.to_numpy())


def random_walk(k: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The drift and σ of each path along the last axis."""
    steps = np.diff(k)
    return steps.mean(axis=-1), steps.std(axis=-1, ddof=1)


def fit_lee_carter(data: MortalityData, *, method: str = "poisson") -> LeeCarterFit:
    """Fit the Lee-Carter model to deaths and central exposures.

    Zero deaths are data. A cell that is missing, or has no exposure, is empty: it gets no weight, and a
    `DataWarning` counts such cells. Another names the ages with under 30 deaths in all. If a young age has under 10,
    the young ones among them are fitted to the rates of the ages round them.

    Args:
        data: Single ages by at least three consecutive years.
        method: "poisson" for maximum likelihood, or "svd" for least squares on the log rates, which needs deaths in
            every cell.

    Returns:
        The fit, with Σb = 1 and Σk = 0.

    Raises:
        DataError: A year or an old age has no deaths, the ages are in groups, or there are too few years.
        FitError: The likelihood has no finite maximum. The message names the age.

    >>> import mortlib as ml, pandas as pd
    >>> deaths = pd.DataFrame([[80, 40, 20], [160, 40, 10]], index=[0, 1], columns=[2000, 2001, 2002])
    >>> ml.fit_lee_carter(ml.MortalityData(deaths, deaths * 0 + 1000)).bx.round(3).tolist()
    [0.333, 0.667]
    """
    options.one_of("method", method, "poisson", "svd")
    deaths, exposures = usable_cells(data, "Lee-Carter")
    ages, years = data.deaths.axes
    if len(years) < FEWEST_YEARS:
        raise DataError(f"Too few years: the data has {len(years)}, and Lee-Carter needs at least {FEWEST_YEARS}.")
    totals = deaths.sum(axis=1)
    borrowers = thin.borrowers(ages, totals) & (method == "poisson")
    filled = thin.borrow(ages, borrowers, deaths.copy(), exposures)
    remedy = thin.remedy(ages, totals)
    _refuse_if_bare(filled, exposures, ages, years, remedy)
    if np.allclose(deaths * exposures.sum(axis=1)[:, None], totals[:, None] * exposures, rtol=1e-9, atol=0):
        raise FitError("The death rates are the same in every year, so there is no trend to fit.")
    found = _poisson(filled, exposures, ages, remedy) if method == "poisson" else _svd(deaths, exposures, ages, years)
    if abs(found.b.sum()) < 1e-8 * np.abs(found.b).sum():
        raise FitError("Rising and falling rates cancel, so b cannot be scaled to sum to 1. Select other ages.")
    thin.report(ages, totals, borrowers)
    a, b, k = found.normalised()
    expected = exposures * np.exp(found.log_rates())
    return LeeCarterFit(
        data,
        method,
        pd.Series(a, ages, name="ax"),
        pd.Series(b, ages, name="bx"),
        pd.Series(k, years, name="kt"),
        pd.DataFrame(expected, ages, years),
        pd.DataFrame(deviance_residuals(deaths, expected), ages, years),
    )


def usable_cells(data: MortalityData, method: str) -> tuple[np.ndarray, np.ndarray]:
    """Deaths and exposures at consecutive single ages and years, both 0 in an empty cell. Messages name `method`."""
    as_data(data).require_single_years(method)
    ages, years = data.deaths.axes
    for name, labels in (("age", ages), ("year", years)):
        if (gaps := np.flatnonzero(np.diff(labels) != 1)).size:
            before, after = labels[gaps[0] : gaps[0] + 2]
            raise DataError(f"After {name} {before} comes {after}. {method} needs consecutive single {name}s.")
    empty = ~(data.exposures > 0) | data.deaths.isna()
    if cells := marked(empty):
        unused = data.deaths[empty].sum().sum()
        lost = f" They hold {unused:g} recorded deaths." if unused else ""
        warn(f"Counts are missing, or there is no exposure, in {cells}. Those get no weight.{lost}")
    deaths, exposures = np.where(empty, 0, data.deaths), np.where(empty, 0, data.exposures)
    by_age.warn_if_swapped(deaths, exposures)
    return deaths, exposures


def _refuse_if_bare(deaths: np.ndarray, exposures: np.ndarray, ages: pd.Index, years: pd.Index, remedy: str) -> None:
    for name, bad, fault in (
        ("age", ages[deaths.sum(axis=1) == 0], f"no deaths at all. {remedy}"),
        ("year", years[deaths.sum(axis=0) == 0], "no deaths at all. Avoid it, with data.select(years=range(...))."),
        ("age", ages[np.count_nonzero(exposures, axis=1) < 2], "only one year with exposure. Select other ages."),
    ):
        if len(bad):
            raise DataError(f"Cannot fit {name} {', '.join(map(str, bad))}: {fault}")


def _poisson(deaths: np.ndarray, exposures: np.ndarray, ages: pd.Index, remedy: str) -> Parameters:
    # Start with every age moving alike, by each year's ratio of actual to expected deaths.
    a = np.log(deaths.sum(axis=1) / exposures.sum(axis=1))
    k = np.log(deaths.sum(axis=0) / (np.exp(a) @ exposures))
    k += np.linspace(0.01, -0.01, len(k))  # the ratios alone may be level, or lead to a saddle point
    found, (place,) = maximise(deaths[None], exposures, Parameters(a, np.ones_like(a), k), _TOLERANCE)
    if np.isnan(found.k).any():
        raise FitError(
            f"The Lee-Carter fit did not converge. The rates at age {ages[place]} were still moving: it has deaths in "
            f"{np.count_nonzero(deaths[place])} of {len(k)} years. {remedy}"
        )
    return Parameters(*(each[0] for each in found))


def _svd(deaths: np.ndarray, exposures: np.ndarray, ages: pd.Index, years: pd.Index) -> Parameters:
    if cells := marked(pd.DataFrame(deaths == 0, ages, years)):
        raise DataError(f'There are no deaths, and so no log rate for the SVD, in {cells}. Use method="poisson".')
    log_rates = np.log(deaths / exposures)
    a = log_rates.mean(axis=1)
    left, values, right = np.linalg.svd(log_rates - a[:, None], full_matrices=False)
    return Parameters(a, left[:, 0], values[0] * right[0])
