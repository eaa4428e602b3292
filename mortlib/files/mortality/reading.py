"""Stage 4: read a table's cells, and lay each measure out by age and year."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mortlib.by_age import Floats
from mortlib.errors import DataError, warn
from mortlib.files import cells
from mortlib.files.cells.numerals import DASHES, MISSING
from mortlib.files.grid import RESCUE, Column, letters, listed, quoted
from mortlib.files.mortality.labels import age_groups, year_in
from mortlib.files.mortality.naming import Named
from mortlib.files.mortality.request import Request
from mortlib.files.vocabulary import measure_in
from mortlib.mortality import NO_YEAR, in_year, spans

_FLAG = re.compile(r"(?<=[\d:])(?: (?!bn)[bcdefinprsuz]{1,3}| ?\*+| ?[(\[][a-z][)\]])$")
_SCALED = re.compile(r"\b(thousands?|millions|milliers|tausend|000s|per 1[ ,.]?0[0 ,.]*)\b|\(['’]?000\)|‰", re.I)


@dataclass(frozen=True, eq=False)
class Counts:
    """One measure, as a table and as the cells that it was read from.

    Attributes:
        table: Age × year, with each group under its first age.
        edges: The first age of each group, and last the age past them all: infinity, after an open group.
        labels: For each of `cells`, its `age`, the `end` of its group and its `year`.
        age: For each of `cells`, the cell that names its age.
        name: Where the cells are, for the user.
        heading: The heading of their column or grid.
        titles: The text above and below them.
    """

    table: pd.DataFrame
    edges: Floats
    labels: pd.DataFrame
    cells: Column
    age: Column
    name: str
    heading: str
    titles: list[str]
    source: Named


def read_cells(named: Named, request: Request) -> list[Counts]:
    """The counts of each of a table's measures. Totals, and cells of unknown age, are left out with a warning."""
    block, age = named.block, named.columns["age"]
    counted = ~cells.missing(named.columns[block.measures[0]])
    groups = age_groups(age, counted)
    kept = ~np.isnan(groups[:, 0])
    if (lost := ~kept & counted).any():
        warn(
            f"{age.where(int(lost.argmax()))}: counts of unknown age and totals are left out, {lost.sum():,} in all, "
            f"labelled {listed(age.texts[lost]) or 'with nothing'}."
        )
    columns = {field: column.take(kept) for field, column in named.columns.items()}
    age, years = columns["age"], cells.years(columns["year"], year_in) if "year" in columns else NO_YEAR
    labels = pd.DataFrame({"age": groups[kept, 0].astype(int), "end": groups[kept, 1], "year": years})
    edges = np.unique(groups[kept])
    if (labels["end"] - labels["age"]).isin([1, np.inf]).all():  # in single years, each age of a gap is a row
        edges = np.union1d(edges, np.arange(edges[0], edges[-2]))
    ages = pd.Index(edges[:-1].astype(int), name="age")
    if repeated := labels.duplicated().any():
        _check_duplicates(named, columns, labels, request)
    _refuse_gaps(age, labels, ages, request)

    titles = [*block.titles[::-1], *map(block.grid.line, () if block.end else named.left_out[:20])]
    found = []
    for measure in block.measures:
        column = columns[measure]
        heading = column.heading or next((name for name in block.names if measure_in(name) == measure), "")
        name = column.name if column.heading else f"{block.grid.name}, the table under row {block.header + 1}"
        if scaled := _SCALED.search(" ".join((*titles, heading))):
            warn(f"{name} is read as it stands, though the file speaks of {quoted(scaled[0])}. Check its unit.")
        values = pd.Series(_values(column, labels, request), pd.MultiIndex.from_frame(labels[["age", "year"]]))
        if repeated:
            _refuse_double_counting(name, values)
        table = add_up(values, level=["age", "year"]).unstack().reindex(ages)
        found.append(Counts(table, edges, labels, column, age, name, heading, titles, named))
    return found


def add_up(values: Any, **groups: Any) -> Any:
    """Sums by group. One that lacks any of its parts is missing."""
    return values.fillna(np.inf).groupby(**groups).sum().replace(np.inf, np.nan)


