from pathlib import Path

import pandas as pd
import pytest


@pytest.fixture(scope="session")
def bailey():
    return pd.read_csv(Path(__file__).parents[2] / "data/inputs/bailey/experience.csv", index_col="age")
