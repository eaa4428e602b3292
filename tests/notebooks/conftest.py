import nbformat
import pytest

from mortlib.compendium import contents
from tools import ROOT

NOTEBOOKS = {path.stem: path for path in contents.notebooks(ROOT)}


@pytest.fixture(params=NOTEBOOKS)
def path(request):
    return NOTEBOOKS[request.param]


@pytest.fixture
def notebook(path):
    return nbformat.read(path, 4)
