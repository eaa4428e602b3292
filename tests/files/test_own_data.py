"""What the templates use on a user's file."""

import warnings

import pytest

import mortlib as ml
from mortlib import plots
from mortlib.notebook import own_data
from mortlib.plots.period import rates_chart, survival_chart


def test_a_relative_path_works_from_the_project_and_from_its_notebooks(tmp_path, monkeypatch):
    for folder in ("data/published", "notebooks"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "mine.csv").write_text("in the project")
    for folder in (tmp_path, tmp_path / "notebooks"):
        monkeypatch.chdir(folder)
        assert own_data.user_path("mine.csv").read_text() == "in the project"
    (tmp_path / "notebooks" / "mine.csv").write_text("beside the notebook")
    assert own_data.user_path("mine.csv").read_text() == "beside the notebook"


def test_every_warning_becomes_a_notice(monkeypatch):
    monkeypatch.setattr(own_data, "notice", (shown := []).append)
    with own_data.notices():
        for _ in range(2):
            warnings.warn("Left out.", ml.DataWarning, stacklevel=1)
    assert shown == ["Left out."] * 2


def test_charts_draw_a_users_label_as_text_and_mark_ages_with_no_deaths():
    table = ml.period_life_table(ml.read_mortality(b"age,Dx,Px\n60,1,50\n61,0,40\n62+,9,30"))
    rates, survival = (chart(table, r"$\frac{ $") for chart in (rates_chart, survival_chart))
    assert plots.png(rates).startswith(b"\x89PNG") and plots.png(survival).startswith(b"\x89PNG")
    assert [list(line.get_xdata()) for line in rates.axes[0].lines] == [[60], [62], [61]]


@pytest.mark.parametrize("text", ["2019-20", "last year", "20190", "2019.5"])
def test_text_that_is_not_years_is_refused(text):
    with pytest.raises(ml.DataError, match="not a list of years"):
        own_data.years_in(text)


@pytest.mark.parametrize("text", ["North", "=North", "{region: North}"])
def test_text_that_is_not_pairs_is_refused(text):
    with pytest.raises(ml.DataError, match="not a list of pairs"):
        own_data.pairs(text)
