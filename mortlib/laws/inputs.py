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


def as_counts(ages: Floats, deaths: ArrayLike, population: ArrayLike) -> tuple[Floats, Floats]:
    """Deaths and population at `ages`. NaN is a missing count."""
    d, p = as_numbers(deaths, "deaths"), as_numbers(population, "population")
    if not ages.size == d.size == p.size:
        raise DataError(f"There are {ages.size} ages, {d.size} deaths and {p.size} populations. Give one of each.")
    labels = [counts.index for counts in (deaths, population) if isinstance(counts, pd.Series)]
    if labels and not labels[0].equals(labels[-1]):
        raise DataError("deaths and population are labelled differently. Give them the same ages, in one order.")
    for what, counts in (("deaths", d), ("population", p)):
        if np.count_nonzero(bad := (counts < 0) | np.isinf(counts)):
            raise DataError(f"{what} at age {ages[bad][0]:g} is {counts[bad][0]:g}. A count is finite, and 0 or more.")
    return d, p
