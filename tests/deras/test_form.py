import datetime
from pathlib import Path

import ipywidgets
import pytest
from traitlets import Bunch

from mortlib.deras.form import Form


@pytest.fixture
def controls(folder):
    return Form(["Data"], "out").controls


def upload(controls, name, content):
    """Set what the browser sets, which differs between ipywidgets 7 and 8."""
    if ipywidgets.__version__.startswith("7."):
        counter = controls.upload._counter + 1
        controls.upload.set_state({"metadata": [{"name": name}], "data": [memoryview(content)]})
        controls.upload.set_state({"_counter": counter})
        return
    file = {"name": name, "type": "", "size": len(content), "last_modified": datetime.datetime(2020, 1, 1)}
    controls.upload.value = (Bunch(file, content=memoryview(content)),)


def test_the_form_saves_what_the_console_writes(controls, deras):
    assert "Simulated data, males. Years 2009-2011, ages 0-105" in controls.understood.value
    controls.laws["kannisto"].value = controls.summed.value = True
    controls.first_year.value, controls.fit_ages.value = 2009, (70, 88)
    controls.compute.click()
    assert len(controls.shown.options) == 2 and "110+" in controls.table.value
    first = controls.chart.value
    controls.graph.value = "ex"
    assert bytes(controls.chart.value)[:4] == b"\x89PNG" and controls.chart.value != first
    controls.delimiter.value, controls.graphs["lx"].value = ",", True
    controls.save.click()
    deras("--input Data/males.csv --output-dir same --laws k t --sum --fit-ages 70-88 --delimiter , --graphs lx")
    saved, written = ({path.name: path.read_bytes() for path in Path(name).iterdir()} for name in ("out", "same"))
    assert saved == written and "males_CLT_2009-2011_k_70_88.png" in saved


def test_a_changed_choice_hides_the_results(controls):
    controls.compute.click()
    assert controls.results.layout.display is None
    controls.top_age.value = 130
    assert controls.results.layout.display == "none"
    controls.compute.click()
    assert "The top age is 130" in controls.computed.value and controls.results.layout.display == "none"


def test_computing_again_shows_the_new_table(controls):
    controls.compute.click()
    controls.abridged.value, controls.top_age.value = True, 100
    controls.compute.click()
    assert "100+" in controls.table.value and "<td>2</td>" not in controls.table.value
    assert [name for _, name in controls.graph.options] == ["laws", "years"]


def test_an_upload_stays_text_and_saves_inside_the_folder(controls):
    upload(controls, "../mine.csv", Path("Data/males.csv").read_bytes().replace(b"Simulated data", b"<i>x</i>"))
    assert "&lt;i&gt;x&lt;/i&gt;, males" in controls.understood.value
    controls.compute.click()
    controls.save.click()
    assert [path.name for path in Path("out").iterdir()] == ["mine_CLT_2011_t_65_90.csv"]


@pytest.mark.parametrize(("name", "message"), [("a.csv", "a.csv has no Dx section"), ("a.flist", "Upload the files")])
def test_a_wrong_upload_is_explained(controls, name, message):
    upload(controls, name, b"males.csv")
    assert message in controls.understood.value and controls.compute.disabled
