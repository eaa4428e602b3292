"""A period life table from observed deaths and exposures."""

import warnings
from collections.abc import Iterable
from numbers import Integral

import numpy as np
import pandas as pd

from mortlib import options
from mortlib.errors import DataError, DataWarning
from mortlib.life_tables.core import life_table
from mortlib.life_tables.infants import infant_a0
from mortlib.mortality import SEXES, MortalityData, spans

_FEW_SURVIVORS = 0.02  # the oldest ages are pooled unasked only if no more than this share lives to them
_LEAST, _MOST = 1e-50, 1e50  # between these, no ratio of counts can overflow


def period_life_table(
    data: MortalityData,
    year: int | Iterable[int] | None = None,
    *,
    open_age: int | None = None,
    sex: str | None = None,
    radix: float = 100_000,
) -> pd.DataFrame:
    """Build the life table of one year's death rates, as observed, with no smoothing.

    The rate is m = deaths / exposure, and q = m / (1 + (1 - a) m). Those who die live a = 1/2 of the year, except
    at age 0 (the Coale-Demeny rule) and in the last, open group (a = 1 / m).

    Args:
        data: Deaths and central exposures. The table starts at their first age.
        year: A calendar year, or a list or range of them to pool. It may be left out if the data has only one.
        open_age: The first age of the last row, which pools all ages from it. By default it is the data's last age,
            or lower, with a `DataWarning`, if the very oldest ages have too little data for rates of their own.
        sex: "female", "male" or "total", for the rule at age 0. By default the data's own, else "total", which takes
            the mean of the two rules.
        radix: Lives at the first age.

    Returns:
        By age: mx, ax, qx, lx, dx, Lx, Tx and ex.

    >>> import pandas as pd
    >>> import mortlib as ml
    >>> data = ml.MortalityData(pd.Series({98: 40, 99: 50}), pd.Series({98: 180, 99: 100}), open_age=99)
    >>> ml.period_life_table(data)[["qx", "lx", "ex"]].round(2)
          qx        lx   ex
    age
    98   0.2  100000.0  2.5
    99   1.0   80000.0  2.0
    """
    if not isinstance(data, MortalityData):
        raise DataError(f"data is a {type(data).__name__}. Make it with read_mortality, read_hmd or MortalityData.")
    sex = (data.sex or "total") if sex is None else sex
    options.one_of("sex", sex, *SEXES)
    if isinstance(year, tuple) and len(year) == 2:
        raise DataError(f"year={year} could be two years or a span of them. Give a list of years, or a range.")
    deaths, exposure = _observed(data, year)
    last = _open_age(deaths, exposure, open_age)
    if open_age is None and data.open_age is None:
        warnings.warn(
            f"The data ends at age {deaths.index[-1]}, which is not an open group. The rate of the last row is taken "
            f"to hold for the rest of life, which overstates life expectancy. Give open_age={last} to accept that.",
            DataWarning,
            stacklevel=2,
        )
    ages = deaths.loc[:last].index
    mx = np.append((deaths / exposure).loc[: last - 1], deaths.loc[last:].sum() / exposure.loc[last:].sum())
    ax = np.full(len(ages), 0.5)
    if ages[0] == 0:
        ax[0] = np.mean([infant_a0(mx[0], one) for one in (["female", "male"] if sex == "total" else [sex])])
    qx = mx / (1 + (1 - ax) * mx)
    qx[-1], ax[-1] = 1.0, 1 / mx[-1]
    return pd.DataFrame({"mx": mx, "ax": ax}, ages).join(life_table(pd.Series(qx, ages), ax=ax, radix=radix))


def _observed(data: MortalityData, year: int | Iterable[int] | None) -> tuple[pd.Series, pd.Series]:
    """Deaths and exposure by age, summed over the chosen years' usable cells."""
    if year is None and data.deaths.shape[1] > 1:
        raise DataError(
            f"The data has the years {spans(data.deaths.columns)}. Give year= one, or a list or range of them to pool."
        )
    data = data.select(years=year if year is None or isinstance(year, Iterable) else [year])
    ages = data.deaths.index
    if ages[-1] - ages[0] >= len(ages):
        raise DataError(f"The data has ages {spans(ages)}. A life table needs every age from its first to its last.")
    for what, table in (("deaths", data.deaths), ("exposure", data.exposures)):
        if (absurd := ((table > 0) & ~((table >= _LEAST) & (table <= _MOST))).any(axis="columns")).any():
            raise DataError(f"The count of {what} at age {absurd.idxmax()} is too small or too large. Correct it.")
    usable = data.deaths.notna() & (data.exposures > 0)
    if (lost := ~usable & ((data.deaths > 0) | (data.exposures != 0))).any(axis=None):
        warnings.warn(
            f"Cells that are missing, or have deaths without exposure, are left out: {lost.sum().sum():,}, at ages "
            f"{spans(ages[lost.any(axis='columns')])}.",
            DataWarning,
            stacklevel=3,
        )
    return data.deaths.where(usable).sum(axis="columns"), data.exposures.where(usable).sum(axis="columns")


def _open_age(deaths: pd.Series, exposure: pd.Series, asked: int | None) -> int:
    """The first age of the open group. Each age below it needs a q under 1, and the group itself needs a death."""
    ages = deaths.index
    if not deaths.any():
        raise DataError("There are no deaths in these ages and years, so a life table has no end. Pool more years.")
    unfit = ages[deaths >= 2 * exposure]  # q reaches 1 at m = 2
    highest = int(min([ages[deaths > 0][-1], *unfit[:1]]))
    if highest in unfit:
        why = f"Age {highest} has " + ("a death rate of 2 or more" if exposure.loc[highest] else "no exposure")
    else:
        why = f"There are no deaths above age {highest}"
    remedy = f"Pool more years, select other ages, or give open_age={highest} or less."
    if asked is not None:
        if not isinstance(asked, Integral) or asked not in ages:
            raise DataError(f"open_age={asked!r} is not among the data's ages, {spans(ages)}.")
        if asked > highest:
            raise DataError(f"{why}, so the table cannot run to age {asked}. {remedy}")
        return int(asked)
    if highest < ages[-1]:
        if np.exp(-(deaths / exposure).loc[: highest - 1].sum()) > _FEW_SURVIVORS:
            raise DataError(f"{why}, and too many live to that age to pool the rest unasked. {remedy}")
        warnings.warn(f"{why}, so ages {highest} and over are pooled. See open_age=.", DataWarning, stacklevel=3)
    return highest
