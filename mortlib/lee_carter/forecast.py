"""The replicates of a forecast, by either method, and all that can be read from them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortlib import options
from mortlib.errors import DataError, warn
from mortlib.lee_carter import survival
from mortlib.life_tables.core import life_table

_AT_ONCE = 512  # replicates whose sums fit in the processor's cache
# Data is cut short if it stops, with no open group, below this age and at a rate below this one.
_OLD_AGE, _OLD_RATE = 95, 0.2


def jump_off_levels(a: np.ndarray, b: np.ndarray, k: np.ndarray, observed: np.ndarray | None) -> np.ndarray:
    """The a to project with: as fitted, or such that the last year's log rates are the `observed` ones."""
    return a if observed is None else observed - b * k[:, -1:]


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
    _first_expectancy: pd.DataFrame  # at the first fitted age, worked out with the replicates
    _project: Callable[..., survival.LogRates]  # from rows of the draws to their rates: all that a method must give
    _draws: list[np.ndarray]

    @property
    def converged(self) -> pd.Series:
        """For each replicate, whether it has values. A bootstrap's is NaN if its refit did not converge."""
        return self._first_expectancy.iloc[:, 0].notna().rename("converged")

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
        return self._first_expectancy

    def interval(self, values: pd.DataFrame | None = None, level: float = 0.9) -> pd.DataFrame:
        """Pointwise prediction limits, from the replicates that converged.

        Args:
            values: Any table with a row for each replicate. By default, `e0`.
            level: The chance between the limits.

        Returns:
            For each column of `values`: lower, median and upper.
        """
        values = self.e0 if values is None else values
        if not isinstance(values, pd.DataFrame) or not values.index.equals(self._first_expectancy.index):
            raise DataError("values must have one row for each replicate, as life_expectancy(65) has.")
        found = _limits(values.to_numpy()[self.converged.to_numpy()], level)
        return pd.DataFrame(found.T, values.columns, ["lower", "median", "upper"])

    def rates(self, age: int) -> pd.DataFrame:
        """Central death rates at one age, replicate × calendar year."""
        return self._by_year(np.exp(self._log_rates(slice(None))(self._age(age) - self._ages[0], slice(None))).T)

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
        starts = range(len(self._start_years(age, cohort)))
        values = np.empty((len(self._first_expectancy), len(starts)))
        for first in range(0, len(values), _AT_ONCE):
            rows = slice(first, first + _AT_ONCE)
            *_, values[rows] = survival.survival_sums(self._log_rates(rows), self._ages, age, starts, discount, cohort)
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
        log_rates = self._log_rates(self.converged.to_numpy())
        totals = survival.survival_sums(log_rates, self._ages, age, range(start, start + 1), cohort=cohort)
        sums = np.hstack([total.copy() for total in totals])[:, ::-1]  # replicate × age
        sums = np.pad(sums, [(0, 0), (0, 2)])  # none at the closing age, or after it
        q, e = _limits(1 - sums[:, :-1] / (1 + sums[:, 1:]), level), _limits(0.5 + sums[:, :-1], level)
        self._warn_if_cut_short()
        table = life_table(pd.Series(q[1], age + np.arange(q.shape[1])))
        return table.assign(qx_lower=q[0], qx_upper=q[2], ex_lower=e[0], ex_upper=e[2])

    def _log_rates(self, rows: slice | np.ndarray) -> survival.LogRates:
        return self._project(*(each[rows] for each in self._draws))

    def _age(self, age: int) -> int:
        return options.whole("age", age, self._ages[0], self._ages[-1])

    def _start_years(self, age: int, cohort: bool) -> pd.Index:
        """The years in which a table from `age` can start."""
        years = self._first_expectancy.columns
        needed = survival.closing_age(self._ages) - age if options.flag("cohort", cohort) else 1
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
        whole = self._first_expectancy
        return pd.DataFrame(values, whole.index, whole.columns[: values.shape[1]], copy=False)

    def __repr__(self) -> str:
        rows, years = self._first_expectancy.axes
        return f"Forecast for {years[0]}-{years[-1]}: {len(rows)} replicates"


@dataclass(frozen=True, eq=False, repr=False)
class BootstrapForecast(Forecast):
    """The `Forecast` that `bootstrap` returns, which has each replicate's parameters too.

    Attributes:
        ax: Replicate × age.
        bx: Replicate × age.
        kt: Replicate × fitted year.
        future_kt: Replicate × forecast year: one simulated path each.
        floored: How many resampled residuals were lower than no deaths at all would give. Those cells got 0 deaths.
    """

    ax: pd.DataFrame
    bx: pd.DataFrame
    kt: pd.DataFrame
    future_kt: pd.DataFrame
    floored: int

    def __repr__(self) -> str:
        return f"Lee-Carter {super().__repr__().lower()}, {self.failed} not converged"
