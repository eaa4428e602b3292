"""Halving the step: to estimate the error, or until a requested accuracy is reached."""

from dataclasses import replace
from itertools import count

import numpy as np

from mortlib import limits
from mortlib.errors import DataError, FitError
from mortlib.transitions.forces import Floats, Model
from mortlib.transitions.schemes import Method, StepTooLong


class Problem:
    """A model and a method, to be solved with the first step or with that step halved some number of times."""

    def __init__(self, model: Model, method: Method, start: int, ages: Floats, step: float) -> None:
        self.model, self.method, self.start, self.ages, self.step = model, method, start, ages, step
        self.parts = 2**method.acceleration
        self.gain = 4 ** (method.acceleration + 1)  # what one halving divides the error by
        self.gaps = ages[1:] - ages[:-1]
        with np.errstate(over="ignore"):
            # The margin stops rounding in a step such as 0.1 from adding a stride.
            self.strides = np.maximum(np.ceil(self.gaps / (step * self.parts) * (1 - 1e-9)), 1)
            self.steps = float(self.strides.sum()) * self.parts

    def refuse_too_many_steps(self, halvings: int) -> None:
        """Raise if the run after so many halvings would pass the limit."""
        remedy = "Take a longer step, with acceleration=2 for accuracy."
        limits.refuse_above(limits.STEPS, self.steps * 2**halvings, "steps", remedy)

    def solve(self, halvings: int) -> Floats:
        """State × age probabilities."""
        return self.method.solve(self.model, self.start, self.ages, self.strides * 2**halvings, self.step / 2**halvings)

    def longest_step(self, halvings: int) -> float:
        return float((self.gaps / self.strides).max(initial=0)) / self.parts / 2**halvings

    def error_of(self, values: Floats) -> Floats:
        """The error of the first step's table. Halving removes all but 1 / gain of it."""
        return np.abs(values - self.solve(1)) * (self.gain / (self.gain - 1))

    def discrepancy(self, values: Floats, halvings: int) -> float:
        """How far a table is from one with a quarter of its step: nearly all of its error, and about half at a jump.

        The finer table is by scheme A. Scheme B never reads near the end of a step, so two of its tables can miss
        the same jump and agree.
        """
        finer = replace(self.method, scheme="A")
        try:
            check = finer.solve(self.model, self.start, self.ages, self.strides * 4 * 2**halvings, 0)
        except DataError:
            return np.inf
        return float(np.abs(values - check).max())

    def to_tolerance(self, tolerance: float, relative: bool) -> tuple[Floats, Floats, int]:
        """The first table within `tolerance` of the one before, its estimated error, and its halvings.

        The test is on the whole change, as in the paper, and not on the smaller estimated error. So it still holds
        where a jump in a force slows the convergence.
        """
        self.refuse_too_many_steps(halvings=1)
        self.step = self.longest_step(0)  # Close ages may have shortened it already.
        previous, obstacle = None, "Only one step was short enough, and two are needed."
        for halvings in count():
            if self.steps * 2**halvings > limits.STEPS:
                break
            try:
                values = self.solve(halvings)
            except StepTooLong as error:
                previous, obstacle = None, f"{error.args[0]} Narrow the ages, or mend that force."
                continue
            if previous is not None:
                change = np.abs(values - previous)
                # Numbers too small for double precision to hold in full cannot be judged in proportion.
                measure = change / np.maximum(np.abs(values), 1e-290) if relative else change
                if (worst := measure.max()) <= tolerance:
                    return values, change / (self.gain - 1), halvings
                age = self.ages[measure.max(axis=0).argmax()]
                obstacle = (
                    f"The last change was {worst:.1e}, at age {age:g}. Loosen the tolerance or raise acceleration. "
                    "If a force jumps, put the age of the jump in ages."
                )
            previous = values
        raise FitError(f"A tolerance of {tolerance:g} was not met in the limit of {limits.STEPS:,} steps. {obstacle}")
