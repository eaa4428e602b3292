"""From deaths to deviance residuals, and exactly back."""

from functools import cache

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial


def deviance_residuals(deaths: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """sign(d − m) √(2 (d ln(d/m) − d + m)) for d deaths where m were expected. NaN where none were expected."""
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = deaths / expected - 1
        half_deviance = np.where(deaths > 0, deaths * np.log1p(excess), 0) - expected * excess
    return np.sign(excess) * np.sqrt(2 * np.maximum(half_deviance, 0))


def deaths_from(residuals: np.ndarray, expected: np.ndarray) -> tuple[np.ndarray, int]:
    """The deaths that have these deviance residuals, to ten digits, or six in single precision.

    A cell that expects none gets none. No deaths at all is a residual of −√(2m). A lower one has no solution, and is
    given 0.

    Returns:
        The deaths, and the number of residuals that had no solution.
    """
    # The ratio y = d/m depends on s = r/√m alone: y ln y − y + 1 = s²/2.
    s = residuals * np.divide(1, np.sqrt(expected), out=np.zeros_like(expected), where=expected > 0)
    near, degree = (0.5, 5) if s.dtype == np.float32 else (0.25, 7)
    far = np.flatnonzero(np.abs(s) > near)
    _, *coefficients, highest = _polynomial(near, degree)
    ratio = s * highest
    for coefficient in reversed(coefficients):  # Horner's rule, in place
        ratio += coefficient
        ratio *= s
    ratio += 1
    solved = _solve(s.take(far))
    ratio.put(far, solved)
    ratio *= expected
    return ratio, int(np.count_nonzero(solved == 0))


def _solve(s: np.ndarray) -> np.ndarray:
    """The root of y ln y − y + 1 = s²/2 on the side of 1 that s points to, by Newton's method. s is not 0."""
    solvable = (s > 0) | (s * s < 2)
    s = np.where(solvable, s, 1.0)
    z = 1 - s * s / 2
    y = np.maximum(1 + s + s * s / 6, z / 8)  # the series, except where it falls below 0
    for _ in range(4):
        y = (y - z) / np.log(y)
    return y * solvable


@cache
def _polynomial(near: float, degree: int) -> list:
    """Coefficients that stand in for `_solve` near s = 0, where most cells lie. They need no logarithm."""
    return Chebyshev.interpolate(_solve, degree, domain=[-near, near]).convert(kind=Polynomial).coef.tolist()
