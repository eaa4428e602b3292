"""A notebook's parts, found by their tags: lesson, experiments and exercises."""

import re
from dataclasses import dataclass

from nbformat import NotebookNode

from mortlib.compendium.editions import tagged


@dataclass(frozen=True)
class Experiment:
    """What "Change `old` to `new`" asks for, and the expression in `<!-- then: … -->` for what the reader will see."""

    edits: list[tuple[str, str]]
    then: str


def code(cells: list[NotebookNode]) -> list[NotebookNode]:
    return [cell for cell in cells if cell.cell_type == "code"]


def lesson_code(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in code(notebook.cells) if not tagged(cell, "check", "audit", "answer", "self-check")]


def experiments(notebook: NotebookNode) -> list[Experiment]:
    texts = [" ".join(cell.source.split("\n")) for cell in notebook.cells if tagged(cell, "experiment")]
    return [
        Experiment(re.findall(r"`([^`]+)`\s+to\s+`([^`]+)`", text), " ".join(re.findall(r"<!-- then: (.*?) -->", text)))
        for text in texts
    ]


def solution_code(cell: NotebookNode) -> str:
    return "\n".join(re.findall(r"```python\n(.*?)```", cell.source, re.DOTALL))
