"""`make site`: the HTML book in build/site/ and the student notebooks in build/student/. No notebook is run."""

import shutil
import sys
from pathlib import Path

import nbformat
from sphinx.cmd.build import build_main

from mortlib.compendium import contents
from mortlib.compendium.editions import tagged, write_student_edition
from tools import ROOT, book


def stage(root: Path, source: Path) -> None:
    """Lay out the book's source as the checkout is laid out, so that the same relative links serve both."""
    shutil.rmtree(source, ignore_errors=True)
    shutil.copytree(root / "docs" / "book", source)
    shutil.copytree(root / "docs", source / "docs", ignore=shutil.ignore_patterns("book"))
    shutil.copytree(root / "figures", source / "figures")
    shutil.copytree(root / "notebooks", source / "downloads")
    write_student_edition(root, source / "downloads" / "student")
    for folder in ("notebooks", "data"):
        (source / folder).mkdir()
    shutil.copy(root / "data" / "README.md", source / "data")

    pages, known = {}, {}
    for path in contents.notebooks(root):
        notebook = nbformat.read(path, 4)
        links = f"{{download}}`Download this notebook <../downloads/{path.name}>`"
        if any(tagged(cell, "solution") for cell in notebook.cells):
            links += f" · {{download}}`without solutions <../downloads/student/{path.name}>`"
        pages[path.name] = book.pages(path.name, notebook, links)
        known |= book.anchors(path.name, pages[path.name])
    for name, its_pages in pages.items():
        for page, notebook in its_pages.items():
            for cell in notebook.cells:
                if cell.cell_type == "markdown":
                    cell.source = book.relinked(cell.source, name, known)
            nbformat.write(notebook, source / "notebooks" / page)
    for text in source.rglob("*.md"):
        text.write_text(book.relinked(text.read_text("utf-8"), text.name, known), "utf-8")


def main(root: Path) -> int:
    source, site = root / "build" / "book" / "source", root / "build" / "site"
    write_student_edition(root, root / "build" / "student")
    stage(root, source)
    shutil.rmtree(site, ignore_errors=True)
    options = ["--quiet", "--fail-on-warning", "--fresh-env", "--doctree-dir", str(source.parent / "doctrees")]
    failed = build_main([*options, str(source), str(site)])
    if not failed:
        print("Open build/site/index.html.")
    return failed


if __name__ == "__main__":
    sys.exit(main(ROOT))
