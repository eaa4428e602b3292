"""Deaths and exposures, by age and calendar year."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from mortlib import limits, options
from mortlib.errors import DataError

NO_YEAR = 0
SEXES = {"female": "females", "male": "males", "total": "both sexes"}  # as arguments, and in titles


@dataclass(frozen=True, eq=False, repr=False)
class MortalityData:
    """Deaths and central exposures (person-years), as age × year tables. NaN marks a missing cell.

    Args:
        deaths: A DataFrame with whole ages as its index and years as its columns. For data with no year, a Series by
            age, which becomes one column labelled 0. It is copied, and both axes are sorted.
        exposures: Years lived, at the same ages and in the same years. From lives at the start of the year (initial
            exposure), take off half the deaths first.
        label: What to call the population.
        open_age: The last age, if it stands for that age and over.
        sex: "female", "male" or "total", if known. It chooses the rule for infants in a life table.
        notes: How a reader understood its file, for `summary`.
        widths: For age groups, each labelled by its first age, their widths in years, as in `{1: 4, 5: 5}`. It becomes
            a Series for every age, with infinity for an open group. Without it the ages are single years, unless
            they go up in steps to an `open_age`, as 0, 1, 5 ... 85 do: each group then runs to the next.
        rates_only: Whether only death rates are known. `deaths` then holds the rates, and every exposure is 1.

    >>> import pandas as pd
    >>> import mortlib as ml
    >>> deaths = pd.DataFrame({2020: [3, 5], 2021: [2, 6]}, index=[60, 61])
    >>> ml.MortalityData(deaths, 100 * deaths, label="My fund").select(years=[2021])
    <MortalityData 'My fund': ages 60-61, years 2021, central exposure>
    """

    deaths: pd.DataFrame
    exposures: pd.DataFrame
    label: str = ""
    open_age: int | None = None
    _: KW_ONLY
    sex: str | None = None
    notes: Mapping[str, str] = field(default_factory=dict)
    widths: Any = None
    rates_only: bool = False

    def __post_init__(self) -> None:
        deaths, exposures = _surface(self.deaths, "deaths"), _surface(self.exposures, "exposures")
        for ours, theirs in zip(deaths.axes, exposures.axes, strict=True):
            if not ours.equals(theirs):
                odd = spans(ours.symmetric_difference(theirs))
                raise DataError(f"Only one of deaths and exposures has {ours.name} {odd}. Give both the same labels.")
        if self.open_age is not None and self.open_age != deaths.index[-1]:
            raise DataError(f"open_age is {self.open_age!r}, but only the last age, {deaths.index[-1]}, can be open.")
        if self.sex is not None:
            options.one_of("sex", self.sex, *SEXES)
        widths = _widths(self.widths, deaths.index, self.open_age)
        vars(self).update(deaths=deaths, exposures=exposures, label=str(self.label), widths=widths)

    def __repr__(self) -> str:
        label = f" {self.label!r}" if self.label else ""
        kind = "rates only" if self.rates_only else "central exposure"
        return f"<MortalityData{label}: ages {self._ages()}, years {self._years()}, {kind}>"

    @property
    def grouped(self) -> bool:
        """Whether any age but an open group stands for several years."""
        return bool(self.widths.between(2, limits.AGE).any())

    def require_single_years(self, method: str) -> None:
        """Refuse age groups, and rates without exposures, for a method that needs counts at each single age.

        Args:
            method: What to call the method in the message.
        """
        if self.grouped:
            raise DataError(f"{method} needs single years of age, but the data has ages {self._ages()}.")
        if self.rates_only:
            raise DataError(f"{method} needs deaths and exposures, but the data has rates only. Add the exposures.")

    def select(self, ages: Iterable[int] | None = None, years: Iterable[int] | None = None) -> "MortalityData":
        """Keep some ages and years. Ages above those kept are left out, not pooled.

        Args:
            ages: The ages to keep, such as `range(101)`; of groups, their first ages. All of them by default.
            years: The years to keep. All of them by default.

        Returns:
            The smaller `MortalityData`. Asking for an age or year that is not there is an error.
        """
        rows, columns = chosen(self.deaths.index, ages), chosen(self.deaths.columns, years)
        open_age = self.open_age if self.open_age in rows else None
        return replace(
            self, deaths=self.deaths.loc[rows, columns], exposures=self.exposures.loc[rows, columns], open_age=open_age
        )

    def summary(self) -> pd.DataFrame:
        """What the data holds, and how its file was read. Check it before you trust a result.

        Returns:
            A table of text, with one column, "understood".
        """
        deaths, exposures = self.deaths.to_numpy(), self.exposures.to_numpy()
        known = ~np.isnan(deaths + exposures)
        died, lived = deaths[known].sum(), exposures[known].sum()
        facts = {"population": self.label or "not named", **self.notes, "ages": self._ages(), "years": self._years()}
        counts = {
            "deaths": f"{died:,.0f}",
            "central exposure": f"{lived:,.0f} person-years",
            "crude death rate": f"{1000 * died / lived:.2f} per 1,000" if lived else "none",
            "cells": f"{deaths.size:,}, of which {(~known).sum():,} missing, "
            f"{(exposures[known] == 0).sum():,} with no exposure, {(deaths[known] == 0).sum():,} with no deaths",
        }
        return pd.Series(facts if self.rates_only else facts | counts, name="understood").to_frame()

    def _ages(self) -> str:
        top = "" if self.open_age is None else "+"
        return spans(self.deaths.index) + top + " (the first ages of groups)" * self.grouped

    def _years(self) -> str:
        return "not stated" if list(self.deaths.columns) == [NO_YEAR] else spans(self.deaths.columns)


def as_data(data: MortalityData) -> MortalityData:
    if not isinstance(data, MortalityData):
        raise DataError(f"data is a {type(data).__name__}. Make it with read_mortality, read_hmd or MortalityData.")
    return data


def spans(values: Iterable[Any]) -> str:
    """Whole numbers in short.

    >>> spans([1, 2, 3, 7])
    '1-3, 7'
    """
    ordered = np.unique(list(values))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    texts = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(texts if len(texts) <= 6 else [*texts[:4], "…", texts[-1]])


def marked(cells: pd.DataFrame) -> str:
    """The true cells of an age × year table, for a message. "" if there are none.

    >>> marked(pd.DataFrame({2019: [False, True], 2020: [False, True]}))
    '2 of 4 cells, first at age 1 in 2019'
    """
    for row, column in np.argwhere(cells):
        count = f"{cells.sum().sum():,} of {cells.size:,} cells"
        return f"{count}, first at age {cells.index[row]}{in_year(cells.columns[column])}"
    return ""


def in_year(year: object) -> str:
    return "" if year == NO_YEAR else f" in {year}"


def in_steps(ages: Any) -> bool:
    """Whether ages in order are mostly more than a year apart, as the first ages of groups are."""
    return len(ages) > 2 and bool(np.median(np.diff(ages)) > 1 and np.diff(ages).max() <= 25)


def _widths(given: Any, ages: pd.Index, open_age: int | None) -> pd.Series:
    room = pd.Series(np.diff(ages, append=np.inf), ages, name="width")
    keyed = isinstance(given, Mapping | pd.Series | None)
    widths = pd.Series(given if keyed else None, dtype=float, name="width").reindex(ages, fill_value=1)
    if not keyed or widths.round().clip(1, room).ne(widths).any():
        raise DataError("widths must give whole years by first age, as in {1: 4, 5: 5}, for groups with no overlap.")
    if open_age is None:
        return widths
    return room if given is None and in_steps(ages) else widths.mask(ages == open_age, np.inf)


def _surface(table: Any, what: str) -> pd.DataFrame:
    if isinstance(table, pd.Series):
        table = table.to_frame(NO_YEAR)
    if not isinstance(table, pd.DataFrame) or table.empty:
        raise DataError(f"{what} must be a DataFrame (age × year) or a Series (by age), with at least one cell.")
    if str(table.index.name).lower() == "year" or str(table.columns.name).lower() == "age":
        raise DataError(f"{what} has years down and ages across. Transpose it.")
    ages, years = _axis(table.index, "age", what, limits.AGE), _axis(table.columns, "year", what, 9999)
    cells = np.where(table.isna(), np.nan, table.to_numpy(object))  # text and dates would pass for floats
    if not all(issubclass(kind, Real | Decimal) and kind is not bool for kind in set(map(type, cells.flat))):
        raise DataError(f"{what} must hold numbers only, with NaN for a missing cell.")
    surface = pd.DataFrame(cells.astype(float), ages, years)
    if bad := marked((surface < 0) | (surface == np.inf)):
        raise DataError(f"{what} is negative or infinite in {bad}. Use NaN for a missing cell.")
    return surface.sort_index().sort_index(axis="columns")


def _axis(labels: pd.Index, name: str, what: str, highest: int) -> pd.Index:
    values = pd.to_numeric([*map(str, labels)], errors="coerce")
    if (bad := values != values.round().clip(0, highest)).any():
        raise DataError(
            f"{what} has the {name} {str(labels[bad.argmax()])!r}. Each must be a whole number up to "
            f"{highest}, with ages down and years across. Give an open group by its first age, and as open_age."
        )
    axis = pd.Index(values.astype(np.int64), name=name)
    if axis.has_duplicates:
        raise DataError(f"{what} has {name} {axis[axis.duplicated()][0]} twice. Add the two up, or keep one.")
    return axis


def chosen(axis: pd.Index, wanted: Any) -> pd.Index:
    """The labels of an axis that are `wanted`, which must all be there. None wants them all."""
    if wanted is None:
        return axis
    held = "no years" if axis.name == "year" and list(axis) == [NO_YEAR] else f"{axis.name}s {spans(axis)}"
    kept = []
    for value in wanted if pd.api.types.is_list_like(wanted) else []:
        if not isinstance(value, Real) or value not in axis:
            shown = repr(value) if isinstance(value, str) else value
            raise DataError(f"There is no {axis.name} {shown} in the data, which has {held}. Select among those.")
        kept.append(value)
    if not kept:
        raise DataError(f"{axis.name}s must be a list or a range, and not empty, such as [{axis[0]}].")
    return axis[axis.isin(kept)]
