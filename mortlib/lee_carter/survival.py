"""Survival through the projected rates of many replicates at once.

The force of mortality is constant within each year of age. The last fitted age's rate carries on to the closing
age, and no one lives a whole year beyond that.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

CLOSING_AGE = 120


def closing_age(ages: ArrayLike) -> int:
    return max(CLOSING_AGE, int(np.max(ages)) + 1)


def survival_sums(
    ages: np.ndarray, a: np.ndarray, b: np.ndarray, k: np.ndarray, *, discount: float = 1.0, cohort: bool = False
) -> Iterator[np.ndarray]:
    """Σ vʰ × (the chance of living h more years), at each age from just below the closing age down to `ages[0]`.

    With v = 1 this is the life expectancy less ½, as in Liu and Braun's (2.1). Otherwise it is an annuity.

    Args:
        ages: The fitted ages, from the one at which the last sum starts.
        a: Replicate × age.
        b: Replicate × age.
        k: Replicate × year.
        discount: v.
        cohort: Whether the calendar moves on with age. Only years whose cohort closes within `k` then start one.

    Yields:
        Replicate × year in which `ages[0]` is reached. It is one array, overwritten at each age.
    """
    a, b, k = (np.ascontiguousarray(each.T) for each in (a, b, k))  # replicates last, for long inner loops
    steps = closing_age(ages) - int(ages[0])
    years = len(k) - (steps - 1 if cohort else 0)
    total, divisor = np.zeros((2, years, k.shape[1]))  # the divisor is 1 / (v p)
    for step in reversed(range(steps)):
        if cohort or step < len(a) - 1 or step == steps - 1:  # else the age above had the same rate
            age, first = min(step, len(a) - 1), step if cohort else 0
            np.multiply(b[age], k[first : first + years], out=divisor)
            divisor += a[age]
            with np.errstate(over="ignore"):  # an infinite rate is certain death
                np.exp(np.exp(divisor, out=divisor), out=divisor)
                if discount != 1:
                    divisor /= discount
        total += 1
        total /= divisor
        yield total.T


def annuity(
    ages: np.ndarray, a: np.ndarray, b: np.ndarray, k: np.ndarray, *, discount: float, cohort: bool
) -> np.ndarray:
    """The last of the `survival_sums`: the one at `ages[0]`."""
    return deque(survival_sums(ages, a, b, k, discount=discount, cohort=cohort), maxlen=1)[0]


def expectancy(ages: np.ndarray, a: np.ndarray, b: np.ndarray, k: np.ndarray) -> np.ndarray:
    """The period life expectancy at `ages[0]`, replicate × year."""
    return 0.5 + annuity(ages, a, b, k, discount=1, cohort=False)
