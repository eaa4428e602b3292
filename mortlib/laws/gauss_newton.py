"""Weighted least squares for one law, by Gauss-Newton steps."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.special import expit

from mortlib.errors import FitError
from mortlib.laws.formulas import Floats, Law

_ITERATIONS = 500
_HALVINGS = 40
#: The fit stops when a whole step would move the curve by this share of its size, in the weighted norm.
_TOLERANCE = 1e-11


class _Point(NamedTuple):
    """The state of the fit at the coefficients `theta`."""

    theta: Floats
    fitted: Floats
    loss: float
    size: float  # the weighted sum of squares of the fitted values
    descent: Floats  # J'W(y - fitted)
    information: Floats  # J'WJ


class _Problem:
    """A law on an age scale t from -1 to 1, where its coefficients are of like size and little correlated."""

    def __init__(self, law: Law, t: Floats, observed: Floats, weights: Floats, moving: bool) -> None:
        self.law, self.observed, self.weights, self.moving = law, observed, weights, moving
        self.powers = np.vander(t, law.degree + 1, increasing=True).T.copy()
        self.jacobian = np.ones((law.size, t.size))

    def start(self, population: Floats) -> Floats:
        """A straight line through the logarithms or logits, weighted by deaths. Failing that, a level line."""
        y, theta = self.observed, np.zeros(self.law.size)
        usable = (y > 0) & (y < 1)
        y, line = y[usable], self.powers[:2, usable]
        weighted = line * (y * population[usable])
        _, theta[:2], singular = dposv(weighted @ line.T, weighted @ np.log(y / (1 - y) if self.law.logistic else y))
        if singular or (not self.law.logistic and theta[0] + abs(theta[1]) >= 0):
            theta[:2] = np.log(min(self.observed.mean(), 0.5)), 0
        return theta

    def at(self, theta: Floats) -> _Point:
        terms = self.law.degree + 1
        polynomial = theta[:terms] @ self.powers
        curve = expit(polynomial) if self.law.logistic else np.exp(polynomial)
        self.jacobian[:terms] = self.powers * (curve * (1 - curve) if self.law.logistic else curve)
        fitted = curve + theta[-1] if self.law.constant else curve
        y, residuals, weights = self.observed, self.observed - fitted, self.weights
        if self.moving:
            # Reweighting by 1 / (m (1 - m)) comes to rest where this binomial loss is least. It is NaN where a
            # fitted value has left (0, 1), so that such a step is halved.
            loss = -weights @ (y * np.log(fitted) + (1 - y) * np.log1p(-fitted))
            weights = weights / (fitted * (1 - fitted))
        else:
            loss = weights @ residuals**2
        weighted = self.jacobian * weights
        return _Point(theta, fitted, loss, weights.dot(fitted**2), weighted @ residuals, weighted @ self.jacobian.T)

    def advance(self, here: _Point, step: Floats) -> _Point | None:
        """Take the step, halved until it neither raises the loss nor lands far up the other side of the valley."""
        for _ in range(_HALVINGS):
            there = self.at(here.theta + step)
            # Near the optimum the loss is level to rounding error, and only its slope can judge a step.
            lower = there.loss <= here.loss + 1e-13 * (abs(here.loss) + here.size)
            if lower and step @ there.descent > -0.5 * (step @ here.descent):
                return there
            step = step / 2
        return None


def solve(law: Law, ages: Floats, observed: Floats, population: Floats, weights: Floats, moving: bool) -> Floats:
    """The manual's parameters. With `moving`, each iteration divides `weights` by m (1 - m) at the fitted m."""
    centre, half = (ages[0] + ages[-1]) / 2, (ages[-1] - ages[0]) / 2
    problem = _Problem(law, (ages - centre) / half, observed, weights, moving)
    with np.errstate(all="ignore"):
        here = problem.at(problem.start(population))
        for _ in range(_ITERATIONS):
            _, step, singular = dposv(here.information, here.descent)
            if not singular and step @ here.descent <= _TOLERANCE**2 * here.size:
                parameters = np.array(law.named(*_in_years(here.theta + step, law, centre + law.offset, half)))
                if np.abs(law.formula(ages, *parameters) - here.fitted).max() <= 1e-8 * here.fitted.max():
                    return parameters
                break  # so far out that the manual's parameters overflow
            if singular or (there := problem.advance(here, step)) is None:
                break
            here = there
    raise FitError(f"The {law.title} law did not converge. {_cause(law, ages, here, moving)}")


def _in_years(theta: Floats, law: Law, centre: float, half: float) -> list[float]:
    """Expand the polynomial in t = (x - centre) / half as one in x. The constant stays last."""
    level, slope, *rest = theta.tolist()
    slope /= half
    if law.degree == 1:
        return [level - slope * centre, slope, *rest]
    bend = rest[0] / half**2
    return [level - slope * centre + bend * centre**2, slope - 2 * bend * centre, bend]


def _cause(law: Law, ages: Floats, last: _Point, moving: bool) -> str:
    edge = np.minimum(last.fitted, 1 - last.fitted)
    if moving and edge.min() < 1e-6:
        return (
            f"Its value at age {ages[edge.argmin()]:g} runs to {round(last.fitted[edge.argmin()])}, where the weight "
            "is infinite. Pool several years, fit other ages, or use equal weights."
        )
    simpler = ", or choose a law with two parameters" if law.size > 2 else ""
    return f"These rates do not settle its parameters at finite values. Pool several years, fit more ages{simpler}."
