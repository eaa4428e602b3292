"""Find the deaths and the exposures in a file, whether it is long or an age × year grid."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from mortlib.errors import DataError, DataWarning
from mortlib.files import cells
from mortlib.files.grid import Column, Grid, letters, quoted, together
from mortlib.files.mortality.blocks import Block, choose, find_blocks
from mortlib.files.mortality.surface import Labels, label
from mortlib.files.opening import one_sheet
from mortlib.files.opening.body import TOTAL, body
from mortlib.files.opening.header import Layout, Table, key
from mortlib.files.vocabulary import ALIASES, MEASURES, sex_of
from mortlib.mortality import NO_YEAR


@dataclass(frozen=True, eq=False)
class Counts:
    """The cells of one measure, deaths or exposure.

    Attributes:
        name: Where they are, for the user.
        heading: The heading of their column or grid.
        titles: The text above and below them.
        left_out: The rows, from 1, that held text or totals and no data.
    """

    cells: Column
    labels: Labels
    name: str
    heading: str
    titles: tuple[str, ...]
    left_out: tuple[int, ...]
    sex: str | None = None


def find(
    sheets: Sequence[Grid], measures: Sequence[str], columns: Mapping[str, str | None] | None, sex: str | None
) -> list[Counts]:
    """Find these measures among a file's sheets: as the columns of a long table, else as grids."""
    whole = Layout(ALIASES, [measures], columns)
    chosen = whole.chosen
    fields = {field: names for field, names in whole.aliases.items() if field in measures or field not in MEASURES}
    # In a life table, ex is the expectation of life.
    layout = Layout(fields, [("age", *measures)], {f: chosen[f] for f in chosen if f in fields}, unless={"ex": "lx"})
    if long := [grid for grid in sheets if layout.header(grid) is not None]:
        return _from_long(layout.table(one_sheet(long)), measures, sex)
    blocks = [block for grid in sheets for block in find_blocks(grid)]
    if not blocks:
        for grid in sheets:
            if any(list(row[:5]) == ["Year", "Age", "Female", "Male", "Total"] for row in grid.cells[:3]):
                raise DataError(
                    f"{grid.name} has the Human Mortality Database's columns. Read it with read_hmd(deaths, exposures)."
                )
        raise layout.not_found(max(sheets, key=lambda grid: grid.cells.size))
    used = [choose(blocks, measure, chosen.get(measure), len(measures) == 1) for measure in measures]
    for block in blocks:  # it may be the rest of one that is used, under a repeated header
        if block.measure is None and block not in used and any(block.grid is one.grid for one in used):
            message = f"{block.grid.name}: the grid under row {block.header + 1} has no known title, and is not used."
            warnings.warn(message, DataWarning, stacklevel=3)
    found = [_from_block(block) for block in used]
    peers = together(*(counts.cells for counts in found))
    return [replace(counts, cells=column) for counts, column in zip(found, peers, strict=True)]


def _from_long(table: Table, measures: Sequence[str], sex: str | None) -> list[Counts]:
    _refuse_short_rows(table.grid, table.rows, [table[measure].places[0] for measure in measures])
    keep = np.ones(len(table.rows), dtype=bool)
    if "sex" in table:
        keep, sex = _of_sex(table["sex"], sex)
    totals = _totals(table["age"], keep)
    keep &= ~totals
    years = cells.years(table["year"].take(keep)) if "year" in table else np.full(keep.sum(), NO_YEAR)
    labels = label(table["age"].take(keep), years)
    titles = tuple(filter(None, map(table.grid.line, (*range(table.header), *table.left_out[:20]))))
    left_out = tuple(sorted(row + 1 for row in (*table.left_out, *table.rows[totals])))
    return [
        Counts(column.take(keep), labels, column.name, column.heading, titles, left_out, sex)
        for column in (table[measure] for measure in measures)
    ]


