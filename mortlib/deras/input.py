"""DeRaS input files: metadata, then the sections Dx, Px and Bv."""

import os
import warnings
from itertools import takewhile

import numpy as np
import pandas as pd

from mortlib.deras.options import check_delimiter
from mortlib.deras.rows import exact, metadata_rows, write_rows
from mortlib.deras.sections import Section, find_sections
from mortlib.errors import DataError, DataWarning
from mortlib.files import cells
from mortlib.files.grid import together
from mortlib.files.opening import Grid, Source, key, open_grid
from mortlib.files.vocabulary import sex_of
from mortlib.life_tables.counts import VitalCounts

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
    grid = open_grid(source, sheet=sheet, encoding=encoding, delimiter=delimiter, holds=_has_sections)
    sections = find_sections(grid)
    blocks = together(*(section.block for section in sections))
    deaths, population, births = (
        section.table(cells.counts(block, decimal)) for section, block in zip(sections, blocks, strict=True)
    )
    for section, table in zip(sections[1:], (population, births), strict=True):
        if len(odd := table.columns.symmetric_difference(deaths.columns)):
            raise DataError(
                f"{grid.name}, row {section.header + 1}: {odd[0]} is in only one of the sections Dx and "
                f"{section.name}. Give every section the same years."
            )
    filled = [table.dropna(how="all").index for table in (deaths, population)]
    if min(map(len, filled)) == 0:
        raise DataError(f"{grid.name} has no numbers in its {'Px' if len(filled[0]) else 'Dx'} section. Fill it in.")
    ages = range(max(index.max() for index in filled) + 1)
    deaths, population = deaths.reindex(ages), population.reindex(ages)
    _warn_of_deaths_without_lives(sections[0], deaths, population)
    _warn_of_gaps(sections, deaths, population, births)
    return VitalCounts(deaths, population, births.iloc[0].rename(None), **_metadata(grid, sections))


def _has_sections(grid: Grid) -> bool:
    return {"dx", "px"} <= {key(cell) for cell in grid.cells[:, :3].flat}


def _metadata(grid: Grid, sections: list[Section]) -> dict[str, str]:
    place, found = sections[0].place, {}
    for row in range(min(section.header for section in sections)):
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


def _warn_of_deaths_without_lives(section: Section, deaths: pd.DataFrame, population: pd.DataFrame) -> None:
    """A mid-year count can miss the very old who die, so this is no error."""
    if (odd := np.argwhere((deaths.to_numpy() > 0) & ~(population.to_numpy() > 0))).size:
        age, year = odd[0][0], deaths.columns[odd[0][1]]
        message = (
            f"{section.where(age, year)}: there are deaths at age {age} in {year}, but no population. "
            f"Such cells give no rate. There are {len(odd)} in all."
        )
        warnings.warn(message, DataWarning, stacklevel=3)


def _warn_of_gaps(sections: list[Section], *tables: pd.DataFrame) -> None:
    """Empty cells are expected only above a year's last age with data."""
    deaths, population, births = tables
    held = (deaths.notna() | population.notna())[::-1].cummax()[::-1]
    # Deaths without population have their own warning.
    gaps = (deaths.isna() & held, population.isna() & held & ~(deaths > 0), births.isna() & held.any())
    for section, gap in zip(sections, gaps, strict=True):
        if (places := np.argwhere(gap.to_numpy())).size:
            age, year = gap.index[places[0][0]], gap.columns[places[0][1]]
            where = section.where(age, year) if age in section.ages else section.block.grid.name
            warnings.warn(
                f"{where}: {section.name} is empty {'' if gap is gaps[-1] else f'at age {age} '}in {year}. "
                f"Such cells are missing, not 0. There are {len(places)} in all.",
                DataWarning,
                stacklevel=3,
            )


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
    check_delimiter(delimiter)
    years = sorted(counts.deaths.columns)
    if (gaps := np.flatnonzero(np.diff(years) > 1)).size:
        raise DataError(f"There is no data for {years[gaps[0]] + 1}. DeRaS needs a file for each run of years.")

    rows = [["Version", "1.0"], *metadata_rows(counts)]
    for name, table in (("Dx", counts.deaths), ("Px", counts.population)):
        pooled = table[years].groupby(np.minimum(table.index, _LAST_AGE)).sum(min_count=1)
        by_age = pooled.reindex(range(_LAST_AGE + 1)).to_numpy()
        rows += [[], [name, *years], *([age, *map(exact, values)] for age, values in enumerate(by_age))]
    write_rows(path, [*rows, [], ["Bv", *years], ["", *map(exact, counts.births[years])]], delimiter)