def _values(column: Column, labels: pd.DataFrame, request: Request) -> Floats:
    odd = column.take(np.array([not text[-1:].isdigit() for text in column.texts], bool))  # the rest need no mending
    texts = [_FLAG.sub("", text) for text in odd.texts]
    if flagged := listed(odd.texts[odd.texts != texts]):
        warn(f"{column.grid.name}: counts with flags are read without them: {flagged}.")
    if DASHES & {*texts} and {"0", "1"} & {*texts, *column.texts} == {"1"}:
        warn(f"{column.grid.name}: a dash is read as 0, since the table has counts of 1 and none of 0.")
        texts = ["0" if text in DASHES else text for text in texts]
    words = np.array([text not in MISSING and not re.search(r"\d|^=", text) for text in texts], bool)
    request.refuse(odd, words, "is not a number.")
    column.grid.cells[odd.rows, odd.places] = np.where(words, "", texts)
    values = cells.counts(column, request.decimal, allow_negative=True)
    request.refuse(column, values < 0, f"at age {labels['age'][(values < 0).argmax()]} is a negative count.")
    return np.where(values < 0, np.nan, values)


def _check_duplicates(named: Named, columns: dict[str, Column], labels: pd.DataFrame, request: Request) -> None:
    """Refuse two counts of one age and year, unless they were to be added up, and can be."""
    block, counts = named.block, columns[named.block.measures[0]]
    grid, headings = block.grid, block.grid.cells[block.header]
    second = int(labels.duplicated().argmax())
    first = int((labels == labels.iloc[second]).all(axis="columns").argmax())
    one, other = grid.cells[counts.rows[[first, second]]]
    telling = [place for place in np.flatnonzero(one != other).tolist() if place not in block.places]
    advice = f"Remove one. {RESCUE}"
    if telling:
        place = min(telling, key=lambda place: len(set(grid.cells[counts.rows, place])))
        heading = quoted(headings[place] or letters(place))
        advice = (
            f"They differ in {heading}: pick rows with where={{{heading}: {quoted(one[place])}}}, or, if that column "
            'is the year or the sex, name it in columns={"year": ...} or {"sex": ...}.'
        )
    # Rates cannot be added, and nor can the populations of several days in a year.
    addable = "rate" not in block.measures and ("year" not in columns or columns["year"].places[0] not in telling)
    if request.duplicates != "sum" or not addable:
        advice += ' If they are parts of one population, give duplicates="sum".' * bool(request.duplicates and addable)
        when = in_year(labels["year"][second])
        columns["age"].fail(second, f"is a duplicate: row {counts.rows[first] + 1} has the same age{when}. {advice}")
    if request.sex and "sex" not in columns and not named.sex:
        warn(f"{grid.name}: sex={request.sex!r} has picked no rows, and rows of any sex are added up. {advice}")


def _refuse_double_counting(name: str, values: pd.Series) -> None:
    """A sum is a whole multiple of its largest part if the parts are copies, or if one is the total of the others."""
    parts = values[values > 0].groupby(level=["age", "year"])
    multiple = (parts.sum() / parts.max())[(parts.size() > 1) & (parts.max() > 20)]
    if len(multiple) > 2 and np.isclose(multiple, multiple.round().clip(2), rtol=1e-3).mean() > 0.9:
        raise DataError(
            f"{name}: the rows of one age and year repeat the same value, as Lexis triangles or causes of death repeat "
            "a population, or one of them is the total of the others. Their sum would count it twice. Pick rows with "
            "where=, or add up the deaths alone in pandas and give the DataFrame."
        )


def _refuse_gaps(age: Column, labels: pd.DataFrame, ages: pd.Index, request: Request) -> None:
    sizes = labels.groupby("year")["age"].nunique()
    for year in sizes.index[sizes < len(ages)][:1]:
        own = labels["age"][labels["year"] == year]
        gap = ages.difference(own)
        problem = f"lies next to a gap: there is no age {spans(gap)}{in_year(year)}. If no one died, it needs a 0."
        request.refuse(age, labels.index == (own - gap[0]).abs().idxmin(), problem)
