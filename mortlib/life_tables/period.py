"""A period life table from observed death rates, by single years of age or by groups."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from mortlib import limits, options
from mortlib.errors import DataError, warn
from mortlib.laws import LAWS, fit_law
from mortlib.life_tables import core, infants
from mortlib.mortality import SEXES, MortalityData, as_data, spans

_FEW_SURVIVORS = -np.log(0.02)  # the total hazard that leaves 2% alive: fewer may be pooled or left out unasked
_LEAST, _MOST = 1e-50, 1e50  # between these, no ratio of counts can overflow
_YOUNGEST_JOIN, _SAFE_JOIN, _OLDEST_JOIN = 65, 85, 95  # ages at which a law takes over
_FITTED_YEARS, _FITTED_ROWS = 10, 5  # the least that a law is fitted to
_LAW_TO = 110
_WIDEST = 10  # years in a group


def period_life_table(
    data: MortalityData,
    year: int | Iterable[int] | None = None,
    *,
    open_age: int | None = None,
    sex: str | None = None,
    radix: float = 100_000,
    close: str | None = None,
    infant_rule: str = "coale-demeny",
) -> pd.DataFrame:
    """Build the life table of one year's death rates, as observed, with no smoothing.

    The rate is m = deaths / exposure, and in a row n years wide q = n m / (1 + (n - a) m). Those who die in a single
    year of age live a = 1/2 of it. There are other rules for infants, for age groups, and for the last, open group.

    Args:
        data: Deaths and central exposures, or rates alone. The table has their ages or age groups, from the first.
        year: A calendar year, or a list or range of them to pool. It may be left out if the data has only one.
        open_age: The first age of the last row, which pools all ages from it. By default it is the data's last age,
            or lower, with a `DataWarning`, if the very oldest ages have too little data for rates of their own.
            With `close` it is 110.
        sex: "female", "male" or "total", for the rule at age 0. By default the data's own, else "total", which takes
            the mean of the two rules.
        radix: Lives at the first age.
        close: A law of `fit_law`, such as "kannisto", to give the rates from the data's open group or its end, and
            from age 95 at the latest. It is fitted to the ten years of age below that, or the five groups.
        infant_rule: The rule for a at age 0: "coale-demeny", or "andreev-kingkade", which the Human Mortality
            Database has used since version 6 of its protocol.

    Returns:
        By age: mx, ax, qx, lx, dx, Lx, Tx and ex. With `close`, `attrs["law_from"]` is the law's first age.

    >>> import pandas as pd
    >>> import mortlib as ml
    >>> data = ml.MortalityData(pd.Series({98: 40, 99: 50}), pd.Series({98: 180, 99: 100}), open_age=99)
    >>> ml.period_life_table(data)[["qx", "lx", "ex"]].round(2)
          qx        lx   ex
    age
    98   0.2  100000.0  2.5
    99   1.0   80000.0  2.0
    """
    as_data(data)
    sex = (data.sex or "total") if sex is None else sex
    options.one_of("sex", sex, *SEXES)
    if isinstance(year, tuple) and len(year) == 2:
        raise DataError(f"year={year} could be two years or a span of them. Give a list of years, or a range.")
    rule = infants.AGE_0[options.one_of("infant_rule", infant_rule, *infants.AGE_0)]
    last = None if open_age is None else options.whole("open_age", open_age, 0, limits.AGE)
    deaths, exposure = _observed(data, year)

    if close is None:
        rates = _pooled(data, deaths, exposure, last)
    else:
        rates = _closed(options.one_of("close", close, *LAWS), deaths, exposure, data.widths, last)
    if last is not None:
        if last not in rates.index:
            raise DataError(f"open_age={last} is not among the table's ages, {spans(rates.index)}.")
        if last < rates.index[-1]:  # With no counts to add up, the open group's rate is the one that keeps its e.
            rates[last] = 1 / _table(rates, sex, rule, radix)["ex"][last]
    table = _table(rates.loc[:last], sex, rule, radix)
    table.attrs = rates.attrs
    return table


def _table(rates: pd.Series, sex: str, rule: dict, radix: float) -> pd.DataFrame:
    """The life table of rates labelled by each row's first age. The last row is open."""
    ages, m = rates.index, rates.to_numpy()
    n = np.diff(ages, append=ages[-1] + 1)
    # Reed and Merrell's q for a group is 1 - exp(-n m - 0.008 n³ m²). This is the a that gives it.
    with np.errstate(all="ignore"):
        a = np.where((n > 1) & (m > 1e-9), n + 1 / m + n / np.expm1(-n * m - 0.008 * n**3 * m**2), n / 2)
    for age, width, lines in (0, 1, rule), (1, 4, infants.AGES_1_TO_4):
        young = [infants.infant_a0(rates.get(0, 0), one, lines) for one in lines if sex in (one, "total")]
        a[(ages == age) & (n == width)] = np.mean(young)
    a[(ages == 0) & (n > 1)] = 1  # Most deaths in a group such as 0-4 are those of infants.
    q = np.minimum(n * m / (1 + (n - a) * m), 1)
    q[-1], a[-1] = 1, 1 / m[-1]
    return pd.DataFrame({"mx": m, "ax": a}, ages).join(core.columns(ages, q, n - (n - a) * q, radix))


