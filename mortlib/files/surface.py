"""From cells labelled by age and year to an age × year table, with no cell doubled or absent."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortlib.errors import DataError
from mortlib.files import cells
from mortlib.files.grid import Column
from mortlib.mortality import NO_YEAR, spans


@dataclass(frozen=True, eq=False)
class Labels:
    """The age and year of each cell of a run."""

    ages: NDArray[np.int64]
    years: NDArray[np.int64]
    open_age: int | None

    def spread(self, values: NDArray) -> pd.DataFrame:
        """Lay out one value for each cell as an age × year table."""
        (ages, down), (years, across) = (np.unique(axis, return_inverse=True) for axis in (self.ages, self.years))
        table = np.full((len(ages), len(years)), np.nan)
        table[down, across] = values
        return pd.DataFrame(table, index=pd.Index(ages, name="age"), columns=pd.Index(years, name="year"))


def label(age: Column, years: NDArray[np.int64], if_doubled: str = "") -> Labels:
    """Read the ages, and check that each year has each of them once. `if_doubled` is further advice on duplicates."""
    ages, is_open = cells.ages(age)
    top = int(ages.max())
    age.refuse(
        is_open & (ages < top), f"is an open group, but the ages go on to {top}. Give all years the same last age."
    )

    def when(index: int) -> str:
        return "" if years[index] == NO_YEAR else f" in {years[index]}"

    keys = years * (top + 1) + ages
    if (doubled := pd.Index(keys).duplicated()).any():
        second = int(doubled.argmax())
        first = age.row_numbers[(keys == keys[second]).argmax()]
        age.fail(
            second, f"repeats the age{when(second)} of row {first}. Keep one, or add them up. {if_doubled}".strip()
        )
    if is_open.any():
        age.refuse(~is_open & (ages == top), "is a single age here, but an open group in other years. Make them agree.")

    every = np.arange(ages.min(), top + 1)
    distinct, sizes = np.unique(years, return_counts=True)
    if (short := sizes < len(every)).any():
        own = np.flatnonzero(years == distinct[short.argmax()])
        absent = np.setdiff1d(every, ages[own])
        near = own[np.abs(ages[own] - absent[0]).argmin()]
        raise DataError(
            f"{age.where(near)}: next to age {ages[near]}{when(near)} there is a gap, with no age {spans(absent)}. "
            f"Single years of age are needed, from {every[0]} to {top}. Add each absent age, "
            "with its counts left empty if they are not known."
        )
    return Labels(ages, years, top if is_open.any() else None)
