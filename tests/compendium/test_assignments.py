"""The assignments, and the lecturer's whole round with nbgrader itself, as docs/teaching.md gives it."""

import csv
import os
import re
import subprocess
import sysconfig

import nbformat
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from mortlib import DataError
from mortlib.cli import main
from mortlib.compendium import contents
from mortlib.compendium.assignments import Assignment
from tools import ROOT

NAMES = sorted(path.stem for path in ROOT.glob("assignments/source/*/*.ipynb"))
ANSWERS = ["q_death", "std_error", "p_active", "q_in_service"]  # Seal's


def cells(path):
    notebook = nbformat.read(path, 4)
    return notebook, {cell.metadata.nbgrader.grade_id: cell for cell in notebook.cells}


def solved(name, student):
    """Run the source, with its solutions and hidden tests, as this student."""
    names = {"student_id": student}
    for cell in cells(ROOT / f"assignments/source/{name}/{name}.ipynb")[0].cells:
        if cell.cell_type == "code" and cell.id != "student_id":
            exec(cell.source, names)
    return names


def uniform(student, name="seal"):
    return Assignment(name, student, lambda random: random.rand())


def test_the_assignments_are_named_for_their_papers():
    assert len(NAMES) >= 5 and set(NAMES) <= set(contents.papers(ROOT))


@pytest.mark.filterwarnings("ignore:A step of")  # the five-year steps are coarse on purpose
@pytest.mark.parametrize("name", NAMES)
def test_the_solutions_pass_the_hidden_tests_and_no_two_students_share_an_answer(name, monkeypatch):
    """The solutions work by hand, and the hidden tests by another route, mostly through the library."""
    pairs = []
    monkeypatch.setattr(Assignment, "mark", lambda _, answer, expected: pairs.append((answer, expected)))
    students = ["21", "007", "ab1234", "Zoë O'Neill", "a@uni.example", "9" * 40]
    for student in students:
        solved(name, student)
    answers, expected = np.reshape(pairs, (len(students), 4, 2)).T
    np.testing.assert_allclose(answers, expected, rtol=1e-6)
    assert (abs(expected[:, :, None] / expected[:, None, :] - 1) < 1e-4).sum() == expected.size


@given(st.text(), st.text())
def test_data_follows_the_id_but_not_its_case_or_padding(one, other):
    assume(one.strip() and other.strip() and one.strip().casefold() != other.strip().casefold())
    assert uniform(one).data() == uniform(f" {one.casefold()} ").data() != uniform(other).data()
    assert uniform(one).data() != uniform(one, "seal, resit").data()


def test_the_draws_are_the_same_on_every_machine():
    """A student's numbers must hold on the marker's NumPy. This is from NumPy 2.0."""
    assignment = Assignment("seal", "ab1234", lambda random: random.binomial(10**6, 0.3, 2).tolist())
    assert assignment.data() == [300630, 300264]


@pytest.mark.parametrize("student", ["", "  ", 7, None, ...])
def test_an_id_is_text(student):
    with pytest.raises(DataError, match="in quotes"):
        uniform(student)


@pytest.mark.parametrize("answer", [1.0002, 0.9998, -1, 0, float("nan"), float("inf")])
def test_an_answer_must_be_right_to_one_part_in_ten_thousand(answer):
    uniform("ann").mark(1.00009, 1)
    with pytest.raises(AssertionError, match="The answer is 1,"):
        uniform("ann").mark(answer, 1)


def test_a_lecturers_own_question_survives_an_update(tmp_path, capsys):
    main(["assignments", str(tmp_path)])
    source = tmp_path / "source/seal/seal.ipynb"
    source.write_bytes(mine := source.read_bytes().replace(b"lump sum", b"pension"))
    assert main(["assignments", str(tmp_path)]) == 0
    assert source.read_bytes() == mine and "Keeping your own source/seal/seal.ipynb" in capsys.readouterr().out


def test_the_whole_round(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "1")
    # As in an activated environment: nbgrader runs the command `alembic` to make its table of marks.
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)

    def nbgrader(*arguments, check=True):
        run = subprocess.run(["nbgrader", *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert not check or run.returncode == 0, run.stderr
        return run.stderr

    def hand_in(student, typed, name="seal", **changes):
        """The released notebook, with the model solutions typed in, and then `changes`."""
        notebook, released = cells(tmp_path / f"release/{name}/{name}.ipynb")
        model = cells(tmp_path / f"source/{name}/{name}.ipynb")[1]
        work = {key: re.sub("###.*", "", model[key].source) for key in model if key.startswith("answer")}
        for key, text in (work | {"student_id": f"student_id = {typed!r}", "written": "I think..."} | changes).items():
            released[key].source = text
        (tmp_path / f"submitted/{student}/{name}").mkdir(parents=True)
        nbformat.write(notebook, tmp_path / f"submitted/{student}/{name}/{name}.ipynb")

    assert main(["assignments", str(tmp_path)]) == 0
    nbgrader("generate_assignment", "*")
    for name in NAMES:
        for key, cell in cells(tmp_path / f"release/{name}/{name}.ipynb")[1].items():
            assert not re.search(r"assignment\.mark|For the marker|SOLUTION|HIDDEN", cell.source)
            assert not key.startswith("answer") or cell.source == "# YOUR CODE HERE\nraise NotImplementedError()"
        hand_in("right", "Right", name)

    rights = solved("seal", "right")
    numbers = {f"answer_{n}": f"{name} = {rights[name]:.6g}" for n, name in enumerate(ANSWERS, 1)}
    hand_in("wrong", "wrong", answer_4="q_in_service = q_death", test_4="pass")
    hand_in("copied", "right")
    hand_in("copied_numbers", "copied_numbers", **numbers)
    hand_in("crashing", "crashing", answer_2="1 / 0")
    hand_in("dying", "dying", answer_2="import os; os._exit(1)")

    marking = nbgrader("autograde", "*", check=False)
    assert re.findall(r"error processing assignment 'seal' for student '(\w+)'", marking) == ["dying"]
    nbgrader("export")
    with (tmp_path / "grades.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert {row["max_score"] for row in rows} == {"20.0"}
    assert {row["assignment"] for row in rows if row["student_id"] == "right" and row["score"] == "12.0"} == set(NAMES)
    marks = {row["student_id"]: float(row["score"]) for row in rows if row["assignment"] == "seal"}
    assert marks == {"right": 12, "wrong": 9, "copied": 0, "copied_numbers": 0, "crashing": 9, "dying": 0}
    assert "has the data of 'right'" in (tmp_path / "autograded/copied/seal/seal.ipynb").read_text("utf-8")
