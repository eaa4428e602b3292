"""The three ways to draw a replicate's a, b and k."""

from typing import NamedTuple

import numpy as np

from mortlib.lee_carter.blocks import Blocks
from mortlib.lee_carter.model import LeeCarterFit, parameters_of
from mortlib.lee_carter.newton import Parameters, maximise
from mortlib.lee_carter.residuals import deaths_from

# A last round that gains less than this has moved no parameter by a hundredth of its standard error.
TOLERANCE = 1e-4
_CELLS_AT_ONCE = 2**18  # enough to share out Python's overhead, and few enough to stay in the processor's cache


class Draws(NamedTuple):
    parameters: Parameters  # replicate × age or year; NaN where a refit did not converge
    unsettled: np.ndarray  # see `newton.Maximum`
    floored: int  # resampled residuals that were too low for any number of deaths


class Refit:
    """Draw new deaths, and fit the model to them. Each subclass has its own `deaths`."""

    def __init__(self, fit: LeeCarterFit) -> None:
        self.start = parameters_of(fit)
        self.expected = np.ascontiguousarray(fit.expected)
        self.exposures = np.ascontiguousarray(np.where(self.expected > 0, fit.data.exposures, 0.0))

    def deaths(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, int]:
        raise NotImplementedError

    def draw(self, count: int, rng: np.random.Generator) -> Draws:
        # Once glibc has freed one large array it keeps smaller ones for reuse. Until then it hands each batch's
        # arrays back to the system, and fetching them again takes as long as the arithmetic.
        np.empty(8 * _CELLS_AT_ONCE)
        batch = max(1, _CELLS_AT_ONCE // self.expected.size)
        found, unsettled, floored = [], [], 0
        for first in range(0, count, batch):
            deaths, too_low = self.deaths(min(batch, count - first), rng)
            maximum = maximise(deaths, self.exposures, self.start, TOLERANCE)
            found.append(maximum.parameters)
            unsettled.append(maximum.unsettled)
            floored += too_low
        parameters = Parameters(*map(np.concatenate, zip(*found, strict=True)))
        return Draws(parameters, np.concatenate(unsettled), floored)


class Residual(Refit):
    """Deaths whose deviance residuals are the fit's own, resampled in blocks."""

    def __init__(self, fit: LeeCarterFit, block: tuple[int, int]) -> None:
        super().__init__(fit)
        self.blocks = Blocks(fit.residuals.to_numpy(), block)

    def deaths(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, int]:
        return deaths_from(self.blocks.resample(count, rng), self.expected)


class Semiparametric(Refit):
    """Poisson deaths, with the observed deaths as their means."""

    def __init__(self, fit: LeeCarterFit) -> None:
        super().__init__(fit)
        self.observed = np.where(self.expected > 0, fit.data.deaths, 0.0)

    def deaths(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, int]:
        return rng.poisson(self.observed, (count, *self.observed.shape)).astype(float), 0


class Parametric:
    """Parameters from the normal distribution that the estimates have in large samples. Nothing is refitted."""

    def __init__(self, fit: LeeCarterFit) -> None:
        _, b, k = self.centre = parameters_of(fit)
        m = fit.expected.to_numpy()
        ak, bk = m * b[:, None], m * np.outer(b, k)
        information = np.block(
            [
                [np.diag(m.sum(axis=1)), np.diag(m @ k), ak],
                [np.diag(m @ k), np.diag(m @ k**2), bk],
                [ak.T, bk.T, np.diag(b**2 @ m)],
            ]
        )
        # The last b and the last k are not free: each moves by minus the sum of the others' moves.
        last_b, free = 2 * len(b) - 1, np.eye(len(information))
        free[last_b, len(b) : last_b] = free[-1, last_b + 1 : -1] = -1
        free = np.delete(free, [last_b, -1], axis=1)
        self.spread = np.linalg.solve(np.linalg.cholesky(free.T @ information @ free), free.T)

    def draw(self, count: int, rng: np.random.Generator) -> Draws:
        draws = np.concatenate(self.centre) + rng.standard_normal((count, len(self.spread))) @ self.spread
        ages = len(self.centre.a)
        return Draws(Parameters(*np.split(draws, [ages, 2 * ages], axis=1)), np.zeros(count, dtype=int), 0)
