"""One notebook's bookkeeping."""

import base64
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from mortlib import plots
from mortlib.compendium import places, printed, real_data
from mortlib.compendium.ledger import Ledger, totals
from mortlib.compendium.published import CLAIMS, read_paper
from mortlib.files.atomic import write_whole
from mortlib.notebook.display import is_live, notice, show, show_claim, show_comparison


class Lesson:
    """Compares a notebook's results with its paper and with its own prose, and saves its figures.

    Args:
        name: The notebook's name without its number.
        data: The real data that it needs, "sweden" or "czechia". If that is absent, the stand-in is announced.
        standard: Whether the parameters are those that the prose describes. If not, quoted numbers go unchecked
            and no verdict is recorded.

    >>> Lesson("example").quote(2 / 3, "0.67")
    """

    def __init__(self, name: str, *, data: str | None = None, standard: bool = True) -> None:
        self.name = name
        self._standard = standard
        source = real_data.locate(data) if data else None
        self.simulated = data is not None and source is None
        #: Whether this is the run that the prose describes, with the standard parameters and on the pinned files.
        self.as_written = standard and not self.simulated and (source is None or source.pinned)
        if self.simulated:
            notice(
                "SIMULATED DATA. The real files were not found, so this run uses a seeded stand-in, which earns no "
                "verdict. Numbers in the text describe the real data. Get it with `make data` (or `mortlib data`)."
            )
        elif source and not source.pinned:
            notice("These files are another release than the one that the text describes. Numbers may differ.")
        if not standard:
            notice("The parameters have been changed. The text describes the standard run, and no verdict is recorded.")

    @cached_property
    def _ledger(self) -> Ledger:
        return Ledger(read_paper(places.data() / "published" / self.name), data_absent=self.simulated)

    def file(self, name: str) -> Path:
        """The path of a file in `data/`, such as "examples/members.csv"."""
        return places.data() / name

    def compare(self, table: str, computed: pd.DataFrame, *, needs_data: bool = True) -> None:
        """Judge a printed table, and show the rows and columns that `computed` has, printed beside computed.

        On the stand-in nothing is judged, unless `needs_data=False` says that the values owe nothing to it.
        """
        self._ledger.compare(table, computed.iloc[:0] if self.simulated and needs_data else computed)
        whole = self._ledger.paper.tables[table]
        part = whole.loc[whole.index.isin(computed.index.map(str)), whole.columns.isin(computed.columns.map(str))]
        show_comparison(self._ledger, table, part)

    def claim(self, name: str, holds: Any, value: object, *, needs_data: bool = True) -> None:
        """Judge a claim of the paper, and show the outcome. `value` is the tested figure, rounded for showing."""
        if not (self.simulated and needs_data):
            self._ledger.claim(name, bool(holds), value)
        show_claim(self._ledger.rows[CLAIMS, name], self._ledger.paper.claims[name].test)

    def quote(self, value: object, text: str) -> None:
        """Assert that a number in the prose is this value, rounded."""
        if self.as_written and not printed.agrees(text, value):
            raise AssertionError(f"The text says {text}, but this run gives {value}.")

    def expect(self, holds: Any, what: str) -> None:
        """Assert a statement in the prose."""
        if self.as_written and not holds:
            raise AssertionError(f"The text says that {what}, but in this run it is not so.")

    def figure(self, figure: Figure, name: str, alt: str, *, simulated: bool = False) -> None:
        """Show a figure, and save it in the output's `figures/`. `alt` describes it for a reader who cannot see it."""
        write_whole(places.output() / "figures" / f"{self.name}_{name}.png", self._show(figure, alt, simulated))

    def _show(self, figure: Figure, alt: str, simulated: bool) -> bytes:
        if simulated or self.simulated:
            plots.mark_simulated(figure)
        image = plots.png(figure)
        content = {"image/png": base64.b64encode(image).decode(), "text/plain": f"Figure: {alt}"}
        display(content, metadata={"image/png": {"alt": alt}}, raw=True)
        return image

    def slider(
        self, draw: Callable[[Any], Figure], name: str, alt: str, *, label: str, values: Sequence[Any], start: Any
    ) -> None:
        """Show `draw(value)` under a slider. A run with no one at the notebook gets the figure at `start`."""
        if not is_live():
            self.figure(draw(start), name, alt)
            return
        import ipywidgets

        def redraw(value: Any) -> None:
            self._show(draw(value), alt, False)

        control = ipywidgets.SelectionSlider(
            options=[(str(value), value) for value in values],
            value=start,
            description=label,
            continuous_update=False,
            style={"description_width": "initial"},
            layout={"width": "32em", "max_width": "100%"},
        )
        display(ipywidgets.VBox([control, ipywidgets.interactive_output(redraw, {"value": control})]))

    def verdict(self) -> None:
        """Show the paper's totals, and save its rows for the scorecard. Call it once, after every comparison."""
        rows = self._ledger.frame()
        if self._standard:
            write_whole(places.output() / "ledger" / f"{self.name}.csv", rows.to_csv(index=False, lineterminator="\n"))
        show(totals(rows))
        if len(failed := rows[rows["verdict"] == "differs"]):
            show(failed.set_index(["table", "cell"])[["printed", "computed", "reason"]], caption="Cells that differ")
