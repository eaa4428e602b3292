import numpy as np
import pandas as pd
import pytest

import mortlib as ml


def _population(ages=12, years=9, lives=20_000.0, first_age=0, seed=0):
    rng = np.random.default_rng(seed)
    k = np.cumsum(rng.normal(-0.06, 0.03, years))
    rates = np.exp(np.linspace(-5, -0.8, ages)[:, None] + np.outer(np.linspace(1.5, 0.5, ages), k))
    exposures = pd.DataFrame(lives, range(first_age, first_age + ages), range(2000, 2000 + years))
    return ml.MortalityData(0 * exposures + rng.poisson(exposures * rates), exposures)


@pytest.fixture(scope="session")
def population():
    """Make Poisson deaths from a Lee-Carter model."""
    return _population


@pytest.fixture(scope="session")
def fit():
    return ml.fit_lee_carter(_population())


@pytest.fixture(scope="session")
def hmd(real_file):
    def read(country, sex):
        return ml.read_hmd(real_file(f"{country}.Deaths_1x1.txt"), real_file(f"{country}.Exposures_1x1.txt"), sex=sex)

    return read


@pytest.fixture(scope="session")
def swedish_fit(hmd):
    return ml.fit_lee_carter(hmd("sweden/SWE", "male").select(range(101), range(1921, 1961)))
