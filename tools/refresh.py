"""`make refresh`: rewrite the committed outputs, figures, ledger and verdicts from a run on the real data."""

import sys
from collections.abc import Sequence
from pathlib import Path

import nbformat

from mortlib.compendium import contents, real_data, scorecard
from mortlib.compendium.reproduce import reproduce
from mortlib.files.atomic import write_whole
from tools import ROOT
from tools.stored import tidy
from tools.tables import PAGES, filled, with_verdict


def refresh(root: Path, only: Sequence[str] = ()) -> None:
    """With `only`, just the notebooks of those numbers and their figures are rewritten."""
    for country in real_data.PINS:
        source = real_data.locate(country, root)
        if source is None or not source.pinned:
            sys.exit(
                f"Committed outputs show the real data, and the pinned {country} files are absent. Run `make data`."
            )
    build = root / "build"
    notebooks = [path for path in contents.notebooks(root) if not only or path.name.partition("_")[0] in only]
    names = [contents.name_of(path) for path in contents.notebooks(root)]

    def figures(folder: Path) -> list[Path]:
        # A figure belongs to the longest name that begins its own: "deras_form" and not "deras".
        owners = {
            path: max(filter(path.name.startswith, names), key=len, default="") for path in folder.glob("figures/*")
        }
        return [path for path, owner in owners.items() if not only or owner in map(contents.name_of, notebooks)]

    for figure in figures(build):
        figure.unlink()
    if not reproduce(root, only=only):
        sys.exit("The run failed, so nothing committed was rewritten.")

    ledger = scorecard.read_ledger(build / "ledger.csv")
    card = scorecard.summary(root, ledger)
    for path in notebooks:
        notebook = tidy(nbformat.read(build / path.name, 4))
        if (name := contents.name_of(path)) in card.index:
            notebook.cells[0].source = with_verdict(notebook.cells[0].source, card.loc[name])
        write_whole(path, nbformat.writes(notebook) + "\n")
    for figure in figures(root):
        figure.unlink()
    for figure in figures(build):
        write_whole(root / "figures" / figure.name, figure.read_bytes())
    if not only:
        write_whole(root / "docs" / "ledger.csv", (build / "ledger.csv").read_bytes())
        for page in PAGES:
            write_whole(root / page, filled(root, page, ledger))
    print(f"Rewrote {', '.join(only) or 'notebooks/, figures/, docs/ledger.csv, and the scorecard in the docs'}.")


if __name__ == "__main__":
    refresh(ROOT, sys.argv[1:])
