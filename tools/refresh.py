"""`make refresh`: rewrite the committed outputs, figures, ledger and README scorecard from a run on the real data."""

import sys
from pathlib import Path

import nbformat

from mortlib.compendium import contents, real_data, scorecard
from mortlib.compendium.reproduce import reproduce
from mortlib.files.atomic import write_whole
from tools import ROOT
from tools.stored import tidy
from tools.tables import with_scorecard


def refresh(root: Path) -> None:
    for country in real_data.PINS:
        source = real_data.locate(country, root)
        if source is None or not source.pinned:
            sys.exit(
                f"Committed outputs show the real data, and the pinned {country} files are absent. Run `make data`."
            )
    build = root / "build"
    for figure in build.glob("figures/*.png"):
        figure.unlink()
    if not reproduce(root):
        sys.exit("The run failed, so nothing committed was rewritten.")

    for notebook in contents.notebooks(root):
        write_whole(notebook, nbformat.writes(tidy(nbformat.read(build / notebook.name, 4))) + "\n")
    for figure in root.glob("figures/*.png"):
        if not (build / "figures" / figure.name).exists():
            figure.unlink()
    for figure in build.glob("figures/*.png"):
        write_whole(root / "figures" / figure.name, figure.read_bytes())
    write_whole(root / "docs" / "ledger.csv", (build / "ledger.csv").read_bytes())
    readme = root / "README.md"
    ledger = scorecard.read_ledger(build / "ledger.csv")
    write_whole(readme, with_scorecard(readme.read_text(encoding="utf-8"), root, ledger))
    print("Rewrote notebooks/, figures/, docs/ledger.csv and the README's scorecard.")


if __name__ == "__main__":
    refresh(ROOT)