def _observed(data: MortalityData, year: int | Iterable[int] | None) -> tuple[pd.Series, pd.Series]:
    """Deaths and exposure by age, summed over the chosen years' usable cells."""
    if year is None and data.deaths.shape[1] > 1:
        raise DataError(
            f"The data has the years {spans(data.deaths.columns)}. Give year= one, or a list or range of them to pool."
        )
    data = data.select(years=year if year is None or isinstance(year, Iterable) else [year])
    ages = data.deaths.index
    if (np.diff(ages) != data.widths.iloc[:-1]).any():
        raise DataError(f"The data has ages {spans(ages)}. A life table needs every age from its first to its last.")
    for what, table in (("deaths", data.deaths), ("exposure", data.exposures)):
        if (absurd := ((table > 0) & ~((table >= _LEAST) & (table <= _MOST))).any(axis="columns")).any():
            raise DataError(f"The count of {what} at age {absurd.idxmax()} is too small or too large. Correct it.")
    usable = data.deaths.notna() & (data.exposures > 0)
    if (lost := ~usable & ((data.deaths > 0) | (data.exposures != 0))).any(axis=None):
        warn(
            f"Cells that are missing, or have deaths without exposure, are left out: {lost.sum().sum():,}, at ages "
            f"{spans(ages[lost.any(axis='columns')])}."
        )
    if (wide := np.diff(ages) > _WIDEST).any():
        warn(f"The group from age {ages[:-1][wide][0]} is so wide that life expectancy may be out by a year or more.")
    return data.deaths.where(usable).sum(axis="columns"), data.exposures.where(usable).sum(axis="columns")


def _pooled(data: MortalityData, deaths: pd.Series, exposure: pd.Series, asked: int | None) -> pd.Series:
    """The rates up to an open group. Each age below it needs a q under 1, and the group itself needs a death."""
    ages, rates = deaths.index, deaths / exposure
    if not deaths.any():
        raise DataError("There are no deaths in these ages and years, so a life table has no end. Pool more years.")
    unfit = ages[~(rates < 2)]  # q reaches 1 at m = 2
    last = min([ages[deaths > 0][-1], *unfit[:1]])
    if last in unfit:
        why = f"Age {last} has " + ("a death rate of 2 or more" if exposure[last] else "no exposure")
    else:
        why = f"There {'are no deaths' if exposure.loc[last + 1 :].any() else 'is no exposure'} above age {last}"
    remedy = f'Pool more years, give close="kannisto" to let a law supply the oldest ages, or open_age={last} or less.'
    if asked is not None and last < asked <= ages[-1]:
        raise DataError(f"{why}, so the table cannot run to age {asked}. {remedy}")
    hazards, end = rates * data.widths, ages[exposure > 0][-1]
    if asked is None and last < ages[-1]:
        if hazards.loc[: last - 1].sum() < _FEW_SURVIVORS:
            raise DataError(f"{why}, and too many live to that age to pool the rest unasked. {remedy}")
        warn(f"{why}, so ages {last} and over are pooled. See open_age= and close=.")
    cut_short = end != data.open_age and hazards.sum() < _FEW_SURVIVORS
    if asked != ages[-1] and (cut_short or (asked is None and data.open_age is None)):
        warn(
            f"The data ends at age {end}, which is not an open group. The last row's rate is taken "
            'to hold for the rest of life, which overstates life expectancy. Give close="kannisto" to let a law go '
            f"on. If the last age includes all older lives, give open_age={ages[-1]}."
        )
    if data.rates_only:
        return rates.loc[: ages[(rates > 0) & (ages <= last)].max()]
    last = asked if asked is not None and asked in ages else last
    rates[last] = deaths.loc[last:].sum() / exposure.loc[last:].sum()
    return rates.loc[:last]


def _closed(law: str, deaths: pd.Series, exposure: pd.Series, widths: pd.Series, asked: int | None) -> pd.Series:
    """The observed rates as far as they are sound, and then a law's, in rows as wide as the last observed one."""
    rates = deaths / exposure
    sound = ((rates < 2) & (rates.index + widths <= _OLDEST_JOIN)).cummin()
    join = int(rates.index[0] + widths[sound].sum())
    if join < _YOUNGEST_JOIN or sound.sum() < _FITTED_ROWS:
        raise DataError(
            f"A law can take over at age {_YOUNGEST_JOIN} to {_OLDEST_JOIN}, after {_FITTED_ROWS} or more rows of "
            f"rates. These run from age {rates.index[0]} and stop at {join}. Pool more years, or add ages."
        )
    if join < _SAFE_JOIN:
        warn(f"The law starts as young as {join}, so life expectancy may be out by a year or more. Add older ages.")
    kept = widths[sound]
    width = int(kept.iloc[-1])
    fitted = kept.index[-max(_FITTED_YEARS // width, _FITTED_ROWS) :]
    # A group's rate is taken as that of its middle year of age.
    fit = fit_law(law, fitted + (kept[fitted] - 1) / 2, deaths[fitted], exposure[fitted])
    older = pd.RangeIndex(join, max(_LAW_TO, asked or 0) + 1, width, name="age")
    tail = fit.mx(older + (width - 1) / 2).set_axis(older)
    if not tail.is_monotonic_increasing:
        raise DataError(
            f"The {law} law, fitted to ages {spans(fitted)}, falls with age. Pool more years, or try another."
        )
    rates = pd.concat([rates[sound], tail[tail.shift(fill_value=0) < 2]])
    rates.attrs["law_from"] = join
    return rates
