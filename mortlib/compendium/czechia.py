"""The Czech data of notebook 05: the statistical office's six tables, or a simulated stand-in for them."""

import numpy as np
import pandas as pd
from scipy.special import expit

from mortlib.compendium import real_data
from mortlib.files.czso import OfficialCounts, read_czso
from mortlib.life_tables.counts import VitalCounts
from mortlib.life_tables.czso import czso_life_table

YEARS = (2009, 2010, 2011)
_FILE_LETTERS = {"male": "M", "female": "Z"}
# Round numbers of a European population's size: the infant rate, a constant rate, and the logistic's slope and middle.
_SIMULATED = {"male": (0.003, 0.0002, 0.095, 106.0), "female": (0.0025, 0.00015, 0.115, 104.0)}


def load(sex: str) -> OfficialCounts:
    """The males or females of 2009-2011. The stand-in's "published" tables are built from its simulated counts."""
    if source := real_data.locate("czechia"):
        return read_czso(*(path for name, path in source.paths.items() if name[6] == _FILE_LETTERS[sex]))
    counts = simulate(sex, range(YEARS[0], YEARS[-1] + 1))
    tables = {year: czso_life_table(*counts.period(year)) for year in YEARS}
    return OfficialCounts(counts.deaths, counts.population, counts.births, sex, counts.country, tables=tables)


def simulate(sex: str, years: range) -> VitalCounts:
    """Poisson deaths at ages 0-105 in an invented population, whose mortality falls by 2% a year."""
    infant, constant, slope, middle = _SIMULATED[sex]
    ages = np.arange(106)
    base = np.r_[infant, constant + expit(slope * (ages[1:] + 0.5 - middle))]
    births, deaths, population = 55_000, {}, {}
    for year in years:
        rates = base * 0.98 ** (year - 2010)
        population[year] = np.round(births * np.exp(rates / 2 - rates.cumsum()))
        generator = np.random.default_rng([year, list(_SIMULATED).index(sex)])
        deaths[year] = generator.poisson(rates * population[year])
    return VitalCounts(pd.DataFrame(deaths), pd.DataFrame(population), pd.Series(births, years), sex, "Simulated data")
