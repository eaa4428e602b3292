"""What a student does to a notebook: answer, run cells again, make the edits that it invites, work without the data."""

import os
from copy import deepcopy

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

from mortlib.compendium import contents
from mortlib.compendium.editions import tagged
from tools import ROOT
from tools.parts import code, experiments, lesson_code, solution_code

ALL = {path.stem: nbformat.read(path, 4) for path in contents.notebooks(ROOT)}
LESSONS = [name for name, notebook in ALL.items() if experiments(notebook)]
EXPERIMENTS = [
    pytest.param(name, one, id=f"{name}-{n}") for name in LESSONS for n, one in enumerate(experiments(ALL[name]))
]
NEED_DATA = [
    name for name, notebook in ALL.items() if any("data=" in c.source and "Lesson(" in c.source for c in notebook.cells)
]


@pytest.fixture
def run(tmp_path):
    """Run cells in a new kernel, away from the project. Any traceback fails the test."""

    def run(cells, data=None):
        notebook = nbformat.v4.new_notebook(
            cells=[new_code_cell(cell.source, metadata=cell.metadata) for cell in cells]
        )
        if data is None:
            data = ROOT / os.environ.get("MORTLIB_DATA", "downloads")
        env = os.environ | {"MORTLIB_DATA": str(data), "OPENBLAS_NUM_THREADS": "1"}
        return NotebookClient(notebook, kernel_name="python3").execute(cwd=str(tmp_path), env=env).cells

    return run


def said(cell):
    return "".join(output.get("text", "") for output in cell.outputs).splitlines()


def seen(experiment):
    return new_code_cell(f"print(bool({experiment.then}) if not lesson.simulated else 'simulated')")


@pytest.mark.parametrize("name", LESSONS)
def test_the_lesson_stands_alone_and_the_readers_own_answers_are_judged(run, name):
    notebook = ALL[name]
    cells = [*lesson_code(notebook), *map(seen, experiments(notebook))]
    expected = dict.fromkeys(range(len(lesson_code(notebook)), len(cells)), ("False", "simulated"))
    for cell in notebook.cells:
        if tagged(cell, "answer"):
            blank, checks = cell.source, []
        elif tagged(cell, "self-check"):
            checks.append(cell)
        elif tagged(cell, "solution"):
            wrong = [(blank.replace("...", value), ("Not yet.",)) for value in ("-999", "'no idea'", "None")]
            for answer, replies in [*wrong, (solution_code(cell), ("Correct.",))]:
                cells.append(new_code_cell(answer))
                for check in checks:
                    expected[len(cells)] = replies
                    cells.append(check)
    done = run(cells)
    for place, replies in expected.items():
        lines = said(done[place])
        assert lines and all(line.startswith(replies) for line in lines), (
            cells[place - 1].source,
            cells[place].source,
            lines,
        )


@pytest.mark.parametrize(("name", "experiment"), EXPERIMENTS)
def test_an_invited_experiment_shows_what_it_promises(run, name, experiment):
    notebook = deepcopy(ALL[name])
    for cell in lesson_code(notebook):
        for old, new in experiment.edits:
            cell.source = cell.source.replace(old, new)
    cells = [cell for cell in code(notebook.cells) if not tagged(cell, "audit")]
    assert said(run([*cells, seen(experiment)])[-1]) in (["True"], ["simulated"])


@pytest.mark.parametrize("name", NEED_DATA)
def test_a_notebook_runs_on_the_stand_in_and_says_so(run, name, tmp_path):
    outputs = [output for cell in run(code(ALL[name].cells), data=tmp_path) for output in cell.outputs]
    assert contents.failed_checks(outputs) == []
    assert "SIMULATED DATA" in str(outputs)
