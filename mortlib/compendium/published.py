"""What a paper prints and claims, as recorded in `data/published/<paper>/`."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from mortlib.errors import DataError
from mortlib.files.opening import open_grid

CLAIMS = "claims"  # the ledger's table name for what a paper says only in words or a figure


@dataclass(frozen=True)
class Claim:
    says: str
    test: str


@dataclass(frozen=True)
class Difference:
    """A known difference in one cell. `shown_in` is the heading of the notebook section that gives the evidence."""

    verdict: str
    reason: str
    shown_in: str
    bound: str


@dataclass(frozen=True)
class Paper:
    name: str
    title: str
    tables: dict[str, pd.DataFrame]
    claims: dict[str, Claim]
    exceptions: dict[tuple[str, str], Difference]

    def cells(self) -> dict[tuple[str, str], str]:
        """Everything that needs a verdict: (table, cell) → what is printed."""
        cells = {
            (name, cell_name(row, column)): text
            for name, table in self.tables.items()
            for row, texts in table.iterrows()
            for column, text in texts.items()
            if text
        }
        return cells | {(CLAIMS, name): claim.says for name, claim in self.claims.items()}


def cell_name(row: object, column: object) -> str:
    return f"{row}, {column}"


def read_paper(folder: Path) -> Paper:
    """Read a paper's tables (each a CSV whose first column labels the rows) and its optional `paper.toml`."""
    if not folder.is_dir():
        raise DataError(f"There is no data/published/{folder.name}/. Put the paper's printed tables there, as CSV.")
    tables = {path.stem: _read_table(path) for path in sorted(folder.glob("*.csv"))}
    notes = folder / "paper.toml"
    try:
        listed = tomllib.loads(notes.read_text(encoding="utf-8-sig")) if notes.exists() else {}
        claims = {name: Claim(**claim) for name, claim in listed.get(CLAIMS, {}).items()}
        exceptions = {
            (group["table"], cell): Difference(group["verdict"], group["reason"], group["shown_in"], str(bound))
            for group in listed.get("exceptions", [])
            for cell, bound in group["bounds"].items()
        }
    except (tomllib.TOMLDecodeError, KeyError, TypeError) as error:
        raise DataError(f"{folder.name}/paper.toml has a missing or malformed entry: {error}") from None
    paper = Paper(folder.name, listed.get("title", folder.name), tables, claims, exceptions)
    cells = paper.cells()
    for key, difference in exceptions.items():
        if key not in cells:
            raise DataError(f"{folder.name}/paper.toml lists an exception for {key}, which is not a printed cell.")
        if difference.verdict not in ("explained", "open"):
            raise DataError(f"{folder.name}/paper.toml: the verdict for {key} must be 'explained' or 'open'.")
    return paper


def _read_table(path: Path) -> pd.DataFrame:
    cells = pd.DataFrame(open_grid(path).cells)
    cells = cells.loc[cells.ne("").any(axis="columns"), cells.ne("").any()]
    if min(cells.shape) < 2:
        raise DataError(f"{path.name} needs a row of headings, a column of row labels, and at least one value.")
    rows, columns = pd.Index(cells.iloc[1:, 0], name=cells.iloc[0, 0]), pd.Index(cells.iloc[0, 1:])
    for what, labels in (("row", rows), ("column", columns)):
        if len(bad := labels[labels.duplicated() | (labels == "")]):
            raise DataError(
                f"{path.name} has a {what} labelled {bad[0]!r}. Each needs a label of its own, and no title goes above."
            )
    return pd.DataFrame(cells.iloc[1:, 1:].to_numpy(), rows, columns.rename(None))
