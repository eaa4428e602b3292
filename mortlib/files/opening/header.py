"""Find a table in a grid, by the headings of its columns."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mortlib import options
from mortlib.errors import DataError
from mortlib.files.grid import RESCUE, Column, Grid, letters, listed, quoted, together
from mortlib.files.opening.body import body
from mortlib.files.opening.delimited import VALUE

Where = Mapping[str, object]
HEADER_ROWS = 200  # how far down a header is looked for
# Footnote marks, the words after a code ("AGE: Age"), and units that
# leave a column's meaning alone: "(thousands)" and "(initial)" are not among them.
_UNIT = re.compile(
    r"[(\[]\s*(in )?(years?|yrs|number|no\.?|n|x|count|persons|[dmy/.-]{6,10})\s*[)\]]$|[¹²³]\)?$|"
    r"(?-i:(?<=^[A-Z]{3})|(?<=[A-Z_]{4})): .*",
    re.IGNORECASE,
)


class Table(NamedTuple):
    """The columns that were found, by field, and their rows in the grid: no empty rows, units, footnotes or total."""

    grid: Grid
    rows: NDArray[np.intp]
    columns: dict[str, Column]


@lru_cache(maxsize=4096)
def key(heading: str) -> str:
    """A heading without its case, accents, spaces, punctuation or a harmless unit: "Entry_Age (years)" is entryage."""
    bare = unicodedata.normalize("NFKD", _UNIT.sub("", heading[:200]) or heading[:200]).casefold()
    return "".join(sign for sign in bare if sign.isalnum() or sign in "%‰")


def by_name(name: str, given: Any) -> dict[str, Any]:
    """The user's `columns` or `where`."""
    if not isinstance(given, Mapping | None):
        raise DataError(f'{name} must map names to values: columns={{"age": "Alter"}}, or where={{"Region": "North"}}.')
    return {str(heading): value for heading, value in (given or {}).items()}


def places_of(heading: str, headings: Collection[str]) -> list[int]:
    """The columns that a user's word can mean: by its very spelling, else by its `key`, else as a column's letter."""
    filled = [(place, cell) for place, cell in enumerate(headings) if cell]
    return (
        [place for place, cell in filled if cell == heading]
        or [place for place, cell in filled if key(cell) == key(heading) != ""]
        or [place for place, cell in filled if letters(place) == heading and not VALUE.fullmatch(cell)]
    )


def rows_where(grid: Grid, header: int, rows: NDArray[np.intp], where: Where | None) -> NDArray[np.intp]:
    """The rows that have, under each heading of `where`, its value or one of its values, whatever their case."""
    for heading, wanted in by_name("where", where).items():
        places = places_of(heading, grid.cells[header])
        if len(places) != 1:
            raise DataError(
                f"{grid.name} has {len(places) or 'no'} columns headed {heading!r}. "
                f"Give where= a column's letter, or one of {listed(grid.cells[header])}."
            )
        column = grid.column(rows, places[0], grid.cells[header, places[0]])
        found, values = column.map(_plain), options.several(wanted)
        for value in values or [values]:
            if _plain(value) not in found:
                raise DataError(f"{column.name} has no row with {value!r}. Give where= one of {listed(column.texts)}.")
        rows = rows[np.isin(found, [*map(_plain, values)])]
    return rows


def _plain(value: object) -> str:
    return " ".join(str(value).casefold().split()).removesuffix(".0")


