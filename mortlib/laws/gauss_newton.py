"""Iteratively reweighted least squares for one law, by Gauss-Newton steps."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.special import logit

from mortlib.errors import FitError, warn
from mortlib.laws.formulas import Floats, Law, logistic

_ITERATIONS = 500
_HALVINGS = 40
#: The last step is the first that moves the curve by less than this share of its size, in the weighted norm.
_TOLERANCE = 1e-9

Variance = Callable[[Floats], Floats] | None


def binomial(m: Floats) -> Floats:
    """The manual's variance of a death rate, times the population."""
    return m - m * m


def poisson(m: Floats) -> Floats:
    """The same for Poisson deaths, whose rate may pass 1."""
    return m


class _Point(NamedTuple):
    """The state of the fit at the coefficients `theta`."""

    theta: Floats
    fitted: Floats
    loss: float
    size: float  # the weighted sum of squares of the fitted values
    descent: Floats  # J'W(y - fitted)
    information: Floats  # J'WJ


def solve(law: Law, ages: Floats, y: Floats, population: Floats, weights: Floats, variance: Variance) -> list:
    """The manual's parameters. Each iteration divides `weights` by the `variance`, if any, of the fitted values."""
    middle = (ages[0] + ages[-1]) / 2
    u = ages - middle
    with np.errstate(all="ignore"):
        start = _start(law, u, y, population)
        # m (1 - m) is no variance from m = 1. Its weights grow without limit there, and would hold the law under 1.
        spare = gauss_newton(law, u, y, weights, poisson, start) if variance is binomial and y.max() > 0.5 else None
        best = None if spare and spare.fitted.max() >= 1 else gauss_newton(law, u, y, weights, variance, start)
        if best is None and (best := spare):
            warn("Rates at these ages reach 1, where m (1 - m) is no variance. The weights divide by Poisson's m.")
        # Far enough out, the manual's parameters overflow.
        if (
            best
            and abs(law.formula(ages, *(found := law.named(middle, *best.theta.tolist()))) - best.fitted).max() <= 1e-6
        ):
            return [*map(float, found)]
    simpler = ", or choose a law with two parameters" if law.size > 2 else ""
    raise FitError(
        f"The {law.title} law did not converge: the best curve for these rates has an infinite parameter, or a rate "
        f"of 0. Pool several years, fit more ages{simpler}."
    )


def gauss_newton(law: Law, u: Floats, y: Floats, weights: Floats, variance: Variance, start: Floats) -> _Point | None:
    """Step by (J'WJ)⁻¹ J'W (y - fitted), with new weights W each time, until the curve is still. None if it is not."""

    def at(theta: Floats) -> _Point:
        fitted, *jacobian = law.curve(u, *theta.tolist())
        # The Jacobian's rows, the residuals and the fitted values: one product gives every sum that is needed.
        rows = np.array([*jacobian[: law.size], y - fitted, fitted])
        sums = (rows * (weights / variance(fitted) if variance else weights)).dot(rows.T)
        loss = weights.dot(_deviance(y, fitted, variance)) if variance else sums[-2, -2]
        return _Point(theta, fitted, loss, sums[-1, -1], sums[-2, :-2], sums[:-2, :-2])

    here = at(start)
    for _ in range(_ITERATIONS):
        _, step, singular = dposv(here.information, here.descent)
        gain = step.dot(here.descent)
        if not singular and gain <= _TOLERANCE**2 * here.size:
            return _Point(here.theta + step, *here[1:])
        # Halve the step until it neither raises the loss nor lands far up the other side of the valley. Near the
        # optimum the loss is level to rounding error, and only its slope can judge a step.
        for _ in range(0 if singular else _HALVINGS):
            there = at(here.theta + step)
            if there.loss <= here.loss + 1e-13 * (abs(here.loss) + here.size) and step.dot(there.descent) > -gain / 2:
                break
            step, gain = step / 2, gain / 2
        else:
            break
        here = there
    return None


def _deviance(y: Floats, fitted: Floats, variance: Variance) -> Floats:
    """Reweighting comes to rest where this is least. It is NaN where a variance is negative, so no step goes there."""
    return fitted - y * np.log(fitted) if variance is poisson else -y * logit(fitted) - np.log1p(-fitted)


def _start(law: Law, u: Floats, y: Floats, population: Floats) -> Floats:
    """A straight line through the logarithms or logits, weighted by deaths. If it reaches 1, a gentle slope."""
    theta, usable = np.zeros(law.size), binomial(y) > 0
    line = np.array([u**0, u]).compress(usable, axis=1)
    weighted = line * (y * population)[usable]
    straighten = logit if law.curve is logistic else np.log
    _, theta[:2], singular = dposv(weighted.dot(line.T), weighted.dot(straighten(y[usable])))
    if singular or (straighten is np.log and theta[0] + abs(theta[1]) * u[-1] >= 0):
        theta[:2] = np.log(min(np.average(y, weights=population), 0.5)), 0.1 / u[-1]
    return theta
