import re
import shutil

import nbformat
import pytest

from mortlib.compendium import contents
from mortlib.compendium.runner import run_all
from tools import ROOT
from tools.editions import for_book, tagged
from tools.site import write_student_edition
from tools.stored import FOLDED

FULL = {path.name: nbformat.read(path, 4) for path in contents.notebooks(ROOT)}
WITH_EXERCISES = [name for name, notebook in FULL.items() if any(tagged(cell, "answer") for cell in notebook.cells)]


@pytest.fixture(scope="module")
def student(tmp_path_factory):
    folder = tmp_path_factory.mktemp("student")
    write_student_edition(ROOT, folder)
    return folder


def solutions_of(notebook):
    return [cell.source.removeprefix(FOLDED[cell.cell_type]) for cell in notebook.cells if tagged(cell, "solution")]


def exercises(notebook):
    """The cells under each exercise's heading."""
    found = []
    for cell in notebook.cells:
        if "### Exercise" in cell.source:
            found.append([])
        elif found:
            found[-1].append(cell)
    return found


@pytest.mark.parametrize("name", [path.name for path in contents.notebooks(ROOT)[1:6]])
def test_a_paper_opens_with_its_aims_and_ends_with_four_to_six_exercises(name):
    opening = " ".join(cell.source for cell in FULL[name].cells[:3])
    assert "Prerequisites" in opening and "Aims" in opening
    assert 4 <= len(exercises(FULL[name])) <= 6


@pytest.mark.parametrize("name", WITH_EXERCISES)
def test_no_solution_leaks(student, name):
    edition = nbformat.read(student / name, 4)
    assert not any(cell.get("outputs") for cell in edition.cells)
    # Told by its place and not by its tags: after an exercise's text come only blanks to fill and checks.
    for cells in exercises(edition):
        blanks, *checks = (cell.source for cell in cells)
        assert all(re.fullmatch(r"[\w, ]+ = \.\.\.( +#.*)?", line) for line in blanks.splitlines())
        assert checks and all(source.startswith("check(") for source in checks)
    text = "\n".join(cell.source for cell in edition.cells)
    assert not [solution for solution in solutions_of(FULL[name]) if solution in text]


@pytest.mark.parametrize("name", WITH_EXERCISES)
def test_each_worked_solution_asserts_its_answer_and_passes_its_check(name):
    for cells in exercises(FULL[name]):
        assert any(re.search(r"^\s*assert ", cell.source, re.M) for cell in cells if tagged(cell, "solution"))
        assert set(cells[-1].outputs[0].text.splitlines()) == {"Correct."}


def test_the_student_notebooks_run_away_from_the_project_and_without_the_real_data(student, tmp_path, monkeypatch):
    monkeypatch.delenv("MORTLIB_DATA", raising=False)
    copies = [tmp_path / name for name in WITH_EXERCISES]
    for copy in copies:
        shutil.copy(student / copy.name, copy)
    assert [run for run in run_all(copies, tmp_path / "build", jobs=2) if run.failure] == []
    for copy in copies:
        for cells in exercises(nbformat.read(tmp_path / "build" / copy.name, 4)):
            assert set(cells[-1].outputs[0].text.splitlines()) == {"Not answered yet."}


@pytest.mark.parametrize("name", WITH_EXERCISES)
def test_the_book_folds_every_solution(name):
    folded, solutions = False, []
    for cell in for_book(FULL[name], "").cells:
        if cell.source.startswith(("<details", "</details")):
            folded = not folded
        elif folded:
            solutions.append(cell.source)
    assert solutions == solutions_of(FULL[name])


@pytest.mark.parametrize("name", FULL)
def test_the_book_gives_each_figure_its_own_alt_text(name):
    def figures(notebook):
        shown = [(cell, output) for cell in notebook.cells for output in cell.get("outputs", [])]
        return [(cell, output) for cell, output in shown if "image/png" in output.get("data", {})]

    given = [cell.metadata["mystnb"]["image"]["alt"] for cell, _ in figures(for_book(FULL[name], ""))]
    assert given == [output.metadata["image/png"]["alt"] for _, output in figures(FULL[name])]
