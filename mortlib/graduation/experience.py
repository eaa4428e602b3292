"""From deaths and exposed lives to the triplets that Bailey resamples."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from mortlib import by_age, options
from mortlib.errors import DataError, warn

EXPOSURE_RATIO = 10**15  # past this, the smallest exposure is lost when it is added to the largest


#: For each scale on which rates are averaged: the way there, the way back, and the latter's slope at a given rate.
TRANSFORMS: dict[str, tuple[Callable, ...]] = {
    "log": (np.log, np.exp, np.asarray),
    "logit": (logit, expit, lambda q: q * (1 - q)),
    "none": (np.asarray, np.asarray, np.ones_like),
}


@dataclass(frozen=True)
class Triplets:
    """What one draw can be: U = age × lives, W = lives, and the transformed rate V / W.

    U and W are Python integers in a common unit, so that it is known exactly when R lies on the edge of an age.
    """

    u: np.ndarray
    w: np.ndarray
    values: np.ndarray

    @property
    def lives(self) -> np.ndarray:
        """W as floats, the largest being 1."""
        return (self.w / self.w.max()).astype(float)

    def excess(self, edge: float) -> np.ndarray:
        """2 (age − edge) × lives, as integers, for an edge half-way between ages. R > edge when their sum is > 0."""
        return 2 * self.u - round(2 * edge) * self.w


def checked(ages: ArrayLike, deaths: ArrayLike, exposed: ArrayLike) -> pd.DataFrame:
    """The experience by rising age, with columns `deaths` and `exposed`."""
    x, d, n = by_age.in_order(ages, deaths=deaths, exposed=exposed)
    if (bad := np.isnan(d + n) | (x % 1 > 0)).any():
        raise DataError(f"Age {x[bad][0]:g} is not a whole age, or has a missing count. Correct it, or leave it out.")
    if (bad := d > n).any():
        raise DataError(
            f"Age {x[bad][0]:g} has {d[bad][0]:g} deaths among {n[bad][0]:g} exposed lives. Give the lives exposed at "
            "the start of the year (central exposure plus half the deaths), and check the order of the arguments."
        )
    if not n.any():
        raise DataError("No age has any exposed lives, so there is nothing to graduate.")
    if (bad := (n > 0) & (n < n.max() / EXPOSURE_RATIO)).any():
        raise DataError(f"exposed at age {x[bad][0]:g} is {n[bad][0]:g}, too small beside {n.max():g}. Drop that age.")
    return pd.DataFrame({"deaths": d, "exposed": n}, pd.Index(x.astype(int), name="age"))


def triplets(experience: pd.DataFrame, transform: str = "log") -> Triplets:
    """One triplet for each age with exposure. An age whose transformed rate is infinite is pooled with the next."""
    forward, *_ = TRANSFORMS[options.one_of("transform", transform, *TRANSFORMS)]
    if len(empty := experience.index[experience["exposed"] == 0]):
        warn(f"No lives are exposed at {named(empty)}: given no weight.")
    used = experience[experience["exposed"] > 0]
    deaths, exposed = used["deaths"].to_numpy(float), used["exposed"].to_numpy(float)
    with np.errstate(divide="ignore"):
        starts = _pool_starts(deaths, exposed, forward)
        infinite = used.index[np.isinf(forward(deaths / exposed))]
    cause = "no deaths" if transform == "log" else "no deaths or no survivors"
    if not starts:
        raise DataError(f'The experience has {cause}, so its rate has no {transform}. Use transform="none".')
    if len(infinite):
        where = f"{named(infinite)}, where the rate has no {transform}"
        warn(f"There are {cause} at {where}: pooled with a neighbouring age.")
    decimals = [Fraction(str(lives)) for lives in exposed]
    unit = math.lcm(*(lives.denominator for lives in decimals))
    w = np.array([int(lives * unit) for lives in decimals], dtype=object)
    u = w * used.index.to_numpy().astype(object)
    rates = np.add.reduceat(deaths, starts) / np.add.reduceat(exposed, starts)
    return Triplets(np.add.reduceat(u, starts), np.add.reduceat(w, starts), forward(rates))


def _pool_starts(deaths: np.ndarray, exposed: np.ndarray, forward: Callable) -> list[int]:
    """Where each pool begins. A pool closes once its rate can be transformed; ages left over join the last."""
    starts, start = [], 0
    for end in range(1, len(deaths) + 1):
        if np.isfinite(forward(deaths[start:end].sum() / exposed[start:end].sum())):
            starts.append(start)
            start = end
    return starts


def named(ages: pd.Index) -> str:
    """Ages for a message, counted."""
    return f"age {ages[0]}" if len(ages) == 1 else f"{len(ages)} ages ({', '.join(map(str, ages))})"
