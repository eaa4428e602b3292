"""Maximise the Poisson likelihood, Liu and Braun's (3.5), of log m = a + b k, for a stack of tables at once.

Every array has one leading axis over the tables. Each sum over ages or years is a matrix product, and each round
takes one exponential of each cell.
"""

from typing import NamedTuple

import numpy as np

MOST_ROUNDS = 2000
LONGEST_STEP = 1.0  # in any log death rate; Newton's method overshoots where deaths are few


class Parameters(NamedTuple):
    """a and b by age, and k by year, along the last axis."""

    a: np.ndarray
    b: np.ndarray
    k: np.ndarray

    def log_rates(self) -> np.ndarray:
        return self.a[..., None] + self.b[..., None] * self.k[..., None, :]

    def normalised(self) -> "Parameters":
        """The same rates, with Σb = 1 and Σk = 0."""
        centre, scale = self.k.mean(axis=-1, keepdims=True), self.b.sum(axis=-1, keepdims=True)
        return Parameters(self.a + self.b * centre, self.b / scale, (self.k - centre) * scale)


def maximise(
    deaths: np.ndarray, exposures: np.ndarray, start: Parameters, tolerance: float
) -> tuple[Parameters, np.ndarray]:
    """Fit each table of `deaths` (table × age × year), all from one start. An empty cell has 0 deaths and exposure.

    A table has converged when a whole round lowers its deviance by less than `tolerance`. The sums are done in the
    precision of `deaths`.

    Returns:
        Each table's parameters, not normalised, or NaN if it did not converge; and the place of the age that was
        still moving most.
    """
    tables, ages, years = deaths.shape
    found = Parameters(*(np.full((tables, size), np.nan) for size in (ages, ages, years)))
    unsettled, waiting = np.zeros(tables, dtype=int), np.arange(tables)
    ab = np.full((tables, 2, ages), [start.a, start.b], deaths.dtype)
    powers = np.full((tables, 3, years), [start.k**0, start.k, start.k**2], deaths.dtype)
    with np.errstate(all="ignore"):  # a table with no optimum may overflow. It ends as NaN, and is reported.
        for rounds in range(1, MOST_ROUNDS + 1):
            distinct = 1 if rounds == 1 else tables  # at the start, all expect the same
            gain, falls = _improve(ab, powers, deaths, _expected(ab[:distinct], powers[:distinct], exposures))
            staying = np.abs(gain) >= tolerance
            # On the way to a rate of 0 the gain dies away too, but the log rate goes on falling.
            done = (np.abs(gain) < tolerance) & (falls.max(axis=1) < LONGEST_STEP / 2)
            for result, values in zip(found, (ab[:, 0], ab[:, 1], powers[:, 1]), strict=True):
                result[waiting[done]] = values[done]
            unsettled[waiting] = falls.argmax(axis=1)
            if not staying.any():
                break
            if not staying.all():
                waiting, ab, powers, deaths = (each[staying] for each in (waiting, ab, powers, deaths))
    return found, unsettled


def _expected(ab: np.ndarray, powers: np.ndarray, exposures: np.ndarray) -> np.ndarray:
    expected = ab.mT @ powers[:, :2]
    np.exp(expected, out=expected)
    expected *= exposures
    return expected


def _sums(rows: np.ndarray, tables: np.ndarray) -> np.ndarray:
    """Each table times each of its rows, as row × table × column. At this size, BLAS is quicker one row at a time."""
    return (rows[:, :, None] @ tables[:, None])[:, :, 0].swapaxes(0, 1)


def _improve(
    ab: np.ndarray, powers: np.ndarray, deaths: np.ndarray, expected: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """One round, in place, on the rows (a, b) and (1, k, k²).

    Returns:
        The fall in each table's deviance that Newton's method predicts, and the greatest in each age's log rates.
    """
    k = powers[:, 1]

    # With k held, each age is a regression with two unknowns: one 2 × 2 Newton step.
    s0, s1, s2 = _sums(powers, expected.mT)
    d0, d1 = _sums(powers[:, :2], deaths.mT)
    score_a, score_b, mean_k = d0 - s0, d1 - s1, s1 / s0
    step_b = (score_b - mean_k * score_a) / (s2 - mean_k * s1)
    step_a = score_a / s0 - mean_k * step_b
    gain = np.vecdot(step_a, score_a) + np.vecdot(step_b, score_b)
    at_lowest, at_highest = (step_a + step_b * end(axis=1, keepdims=True) for end in (k.min, k.max))
    damping = LONGEST_STEP / np.maximum(np.maximum(at_lowest, at_highest), LONGEST_STEP)
    step_a *= damping
    step_b *= damping
    ab[:, 0] += step_a
    ab[:, 1] += step_b

    # With a and b held, each year has one unknown. The step just taken has multiplied the expected deaths by
    # 1 + step_a + step_b k, to first order, which spares a second exponential and does not move the optimum.
    b = ab[:, 1]
    level, slope, information = _sums(np.stack([b + b * step_a, b * step_b, b * b], axis=1), expected)
    score_k = (b[:, None] @ deaths)[:, 0] - level - slope * k
    step_k = score_k / information
    longest = LONGEST_STEP / np.abs(b).max(axis=1, keepdims=True)
    k += step_k.clip(-longest, longest)
    powers[:, 2] = k * k
    return gain + np.vecdot(step_k, score_k), -np.minimum(at_lowest, at_highest)
