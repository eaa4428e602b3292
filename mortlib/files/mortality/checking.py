"""Stage 5: bring deaths and exposures to the same ages and years, and check them against each other."""

from itertools import permutations
from pathlib import PurePath

import numpy as np
import pandas as pd

from mortlib.by_age import Floats
from mortlib.errors import DataError, warn
from mortlib.files.grid import listed
from mortlib.files.mortality.exposure import KINDS, kind_of, mean_population
from mortlib.files.mortality.reading import Counts, add_up
from mortlib.files.mortality.request import Request
from mortlib.files.vocabulary import measure_in, sex_of
from mortlib.mortality import MortalityData, marked, spans

_OLDEST = 100  # single ages that run past this are taken to hold everyone


def check(counts: list[Counts], request: Request) -> MortalityData:
    """The data, from deaths or rates and then any exposures."""
    deaths, lives = counts[0], counts[-1]
    rates, sex = "rate" in deaths.source.block.measures, _sex(deaths, lives, request)
    kind, lived = "central", deaths.table * 0 + 1  # for rates alone
    if lives is not deaths:
        kind, lived = kind_of(lives, request.exposure), lives.table
    if kind in ("january", "december"):
        lived = lived.rename(columns=lambda year: year + (kind == "december"))
        lived = mean_population(lives.name, lived, lived)
    died, lived, edges = match(deaths, lives, lived)
    if rates:
        _check_rates(deaths, died, kind)
        died = (died * lived).mask(lived == 0, 0)
    else:
        check_sizes(deaths, died, lives, lived, named="deaths" in request.columns)
    if kind == "initial":
        over = (died > lived) & (lived > 0)
        _bad(deaths, over, "is more deaths than there were lives at the start.", request)
        lived = (lived - died / 2).where(lived > 0, lived).mask(over)
    unexposed = (died > 0) & ~(lived > 0)
    _bad(deaths, unexposed, "is deaths without exposure.", request)
    lived = lived.mask(unexposed)
    missing = (died + lived).isna()
    if missing.all(axis=None):
        raise DataError(f"{deaths.cells.grid.name} has no age with both deaths and exposure. Fill in its counts.")
    if gaps := marked(missing):
        warn(f"{deaths.cells.grid.name}: counts are missing in {gaps}. They are not taken as 0.")

    rates_only = rates and not (lived.fillna(1) != 1).any(axis=None)
    left_out = [row + 1 for row in (*deaths.source.left_out, *lives.source.left_out)]
    notes = {
        "rates from" if rates else "deaths from": deaths.name,
        "exposure from": lives.name * (not rates_only),
        "exposure": KINDS[kind] * (not rates_only),
        "rows picked": str(request.where or ""),
        "titles and notes": listed((deaths.titles + lives.titles)[:4]),
        "rows of notes or totals": spans(left_out) if left_out else "",
    }
    name = PurePath(deaths.cells.grid.origin[-1]).stem + f", {sex}s" * (sex in ("male", "female"))
    notes = {what: note for what, note in notes.items() if note}
    return MortalityData(died, lived, name, sex=sex, notes=notes, rates_only=rates_only, **groups(edges))


def groups(edges: Floats) -> dict:
    """The `open_age` and `widths` of the age groups between these edges."""
    open_age = int(edges[-2]) if edges[-1] == np.inf else None
    return {"open_age": open_age, "widths": pd.Series(np.diff(edges), edges[:-1])}


def match(deaths: Counts, lives: Counts, lived: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, Floats]:
    """Both tables in the years and the age groups that both cover, and those groups' edges."""
    ours, theirs = deaths.table.columns, lived.columns
    years, unexposed, spare = ours.intersection(theirs), ours.difference(theirs), theirs.difference(ours)
    # Tables that each lack a year of the other's, and not merely at their ends, have a wrong label.
    if years.empty or (
        len(unexposed) and len(spare) and max(np.ptp(ours) - len(ours), np.ptp(theirs) - len(theirs)) >= 0
    ):
        raise DataError(
            f"The deaths ({deaths.name}) have years {spans(ours)}, but the exposures ({lives.name}) have "
            f"{spans(theirs)}, where 0 is no year. Give both the same."
        )
    if deaths.table[unexposed].notna().any(axis=None):
        warn(f"{deaths.name}: the deaths of {spans(unexposed)} are left out, as there is no exposure for them.")
    if len(spare):
        warn(
            f"{lives.name} has years with no deaths. Left out: {spans(spare)}. If it holds populations on 1 January or "
            "31 December, exposure= must say so."
        )
    edges = _common_edges(deaths, lives)
    return _pool(deaths.table[years], edges), _pool(lived[years], edges), edges


