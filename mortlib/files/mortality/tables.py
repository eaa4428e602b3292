"""Deaths and exposures from a user's own CSV or Excel file."""

import re
import warnings
from collections.abc import Mapping
from pathlib import PurePath

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortlib import options
from mortlib.errors import DataError, DataWarning
from mortlib.files import cells
from mortlib.files.grid import quoted
from mortlib.files.mortality import shapes
from mortlib.files.mortality.exposure import KINDS, kind_of
from mortlib.files.mortality.shapes import Counts
from mortlib.files.mortality.surface import check_sizes, mean_population
from mortlib.files.opening import Source, open_sheets
from mortlib.files.vocabulary import sex_of
from mortlib.mortality import MortalityData, spans

_OR_MISSING = 'Correct it, or give bad_cells="missing" to go on without such cells.'
_SCALED = re.compile(r"\b(thousands|millions)\b|\b000s\b|\(['’]?000\)", re.IGNORECASE)


def read_mortality(
    source: Source,
    exposures: Source | None = None,
    *,
    columns: Mapping[str, str | None] | None = None,
    sex: str | None = None,
    exposure: str | None = None,
    duplicates: str = "refuse",
    bad_cells: str = "refuse",
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
) -> MortalityData:
    """Read deaths and exposures by single year of age, from CSV or Excel.

    The file is either long, with columns for age, deaths, exposure and perhaps year and sex, or holds two age × year
    grids, one above the other or on two sheets. Where it is ambiguous, the error names the argument that settles it.

    Args:
        source: The file: a path, bytes or an open file.
        exposures: A second file, if the exposures are not in the first.
        columns: Your own headings, or column letters, for any of "age", "year", "sex", "deaths" and "exposure"; None
            ignores a column. For grids, the titles or sheets of "deaths" and "exposure".
        sex: Whose rows to read, if a column has several sexes: "female", "male", "total" or the file's own code.
        exposure: What the exposures are: "central" (years lived, or the mid-year population), "initial" (lives at the
            start of the year of age) or "january" (the population on 1 January). The last two are made central.
            The default is central, unless the file hints at another kind.
        duplicates: "refuse" two rows of the same age and year, or "sum" them.
        bad_cells: "refuse" gaps in age, negative counts and deaths without exposure, or treat them as "missing".
        decimal: The decimal mark, "." or ",", if the file does not show it.
        sheet: The sheet to read, if several hold data.
        encoding: The text's encoding, if it is not detected.
        delimiter: The character between cells, if it is not detected.

    Returns:
        The data, labelled with the file's name. Its `summary()` says what was understood.

    >>> import mortlib as ml
    >>> data = ml.read_mortality(b"Age;Dx;Px\\n99;12;40,5\\n100 and over;20;1 050")
    >>> data.open_age, data.exposures.squeeze().tolist()
    (100, [40.5, 1050.0])
    """
    options.one_of("exposure", exposure, None, *KINDS)
    options.one_of("duplicates", duplicates, "refuse", "sum")
    options.one_of("bad_cells", bad_cells, "refuse", "missing")
    sex = None if sex is None else str(sex)
    files = (
        [(source, ["deaths", "exposure"])] if exposures is None else [(source, ["deaths"]), (exposures, ["exposure"])]
    )
    deaths, lives = (
        counts
        for source, measures in files
        for counts in shapes.find(
            open_sheets(source, sheet=sheet, encoding=encoding, delimiter=delimiter), measures, columns, sex
        )
    )
    if len({deaths.sex, lives.sex} - {None}) > 1:
        raise DataError(f"{deaths.name} is for {deaths.sex}s, but {lives.name} for {lives.sex}s. Use a matching pair.")
    kind = kind_of(lives, exposure)
    died, lived = (_table(counts, decimal, duplicates, bad_cells) for counts in (deaths, lives))
    if kind == "january":
        lived = mean_population(lives.name, lived, lived)
        died = _without_closing_year(deaths, died, lived)
    _check_match(deaths, died, lives, lived)
    if kind == "initial":
        over = (died > lived) & (lived > 0)
        _bad(deaths, deaths.labels.pick(over), "is more deaths than there were lives at the start.", bad_cells)
        lived = (lived - died / 2).where(lived > 0, lived).mask(over)
    check_sizes(deaths.name, died, lives.name, lived)
    unexposed = (died > 0) & ~(lived > 0)
    _bad(deaths, deaths.labels.pick(unexposed) & ~cells.missing(deaths.cells), "is deaths without exposure.", bad_cells)
    lived = lived.mask(unexposed)
    _report_missing(deaths, died + lived)

    notes = {"deaths from": deaths.name, "exposure from": lives.name, "exposure": KINDS[kind]}
    if titles := dict.fromkeys(deaths.titles + lives.titles):
        notes["titles and notes"] = ", ".join(map(quoted, list(titles)[:4]))
    if left_out := deaths.left_out + lives.left_out:
        notes["rows of notes or totals"] = spans(left_out)
    sex = deaths.sex or lives.sex or sex_of(sex or "")
    name = PurePath(deaths.cells.grid.origin[-1]).stem + {"male": ", males", "female": ", females"}.get(sex or "", "")
    return MortalityData(died, lived, name, deaths.labels.open_age or lives.labels.open_age, sex=sex, notes=notes)


