"""Deaths and exposures, by age and calendar year."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd


@dataclass(frozen=True, eq=False)
class MortalityData:
    """Deaths and central exposures (person-years), as age × year tables."""

    deaths: pd.DataFrame
    exposures: pd.DataFrame
    label: str = ""
    open_age: int | None = None

    def select(self, ages: Iterable[int] | None = None, years: Iterable[int] | None = None) -> "MortalityData":
        rows = self.deaths.index if ages is None else list(ages)
        columns = self.deaths.columns if years is None else list(years)
        open_age = self.open_age if self.open_age in rows else None
        return replace(
            self, deaths=self.deaths.loc[rows, columns], exposures=self.exposures.loc[rows, columns], open_age=open_age
        )
