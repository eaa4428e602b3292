"""The same graduation by random resampling: plain, and tilted so that rare ages are reached."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import log_softmax, logsumexp, softmax

from mortlib import limits, options
from mortlib.errors import DataError

_DRAWS = 2**16  # made at a time


def plain_resampling(experience: pd.DataFrame, resamples: int, seed: int) -> pd.DataFrame:
    """By age: the `resamples` whose R lies there, and the `graduated` rate from them (NaN if there are none).

    `experience` has the columns `deaths` and `exposed`, by age, with some deaths at every age.
    """
    r, s = _resample(experience, resamples, np.random.default_rng(seed))
    # An R on the edge between two ages belongs to both.
    below, above = np.ceil(r - 0.5).astype(int), np.floor(r + 0.5).astype(int)
    strips = pd.Series(np.r_[s, s[above > below]]).groupby(np.r_[below, above[above > below]])
    counts = strips.size().reindex(experience.index, fill_value=0)
    return pd.DataFrame({"resamples": counts, "graduated": np.exp(strips.mean())}, experience.index)


def tilted_resampling(experience: pd.DataFrame, age: int, resamples: int, seed: int) -> pd.Series:
    """At one age: `graduated`, `std_error` and `probability`, with relative Monte Carlo errors for two of them.

    Ages are drawn with unequal chances that put R near `age`. Each resample is then weighted by its chance under
    equal draws divided by its chance under these.
    """
    ages, lives = experience.index.to_numpy(), experience["exposed"].to_numpy(float)
    # Aim at the edge of the age that is nearer the middle of R: most of the age's probability lies there.
    excess = (ages - np.clip(np.average(ages, weights=lives), age - 0.5, age + 0.5)) * lives
    log_chances = log_softmax(_tilt(excess) * excess)
    r, s, log_weights = _resample(experience, resamples, np.random.default_rng([seed, age]), log_chances)
    names = ["graduated", "std_error", "probability", "graduated_error", "probability_error"]
    if not (near := abs(r - age) <= 0.5 + 1e-12).any():
        return pd.Series(np.nan, names)
    s, shares, probability = s[near], softmax(log_weights[near]), np.exp(logsumexp(log_weights[near])) / resamples
    rate, squares = np.exp(shares @ s), (s - shares @ s) ** 2
    errors = np.sqrt([shares**2 @ squares, max(shares @ shares - 1 / resamples, 0)])
    return pd.Series([rate, rate * np.sqrt(shares @ squares), probability, *errors], names)


def _tilt(excess: np.ndarray) -> float:
    """The θ for which chances in proportion to e^{θ × excess} give the excess a mean of 0."""
    if not excess.min() < 0 < excess.max():
        return 0.0
    reach = 100 / abs(excess[excess != 0]).min()
    return brentq(lambda theta: softmax(theta * excess) @ excess, -reach, reach, xtol=1e-9 / abs(excess).max())


def _resample(
    experience: pd.DataFrame, resamples: int, rng: np.random.Generator, log_chances: np.ndarray | None = None
) -> list[np.ndarray]:
    """Each resample's R and S and, if the ages' chances are unequal, the log of its weight."""
    resamples = options.whole("resamples", resamples, 1, limits.REPLICATES)
    if (none := ~(experience["deaths"] > 0)).any():
        raise DataError(f"Age {none.idxmax()} has no deaths, so no log rate to resample. Use `graduate`.")
    n, lives, chances = len(experience), experience["exposed"].to_numpy(float), None
    columns = [experience.index.to_numpy() * lives, np.log(experience["deaths"].to_numpy(float) / lives) * lives, lives]
    if log_chances is not None:
        chances = np.exp(log_chances)
        columns.append(-np.log(n) - log_chances)
    # Single draws, since `multinomial` rests on `binomial`, whose stream varies between releases of NumPy.
    size = _DRAWS // n
    batches = (rng.choice(n, (min(size, left), n), p=chances) for left in range(resamples, 0, -size))
    u, v, w, *log_weights = np.hstack([[column.take(drawn).sum(axis=1) for column in columns] for drawn in batches])
    return [u / w, v / w, *log_weights]
