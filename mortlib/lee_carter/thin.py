"""Ages with too few deaths for a level and a trend of their own."""

import numpy as np
import pandas as pd

from mortlib.errors import warn
from mortlib.mortality import spans

# Deaths at one age, in all years together. With d of them, chance alone puts a rate out by a factor of about
# exp(3.5 / √d), at a horizon as long as the fitted period: 2 with FEW, and 3 with TOO_FEW.
FEW, TOO_FEW = 30, 10


def _young(ages: pd.Index, totals: np.ndarray) -> np.ndarray:
    """The ages that most deaths come after. Infants are unlike their neighbours, and are left out."""
    return (ages > 0) & (totals.cumsum() < totals.sum() / 2)


def borrowers(ages: pd.Index, totals: np.ndarray) -> np.ndarray:
    """Which ages take their neighbours' rates: the young ones with FEW deaths, once any of them has TOO_FEW."""
    young = _young(ages, totals)
    return young & (totals < FEW) & (totals[young] < TOO_FEW).any()


def remedy(ages: pd.Index, totals: np.ndarray) -> str:
    """Advice that names the longest run of ages that are young or have enough deaths."""
    kept = ages.to_numpy()[_young(ages, totals) | (totals >= FEW)]
    run = max(np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1), key=len)
    fewer_ages = f", or data.select(ages=range({run[0]}, {run[-1] + 1}))" if 0 < len(run) < len(ages) else ""
    return f"Use more years{fewer_ages}."


def report(ages: pd.Index, totals: np.ndarray, borrowed: np.ndarray) -> None:
    """Name the ages that have FEW deaths, and say what became of them."""
    for named, outcome in (
        (borrowed, "Each is fitted to the rates of the ages round it. Such thin data can make bands far too wide."),
        ((totals < FEW) & ~borrowed, f"The forecast rates there may be far out. {remedy(ages, totals)}"),
    ):
        if named.any():
            few = f"There are too few deaths for a trend at age {spans(ages[named])}: under {FEW} each, in all."
            warn(f"{few} {outcome}")


def borrow(ages: pd.Index, rows: np.ndarray, deaths: np.ndarray, exposures: np.ndarray) -> np.ndarray:
    """Overwrite these `rows` of `deaths` (age × year, or a stack) with what the rates of the ages round them give."""
    if rows.any():
        near = np.exp(-np.abs(np.subtract.outer(ages.to_numpy()[rows], ages.to_numpy())) / 2) * (ages > 0)
        deaths[..., rows, :] = np.nan_to_num(exposures[rows] * (near @ deaths) / (near @ exposures))
    return deaths
