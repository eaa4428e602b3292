"""How long those who die in their first year have lived."""

import math
from numbers import Real

from mortlib.errors import DataError

_HIGH_MORTALITY = 0.107
# The intercept and slope below that rate, and the constant from it upwards.
_COALE_DEMENY = {"male": (0.045, 2.684, 0.33), "female": (0.053, 2.800, 0.35)}


def infant_a0(m0: float, sex: str) -> float:
    """The Coale-Demeny rule for a0, the part of a year lived by an infant who dies, from the death rate at age 0.

    >>> round(infant_a0(0.01, "male"), 5), infant_a0(0.2, "female")
    (0.07184, 0.35)
    """
    if not isinstance(sex, str) or sex not in _COALE_DEMENY:
        raise DataError(f'sex is {sex!r}. The rule for infants needs "male" or "female".')
    if not isinstance(m0, Real) or not 0 <= m0 < math.inf:
        raise DataError(f"The death rate at age 0 is {m0}. It must be a finite number, and not negative.")
    intercept, slope, ceiling = _COALE_DEMENY[sex]
    return float(intercept + slope * m0) if m0 < _HIGH_MORTALITY else ceiling
