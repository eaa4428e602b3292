"""Exact ages from dates."""

import numpy as np


def age_on(born: np.ndarray, date: np.ndarray) -> np.ndarray:
    """Completed years, plus the share gone of the days from the last birthday to the next. NaN for a missing date.

    An age is a whole number on each birthday. Someone born on 29 February has it on the 28th in other years.

    >>> born = np.array(["2000-02-29"], dtype="datetime64[D]")
    >>> age_on(born, np.array(["2001-02-28", "2003-08-30", "2004-02-29"], dtype="datetime64[D]"))
    array([1. , 3.5, 4. ])
    """
    born, date = born.astype("datetime64[D]"), date.astype("datetime64[D]")
    month = born.astype("datetime64[M]")
    day = born - month

    def birthday(years: np.ndarray) -> np.ndarray:
        then = month + 12 * years
        return np.minimum(then + day, (then + 1).astype("datetime64[D]") - 1)

    missing = np.isnat(born) | np.isnat(date)
    years = np.where(missing, 0, (date.astype("datetime64[M]") - month).astype(np.int64) // 12)
    years -= birthday(years) > date
    last = birthday(years)
    return years + (date - last) / (birthday(years + 1) - last)
