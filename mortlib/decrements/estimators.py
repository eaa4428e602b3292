"""Four estimators of the probability of leaving by each cause within a year of age.

Each returns the estimates and their variances, as an array of 2 × cause × age, with NaN where it has no estimate.
"""

import numpy as np

from mortlib.decrements.lives import NO_DECREMENT, Lives


def seal(lives: Lives) -> np.ndarray:
    """Seal's product (5) and its variance (6), from each interval's starters `n` and each cause's decrements `d`."""
    cuts = _cuts(lives)
    exposed, years = lives.at_risk(cuts[:-1], "right"), lives.year(cuts[1:])
    cause, interval, d = _tally(lives, np.searchsorted(cuts, lives.events[0]) - 1)
    n, year = exposed[interval], years[interval]
    with np.errstate(divide="ignore"):
        log_p = lives.total(cause, year, np.log1p(-d / n))
    # (6) as P² [Π (1 + q / Np) - 1], in which nothing cancels. If d = N then P = 0, whatever that factor is.
    excess = np.expm1(lives.total(cause, year, np.log1p(d / n / np.maximum(n - d, 1))))

    # An empty interval leaves a factor of the product unknown, which matters unless another factor is zero.
    unknown = np.isin(lives.year(lives.ages + 1), years[exposed == 0]) & np.isfinite(log_p)
    return np.where(unknown, np.nan, [np.abs(np.expm1(log_p)), np.exp(2 * log_p) * excess])


def _cuts(lives: Lives) -> np.ndarray:
    """The ends of Seal's intervals: birthdays, entries, planned exits, and any other exit with no decrement."""
    last = lives.ages[-1] + 1
    planned, censored = lives.planned[lives.planned < last], lives.exit[lives.cause == NO_DECREMENT]
    return np.unique(np.r_[lives.ages, last, lives.entry, planned, censored])


def aalen_johansen(lives: Lives) -> np.ndarray:
    """The Aalen-Johansen estimate, started afresh at each birthday, with its Greenwood-type variance."""
    times, place, leaving = np.unique(lives.events[0], return_inverse=True, return_counts=True)
    at_risk, years = lives.at_risk(times), lives.year(times)
    emptied = leaving == at_risk
    hazard = np.where(emptied, 0, leaving / at_risk)
    survival = np.exp(_sum_before(np.log1p(-hazard), years)) * (_sum_before(emptied.astype(int), years) == 0)
    greenwood = _sum_before(hazard / np.maximum(at_risk - leaving, 1), years)

    cause, time, d = _tally(lives, place)
    n, year = at_risk[time], years[time]
    jump = survival[time] * d / n
    later = _sum_before(jump[::-1], (cause * lives.ages.size + year)[::-1])[::-1]
    # The usual sum over the times of all causes, regrouped by this cause's own jumps: its cost does not grow with
    # the number of causes.
    terms = jump * (greenwood[time] * (jump + 2 * later) + jump * (n - d) / (n * d) - 2 * later / n)
    q, variance = lives.total(cause, year, jump), lives.total(cause, year, terms)
    return np.where(lives.exposure == 0, np.nan, np.clip([q, variance], 0, 1))


def actuarial(lives: Lives) -> np.ndarray:
    """Decrements over the initial exposure, in which each life with a decrement counts until its next birthday."""
    times = lives.events[0]
    initial = lives.exposure + np.bincount(lives.year(times), np.ceil(times) - times, lives.ages.size)
    with np.errstate(invalid="ignore"):
        q = lives.decrements / initial
        q[np.abs(q - 1) < 1e-12] = 1  # rounding in the exposure must not decide whether q is above 1
        return np.array([q, np.where(q <= 1, q * (1 - q) / initial, np.nan)])


def constant_force(lives: Lives) -> np.ndarray:
    """Forces of decrements over central exposure, held constant for the year, with the delta method's variance."""
    with np.errstate(invalid="ignore"):
        force = lives.decrements / lives.exposure
        total = force.sum(axis=0)
        total[total == 0] = 1  # every force is zero, so any total gives q = 0
        lived = -np.expm1(-total) / total  # the part of the year that a life can expect to stay for
        slope = force * (np.exp(-total) - lived) / total  # how q moves with another cause's force
        return np.array([force * lived, ((lived + slope) ** 2 * force + slope**2 * (total - force)) / lives.exposure])


METHODS = {"seal": seal, "aalen-johansen": aalen_johansen, "actuarial": actuarial, "constant-force": constant_force}


def _tally(lives: Lives, place: np.ndarray) -> tuple[np.ndarray, ...]:
    """Given a place for each decrement: each pair of a cause and a place that occurs, in that order, with its count."""
    places = place.max(initial=0) + 1
    pairs, counts = np.unique(lives.events[1] * places + place, return_counts=True)
    return *np.divmod(pairs, places), counts


def _sum_before(values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """For each value, the sum of those before it in its run of equal `group`."""
    running = np.cumsum(values) - values
    starts = np.diff(group, prepend=-1) != 0
    return running - running[starts][np.cumsum(starts) - 1]
