"""The notebooks of a copy of the compendium, found by their names."""

import re
from pathlib import Path

SCORECARD = "scorecard"


def name_of(notebook: Path) -> str:
    """A notebook's name without its number. For a paper's notebook, this is the ledger's `paper`."""
    return re.sub(r"^\d+_", "", notebook.stem)


def notebooks(root: Path) -> list[Path]:
    """The numbered notebooks, in reading order."""
    return sorted((root / "notebooks").glob("[0-9]*_*.ipynb"))


def papers(root: Path) -> list[str]:
    """The papers that have printed values in `data/published/`, in the order of their notebooks."""
    published = sorted(folder.name for folder in (root / "data" / "published").glob("[!.]*") if folder.is_dir())
    in_order = [name for name in map(name_of, notebooks(root)) if name in published]
    return list(dict.fromkeys(in_order + published))
