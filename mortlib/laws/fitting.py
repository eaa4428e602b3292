"""Fit a law of mortality to deaths and population."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mortlib import by_age, options
from mortlib.errors import DataError, FitError, warn
from mortlib.laws.formulas import LAWS, Floats
from mortlib.laws.gauss_newton import binomial, poisson, solve

WEIGHTS = ("equal", "logistic", "demographic")  # the manual's


@dataclass(frozen=True, eq=False)
class LawFit:
    """A fitted law of mortality.

    Attributes:
        law: Its name.
        parameters: a, b and, if the law has three, c, as in the DeRaS manual's formulas.

    >>> import mortlib as ml
    >>> fit = ml.fit_law("gompertz", [70, 71, 72, 73], [10, 20, 40, 80], [1000] * 4)
    >>> fit.mx([74, 75]).round(2).tolist()
    [0.16, 0.32]
    """

    law: str
    parameters: dict[str, float]
    _ages: Floats = field(repr=False)
    _deaths: Floats = field(repr=False)
    _population: Floats = field(repr=False)

    def mx(self, ages: ArrayLike) -> pd.Series:
        """The law's death rates at any completed ages. A negative constant can make them negative at young ages."""
        x = by_age.numbers(ages, "ages")
        law = LAWS[self.law]
        with np.errstate(over="ignore", divide="ignore"):
            values = law.formula(x, **self.parameters)
            rates = -np.log1p(-values) if law.of_q else values
        return pd.Series(rates, pd.Index(x.astype(int) if (x % 1 == 0).all() else x, name="age"), name="mx")

    def qx(self, ages: ArrayLike) -> pd.Series:
        """The law's probabilities of dying, 1 - exp(-m), at any completed ages."""
        rates = self.mx(ages)
        return pd.Series(-np.expm1(-rates.to_numpy()), rates.index, name="qx")

    @property
    def residuals(self) -> pd.Series:
        """By fitted age, (deaths - expected) / √expected. About standard normal where the law is right."""
        expected = self.mx(self._ages) * self._population
        return ((self._deaths - expected) / expected.where(expected > 0) ** 0.5).rename("residual")

    @property
    def r_squared(self) -> float:
        """The adjusted R² as DeRaS prints it, unweighted and with divisor n - k - 1. NaN if the rates are all equal."""
        law = LAWS[self.law]
        observed = _observed(self.law, self._deaths, self._population)
        if np.ptp(observed) == 0:
            return float("nan")
        unexplained = np.mean((observed - law.formula(self._ages, **self.parameters)) ** 2) / observed.var()
        return float(1 - unexplained * (observed.size - 1) / (observed.size - law.size - 1))


def fit_law(
    law: str,
    ages: ArrayLike,
    deaths: ArrayLike,
    population: ArrayLike,
    weights: str = "demographic",
    moving_weights: bool = True,
) -> LawFit:
    """Fit a law of old-age mortality to the rates m = deaths / population, by weighted least squares.

    Args:
        law: "gompertz", "gompertz-makeham", "kannisto", "thatcher", "heligman-pollard" or "coale-kisker".
            Heligman-Pollard is fitted to q = 1 - exp(-m), and q then stands for m in the weights.
        ages: The completed ages to fit, in any order.
        deaths: Deaths at each age.
        population: Mid-year population, or person-years, at each age. An age with no population, or with a missing
            count, gets no weight, with a `DataWarning`.
        weights: "demographic" is population / (m (1 - m)), "logistic" is 1 / (m (1 - m)), and "equal" is 1.
            "poisson" is population / m, which gives the Poisson maximum likelihood fit of a law of m. Where rates
            that reach 1 leave m (1 - m) no fit, moving weights divide by m alone, with a `DataWarning`.
        moving_weights: Whether each iteration takes m in the weights from the fitted curve. If not, it is the
            observed m throughout.

    Returns:
        The fit: its `parameters`, `r_squared` and `residuals`, and `mx(ages)` and `qx(ages)` to extrapolate.

    Raises:
        FitError: If the data gives the law no optimum. The message says why.

    >>> import mortlib as ml
    >>> fit = ml.fit_law("gompertz", [60, 70, 80, 90], [10, 27, 74, 200], [1000] * 4)
    >>> round(fit.parameters["b"], 3)  # mortality rises by 10.5% with each year of age
    1.105
    """
    chosen = LAWS[options.one_of("law", law, *LAWS)]
    options.one_of("weights", weights, *WEIGHTS, "poisson")
    options.flags(moving_weights=moving_weights)
    x, d, p = _usable(ages, deaths, population)
    if x.size < chosen.size + 2:
        raise DataError(f"The {chosen.title} law needs at least {chosen.size + 2} ages with data, and has {x.size}.")
    if (with_deaths := np.count_nonzero(d)) < chosen.size:
        raise FitError(
            f"Only {with_deaths} of the ages {x[0]:g}-{x[-1]:g} have deaths, too few for the {chosen.title} law. "
            "Pool several years."
        )

    by_age.warn_if_swapped(d, p)
    observed = _observed(law, d, p)
    weight = np.ones(x.size) if weights in ("equal", "logistic") else p
    variance = {"equal": None, "poisson": poisson}.get(weights, binomial)
    if variance and not moving_weights:
        if np.count_nonzero(bad := variance(observed) <= 0):
            raise FitError(
                f"The observed rate at age {x[bad][0]:g} is {observed[bad][0]:.3g}, so its fixed weight is not "
                "defined. Use moving weights."
            )
        weight, variance = weight / variance(observed), None
    found = solve(chosen, x, observed, p, weight, variance)
    if law == "gompertz-makeham" and found[1] < 0:
        warn("These rates bend downwards with age, so the Gompertz-Makeham law has b < 0. Kannisto's may suit them.")
    return LawFit(law, dict(zip("abc", found, strict=False)), x, d, p)


def _observed(law: str, deaths: Floats, population: Floats) -> Floats:
    rates = deaths / population
    return -np.expm1(-rates) if LAWS[law].of_q else rates


def _usable(ages: ArrayLike, deaths: ArrayLike, population: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """The ages that have data, in order, with their counts."""
    x, d, p = by_age.in_order(ages, deaths=deaths, population=population)
    if (
        isinstance(deaths, pd.Series)
        and isinstance(population, pd.Series)
        and not deaths.index.equals(population.index)
    ):
        raise DataError("deaths and population are labelled differently. Give them the same ages, in one order.")
    usable = (p > 0) & (d >= 0)
    if np.count_nonzero(usable) == x.size:
        return x, d, p
    listed = ", ".join(f"{age:g}" for age in x[~usable])
    warn(f"{(~usable).sum()} of the fitting ages have no population or a missing count, and get no weight: {listed}.")
    return x[usable], d[usable], p[usable]
