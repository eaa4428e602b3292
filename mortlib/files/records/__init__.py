"""Read member records, given in ages or in dates."""

import datetime
import warnings
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from mortlib import limits, options
from mortlib.decrements.birthdays import age_on
from mortlib.decrements.faults import find_faults, overlaps, sound_records
from mortlib.errors import DataError, DataWarning
from mortlib.files import cells
from mortlib.files.opening import Column, Source, Table, find_table
from mortlib.files.records.causes import Codes, read_causes
from mortlib.files.records.headings import ALIASES, NEEDS, age_fields

_PER_YEAR = {"years": 1, "months": 12}
_NEVER = np.datetime64("2999-01-01")  # databases write such a date, or 9999-12-31, for "has not left"
_NO_DATE = np.datetime64("NaT", "D")


def read_records(
    source: Source,
    *,
    columns: Mapping[str, str | None] | None = None,
    no_decrement: Codes | None = None,
    period: Sequence[str | datetime.date | None] | None = None,
    drop_bad: bool = False,
    age_unit: str = "years",
    dayfirst: bool | None = None,
    latest_year: int | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
) -> pd.DataFrame:
    """Read a CSV file or workbook with one row for each member: entry, exit and cause of exit.

    Entry and exit are exact ages, or dates beside a date of birth. Other columns are ignored.

    Args:
        source: A path, bytes or an open file.
        columns: The heading or column letter of any field whose heading is not a usual one, or None to ignore a
            field: birth_date, entry_age or entry_date, exit_age or exit_date, planned_exit_age or
            planned_exit_date, cause, id.
        no_decrement: The code, or codes, that mean "left observation with no decrement", as an empty cell always
            does. By default "censored" means it too, and so does a single code such as 0, NA or "alive", with a
            `DataWarning`. Give `[]` if every code is a cause.
        period: The study's start and end dates, such as ("2015-12-31", "2020-12-31"); either may be None. Only
            start < date <= end counts. A member with no exit date stays to the end.
        drop_bad: Leave out bad records, with a `DataWarning` that gives their rows. Otherwise they raise `DataError`.
        age_unit: "years" or "months", for a file of ages.
        dayfirst: Whether 03/04/1950 is 3 April. Needed only if the file does not show it.
        latest_year: The last year that a two-digit year can mean.
        decimal: "." or ",". Needed only if the file does not show it.
        sheet: The sheet's name, if several hold records.
        encoding: The text's encoding, such as "cp1250". Needed only if the file does not show it.
        delimiter: What separates the cells. Needed only if the file does not show it.

    Returns:
        `entry_age` and `exit_age` in years, `cause` as text (missing for no decrement), and `planned_exit_age` if
        the file has planned exits or the study has an end. The index is each record's place in the file, from 0.
        `attrs` holds what was understood: the `columns` used, the codes for `no_decrement`, and the first and last
        of the file's `rows`.

    >>> import mortlib as ml
    >>> ml.read_records(b"Born,Joined,Left,Reason\\n1960-01-01,2020-01-01,2020-07-02,death")
       entry_age  exit_age  cause
    0       60.0      60.5  death
    """
    options.one_of("age_unit", age_unit, *_PER_YEAR)
    start, end = _period(period)
    table = find_table(source, ALIASES, NEEDS, columns=columns, sheet=sheet, encoding=encoding, delimiter=delimiter)
    fields = age_fields(table, columns or {})
    dated = [event for event, field in fields.items() if "birth_date" in table and not field.endswith("_age")]
    if period is not None and "birth_date" not in table:
        raise DataError(f"{table.grid.name} has no dates of birth, which a study period needs. Leave out period=.")
    uses_birth = bool(dated) or period is not None

    born = cells.dates(table["birth_date"], dayfirst, latest_year) if uses_birth else np.array([_NO_DATE])
    days = {event: cells.dates(table[fields[event]], dayfirst, latest_year) for event in dated}
    ages = {
        event: age_on(born, days[event]) if event in days else _ages(table[field], decimal, age_unit)
        for event, field in fields.items()
    }
    causes, none = read_causes(table["cause"], no_decrement)
    ended = pd.notna(causes)
    entry, leave, planned = ages["entry"], ages["exit"], ages.get("planned_exit", np.full(ended.size, np.nan))
    first, last = (np.nan if np.isnat(day) else age_on(born, np.array([day])) for day in (start, end))
    if "exit" in days:
        staying = ~(days["exit"] < _NEVER) & ~ended & ~np.isnan(entry)
        if np.isnat(end):
            problem = 'gives no exit. If the member is still in, say when the study ends: period=(None, "2024-12-31").'
            table[fields["exit"]].refuse(staying, problem)
        leave = np.where(staying, np.fmax(entry, last), leave)

    faults = {"the date of birth is missing": np.isnat(born)} if uses_birth else {}
    faults |= find_faults(entry, leave, ended, planned)
    if "id" in table:
        others = np.logical_or.reduce(list(faults.values())) | cells.missing(table["id"])
        faults["it repeats or overlaps a record with the same id"] = overlaps(table["id"].texts, entry, leave, ~others)
    kept = sound_records(faults, lambda place: f"row {table.rows[place] + 1}", table.grid.name, drop_bad=drop_bad)
    if "exit" not in days:
        _doubt_whole_ages(table, leave[kept & ended])
    if period is not None:
        causes[leave > last] = None
        entry, leave, planned = np.fmax(entry, first), np.fmin(leave, last), np.fmin(planned, last)
        kept = _within_period(table, kept, entry < leave)

    records = pd.DataFrame({"entry_age": entry, "exit_age": leave, "cause": causes})
    if "planned_exit" in ages or not np.isnat(end):
        records["planned_exit_age"] = planned
    records = records if kept.all() else records[kept].copy()
    used = {"birth_date": "birth_date"} if uses_birth else {}
    used |= {f"{event}_{'date' if event in days else 'age'}": field for event, field in fields.items()}
    used |= {field: field for field in ("cause", "id") if field in table}
    records.attrs = {
        "columns": {name: table[field].heading for name, field in used.items()},
        "no_decrement": none,
        "rows": [int(table.rows[0]) + 1, int(table.rows[-1]) + 1],
    }
    return records


