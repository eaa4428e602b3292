"""DeRaS input files: metadata, then the sections Dx, Px and Bv."""

import os
from itertools import takewhile

from mortlib.deras.options import DELIMITERS
from mortlib.deras.rows import csv_file, metadata_rows, up_to
from mortlib.deras.sections import read_sections
from mortlib.errors import DataError, warn
from mortlib.files.atomic import write_whole
from mortlib.files.opening import Grid, Source, key, one_sheet, open_sheets
from mortlib.files.vocabulary import sex_of
from mortlib.life_tables.counts import VitalCounts
from mortlib.mortality import marked
from mortlib.options import one_of

_LAST_AGE = 110


def read_deras(
    source: Source,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> VitalCounts:
    """Read a DeRaS input file, as CSV or as an Excel workbook of the same layout.

    Args:
        source: A path, the file's bytes, or an open file.
        delimiter: Between cells. By default, the file shows it.
        decimal: "." or ",", for a file in which a number such as 1,234 could be read either way.
        encoding: For a file whose letters come out wrong, such as "cp1250".
        sheet: For a workbook with such data on several sheets.

    Returns:
        Its deaths, population, births, sex, country and region. Empty rows at the highest ages are left out.

    >>> import mortlib as ml
    >>> text = "Country;Utopia\\nSex;F\\n\\nDx;2010\\n0;14\\n1;2\\n\\nPx;2010\\n0;5000\\n1;5100\\n\\nBv;2010\\n;5050"
    >>> counts = ml.read_deras(text.encode())
    >>> counts.sex, counts.deaths[2010].tolist(), counts.births.tolist()
    ('female', [14.0, 2.0], [5050.0])
    """
    grid = one_sheet(open_sheets(source, sheet, encoding, delimiter), _has_sections)
    (deaths, population, births), first = read_sections(grid, decimal)
    ages = range(deaths.combine_first(population).dropna(how="all").index[-1] + 1)
    deaths, population = deaths.reindex(ages), population.reindex(ages)

    died = deaths > 0
    # Empty cells are expected only above a year's last age with data.
    held = (deaths.notna() | population.notna())[::-1].cummax()[::-1]
    for problem, odd in {
        "there are deaths but no population": died & ~(population > 0),  # a mid-year count can miss the very old
        "Dx is empty": deaths.isna() & held,
        "Px is empty": population.isna() & held & ~died,
        "Bv is empty": births.isna() & held.any(),
    }.items():
        if where := marked(odd):
            warn(f"{grid.name}: {problem} in {where}. They give no rate, and are not taken as 0.")
    return VitalCounts(deaths, population, births.iloc[0].rename(None), **_metadata(grid, first))


def _has_sections(grid: Grid) -> bool:
    return {"dx", "px"} <= {key(cell) for cell in grid.cells[:, :3].flat}


def _metadata(grid: Grid, end: int) -> dict[str, str]:
    """The country, region and sex, from the rows above the first section, whose name stands under theirs."""
    found, place = {}, (grid.cells[end] != "").argmax()
    for row in range(end):
        name = key(grid.cells[row, place])
        if name in ("country", "region", "sex"):
            if name in found:
                grid.column(row, place).fail(0, "is given twice. A DeRaS file holds one population.")
            # A name with a comma in it may have been split over several cells.
            split = grid.delimiter == "," and name != "sex"
            found[name] = ", ".join(takewhile(bool, grid.cells[row, place + 1 : None if split else place + 2]))
            if name == "sex":
                sex = grid.column(row, place + 1)
                found[name] = sex_of(found[name]) or sex.fail(0, "is not a sex. Write M, F, or T for both together.")
    if "sex" not in found:
        raise DataError(f'{grid.name} does not give the sex. Above Dx, add a row with "Sex" and then M, F or T.')
    return found


def write_deras(counts: VitalCounts, path: str | os.PathLike[str], *, delimiter: str = ";") -> None:
    """Write a DeRaS input file, whole or not at all.

    Args:
        counts: From `read_czso`, `read_deras` or `VitalCounts.from_mortality`. The years must follow one another.
            The format's last row is age 110, so any older ages are added to it.
        path: The file to write. DeRaS's custom is a name such as 1950_2010_Czech_Republic_males.csv.
        delimiter: ";", which goes with decimal commas, or ",", "|" or a tab.

    >>> import tempfile, pandas as pd, mortlib as ml
    >>> deaths, population = pd.DataFrame({2010: [14, 2]}), pd.DataFrame({2010: [5000.5, 5100]})
    >>> counts = ml.VitalCounts(deaths, population, pd.Series({2010: 5050}), "female", "Utopia")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ml.write_deras(counts, f"{folder}/2010_Utopia_females.csv")
    ...     ml.read_deras(f"{folder}/2010_Utopia_females.csv").population[2010].tolist()
    [5000.5, 5100.0]
    """
    if not isinstance(counts, VitalCounts):
        raise DataError("The first argument must be a VitalCounts. For HMD data, see VitalCounts.from_mortality.")
    one_of("delimiter", delimiter, *DELIMITERS)
    years = counts.births.index
    if gaps := set(range(years[0], years[-1])) - set(years):
        raise DataError(f"There is no data for {min(gaps)}. DeRaS needs a file for each run of years.")
    rows = [["Version", "1.0"], *metadata_rows(counts)]
    for name, table in (("Dx", counts.deaths), ("Px", counts.population)):
        rows += [[], [name, *years], *up_to(_LAST_AGE, table).itertuples()]
    write_whole(path, csv_file([*rows, [], ["Bv", *years], ["", *counts.births]], delimiter))
