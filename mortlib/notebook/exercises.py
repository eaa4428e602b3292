"""Self-checks that tell a student whether an answer is right, without giving it away."""

import hashlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mortlib.notebook import checks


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


def check(
    answer: Any,
    key: str | Callable[[Any], Any],
    digits: int = 3,
    *,
    hint: str | None = None,
    slips: Mapping[Any, str] | None = None,
) -> None:
    """Check an exercise's answer against a `fingerprint`, or against a test that a right answer passes.

    A wrong answer gets help: a word on rounding or scale, the remark in `slips` for the usual wrong answer that it
    is, or else the `hint`. With neither `hint` nor `slips`, a wrong answer raises AssertionError.

    >>> check(..., fingerprint(0.5))
    Not answered yet.
    >>> check(1 / 2, fingerprint(0.5))
    Correct.
    >>> check(0.25, fingerprint(0.5), hint="Count again.", slips={0.25: "That is for two coins."})
    Not yet. That is for two coins.
    """

    def right(value: Any) -> bool:
        return bool(key(value)) if callable(key) else fingerprint(value, digits) == key

    if answer is ... or (isinstance(answer, tuple | list) and any(part is ... for part in answer)):
        print("Not answered yet.")
    elif hint is None and slips is None:
        if right(answer):
            print("Correct.")
        else:
            how = "" if callable(key) or isinstance(answer, str) else f" It is checked to {digits} significant figures."
            checks.stop(f"{answer} is not the answer.{how}")
    else:
        try:
            remark = "Correct." if right(answer) else _help(answer, right, digits, hint or "", slips or {})
        except Exception:  # whatever was typed, the reader gets words and not a traceback
            remark = f"Not yet. That is not the kind of value that the exercise asks for. {hint or ''}"
        print(remark.strip())


def _help(answer: Any, right: Callable[[Any], bool], digits: int, hint: str, slips: Mapping[Any, str]) -> str:
    def slipped(figures: int) -> list[str]:
        return [text for slip, text in slips.items() if fingerprint(answer, figures) == fingerprint(slip, figures)]

    remarks = slipped(digits)
    if not remarks and not isinstance(answer, str) and np.size(answer) == 1:
        value = np.asarray(answer, dtype=float).item()
        if any(map(right, _neighbours(value, digits))):
            return f"Right but for rounding. Keep more figures in your working, and give at least {digits}."
        remarks = slipped(max(digits - 1, 2))  # a slip may be typed with a figure fewer
        if any(right(value * factor) for factor in (-1, 100, 1000, 0.01, 0.001)):
            remarks.append("The digits are right: look at the sign, and at per cent or per mille.")
    return f"Not yet. {[*remarks, hint][0]}"


def _neighbours(value: float, digits: int) -> list[float]:
    """The numbers of `digits` figures that are one unit from `value`, or that give it when a figure is dropped."""
    if value == 0 or not np.isfinite(value) or digits < 2:
        return []
    unit = 10.0 ** (np.floor(np.log10(abs(value))) - digits + 1)
    reach = 5 if digits > 2 and value == float(f"{value:.{digits - 1}g}") else 1
    return [value + step * unit for step in range(-reach, reach + 1)]