def _table(counts: Counts, decimal: str | None, duplicates: str, bad_cells: str) -> pd.DataFrame:
    if duplicates == "refuse":
        counts.labels.refuse_duplicates(
            'Remove one, name the column that tells them apart with columns= ("year" or "sex"), '
            'or give duplicates="sum" to add them up.'
        )
    if bad_cells == "refuse":
        counts.labels.refuse_gaps(_OR_MISSING)
    if scaled := _SCALED.search(" ".join((*counts.titles, counts.heading))):
        message = f"{counts.name} is read as it stands, though the file speaks of {quoted(scaled[0])}. Check its unit."
        warnings.warn(message, DataWarning, stacklevel=2)
    values = cells.counts(counts.cells, decimal, allow_negative=True)
    _bad(counts, values < 0, "is a negative count.", bad_cells)
    return counts.labels.spread(np.where(values < 0, np.nan, values))


def _bad(counts: Counts, bad: NDArray[np.bool_], problem: str, bad_cells: str) -> None:
    if bad_cells == "refuse" and bad.any():
        counts.cells.refuse(bad, f"at age {counts.labels.ages[bad.argmax()]} {problem} {_OR_MISSING}")


def _without_closing_year(deaths: Counts, died: pd.DataFrame, lived: pd.DataFrame) -> pd.DataFrame:
    """The last 1 January only closes the year before it."""
    closing = int(lived.columns[-1]) + 1
    if closing in died.columns and died[closing].notna().any():
        message = f"{deaths.name}: the deaths of {closing} are left out, as there is no population for {closing + 1}."
        warnings.warn(message, DataWarning, stacklevel=3)
    return died.loc[:, died.columns != closing]


def _check_match(deaths: Counts, died: pd.DataFrame, lives: Counts, lived: pd.DataFrame) -> None:
    for ours, theirs in zip(died.axes, lived.axes, strict=True):
        if not ours.equals(theirs):
            raise DataError(
                f"The deaths ({deaths.name}) have {ours.name}s {spans(ours)}, but the exposures ({lives.name}) have "
                f"{spans(theirs)}. Give both the same."
                + ' For populations on 1 January, give exposure="january".'
                * (ours.name == "year")
            )
    if deaths.labels.open_age != lives.labels.open_age:
        raise DataError(
            f"Age {died.index[-1]} is an open group in only one of {deaths.name} and {lives.name}. Make them agree."
        )


def _report_missing(deaths: Counts, both: pd.DataFrame) -> None:
    gaps = np.argwhere(both.isna().to_numpy())
    if len(gaps) == both.size:
        raise DataError(f"{deaths.cells.grid.name} has no age with both deaths and exposure. Fill in its counts.")
    if len(gaps):
        year = both.columns[gaps[0, 1]]
        warnings.warn(
            f"{deaths.cells.grid.name}: {len(gaps):,} of {both.size:,} cells are missing, first at age "
            f"{both.index[gaps[0, 0]]}{f' in {year}' if year else ''}. They are not taken as 0.",
            DataWarning,
            stacklevel=3,
        )
