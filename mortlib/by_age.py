"""Checks on columns of numbers by age, which the methods pair by position."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from mortlib.errors import DataError, warn


def floats(values: ArrayLike) -> NDArray[np.float64]:
    """A copy of `values` as floats. A masked value is NaN, and not the number under its mask."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    return np.array(values, dtype=float)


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
        and set(order) == set(values := floats(ages).ravel().tolist())
    ):
        first, order = "the ages", values
    for name, own in labels.items():
        if own != order and set(own) == set(order):
            raise DataError(f"{name} and {first} have the same labels in different orders. Sort them alike.")


def warn_if_swapped(deaths: NDArray[np.float64], exposure: NDArray[np.float64]) -> None:
    """Only the very oldest ages have more deaths than years lived."""
    if (died := deaths.sum()) > (lived := exposure.sum()):
        warn(
            f"The deaths come to {died:,.0f} and the exposure to only {lived:,.0f}. Check that they are not swapped, "
            "or in different units."
        )
