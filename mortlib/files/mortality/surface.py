"""From cells labelled by age and year to age × year tables, and the checks that both mortality readers make."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortlib import limits
from mortlib.errors import DataError
from mortlib.files import cells
from mortlib.files.grid import Column
from mortlib.mortality import NO_YEAR, spans


@dataclass(frozen=True, eq=False)
class Labels:
    """The age and year of each cell of a run, and the cells that the ages were read from."""

    source: Column
    ages: NDArray[np.int64]
    years: NDArray[np.int64]
    open_age: int | None

    def spread(self, values: NDArray[np.float64]) -> pd.DataFrame:
        """Lay out one value for each cell as an age × year table. Duplicates are added up, and gaps are NaN."""
        ages = np.arange(self.ages.min(), self.ages.max() + 1)
        years, across = np.unique(self.years, return_inverse=True)
        place, size = (self.ages - ages[0]) * len(years) + across, len(ages) * len(years)
        sums = np.where(np.bincount(place, minlength=size), np.bincount(place, values, size), np.nan)
        return pd.DataFrame(sums.reshape(len(ages), -1), pd.Index(ages, name="age"), pd.Index(years, name="year"))

    def pick(self, marks: pd.DataFrame) -> NDArray[np.bool_]:
        """For each cell, whether an age × year table of marks has a mark for it."""
        down, across = marks.index.get_indexer(pd.Index(self.ages)), marks.columns.get_indexer(pd.Index(self.years))
        return marks.to_numpy()[down, across] & (down >= 0) & (across >= 0)

    def refuse_duplicates(self, remedy: str) -> None:
        keys = self.years * (limits.AGE + 1) + self.ages
        if (doubled := pd.Index(keys).duplicated()).any():
            second = int(doubled.argmax())
            first = self.source.row_numbers[(keys == keys[second]).argmax()]
            self.source.fail(second, f"is a duplicate: row {first} has the same age{self._when(second)}. {remedy}")

    def refuse_gaps(self, remedy: str) -> None:
        absent = self.spread(np.zeros(len(self.ages))).isna()
        if absent.any(axis=None):
            year = absent.columns[int(absent.any().argmax())]
            own, gap = np.flatnonzero(self.years == year), absent.index[absent[year]]
            near = int(own[np.abs(self.ages[own] - gap[0]).argmin()])
            self.source.fail(near, f"lies next to a gap: there is no age {spans(gap)}{self._when(near)}. {remedy}")

    def _when(self, index: int) -> str:
        return "" if self.years[index] == NO_YEAR else f" in {self.years[index]}"


def label(age: Column, years: NDArray[np.int64]) -> Labels:
    """Read the ages of a run of cells: single years, with at most one open group, at the top."""
    ages, is_open = cells.ages(age)
    top, distinct = int(ages.max()), np.unique(ages)
    if is_open.any():
        age.refuse(is_open & (ages < top), f"is an open group, but the ages go on to {top}. Keep one last age.")
        age.refuse(~is_open & (ages == top), "is a single age here, but an open group elsewhere. Make them agree.")
    if len(distinct) > 2 and np.median(np.diff(distinct)) > 1:
        age.fail(
            int((ages == distinct[1:][np.diff(distinct) > 1][0]).argmax()),
            f"follows a gap, and the ages ({spans(distinct)}) look grouped. Single years of age are needed.",
        )
    return Labels(age, ages, years, top if is_open.any() else None)


def mean_population(name: str, start: pd.DataFrame, end: pd.DataFrame) -> pd.DataFrame:
    """Each year's exposure, as the mean of its population on 1 January in `start` and the next one in `end`."""
    years = [year for year in map(int, start.columns) if year + 1 in end.columns]
    if not years:
        raise DataError(f"{name} has no two years running. A year's exposure needs its 1 January and the next.")
    return (start[years] + end[[year + 1 for year in years]].to_numpy()) / 2


def check_sizes(deaths: str, died: pd.DataFrame, exposures: str, lived: pd.DataFrame) -> None:
    """Catch by their numbers rates that are given as counts, and deaths and exposures that are swapped."""
    for name, table in ((deaths, died), (exposures, lived)):
        values = table.to_numpy()[table.to_numpy() > 0]
        # Counts come with two decimals at most. Rates are small, and have more.
        if values.size and np.median(values) < 1 and np.mean(np.abs(values - values.round(2)) > 1e-9) > 0.5:
            raise DataError(f"{name} holds death rates, to judge by its numbers. Give counts: rate times exposure.")
    if (died - lived).sum().sum() >= 0 and died.where(lived > 0).sum().sum() > 0:
        raise DataError(
            f"The deaths ({deaths}) come to no less than the exposure ({exposures}). "
            "They seem to be swapped, or the same, or in different units."
        )
