"""Checks on the deaths and populations that a law or a life table is given."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mortlib import by_age
from mortlib.errors import DataError
from mortlib.laws.formulas import Floats


def as_numbers(values: ArrayLike, what: str) -> Floats:
    """A copy of `values` as a row of floats."""
    try:
        numbers = np.atleast_1d(by_age.floats(values))
    except (TypeError, ValueError, OverflowError):
        raise DataError(f"{what} must be numbers, one for each age.") from None
    if numbers.ndim != 1:
        raise DataError(f"{what} must be one number for each age, not a table. Choose a year, or add the years up.")
    return numbers


def as_counts(values: ArrayLike, what: str, places: np.ndarray | pd.Index, at: str = "at age") -> Floats:
    """A count for each of `places`. NaN is a missing one."""
    counts = as_numbers(values, what)
    if counts.size != places.size:
        raise DataError(f"There are {places.size} ages, but {what} has {counts.size}. Give one for each age.")
    if np.count_nonzero(bad := (counts < 0) | np.isinf(counts)):
        raise DataError(f"{what} {at} {places[bad][0]:g} is {counts[bad][0]:g}. A count is finite, and 0 or more.")
    return counts
