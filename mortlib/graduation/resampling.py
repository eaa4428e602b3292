"""The same graduation by random resampling: plain, and tilted so that rare ages are reached."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import logsumexp, softmax

from mortlib import limits
from mortlib.errors import DataError

_DRAWS = 2**16  # made at a time


def plain_resampling(experience: pd.DataFrame, resamples: int, seed: int) -> pd.DataFrame:
    """By age: the `resamples` whose R lies there, and the `graduated` rate from them (NaN if there are none).

    `experience` has the columns `deaths` and `exposed`, by age, with some deaths at every age.
    """
    ages, columns = experience.index.to_numpy(), _columns(experience)
    rng, count, total = np.random.default_rng(seed), np.zeros(ages.max() + 1, int), np.zeros(ages.max() + 1)
    for size in _batches(resamples, len(ages)):
        drawn = rng.integers(len(ages), size=(size, len(ages)))
        u, v, w = (column.take(drawn).sum(axis=1) for column in columns)
        # An R on the edge between two ages belongs to both.
        below, above = np.ceil(u / w - 0.5).astype(int), np.floor(u / w + 0.5).astype(int)
        at, s = np.r_[below, above[above > below]], np.r_[v / w, (v / w)[above > below]]
        count += np.bincount(at, minlength=len(count))
        total += np.bincount(at, s, minlength=len(count))
    graduated = np.exp(total / np.where(count > 0, count, np.nan))
    return pd.DataFrame({"resamples": count[ages], "graduated": graduated[ages]}, experience.index)


def tilted_resampling(experience: pd.DataFrame, age: int, resamples: int, seed: int) -> pd.Series:
    """At one age: `graduated`, `std_error` and `probability`, with relative Monte Carlo errors for two of them.

    Ages are drawn with unequal chances that put R near `age`. Each resample is then weighted by its chance under
    equal draws divided by its chance under these.
    """
    ages, columns = experience.index.to_numpy(), _columns(experience)
    lives = columns[2]
    n, rng = len(ages), np.random.default_rng([seed, age])
    # Aim at the edge of the age that is nearer the middle of R: most of the age's probability lies there.
    excess = (ages - np.clip(np.average(ages, weights=lives), age - 0.5, age + 0.5)) * lives
    exponents = _tilt(excess) * excess
    log_weights, s = [], []
    for size in _batches(resamples, n):
        drawn = rng.choice(n, (size, n), p=softmax(exponents))  # `multinomial` rests on `binomial`, whose stream varies
        u, v, w, tilt = (column.take(drawn).sum(axis=1) for column in (*columns, exponents))
        near = abs(u / w - age) <= 0.5 + 1e-12
        log_weights.append(n * (logsumexp(exponents) - np.log(n)) - tilt[near])
        s.append((v / w)[near])
    return _weighted(np.concatenate(log_weights), np.concatenate(s), resamples)


def _tilt(excess: np.ndarray) -> float:
    """The θ for which chances in proportion to e^{θ × excess} give the excess a mean of 0."""
    if not excess.min() < 0 < excess.max():
        return 0.0
    reach = 100 / abs(excess[excess != 0]).min()
    return brentq(lambda theta: softmax(theta * excess) @ excess, -reach, reach, xtol=1e-9 / abs(excess).max())


def _weighted(log_weights: np.ndarray, s: np.ndarray, resamples: int) -> pd.Series:
    names = ["graduated", "std_error", "probability", "graduated_error", "probability_error"]
    if not len(s):
        return pd.Series(np.nan, names)
    shares = softmax(log_weights)
    mean = shares @ s
    estimates = [
        np.exp(mean),
        np.exp(mean) * np.sqrt(shares @ (s - mean) ** 2),
        np.exp(logsumexp(log_weights)) / resamples,
    ]
    errors = [np.sqrt(shares**2 @ (s - mean) ** 2), np.sqrt(max(shares @ shares - 1 / resamples, 0))]
    return pd.Series(estimates + errors, names)


def _columns(experience: pd.DataFrame) -> np.ndarray:
    """U, V and W for one draw of each age."""
    if (none := ~(experience["deaths"] > 0)).any():
        raise DataError(f"Age {none.idxmax()} has no deaths, so no log rate to resample. Use `graduate`.")
    lives = experience["exposed"].to_numpy(float)
    return np.array([experience.index * lives, np.log(experience["deaths"] / lives) * lives, lives])


def _batches(resamples: int, draws: int) -> Iterator[int]:
    if not isinstance(resamples, int | np.integer) or resamples < 1:
        raise DataError(f"resamples is {resamples!r}. Give a whole number, 1 or more.")
    limits.refuse_above(limits.REPLICATES, resamples, "resamples", "Ask for fewer.")
    size = _DRAWS // draws
    return (min(size, resamples - start) for start in range(0, resamples, size))
