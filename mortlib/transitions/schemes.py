"""Schemes A, B and C for any set of states, and their accelerated forms.

Arrays of matrices are laid out from × to × step, so that NumPy's inner loops run along the steps. They hold only
the rows of the live states: the row of an absorbing state never changes.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.blas import dtbsv

from mortlib.errors import DataError
from mortlib.transitions.forces import Floats, Model

SCHEMES = ("A", "B", "C")
# The weights of the results for steps h, 2h and 4h: no acceleration, formula (15) and formula (16).
WEIGHTS = (np.array([1.0]), np.array([4, -1]) / 3, np.array([64, -20, 1]) / 45)
_INSIDE = 1e-12  # years: more than the rounding of an age, and too little to move a smooth force's result
_BLOCK = 2**16  # matrix entries worked on at a time, which bounds the memory however many steps there are


class StepTooLong(DataError):
    """The step breaks h < 2 / mu. Its two arguments are the cause and the remedy."""

    def __str__(self) -> str:
        return " ".join(self.args)


@dataclass(frozen=True)
class Run:
    """One run of a scheme, with `strides[k]` equal strides from `ages[k]` to `ages[k + 1]`.

    A stride is the longest step of its acceleration: h, 2h or 4h. `step` is the h that must keep to h < 2 / mu.
    """

    model: Model
    start: int
    ages: Floats
    strides: Floats
    step: float
    scheme: str
    acceleration: int
    stepwise: bool

    @property
    def steps(self) -> float:
        return float(self.strides.sum()) * 2**self.acceleration

    @property
    def longest_step(self) -> float:
        return float((np.diff(self.ages) / self.strides).max(initial=0)) / 2**self.acceleration

    def halved(self) -> "Run":
        return replace(self, strides=2 * self.strides, step=self.step / 2)

    def solve(self) -> Floats:
        """State × age probabilities."""
        weights, parts, states = WEIGHTS[self.acceleration], 2**self.acceleration, len(self.model.states)
        marks = np.append(0, self.strides.cumsum())
        places, total = marks.astype(np.intp), int(marks[-1])
        now = np.zeros((states, 1 if self.stepwise else weights.size))
        now[self.start] = 1
        table = np.empty((states, self.ages.size))
        length = max(1, _BLOCK // (len(self.model.live) * states * parts))
        for first in range(0, total, length):
            last = min(first + length, total)
            mesh = np.interp(np.arange(first * parts, last * parts + 1) / parts, marks, self.ages)
            matrices = self._stride_matrices(mesh)
            # The two ways to accelerate differ only in whether the weights come before or after the steps are chained.
            if self.stepwise:
                path = _chain(now, (weights @ matrices)[:, :, None])
                combined = path[:, 0]
            else:
                path = _chain(now, matrices)
                combined = weights @ path
            low, high = places.searchsorted((first, last + 1))
            table[:, low:high] = combined[:, places[low:high] - first]
            now = path[:, :, -1]
        table[:, 0] = np.arange(states) == self.start  # exactly, though the weights sum to 1 only to rounding
        return table

    def _stride_matrices(self, mesh: Floats) -> Floats:
        """The matrix that crosses each stride in steps of h, of 2h and of 4h: from × to × run × stride."""
        matrices = []
        if self.scheme != "B":
            # Each end is read from just inside its step, so that a force may jump where two steps meet.
            inside = np.minimum(_INSIDE, np.diff(mesh) / 2)
            both = self._generator(np.append(mesh[:-1] + inside, mesh[1:] - inside))
        for run in range(self.acceleration + 1):
            ends = mesh[:: 2**run]
            half = (ends[1:] - ends[:-1]) / 2
            if self.scheme == "B":
                before = after = half * self._generator(ends[:-1] + half)
            else:
                before, after = both[..., : inside.size : 2**run], both[..., inside.size - 1 + 2**run :: 2**run]
                before, after = half * before, half * after
            if self.scheme == "C":
                before = after = (before + after) / 2
            steps = _step_matrices(before, after)
            for _ in range(self.acceleration - run):
                steps = _product(steps[:, :, ::2], steps[:, :, 1::2])
            matrices.append(steps)
        return np.stack(matrices, axis=2)

    def _generator(self, ages: Floats) -> Floats:
        generator, parts = self.model.generator(ages), 2**self.acceleration
        if (force := -generator.min()) * self.step * parts >= 2:
            state, _, at = np.unravel_index(generator.argmin(), generator.shape)
            longest = f" Acceleration also takes steps {parts} times as long." if self.acceleration else ""
            raise StepTooLong(
                f"A step of {self.step:g} breaks h < 2/mu: the total force out of {self.model.live[state]!r} is "
                f"{force:.4g} at age {ages[at]:g}, and a probability could turn negative.{longest}",
                f"Take a step below {2 / force / parts:.4g}, or give a tolerance.",
            )
        return generator


def _step_matrices(before: Floats, after: Floats) -> Floats:
    """(I + before)(I − after)⁻¹, where each is h/2 times a generator: formulas (10), (23) and (25) as matrices."""
    live = len(before)
    if live == 1:
        stay = (1 + before[:, :1]) / (1 - after[:, :1])
    else:
        identity = np.eye(live)
        stay = np.linalg.solve(identity - after[:, :live].T, identity + before[:, :live].T).T.astype(float, order="C")
    matrices = _times(stay, after)
    matrices += before
    matrices[:, :live] = stay
    return matrices


def _product(first: Floats, second: Floats) -> Floats:
    """The matrices for one step and then another."""
    live = len(first)
    both = _times(first[:, :live], second)
    both[:, live:] += first[:, live:]
    return both


def _times(left: Floats, right: Floats) -> Floats:
    return left * right if len(left) == 1 else np.einsum("ijk,jlk->ilk", left, right, order="C")


def _chain(now: Floats, matrices: Floats) -> Floats:
    """Apply each run's matrices in turn to its column of `now`. Returns state × run × (strides + 1).

    For the live states, p[k + 1] − p[k] M[k] = 0 is a banded triangular system. BLAS solves it by substitution,
    which is the recursion itself with no Python loop. An absorbing state adds up what flows into it.
    """
    live, states, runs, strides = matrices.shape
    band = np.zeros((runs, strides + 1, live, 2 * live))
    for state in range(live):
        band[:, :-1, state, live - state : 2 * live - state] = -matrices[state, :live].transpose(1, 2, 0)
    known = np.zeros((runs, strides + 1, live))
    known[:, 0] = now[:live].T
    solved = dtbsv(2 * live - 1, band.reshape(-1, 2 * live).T, known.ravel(), lower=1, diag=1)
    path = np.empty((states, runs, strides + 1))
    path[:live] = solved.reshape(known.shape).transpose(2, 0, 1)
    path[live:, :, 0] = now[live:]
    np.einsum("irk,ijrk->jrk", path[:live, :, :-1], matrices[:, live:], out=path[live:, :, 1:])
    np.cumsum(path[live:], axis=2, out=path[live:])
    return path
