"""DeRaS output files: the four sections of the manual's Figure 9, and the combined file."""

import os
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from mortlib.deras.method import DerasTable
from mortlib.deras.rows import exact, metadata_rows, numeral, write_rows
from mortlib.deras.tables import Outcome
from mortlib.laws import LAWS

TABLE_FORMATS = {"qx": ".6f", "lx": ".0f", "dx": ".0f", "Lx": ".0f", "Tx": ".0f", "ex": ".2f"}
_PARAMETER = ".12G"  # enough for the manual's formulas to give every printed digit of qx
Rows = list[list[Any]]


def labelled(table: pd.DataFrame) -> pd.DataFrame:
    """A table by age as DeRaS labels it: by x, with the last age written as "110+"."""
    return table.set_axis(pd.Index([*map(str, table.index[:-1]), f"{table.index[-1]}+"], name="x"))


def input_section(deaths: pd.Series, population: pd.Series, births: float, top_age: int) -> pd.DataFrame:
    """The third section: Dx and Px up to the top age, which takes in all older ones, and Bv in the first row."""
    counts = pd.DataFrame({"Dx": deaths, "Px": population})
    pooled = counts.groupby(np.minimum(counts.index, top_age)).sum(min_count=1).reindex(range(top_age + 1))
    return labelled(pooled.assign(Bv=pd.Series({0: births})))


def model_section(result: DerasTable, first_fitted: int) -> pd.DataFrame:
    """The fourth section's two columns of q. The law's column holds 0 at ages below those it was fitted to."""
    curves = result.curves
    return pd.DataFrame(
        {"unadjusted": curves["observed"], "adjusted": curves["law"].where(curves.index >= first_fitted, 0)}
    )


def write_output(outcome: Outcome, path: str | os.PathLike[str]) -> None:
    """Write one table's file. If the fit failed, it has the input data and the status, and no table."""
    totals = outcome.counts.period(outcome.period.first, outcome.period.last)
    inputs = input_section(*totals, outcome.options.top_age)
    rows = [
        *_heading(outcome, str(outcome.period)),
        *([], ["Life Table Data"], ["x", *TABLE_FORMATS], *_table_rows(outcome)),
        *([], ["Input data"], ["x", *inputs], *([age, *map(exact, row)] for age, *row in inputs.itertuples())),
        *([], ["Selected model"], ["Unadjusted", _model(outcome), "Adjusted"]),
        ["qx", "parameters", "qx", "sdmin", "R-squared adj.", "Final status"],
        *_model_rows(outcome),
    ]
    write_rows(path, rows, outcome.options.delimiter)


def write_combined(outcomes: Sequence[Outcome], path: str | os.PathLike[str]) -> None:
    """Write all of one population's tables to one file, one below another, each row with its period and model."""
    first, last = outcomes[0].period.first, outcomes[-1].period.last
    rows = _heading(outcomes[0], str(first) if first == last else f"{first}-{last}")
    rows += [[], ["Life Table Data"], ["Year / Period", "Model", "x", *TABLE_FORMATS]]
    for outcome in outcomes:
        rows += [[outcome.period, _model(outcome), *row] for row in _table_rows(outcome)]

    rows += [[], ["Input data"], ["Year / Period", "x", "Dx", "Px", "Bv"]]
    for period in dict.fromkeys(outcome.period for outcome in outcomes):
        inputs = input_section(*outcomes[0].counts.period(period.first, period.last), outcomes[0].options.top_age)
        rows += [[period, age, *map(exact, row)] for age, *row in inputs.itertuples()]

    rows += [[], ["Selected models"], ["Year / Period", "Model", *"abc", "sdmin", "R-squared adj.", "Final status"]]
    for outcome in outcomes:
        rows.append([outcome.period, _model(outcome), *_parameters(outcome), *_summary(outcome)])
    write_rows(path, rows, outcomes[0].options.delimiter)


def _heading(outcome: Outcome, period: str) -> Rows:
    return [
        [f"{'Abridged' if outcome.options.abridged else 'Complete'} Life Table"],
        *metadata_rows(outcome.counts),
        ["Year / Period", period],
        ["Program Version", f"mortlib {version('mortlib')}"],
    ]


def _model(outcome: Outcome) -> str:
    first, last = outcome.options.fit_ages
    return f"{LAWS[outcome.law].title}, {first}-{last}"


def _table_rows(outcome: Outcome) -> Rows:
    if outcome.result is None:
        return []
    table = labelled(outcome.result.table)
    return [[age, *map(numeral, row, TABLE_FORMATS.values())] for age, *row in table.itertuples()]


def _parameters(outcome: Outcome) -> list[str]:
    found = outcome.result.fit.parameters if outcome.result else {}
    return [numeral(found.get(name, np.nan), _PARAMETER) for name in "abc"]


def _summary(outcome: Outcome) -> list[Any]:
    if outcome.result is None:
        return ["", "", outcome.status]
    return [outcome.result.switch_age, numeral(outcome.result.fit.r_squared, ".8f"), outcome.status]


def _model_rows(outcome: Outcome) -> Rows:
    if outcome.result is None:
        return [["", "", "", *_summary(outcome)]]
    rows: Rows = [
        [numeral(observed, ".6f"), "", numeral(law, ".6f") if law else 0, "", "", ""]
        for observed, law in model_section(outcome.result, outcome.options.fit_ages[0]).to_numpy()
    ]
    for row, parameter in zip(rows, _parameters(outcome), strict=False):
        row[1] = parameter
    rows[0][3:] = _summary(outcome)
    return rows
