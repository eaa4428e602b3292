import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from mortlib.compendium import places
from tools.stored import KERNEL

SQUARES = """
import pandas as pd
from mortlib.notebook import Lesson

lesson = Lesson("roots")
lesson.compare("table1", pd.DataFrame({"root": [2**0.5, 3**0.5]}, index=[2, 3]))
lesson.verdict()
"""


@pytest.fixture
def write_notebook():
    def write(path, *sources):
        path.parent.mkdir(parents=True, exist_ok=True)
        cells = [new_code_cell(source.strip()) for source in sources]
        nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": KERNEL}), path)

    return write


@pytest.fixture
def toy(tmp_path, monkeypatch, write_notebook):
    """A whole compendium of one paper, which prints the square roots of 2 and 3. It is what the package ships."""
    root = tmp_path / "toy"
    (root / "data/published/roots").mkdir(parents=True)
    (root / "data/published/roots/table1.csv").write_text("n,root\n2,1.414\n3,1.732\n")
    write_notebook(root / "notebooks/01_roots.ipynb", SQUARES)
    monkeypatch.setattr(places, "shipped", lambda: root)
    monkeypatch.delenv("MORTLIB_DATA", raising=False)
    monkeypatch.delenv("MORTLIB_OUTPUT", raising=False)
    monkeypatch.chdir(root)
    return root
