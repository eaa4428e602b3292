"""The law of S given that R lies within half a year of an age, as a difference of tails."""

import math
from functools import cache

import numpy as np

from mortlib.graduation.experience import Triplets
from mortlib.graduation.tails import Effort, Tail, tail

TOLERANCE = 5e-3  # the share of an age's probability, or of its variance, that may be in doubt
USABLE = 2 / 3  # a share d in doubt can move the mean by d / (1 − d) standard deviations: here, two
_EFFORTS = (
    Effort(blur=1e-3, precision=1e-6, scanned=2**17, found=2**14),
    Effort(blur=1e-4, precision=1e-7, scanned=2**20, found=2**16),
    Effort(blur=1e-5, precision=1e-11, scanned=2**20, found=2**16),  # for tails that nearly cancel
    Effort(blur=1e-7, precision=1e-7, scanned=2**24, found=2**19),  # for lumps very near an edge
)
_EMPTY = Tail(-math.inf, 0.0, np.zeros((3, 3)), False)


def invert(triplets: Triplets, ages: np.ndarray) -> np.ndarray:
    """For each age: its probability, the mean and variance of S there, and the share that is in doubt."""
    draws, lives = len(triplets.w), triplets.lives
    least_variance = (np.ptp(triplets.values) / 300) ** 2  # a smaller one need not be right in proportion
    excess = cache(triplets.excess)

    @cache
    def shared_tail(edge: float, side: int, among: tuple[int, ...], effort: Effort) -> Tail:
        rows = list(among)
        return tail(side * excess(edge)[rows], lives[rows], triplets.values[rows], draws, effort)

    def beyond(edge: float, side: int, rows: np.ndarray, effort: Effort) -> Tail:
        """The tail above an edge (side 1) or below it (−1). With side 0, Z is always 0: every resample counts."""
        rows = _possible(rows, draws, side * excess(edge))
        return shared_tail(edge, side, tuple(rows), effort) if len(rows) else _EMPTY

    def band(age: int) -> tuple[float, float, float, float]:
        low, high = age - 0.5, age + 0.5
        rows = _possible(np.arange(draws), draws, excess(low), -excess(high))
        if not len(rows):
            return 0.0, math.nan, math.nan, 0.0
        # The first tail less the others. They point away from the middle of R, so they are small and little cancels.
        if excess(low)[rows].sum() < 0:
            parts = [(low, 1), (high, 1)]
        elif excess(high)[rows].sum() > 0:
            parts = [(high, -1), (low, -1)]
        else:
            parts = [(low, 0), (low, -1), (high, 1)]
        tries = []
        for effort in _EFFORTS:
            tails = [beyond(edge, side, rows, effort) for edge, side in parts]
            tries.append(_difference(tails, least_variance))
            first, doubt, rough = tries[0][-1], tries[-1][-1], any(part.rough for part in tails)
            if doubt <= (TOLERANCE / 10 if rough and effort is _EFFORTS[0] else TOLERANCE):
                break
            # A lump that a finer blur has hardly thinned is too near the edge to place. The blur shares it out.
            if rough and effort is _EFFORTS[1] and first / 2 < doubt <= USABLE:
                break
        return min(tries, key=lambda attempt: attempt[-1])

    return np.array([band(int(age)) for age in ages])


def _possible(rows: np.ndarray, draws: int, *excesses: np.ndarray) -> np.ndarray:
    """Those of `rows` that can be in a resample for which the sum of each excess is not negative."""
    while len(rows):
        z = np.array(excesses, float)[:, rows]
        fits = ((draws - 1) * z.max(axis=1, keepdims=True) + z >= -1e-12 * abs(z)).all(axis=0)
        if fits.all():
            break
        rows = rows[fits]
    return rows


def _difference(tails: list[Tail], least_variance: float) -> tuple[float, float, float, float]:
    whole, *others = tails

    def sums(part: Tail, centre: float) -> np.ndarray:
        return part.about(centre) * math.exp(part.log_unit - whole.log_unit)

    mass, first, second = whole.sums[0] - sum(sums(part, whole.centre)[1] for part in others)
    if mass <= 0:
        return math.nan, math.nan, math.nan, math.inf
    mean, variance = whole.centre + first / mass, max(second / mass - (first / mass) ** 2, 0.0)
    misplaced, _, spread = np.sum([abs(sums(part, mean)[2]) for part in tails], axis=0) / mass
    doubt = max(misplaced, spread / (variance + least_variance)) if least_variance else misplaced
    return mass * math.exp(whole.log_unit), mean, variance, doubt
