"""A model's states and forces of transition, checked and evaluated."""

from collections.abc import Callable, Hashable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mortlib.errors import DataError

Floats = NDArray[np.float64]
Force = float | Callable[[Floats], ArrayLike]
Forces = Mapping[tuple[Any, Any], Force]


class Model:
    """The states, numbered with the `live` ones (those that can be left) first, and the forces between them."""

    def __init__(self, forces: Forces) -> None:
        if not isinstance(forces, Mapping) or not forces:
            raise DataError("forces must be a dict of one or more transitions, such as {('alive', 'dead'): mu}.")
        for move in forces:
            if not isinstance(move, tuple) or len(move) != 2:
                raise DataError(f"The key {move!r} of forces is not a pair. Write each as (from state, to state).")
            if move[0] == move[1]:
                raise DataError(f"The transition {_name(move)} goes nowhere. Leave it out: staying needs no force.")
        self.forces = forces
        self.states = list(dict.fromkeys(state for move in forces for state in move))
        self.live = list(dict.fromkeys(source for source, _ in forces))
        self.number = {state: place for place, state in enumerate(dict.fromkeys(self.live + self.states))}

    def generator(self, ages: Floats) -> Floats:
        """The live rows of the generator matrix, as from × to × age. The diagonal is minus the total force out."""
        matrix = np.zeros((len(self.live), len(self.states), ages.size))
        with np.errstate(all="ignore"):  # An overflow is reported below, with its transition and age.
            for move, force in self.forces.items():
                matrix[self.number[move[0]], self.number[move[1]]] = _values(move, force, ages)
            totals = matrix.sum(axis=1)
        if not (matrix.min() >= 0 and totals.max() < np.inf):
            self._refuse(matrix, ages)
        for state, total in enumerate(totals):
            matrix[state, state] = -total
        return matrix

    def _refuse(self, matrix: Floats, ages: Floats) -> None:
        states = list(self.number)
        for at, source, target in np.argwhere(np.moveaxis(~(np.isfinite(matrix) & (matrix >= 0)), 2, 0))[:1]:
            raise DataError(
                f"The force {_name((states[source], states[target]))} is {matrix[source, target, at]:g} at age "
                f"{ages[at]:g}. A force must be finite and not negative: mend its formula, or narrow the ages."
            )


def _name(move: tuple[Hashable, Hashable]) -> str:
    return f"from {move[0]!r} to {move[1]!r}"


def _values(move: tuple[Hashable, Hashable], force: Force, ages: Floats) -> NDArray[Any]:
    if isinstance(force, Fraction | Decimal):
        force = float(force)
    try:
        # A copy, since a function may work on its argument in place.
        values = np.asarray(force(ages.copy()) if callable(force) else force)
    except (TypeError, ValueError, LookupError, ArithmeticError) as error:
        remedy = (
            'A table must cover every age asked for, the last too. For a yearly table, give scheme="B".'
            if isinstance(error, LookupError)
            else "Write it with NumPy's functions, such as np.exp and np.where, or wrap it in np.vectorize."
        )
        raise DataError(
            f"The force {_name(move)} failed on an array of ages from {ages[0]:g} to {ages[-1]:g} ({error}). {remedy}"
        ) from error
    if values.dtype.kind not in "iuf" or (values.ndim and not callable(force)):
        raise DataError(
            f"The force {_name(move)} must be a real number, or a function of age that returns real numbers. "
            "For a table of forces, use lambda x: np.interp(x, table_ages, table_forces)."
        )
    if values.ndim and values.shape != ages.shape:
        raise DataError(
            f"The force {_name(move)} returned shape {values.shape} for {ages.size} ages. "
            "It must return one value for each age that it is given, or a single number."
        )
    return values
