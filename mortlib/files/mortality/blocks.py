"""Find the age × year grids in a sheet, and tell by their titles which is which."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from mortlib.errors import DataError
from mortlib.files import cells
from mortlib.files.grid import Grid
from mortlib.files.opening.header import key
from mortlib.files.vocabulary import ALIASES, MEASURES, RATES

_SEARCHED = 1_000_000  # the cells at the top of a sheet among which headers are looked for


@dataclass(frozen=True)
class Block:
    """One grid: its header row, the column of its row labels, the columns of its counts, and the row past its end."""

    grid: Grid
    ages_down: bool
    header: int
    side: int
    places: list[int]
    end: int | None
    titles: tuple[str, ...]

    @property
    def names(self) -> list[str]:
        """What it may be called by, nearest first: its corner, the lines above it, its sheet and its file."""
        return [name for name in (self.grid.cells[self.header, self.side], *self.titles, *self.grid.origin) if name]

    @property
    def measure(self) -> str | None:
        for name in (name.replace("_", " ") for name in self.names):
            said = [measure for measure, words in MEASURES.items() if words.search(name)]
            if RATES.search(name) and len(said) < 2:
                return "rates"
            if len(said) == 1:
                return said[0]
        return None


def find_blocks(grid: Grid) -> list[Block]:
    """The grids of a sheet, with ages down and years across or, failing that, the other way round."""
    return _blocks(grid, True) or _blocks(grid, False)


def _blocks(grid: Grid, ages_down: bool) -> list[Block]:
    down = cells.age_of if ages_down else cells.year_of
    headers = list(_headers(grid, down, cells.year_of if ages_down else cells.age_of))
    blocks = []
    for number, (header, side, places) in enumerate(headers):
        titles = []
        for row in range(header - 1, headers[number - 1][0] if number else -1, -1):
            if number and down(grid.cells[row, headers[number - 1][1]]) is not None:
                break
            titles.append(grid.line(row))
        end = headers[number + 1][0] if number + 1 < len(headers) else None
        blocks.append(Block(grid, ages_down, header, side, places, end, tuple(filter(None, titles))))
    return blocks


def _headers(
    grid: Grid, down: Callable[[str], object], across: Callable[[str], object]
) -> Iterator[tuple[int, int, list[int]]]:
    """Each row of column labels, with the place of the row labels below it and the places of its own labels."""
    top = grid.cells[: min(10_000, _SEARCHED // grid.cells.shape[1])]
    rows = [row for row, line in enumerate(top) if any(cell[:1].isdigit() or across(cell) for cell in line)]
    named = {key(name) for field in ("age", "year") for name in (field, *ALIASES[field])}
    first: set[object] = set()
    for row, below in pairwise(rows):
        if any(down(cell) is not None for cell in top[row]):
            continue
        labels = {place: value for place, cell in enumerate(top[row]) if (value := across(cell)) is not None}
        sides = [place for place, cell in enumerate(top[below]) if place not in labels and down(cell) is not None]
        if not labels or not sides or 2 * len(labels) < sum(map(bool, top[row])) - 1:
            continue
        side = next((place for place in sides if key(top[row, place]) in named), sides[0])
        # Counts can look like years, so a later header must repeat much of the first.
        if not first or 2 * len(first & set(labels.values())) >= len(labels):
            first = first or set(labels.values())
            yield row, side, list(labels)


def choose(blocks: list[Block], measure: str, title: str | None, alone: bool) -> Block:
    """The grid of a measure. In a file of its own it needs no name, but it must not have the wrong one."""
    if title is not None:
        found = [block for block in blocks if key(title) in map(key, block.names)]
    elif alone and len(blocks) == 1 and blocks[0].measure is None:
        found = blocks
    else:
        found = [block for block in blocks if block.measure == measure]
    if len(found) == 1:
        return found[0]
    seen = "; ".join(f"{b.grid.name}, row {b.header + 1}, of {b.measure or 'unnamed counts'}" for b in blocks[:6])
    remedy = "Give the deaths first and the exposures second, or name" if alone else "Give a second file, or name"
    raise DataError(
        f"{'More than one' if found else 'No'} age × year grid is marked as {measure}. Found: {seen}. "
        f'{remedy} the grid by its title or sheet, as in columns={{"{measure}": "its title"}}.'
    )
