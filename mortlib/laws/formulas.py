"""The six laws of the DeRaS manual, in its own parameters.

Each is the exponential or the logistic function of a polynomial in age, and two add a constant. They are fitted in
that common form, and `Law.named` turns its coefficients into the manual's a, b and c.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Law:
    """One law. `formula(x, a, b, …)` is its value at completed age x: the rate m, or with `of_q` the probability q."""

    title: str
    formula: Callable[..., Floats]
    #: From the polynomial's coefficients (lowest power first) and the constant, to the manual's parameters.
    named: Callable[..., tuple[float, ...]]
    logistic: bool = False
    degree: int = 1
    constant: bool = False
    #: The polynomial is in x + offset.
    offset: float = 0.5
    of_q: bool = False

    @property
    def size(self) -> int:
        """The number of parameters."""
        return self.degree + 1 + self.constant


def _logistic(level: float, slope: float, x: Floats) -> Floats:
    """level·e^(slope·x) / (1 + level·e^(slope·x)), without overflow."""
    return expit(np.log(level) + slope * x)


LAWS = {
    "gompertz": Law(
        "Gompertz",
        lambda x, a, b: a * b ** (x + 0.5),
        lambda level, slope: (np.exp(level), np.exp(slope)),
    ),
    "gompertz-makeham": Law(
        "Gompertz-Makeham",
        lambda x, a, b, c: a + b * c ** (x + 0.5),
        lambda level, slope, constant: (constant, np.exp(level), np.exp(slope)),
        constant=True,
    ),
    "kannisto": Law(
        "Kannisto",
        lambda x, a, b: _logistic(a, b, x + 0.5),
        lambda level, slope: (np.exp(level), slope),
        logistic=True,
    ),
    "thatcher": Law(
        "Thatcher",
        lambda x, a, b, c: c + _logistic(a, b, x + 0.5),
        lambda level, slope, constant: (np.exp(level), slope, constant),
        logistic=True,
        constant=True,
    ),
    "heligman-pollard": Law(
        "Heligman-Pollard",
        lambda x, a, b: _logistic(b, a, x),
        lambda level, slope: (slope, np.exp(level)),
        logistic=True,
        offset=0,
        of_q=True,
    ),
    "coale-kisker": Law(
        "Coale-Kisker",
        lambda x, a, b, c: np.exp(a * x**2 + b * x + c),
        lambda level, slope, bend: (bend, slope, level),
        degree=2,
        offset=0,
    ),
}
