"""Checks on columns of numbers by age, which the methods pair by position."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from mortlib import limits
from mortlib.errors import DataError, warn

Floats = NDArray[np.float64]


def numbers(values: ArrayLike, what: str) -> Floats:
    """A copy of `values` as a row of floats. A masked value is NaN, and not the number under its mask."""
    try:
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(float), np.nan)
        row = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        raise DataError(f"{what} must be numbers, one for each age.") from None
    if row.ndim != 1:
        raise DataError(f"{what} must be one number for each age, not a table. Choose a year, or add the years up.")
    return row


def counts(values: ArrayLike, what: str, places: np.ndarray | pd.Index, at: str = "at age") -> Floats:
    """A count for each of `places`. NaN is a missing one."""
    row = numbers(values, what)
    if row.size != places.size:
        raise DataError(f"There are {places.size} ages, but {what} has {row.size}. Give one for each age.")
    if np.count_nonzero(bad := (row < 0) | (row == np.inf)):
        raise DataError(f"{what} {at} {places[bad][0]:g} is {row[bad][0]:g}. It must be finite, and 0 or more.")
    return row


def in_order(ages: ArrayLike, **columns: ArrayLike) -> list[Floats]:
    """The ages, rising and each once, and then each column's counts at those ages."""
    x = numbers(ages, "ages")
    rows = [x, *(counts(column, name, x) for name, column in columns.items())]
    check_order(ages, **columns)
    if np.count_nonzero(x[1:] > x[:-1]) < x.size - 1:
        x, *_ = rows = [row[x.argsort()] for row in rows]
        if (repeated := x[1:] == x[:-1]).any():
            raise DataError(f"Age {x[1:][repeated][0]:g} is given twice. Add its counts together.")
    for age in x[:1].tolist() + x[-1:].tolist():  # NaN is sorted last
        if not 0 <= age <= limits.AGE:
            raise DataError(f"{age:g} is not an age from 0 to {limits.AGE}.")
    return rows


def ages_of(column: pd.Series, name: str) -> pd.Index:
    """The single years of age that label a Series. Labels that may be a table's row numbers draw a warning."""
    ages = column.index
    if ages.name is None and (column.name is not None or isinstance(ages, pd.RangeIndex) and ages.start == 0):
        warn(
            f"The index of {name} has no name, so it may hold row numbers. It is taken as ages. Use "
            'table.set_index("age") before you take the column, or .rename_axis("age") if these are the ages.'
        )
    if ages.empty or not pd.api.types.is_numeric_dtype(ages) or (np.diff(ages) != 1).any():
        raise DataError(f"The ages of {name} must be numbers that rise one year at a time, with none left out.")
    return ages


def check_order(ages: ArrayLike, **columns: ArrayLike) -> None:
    """Refuse a Series whose labels show that its rows are not in the order of `ages` and the other columns."""
    named = {"the ages": ages, **columns}
    labels = {name: column.index.tolist() for name, column in named.items() if isinstance(column, pd.Series)}
    if not labels:
        return
    first, order = next(iter(labels.items()))
    # Labels that count up from 0 may be row numbers. Any others that are the ages must follow them.
    if (
        first in columns
        and order != list(range(len(order)))
        and set(order) == set(values := numbers(ages, "ages").tolist())
    ):
        first, order = "the ages", values
    for name, own in labels.items():
        if own != order and set(own) == set(order):
            raise DataError(f"{name} and {first} have the same labels in different orders. Sort them alike.")


def warn_if_swapped(deaths: Floats, exposure: Floats) -> None:
    """Only the very oldest ages have more deaths than years lived."""
    if (died := deaths.sum()) > (lived := exposure.sum()):
        warn(
            f"The deaths come to {died:,.0f} and the exposure to only {lived:,.0f}. Check that they are not swapped, "
            "or in different units."
        )
