"""Weighted least squares for one law, by Gauss-Newton steps."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.special import expit, logit

from mortlib.errors import FitError
from mortlib.laws.formulas import Floats, Law

_ITERATIONS = 500
_HALVINGS = 40
#: The last step is the first that moves the curve by less than this share of its size, in the weighted norm.
_TOLERANCE = 1e-9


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
        self.powers = np.array([t**power for power in range(law.degree + 1)])
        # The Jacobian's rows, then the residuals and the fitted values: one product gives every sum that is needed.
        self.rows = np.ones((law.size + 2, t.size))

    def start(self, population: Floats) -> Floats:
        """A straight line through the logarithms or logits, weighted by deaths. Failing that, a level line."""
        y, theta = self.observed, np.zeros(self.law.size)
        usable = (y > 0) & (y < 1)
        y, line = y[usable], self.powers[:2].compress(usable, axis=1)
        weighted = line * (y * population[usable])
        straightened = logit(y) if self.law.logistic else np.log(y)
        _, theta[:2], singular = dposv(weighted.dot(line.T), weighted.dot(straightened))
        if singular or (not self.law.logistic and theta[0] + abs(theta[1]) >= 0):
            theta[:2] = np.log(min(self.observed.mean(), 0.5)), 0
        return theta

    def at(self, theta: Floats) -> _Point:
        law, y, rows, weights = self.law, self.observed, self.rows, self.weights
        terms = law.degree + 1
        polynomial = theta[:terms].dot(self.powers)
        curve = expit(polynomial) if law.logistic else np.exp(polynomial)
        fitted = curve + theta[-1] if law.constant else curve
        rows[:terms] = self.powers * (curve - curve * curve if law.logistic else curve)
        rows[-2], rows[-1] = y - fitted, fitted
        sums = (rows * (weights / (fitted - fitted * fitted) if self.moving else weights)).dot(rows.T)
        # Reweighting by 1 / (m (1 - m)) comes to rest where the binomial loss is least. That is NaN where a fitted
        # value has left (0, 1), so such a step is halved.
        loss = -weights.dot(y * logit(fitted) + np.log1p(-fitted)) if self.moving else sums[-2, -2]
        return _Point(theta, fitted, loss, sums[-1, -1], sums[-2, :-2], sums[:-2, :-2])

    def advance(self, here: _Point, step: Floats, gain: float) -> _Point | None:
        """Take the step, halved until it neither raises the loss nor lands far up the other side of the valley."""
        for _ in range(_HALVINGS):
            there = self.at(here.theta + step)
            # Near the optimum the loss is level to rounding error, and only its slope can judge a step.
            if there.loss <= here.loss + 1e-13 * (abs(here.loss) + here.size) and step.dot(there.descent) > -gain / 2:
                return there
            step, gain = step / 2, gain / 2
        return None


def solve(law: Law, ages: Floats, observed: Floats, population: Floats, weights: Floats, moving: bool) -> Floats:
    """The manual's parameters. With `moving`, each iteration divides `weights` by m (1 - m) at the fitted m."""
    centre, half = (ages[0] + ages[-1]) / 2, (ages[-1] - ages[0]) / 2
    problem = _Problem(law, (ages - centre) / half, observed, weights, moving)
    with np.errstate(all="ignore"):
        here = problem.at(problem.start(population))
        for _ in range(_ITERATIONS):
            _, step, singular = dposv(here.information, here.descent)
            gain = step.dot(here.descent)
            if not singular and gain <= _TOLERANCE**2 * here.size:
                parameters = law.named(*_in_years(here.theta + step, law, centre + law.offset, half))
                if abs(law.formula(ages, *parameters) - here.fitted).max() <= 1e-6:
                    return np.array(parameters)
                break  # so far out that the manual's parameters overflow
            if singular or (there := problem.advance(here, step, gain)) is None:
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
