"""`make site`: the HTML book in build/site/ and the student notebooks in build/student/. No notebook is run."""

import shutil
import sys
from pathlib import Path

import nbformat
from sphinx.cmd.build import build_main

from mortlib.compendium import contents, scorecard
from mortlib.compendium.editions import tagged, write_student_edition
from tools import ROOT
from tools.editions import for_book
from tools.tables import errata, with_scorecard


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

    ledger = scorecard.read_ledger(root / "docs" / "ledger.csv")
    index, errata_page = source / "index.md", source / "docs" / "errata.md"
    index.write_text(with_scorecard(index.read_text("utf-8"), root, ledger), "utf-8")
    errata_page.write_text(f"{errata_page.read_text('utf-8')}\n{errata(root, ledger)}", "utf-8")

    for path in contents.notebooks(root):
        notebook = nbformat.read(path, 4)
        links = f"{{download}}`Download this notebook <../downloads/{path.name}>`"
        if any(tagged(cell, "solution") for cell in notebook.cells):
            links += f" · {{download}}`without solutions <../downloads/student/{path.name}>`"
        nbformat.write(for_book(notebook, links), source / "notebooks" / path.name)


def main(root: Path) -> int:
    source, site = root / "build" / "book" / "source", root / "build" / "site"
    write_student_edition(root, root / "build" / "student")
    stage(root, source)
    shutil.rmtree(site, ignore_errors=True)
    options = ["--quiet", "--fail-on-warning", "--fresh-env", "--doctree-dir", str(source.parent / "doctrees")]
    failed = build_main([*options, str(source), str(site)])
    if not failed:
        print("Open build/site/index.html. The student notebooks are in build/student/.")
    return failed


if __name__ == "__main__":
    sys.exit(main(ROOT))
