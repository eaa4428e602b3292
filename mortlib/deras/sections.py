"""Find the three sections of a DeRaS input file, and read each as a table by age and year."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from mortlib.errors import DataError, warn
from mortlib.files import cells
from mortlib.files.grid import together
from mortlib.files.opening import Column, Grid, key
from mortlib.files.opening.delimited import VALUE

_NAMES = ("Dx", "Px", "Bv")
Places = NDArray[np.intp]


def read_sections(grid: Grid, decimal: str | None) -> tuple[list[pd.DataFrame], int]:
    """Dx, Px and Bv, and the first one's row. A section runs to the next, with or without an empty row between."""
    filled = np.flatnonzero((grid.cells != "").any(axis=1))
    headers: dict[str, int] = {}
    for row in filled.tolist():
        if (name := key(next(filter(None, grid.cells[row]))).capitalize()) in _NAMES:
            if name in headers:
                raise DataError(f"{grid.name}, row {row + 1} starts a second {name} section. A file holds only one.")
            headers[name] = row
    if absent := [name for name in _NAMES if name not in headers]:
        raise DataError(
            f"{grid.name} has no {absent[0]} section. A DeRaS input file has three, for deaths, population and births, "
            "each under a row that starts with Dx, Px or Bv and goes on with the years."
        )
    sections = []
    for name in _NAMES:
        header = headers[name]
        end = min((row for row in headers.values() if row > header), default=np.inf)
        sections.append(_section(grid, name, header, filled[(filled > header) & (filled < end)]))
    blocks, ages, years = zip(*sections, strict=True)
    tables = []
    for name, block, down, across in zip(_NAMES, together(*blocks), ages, years, strict=True):
        if len(odd := across.symmetric_difference(years[0])):
            raise DataError(f"{grid.name}: {odd[0]} is in only one of the sections Dx and {name}. Give both the same.")
        tables.append(pd.DataFrame(cells.counts(block, decimal).reshape(len(down), -1), down, across).sort_index())
    return tables, min(headers.values())


def _section(grid: Grid, name: str, header: int, rows: Places) -> tuple[Column, ArrayLike, pd.Index]:
    """A section's numbers, row by row, with their ages and years."""
    place, *headed = np.flatnonzero(grid.cells[header]).tolist()
    places = np.array([other for other in headed if any(map(str.isdigit, grid.cells[header, other]))], int)
    while len(rows) and _is_note(grid.cells[rows[-1]], places):
        rows = rows[:-1]
    if not len(places) or not len(rows):
        raise DataError(f"{grid.name}, row {header + 1}: {name} needs the years beside it, and the numbers below it.")
    headings = grid.column(header, places)
    years = pd.Index(cells.years(headings))
    headings.refuse(years.duplicated(), "is given twice. Keep one column for each year.")
    _check_margin(grid, header, rows, [place, *places])

    labels, block = grid.column(rows, place, name), grid.block(rows, places)
    filled = ~cells.missing(block).reshape(len(rows), -1)
    if name == "Bv":
        labels.refuse(rows > rows[0], "starts a second row of births. Bv has only one.")
        if VALUE.fullmatch(labels.texts[0]) and not filled.all():
            labels.fail(0, "should be an empty cell. Put each number of births under its year.")
        block.refuse(places >= grid.widths[rows[0]], "is not there: the row of births stops short. Complete it.")
        return block, [0], years
    if not (has_data := filled.sum(axis=1) > 0).any():
        raise DataError(f"{grid.name} has no numbers in its {name} section. Fill it in.")
    ages = cells.ages(labels, has_data)
    # A row may stop short where a year's data has ended. Before that, it has lost a cell and the rest have slipped.
    oldest = np.where(filled, ages[:, None], -1).max(axis=0)
    lost = ((places >= grid.widths[rows, None]) & (ages[:, None] < oldest)).any(axis=1)
    labels.refuse(lost & has_data, "starts a row with fewer cells than there are years. Give a cell for each.")
    return block, ages, years


def _check_margin(grid: Grid, header: int, rows: Places, used: list[int]) -> None:
    """Remarks beside the table do no harm. A number there has slipped, unless it has a heading such as Total."""
    for place in np.setdiff1d(range(grid.cells.shape[1]), used):
        margin = grid.column(rows, place)
        numeric = np.array([bool(VALUE.fullmatch(text)) for text in margin.texts])
        if not grid.cells[header, place]:
            margin.refuse(numeric, "is under no year. Remove it, or put quotation marks round a number with a comma.")
        elif numeric.any():
            warn(f"{grid.column(header, place).where(0)} is not a year, so its column is left out.")


def _is_note(row: np.ndarray, places: Places) -> bool:
    """Whether a row at a section's foot is prose. One that may be a damaged row of data is not, and gets reported."""
    first = next(filter(None, row))
    if cells.age_of(first) or VALUE.fullmatch(first):
        return False
    values = sum(bool(VALUE.fullmatch(cell)) for cell in row[places])
    return values == 0 or (values == 1 < len(places) and not first[0].isdigit())
