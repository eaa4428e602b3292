"""Stage 3: name a table's columns, and keep the rows and columns that were asked for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import mode

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortlib.errors import DataError, warn
from mortlib.files.cells import year_of
from mortlib.files.grid import RESCUE, Column, Grid, filled, letters, listed
from mortlib.files.mortality.finding import Block
from mortlib.files.mortality.labels import age_in, year_in
from mortlib.files.mortality.request import Request
from mortlib.files.opening.body import TOTAL, body
from mortlib.files.opening.header import Where, key, places_of, rows_where
from mortlib.files.vocabulary import AGE, sex_in, sex_of

_NO_SEX = 'If the mark means something else, give columns={"sex": None}.'


@dataclass(frozen=True, eq=False)
class Named:
    """A table as runs of cells of one length: for each count, the cells of its age, its year and so on.

    Attributes:
        columns: "age", each of the block's measures, and "year" and "sex" if the table has them.
        left_out: The rows, from 0, that held text and no data.
        sex: The sex that the table says these counts are of, in our word or its own code.
    """

    block: Block
    columns: dict[str, Column]
    left_out: Sequence[int] = ()
    sex: str | None = None


def name_columns(block: Block, tables: Sequence[Block], request: Request) -> Named:
    """Name the columns of one of the `tables` that were found."""
    grid, header, headings = block.grid, block.header, block.grid.cells[block.header]
    places = request.layout(block.measures).places(grid, header)
    side = "year" if block.across == "age" else "age"
    # X is R's name for its row numbers.
    if block.across != "measure" and (side not in places or headings[places[side]] == "X"):
        places[side] = _side(block, side)
    rows, left_out = body(grid, header, [places[side], *block.places], block.end)
    _refuse_short_rows(grid, rows, block.places)
    if block.across != "measure":
        _fill_margin(block, rows[-1], places[side])
    rows = rows_where(grid, header, rows, _own_where(block, tables, request))
    if "open" in places:  # as R's packages mark the open group
        grid.cells[rows[grid.cells[rows, places["open"]] == "TRUE"], places[side]] += "+"

    columns = {}
    if block.across != "measure":
        counts = grid.block(rows, block.places)
        rows, tops = counts.rows, grid.column(header, counts.places)
        columns = {block.measures[0]: counts, block.across: tops}
        if "sex" not in places and any(map(sex_in, headings[block.places])):
            columns["sex"] = tops
    columns = {field: grid.column(rows, place, headings[place]) for field, place in places.items()} | columns
    if request.sex and "sex" not in places and "sex" not in request.columns:
        columns |= _unheaded_sex(block, rows)
    keep, sex = _of_sex(block, columns, request)
    if block.across != "measure":
        _check_headings(block, np.unique(counts.places[keep]))
    peers = tuple(grid.block(range(b.header + 1, b.end or len(grid.cells)), b.places) for b in tables if b.grid is grid)
    return Named(block, {field: replace(columns[field].take(keep), peers=peers) for field in columns}, left_out, sex)


def _side(block: Block, field: str) -> int:
    """The column of row labels: the one whose heading speaks of age, else the last that has a run of such labels."""
    cells, read = block.grid.cells[block.header : block.end], year_in if field == "year" else age_in
    runs = [
        (bool(AGE.search(heading)), min(found, 8), place)
        for place, heading in [*enumerate(cells[0])][block.margin]
        if not TOTAL.fullmatch(heading) and (found := len({*map(read, set(cells[1:, place]))} - {None}))
    ]
    if not runs:
        raise DataError(f'{block.grid.name} has no column for {field}. Give columns={{"{field}": ...}}. {RESCUE}')
    return max(runs)[-1]


def _fill_margin(block: Block, last: int, side: int) -> None:
    """Carry a region or a sex down from the first of its rows, and give a column with no heading its letter."""
    for place, cells in enumerate(block.grid.cells[block.header : last + 1].T):
        if place != side and place not in block.places:
            if cells[0][:1].isdigit() or (not cells[0] and place > side and re.search(r"\d", "".join(cells))):
                _refuse_heading(block, place)
            cells[:] = cells[0] or letters(place), *filled(cells[1:])


def _own_where(block: Block, tables: Sequence[Block], request: Request) -> Where:
    """`where`, less any heading that only the other file has, as a cause of death."""
    where = dict(request.where)
    for heading in request.where:
        having = [table for table in tables if places_of(heading, table.grid.cells[table.header])]
        if having and block not in having:
            warn(f"{block.grid.name} has no column {heading!r}, so its rows are not picked by {where.pop(heading)!r}.")
    return where


def _unheaded_sex(block: Block, rows: NDArray[np.intp]) -> dict[str, Column]:
    """The cells that give each row's sex by their words alone: a column of them, or rows that head sections."""
    grid = block.grid
    for place, cells in enumerate(grid.cells[rows].T):
        sexes = {*map(sex_of, set(cells))}
        if sexes >= {"male", "female"} or (sexes < {"male", "female"} and len(cells[0]) > 2):
            return {"sex": grid.column(rows, place, grid.cells[block.header, place])}
    heads = [row for row in range(block.header, rows[-1]) if not grid.cells[row, block.places[0]]]
    if heads := [row for row in heads if sex_of(grid.line(row))]:
        above = np.array([block.header, *heads])[np.searchsorted(heads, rows)]
        return {"sex": grid.column(above, (grid.cells[heads[0]] != "").argmax())}
    return {}


