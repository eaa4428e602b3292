"""The three ways to draw a replicate's a, b and k."""

from collections.abc import Callable

import numpy as np

from mortlib.lee_carter import thin
from mortlib.lee_carter.blocks import Blocks
from mortlib.lee_carter.model import LeeCarterFit, parameters_of
from mortlib.lee_carter.newton import Parameters, maximise
from mortlib.lee_carter.residuals import deaths_from

# A last round that gains less than this has moved no parameter by a hundredth of its standard error.
TOLERANCE = 1e-4
_CELLS_AT_ONCE = 2**18  # few enough to stay in the processor's cache
# Rounding in single precision moves the deviance by up to 3e-13 for each death, which must stay well under TOLERANCE.
_MOST_DEATHS_IN_SINGLE = 5e7

#: What `maximise` returns, and how many residuals were too low for any number of deaths.
Draws = tuple[Parameters, np.ndarray, int]
Sampler = Callable[[int, np.random.Generator], Draws]


def refitting(fit: LeeCarterFit, block: tuple[int, int], *, poisson: bool) -> Sampler:
    """Draw new deaths, and fit the model to them.

    Their deviance residuals are the fit's own, resampled in blocks. Or they are `poisson`, with the
    observed deaths as their means.
    """
    used = fit.expected.to_numpy() > 0
    observed = np.where(used, fit.data.deaths, 0.0)
    totals = observed.sum(axis=1)
    single = totals.sum() < _MOST_DEATHS_IN_SINGLE and totals.min() >= thin.FEW
    expected, exposures, residuals = (
        np.ascontiguousarray(table, np.float32 if single else float)
        for table in (fit.expected, np.where(used, fit.data.exposures, 0), fit.residuals)
    )
    blocks = None if poisson else Blocks(residuals, block)
    borrowers = thin.borrowers(fit.ax.index, totals)
    batch = max(1, _CELLS_AT_ONCE // expected.size)

    def new_deaths(count: int, rng: np.random.Generator) -> tuple[np.ndarray, int]:
        if blocks:
            return deaths_from(blocks.resample(count, rng), expected)
        return rng.poisson(observed, (count, *observed.shape)).astype(expected.dtype), 0

    def draw(count: int, rng: np.random.Generator) -> Draws:
        # Once glibc has freed one large array it keeps smaller ones for reuse. Until then it hands each batch's
        # arrays back to the system, and fetching them again takes as long as the arithmetic.
        np.empty(8 * _CELLS_AT_ONCE)
        batches = (new_deaths(min(batch, count - first), rng) for first in range(0, count, batch))
        deaths, floored = zip(*batches, strict=True)
        tables = thin.borrow(fit.ax.index, borrowers, np.concatenate(deaths), exposures)
        return *maximise(tables, exposures, parameters_of(fit), TOLERANCE), sum(floored)

    return draw


def parametric(fit: LeeCarterFit) -> Sampler:
    """Parameters from the normal distribution that the estimates have in large samples. Nothing is refitted."""
    _, b, k = centre = parameters_of(fit)
    m, ages = fit.expected.to_numpy(), len(b)
    ak, bk = m * b[:, None], m * np.outer(b, k)
    information = np.block(
        [
            [np.diag(m.sum(axis=1)), np.diag(m @ k), ak],
            [np.diag(m @ k), np.diag(m @ k**2), bk],
            [ak.T, bk.T, np.diag(b**2 @ m)],
        ]
    )
    # The last b and the last k are not free: each moves by minus the sum of the others' moves.
    last_b, free = 2 * ages - 1, np.eye(len(information))
    free[last_b, ages:last_b] = free[-1, last_b + 1 : -1] = -1
    free = np.delete(free, [last_b, -1], axis=1)
    spread = np.linalg.solve(np.linalg.cholesky(free.T @ information @ free), free.T)

    def draw(count: int, rng: np.random.Generator) -> Draws:
        draws = np.concatenate(centre) + rng.standard_normal((count, len(spread))) @ spread
        return Parameters(*np.split(draws, [ages, 2 * ages], axis=1)), np.zeros(count, dtype=int), 0

    return draw
