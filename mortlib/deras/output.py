"""DeRaS's output files, by its names: the four sections of the manual's Figure 9, the combined file, the graphs."""

from collections.abc import Iterator
from importlib.metadata import version
from itertools import zip_longest

import numpy as np
import pandas as pd

from mortlib.deras.method import DerasTable
from mortlib.deras.options import FUNCTION_GRAPHS, LAW_LETTERS, Period
from mortlib.deras.rows import csv_file, metadata_rows, up_to
from mortlib.deras.tables import Tables
from mortlib.files.writing import Numeral
from mortlib.laws import LAWS

TABLE_FORMATS = {"qx": ".6f", "lx": ".0f", "dx": ".0f", "Lx": ".0f", "Tx": ".0f", "ex": ".2f"}
_PARAMETER = ".12G"  # enough for the manual's formulas to give every printed digit of qx
_PERIOD, _SUMMARY = "Year / Period", ("sdmin", "R-squared adj.", "Final status")
_LETTERS = {law: letter for letter, law in LAW_LETTERS.items()}


def files(tables: Tables) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file that the options ask for. A table that failed is in no graph."""
    options = tables.options
    if not options.combined:
        for outcome in tables.outcomes:
            yield f"{_name(tables, outcome.period, outcome.law)}.csv", table_file(tables._replace(outcomes=[outcome]))
    elif tables.outcomes:
        yield f"{tables.name}_COMBINED.csv", table_file(tables)
    graphs = {_name(tables, *key, graph): (*key, graph) for graph in options.graphs for key in tables.made}
    for name, which in graphs.items():
        from mortlib import plots  # slow to import
        from mortlib.deras.charts import chart

        yield f"{name}.png", plots.png(chart(tables, *which))


def _name(tables: Tables, period: Period, law: str, graph: str = "") -> str:
    """DeRaS's A_B_C_D_E. A combined graph has "combined" in place of the period or the law that it runs over."""
    options = tables.options
    parts = [
        tables.name,
        "ALT" if options.abridged else "CLT",
        "combined" if graph == "years" else period,
        "combined" if graph == "laws" else _LETTERS[law],
        *options.fit_ages,
    ]
    if graph in FUNCTION_GRAPHS and len(set(options.graphs) & set(FUNCTION_GRAPHS)) > 1:
        parts.append(graph)
    return "_".join(map(str, parts))


def table_file(tables: Tables) -> bytes:
    """Figure 9's four sections. A table that failed has its input data and its status.

    The combined file has several tables. Each row then starts with its period and model, and each fit has one row.
    """
    counts, options, outcomes = tables.counts, tables.options, tables.outcomes
    periods = list(dict.fromkeys(outcome.period for outcome in outcomes))

    def led(*labels: object) -> tuple[object, ...]:
        return labels if options.combined else ()

    rows = [
        [f"{'Abridged' if options.abridged else 'Complete'} Life Table"],
        *metadata_rows(counts),
        [_PERIOD, Period(periods[0].first, periods[-1].last)],
        ["Program Version", f"mortlib {version('mortlib')}"],
    ]
    rows += [[], ["Life Table Data"], [*led(_PERIOD, "Model"), "x", *TABLE_FORMATS]]
    fits = []
    for period, law, result, status in outcomes:
        model = "{}, {}-{}".format(LAWS[law].title, *options.fit_ages)
        fits.append([*led(period, model), *_fit_cells(result), status])
        for age, *row in labelled(result.table).itertuples() if result else ():
            rows.append([*led(period, model), age, *map(_numeral, row, TABLE_FORMATS.values())])

    rows += [[], ["Input data"], [*led(_PERIOD), "x", "Dx", "Px", "Bv"]]
    for period in periods:
        inputs = input_section(*counts.period(period.first, period.last), options.top_age)
        rows += [[*led(period), *row] for row in inputs.itertuples()]

    if options.combined:
        rows += [[], ["Selected models"], [_PERIOD, "Model", *"abc", *_SUMMARY], *fits]
    else:
        rows += [[], ["Selected model"], ["Unadjusted", model, "Adjusted"], ["qx", "parameters", "qx", *_SUMMARY]]
        curves = model_section(result, options.fit_ages[0]).to_numpy().tolist() if result else []
        unadjusted = [_numeral(q, ".6f") for q, _ in curves]
        adjusted = [_numeral(q, ".6f") if q else 0 for _, q in curves]
        rows += zip_longest(unadjusted, filter(None, fits[0][:3]), adjusted, *([cell] for cell in fits[0][3:]))
    return csv_file(rows, options.delimiter)


def labelled(table: pd.DataFrame) -> pd.DataFrame:
    """A table by age as DeRaS labels it: by x, with the last age written as "110+"."""
    return table.set_axis(pd.Index([*map(str, table.index[:-1]), f"{table.index[-1]}+"], name="x"))


def input_section(deaths: pd.Series, population: pd.Series, births: float, top_age: int) -> pd.DataFrame:
    """The third section: Dx and Px up to the top age, which takes in all older ones, and Bv in the first row."""
    return labelled(up_to(top_age, pd.DataFrame({"Dx": deaths, "Px": population, "Bv": {0: births}})))


def model_section(result: DerasTable, first_fitted: int) -> pd.DataFrame:
    """The fourth section's two columns of q. The law's column holds 0 at ages below those it was fitted to."""
    curves = result.curves
    return pd.DataFrame(
        {"unadjusted": curves["observed"], "adjusted": curves["law"].where(curves.index >= first_fitted, 0)}
    )


def _fit_cells(result: DerasTable | None) -> list[object]:
    """a, b, c, sdmin and the adjusted R²."""
    if not result:
        return [""] * 5
    parameters = [_numeral(result.fit.parameters.get(name, np.nan), _PARAMETER) for name in "abc"]
    return [*parameters, result.switch_age, _numeral(result.fit.r_squared, ".8f")]


def _numeral(value: float, spec: str) -> Numeral:
    return Numeral("" if np.isnan(value) else format(value, spec))
