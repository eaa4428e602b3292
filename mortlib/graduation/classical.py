"""Two usual graduations, and the usual tests of one. Each takes a table of `deaths` and `exposed` by age."""

import numpy as np
import pandas as pd
from scipy import optimize, stats

from mortlib import options
from mortlib.errors import DataError, FitError


def whittaker_henderson(experience: pd.DataFrame, smoothing: float, order: int = 3) -> tuple[pd.Series, float]:
    """Graduated rates, and the effective number of parameters.

    The log rates g minimise Σ w (g − crude log rate)² + `smoothing` × Σ (difference of g of that order)². The weight w
    is the number of deaths, about the inverse of a crude log rate's variance.
    """
    deaths, exposed = experience["deaths"].to_numpy(float), experience["exposed"].to_numpy(float)
    options.between("smoothing", smoothing, 0, np.inf, "10_000")
    if (np.diff(experience.index) != 1).any() or np.count_nonzero(deaths) < order:
        raise DataError(f"Whittaker-Henderson needs consecutive ages, at least {order} of them with deaths.")
    crude = np.log(np.divide(deaths, exposed, out=np.ones_like(deaths), where=deaths > 0))  # no deaths, no weight
    differences = np.diff(np.eye(len(deaths)), order, axis=0)
    smoother = np.linalg.solve(np.diag(deaths) + smoothing * differences.T @ differences, np.diag(deaths))
    return pd.Series(np.exp(smoother @ crude), experience.index), float(np.trace(smoother))


def gompertz(experience: pd.DataFrame) -> pd.Series:
    """Rates q = 1 − exp(−B c^x), with B and c chosen by binomial maximum likelihood."""
    deaths, exposed = experience["deaths"].to_numpy(float), experience["exposed"].to_numpy(float)
    if np.count_nonzero((deaths > 0) & (deaths < exposed)) < 2:
        raise FitError("A Gompertz fit needs at least two ages with both deaths and survivors.")
    ages = experience.index.to_numpy(float)
    design = np.column_stack([np.ones_like(ages), (ages - np.average(ages, weights=deaths)) / 10])

    def score(parameters: np.ndarray) -> np.ndarray:
        hazard = np.exp(design @ parameters)
        return (hazard * (deaths / -np.expm1(-hazard) - exposed)) @ design / deaths.sum()

    solution = optimize.root(score, [np.log(deaths.sum() / exposed.sum()), 1], method="lm")
    if not abs(solution.fun).max() < 1e-7:
        raise FitError("The Gompertz fit did not converge. Check the deaths and exposures.")
    return pd.Series(-np.expm1(-np.exp(design @ solution.x)), experience.index)


def deviations(experience: pd.DataFrame, rates: pd.Series) -> pd.Series:
    """Actual less expected deaths, in binomial standard deviations, at the ages of `rates`."""
    expected = experience.loc[rates.index, "exposed"] * rates
    return (experience.loc[rates.index, "deaths"] - expected) / (expected * (1 - rates)) ** 0.5


def roughness(rates: pd.Series) -> float:
    """The root mean square of the third differences of the log rates."""
    return float(np.sqrt(np.mean(np.diff(np.log(rates), 3) ** 2)))


def standard_tests(experience: pd.DataFrame, rates: pd.Series, parameters: float) -> pd.Series:
    """The chi-square, signs and runs tests with their p-values, and the roughness, at the ages of `rates`.

    The signs test is two-sided. The runs test is Stevens's: are there too few runs of positive deviations?
    """
    z = deviations(experience, rates).to_numpy()
    positive = z > 0
    plus, runs = np.count_nonzero(positive), np.count_nonzero(np.diff(positive, prepend=0) == 1)
    results = {
        "chi-square": z @ z,
        "degrees of freedom": len(z) - parameters,
        "p, chi-square": stats.chi2.sf(z @ z, len(z) - parameters),
        "positive": plus,
        "p, signs": stats.binomtest(plus, len(z)).pvalue,
        "positive runs": runs,
        "p, runs": stats.hypergeom.cdf(runs, len(z), len(z) - plus + 1, plus) if plus else 1.0,
        "third differences": roughness(rates),
    }
    return pd.Series(results)
