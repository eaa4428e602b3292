"""One notebook, two editions: the students' without solutions, and the book's with them folded.

An exercise's cells are tagged `answer` (where the student writes), `solution` and `self-check`.
"""

from copy import deepcopy
from itertools import groupby

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from mortlib.compendium.editions import tagged
from tools.stored import FOLDED


def for_book(notebook: NotebookNode, downloads: str) -> NotebookNode:
    """The notebook for reading: `downloads` under its title, each solution folded, each figure described."""
    edition = deepcopy(notebook)
    title, _, opening = edition.cells[0].source.partition("\n")
    edition.cells[0].source = f"{title}\n\n{downloads}\n\n{opening}"
    cells = []
    read = (part for cell in edition.cells if not tagged(cell, "answer", "self-check") for part in _described(cell))
    for solution, run in groupby(read, lambda cell: tagged(cell, "solution")):
        if solution:
            opener = new_markdown_cell('<details class="solution"><summary>Worked solution</summary>')
            cells += [opener, *map(_unmarked, run), new_markdown_cell("</details>")]
        else:
            cells += run
    edition.cells = cells
    return edition


def _unmarked(cell: NotebookNode) -> NotebookNode:
    cell.source = cell.source.removeprefix(FOLDED[cell.cell_type])
    return cell


def _described(cell: NotebookNode) -> list[NotebookNode]:
    """MyST-NB takes alt text from the cell, so give it the figure's, and give each further figure a cell of its own."""
    parts, outputs = [cell], cell.get("outputs", [])
    if outputs:
        cell.outputs = []
    for output in outputs:
        if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
            if "mystnb" in parts[-1].metadata:
                parts.append(new_code_cell(metadata={"tags": [*cell.metadata.get("tags", []), "remove-input"]}))
            parts[-1].metadata["mystnb"] = {"image": {"alt": alt}}
        parts[-1].outputs.append(output)
    return parts
