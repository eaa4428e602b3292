"""The probability of each state at each age, to a chosen step or a chosen accuracy."""

from collections.abc import Hashable
from numbers import Integral, Real
from typing import Any, Literal, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from mortlib import limits, options
from mortlib.errors import DataError
from mortlib.transitions.forces import Forces, Model
from mortlib.transitions.halving import Problem
from mortlib.transitions.schemes import SCHEMES, Method

LEAST_TOLERANCE = 1e-13  # Below this, rounding in double precision hides the error of the scheme.


@overload
def state_probabilities(
    forces: Forces,
    start: Hashable,
    ages: ArrayLike,
    step: float = ...,
    scheme: str = ...,
    *,
    acceleration: int = ...,
    stepwise: bool = ...,
    tolerance: float | None = ...,
    relative: bool = ...,
    return_error: Literal[False] = ...,
) -> pd.DataFrame: ...
@overload
def state_probabilities(
    forces: Forces,
    start: Hashable,
    ages: ArrayLike,
    step: float = ...,
    scheme: str = ...,
    *,
    acceleration: int = ...,
    stepwise: bool = ...,
    tolerance: float | None = ...,
    relative: bool = ...,
    return_error: Literal[True],
) -> tuple[pd.DataFrame, pd.DataFrame]: ...
def state_probabilities(
    forces: Forces,
    start: Hashable,
    ages: ArrayLike,
    step: float = 1 / 8,
    scheme: str = "A",
    *,
    acceleration: int = 0,
    stepwise: bool = False,
    tolerance: float | None = None,
    relative: bool = False,
    return_error: bool = False,
) -> pd.DataFrame | tuple[pd.DataFrame, pd.DataFrame]:
    """The probability of being in each state at each age, by Waters and Wilkie's method.

    Args:
        forces: The yearly force of each transition, keyed by (from state, to state). Each is a number, or a
            function that takes an array of ages. Transitions may go back and forth.
        start: The state at the first age.
        ages: The ages to report, in rising order. They need not be whole or evenly spaced.
        step: The step h, in years. Where it does not divide the gap between two ages, it is shortened until it
            does. It must be less than 2 / mu, where mu is the total force out of any state.
        scheme: "A" takes the forces at both ends of a step, "B" at its middle, and "C" averages the two ends.
            Use "B" for forces that jump, with each jump at one of `ages`.
        acceleration: 0 for none, with an error of order h². 1 combines steps h and 2h by the paper's formula (15),
            for order h⁴. 2 combines h, 2h and 4h by formula (16), for order h⁶.
        stepwise: Accelerate after each step, and not once at the end.
        tolerance: Halve the step until no probability changes by more than this. A step that breaks h < 2 / mu is
            then halved too.
        relative: Take `tolerance` as a proportion of each probability.
        return_error: Also return the estimated size of each probability's error. It assumes smooth forces.

    Returns:
        A table, age × state, with the longest step h that was taken in `attrs["step"]`. With `return_error`, a
        pair: that table, and the errors in a table like it.

    Raises:
        DataError: A force is negative or not finite, the step breaks h < 2 / mu, or there are too many steps.
        FitError: The tolerance was not met within the limit on steps.

    >>> import mortlib as ml
    >>> forces = {("well", "ill"): 0.1, ("ill", "well"): 0.5, ("ill", "dead"): lambda x: 0.002 * x}
    >>> table = ml.state_probabilities(forces, start="well", ages=range(60, 71), acceleration=2, tolerance=1e-9)
    >>> table.loc[70].round(4).to_dict()
    {'well': 0.735, 'ill': 0.1188, 'dead': 0.1462}
    """
    model, labels = Model(forces), _ages(ages)
    try:
        first = model.number[start]
    except (KeyError, TypeError):
        states = ", ".join(map(repr, model.states))
        raise DataError(f"start is {start!r}, which is not a state. Choose from {states}.") from None
    _check_method(step, scheme, acceleration)
    for name, switch in (("stepwise", stepwise), ("relative", relative), ("return_error", return_error)):
        options.flag(name, switch)
    if stepwise and not acceleration:
        raise DataError("stepwise=True says how to accelerate. Give acceleration=1 or 2 with it.")
    if relative and tolerance is None:
        raise DataError("relative=True says how to read a tolerance. Give a tolerance with it.")
    if tolerance is not None and not (_is_number(tolerance) and LEAST_TOLERANCE <= tolerance < 1):
        raise DataError(f"tolerance is {tolerance!r}. Give a number of at least {LEAST_TOLERANCE:g} and below 1.")

    problem = Problem(model, Method(scheme, int(acceleration), stepwise), first, labels.astype(float), float(step))
    if tolerance is not None:
        values, error, taken = problem.to_tolerance(float(tolerance), relative)
    else:
        problem.refuse_too_many_steps(halvings=int(return_error))
        values, taken = problem.solve(0), problem.longest_step(0)
        if return_error:
            error = problem.error_of(values)

    index, columns = pd.Index(labels, name="age"), pd.Index(model.states, name="state", tupleize_cols=False)
    order = [model.number[state] for state in model.states]
    table = pd.DataFrame(values[order].T, index, columns, copy=False)
    table.attrs["step"] = taken
    return (table, pd.DataFrame(error[order].T, index, columns, copy=False)) if return_error else table


def _ages(ages: Any) -> NDArray[Any]:
    if isinstance(ages, range):  # counted before it is built
        limits.refuse_above(limits.STEPS, (ages.stop - ages.start) // ages.step, "ages", "Ask for fewer.")
        ages = np.arange(ages.start, ages.stop, ages.step)
    try:
        values = np.array(ages)
    except ValueError:
        values = np.array(None)
    if values.ndim != 1 or not values.size or values.dtype.kind not in "iuf":
        raise DataError("ages must be one or more numbers in a row, such as range(20, 111).")
    if (bad := ~(np.isfinite(values) & (values >= 0))).any():
        raise DataError(f"ages includes {values[bad][0]:g}. An age must be finite and not negative.")
    if (bad := values[1:] <= values[:-1]).any():
        at = bad.argmax()
        raise DataError(f"Age {values[at + 1]:g} follows age {values[at]:g}. Sort the ages, and give each once.")
    return values


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _check_method(step: float, scheme: str, acceleration: int) -> None:
    if not (_is_number(step) and 0 < step < np.inf):
        raise DataError(f"step is {step!r}. Give a positive number of years, such as 1/8.")
    options.one_of("scheme", scheme, *SCHEMES)
    if not (isinstance(acceleration, Integral) and acceleration in (0, 1, 2)):
        raise DataError(f"acceleration is {acceleration!r}. Choose 0 (none), 1 (order 4) or 2 (order 6).")
