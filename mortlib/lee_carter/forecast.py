"""What a bootstrap returns, and all that can be read from the same replicates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortlib import options
from mortlib.errors import DataError
from mortlib.lee_carter import survival
from mortlib.life_tables.core import life_table

_AT_ONCE = 512  # replicates whose sums fit in the processor's cache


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
    """The replicates that `bootstrap` returns. Each table has one row for each, NaN if it did not converge.

    Life tables take the force of mortality as constant within each year of age, and deaths as falling at mid-year.
    Above the last fitted age its rate carries on, and the table closes at 120.

    Attributes:
        ax: Replicate × age.
        bx: Replicate × age.
        kt: Replicate × fitted year.
        future_kt: Replicate × forecast year: one simulated path each.
        floored: How many resampled residuals were lower than no deaths at all would give. Those cells got 0 deaths.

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

    ax: pd.DataFrame
    bx: pd.DataFrame
    kt: pd.DataFrame
    future_kt: pd.DataFrame
    floored: int
    _first_expectancy: pd.DataFrame  # at the first fitted age, worked out with the replicates
    _observed: np.ndarray | None  # the log rates to jump off from

    @property
    def converged(self) -> pd.Series:
        """For each replicate, whether its refit converged."""
        return self.kt.iloc[:, 0].notna().rename("converged")

    @property
    def failed(self) -> int:
        """How many replicates did not converge."""
        return int((~self.converged).sum())

    @property
    def e0(self) -> pd.DataFrame:
        """Period life expectancy at birth, replicate × calendar year."""
        if (first := self.ax.columns[0]) != 0:
            raise DataError(f"The fit starts at age {first}, so it has no e0. Use life_expectancy({first}).")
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
        if not isinstance(values, pd.DataFrame) or not values.index.equals(self.kt.index):
            raise DataError("values must have one row for each replicate, as life_expectancy(65) has.")
        found = _limits(values.to_numpy()[self.converged.to_numpy()], level)
        return pd.DataFrame(found.T, values.columns, ["lower", "median", "upper"])

    def rates(self, age: int) -> pd.DataFrame:
        """Central death rates at one age, replicate × calendar year."""
        _, a, b = self._from(age)
        return self._by_year(np.exp(a[:, :1] + b[:, :1] * self.future_kt.to_numpy()))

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
        ages, a, b = self._from(age)
        self._last_start(age, cohort)
        k = self.future_kt.to_numpy()
        batches = (slice(first, first + _AT_ONCE) for first in range(0, len(k), _AT_ONCE))
        sums = [survival.annuity(ages, a[rows], b[rows], k[rows], discount=discount, cohort=cohort) for rows in batches]
        return self._by_year(np.concatenate(sums))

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
        age = int(self.ax.columns[0]) if age is None else age
        ages, a, b = self._from(age)
        first_year = int(self.future_kt.columns[0])
        start = options.whole("year", year, first_year, self._last_start(age, cohort)) - first_year
        steps, kept = survival.closing_age(ages) - age, self.converged.to_numpy()
        a, b, k = a[kept], b[kept], self.future_kt.to_numpy()[kept, start : start + (steps if cohort else 1)]

        rows = np.minimum(np.arange(steps), len(ages) - 1)
        with np.errstate(over="ignore"):
            q = np.c_[_limits(-np.expm1(-np.exp(a[:, rows] + b[:, rows] * k)), level), np.ones(3)]
        sums = [_limits(total[:, 0], level) for total in survival.survival_sums(ages, a, b, k, cohort=cohort)]
        e = 0.5 + np.array([*reversed(sums), np.zeros(3)]).T
        table = life_table(pd.Series(q[1], index=range(age, age + steps + 1)))
        return table.assign(qx_lower=q[0], qx_upper=q[2], ex_lower=e[0], ex_upper=e[2])

    def _from(self, age: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The ages, levels and b from `age` up."""
        ages = self.ax.columns.to_numpy()
        place = options.whole("age", age, ages[0], ages[-1]) - ages[0]
        b = self.bx.to_numpy()
        a = jump_off_levels(self.ax.to_numpy(), b, self.kt.to_numpy(), self._observed)
        return ages[place:], a[:, place:], b[:, place:]

    def _last_start(self, age: int, cohort: bool) -> int:
        """The last year in which a table from `age` can start."""
        options.flag("cohort", cohort)
        years = self.future_kt.columns
        needed = survival.closing_age(self.ax.columns) - age if cohort else 1
        if needed > len(years):
            raise DataError(
                f"A cohort aged {age} must be followed for {needed} years, but the horizon is {len(years)}. "
                f"Bootstrap with horizon={needed} or more, or use cohort=False."
            )
        return int(years[-needed])

    def _by_year(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, self.kt.index, self.future_kt.columns[: values.shape[1]], copy=False)

    def __repr__(self) -> str:
        years = self.future_kt.columns
        return f"Lee-Carter forecast for {years[0]}-{years[-1]}: {len(self.kt)} replicates, {self.failed} not converged"


BootstrapForecast = Forecast
