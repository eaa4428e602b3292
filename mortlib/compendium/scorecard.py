"""The papers' ledgers, joined and summed up."""

from pathlib import Path

import numpy as np
import pandas as pd

from mortlib.compendium import contents
from mortlib.compendium.ledger import NO_DATA, NOT_JUDGED, NOT_RUN, Ledger, tally
from mortlib.compendium.published import CAUSES, CLAIMS, KINDS, read_paper

_HEADING = ["paper", "table", "verdict", "reason", "shown_in", "cause"]


def read_ledger(path: Path) -> pd.DataFrame:
    """Read a ledger with every value as text, since printed digits are the tolerance."""
    ledger = pd.read_csv(path, dtype=str, keep_default_na=False)
    return ledger if "kind" in ledger else ledger.assign(kind=np.where(ledger["table"] == CLAIMS, "claim", "result"))


def collect(root: Path, output: Path) -> pd.DataFrame:
    """Join the rows that the notebooks saved in `output`. A paper that saved none `differs` in every cell."""
    parts = []
    for name in contents.papers(root):
        saved = output / "ledger" / f"{name}.csv"
        if saved.is_file():
            parts.append(read_ledger(saved))
        else:
            rows = Ledger(read_paper(root / "data" / "published" / name)).frame()
            parts.append(rows.assign(verdict="differs", reason=NOT_RUN))
    return pd.concat(parts, ignore_index=True)


def outcome(rows: pd.DataFrame, why: str = "") -> tuple[str, str]:
    """One paper's outcome, and the reason: `why`, unless this run gives no verdict. Only results and claims count."""
    for reason in (NOT_RUN, NOT_JUDGED, NO_DATA):
        if reason in rows["reason"].values and (reason == NOT_RUN or "differs" not in rows["verdict"].values):
            return "no verdict", reason
    if differing := sum(rows["verdict"] == "differs"):
        return "FAILED", f"Rows that differ for no recorded reason: {differing}."
    main = rows[rows["kind"].isin(["result", "claim"])]
    unsettled = main["verdict"].isin(["open", "unchecked"]) | main["reason"].str.contains(
        f"{CAUSES['method']}.", regex=False
    )
    if "match" not in main["verdict"].values:
        return "not reproduced", why
    return "reproduced in part" if unsettled.any() else "reproduced", why


def summary(root: Path, ledger: pd.DataFrame) -> pd.DataFrame:
    """By paper: its authors, outcome and why, and for each kind of row, how many match out of how many."""
    lines = {}
    for name, rows in ledger.groupby("paper", sort=False):
        paper = read_paper(root / "data" / "published" / str(name))
        counts = tally(rows, "kind").reindex(KINDS, fill_value=0)
        matched = {f"{kind}s": _matched(count) for kind, count in counts.iterrows()}
        verdict, why = outcome(rows, paper.why)
        lines[name] = {"authors": paper.title.partition(":")[0], "outcome": verdict, "why": why, **matched}
    return pd.DataFrame(lines).T


def _matched(count: pd.Series) -> str:
    if not count["rows"]:
        return "–"
    return f"{count['match']} of {count['rows']}" + (f" ({count['unchecked']} unchecked)" if count["unchecked"] else "")


def failing_claims(ledger: pd.DataFrame) -> pd.DataFrame:
    """The claims whose stated test does not hold."""
    return ledger[(ledger["table"] == CLAIMS) & ledger["computed"].str.startswith("fails")]


def scorecard(ledger: pd.DataFrame) -> pd.DataFrame:
    """Each paper's counts of verdicts, over rows of every kind, with its outcome; and their total."""
    card = tally(ledger, "paper")
    card.loc["total"] = card.sum()
    return card.assign(outcome=[*(outcome(rows)[0] for _, rows in ledger.groupby("paper", sort=False)), ""])


def exceptions(root: Path, ledger: pd.DataFrame) -> list[tuple[pd.Series, pd.DataFrame]]:
    """The rows that an exception covers, grouped by their reason.

    Each group is its heading (paper, table, verdict, reason, shown_in, cause) and its cells (printed, computed, bound).
    """
    groups = []
    covered = ~ledger["verdict"].isin(["match", "differs"]) & ~ledger["reason"].isin([NO_DATA, NOT_JUDGED, NOT_RUN])
    for name, rows in ledger[covered].groupby("paper", sort=False):
        known = read_paper(root / "data" / "published" / str(name)).exceptions
        why = pd.DataFrame([known[key] for key in zip(rows["table"], rows["cell"], strict=True)], rows.index)
        for heading, cells in why.combine_first(rows).set_index("cell").groupby(_HEADING, sort=False):
            groups.append((pd.Series(heading, _HEADING), cells[["printed", "computed", "bound"]]))
    return groups
