"""Every law and weighting, on the six Czech tables and on each Swedish year from 1900 to 2014."""

from itertools import product

import numpy as np
import pytest

import mortlib as ml
from mortlib.compendium.real_data import PINS
from mortlib.laws import LAWS, WEIGHTS

AGES = np.arange(65.0, 91)
CHOICES = list(product(LAWS, WEIGHTS, (True, False)))


@pytest.mark.parametrize("name", [pin.name for pin in PINS["czechia"]])
def test_czech_fits_are_scipys(name, real_file, manual, scipy_curve):
    counts = ml.read_czso(real_file(f"czechia/{name}"))
    deaths, population = (table.to_numpy()[65:91, 0] for table in (counts.deaths, counts.population))
    for law, *choice in CHOICES:
        fitted = manual[law](AGES, **ml.fit_law(law, AGES, deaths, population, *choice).parameters)
        np.testing.assert_allclose(fitted, scipy_curve(law, AGES, deaths, population, *choice), rtol=1e-6)


@pytest.mark.parametrize("sex", ["male", "female"])
def test_every_swedish_fit_converges_and_one_a_year_is_checked_by_scipy(sex, real_file, manual, scipy_curve):
    data = ml.read_hmd(*(real_file(f"sweden/{pin.name}") for pin in PINS["sweden"]), sex=sex)
    for year in range(1900, 2015):
        deaths, population = (table[year].to_numpy()[65:91] for table in (data.deaths, data.exposures))
        fits = [ml.fit_law(law, AGES, deaths, population, *choice) for law, *choice in CHOICES]
        assert min(fit.r_squared for fit in fits) > 0.9
        law, *choice = CHOICES[turn := year % len(CHOICES)]
        expected = scipy_curve(law, AGES, deaths, population, *choice)
        np.testing.assert_allclose(manual[law](AGES, **fits[turn].parameters), expected, rtol=1e-6)
