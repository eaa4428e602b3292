"""Turn a record's dates, ages and duration into exact ages in years."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from mortlib import limits, options
from mortlib.decrements.birthdays import age_on
from mortlib.errors import DataError
from mortlib.files import cells
from mortlib.files.opening import Column

Day = str | datetime.date | None
#: Every record's age at each event, NaN if it has none. "entry", "exit" and "death" are always there; "birth",
#: "planned_exit" and the study's "start" and "end" if they are given; and "today" if anything is a date.
Ages = dict[str, np.ndarray]

_PER_YEAR = {"years": 1, "months": 12, "weeks": 365.25 / 7, "days": 365.25}
_DECIMAL_YEAR = re.compile(r"(18|19|20)\d\d[.,]\d+")
_IF_NOT_AGES = (
    "If the column holds dates, name it in columns= as entry_date or exit_date, and name the birth_date too. "
    "Time since entry is a duration: a plain number, with its duration_unit=."
)
_OLDEST = 125  # no one has lived so long
_TWO_DAYS = 0.0055  # by which an exit given in years may miss a date of death, through rounding and leap days
_NEVER = 900  # the age that 2999-01-01 gives


def study_period(period: Sequence[Day] | None, study_end: Day) -> dict[str, np.ndarray]:
    """The study's "start" and "end", if it has them."""
    try:
        start, end = (None, None) if period is None else period
        study = {
            name: np.array([datetime.datetime.fromisoformat(str(day)).date()], "datetime64[D]")
            for name, day in (("start", start), ("end", end or study_end))
            if day is not None
        }
    except (TypeError, ValueError):
        raise DataError(
            f"period={period!r} is not two dates, or study_end={study_end!r} is not one. Write them as "
            'period=("2015-12-31", "2020-12-31") or study_end="2020-12-31".'
        ) from None
    if end and study_end:
        raise DataError("period and study_end both end the study. Give one of them.")
    return study


def read_ages(
    used: dict[str, Column],
    study: dict[str, np.ndarray],
    age_unit: str,
    duration_unit: str | None,
    dayfirst: bool | None,
    latest_year: int | None,
    decimal: str | None,
) -> Ages:
    """Read the columns that tell when. A date's age is counted from birth, or else from the age on the day of entry."""
    options.one_of("age_unit", age_unit, "years", "months", "days")
    options.one_of("duration_unit", duration_unit, None, *_PER_YEAR)
    ages, days = {}, dict(study)
    for field, column in used.items():
        event, _, kind = field.rpartition("_")
        if kind == "age":
            years = ages[event] = _years(column, decimal, age_unit)
            if (old := years > limits.AGE).sum() > max(1, years.size / 20) or old.all():
                problem = 'is too great an age. Give its unit, as in age_unit="months", or replace any placeholder.'
                column.refuse(old, f"{problem} {_IF_NOT_AGES}")
        elif kind == "date" and any(map(_DECIMAL_YEAR.fullmatch, pd.unique(column.texts))):
            days[event] = cells.numbers(column, decimal)
        elif kind == "date":
            days[event] = cells.dates(column, dayfirst, latest_year)
    if days:
        days["today"] = np.array(["today"], "datetime64[D]")
        origin, age = (days["birth"], 0) if "birth" in days else (days["entry"], ages["entry"])
        ages |= {event: age + _years_between(origin, day) for event, day in days.items()}
    for event in days.keys() & {"exit", "death"}:
        ages[event][_placeholders(days[event], ages[event], ages["entry"])] = np.nan
    if duration := used.get("duration"):
        named = [unit for unit in _PER_YEAR if unit[:-1] in duration.heading.lower()]
        ages["exit"] = ages["entry"] + _years(duration, decimal, duration_unit or [*named, age_unit][0])
        if duration_unit is None:
            problem = 'leads to too great an age. Give duration_unit="days", "weeks", "months" or "years".'
            duration.refuse(ages["exit"] > _OLDEST, problem)
    ages = dict.fromkeys(("exit", "death"), np.full_like(ages["entry"], np.nan)) | ages
    if "exit" not in days:
        ages["exit"] = np.where(abs(ages["exit"] - ages["death"]) < _TWO_DAYS, ages["death"], ages["exit"])
    return ages


def _placeholders(days: np.ndarray, age: np.ndarray, entry: np.ndarray) -> np.ndarray:
    """Which cells stand for "has not happened": 9999-12-31, or a shared date that is too early or too late."""
    too_early = (age < entry) & ~pd.Series(days).isin(days[age >= entry])  # no one at all had entered by then
    impossible = too_early | ((age > limits.AGE) & (entry < _OLDEST))
    values, counts = np.unique(days[impossible], return_counts=True)
    return (age > _NEVER) | np.isin(days, values[counts > 1])


def _years(column: Column, decimal: str | None, unit: str) -> np.ndarray:
    try:
        return cells.numbers(column, decimal, below_1000=unit == "years") / _PER_YEAR[unit]
    except DataError as error:
        if "is not a number." not in str(error):
            raise
        raise DataError(f"{error} {_IF_NOT_AGES}") from None


def _years_between(first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Dates are counted by anniversaries. Beside a decimal year, a date is the end of its day: 2020-12-31 is 2021.0."""
    if first.dtype == last.dtype != float:
        return age_on(first, last)
    epoch = np.array(["1970-01-01"], "datetime64[D]")
    first, last = (days if days.dtype == float else 1970 + age_on(epoch, days + 1) for days in (first, last))
    return last - first
