"""Read whole columns of cells as numbers, counts, ages, years or dates.

Each function takes a `Column`, returns arrays of the same length, and raises `DataError` naming the first bad cell.
A reader passes on the user's `decimal`, `dayfirst` and `latest_year`, because the messages here name them.

>>> from mortlib.files.opening import open_sheets
>>> (grid,) = open_sheets(b"age;deaths\\n0;1.234\\n1+;12,5")
>>> counts(grid.column([1, 2], 1)).tolist()
[1234.0, 12.5]
"""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortlib import limits
from mortlib.files.cells.calendar import dates
from mortlib.files.cells.numerals import counts, missing, numbers, plain_digits
from mortlib.files.grid import Column

__all__ = ["age_of", "ages", "counts", "dates", "missing", "numbers", "year_of", "years"]

_UNIT = r"(?: ?(?:years?(?: old)?|yrs?|y|let|jahre?|ans?))?"
_OVER = r"\+|plus|(?:and|or|&) (?:over|older|above|more|up)|a v[ií]ce?|a star[sš][ií]|und (?:mehr|älter)|(?:et|ou) plus"
_CLOSED = re.compile(rf"(?:aged? ?|[xy])?(\d{{1,3}}){_UNIT}", re.ASCII)
_OPEN = re.compile(rf"(?:aged? ?|y)?(\d{{1,3}}){_UNIT} ?(?:{_OVER}){_UNIT}|(?:>=|≥|y_ge) ?(\d{{1,3}}){_UNIT}", re.ASCII)
_INFANT = re.compile(rf"(?:< ?|under |less than |y_lt)(?:1|one){_UNIT}")
_WHOLE = re.compile(r"\d{1,4}(?:[.,]\d*)?(?:e[-+]?\d\d?)?", re.ASCII)
_YEAR = re.compile(r"[xy]?([12])[ ,.']?(\d{3})(?:[.,]0+)?", re.ASCII)


def age_of(text: str) -> tuple[int, bool] | None:
    """A single year of age and whether it is an open group, or None if the text is neither.

    >>> age_of("65"), age_of("100 and over"), age_of("1-4")
    ((65, False), (100, True), None)
    """
    text = _plain(text)
    if found := _OPEN.fullmatch(text):
        return int(found[1] or found[2]), True
    if found := _CLOSED.fullmatch(text):
        return int(found[1]), False
    age = 0 if _INFANT.fullmatch(text) else _whole(text)
    return None if age is None or age > 999 else (age, False)


def year_of(text: str) -> int | None:
    """A calendar year from 1000 to 2999, or None if the text is not one."""
    text = _plain(text)
    year = int(found[1] + found[2]) if (found := _YEAR.fullmatch(text)) else _whole(text)
    return year if year is not None and 1000 <= year < 3000 else None


def ages(column: Column, has_data: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Read single years of age, in any order: each once, from 0 to the oldest that `has_data`."""

    def read(text: str) -> tuple[int, bool] | str:
        if (age := age_of(text)) is None:
            return 'is not an age. Write single completed years, such as 65, and "100+" for an open group.'
        return age if age[0] <= limits.AGE else f"is past the highest age, {limits.AGE}. Correct or remove it."

    found, is_open = _each_distinct(column, read).T
    oldest = found[has_data].max()
    column.refuse(pd.Index(found).duplicated(), "is given twice. Keep one row for each age.")
    column.refuse((is_open > 0) & (found < oldest), "is an open group, but older ages have data.")
    if gap := set(range(oldest)) - set(found):
        after = found == found[found > min(gap)].min()
        column.refuse(after, f"has no row for age {min(gap)} before it. Give every age from 0.")
    return found


def years(column: Column, year_in: Callable[[str], int | None] = year_of) -> NDArray[np.int64]:
    """Read single calendar years."""

    def read(text: str) -> int | str:
        if re.fullmatch(r"\d{4} ?[-–/] ?(\d\d|\d{4})", text):
            return "is a group of years. Single calendar years are needed."
        if not text:
            return "is not a calendar year. Fill in every row: a merged cell counts only for its first."
        return year_in(text) or "is not a calendar year. Write it with four digits."

    return _each_distinct(column, read)


def _each_distinct(column: Column, read: Callable[[str], object]) -> NDArray[np.int64]:
    """Apply `read` once to each different text. It returns the value, or a string that says what is wrong."""
    codes, texts = pd.factorize(column.texts)
    values = []
    for code, text in enumerate(texts):
        if isinstance(value := read(text), str):
            column.refuse(codes == code, value)
        values.append(value)
    return np.array(values, dtype=np.int64)[codes]


def _plain(text: str) -> str:
    return " ".join(plain_digits(text).lower().split())


def _whole(text: str) -> int | None:
    """A whole number that a program wrote as 65.0 or 6.5e1."""
    if _WHOLE.fullmatch(text) and (value := float(text.replace(",", "."))).is_integer():
        return int(value)
    return None
