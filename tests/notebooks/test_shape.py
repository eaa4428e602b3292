"""Every notebook is a lesson, then exercises, then an audit."""

import ast
import re
import symtable
from collections import Counter

from mortlib.compendium import contents
from mortlib.compendium.editions import tagged
from tools import ROOT
from tools.parts import code, experiments, lesson_code, solution_code

LETTERS = {"answer": "a", "self-check": "s", "solution": "w", "audit": "U"}


def expected_exercises(path):
    if contents.name_of(path) in contents.papers(ROOT):
        return range(4, 7)
    return range(2, 4) if path.name[0] == "1" and "form" not in path.stem.split("_") else range(1)


def test_the_parts_come_in_order(notebook, path):
    def letter(cell):
        return next((mark for tag, mark in LETTERS.items() if tagged(cell, tag)), "-")

    order = "".join(map(letter, notebook.cells))
    assert re.fullmatch(r"-+(as+w-*)*U*", order), order
    assert order.count("a") in expected_exercises(path)
    assert order.count("a") == sum(cell.source.count("### Exercise") for cell in notebook.cells)
    if "U" in order:
        assert notebook.cells[order.index("U")].source == "## Audit"
        assert not any(
            re.search(r"^## ", cell.source, re.M)
            for cell in notebook.cells[order.index("U") + 1 : -1]
            if cell.cell_type == "markdown"
        )
    if contents.name_of(path) in contents.papers(ROOT):
        assert all(words in notebook.cells[0].source for words in ("**Verdict:", "Prerequisites", "Aims"))
        assert "lesson.verdict()" in code(notebook.cells)[-1].source


def test_the_lesson_holds_no_check_and_no_long_line(notebook):
    for cell in lesson_code(notebook):
        assert not any(isinstance(node, ast.Assert) for node in ast.walk(ast.parse(cell.source))), cell.source
        assert not re.search(r"lesson\.(quote|expect|claim|verdict)\b", cell.source), cell.source
    sources = [solution_code(cell) if cell.cell_type == "markdown" else cell.source for cell in notebook.cells]
    assert [line for source in sources for line in source.splitlines() if len(line) > 88] == []


def test_a_check_that_passes_shows_nothing(notebook):
    assert [cell.source for cell in code(notebook.cells) if tagged(cell, "check") and cell.outputs] == []


def test_no_name_is_bound_in_two_cells(notebook):
    def bound(cell):
        # A comprehension's variables are its own, though symtable lists them from Python 3.12.
        tree = ast.parse(cell.source)
        for node in ast.walk(tree):
            if isinstance(node, ast.comprehension):
                node.target = ast.Name("_", ast.Store())
        symbols = symtable.symtable(ast.unparse(tree), "cell", "exec").get_symbols()
        return {symbol.get_name() for symbol in symbols if symbol.is_assigned()} - {"_"}

    counts = Counter(name for cell in code(notebook.cells) for name in bound(cell))
    assert [name for name, count in counts.items() if count > 1] == []


def test_an_exercise_is_left_blank_gives_help_and_never_runs_its_solution(notebook):
    for cell in notebook.cells:
        if tagged(cell, "answer"):
            assert all(re.fullmatch(r"\w+ = \.\.\.( +#.*)?", line) for line in cell.source.splitlines())
        if tagged(cell, "self-check"):
            assert "hint=" in cell.source
            assert set(cell.outputs[0].text.splitlines()) == {"Not answered yet."}
        if tagged(cell, "solution"):
            assert cell.cell_type == "markdown" and re.search(r"^\s*assert ", solution_code(cell), re.M)


def test_a_lesson_invites_two_or_three_experiments(notebook, path):
    found = experiments(notebook)
    if 0 not in expected_exercises(path) or path.name.startswith("00"):
        assert len(found) in (2, 3)
    source = "\n".join(cell.source for cell in lesson_code(notebook))
    for experiment in found:
        assert experiment.edits and experiment.then
        assert [old for old, _ in experiment.edits if source.count(old) != 1] == []
