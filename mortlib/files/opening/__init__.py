"""The one way to open a file. Every reader starts here, and reads its cells with `mortlib.files.cells`.

A source is a path, bytes, an `Upload(name, content)`, an open file or a DataFrame. A file's kind is told by its
content, not its name. Each reader passes on the user's `sheet`, `encoding` and `delimiter`: the messages name them.

>>> table = find_table(b"My fund\\nAge;Dx\\n60;1\\n61;2\\nSource: ours", {"age": [], "deaths": ["Dx"]}, [["age"]])
>>> list(table["deaths"].texts), table["deaths"].where(1)
(['1', '2'], 'the upload, row 4, column B ("Dx")')
"""

from collections.abc import Callable, Collection, Mapping, Sequence

import pandas as pd

from mortlib.errors import DataError
from mortlib.files.grid import Column, Grid, check_shape, quoted, together
from mortlib.files.opening import delimited, workbooks
from mortlib.files.opening.decoding import decode
from mortlib.files.opening.header import Layout, Table, Where, key
from mortlib.files.opening.source import Source, Upload, load

__all__ = [
    "Column",
    "Grid",
    "Source",
    "Table",
    "Upload",
    "Where",
    "find_table",
    "key",
    "open_grid",
    "open_lines",
    "open_sheets",
    "one_sheet",
    "together",
]


def open_grid(
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    holds: Callable[[Grid], bool] = lambda grid: True,
) -> Grid:
    """Open a text file or a workbook as a grid of cells.

    Of several sheets, the one for which `holds` is true is taken; two such sheets are an error that names `sheet`.
    If it is true of none, the fullest is returned, for the reader to say what is wrong with it.
    """
    grids = open_sheets(source, sheet=sheet, encoding=encoding, delimiter=delimiter)
    fitting = [grid for grid in grids if holds(grid)] if len(grids) > 1 else grids
    return one_sheet(fitting) if fitting else max(grids, key=lambda grid: grid.cells.size)


def open_sheets(
    source: Source, *, sheet: str | None = None, encoding: str | None = None, delimiter: str | None = None
) -> list[Grid]:
    """Open a file as one grid for each sheet that is neither empty nor hidden. A text file gives one."""
    if isinstance(source, pd.DataFrame):
        return [workbooks.frame_grid(source)]
    file = load(source)
    if workbooks.is_workbook(file.content):
        grids = workbooks.sheets(file, sheet, encoding)
    elif sheet is not None:
        raise DataError(f"{file.name} is a text file, and has no sheets. Leave out sheet=.")
    else:
        grids = [delimited.split(_text(file, encoding), file.name, delimiter)]
    grids = [grid for grid in grids if any(grid.cells.flat)]
    if not grids:
        raise DataError(f"{file.name} is empty. Save or download it again.")
    return grids


def one_sheet(grids: Sequence[Grid]) -> Grid:
    """The only one of a file's sheets that holds the data."""
    if len(grids) > 1:
        titles = ", ".join(quoted(grid.origin[0]) for grid in grids[:20])
        raise DataError(f"{grids[0].origin[-1]} has data on several sheets. Give sheet= one of {titles}.")
    return grids[0]


def find_table(
    source: Source,
    aliases: Mapping[str, Collection[str]],
    needs: Sequence[Collection[str]],
    *,
    columns: Mapping[str, str | None] | None = None,
    where: Where | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
) -> Table:
    """Open a file and find the table in it. `aliases`, `needs` and `columns` are those of `header.Layout`.

    `where` keeps only the rows that have, under each of its headings, that value or one of a list of values.
    """
    layout = Layout(aliases, needs, columns)
    grid = open_grid(
        source, sheet=sheet, encoding=encoding, delimiter=delimiter, holds=lambda grid: layout.header(grid) is not None
    )
    return layout.table(grid, where)


def open_lines(source: Source, *, encoding: str | None = None) -> list[str]:
    """The trimmed lines of a plain text file. Empty ones are kept, so that `lines[i]` is line i + 1."""
    file = load(source)
    if workbooks.is_workbook(file.content):
        raise DataError(f"{file.name} is a workbook or an archive. A plain text file is needed here.")
    text = _text(file, encoding)
    check_shape(file.name, text.count("\n"))
    return [line.strip() for line in text.removesuffix("\n").split("\n")]


def _text(file: Upload, encoding: str | None) -> str:
    if file.content.startswith(b"%PDF"):
        raise DataError(f"{file.name} is a PDF. Give the table itself, as text or an Excel workbook.")
    text = decode(file.content, file.name, encoding)
    if text[:200].lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "<table")):
        raise DataError(
            f"{file.name} is a web page or XML. If it is a download, log in and fetch it again; "
            "if it opens in a spreadsheet, save it as .xlsx or CSV."
        )
    return text
