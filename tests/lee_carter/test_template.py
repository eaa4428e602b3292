"""Notebook 22, with its parameters given as papermill's `-p` gives them."""

from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mortlib as ml
from mortlib.notebook import Lesson

CELLS = nbformat.read(Path(__file__).parents[2] / "notebooks" / "22_own_forecast.ipynb", 4).cells


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr(Lesson, "figure", lambda *_, **__: None)
    monkeypatch.setattr("mortlib.plots.png", lambda figure: b"")

    def run(**parameters):
        names = {}
        for cell in CELLS:
            if cell.cell_type == "code":
                exec(cell.source, names)
            if "parameters" in cell.metadata.get("tags", []):
                assert parameters.keys() <= names.keys()
                names |= {"folder": str(tmp_path), "replicates": 50} | parameters
        return names

    return run


@pytest.fixture
def data(population):
    return population(ages=12, years=45, first_age=89)


@pytest.fixture
def file(data, tmp_path):
    north = pd.concat({"Gone": data.deaths.stack(), "Exposure": data.exposures.stack()}, axis="columns")
    both = pd.concat({"North": north, "South": north.assign(Gone=1)}, names=["Region"])
    both.to_csv(tmp_path / "mine.csv")
    return {"file": str(tmp_path / "mine.csv"), "where": "Region=North", "columns": "deaths=Gone"}


@pytest.mark.parametrize(
    ("parameters", "how"),
    [
        ({}, {}),
        ({"first_year": 2000}, {"window": 45}),
        ({"shocks": 2044}, {"shocks": [2044]}),
        ({"shocks": "2043, 2044"}, {"shocks": [2043, 2044]}),
    ],
)
def test_it_gives_the_forecast_of_the_rows_and_years_asked_for(run, data, file, parameters, how):
    assert_allclose(run(**file, **parameters)["expectancy"], ml.forecast(data, 30, 50, **how).life_expectancy(89))


@pytest.mark.parametrize(("parameters", "block"), [({"block": [2, 4]}, (2, 4)), ({"last_year": 2005}, (3, 2))])
def test_a_block_or_too_few_years_give_the_bootstrap(run, file, parameters, block):
    names = run(**file, **parameters)
    boot = ml.bootstrap(ml.fit_lee_carter(names["used"]), 50, block, 30, random_drift=True)
    assert_allclose(names["expectancy"], boot.life_expectancy(89))


def test_data_too_thin_for_lee_carter_is_still_forecast_and_back_tested(run, data, tmp_path):
    deaths = data.deaths.mul(np.arange(12) < 11, axis="index")
    deaths.to_csv(tmp_path / "deaths.csv")
    data.exposures.to_csv(tmp_path / "lived.csv")
    names = run(file=str(tmp_path / "deaths.csv"), exposure_file=str(tmp_path / "lived.csv"), test_window=30)
    assert names["fit"] is None and names["tests"].index.unique("origin").tolist() == [2029, 2039]
    assert len(list(tmp_path.glob("*back*test.csv"))) == 1