def _period(period: Sequence[str | datetime.date | None] | None) -> tuple[np.datetime64, np.datetime64]:
    try:
        start, end = (
            _NO_DATE if day is None else np.datetime64(datetime.datetime.fromisoformat(str(day)).date())
            for day in ((None, None) if period is None else period)
        )
    except (TypeError, ValueError):
        raise DataError(f'period={period!r} is not two dates. Write it as ("2015-12-31", "2020-12-31").') from None
    if start >= end:
        raise DataError(f"period starts on {start} and ends on {end}. Give the earlier date first.")
    return start, end


def _ages(column: Column, decimal: str | None, unit: str) -> np.ndarray:
    try:
        ages = cells.numbers(column, decimal, below_1000=unit == "years") / _PER_YEAR[unit]
    except DataError as error:
        if "is not a number." not in str(error):
            raise
        raise DataError(
            f'{error} For dates, name the date of birth: columns={{"birth_date": "its heading"}}.'
        ) from None
    if (old := ages > limits.AGE).sum() > np.isfinite(ages).sum() / 2 and unit == "years":
        column.refuse(old, 'is too great an age in years. For months, give age_unit="months"; for dates, add births.')
    return ages


def _doubt_whole_ages(table: Table, decrements: np.ndarray) -> None:
    if decrements.size >= 10 and (decrements % 1 == 0).all():
        warnings.warn(
            f"{table.grid.name}: every decrement is at a whole age. Ages are taken as exact, so one at 65 counts in "
            "the year from 64 to 65. If these are ages last birthday, give exact ages or dates instead.",
            DataWarning,
            stacklevel=3,
        )


def _within_period(table: Table, sound: np.ndarray, inside: np.ndarray) -> np.ndarray:
    if not (sound & inside).any():
        raise DataError(f"{table.grid.name}: no one is at risk within the study period. Check period=.")
    if outside := (sound & ~inside).sum():
        message = (
            f"{table.grid.name}: left out {outside:,} of {sound.size:,} records, with no time in the study period."
        )
        warnings.warn(message, DataWarning, stacklevel=3)
    return sound & inside
