"""Survival through the projected rates of many replicates at once.

The force of mortality is constant within each year of age. The last fitted age's rate carries on to the closing
age, and no one lives a whole year beyond that.
"""

import numpy as np
from numpy.typing import ArrayLike

CLOSING_AGE = 120


def closing_age(ages: ArrayLike) -> int:
    return max(CLOSING_AGE, int(np.max(ages)) + 1)


def expectancy(ages: ArrayLike, log_rates: np.ndarray, discount: float = 1) -> np.ndarray:
    """Liu and Braun's (2.1): the life expectancy at the first age, from log rates with the ages along the last axis.

    It is ½ + Σ vʰ × (the chance of living h more years), with v = 1. With another `discount`, the sum is an annuity.
    """
    with np.errstate(over="ignore"):  # an infinite rate is certain death
        living = np.exp(np.log(discount) - np.exp(log_rates))
    to_the_end = living.take(range(closing_age(ages) - np.min(ages)), axis=-1, mode="clip")
    return 0.5 + to_the_end.cumprod(axis=-1).sum(axis=-1)
