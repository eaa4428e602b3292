"""From probabilities of death to a life table."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mortlib import by_age, options
from mortlib.errors import DataError


def life_table(qx: ArrayLike, *, ax: ArrayLike = 0.5, radix: float = 100_000) -> pd.DataFrame:
    """Build a life table from one-year probabilities of death.

    Args:
        qx: By single year of age. A Series keeps its ages; anything else starts at age 0. No time lived after the
            last row is counted, so close the table with a last q of 1.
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
    try:
        q = by_age.floats(qx)
        a = np.broadcast_to(by_age.floats(ax), q.shape)
    except (TypeError, ValueError):
        raise DataError("qx must be numbers, and ax one number or one for each age.") from None
    if q.ndim != 1 or q.size == 0:
        raise DataError("qx must be one probability for each age.")
    ages = pd.Index(qx.index if isinstance(qx, pd.Series) else range(q.size), name="age")
    if not pd.api.types.is_numeric_dtype(ages) or (np.diff(ages) != 1).any():
        raise DataError("The ages of qx must rise one year at a time.")
    by_age.check_order(ages, qx=qx, ax=ax)
    if (bad := ~((q >= 0) & (q <= 1))).any():
        raise DataError(f"qx at age {ages[bad][0]} is {q[bad][0]:g}. A probability lies between 0 and 1.")
    if (bad := ~(np.isfinite(a) & (a >= 0))).any():
        raise DataError(f"ax at age {ages[bad][0]} is {a[bad][0]:g}. It must be finite and not negative.")
    if (over := np.flatnonzero(a[:-1] > 1)).size:
        raise DataError(f"ax at age {ages[over[0]]} is {a[over[0]]:g}. Only an open last row can be over one year.")
    radix = options.between("radix", radix, 0, np.inf, "100000")

    lx = radix * np.cumprod(np.r_[1.0, 1 - q[:-1]])
    lived = 1 - (1 - a) * q
    # Backwards, and not as T / l, so that e is still defined at ages where l has fallen to 0.
    ex = lived.copy()
    for x in range(q.size - 2, -1, -1):
        ex[x] += (1 - q[x]) * ex[x + 1]
    return pd.DataFrame({"qx": q, "lx": lx, "dx": lx * q, "Lx": lx * lived, "Tx": lx * ex, "ex": ex}, index=ages)
