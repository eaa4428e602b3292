"""What an nbgrader assignment needs from us: each student's own data, and a comparison that knows whose it is."""

import hashlib
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from mortlib.errors import DataError


class Assignment:
    """One student's copy of an assignment. `draw` makes its data from random numbers that `name` and the id fix."""

    def __init__(self, name: str, student_id: str, draw: Callable[[np.random.RandomState], Any]) -> None:
        if not isinstance(student_id, str) or not student_id.strip():
            raise DataError('Set student_id to your id, in quotes: student_id = "ab1234"')
        self._name, self._id, self._draw = name, student_id.strip().casefold(), draw
        # nbgrader marks in autograded/<student>/<assignment>/, and it is the lecturer who names that student.
        marking = os.environ.get("NBGRADER_EXECUTION") == "autograde"
        self._owner = Path.cwd().parent.name.casefold() if marking else self._id

    def data(self) -> Any:
        """A fresh copy of the data. Unlike Generator, RandomState draws the same numbers on every NumPy."""
        return self._draw(np.random.RandomState(list(hashlib.sha256(f"{self._name}/{self._id}".encode()).digest())))

    def mark(self, answer: float, expected: float) -> None:
        """Raise AssertionError unless this is the student's own notebook and `answer` is right to 1 part in 10,000."""
        if self._id != self._owner:
            raise AssertionError(f"This was handed in by {self._owner!r}, but has the data of {self._id!r}.")
        if not math.isclose(answer, expected, rel_tol=1e-4):
            raise AssertionError(f"The answer is {expected:.6g}, and yours is {answer:.6g}.")
