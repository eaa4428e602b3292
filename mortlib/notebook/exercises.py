"""Self-checks that tell a student whether an answer is right, without giving it away."""

import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np


def fingerprint(answer: Any, digits: int = 3) -> str:
    """The key for `check`: a hash of a word, or of numbers rounded to `digits` significant figures.

    >>> fingerprint(1 / 3) == fingerprint(0.333) != fingerprint(0.334)
    True
    """
    if isinstance(answer, str):
        text = answer.strip().lower()
    else:
        text = " ".join(f"{value:z.{digits - 1}e}" for value in np.ravel(np.asarray(answer, dtype=float)))
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def check(answer: Any, key: str | Callable[[Any], Any], digits: int = 3) -> None:
    """Check an exercise's answer against a `fingerprint`, or against a test that a right answer passes.

    An answer still left as `...` is reported and does not stop the notebook. A wrong one raises AssertionError.

    >>> check(..., fingerprint(0.5))
    Not answered yet.
    >>> check(1 / 2, fingerprint(0.5))
    Correct.
    """
    if answer is ...:
        print("Not answered yet.")
    elif key(answer) if callable(key) else fingerprint(answer, digits) == key:
        print("Correct.")
    else:
        hint = "" if callable(key) or isinstance(answer, str) else f" It is checked to {digits} significant figures."
        raise AssertionError(f"{answer} is not the answer.{hint}")
