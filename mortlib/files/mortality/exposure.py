"""Which kind of exposure a file holds. The kinds differ by half the deaths, so none is taken for another unsaid."""

import re

import pandas as pd

from mortlib.errors import DataError, warn
from mortlib.files.grid import quoted
from mortlib.files.mortality.reading import Counts
from mortlib.files.opening.header import key

#: Each kind, and how it becomes central exposure.
KINDS = {
    "central": "taken as central (years lived, or the mid-year population)",
    "initial": "taken as initial (lives at the start of the year), and made central by taking off half the deaths",
    "january": "taken as the population on 1 January, and made central as the mean of two Januaries",
    "december": "taken as the population on 31 December, and made central as the mean of the year's and the last",
}
_JANUARY = r"0?1(st|er|\.?[°º])?\.? ?(de )?(jan|genn|ene|ledn|stycz)\w*|jan(uary)?\.? ?1(st)?"
_DECEMBER = r"31(st)?\.? ?(de )?(d[eéi][czs]|pros|grud|xii)\w*|dec(ember)?\.? ?31|31[./] ?12"
_SAYS = {
    "central": r"central (?!europ|stat|bank|bureau)|central\W*$|mid.?year|person.years|years lived|^e(xc|cx)$",
    "initial": r"initial",
    "january": rf"\b({_JANUARY}|0?1[./] ?0?1[./]\d{{4}}|\d{{4}}(-01-01| ?[qk]1))\b",
    "december": rf"\b({_DECEMBER}|12-31)\b",
}
# Words near the table that speak of lives on one day, and not of years lived. A whole date there is the day of issue.
_HINT = re.compile(
    r"initial (expos|lives|popul)\w*|expos\w+ .{0,20}initial|\(initial\)|\b(start|beginning|end) of( the)? year|"
    rf"year.end|population size \(|\b({_JANUARY}|{_DECEMBER})\b(?![,./]? ?(de )?\d{{4}})"
)
# Actuaries use these for either kind.
_EITHER = {"exposed", "exposedtorisk", "etr", "atrisk", "lives", "nx", "lx"}


def kind_of(counts: Counts, given: str | None) -> str:
    """The kind that the user gave, else the one that the heading states, else central if nothing hints at another."""
    grid, year = counts.cells.grid, counts.source.columns.get("year")
    heading, titles, label = (
        " ".join(texts).lower().replace("_", " ")
        for texts in ([counts.heading], [*counts.titles, *grid.origin], year.texts[:1] if year else [])
    )
    stated = [kind for kind, words in _SAYS.items() if re.search(words, heading)]
    dated = [kind for kind in ("january", "december") if re.search(_SAYS[kind], label)]
    if given:
        # A date may only stand for its year, but then it is not the other end of it.
        if (said := stated or dated * (given in ("january", "december"))) and given not in said:
            raise DataError(f"{counts.name} is headed as {said[0]} exposure, but exposure={given!r}. Correct one.")
        return given
    if len(stated) == 1:
        if stated != ["central"]:
            warn(f'{counts.name} is {KINDS[stated[0]]}. Give exposure="{stated[0]}" to confirm it.')
        return stated[0]
    hint = found[0] if (found := _HINT.search(f"{heading} {titles}")) else label * len(dated)
    if hint or (key(heading) in _EITHER and not re.search(_SAYS["central"], titles)):
        raise DataError(
            f"{counts.name}: {quoted(hint or counts.heading)} leaves the kind of exposure in doubt. Give "
            'exposure="central" for years lived or a mid-year population, "initial" for lives at the start of the '
            'year of age, "january" for the population on 1 January, or "december" for that on 31 December.'
        )
    return "central"


def mean_population(name: str, start: pd.DataFrame, end: pd.DataFrame) -> pd.DataFrame:
    """Each year's exposure, as the mean of its population on 1 January in `start` and the next one in `end`."""
    years = start.columns.astype(int).intersection(end.columns.astype(int) - 1)
    if years.empty:
        raise DataError(
            f"{name} has no two years running. A year's exposure needs the population at its start and at its end. "
            'To let one day stand for the whole year, and accept the error, give read_mortality exposure="central".'
        )
    return (start[years] + end[years + 1].to_numpy()) / 2
