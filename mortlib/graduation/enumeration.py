"""The law of S given R for a few ages, by listing every resample."""

from itertools import combinations

import numpy as np
from scipy.special import factorial

from mortlib.graduation.experience import Triplets

MOST_DRAWS = 11  # 352,716 resamples, when the order of the draws is ignored


def enumerate_all(triplets: Triplets, ages: np.ndarray) -> np.ndarray:
    """For each age: its probability, the mean and variance of S there, and the share in doubt, which is 0."""
    draws, lives = len(triplets.w), triplets.lives
    counts = _counts(draws)
    chances = factorial(draws) / draws**draws / factorial(np.arange(draws + 1))[counts].prod(axis=1)
    w = counts @ lives
    r = counts @ (lives * (triplets.u / triplets.w).astype(float)) / w
    s = counts @ (lives * triplets.values) / w

    def side_of(edge: float) -> np.ndarray:
        sides = np.sign(r - edge)
        close = abs(r - edge) < 1e-9  # too close for floats to say
        sides[close] = np.sign(counts[close].astype(object) @ triplets.excess(edge))
        return sides

    result = np.tile([0, np.nan, np.nan, 0], (len(ages), 1))
    for row, age in zip(result, ages, strict=True):
        if (inside := (side_of(age - 0.5) >= 0) & (side_of(age + 0.5) <= 0)).any():
            mean = np.average(s[inside], weights=chances[inside])
            row[:3] = chances[inside].sum(), mean, np.average((s[inside] - mean) ** 2, weights=chances[inside])
    return result


def _counts(draws: int) -> np.ndarray:
    """Every way to share `draws` draws among as many triplets, one to a row."""
    places = 2 * draws - 1  # in a row: the draws, and a wall between each triplet's and the next's
    walls = np.array([*combinations(range(places), draws - 1)], np.int8)
    return np.diff(walls, prepend=-1, append=places) - 1
