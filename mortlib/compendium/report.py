"""The scorecard and the exceptions as Markdown, for the scorecard's notebook, the README and the errata page."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from mortlib.compendium import contents, scorecard
from mortlib.compendium.published import CAUSES, CLAIMS, read_paper

_OPEN_ROWS = 12  # a longer table is folded, unless it lists errors


def _text(value: object) -> str:
    return re.sub(r"([|*_$\[\]\\`])", r"\\\1", str(value)).replace("<", "&lt;")


def _table(frame: pd.DataFrame) -> str:
    rows: list[Any] = [frame.columns, ["---"] * frame.shape[1], *frame.itertuples(index=False)]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _link(root: Path, folder: str, paper: object, text: str, heading: str = "") -> str:
    """`text`, linked to a heading of the paper's notebook as JupyterLab names it."""
    files = [notebook.name for notebook in contents.notebooks(root) if contents.name_of(notebook) == paper]
    place = heading and "#" + quote(heading.replace(" ", "-"))
    return f"[{_text(text)}]({folder}{quote(files[0])}{place})" if files else _text(text)


def outcomes(root: Path, ledger: pd.DataFrame, folder: str = "") -> str:
    """A line for each paper. `folder` leads from the page to the notebooks."""
    card = scorecard.summary(root, ledger)
    names = [_link(root, folder, paper, authors) for paper, authors in card["authors"].items()]
    columns = {"Paper": names, "Results that match": card["results"], "Outcome": card["outcome"]}
    return _table(pd.DataFrame(columns).assign(Why=card["why"].map(_text)))


def counts(root: Path, ledger: pd.DataFrame) -> str:
    """For each paper and kind of row, how many match."""
    card = scorecard.summary(root, ledger).drop(columns=["outcome", "why"]).rename(columns={"authors": "paper"})
    return _table(card.map(_text).rename(columns=str.title))


def differences(root: Path, ledger: pd.DataFrame, causes: Collection[str] = CAUSES, folder: str = "") -> str:
    """The exceptions that have one of these causes: each with its reason, a link to the evidence, and its cells."""
    groups = [group for group in scorecard.exceptions(root, ledger) if group[0]["cause"] in causes]
    papers = {name: read_paper(root / "data" / "published" / name) for name in contents.papers(root)}
    parts = []
    for why, cells in sorted(groups, key=lambda group: list(CAUSES).index(group[0]["cause"])):
        paper = papers[why["paper"]]
        where = "in words" if why["table"] == CLAIMS else paper.titles.get(why["table"], why["table"].replace("_", " "))
        parts.append(
            f"**{_text(paper.title.partition(':')[0])}, {_text(where)}.** {CAUSES[why['cause']]} ({why['verdict']}). "
            f"{_text(why['reason'])} See {_link(root, folder, paper.name, why['shown_in'], why['shown_in'])}.\n"
        )
        if why["table"] == CLAIMS:
            listed = cells[["printed", "computed"]].set_axis(["The paper says", "Our test"], axis="columns")
        else:
            listed = cells.reset_index().rename(columns=str.title)
        table = _table(listed.map(_text).replace("", "–"))
        folded = len(cells) > _OPEN_ROWS and why["cause"] != "error"
        parts.append(f"<details><summary>{len(cells)} cells</summary>\n\n{table}\n</details>\n" if folded else table)
    return "\n".join(parts) or "None in this run.\n"