class Layout:
    """The columns that a reader wants.

    Args:
        aliases: For each field, the headings that mean it, besides its own name. They are compared by `key`.
        needs: The sets of fields that make a table. A header has every field of at least one set.
        columns: The user's own mapping from a field to its heading or column letter, or to None to ignore it.
        unless: For the key of an alias, the key of a heading beside which it means something else.
    """

    def __init__(
        self,
        aliases: Mapping[str, Collection[str]],
        needs: Sequence[Collection[str]],
        columns: Mapping[str, str | None] | None = None,
        unless: Mapping[str, str] | None = None,
    ) -> None:
        given = by_name("columns", columns)
        self.chosen = {field: str(heading).strip() for field, heading in given.items() if heading is not None}
        self.aliases = {field: names for field, names in aliases.items() if given.get(field, "") is not None}
        self.needs, self.unless = needs, unless or {}
        if unknown := [field for field in given if field not in aliases]:
            raise DataError(f"columns= has the key {unknown[0]!r}. Its keys are among {', '.join(aliases)}.")
        self._keys = {field: {key(name) for name in (field, *names)} for field, names in aliases.items()}

    def header(self, grid: Grid) -> int | None:
        """The first row that is a header, from 0."""
        return next((row for row, cells in enumerate(grid.cells[:HEADER_ROWS]) if not self._lacks(cells)), None)

    def fits(self, grid: Grid) -> bool:
        return self.header(grid) is not None

    def table(self, grid: Grid, where: Where | None = None) -> Table:
        """The table in a grid. Raises if there is no header, if a field has two columns, or if a row does not fit."""
        header = self.header(grid)
        if header is None:
            raise self.not_found(grid)
        headings, found = grid.cells[header], self.places(grid, header)
        rows, _ = body(grid, header, [*found.values()])
        rows = rows_where(grid, header, rows, where)
        columns = together(*(grid.column(rows, place, headings[place]) for place in found.values()))
        return Table(grid, rows, dict(zip(found, columns, strict=True)))

    def places(self, grid: Grid, header: int) -> dict[str, int]:
        """The column of each field that a row of headings has."""
        headings = grid.cells[header]
        found = self._matches(headings)
        for field, places in found.items():
            if len(places) > 1:
                both = " and ".join(f"{letters(place)} ({quoted(headings[place])})" for place in places[:2])
                raise DataError(
                    f"{grid.name}, row {header + 1}: columns {both} could both be {field}. "
                    f'Choose by heading or letter, as in columns={{"{field}": "{letters(places[0])}"}}.'
                )
            if twins := [other for other in found if other != field and found[other] == places]:
                raise DataError(f"{grid.name}: {field} and {twins[0]} are the same column. Set them apart in columns=.")
        return {field: places[0] for field, places in found.items()}

    def not_found(self, grid: Grid) -> DataError:
        """The error for a grid with no header. It describes the row that comes nearest."""
        top = grid.cells[:HEADER_ROWS]
        words = [sum(bool(cell) and not VALUE.fullmatch(cell) for cell in cells) for cells in top]
        row = max(range(len(top)), key=lambda row: (len(self._matches(top[row])), words[row]))
        lacking = self._lacks(top[row])
        names = [f"{field} ({quoted(self.chosen[field])})" if field in self.chosen else field for field in lacking]
        return DataError(
            f"{grid.name} has no column for {' or '.join(names)}. Row {row + 1} is most like a header, and has "
            f'{listed(top[row])}. Say which column is which, as in columns={{"{lacking[0]}": "its heading"}}. {RESCUE}'
        )

    def _lacks(self, cells: NDArray[np.object_]) -> list[str]:
        found = self._matches(cells)
        needs = (dict.fromkeys([*need, *self.chosen]) for need in self.needs)
        return min(([field for field in need if field not in found] for need in needs), key=len)

    def _matches(self, cells: NDArray[np.object_]) -> dict[str, list[int]]:
        keys = {place: key(cell) for place, cell in enumerate(cells) if cell and not cell[0].isdigit()}
        found = {field: places_of(heading, cells) for field, heading in self.chosen.items()}
        taken = {place for places in found.values() for place in places}
        taken |= {place for place in keys if keys[place] in self.unless and self.unless[keys[place]] in keys.values()}
        for field in self.aliases:
            if field not in self.chosen:
                places = [place for place in keys if keys[place] in self._keys[field] and place not in taken]
                places = [place for place in places if len(keys[place]) > 1] or places  # R calls its row numbers X
                if len({keys[place] for place in places}) == 1:  # case tells Dx, the deaths, from a life table's dx
                    places = [place for place in places if cells[place] in self.aliases[field]] or places
                found[field] = places
        return {field: places for field, places in found.items() if places}
