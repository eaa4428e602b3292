"""Find a table in a grid: its header below any titles, its rows above any footnotes."""

import re
import unicodedata
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from mortlib.errors import DataError, DataWarning
from mortlib.files.delimited import VALUE
from mortlib.files.grid import WHITESPACE, Column, Grid, letters, quoted, together

HEADER_ROWS = 200  # how far down a header is looked for
TOTAL = re.compile(r"(grand |sub)?totals?\b.{0,20}|sum(me)?:?|all( ages)?|celkem|(ins)?gesamt|ensemble", re.IGNORECASE)
# Only units that leave a column's meaning alone: "(thousands)" and "(initial)" are not among them.
_UNIT = re.compile(r"[(\[]\s*(in )?(years?|yrs|number|no\.?|n|x|count|persons|[dmy/.-]{6,10})\s*[)\]]$", re.IGNORECASE)
_NOTE = re.compile(
    r"[*#†©]|\(?(\d\d?|[a-z])\)\s|(data )?(sources?|notes?|footnotes?|zdroj|pozn|quelle)\b", re.IGNORECASE
)
_SCALE = re.compile(r"thousand|million|\bper\s+1|['’(]000|\b000s|\bx\s?1[ ,.]?000|\btis\.|[%‰]", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    """The columns that were asked for and found, all of one length. Use `table["age"]` and `"year" in table`.

    Attributes:
        header: The header's row in the grid, from 0.
        rows: The rows of data in the grid, from 0. Empty rows, units, footnotes and a last total are not among them.
        left_out: The rows below the header that hold text but no data, from 0.
    """

    grid: Grid
    header: int
    rows: NDArray[np.intp]
    columns: dict[str, Column]
    left_out: tuple[int, ...]

    def __getitem__(self, field: str) -> Column:
        return self.columns[field]

    def __contains__(self, field: str) -> bool:
        return field in self.columns


@lru_cache(maxsize=4096)
def key(heading: str) -> str:
    """A heading without its case, accents, spaces, punctuation or a harmless unit: "Entry_Age (years)" is entryage."""
    bare = unicodedata.normalize("NFKD", _UNIT.sub("", heading[:200]) or heading[:200]).casefold()
    return "".join(sign for sign in bare if sign.isalnum() or sign in "%‰")


class Layout:
    """The columns that a reader wants.

    Args:
        aliases: For each field, the headings that mean it, besides its own name. They are compared by `key`.
        needs: The sets of fields that make a table. A header has every field of at least one set.
        columns: The user's own mapping from a field to its heading or column letter. It outranks the aliases.
        unless: For the key of an alias, the key of a heading beside which it means something else.
    """

    def __init__(
        self,
        aliases: Mapping[str, Collection[str]],
        needs: Sequence[Collection[str]],
        columns: Mapping[str, str] | None = None,
        unless: Mapping[str, str] | None = None,
    ) -> None:
        if columns is not None and not isinstance(columns, Mapping):
            raise DataError(f'columns must map a field to a heading, as in {{"{next(iter(aliases))}": "My heading"}}.')
        self.aliases, self.needs, self.unless = aliases, needs, unless or {}
        self.chosen = {field: str(heading).strip() for field, heading in (columns or {}).items()}
        if unknown := [field for field in self.chosen if field not in aliases]:
            raise DataError(f"columns= has the key {unknown[0]!r}. Its keys are among {', '.join(aliases)}.")
        self._keys = {field: {key(name) for name in (field, *names)} for field, names in aliases.items()}

    def header(self, grid: Grid) -> int | None:
        """The first row that is a header, from 0."""
        return next((row for row, cells in enumerate(grid.cells[:HEADER_ROWS]) if not self._lacks(cells)), None)

    def table(self, grid: Grid) -> Table:
        """The table in a grid. Raises if there is no header, if a field has two columns, or if a row does not fit."""
        header = self.header(grid)
        if header is None:
            raise self.not_found(grid)
        headings = grid.cells[header]
        found = self._matches(headings)
        for field, places in found.items():
            if len(places) > 1:
                both = " and ".join(f"{letters(place)} ({quoted(headings[place])})" for place in places[:2])
                raise DataError(
                    f"{grid.name}, row {header + 1}: columns {both} could both be {field}. "
                    f'Choose by heading or letter, as in columns={{"{field}": "{letters(places[0])}"}}.'
                )
        wanted = [places[0] for places in found.values()]
        if len(set(wanted)) < len(wanted):
            twice = [field for field, places in found.items() if wanted.count(places[0]) > 1]
            raise DataError(f"{grid.name}: {twice[0]} and {twice[1]} are the same column. Set them apart in columns=.")
        rows, left_out = body(grid, header, wanted)
        columns = together(*(grid.column(rows, place, headings[place]) for place in wanted))
        return Table(grid, header, rows, dict(zip(found, columns, strict=True)), left_out)

    def not_found(self, grid: Grid) -> DataError:
        """The error for a grid with no header. It describes the row that comes nearest."""
        top = grid.cells[:HEADER_ROWS]
        words = [sum(bool(cell) and not VALUE.fullmatch(cell) for cell in cells) for cells in top]
        row = max(range(len(top)), key=lambda row: (len(self._matches(top[row])), words[row]))
        lacking = self._lacks(top[row])
        names = [f"{field} ({quoted(self.chosen[field])})" if field in self.chosen else field for field in lacking]
        headings = [quoted(cell) for cell in top[row] if cell]
        return DataError(
            f"{grid.name} has no column for {' or '.join(names)}. Row {row + 1} is most like a header, and has "
            f"{', '.join(headings[:15])}{', …' if len(headings) > 15 else ''}. "
            f'Say which column is which, as in columns={{"{lacking[0]}": "its heading"}}.'
        )

    def _lacks(self, cells: NDArray[np.object_]) -> list[str]:
        found = self._matches(cells)
        options = (
            [field for field in dict.fromkeys([*need, *self.chosen]) if field not in found] for need in self.needs
        )
        return min(options, key=len)

    def _matches(self, cells: NDArray[np.object_]) -> dict[str, list[int]]:
        keys = {place: key(cell) for place, cell in enumerate(cells) if cell}
        found: dict[str, list[int]] = {}
        for field, heading in self.chosen.items():
            found[field] = (
                [place for place in keys if cells[place] == heading]
                or [place for place in keys if keys[place] == key(heading) != ""]
                or [place for place in keys if letters(place) == heading and not VALUE.fullmatch(cells[place])]
            )
        taken = {place for places in found.values() for place in places}
        taken |= {place for place in keys if keys[place] in self.unless and self.unless[keys[place]] in keys.values()}
        for field in self.aliases:
            if field not in self.chosen:
                places = [place for place in keys if keys[place] in self._keys[field] and place not in taken]
                if len({keys[place] for place in places}) == 1:  # case tells Dx, the deaths, from a life table's dx
                    places = [place for place in places if cells[place] in self.aliases[field]] or places
                found[field] = places
        return {field: places for field, places in found.items() if places}


def body(
    grid: Grid, header: int, wanted: Sequence[int], end: int | None = None
) -> tuple[NDArray[np.intp], tuple[int, ...]]:
    """The rows of data between a header and `end`, and the rows of units, notes and totals that are left out."""
    rows = header + 1 + np.flatnonzero((grid.cells[header + 1 : end] != "").any(axis=1))
    first, last = 0, len(rows)
    if last > 1 and not any(re.search(r"\d", _SCALE.sub("", cell)) for cell in grid.cells[rows[0], wanted]):
        units = grid.column(rows[0], wanted)
        units.refuse(np.array([bool(_SCALE.search(cell)) for cell in units.texts]), "is a scale. Give plain numbers.")
        first = int(not any(VALUE.fullmatch(cell) for cell in grid.cells[rows[0]]))
    while last > first and _is_note(grid, rows[last - 1], wanted):
        last -= 1
    if last - first > 1 and _is_total(grid, rows[first:last]):
        last -= 1
        warnings.warn(f"{grid.name}, row {rows[last] + 1} is a total, and is left out.", DataWarning, stacklevel=2)
    if first == last:
        raise DataError(f"{grid.name} has a header in row {header + 1}, but no rows of data below it.")
    _check_widths(grid, header, rows[first:last])
    return rows[first:last], tuple(int(row) for row in (*rows[:first], *rows[last:]))


def _is_note(grid: Grid, row: int, wanted: Sequence[int]) -> bool:
    """Whether a row at the foot is prose. One that might be a damaged row of data is not, and so gets reported."""
    filled = [cell for cell in grid.cells[row] if cell]
    values = sum(bool(VALUE.fullmatch(cell)) for cell in grid.cells[row, wanted])
    if VALUE.fullmatch(filled[0]) and not (grid.delimiter == WHITESPACE and values == 1 and len(filled) > len(wanted)):
        return False
    if _NOTE.match(grid.line(row)):
        return values < 2 or (grid.delimiter == WHITESPACE and not VALUE.fullmatch(filled[0]))
    if grid.delimiter == WHITESPACE:
        return sum(not VALUE.fullmatch(cell) for cell in filled) > len(filled) / 2
    if re.match(r"\d+\s*(\+|(years? )?(and|or|plus)\b)", filled[0]):  # an open age group
        return False
    return values == 0 or (values == 1 and len(filled[0].split()) > 3)


def _is_total(grid: Grid, rows: NDArray[np.intp]) -> bool:
    """Whether the last row alone is labelled as a total: a column for sex may say "Total" in many rows."""
    place, label = next((place, cell) for place, cell in enumerate(grid.cells[rows[-1]]) if cell)
    return bool(TOTAL.fullmatch(label)) and not (grid.cells[rows[:-1], place] == label).any()


def _check_widths(grid: Grid, header: int, rows: NDArray[np.intp]) -> None:
    """Refuse a row whose cells have slipped sideways, as after a comma inside a number."""
    if grid.delimiter is None:
        return
    expected, widths = grid.widths[header], grid.widths[rows]
    if grid.delimiter == WHITESPACE:
        bad = widths != expected
        remedy = 'With spaces between columns, write "." for an empty cell, and no space inside a heading or value.'
    else:
        bad = (grid.cells[rows, expected:] != "").any(axis=1)
        if grid.delimiter == ",":
            bad |= widths > max(expected, widths.min())
        remedy = f"Give every column a heading, and put quotation marks round a value with {grid.delimiter!r} in it."
    if bad.any():
        row = rows[bad.argmax()]
        raise DataError(
            f"{grid.name}, row {row + 1} has {grid.widths[row]} cells, but the header in row {header + 1} has "
            f"{expected}. {remedy}"
        )
