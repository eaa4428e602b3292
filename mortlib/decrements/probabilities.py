"""From a table of member records to a table of decrement probabilities."""

import numpy as np
import pandas as pd

from mortlib import limits, options
from mortlib.decrements import codes
from mortlib.decrements.estimators import METHODS
from mortlib.decrements.faults import TIE, find_faults, named, sound_records
from mortlib.decrements.lives import NO_DECREMENT, Lives
from mortlib.errors import DataError, warn

_AGES = "entry_age", "exit_age", "planned_exit_age"
_HALF_A_DAY = 0.5 / 365.25


def decrement_probabilities(
    records: pd.DataFrame, method: str = "aalen-johansen", *, drop_bad: bool = False
) -> pd.DataFrame:
    """Estimate the probability of leaving by each cause in each year of age, with all the causes acting.

    A life is at risk at age t if entry < t <= exit. So age x means the year (x, x + 1], and a decrement exactly on a
    birthday counts in the year that ends there. Those who leave without a decrement at the time of one are at risk
    of it, and those who enter then are not. Ages that agree to nine decimals are the same age. A decrement at
    the very age of entry happened on that day, and is given half a day at risk.

    Args:
        records: One row for each life or spell, from `read_records` or made by hand: `entry_age` and `exit_age` in
            years, `cause` (missing for no decrement) and, optionally, `planned_exit_age`.
        method: "aalen-johansen", "seal", "actuarial" or "constant-force". Only Seal's uses planned exits. Without
            them it takes each exit with no decrement as planned, and each life with one as due to stay for the rest
            of that year of age.
        drop_bad: Leave out bad records, with a `DataWarning` that names them. Otherwise they raise `DataError`.

    Returns:
        By (age, cause): `q` and `std_error`; the number of `decrements`; the central `exposure` in years; and
        `coverage`, the share of the year in which anyone was at risk. `q` is NaN at an age with no one at risk.
        Where coverage is below 1, Aalen-Johansen's `q` is for the covered part alone, and Seal's is NaN if one of
        his intervals is empty.

    >>> import mortlib as ml, pandas as pd
    >>> records = pd.DataFrame(
    ...     {"entry_age": [60, 60, 60, 60.5], "exit_age": [60.25, 60.75, 61, 61], "cause": ["death", "ill", None, None]}
    ... )
    >>> ml.decrement_probabilities(records)[["q", "std_error"]].round(3)
                   q  std_error
    age cause
    60  death  0.333      0.272
        ill    0.222      0.203
    """
    options.one_of("method", method, *METHODS)
    _check_table(records)
    source = "records"
    if records.index.has_duplicates:
        source, records = "records, by position from 0", records.reset_index(drop=True)
    entry, leave, planned = (_ages(records, name, source) for name in _AGES)
    cause, names = _causes(records["cause"])

    if (staying := np.isnan(leave) & ~np.isnan(entry) & (cause == NO_DECREMENT)).sum() > 1:
        raise DataError(
            f"{source}, {named(records.index[staying])}: the exit is missing. For a member who is still in, "
            "give the age at the end of the study. To leave such members out would inflate every rate."
        )
    faults = find_faults(entry, leave, planned)
    sound = sound_records(faults, records.index, source, drop_bad=drop_bad)
    entry, leave, planned = _tied(np.stack([entry, leave, planned]))
    leave[(leave == entry) & (cause != NO_DECREMENT)] += _HALF_A_DAY
    used = sound & (entry < leave)  # a stay of no length is never at risk
    if not used.any():
        raise DataError("No one is ever at risk: each record's exit_age equals its entry_age. Check those columns.")
    if names.empty:
        raise DataError(
            "No record has a cause, so there is no decrement to estimate. "
            "To get zeros for named causes, make `cause` a pandas Categorical with those categories."
        )
    lives = Lives(entry[used], leave[used], cause[used], np.maximum(planned, leave)[used], names.size)
    limits.refuse_above(limits.ROWS, names.size * lives.ages.size, "ages × causes", "Group the causes.")

    q, variance = METHODS[method](lives)
    columns = {
        "q": q,
        "std_error": np.sqrt(variance),
        "decrements": lives.decrements,
        "exposure": lives.exposure,
        "coverage": lives.coverage,
    }
    return pd.DataFrame(
        {name: np.broadcast_to(values, q.shape).T.flatten() for name, values in columns.items()},
        index=pd.MultiIndex.from_product([lives.ages.tolist(), names], names=["age", "cause"]),
    )


def _check_table(records: pd.DataFrame) -> None:
    if not isinstance(records, pd.DataFrame):
        raise DataError(f"records must be a DataFrame, not {type(records).__name__}. Read a file with read_records.")
    for name in (*_AGES, "cause"):
        if (count := [*records].count(name)) != 1 and (count or name != "planned_exit_age"):
            raise DataError(f"records has {count or 'no'} columns called {name}. It needs one.")
    if records.empty:
        raise DataError("records has no rows. It needs one for each life.")
    limits.refuse_above(limits.ROWS, len(records), "records", "Split them into groups.")


def _tied(ages: np.ndarray) -> np.ndarray:
    """The ages, rounded to 1e-9 if any two of them, or one and a birthday, differ by less."""
    gaps = np.diff(np.sort(np.append(ages[ages <= limits.AGE], range(limits.AGE))))
    return ages.round(9) if ((gaps > 0) & (gaps < TIE)).any() else ages


def _ages(records: pd.DataFrame, name: str, source: str) -> np.ndarray:
    column = records.get(name, pd.Series(np.nan, records.index))
    if column.dtype.kind in "bcmM":
        raise DataError(f"{name} holds {column.dtype} values, not ages in years. read_records turns dates into ages.")
    numbers = pd.to_numeric(column if column.dtype.kind in "iuf" else column.astype(str), errors="coerce")
    if len(wrong := column[numbers.isna() & column.notna()]):
        raise DataError(f"{source}: {name} in row {wrong.index[0]} is {wrong.iloc[0]!r}. It must be a number.")
    return numbers.to_numpy(dtype=float, na_value=np.nan)


def _causes(column: pd.Series) -> tuple[np.ndarray, pd.Index]:
    """Each record's cause as a number, and the causes in order. Blank text is missing."""
    try:
        found = pd.Categorical(column)
    except TypeError:
        raise DataError("cause must hold one name or code for each record, or a missing value.") from None
    found = found.remove_categories([name for name in found.categories if not str(name).strip()])
    for name in found.categories:
        if name == 0 or str(name).strip().casefold() in codes.CERTAIN | codes.LIKELY:
            warn(f"{name!r} is taken as a cause. If it means no decrement, replace it with a missing value.")
    return found.codes.astype(np.intp), pd.Index(found.categories.tolist())
