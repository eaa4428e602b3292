"""Survival through the projected rates of many replicates at once.

The force of mortality is constant within each year of age. The last fitted age's rate carries on to the closing
age, and no one lives a whole year beyond that.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

CLOSING_AGE = 120

#: From an age's place among the fitted ages, and a slice of the forecast years, to a new array of year × replicate.
LogRates = Callable[[int, slice], np.ndarray]


def closing_age(ages: ArrayLike) -> int:
    return max(CLOSING_AGE, int(np.max(ages)) + 1)


def survival_sums(
    log_rates: LogRates, ages: np.ndarray, age: int, starts: range, discount: float = 1.0, cohort: bool = False
) -> Iterator[np.ndarray]:
    """Σ vʰ × (the chance of living h more years), at each age from just below the closing age down to `age`.

    With v = 1 this is the life expectancy less ½, as in Liu and Braun's (2.1). Otherwise it is an annuity.

    Args:
        log_rates: The replicates' rates.
        ages: The fitted ages.
        age: The one at which the last sum starts.
        starts: The forecast years, counted from 0, in which `age` is reached.
        discount: v.
        cohort: Whether the calendar moves on with age.

    Yields:
        Replicate × start. It is one array, overwritten at each age.
    """
    total: Any = 0
    oldest = closing_age(ages) - 1
    for x in range(oldest, age - 1, -1):
        if cohort or x < ages[-1] or x == oldest:  # else the age above had the same rate
            later = x - age if cohort else 0
            divisor = log_rates(min(x, ages[-1]) - ages[0], slice(starts.start + later, starts.stop + later))
            with np.errstate(over="ignore"):  # an infinite rate is certain death
                np.exp(np.exp(divisor, out=divisor), out=divisor)
                if discount != 1:
                    divisor /= discount  # it is then 1 / (v p)
        total += 1
        total /= divisor
        yield total.T


def lee_carter_rates(a: np.ndarray, b: np.ndarray, k: np.ndarray) -> LogRates:
    """a + b k, from tables with a row for each replicate."""
    a, b, k = (np.ascontiguousarray(each.T) for each in (a, b, k))  # replicates last, for long inner loops
    return lambda place, years: b[place] * k[years] + a[place]


def expectancy(ages: ArrayLike, log_rates: np.ndarray) -> np.ndarray:
    """Liu and Braun's (2.1): the period life expectancy at the first age, from log rates with the ages along the end.

    It takes a few large steps, where `survival_sums` takes many small ones, so that threads do not wait for each other.
    """
    with np.errstate(over="ignore"):  # an infinite rate is certain death
        living = np.exp(-np.exp(log_rates))
    return 0.5 + living.take(range(closing_age(ages) - np.min(ages)), axis=-1, mode="clip").cumprod(axis=-1).sum(
        axis=-1
    )