def _check_headings(block: Block, places: NDArray[np.intp]) -> None:
    """Columns that differ in more than their year or age may hold another measure, as "Change since 2010" does."""
    headings = block.grid.column(block.header, places)
    label_of = year_in if block.across == "year" else key if block.across == "age" else bool
    headings.refuse(
        pd.Index([label_of(text) for text in headings.texts]).duplicated(),
        "is a duplicate heading: another column has counts for the same. Name the one to read, as in "
        f'columns={{"{block.measures[0]}": "its heading"}}. {RESCUE}',
    )
    wordings = ["" if year_of(text) else re.sub(r"\d{4}|\s|[(\[].*", "", text) for text in headings.texts]
    if block.across == "year" and len(unlike := places[np.array(wordings) != mode(wordings)]):
        _refuse_heading(block, unlike[0])


def _refuse_heading(block: Block, place: int) -> None:
    wanted = {"year": "a calendar year", "age": "an age", "count": "a sex"}[block.across]
    problem = f"heads counts, but is not {wanted} worded like the others. Correct it, or remove the column."
    block.grid.column(block.header, place).fail(0, problem)


def _of_sex(block: Block, columns: dict[str, Column], request: Request) -> tuple[NDArray[np.bool_], str | None]:
    """Which cells are of the sex that was asked for, and which sex that is."""
    asked, aged = request.sex, columns["age"].texts != ""
    if "sex" not in columns:
        if asked and "sex" not in request.columns and block.sex not in (None, sex_of(asked)):
            raise DataError(f"{block.grid.name} is marked as for {block.sex}s, not for sex={asked!r}. {_NO_SEX}")
        return np.ones_like(aged), block.sex if asked else None
    column = columns["sex"]
    meanings = {text: sex_of(text) or sex_in(text) or text for text in set(column.texts)}
    if "H" in meanings:  # hombres and mujeres, homens and mulheres
        meanings |= {"H": "male", "M": "female"}
    sexes = np.array([meanings[text] for text in column.texts], dtype=object)
    present = [*dict.fromkeys(sexes[aged])] or [""]
    if asked is None and len(present) > 1:
        second = int((aged & (sexes != present[0])).argmax())
        column.fail(second, f"is a second value for sex. Give sex= one of {listed(present)}.")
    wanted = present[0] if asked is None else meanings.get(asked) or sex_of(asked) or asked
    if request.where and len(present) == 1 and not sex_of(present[0]):  # a code of its own, already picked
        wanted = present[0]
    if wanted not in present:
        raise DataError(f"{block.grid.name} has no rows for sex={asked!r}. Give one of {listed(present)}.")
    column.refuse(aged & (sexes == "") & (wanted != ""), "does not say which sex the row is for. Fill it in.")
    return sexes == wanted, wanted


def _refuse_short_rows(grid: Grid, rows: NDArray[np.intp], counts: Sequence[int]) -> None:
    """A row of text that stops short of the others may have lost any of its cells, so that the rest have slipped."""
    widths, held = grid.widths[rows], grid.cells[rows] != ""
    usual = min(np.median(widths), np.flatnonzero(held.mean(axis=0) >= 0.5).max(initial=0) + 1)
    if grid.delimiter and len(short := rows[(widths < usual) & held[:, counts].any(axis=1)]):
        raise DataError(
            f"{grid.name}, row {short[0] + 1} has {grid.widths[short[0]]} cells, where most have {usual:.0f}. "
            "Give it every cell, with nothing between the delimiters for a value that is not known."
        )
