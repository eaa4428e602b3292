"""Halving the step: to estimate the error, or until a requested accuracy is reached."""

from dataclasses import replace

import numpy as np

from mortlib import limits
from mortlib.errors import DataError, FitError
from mortlib.transitions.forces import Floats
from mortlib.transitions.schemes import Run, StepTooLong


def discrepancy(run: Run, values: Floats) -> float:
    """How far a run's table is from one with a quarter of its step: nearly all of its error, and about half at a jump.

    The finer table is by scheme A. Scheme B never reads near the end of a step, so two of its tables can miss the same
    jump and agree.
    """
    try:
        return np.abs(values - replace(run, scheme="A", strides=4 * run.strides, step=0).solve()).max()
    except DataError:
        return np.inf


def to_tolerance(run: Run, tolerance: float, relative: bool) -> tuple[Run, Floats, Floats]:
    """The first run within `tolerance` of the one before, its table, and the change.

    The test is on the whole change, as in the paper, and not on the smaller estimated error. So it still holds where a
    jump in a force slows the convergence.
    """
    run = replace(run, step=run.longest_step)  # Close ages may have shortened it already.
    previous, obstacle = None, "Only one step was short enough, and two are needed."
    while run.steps <= limits.STEPS:
        try:
            values = run.solve()
        except StepTooLong as error:
            previous, obstacle = None, f"{error.args[0]} Narrow the ages, or mend that force."
        else:
            if previous is not None:
                change = np.abs(values - previous)
                # Numbers too small for double precision to hold in full cannot be judged in proportion.
                measure = change / np.maximum(np.abs(values), 1e-290) if relative else change
                if measure.max() <= tolerance:
                    return run, values, change
                obstacle = (
                    f"The last change was {measure.max():.1e}, at age {run.ages[measure.max(axis=0).argmax()]:g}. "
                    "Loosen the tolerance or raise acceleration. If a force jumps, put the age of the jump in ages."
                )
            previous = values
        run = run.halved()
    raise FitError(f"A tolerance of {tolerance:g} was not met in the limit of {limits.STEPS:,} steps. {obstacle}")
