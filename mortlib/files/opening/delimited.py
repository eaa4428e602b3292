"""From text to a grid: find the delimiter, and split."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

import numpy as np

from mortlib import options
from mortlib.errors import DataError
from mortlib.files.grid import WHITESPACE, Grid, check_shape, rectangle

DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
#: A cell that is a number, an age or a date, in any spelling.
VALUE = re.compile(
    r"[-+−<>≥]?=?\s*[.,]?\d[\d\s.,'’/:+TZ-]*(?:[eE][-+]?\d+)?|\d\d?[-\s.]*[^\W\d]{3,9}[-\s.,]*\d{2,4}"
    r"|[^\W\d]{3,9}\.? \d\d?,? \d{4}"
)
_SEP_LINE = re.compile(r'"?sep=(.)"?[ \t,;|]*(?=\n|$)', re.IGNORECASE)
_PACKED = re.compile(r"(\w+(?:,\w+)+)\\\w+(?=\t)")  # several columns in the first: "unit,sex,age,geo\time"
_WORD = re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+)')
_GUARD = re.compile(r"'(?=[-=+@])(?<![^,;\t\n\"| ]')")
_SAMPLE_LINES = 400
_ENDLESS_LINE = re.compile(r"^.{2500000}", re.MULTILINE)


def split(text: str, name: str, delimiter: str | None) -> Grid:
    """Split text into cells. Unless `delimiter` is given, it is that of a "sep=" line, else the one the rows show."""
    options.one_of("delimiter", delimiter, None, *DELIMITERS)
    if text[:200].lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "<table")):
        raise DataError(
            f"{name} is a web page or XML. If it is a download, log in and fetch it again; "
            "if it opens in a spreadsheet, save it as .xlsx or CSV."
        )
    check_shape(name, text.count("\n"))
    if endless := _ENDLESS_LINE.search(text):
        number = text.count("\n", 0, endless.start()) + 1
        raise DataError(f"{name}, row {number} has millions of characters. A table needs a line for each row.")
    if declared := _SEP_LINE.match(text):
        text = text[declared.end() :]
        delimiter = delimiter or (declared[1] if declared[1] in DELIMITERS else None)
    if packed := _PACKED.match(text):
        text = (packed[1] + text[packed.end() :]).replace(",", "\t")
    delimiter = delimiter or _detect(_lines(text))
    if delimiter != WHITESPACE:
        check_shape(name, cells=text.count(delimiter))

    flat: list[str] = []
    counts: list[int] = []
    widest = 0
    try:
        for row in _rows(_lines(text), delimiter):
            flat += map(str.strip, row)
            counts.append(len(row))
            if len(row) > widest or not len(counts) % 4096:
                widest = max(widest, len(row))
                check_shape(name, len(counts), widest)
    except csv.Error:
        raise _open_quote(name, len(counts)) from None
    check_shape(name, len(counts), widest)
    if _GUARD.search(text):  # the apostrophe that keeps a text from being run as a formula
        flat = [_GUARD.sub("", cell) if "'" in cell else cell for cell in flat]

    if _has_row_names(text, flat, counts):
        flat.insert(0, "")
        counts[0] += 1
    widths = np.array(counts, dtype=np.intp)
    cells = rectangle(flat, widths, "", object)
    grid = Grid(name, cells, widths, np.broadcast_to(False, cells.shape), delimiter, (name,))
    if 0 < len(counts) < text.count("\n") + (not text.endswith("\n")):
        _check_quotes(grid, delimiter)
    return grid


def _has_row_names(text: str, flat: list[str], counts: list[int]) -> bool:
    """Whether each row starts with a name that has no heading, as R writes them: in quotes, or 1, 2, 3 ..."""
    width = max(counts, default=0)
    if width < 3 or counts[0] != width - 1 or set(counts[1:]) - {0} != {width} or not any(flat[2 * width - 2 :: width]):
        return False
    names = flat[width - 1 :: width]
    return text.count('\n"') == len(set(names)) == len(names) or names == [str(n + 1) for n in range(len(names))]


def _lines(text: str) -> Iterator[str]:
    """One at a time, to hold no second copy of the file."""
    return (line[0] for line in re.finditer(r".+\n?|\n", text))


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == WHITESPACE:
        return ([inner or bare for inner, bare in _WORD.findall(line.rstrip())] for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _detect(text: Iterable[str]) -> str:
    """The first delimiter that cuts out values under a header, else the one that cuts rows most evenly.

    Commas and spaces also occur inside numbers and titles, so they are tried last.
    """
    lines = [line[:20_000] for line in islice(filter(str.strip, text), _SAMPLE_LINES)]
    rows = {mark: [next(_rows([line], mark), []) for line in lines] for mark in DELIMITERS}
    steady = {mark: sum(len(a) == len(b) > 1 for a, b in pairwise(rows[mark])) for mark in DELIMITERS}
    valued = {
        mark: sum(len(row) > 1 and any(VALUE.fullmatch(cell.strip()) for cell in row) for row in rows[mark])
        for mark in DELIMITERS
    }
    for mark in DELIMITERS:
        if valued[mark] > max(valued.values()) / 2 and _has_header(rows[mark]):
            return mark
    return max(DELIMITERS, key=lambda mark: (steady[mark], sum(len(row) > 1 for row in rows[mark])))


def _has_header(rows: list[list[str]]) -> bool:
    """Whether a row that starts with a word or a blank lies just above a row of values, and is no narrower."""
    usual = Counter(len(row) for row in rows if len(row) > 1).most_common(1)[0][0]
    return any(
        len(above) >= max(len(below) - (below[-1:] == [""]), usual - 1, 2)
        and len(below) > 1
        and not all(re.search(r"\d", cell) for cell in above)
        and any(VALUE.fullmatch(cell.strip()) for cell in below)
        for above, below in pairwise(rows)
    )


def _check_quotes(grid: Grid, delimiter: str) -> None:
    """A cell may hold a line break, but one that holds whole rows comes from a stray quotation mark."""
    usual = max(2, int(np.median(grid.widths)))
    for row, cells in enumerate(grid.cells):
        for cell in cells:
            if "\n" in cell and cell.count(delimiter) >= usual - 1:
                later = cell.split("\n")[1:]
                if any(VALUE.fullmatch(part.strip()) for line in later for part in line.split(delimiter)):
                    raise _open_quote(grid.name, row)


def _open_quote(name: str, row: int) -> DataError:
    return DataError(
        f'{name}, row {row + 1}: a cell runs on and on, as when a quotation mark (") is not closed. '
        "Close or remove the mark."
    )
