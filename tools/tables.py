"""The ledger as Markdown: the README's scorecard and the book's errata."""

import re
from pathlib import Path

import pandas as pd

from mortlib.compendium import contents, scorecard
from mortlib.compendium.published import read_paper

_SCORECARD = re.compile(r"(?<=<!-- scorecard -->\n).*?(?=<!-- /scorecard -->)", re.DOTALL)


def _text(value: object) -> str:
    return re.sub(r"([|*_$<\[\]\\])", r"\\\1", str(value))


def _table(frame: pd.DataFrame) -> str:
    rows = [[frame.index.name or "", *frame.columns], ["---"] * (frame.shape[1] + 1), *frame.itertuples()]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)


def _links(root: Path) -> dict[str, tuple[str, str]]:
    """Paper → its authors and its notebook's file name."""
    files = {contents.name_of(notebook): notebook.name for notebook in contents.notebooks(root)}
    titles = {name: read_paper(root / "data" / "published" / name).title for name in contents.papers(root)}
    return {name: (title.partition(":")[0], files[name]) for name, title in titles.items()}


def with_scorecard(page: str, root: Path, ledger: pd.DataFrame) -> str:
    """`page` with the scorecard written between its two marker comments."""
    links = {name: f"[{authors}](notebooks/{file})" for name, (authors, file) in _links(root).items()}
    return _SCORECARD.sub(lambda _: _table(scorecard.scorecard(ledger).rename(index=links)), page)


def errata(root: Path, ledger: pd.DataFrame) -> str:
    """Every exception, by paper, with its reason and where the evidence is."""
    groups, parts = scorecard.exceptions(root, ledger), []
    for name, (authors, file) in _links(root).items():
        parts.append(f"## {authors}\n")
        for heading, cells in (group for group in groups if group[0]["paper"] == name):
            parts.append(
                f"**{heading['verdict'].title()}** (`{heading['table']}`). {_text(heading['reason'])} "
                f"See “{heading['shown_in']}” in [the notebook](../notebooks/{file}).\n"
            )
            table = _table(cells.map(_text).rename(index=_text))
            long = len(cells) > 8
            parts.append(f"<details><summary>{len(cells)} cells</summary>\n\n{table}\n</details>\n" if long else table)
    return "\n".join(parts)
