"""What the user asked a reader for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mortlib.files.grid import Column
from mortlib.files.opening.header import Layout, Where
from mortlib.files.vocabulary import ALIASES, MEASURES


@dataclass(frozen=True)
class Request:
    """The arguments of `read_mortality`. Where `duplicates` or `bad_cells` is "", no message offers it."""

    columns: Mapping[str, str | None]
    where: Where
    sex: str | None
    exposure: str | None
    decimal: str | None
    duplicates: str = ""
    bad_cells: str = ""

    def layout(self, measures: Sequence[str]) -> Layout:
        """The columns of a long table of these measures."""
        others = dict.fromkeys(MEASURES.keys() - measures)
        # In a life table, ex is the expectation of life.
        return Layout(ALIASES, [("age", *measures)], {**self.columns, **others}, unless={"ex": "lx"})

    def refuse(self, column: Column, bad: np.ndarray, problem: str) -> None:
        """Raise for bad cells, unless the user has asked to go on without them."""
        if self.bad_cells != "missing":
            remedy = ', or give bad_cells="missing" to go on without such cells' * bool(self.bad_cells)
            column.refuse(bad, f"{problem} Correct it{remedy}.")
