"""The replicates of a forecast, by either method, and all that can be read from them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortlib import options
from mortlib.errors import DataError, warn
from mortlib.lee_carter.survival import closing_age, expectancy
from mortlib.life_tables.core import expectancies, life_table

# Data is cut short if it stops, with no open group, below this age and at a rate below this one.
_OLD_AGE, _OLD_RATE = 95, 0.2


def by_replicate(values: np.ndarray, columns: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(values, pd.RangeIndex(len(values), name="replicate"), columns, copy=False)


def batches(draws: list[np.ndarray]) -> Iterator[list[np.ndarray]]:
    """The rows of the draws, few enough at a time for their rates to stay in the processor's cache."""
    return ([each[first : first + 32] for each in draws] for first in range(0, len(draws[0]), 32))


def tails(level: float) -> list[float]:
    """The probabilities below the lower limit, the median and the upper limit of a central interval."""
    level = options.between("level", level, 0, 1, "0.9 for 90%")
    return [(1 - level) / 2, 0.5, (1 + level) / 2]


def _limits(values: np.ndarray, level: float) -> np.ndarray:
    # Weibull's rule puts the r-th of n values at r / (n + 1), so a few hundred replicates still cover as they should.
    return np.quantile(values, tails(level), axis=0, method="weibull")


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """The replicates that `forecast` or `bootstrap` returns. Each table has one row for each replicate.

    Life tables take the force of mortality as constant within each year of age, and deaths as falling at mid-year.
    Above the last fitted age its rate carries on, and the table closes at 120. If the data stops short of old age,
    that overstates survival, and every value that rests on it comes with a `DataWarning`.

    >>> import mortlib as ml, pandas as pd
    >>> deaths = pd.DataFrame([[52, 47, 40, 38], [310, 270, 262, 231]], index=[90, 91], columns=range(2000, 2004))
    >>> fit = ml.fit_lee_carter(ml.MortalityData(deaths, deaths * 0 + 1000))
    >>> boot = ml.bootstrap(fit, replicates=1000, block=(1, 1), horizon=2)
    >>> boot.interval(boot.life_expectancy(90)).round(1)  # doctest: +NORMALIZE_WHITESPACE
          lower  median  upper
    year
    2004    5.2     5.6    6.0
    2005    5.5     6.1    6.7
    """

    _ages: np.ndarray
    _open_age: int | None
    _jump_off: int  # the last year of the data
    _first: np.ndarray  # the life expectancy at the first fitted age, worked out with the replicates
    #: All that a method must give: from places among the ages, and draws, the log rates as replicate × year × age.
    _project: Callable[..., np.ndarray]
    _draws: list[np.ndarray]

    @property
    def converged(self) -> pd.Series:
        """For each replicate, whether it has values. A bootstrap's is NaN if its refit did not converge."""
        return self._by_year(self._first).iloc[:, 0].notna().rename("converged")

    @property
    def failed(self) -> int:
        """How many replicates did not converge."""
        return int((~self.converged).sum())

    @property
    def e0(self) -> pd.DataFrame:
        """Period life expectancy at birth, replicate × calendar year."""
        if (first := self._ages[0]) != 0:
            raise DataError(f"The fit starts at age {first}, so it has no e0. Use life_expectancy({first}).")
        self._warn_if_cut_short()
        return self._by_year(self._first)

    def interval(self, values: pd.DataFrame | None = None, level: float = 0.9) -> pd.DataFrame:
        """Pointwise prediction limits, from the replicates that converged.

        Args:
            values: Any table with a row for each replicate. By default, `e0`.
            level: The chance between the limits.

        Returns:
            For each column of `values`: lower, median and upper.
        """
        values = self.e0 if values is None else values
        if not isinstance(values, pd.DataFrame) or not values.index.equals(self.converged.index):
            raise DataError("values must have one row for each replicate, as life_expectancy(65) has.")
        found = _limits(values.to_numpy()[self.converged], level)
        return pd.DataFrame(found.T, values.columns, ["lower", "median", "upper"])

    def rates(self, age: int) -> pd.DataFrame:
        """Central death rates at one age, replicate × calendar year."""
        return self._by_year(np.exp(self._project([self._age(age) - self._ages[0]], *self._draws)[..., 0]))

    def life_expectancy(self, age: int = 0, *, cohort: bool = False) -> pd.DataFrame:
        """Remaining years of life, replicate × the calendar year in which `age` is reached.

        Args:
            age: Any fitted age.
            cohort: False uses that year's rates at every age. True follows the lives as the rates change, so it
                needs a horizon of at least 120 − `age` years, and gives one more year for each year beyond that.
        """
        return 0.5 + self.annuity(age, 0.0, cohort=cohort)

    def annuity(self, age: int, interest: float, *, cohort: bool = True) -> pd.DataFrame:
        """The value of 1 paid at the end of each year survived, replicate × the year in which it is bought.

        Args:
            age: The age at purchase.
            interest: The yearly rate, such as 0.03.
            cohort: As in `life_expectancy`.
        """
        discount = 1 / (1 + options.between("interest", interest, -0.5, 1, "0.03 for 3%"))
        age = self._age(age)
        ages, starts = self._ages[self._ages >= age], range(len(self._start_years(age, cohort)))
        values = np.vstack([expectancy(ages, met, discount) for met in self._rates_met(age, starts, cohort)]) - 0.5
        self._warn_if_cut_short()
        return self._by_year(values)

    def life_table(
        self, year: int, *, age: int | None = None, cohort: bool = False, level: float = 0.9
    ) -> pd.DataFrame:
        """A projected life table, with limits.

        Args:
            year: A forecast year.
            age: The table's first age. By default, the first fitted one.
            cohort: Whether to follow those who are aged `age` in `year`, as in `life_expectancy`.
            level: The chance between the limits.

        Returns:
            By age: qx, lx, dx, Lx, Tx and ex from the median qx; then qx_lower, qx_upper, ex_lower and ex_upper.
        """
        age = self._age(self._ages[0] if age is None else age)
        years = self._start_years(age, cohort)
        start = options.whole("year", year, years[0], years[-1]) - years[0]
        log_rates = np.vstack([*self._rates_met(age, range(start, start + 1), cohort)])[self.converged, 0]
        with np.errstate(over="ignore"):  # an infinite rate is certain death, as is the closing age
            dying = np.pad(-np.expm1(-np.exp(log_rates)), [(0, 0), (0, 1)], constant_values=1)
        q, e = _limits(dying, level), _limits(expectancies(dying, 1 - dying / 2), level)
        self._warn_if_cut_short()
        table = life_table(pd.Series(q[1], age + np.arange(q.shape[1])))
        return table.assign(qx_lower=q[0], qx_upper=q[2], ex_lower=e[0], ex_upper=e[2])

    def _rates_met(self, age: int, starts: range, cohort: bool) -> Iterator[np.ndarray]:
        """The log rates met from `age` to the closing age, as replicate × starting year × age, in batches."""
        places, older = np.flatnonzero(self._ages >= age), np.arange(closing_age(self._ages) - age)
        for draws in batches(self._draws):
            yield self._project(places, *draws)[
                :, np.add.outer(starts, cohort * older), older.clip(max=len(places) - 1)
            ]

    def _age(self, age: int) -> int:
        return options.whole("age", age, self._ages[0], self._ages[-1])

    def _start_years(self, age: int, cohort: bool) -> pd.Index:
        """The years in which a table from `age` can start."""
        years = self._by_year(self._first).columns
        options.flags(cohort=cohort)
        needed = closing_age(self._ages) - age if cohort else 1
        if needed > len(years):
            raise DataError(
                f"A cohort aged {age} must be followed for {needed} years, but the horizon is {len(years)}. "
                f"Forecast with horizon={needed} or more, or use cohort=False."
            )
        return years[: len(years) - needed + 1]

    def _warn_if_cut_short(self) -> None:
        last = self._ages[-1]
        if self._open_age is None and last < _OLD_AGE and self.rates(last).iloc[:, 0].median() < _OLD_RATE:
            warn(
                f"The data stops at age {last}, which is not an open group, and that age's rate is taken to hold for "
                "the rest of life. This overstates life expectancies and annuities, perhaps by years. Keep the ages "
                "up to 100, or use data whose last row counts everyone older too. Death rates are not affected."
            )

    def _by_year(self, values: np.ndarray) -> pd.DataFrame:
        first = self._jump_off + 1
        return by_replicate(values, pd.RangeIndex(first, first + values.shape[1], name="year"))

    def __repr__(self) -> str:
        rows, years = self._by_year(self._first).axes
        return f"Forecast for {years[0]}-{years[-1]}: {len(rows)} replicates"


@dataclass(frozen=True, eq=False, repr=False)
class BootstrapForecast(Forecast):
    """The `Forecast` that `bootstrap` returns, which has each replicate's parameters too.

    Attributes:
        ax: Replicate × age.
        bx: Replicate × age.
        kt: Replicate × fitted year.
        floored: How many resampled residuals were lower than no deaths at all would give. Those cells got 0 deaths.
    """

    ax: pd.DataFrame
    bx: pd.DataFrame
    kt: pd.DataFrame
    floored: int

    @property
    def future_kt(self) -> pd.DataFrame:
        """One simulated path of k for each replicate, by forecast year."""
        return self._by_year(self._draws[-1])

    def __repr__(self) -> str:
        return f"Lee-Carter {super().__repr__().lower()}, {self.failed} not converged"
