"""Stage 2: find the table of each measure among a file's sheets."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from mortlib.errors import DataError, warn
from mortlib.files.grid import RESCUE, Grid, filled
from mortlib.files.mortality.labels import age_label, year_in
from mortlib.files.mortality.request import Request
from mortlib.files.opening import one_sheet
from mortlib.files.opening.header import HEADER_ROWS, key
from mortlib.files.vocabulary import AGE, MEASURES, VALUES, measure_in, sex_in, sex_of

_SEARCHED = 1_000_000  # the cells at the top of a sheet among which the headers of grids are looked for
_HOLDS = {None: "unnamed counts", "rate": "rates"}
_FIGURE = re.compile(r"\W*([xy]|age|[a-z]{1,4} )?\d", re.IGNORECASE)  # a count or an age; not "Table 1" or "NUTS2"


@dataclass(frozen=True, eq=False)
class Block:
    """One table in a sheet.

    Attributes:
        header: Its row of headings, from 0.
        places: Its columns of counts.
        across: What tells those columns apart: "measure" in a long table, "year" or "age" in a grid. It is
            "count" in a table of one measure, with one column of counts or one for each sex.
        titles: The lines above it, nearest first.
        end: The row past its end, if another table follows.
        measures: What it is read for: "deaths", "rate" or "exposure". A long table has one for each place.
    """

    grid: Grid
    header: int
    places: list[int]
    across: str
    titles: Sequence[str]
    end: int | None = None
    measures: Sequence[str] = ()

    @property
    def margin(self) -> slice:
        """The columns that label its rows: those before its counts, or else those after them."""
        return slice(0, self.places[0]) if self.places[0] else slice(self.places[-1] + 1, None)

    @property
    def names(self) -> list[str]:
        """What it may be called by, nearest first: its headings, the lines above it, its sheet and its file."""
        headings = self.grid.cells[self.header]
        corner = headings[self.margin] if self.across in ("year", "age") else headings[self.places[:1]]
        return [name for name in (*corner[::-1], *self.titles, *self.grid.origin) if name]

    @property
    def measure(self) -> str | None:
        return next(filter(None, map(measure_in, self.names)), None)

    @property
    def sex(self) -> str | None:
        return next((sex for sex in map(sex_in, self.names) if sex in ("male", "female")), None)


def find_tables(sheets: Sequence[Grid], measures: Sequence[str], request: Request) -> list[Block]:
    """One long table of all these measures, else a table for each. Rates need no exposures beside them."""
    layout = request.layout(measures)
    long = [
        Block(grid, row, [layout.places(grid, row)[m] for m in measures], "measure", _titles(grid, row), None, measures)
        for grid in sheets
        if (row := layout.header(grid)) is not None
    ]
    if long := _of_sex(long, request.sex):
        one_sheet([block.grid for block in long])
        return long
    alone = len(measures) == 1
    blocks = [block for grid in sheets for block in _blocks(grid, alone and measures[0] not in layout.chosen)]
    if measures == ["rate", "exposure"] and len(blocks) < 2 and "exposure" not in layout.chosen:
        return find_tables(sheets, ["rate"], request)
    if not blocks:
        raise layout.not_found(one_sheet(sheets, layout.fits))
    used = {m: _choose(blocks, m, layout.chosen.get(m), alone, request.sex) for m in measures}
    for block in blocks:  # it may be the rest of one that is used, under a repeated header
        if not (block.measure or block.sex or block in used.values()) and block.grid in [b.grid for b in used.values()]:
            warn(f"{block.grid.name}: the grid under row {block.header + 1} has no known title, and is not used.")
    return [replace(block, measures=[measure]) for measure, block in used.items()]


def _of_sex(blocks: list[Block], sex: str | None) -> list[Block]:
    return [block for block in blocks if sex and (block.sex or "total") == sex_of(sex)] or blocks


def _choose(blocks: list[Block], measure: str, title: str | None, alone: bool, sex: str | None) -> Block:
    """The table of a measure. In a file of its own it needs no name, but it must not have the wrong one."""
    named = [block for block in blocks if title and key(title) in map(key, block.names)]
    if not named and (title is None or measure == "rate"):
        named = [block for block in blocks if block.measure == measure or (alone and not block.measure)]
    found = _of_sex(named, sex)
    found = [block for block in found if block.measure == measure] or found
    if len(found) == 1:
        return found[0]
    seen = "; ".join(f"{b.grid.name}, row {b.header + 1}, of {_HOLDS.get(b.measure, b.measure)}" for b in blocks[:6])
    raise DataError(
        f"{'More than one' if found else 'No'} age × year grid is marked as {measure}. Found: {seen}. "
        "Give the deaths first and the exposures in a second file, choose with sex= or sheet=, or name the grid by its "
        f'title, as in columns={{"{measure}": "its title"}} ("rate" for death rates). {RESCUE}'
    )


def _blocks(grid: Grid, alone: bool) -> list[Block]:
    _join_headings(grid)
    return [*(_by_sex(grid) if alone else ())][:1] or _grids(grid, "year", year_in) or _grids(grid, "age", age_label)


def _is_data(cells: Sequence[str]) -> bool:
    return any(_FIGURE.match(cell) and not year_in(cell) for cell in cells)


def _titles(grid: Grid, header: int, start: int = 0) -> list[str]:
    return [line for row in reversed(range(start, header)) if (line := grid.line(row))]


def _join_headings(grid: Grid) -> None:
    """Make one row of headings, such as "2019 Males", from a row of years and a row of sexes."""
    for upper, lower in pairwise(grid.cells[:HEADER_ROWS]):
        both = [*upper, *lower]
        if not _is_data(both) and {"male", "female"} <= {*map(sex_of, both)} and len([*filter(year_in, both)]) > 1:
            lower[:] = (filled(upper) + " " + lower) * (lower != "") + upper * (lower == "")
            lower[:], upper[:] = [cell.strip() for cell in lower], ""


def _by_sex(grid: Grid) -> Iterator[Block]:
    """A file of one measure may head its counts by sex, or "value", or by more words than the usual ones."""
    for row, (cells, below) in enumerate(pairwise(grid.cells[:HEADER_ROWS])):
        if any(cell[:1].isdigit() or year_in(cell) for cell in cells):
            continue
        counts = [place for place, cell in enumerate(cells) if below[place][:1].isdigit() and not AGE.search(cell)]
        places = [place for place in counts if sex_in(cells[place]) or VALUES.fullmatch(cells[place])]
        places = places or [place for place in counts if measure_in(cells[place]) in MEASURES]
        if [*cells] == ["Year", "Age", "Female", "Male", "Total"]:
            raise DataError(f"{grid.name} has the Human Mortality Database's columns. Read it with read_hmd.")
        if any(places) and _is_data(below):
            yield Block(grid, row, places, "count", _titles(grid, row))


def _grids(grid: Grid, across: str, read: Callable[[str], object]) -> list[Block]:
    """The grids of a sheet that have years, or ages, across."""
    top = grid.cells[: min(10_000, _SEARCHED // grid.cells.shape[1])]
    rows = [row for row, cells in enumerate(top) if re.search(r"\d", "".join(cells))]
    is_data = _is_data if across == "year" else lambda cells: any(map(year_in, cells))
    blocks: list[Block] = []
    first: set[object] = set()
    start = 0
    for row, below in pairwise(rows):
        if is_data(top[row]):
            if blocks and is_data([*top[row, : blocks[0].places[0]]]) and top[row, blocks[0].places[0]][:1].isdigit():
                start = row + 1
        elif (
            max(labels := {place: label for place, cell in enumerate(top[row]) if (label := read(cell))}, default=0)
            and is_data(top[below])
            and not any(top[below, grid.widths[row] :])  # or this is a title
            and (across == "year" or 2 * len(labels) >= sum(top[row] != "") - 1)
            # Counts can look like years, so a later header must repeat much of the first.
            and 2 * len((first := first or {*labels.values()}) & {*labels.values()}) >= len({*labels.values()})
        ):
            blocks[-1:] = [replace(block, end=row) for block in blocks[-1:]]
            blocks.append(Block(grid, row, [*labels], across, _titles(grid, row, start)))
            start = row + 1
    return blocks
