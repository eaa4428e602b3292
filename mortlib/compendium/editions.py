"""The student edition: each lesson and its exercises, with no solutions, checks, audit or outputs."""

import re
from copy import deepcopy
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from mortlib.compendium import contents
from mortlib.compendium.install import write_unedited

# Code and mathematics are matched only to be passed over: `f[0](x)` is no link.
_LINK = re.compile(r"(`+|\$+).+?\1|!?\[(?P<words>[^][]*)\]\((?!\w+:)(?P<target>[^)\s]*)\)", re.DOTALL)


def tagged(cell: NotebookNode, *tags: str) -> bool:
    return any(tag in cell.metadata.get("tags", []) for tag in tags)


def for_students(notebook: NotebookNode) -> NotebookNode:
    """The notebook with no solutions, checks, audit or outputs."""
    edition = deepcopy(notebook)
    edition.cells = [cell for cell in edition.cells if not tagged(cell, "solution", "check", "audit")]
    for cell in edition.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return edition


def write_student_edition(root: Path, folder: Path) -> None:
    """Write the student edition of `root`'s notebooks. Edited ones in `folder` are kept."""
    lessons = {
        path.name: for_students(nbformat.read(path, 4))
        for path in contents.notebooks(root)
        if not contents.is_last(path)  # it sums up the audits
    }

    def mended(link: re.Match[str]) -> str:
        page, _, heading = (link["target"] or "").partition("#")
        lives = page in ("", *lessons) and heading != "Audit"
        return link[0] if lives else f"{link['words']} (in the full edition)"

    for lesson in lessons.values():
        for cell in lesson.cells:
            if cell.cell_type == "markdown":
                cell.source = _LINK.sub(mended, cell.source)
    write_unedited({name: nbformat.writes(lesson).encode() for name, lesson in lessons.items()}, folder)
