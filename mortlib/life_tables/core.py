"""From probabilities of death to a life table."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mortlib import by_age, options
from mortlib.errors import DataError, warn


def life_table(qx: ArrayLike, *, ax: ArrayLike = 0.5, radix: float = 100_000) -> pd.DataFrame:
    """Build a life table from one-year probabilities of death.

    Args:
        qx: By single year of age. A Series keeps its ages; anything else starts at age 0. Close the table with a last
            q of 1: no time lived after the last row is counted, and a `DataWarning` says so if any live past it.
        ax: Years lived at each age by those who die at it: one number, or one for each age. For an open last
            interval with death rate m, give 1 / m.
        radix: Lives at the first age.

    Returns:
        By age: qx, lx, dx, Lx, Tx and ex.

    >>> life_table([0.5, 1.0], radix=100)
          qx     lx    dx    Lx     Tx   ex
    age
    0    0.5  100.0  50.0  75.0  100.0  1.0
    1    1.0   50.0  50.0  25.0   25.0  0.5
    """
    q, a = by_age.numbers(qx, "qx"), by_age.numbers(ax, "ax")
    if not np.ndim(qx) or not q.size or a.size not in (1, q.size):
        raise DataError("qx must be one probability for each age, and ax one number or one for each age.")
    ages = by_age.ages_of(qx, "qx") if isinstance(qx, pd.Series) else pd.RangeIndex(q.size)
    by_age.check_order(ages, qx=qx, ax=ax)
    if isinstance(qx, pd.Series) and isinstance(ax, pd.Series) and ax.index[0] != 0 and not ax.index.equals(ages):
        raise DataError("qx and ax are labelled with different ages. Give both the same ages.")
    if (bad := ~((q >= 0) & (q <= 1))).any():
        raise DataError(f"qx at age {ages[bad][0]} is {q[bad][0]:g}. A probability lies between 0 and 1.")
    if (bad := ~(np.isfinite(a) & (a >= 0)) | (a > 1) & (ages < ages[-1])).any():
        raise DataError(f"ax at age {ages[bad][0]} is not from 0 to 1 year. Only an open last row can be longer.")
    if q.max() < 1:
        warn(
            f"The table is not closed: its last q, at age {ages[-1]}, is below 1. So Tx and ex leave out all later "
            "years. Add the older ages, or one more row with q = 1 and the life expectancy at that age as its ax."
        )
    return columns(ages, q, 1 - (1 - a) * q, radix)


def columns(ages: pd.Index, q: np.ndarray, lived: np.ndarray, radix: float) -> pd.DataFrame:
    """The table for rows of any width. `q` is the chance of dying in a row, and `lived` the mean time spent in it."""
    lx = options.between("radix", radix, 0, np.inf, "100000") * np.cumprod(np.r_[1.0, 1 - q[:-1]])
    ex = expectancies(q, lived)
    table = {"qx": q, "lx": lx, "dx": lx * q, "Lx": lx * lived, "Tx": lx * ex, "ex": ex}
    return pd.DataFrame(table, ages.rename("age"))


def expectancies(q: np.ndarray, lived: np.ndarray) -> np.ndarray:
    """e at each age, along the last axis. Backwards, and not as T / l, so that it is defined where l is 0."""
    ex = lived.copy()
    for x in range(q.shape[-1] - 2, -1, -1):
        ex[..., x] += (1 - q[..., x]) * ex[..., x + 1]
    return ex


def abridge(complete: pd.DataFrame) -> pd.DataFrame:
    """Abridge a table that starts at age 0. The last age that ends in 0 or 5 opens the last group.

    l, T and e are those at each group's first age. d and L are sums over the group.
    """
    starts = [0, 1, *range(5, len(complete), 5)]
    table = complete.iloc[starts].copy()
    # A product of the p's, and not a ratio of l's, which may have fallen to 0.
    table["qx"] = 1 - np.multiply.reduceat(1 - complete["qx"].to_numpy(), starts)
    table[["dx", "Lx"]] = np.add.reduceat(complete[["dx", "Lx"]].to_numpy(), starts)
    return table
