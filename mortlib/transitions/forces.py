"""A model's states and forces of transition, checked and evaluated."""

from cmath import isclose
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortlib import by_age
from mortlib.by_age import Floats
from mortlib.errors import DataError
from mortlib.laws import LawFit

Forces = Mapping[tuple[Any, Any], float | Callable[..., Any] | pd.Series | LawFit]


class Model:
    """The states, numbered with the `live` ones (those that can be left) first, and the forces between them.

    Attributes:
        jumps: The ages at which a tabulated force changes.
        doubts: Signs that a force is not what its author meant, each said once however often the force is read.
    """

    def __init__(self, forces: Forces) -> None:
        if not isinstance(forces, Mapping) or not forces:
            raise DataError("forces must be a dict of one or more transitions, such as {('alive', 'dead'): mu}.")
        for move in forces:
            if not isinstance(move, tuple) or len(move) != 2 or move[0] == move[1]:
                raise DataError(f"The key {move!r} of forces is not a pair of two states. Write (from, to).")
        self.forces = forces
        self.states = list(dict.fromkeys(state for move in forces for state in move))
        self.live = list(dict.fromkeys(source for source, _ in forces))
        self.number = {state: place for place, state in enumerate(dict.fromkeys(self.live + self.states))}
        tables = [force for force in forces.values() if isinstance(force, pd.Series)]
        self.jumps = [age for table in tables for age in by_age.ages_of(table, "a table of forces")]
        self.doubts: set[str] = set()

    def generator(self, ages: Floats) -> Floats:
        """The live rows of the generator matrix, as from × to × age. The diagonal is minus the total force out."""
        matrix = np.zeros((len(self.live), len(self.states), ages.size))
        for (source, target), force in self.forces.items():
            name = f"The force from {source!r} to {target!r}"
            row = matrix[self.number[source], self.number[target]]
            with np.errstate(all="ignore"):  # An overflow is reported below, with its age.
                row[:] = self._values(name, force, ages)
            if not 0 <= row.min() <= row.max() < np.inf:
                at = np.where(np.isfinite(row), row, -np.inf).argmin()
                raise DataError(
                    f"{name} is {row[at]:g} at age {ages[at]:g}. A force must be finite and not negative: mend it, "
                    "or narrow the ages."
                )
        for state, total in enumerate(matrix.sum(axis=1)):
            matrix[state, state] = -total
        return matrix

    def _values(self, name: str, force: Any, ages: Floats) -> NDArray[Any]:
        if isinstance(force, LawFit):
            force = force.mx(ages - 0.5).to_numpy()  # The rate for a year of age is the force at its middle.
        elif isinstance(force, pd.Series):
            force = _look_up(name, force, ages)
        elif callable(force):
            force = _call(name, force, ages)
            if isinstance(force, pd.Series) and force.name in ("mx", "qx") and force.index[0] == ages[0]:
                self.doubts.add(
                    f"{name} is read from mx or qx, which describe the year ahead, so it is half a year too old. "
                    "Give the LawFit itself, or read fit.mx(x - 0.5)."
                )
        elif isinstance(force, Fraction | Decimal):
            force = float(force)
        elif np.ndim(force):
            force = None  # A list has no ages.
        values = np.asarray(force)
        if values.dtype.kind not in "iuf" or values.shape not in ((), ages.shape):
            raise DataError(
                f"{name} must be one real number at each age. Give a number, a function of age, a LawFit, or a table "
                "as pd.Series(forces, index=ages)."
            )
        return values


def _look_up(name: str, table: pd.Series, ages: Floats) -> Floats:
    """A table's force is constant within each year of age."""
    first, end = table.index[0], table.index[-1] + 1
    if ages.min() < first or ages.max() >= end:
        raise DataError(f"{name} is a table from age {first} to exact age {end}. Keep ages within it, or extend it.")
    return table.to_numpy()[table.index.searchsorted(ages, "right") - 1]


def _call(name: str, force: Callable[..., Any], ages: Floats) -> Any:
    """Call a function once on all the ages, if that gives what single ages give, and otherwise on each in turn."""
    if isinstance(force, np.vectorize):  # which would cut every force to an integer, if the first were one
        force = force.pyfunc
    with suppress(Exception):
        values = force(ages.copy())  # A copy, since a function may work on its argument in place.
        if _is_elementwise(force, ages, values):
            return values
    each = []
    try:
        for age in ages:
            each.append(force(age))
        return np.hstack(each)
    except (TypeError, ValueError, LookupError, ArithmeticError) as error:
        raise DataError(
            f"{name} failed at age {age:g} ({error!r}). A function is read between whole ages too, from the first "
            "age to the last. Give a yearly table as pd.Series(forces, index=ages)."
        ) from error


def _is_elementwise(force: Callable[..., Any], ages: Floats, values: Any) -> bool:
    """A function of one age may run on an array and yet mix its ages, as np.mean([f(x), g(x)]) does."""
    with suppress(Exception):  # It takes arrays only.
        together = np.full(ages.size, values)
        return all(isclose(np.ravel(force(ages[at]))[0], together[at]) for at in (ages.size // 3, -1))
    return True