def _of_sex(column: Column, sex: str | None) -> tuple[NDArray[np.bool_], str | None]:
    """Which rows are of the sex that was asked for, and which sex that is."""
    meanings = {text: sex_of(text) or text for text in dict.fromkeys(column.texts)}
    present = list(dict.fromkeys(meanings.values()))
    listed = ", ".join(map(quoted, present[:6]))
    if sex is None and len(present) > 1:
        index = int(np.argmax([meanings[text] != present[0] for text in column.texts]))
        column.fail(index, f"is a second value for sex. Give sex= one of {listed}.")
    wanted = present[0] if sex is None else sex_of(sex) or sex
    if wanted not in present:
        raise DataError(f"{column.name} has no rows for sex={sex!r}. Give one of {listed}.")
    column.refuse((column.texts == "") & (wanted != ""), "does not say which sex the row is for. Fill it in.")
    return np.array([meanings[text] == wanted for text in column.texts]), sex_of(wanted)


def _refuse_short_rows(grid: Grid, rows: NDArray[np.intp], counts: Sequence[int]) -> None:
    """A row of text that stops short of the others may have lost any of its cells, so that the rest have slipped."""
    if grid.delimiter is None:
        return
    short = rows[grid.widths[rows] < np.median(grid.widths[rows])]
    if len(short := short[(grid.cells[np.ix_(short, np.array(counts))] != "").any(axis=1)]):
        usual = np.flatnonzero((grid.cells[rows] != "").mean(axis=0) >= 0.5).max(initial=0) + 1
        for row in short[grid.widths[short] < usual][:1]:
            raise DataError(
                f"{grid.name}, row {row + 1} has {grid.widths[row]} cells, where most have {usual}. "
                "Give it every cell, with nothing between the delimiters for a value that is not known."
            )


def _totals(labels: Column, among: NDArray[np.bool_]) -> NDArray[np.bool_]:
    words = {text for text in set(labels.texts) if TOTAL.fullmatch(text)}
    totals = np.fromiter(map(words.__contains__, labels.texts), bool, len(labels)) & among
    if totals.sum() == among.sum():
        labels.refuse(totals, "is a total, and there are no other rows. Single years of age are needed.")
    if totals.any():
        where = labels.where(int(totals.argmax()))
        warnings.warn(f"{where}: rows of totals are left out, {totals.sum():,} in all.", DataWarning, stacklevel=2)
    return totals


def _from_block(block: Block) -> Counts:
    grid, header, side = block.grid, block.header, block.side
    rows, left_out = body(grid, header, [side, *block.places], block.end)
    titles = (*block.titles, *map(grid.line, left_out[:20] if block.end is None else ()))
    _refuse_short_rows(grid, rows, block.places)
    totals = _totals(grid.column(rows, side), np.ones(len(rows), dtype=bool))
    left_out, rows = tuple(sorted(row + 1 for row in (*left_out, *rows[totals]))), rows[~totals]
    for place, heading in enumerate(grid.cells[header]):
        numbering = place < side < block.places[0]  # as R and pandas write before the first column
        among = not heading and not numbering and any(grid.cells[rows, place])
        if place != side and place not in block.places and (among or re.search(r"\d", heading)):
            wanted = "a calendar year" if block.ages_down else "a single year of age"
            grid.column(header, place).fail(0, f"heads counts, but is not {wanted}. Correct it, or remove the column.")
    sides, tops = grid.column(np.repeat(rows, len(block.places)), side), grid.block([header] * len(rows), block.places)
    if len(set(heads := list(map(key, grid.cells[header, block.places])))) < len(heads):
        place = next(place for n, place in enumerate(block.places) if heads[n] in heads[:n])
        raise DataError(
            f"{grid.name}, row {header + 1}, column {letters(place)}: {quoted(grid.cells[header, place])} is a "
            "duplicate heading. Put two grids one above the other, on two sheets, or in two files."
        )
    age, year = (sides, tops) if block.ages_down else (tops, sides)
    heading = next((name for name in block.names if MEASURES["exposure"].search(name.replace("_", " "))), "")
    name = f"{grid.name}, the grid under row {header + 1}"
    return Counts(grid.block(rows, block.places), label(age, cells.years(year)), name, heading, titles, left_out)
