"""Which kind of exposure a file holds. The kinds differ by half the deaths, so none is taken for another unsaid."""

import re
import warnings

from mortlib.errors import DataError, DataWarning
from mortlib.files.grid import quoted
from mortlib.files.mortality.shapes import Counts
from mortlib.files.opening.header import key

#: Each kind, and how it becomes central exposure.
KINDS = {
    "central": "taken as central (years lived, or the mid-year population)",
    "initial": "taken as initial (lives at the start of the year), and made central by taking off half the deaths",
    "january": "taken as the population on 1 January, and made central as the mean of two Januaries",
}
_SAYS = {
    "central": re.compile(
        r"central (?!europ|stat|bank|bureau)|central\W*$|mid.?year|person.years|years lived|^e(xc|cx)$"
    ),
    "initial": re.compile(r"initial"),
    "january": re.compile(r"\b(1(st)?\.? ?jan(uary)?|jan(uary)?\.? ?1(st)?)\b(?!,? ?\d{4})"),
}
# Words near the table that speak of lives on one day, and not of years lived.
_HINT = re.compile(
    r"initial (expos|lives|popul)\w*|expos\w+ .{0,20}initial|\(initial\)|\b(start|beginning|end) of( the)? year|"
    r"year.end|\b31(st)?\.? ?dec(ember)?\b(?!,? ?\d{4})|population size \(|" + _SAYS["january"].pattern
)
# Actuaries use these for either kind.
_EITHER = {"exposed", "exposedtorisk", "etr", "atrisk", "lives", "nx", "lx"}


def kind_of(counts: Counts, given: str | None) -> str:
    """The kind that the user gave, else the one that the heading states, else central if nothing hints at another."""
    around = " ".join((*counts.titles, *counts.cells.grid.origin))
    heading, titles = (text.lower().replace("_", " ") for text in (counts.heading, around))
    stated = [kind for kind, words in _SAYS.items() if words.search(heading)]
    if given:
        if stated and given not in stated:
            raise DataError(f"{counts.name} is headed as {stated[0]} exposure, but exposure={given!r}. Correct one.")
        return given
    if len(stated) == 1:
        if stated != ["central"]:
            message = f'{counts.name} is {KINDS[stated[0]]}. Give exposure="{stated[0]}" to confirm it.'
            warnings.warn(message, DataWarning, stacklevel=3)
        return stated[0]
    hint = found[0] if (found := _HINT.search(f"{heading} {titles}")) else ""
    if hint or (key(heading) in _EITHER and not _SAYS["central"].search(titles)):
        raise DataError(
            f"{counts.name}: {quoted(hint or counts.heading)} leaves the kind of exposure in doubt. Give "
            'exposure="central" for years lived or a mid-year population, "initial" for lives at the start of the '
            'year of age, or "january" for the population on 1 January.'
        )
    return "central"
