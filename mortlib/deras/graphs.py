"""Which tables each of DeRaS's six graphs shows, and under what title."""

import numpy as np
from matplotlib.figure import Figure

from mortlib.deras import charts
from mortlib.deras.options import Period
from mortlib.deras.tables import Tables
from mortlib.errors import warn
from mortlib.laws import LAWS

_MOST_YEARS = 11


def chart(tables: Tables, period: Period, law: str, graph: str) -> Figure:
    """A graph of one table. "laws" sets the period's other laws beside it, and "years" the law's other periods."""
    made, who, (first, last) = tables.made, tables.counts.title, tables.options.fit_ages
    if graph == "laws":
        by_law = {which: result for (when, which), result in made.items() if when == period}
        return charts.laws_chart(by_law, f"{who}, {period}\nLaws fitted to ages {first}-{last}")
    fitted = f"{LAWS[law].title}, fitted to ages {first}-{last}"
    if graph != "years":
        return charts.function_chart(made[period, law], graph, f"{who}, {period}\n{fitted}")
    years = [(str(when), result) for (when, which), result in made.items() if which == law]
    if len(years) > _MOST_YEARS:
        warn(f"A combined graph holds {_MOST_YEARS} years. It shows that many, evenly spread, of the {len(years)}.")
        years = [years[round(place)] for place in np.linspace(0, len(years) - 1, _MOST_YEARS)]
    return charts.years_chart(dict(years), f"{who}\n{fitted}")
