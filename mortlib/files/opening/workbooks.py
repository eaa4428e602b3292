"""From cells that have types to a grid: each sheet of an Excel workbook, .xlsx or .xls, or a DataFrame."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mortlib import limits
from mortlib.errors import DataError
from mortlib.files.grid import Grid, check_shape, listed, quoted, rectangle
from mortlib.files.opening.decoding import tidy
from mortlib.files.opening.source import Upload

EXCEL_ROWS = 1_048_576
_ZIP = b"PK\x03\x04"
# An .xlsx is a zip archive. Then come the compound file of Excel 5 to 2003, and the bare records of Excel 2 to 4.
SIGNATURES = (_ZIP, b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")
_UNCALCULATED = re.compile(rb"(?:</f>|<f [^<>]*/>)(?:<v ?/>|<v></v>)?</c>")
#: Whether each sheet is in view, by its title; a title's rows; and whether days are counted from 1904.
_Book = tuple[dict[str, bool], Callable, bool]


def sheets(file: Upload, sheet: str | None, encoding: str | None) -> list[Grid]:
    """The sheet of that name, else every sheet that is not hidden."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which hold no values
            visible, rows, from_1904 = _xlsx(file) if file.content.startswith(_ZIP) else _xls(file, encoding)
            grids: list[Grid] = []
            for title in visible:
                if visible[title] if sheet is None else title == str(sheet):
                    name = f"{file.name}, sheet {quoted(title)}" if len(visible) > 1 else file.name
                    grids.append(_typed(name, (title, file.name), *_trimmed(name, rows(title), grids), from_1904))
    except DataError:
        raise
    except Exception as error:  # a damaged workbook can make these libraries raise anything
        raise DataError(
            f"{file.name} cannot be read as an Excel workbook ({type(error).__name__}). It may be damaged or have a "
            "password. Open it in a spreadsheet, and save it again as .xlsx or CSV."
        ) from error
    if not grids:
        wanted = "in view" if sheet is None else repr(sheet)
        raise DataError(f"{file.name} has no sheet {wanted}. Give sheet= one of {listed(visible)}.")
    return grids


def frame_grid(frame: pd.DataFrame) -> Grid:
    """A DataFrame as a sheet, with its headings in row 1. An index that only numbers the rows is left out."""
    name = "the DataFrame"
    check_shape(name, *frame.shape)
    if any(frame.index.names) or frame.index.dtype.kind != "i" or all(str(top).isdigit() for top in frame.columns):
        frame = frame.reset_index(allow_duplicates=True)
    headings = [" ".join(map(str, top)) if isinstance(top, tuple) else top for top in frame.columns]
    flat = [*headings, *frame.astype(object).where(frame.notna(), None).to_numpy().flat]
    return _typed(name, (name,), flat, [len(headings)] * (len(frame) + 1))


def _xlsx(file: Upload) -> _Book:
    import openpyxl

    # A formula with no result is shown as itself, so that it is refused where it is used, and not taken for a blank.
    books = [
        openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=results, keep_links=False)
        for results in ((True, False) if _inspect(file) else (True,))
    ]

    def rows(title: str) -> Iterator[Sequence[Any]]:
        for book in books:
            book[title].reset_dimensions()  # what a sheet says of its own size is often wrong
        for values, *formulas in zip(*(book[title].values for book in books), strict=True):
            yield [b if a is None else a for a, b in zip(values, *formulas, strict=True)] if formulas else values

    return (
        {page.title: page.sheet_state == "visible" for page in books[0].worksheets},
        rows,
        books[0].epoch.year == 1904,
    )


def _inspect(file: Upload) -> bool:
    """Check what an archive unpacks to, before it is parsed. Returns whether it has a formula with no result."""
    uncalculated = False
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        limits.refuse_above(limits.FILE_BYTES, size, f"bytes in {file.name}, unpacked,", "Save the sheet as CSV.")
        if not any(part.startswith("xl/") for part in archive.namelist()):
            raise DataError(f"{file.name} is an archive, but not an .xlsx workbook. Unpack it, or save it as .xlsx.")
        for entry in archive.infolist():
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("not a compression that workbooks use")
            entry.file_size += 1  # to see whether the part runs on past the size that it declares
            with archive.open(entry) as stream:
                part = stream.read(entry.file_size)
            if len(part) == entry.file_size:
                raise zipfile.BadZipFile("a part is larger than it declares")
            uncalculated |= entry.filename.startswith("xl/worksheets/") and _has_uncalculated(part)
    return uncalculated


def _has_uncalculated(xml: bytes) -> bool:
    """Whether a formula has no saved result, as in a workbook that a program wrote and no spreadsheet has opened."""
    return any(
        b't="str"' not in xml[xml.rfind(b"<c ", max(0, found.start() - 20_000), found.start()) : found.start()]
        for found in _UNCALCULATED.finditer(xml)
    )


def _xls(file: Upload, encoding: str | None) -> _Book:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=file.content, logfile=io.StringIO(), ragged_rows=True, encoding_override=encoding
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 2_958_466:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(title: str) -> Iterator[Sequence[Any]]:
        return ([*map(value, row)] for row in book.sheet_by_name(title).get_rows())

    return {page.name: not page.visibility for page in book.sheets()}, rows, book.datemode == 1


def _trimmed(name: str, rows: Iterable[Sequence[Any]], earlier: list[Grid]) -> tuple[list, list]:
    """A sheet's cells end to end, and each row's count of them, without the empty ones to the right and below."""
    flat: list[Any] = []
    counts: list[int] = []
    spent = sum(grid.cells.size for grid in earlier)
    seen = widest = filled = 0
    for row in rows:
        width = len(row) if row.count(None) < len(row) else 0
        while width and row[width - 1] is None:
            width -= 1
        flat += row[:width]
        counts.append(width)
        seen += len(row)
        if width:
            widest, filled = max(widest, width), len(counts)
        if row or len(counts) > EXCEL_ROWS:
            limits.refuse_above(EXCEL_ROWS, len(counts), f"rows in {name}", "Excel holds no more: save it as CSV.")
            check_shape(name, filled, widest, spent + max(seen, widest * filled))
    return flat, counts[:filled]


def _typed(name: str, origin: tuple[str, ...], flat: list[Any], counts: list[int], from_1904: bool = False) -> Grid:
    widths = np.array(counts, dtype=np.intp)
    stored = rectangle([not isinstance(value, str | bool | None) for value in flat], widths, False, bool)
    return Grid(
        name, rectangle([_text(value) for value in flat], widths, "", object), widths, stored, None, origin, from_1904
    )


def _text(value: Any) -> str:
    if isinstance(value, str):
        return tidy(value).strip()
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return "" if value is None else str(value)