def _common_edges(deaths: Counts, lives: Counts) -> Floats:
    edges = np.intersect1d(deaths.edges, lives.edges)
    for one, other in permutations((deaths, lives)):
        last, end = other.edges[-2:]
        cut = (one.labels["age"] < last) & (last < one.labels["end"]) & (one.labels["end"] < end)
        one.age.refuse(cut.to_numpy(), f"is a group of ages that is cut by the last group of {other.name}.")
        if end == np.inf > one.edges[-1] > last:
            if one.edges[-2] == last:
                raise DataError(
                    f"Age {last:.0f} is an open group in only one of {deaths.name} and {lives.name}. Give both the "
                    f'same ages: if both mean "and over", write {last:.0f}+.'
                )
            edges = np.append(edges, [np.inf] * bool(one.edges[-1] > _OLDEST))
    covered = " and ".join(f"{spans(c.table.index)}{'+' * bool(c.edges[-1] == np.inf)}" for c in (deaths, lives))
    both = f"{deaths.name} and {lives.name} have the ages {covered}"
    if len(edges) < 2 or (
        "rate" in deaths.source.block.measures and np.ptp(deaths.edges.searchsorted(edges)) >= len(edges)
    ):
        raise DataError(f"{both}. Give both the same ages: rates cannot be pooled.")
    if not np.array_equal(deaths.edges, lives.edges):
        top = "+" if edges[-1] == np.inf else ", with no open group"
        warn(f"{both}. They are pooled or cut to what both cover: {spans(edges[:-1].astype(int))}{top}.")
    return edges


def _pool(table: pd.DataFrame, edges: Floats) -> pd.DataFrame:
    table = table.loc[(edges[0] <= table.index) & (table.index < edges[-1])]
    return add_up(table, by=edges[edges.searchsorted(table.index, "right") - 1].astype(int))


def check_sizes(deaths: Counts, died: pd.DataFrame, lives: Counts, lived: pd.DataFrame, named: bool = False) -> None:
    """Catch by their numbers rates that are given as counts, and deaths and exposures that are swapped."""
    for counts, table in ((deaths, died), (lives, lived)):
        values = table.to_numpy()[table.to_numpy() > 0]
        # Counts come with two decimals at most, unless they are averages. Rates are small, and have more.
        if values.size and np.median(values) < 1 and np.mean(np.abs(values - values.round(2)) > 1e-9) > 0.5:
            doubt = f"{counts.name} holds death rates, to judge by its numbers. If so, give read_mortality columns="
            if not named or measure_in(counts.heading) == "rate":
                raise DataError(doubt + '{"rate": "its heading"}; if they are counts, {"deaths": "its heading"}.')
            warn(doubt + '{"rate": "its heading"}. They are read as counts.')
    if (died - lived).sum().sum() >= 0 and died.where(lived > 0).sum().sum() > 0:
        raise DataError(
            f"The deaths ({deaths.name}) come to no less than the exposure ({lives.name}). "
            "They seem to be swapped, or the same, or in different units."
        )


def _check_rates(rates: Counts, table: pd.DataFrame, kind: str) -> None:
    if (table > 2).sum().sum() > table.count().sum() / 10:
        raise DataError(f"{rates.name} has many rates above 2. If they are per 1,000, divide by that in pandas first.")
    if kind == "initial" or rates.heading.lower().strip("n15").startswith(("qx", "q(", "probab")):
        raise DataError(
            f"{rates.name}: a rate is deaths per year lived, not a probability, and needs central exposure. "
            "For a life table from probabilities, use life_table."
        )


def _sex(deaths: Counts, lives: Counts, request: Request) -> str | None:
    ours, theirs = (sex_of(counts.source.sex or "") for counts in (deaths, lives))
    if ours and theirs and ours != theirs:
        raise DataError(f"{deaths.name} is for {ours}s, but {lives.name} for {theirs}s. Use a matching pair.")
    for one, other in permutations((deaths, lives)):
        if request.sex and "sex" in one.source.columns and other.source.sex is None:
            warn(f"{other.name} does not say which sex it is for. It is taken to be for sex={request.sex!r} alone.")
    return ours or theirs or sex_of(request.sex or "")


def _bad(deaths: Counts, marks: pd.DataFrame, problem: str, request: Request) -> None:
    if marks.any(axis=None):
        cells = pd.MultiIndex.from_frame(deaths.labels[["year", "age"]])
        bad = marks.unstack().reindex(cells, fill_value=False).to_numpy()
        request.refuse(deaths.cells, bad, f"at age {deaths.labels['age'][bad.argmax()]} {problem}")
