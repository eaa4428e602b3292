"""Which graphs a run asks for, and what each is called."""

import warnings
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from mortlib.deras.options import FUNCTION_GRAPHS, Period
from mortlib.deras.tables import Outcome
from mortlib.errors import DataWarning
from mortlib.laws import LAWS
from mortlib.plots import life_tables

_MOST_YEARS = 11


class Chart(NamedTuple):
    """A figure. Its period or its law is None if it combines several; `suffix` tells it from others of its table."""

    figure: Figure
    period: Period | None
    law: str | None
    suffix: str = ""


def charts(outcomes: Sequence[Outcome], graphs: Collection[str]) -> Iterator[Chart]:
    """The graphs of one population's tables, one at a time. A table that failed is in none of them."""
    counts, options = outcomes[0].counts, outcomes[0].options
    who = counts.title
    ages = f"ages {options.fit_ages[0]}-{options.fit_ages[1]}"
    results = {(outcome.period, outcome.law): outcome.result for outcome in outcomes if outcome.result}

    columns = [column for column in FUNCTION_GRAPHS if column in graphs]
    for (period, law), result in results.items():
        for column in columns:
            figure = life_tables.function_chart(result, column, f"{who}, {period}\n{LAWS[law].title}, fitted to {ages}")
            yield Chart(figure, period, law, f"_{column}" if len(columns) > 1 else "")
    for period in dict.fromkeys(period for period, _ in results) if "laws" in graphs else ():
        by_law = {law: result for (when, law), result in results.items() if when == period}
        yield Chart(life_tables.laws_chart(by_law, f"{who}, {period}\nLaws fitted to {ages}"), period, None)
    for law in dict.fromkeys(law for _, law in results) if "years" in graphs else ():
        by_period = {str(period): result for (period, which), result in results.items() if which == law}
        shown = {period: by_period[period] for period in _spread(list(by_period))}
        yield Chart(life_tables.years_chart(shown, f"{who}\n{LAWS[law].title}, fitted to {ages}"), None, law)


def _spread(periods: list[str]) -> list[str]:
    if len(periods) <= _MOST_YEARS:
        return periods
    message = f"A combined graph holds {_MOST_YEARS} years. It shows that many, evenly spread, of the {len(periods)}."
    warnings.warn(message, DataWarning, stacklevel=2)
    return [periods[round(place)] for place in np.linspace(0, len(periods) - 1, _MOST_YEARS)]
