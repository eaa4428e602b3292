"""Find the three sections of a DeRaS input file, and check their years and ages."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortlib.errors import DataError, DataWarning
from mortlib.files import cells
from mortlib.files.opening import Column, Grid, key
from mortlib.files.opening.delimited import VALUE

_NAMES = {"dx": "Dx", "px": "Px", "bv": "Bv"}


@dataclass(frozen=True, eq=False)
class Section:
    """One section. Its name is in the cell at `header` and `place`; `block` is its numbers, age by age."""

    name: str
    header: int
    place: int
    ages: pd.Index
    years: pd.Index
    block: Column

    def table(self, values: NDArray[np.float64]) -> pd.DataFrame:
        """The numbers that were read from `block`, as an age × year table in order."""
        table = pd.DataFrame(values.reshape(len(self.ages), -1), self.ages, self.years)
        return table.sort_index().sort_index(axis="columns")

    def where(self, age: int, year: int) -> str:
        return self.block.where(list(self.ages).index(age) * len(self.years) + list(self.years).index(year))


def find_sections(grid: Grid) -> list[Section]:
    """Dx, Px and Bv. A section runs to the next one, so the empty row between them may be there or not."""
    filled = grid.cells != ""
    first_cells = grid.cells[np.arange(len(filled)), filled.argmax(axis=1)]
    headers: dict[str, int] = {}
    for row, cell in enumerate(first_cells):
        if name := _NAMES.get(key(cell)):
            if name in headers:
                raise DataError(f"{grid.name}, row {row + 1} starts a second {name} section. A file holds only one.")
            headers[name] = row
    if absent := [name for name in _NAMES.values() if name not in headers]:
        raise DataError(
            f"{grid.name} has no {absent[0]} section. A DeRaS input file has three, for deaths, population and births, "
            "each under a row that starts with Dx, Px or Bv and goes on with the years."
        )
    sections = []
    for name in _NAMES.values():
        header = headers[name]
        end = min((row for row in headers.values() if row > header), default=len(filled))
        rows = header + 1 + np.flatnonzero(filled[header + 1 : end].any(axis=1))
        sections.append(_section(grid, name, header, np.flatnonzero(filled[header]), rows))
    return sections


def _section(grid: Grid, name: str, header: int, headed: NDArray[np.intp], rows: NDArray[np.intp]) -> Section:
    place = int(headed[0])
    places = np.array([other for other in headed[1:] if any(map(str.isdigit, grid.cells[header, other]))], np.intp)
    while len(rows) and _is_note(grid.cells[rows[-1]], places):
        rows = rows[:-1]
    if not len(places) or not len(rows):
        raise DataError(f"{grid.name}, row {header + 1}: {name} needs the years beside it, and the numbers below it.")
    headings = grid.column(header, places)
    years = pd.Index(cells.years(headings))
    headings.refuse(years.duplicated(), "is given twice. Keep one column for each year.")
    _check_margin(grid, header, headed, places, rows)

    labels, block = grid.column(rows, place, name), grid.block(rows, places)
    filled = ~cells.missing(block).reshape(len(rows), -1)
    if name == "Bv":
        labels.refuse(np.arange(len(rows)) > 0, "starts a second row of births. Bv has only one.")
        if VALUE.fullmatch(labels.texts[0]) and not filled.all():
            labels.fail(0, "should be an empty cell. Put each number of births under its year.")
        block.refuse(places >= grid.widths[rows[0]], "is not there: the row of births stops short. Complete it.")
        return Section(name, header, place, pd.Index([0]), years, block)
    has_data = filled.sum(axis=1) > 0
    ages = _ages(labels, has_data)
    # A row may stop short where a year's data has ended. Before that, it has lost a cell and the rest have slipped.
    oldest = np.where(filled, ages[:, None], -1).max(axis=0)
    lost = (places >= grid.widths[rows, None]) & (ages[:, None] < oldest) & has_data[:, None]
    labels.refuse(lost.any(axis=1), "starts a row with fewer cells than there are years. Give a cell for each.")
    return Section(name, header, place, pd.Index(ages), years, block)


def _check_margin(
    grid: Grid, header: int, headed: NDArray[np.intp], places: NDArray[np.intp], rows: NDArray[np.intp]
) -> None:
    """Remarks beside the table do no harm. A number there has slipped, unless it has a heading such as Total."""
    for place in np.setdiff1d(np.arange(grid.cells.shape[1]), [headed[0], *places]):
        margin = grid.column(rows, place)
        numeric = np.array([bool(VALUE.fullmatch(text)) for text in margin.texts])
        if place not in headed:
            margin.refuse(numeric, "is under no year. Remove it, or put quotation marks round a number with a comma.")
        elif numeric.any():
            message = f"{grid.column(header, place).where(0)} is not a year, so its column is left out."
            warnings.warn(message, DataWarning, stacklevel=5)


def _is_note(row: NDArray[np.object_], places: NDArray[np.intp]) -> bool:
    """Whether a row at a section's foot is prose. One that may be a damaged row of data is not, and gets reported."""
    first = next(filter(None, row))
    if cells.age_of(first) or VALUE.fullmatch(first):
        return False
    values = sum(bool(VALUE.fullmatch(cell)) for cell in row[places])
    return values == 0 or (values == 1 < len(places) and not first[0].isdigit())


def _ages(labels: Column, has_data: NDArray[np.bool_]) -> NDArray[np.int64]:
    ages, is_open = cells.ages(labels)
    labels.refuse(pd.Index(ages).duplicated(), "is given twice. Keep one row for each age.")
    labels.refuse(is_open & (ages < ages[has_data].max(initial=0)), "is an open group, but older ages have data.")
    if (gaps := np.setdiff1d(np.arange(ages[has_data].max(initial=0)), ages)).size:
        following = int(np.where(ages > gaps[0], ages, np.inf).argmin())
        labels.fail(following, f"has no row for age {gaps[0]} before it. Give every age from 0.")
    return ages
