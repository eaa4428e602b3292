"""The ledger: a verdict for each thing that a paper prints or claims."""

from dataclasses import astuple, dataclass, fields

import pandas as pd

from mortlib.compendium import printed
from mortlib.compendium.published import CLAIMS, Paper, cell_name
from mortlib.errors import DataError

VERDICTS = ("match", "explained", "open", "unchecked", "differs")


@dataclass(frozen=True)
class Row:
    paper: str
    table: str
    cell: str
    printed: str
    computed: str
    verdict: str
    reason: str


COLUMNS = [field.name for field in fields(Row)]


class Ledger:
    """One paper's rows. Each starts as `differs`, so a cell that a notebook forgets fails the run.

    Where the real data is absent, each starts as `unchecked` instead.
    """

    def __init__(self, paper: Paper, *, data_absent: bool = False) -> None:
        self.paper = paper
        verdict, reason = (
            ("unchecked", "Needs the real data.") if data_absent else ("differs", "The notebook never computes it.")
        )
        self.rows = {key: Row(paper.name, *key, text, "", verdict, reason) for key, text in paper.cells().items()}

    def compare(self, table: str, computed: pd.DataFrame) -> None:
        """Judge each printed cell for which `computed` has a value under the same row and column labels."""
        if table not in self.paper.tables:
            raise DataError(f"There is no data/published/{self.paper.name}/{table}.csv.")
        for column, values in computed.items():
            for row, value in values.dropna().items():
                key = (table, cell_name(row, column))
                if key in self.rows:
                    text = self.rows[key].printed
                    self._judge(key, printed.agrees(text, value), value, printed.like(text, value), "")

    def claim(self, name: str, holds: bool, value: object) -> None:
        """Judge a claim by its stated test. `value` is the figure that the test turned on."""
        if name not in self.paper.claims:
            raise DataError(f"There is no claim {name!r} in data/published/{self.paper.name}/paper.toml.")
        outcome = f"{'holds' if holds else 'fails'}: {value}"
        self._judge((CLAIMS, name), holds, value, outcome, f"Test: {self.paper.claims[name].test}")

    def _judge(self, key: tuple[str, str], same: bool, value: object, shown: str, test: str) -> None:
        text, known = self.rows[key].printed, self.paper.exceptions.get(key)
        if same:
            verdict, reason = "match", ""
        elif known is None:
            verdict, reason = "differs", "No exception is recorded for it."
        elif printed.within(known.bound, text, value):
            verdict, reason = known.verdict, f"{known.reason} [bound {known.bound}]"
        else:
            verdict, reason = "differs", f"It has left its recorded bound, {known.bound}."
        self.rows[key] = Row(self.paper.name, *key, text, shown, verdict, f"{test} {reason}".strip())

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame([astuple(row) for row in self.rows.values()], columns=COLUMNS)


def totals(ledger: pd.DataFrame) -> pd.DataFrame:
    """Paper × verdict counts, with each paper's number of rows first."""
    counts = pd.crosstab(ledger["paper"], ledger["verdict"])
    counts = counts.reindex(index=ledger["paper"].unique(), columns=list(VERDICTS), fill_value=0)
    counts.insert(0, "rows", counts.sum(axis="columns"))
    return counts.rename_axis(columns=None)
