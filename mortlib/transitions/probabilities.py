"""The probability of each state at each age, to a chosen step or a chosen accuracy."""

from collections.abc import Hashable
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from mortlib import by_age, limits, options
from mortlib.errors import DataError, warn
from mortlib.transitions.forces import Forces, Model
from mortlib.transitions.halving import discrepancy, to_tolerance
from mortlib.transitions.schemes import SCHEMES, Run

ACCURACY = 1e-4  # A table that may be further out than this draws a warning.
LEAST_TOLERANCE = 1e-13  # Below this, rounding in double precision hides the error of the scheme.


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
    check: bool = True,
) -> Any:
    """The probability of being in each state at each age, by Waters and Wilkie's method.

    Args:
        forces: The yearly force of each transition, keyed by (from state, to state). Transitions may go back and
            forth. Each is a number, a function of one age or of an array of ages, a `LawFit`, or a Series by single
            year of age, which is taken as constant within each year.
        start: The state at the first age.
        ages: The ages to report, in rising order. They need not be whole or evenly spaced. Include each age at which
            a function jumps.
        step: The step h, in years. Where it does not divide the gap between two ages, it is shortened until it
            does. It must be less than 2 / mu, where mu is the total force out of any state.
        scheme: "A" takes the forces at both ends of a step, "B" at its middle, and "C" averages the two ends.
        acceleration: 0 for none, with an error of order h². 1 combines steps h and 2h by the paper's formula (15),
            for order h⁴. 2 combines h, 2h and 4h by formula (16), for order h⁶.
        stepwise: Accelerate after each step, and not once at the end.
        tolerance: Halve the step until no probability changes by more than this. A step that breaks h < 2 / mu is
            then halved too.
        relative: Take `tolerance` as a proportion of each probability.
        return_error: Also return the estimated size of each probability's error. It assumes smooth forces.
        check: Run again with a quarter of the step, and warn if a probability may be out by more than 0.0001 and
            more than any `tolerance`. This takes most of the time.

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
    step = options.between("step", step, 0, np.inf, "1/8")
    options.one_of("scheme", scheme, *SCHEMES)
    if not (isinstance(acceleration, Integral) and acceleration in (0, 1, 2)):
        raise DataError(f"acceleration is {acceleration!r}. Choose 0 (none), 1 (order 4) or 2 (order 6).")
    options.flags(stepwise=stepwise, relative=relative, return_error=return_error, check=check)
    if stepwise and not acceleration:
        raise DataError("stepwise=True says how to accelerate. Give acceleration=1 or 2 with it.")
    if relative and tolerance is None:
        raise DataError("relative=True says how to read a tolerance. Give a tolerance with it.")
    if tolerance is not None and options.between("tolerance", tolerance, 0, 1, "1e-8") < LEAST_TOLERANCE:
        raise DataError(f"tolerance is {tolerance!r}. Rounding hides any error below {LEAST_TOLERANCE:g}.")

    stops = np.union1d(labels.astype(float), np.clip(model.jumps, labels[0], labels[-1]))
    with np.errstate(over="ignore"):  # The margin stops rounding in a step such as 0.1 from adding a stride.
        strides = np.ceil(np.diff(stops) / (step * 2**acceleration) * (1 - 1e-9)).clip(1)
        run = Run(model, first, stops, strides, step, scheme, int(acceleration), stepwise)
        most = run.steps * (2 if tolerance or return_error else 1)
    limits.refuse_above(limits.STEPS, most, "steps", "Take a longer step, with acceleration=2 for accuracy.")
    gain = 4 ** (acceleration + 1)  # what one halving divides the error by
    if tolerance:
        run, values, change = to_tolerance(run, tolerance, relative)
    else:
        values = run.solve()
        if return_error:
            change = gain * np.abs(values - run.halved().solve())  # as from twice the step
    taken = run.longest_step
    if check and (gap := discrepancy(run, values)) > max(ACCURACY / 2, tolerance or 0):
        model.doubts.add(
            f"A step of {taken:g} is too coarse: a quarter of it changes a probability by {gap:.1e}. Put each age at "
            "which a force jumps in ages, and give tolerance=1e-6."
        )
    for doubt in model.doubts:
        warn(doubt)

    def labelled(numbers: NDArray[Any]) -> pd.DataFrame:
        asked = numbers[[model.number[state] for state in model.states]][:, stops.searchsorted(labels)]
        states = pd.Index(model.states, name="state", tupleize_cols=False)
        return pd.DataFrame(asked.T, pd.Index(labels, name="age"), states, copy=False)

    table = labelled(values)
    table.attrs["step"] = taken
    return (table, labelled(change / (gain - 1))) if return_error else table


def _ages(ages: Any) -> NDArray[Any]:
    if isinstance(ages, range):  # counted before it is built
        limits.refuse_above(limits.STEPS, (ages.stop - ages.start) // ages.step, "ages", "Ask for fewer.")
        ages = np.arange(ages.start, ages.stop, ages.step)
    values = by_age.numbers(ages, "ages")
    if not (np.ndim(ages) and values.size):
        raise DataError("ages must be one or more numbers in a row, such as range(20, 111).")
    if (bad := ~np.isfinite(values) | (values < 0) | (values <= np.append(-1, values[:-1]))).any():
        raise DataError(f"ages has {values[bad][0]:g} out of place. Each must be finite, from 0, and above the last.")
    return np.array(ages) if np.array(ages).dtype.kind in "iuf" else values
