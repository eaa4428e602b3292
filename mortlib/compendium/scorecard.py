"""The papers' ledgers, joined and summed up."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from mortlib.compendium import contents
from mortlib.compendium.ledger import Ledger, totals
from mortlib.compendium.published import CLAIMS, read_paper


def read_ledger(path: Path) -> pd.DataFrame:
    """Read a ledger with every value as text, since printed digits are the tolerance."""
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def collect(root: Path, output: Path) -> pd.DataFrame:
    """Join the rows that the notebooks saved in `output`. A paper that saved none `differs` in every cell."""
    parts = []
    for name in contents.papers(root):
        saved = output / "ledger" / f"{name}.csv"
        if saved.is_file():
            parts.append(read_ledger(saved))
        else:
            rows = Ledger(read_paper(root / "data" / "published" / name)).frame()
            parts.append(rows.assign(reason="Its notebook has recorded no verdict. Run it, or `make`."))
    return pd.concat(parts, ignore_index=True)


def failing_claims(ledger: pd.DataFrame) -> pd.DataFrame:
    """The claims whose stated test does not hold."""
    return ledger[(ledger["table"] == CLAIMS) & ledger["computed"].str.startswith("fails")]


def scorecard(ledger: pd.DataFrame) -> pd.DataFrame:
    """Each paper's counts and outcome, and their total."""
    card = totals(ledger)
    failing = failing_claims(ledger)["paper"].value_counts()
    outcomes = [_outcome(counts, failing.get(paper, 0)) for paper, counts in card.iterrows()]
    card.loc["total"] = card.sum()
    return card.assign(outcome=[*outcomes, ""])


def _outcome(counts: pd.Series, failing: int) -> str:
    if counts["differs"]:
        return "FAILED"
    if counts["unchecked"]:
        return "no verdict without the real data"
    if failing:
        return f"reproduced, but {failing} claim fails" if failing == 1 else f"reproduced, but {failing} claims fail"
    return "reproduced"


def exceptions(root: Path, ledger: pd.DataFrame) -> list[tuple[pd.Series, pd.DataFrame]]:
    """The `explained` and `open` rows, grouped by their reason.

    Each group is its heading (paper, table, verdict, reason, shown_in) and its cells (printed, computed, bound).
    """
    groups = []
    for name, rows in ledger[ledger["verdict"].isin(["explained", "open"])].groupby("paper", sort=False):
        known = read_paper(root / "data" / "published" / str(name)).exceptions
        found = [known[key] for key in zip(rows["table"], rows["cell"], strict=True)]
        cells = rows.assign(bound=[one.bound for one in found]).set_index("cell")
        kinds = [replace(one, bound="") for one in found]
        for kind in dict.fromkeys(kinds):
            for table, part in cells[[one == kind for one in kinds]].groupby("table", sort=False):
                heading = pd.Series({"paper": name, "table": table, **vars(kind)}).drop("bound")
                groups.append((heading, part[["printed", "computed", "bound"]]))
    return groups
