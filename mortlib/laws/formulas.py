"""The six laws of the DeRaS manual, in its own parameters and in those in which they are fitted."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from mortlib.by_age import Floats


@dataclass(frozen=True)
class Law:
    """One law.

    The manual's parameters describe age 0, far from the data, so they are badly scaled and closely correlated. The
    search works instead with a level and a slope at the middle fitted age, and for three laws a third coefficient.

    Attributes:
        formula: `formula(x, a, b, …)` is the manual's rate m at completed age x, or with `of_q` its probability q.
        curve: `curve(u, level, slope, …)` is the same at u years from the middle age, then its derivative by each
            coefficient.
        named: `named(middle, level, slope, …)` gives the manual's parameters.
        size: The number of parameters.
    """

    title: str
    formula: Callable[..., Floats]
    curve: Callable[..., list[Floats]]
    named: Callable[..., Iterable[float]]
    size: int = 2
    of_q: bool = False


def logistic(u: Floats, level: float, slope: float, constant: float = 0) -> list[Floats]:
    rising = expit(level + slope * u)
    steepness = rising - rising * rising
    return [constant + rising, steepness, steepness * u, u**0]


def _exponential(u: Floats, level: float, slope: float, bend: float = 0) -> list[Floats]:
    m = np.exp(level + (slope + bend * u) * u)
    by_slope = m * u
    return [m, m, by_slope, by_slope * u]


def _makeham(u: Floats, level: float, slope: float, bend: float) -> list[Floats]:
    """Gompertz's law if `bend` is 0. As `growth` falls through 0 it straightens and then bends down, with no break."""
    growth, scale = np.float64(slope + bend), np.exp(level)
    rise = np.expm1(growth * u) * (scale / growth)
    m, by_growth = scale + slope * rise, (u * (scale + growth * rise) - rise) * (slope / growth)
    return [m, m, rise + by_growth, by_growth]


def _makeham_named(middle: float, level: float, slope: float, bend: float) -> tuple[float, ...]:
    growth = slope + bend
    rising = np.exp(level) * slope / growth
    return np.exp(level) - rising, rising * np.exp(-growth * (middle + 0.5)), np.exp(growth)


def _at_birth(middle: float, level: float, slope: float, *constant: float) -> tuple[float, ...]:
    """The a and b of a e^(b (x + 1/2))."""
    return np.exp(level - slope * (middle + 0.5)), slope, *constant


LAWS = {
    "gompertz": Law(
        "Gompertz",
        lambda x, a, b: a * b ** (x + 0.5),
        _exponential,
        lambda middle, level, slope: np.exp([level - slope * (middle + 0.5), slope]),
    ),
    "gompertz-makeham": Law("Gompertz-Makeham", lambda x, a, b, c: a + b * c ** (x + 0.5), _makeham, _makeham_named, 3),
    "kannisto": Law("Kannisto", lambda x, a, b: expit(np.log(a) + b * (x + 0.5)), logistic, _at_birth),
    "thatcher": Law("Thatcher", lambda x, a, b, c: c + expit(np.log(a) + b * (x + 0.5)), logistic, _at_birth, 3),
    "heligman-pollard": Law(
        "Heligman-Pollard",
        lambda x, a, b: expit(np.log(b) + a * x),
        logistic,
        lambda middle, level, slope: (slope, np.exp(level - slope * middle)),
        of_q=True,
    ),
    "coale-kisker": Law(
        "Coale-Kisker",
        lambda x, a, b, c: np.exp(a * x**2 + b * x + c),
        _exponential,
        lambda middle, level, slope, bend: (bend, slope - 2 * bend * middle, level - (slope - bend * middle) * middle),
        3,
    ),
}
