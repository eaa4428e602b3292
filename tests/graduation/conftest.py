from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def bailey():
    return pd.read_csv(Path(__file__).parents[2] / "data/inputs/bailey/experience.csv", index_col="age")


@pytest.fixture(scope="session")
def points(bailey):
    lives = bailey.exposed.to_numpy(float)
    return np.column_stack([bailey.index * lives, np.log10(bailey.deaths / lives) * lives, lives])
