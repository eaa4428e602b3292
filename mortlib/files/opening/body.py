"""Tell a table's rows of data from the units above them and the totals and footnotes below."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mortlib.errors import DataError, warn
from mortlib.files.cells import age_of
from mortlib.files.grid import WHITESPACE, Grid, quoted
from mortlib.files.opening.delimited import VALUE

TOTAL = re.compile(r"(grand |sub)?totals?\b.{0,20}|sum(me)?:?|all( ages)?|celkem|(ins)?gesamt|ensemble", re.IGNORECASE)
_NOTE = re.compile(
    r"[*#†©]|\(?(\d\d?|[a-z])\)\s|(data )?(sources?|notes?|footnotes?|zdroj|pozn|quelle)\b", re.IGNORECASE
)
_FIGURE = re.compile(r"\d|^:|^\.+$|_OPEN$")
_SCALE = re.compile(r"thousand|million|\bper\s+1|['’(]000|\b000s|\bx\s?1[ ,.]?000|\btis\.|[%‰]", re.IGNORECASE)
_UNITS = re.compile(r"[(\[].*[)\]]|(in )?(years?|number|count|persons|person-years|[dmy/.-]{6,10})", re.IGNORECASE)


def body(grid: Grid, header: int, wanted: Sequence[int], end: int | None = None) -> tuple[NDArray[np.intp], list[int]]:
    """The rows of data between a header and `end`, and the rows of units, notes and totals that are left out.

    A row is left out unsaid only if it is plainly none of the data. If it might be a damaged row, there is a warning.
    """
    rows = header + 1 + np.flatnonzero((grid.cells[header + 1 : end] != "").any(axis=1))
    first, last = int(len(rows) > 1 and _is_units(grid, rows[0], wanted)), len(rows)
    while last > first and _is_note(grid, header, rows[last - 1], wanted):
        last -= 1
    if first == last:
        raise DataError(f"{grid.name} has a header in row {header + 1}, but no rows of data below it.")
    doubtful = [
        row for row in rows[:first] if any(grid.cells[row, 1:]) and not any(map(_UNITS.fullmatch, grid.cells[row]))
    ]
    doubtful += [row for row in rows[last:] if _might_be_data(grid, row, rows[last - 1])]
    if doubtful:
        warn(
            f"{grid.name}, row {doubtful[0] + 1}: {quoted(grid.line(doubtful[0]))} is taken for a note, and left out."
            + f" There are {len(doubtful):,} such rows." * (len(doubtful) > 1)
        )
    if last - first > 1 and _is_total(grid, rows[first:last]):
        last -= 1
        warn(f"{grid.name}, row {rows[last] + 1} is a total, and is left out.")
    _check_widths(grid, header, rows[first:last])
    return rows[first:last], [*rows[:first], *rows[last:]]


def _is_units(grid: Grid, row: int, wanted: Sequence[int]) -> bool:
    units = grid.column(row, wanted)
    if any(VALUE.fullmatch(cell) or age_of(cell) for cell in units.texts):
        return False
    units.refuse(np.array([bool(_SCALE.search(cell)) for cell in units.texts]), "is a scale. Give plain numbers.")
    return not any(re.search(r"\d", cell) for cell in units.texts)


def _is_note(grid: Grid, header: int, row: int, wanted: Sequence[int]) -> bool:
    """Whether a row at the foot is prose, which its own commas or spaces may have cut into cells."""
    filled = [cell for cell in grid.cells[row] if cell]
    starts_with_value = VALUE.fullmatch(filled[0]) or age_of(filled[0])
    marked = _NOTE.match(grid.line(row))
    whole = grid.widths[row] == grid.widths[header] and all(map(_FIGURE.search, grid.cells[row, wanted]))
    if whole and not marked:  # however wordy its labels
        return False
    if grid.delimiter == WHITESPACE:
        words = sum(bool(re.search(r"[^\W\d]{2}", cell)) and cell.upper() not in ("NA", "NAN") for cell in filled)
        return bool(marked) or words > len(filled) / 2 or (len(filled) == 1 and not starts_with_value)
    values = sum(bool(VALUE.fullmatch(cell)) for cell in grid.cells[row, wanted])
    prose = bool(marked) or len(filled[0].split()) > 3 or len(filled) < len(wanted)
    return not starts_with_value and (values == 0 or (values == 1 and prose))


def _might_be_data(grid: Grid, row: int, last_data: int) -> bool:
    """Whether a note at the foot has several cells, and neither an empty row nor its own words set it apart."""
    filled = [cell for cell in grid.cells[row] if cell]
    if len(filled) == 1 or grid.delimiter == WHITESPACE or _NOTE.match(grid.line(row)) or len(filled[0].split()) > 3:
        return False
    return all(any(cells) for cells in grid.cells[last_data + 1 : min(row, last_data + 20)])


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
