"""Ages and years as statistical offices label them: a label is its number, whatever words or code surround it."""

import re
from difflib import SequenceMatcher
from math import inf

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortlib import limits
from mortlib.by_age import Floats
from mortlib.errors import warn
from mortlib.files.cells import age_of, year_of
from mortlib.files.cells.numerals import plain_digits
from mortlib.files.grid import Column
from mortlib.mortality import in_steps, spans

Span = tuple[float, float]  # a group's first age, and the first age past it

_FOOTNOTE = re.compile(r"\s(\(?\d\)|\[note.*\])$|[¹²³]", re.IGNORECASE)
_NO_AGE = re.compile(r"[->+]?[\d.,]+")
# These words only spare a short table from doubt. In a full one, `_ends` finds the same without them.
_ONE = re.compile(r"\b(one|un|um|uno|einem|ett|één)\b(?= (year|an|añ|jahr|år|jaar)|$)")
_UNDER = re.compile(r"^(<(?!=)|(under|less than|unter|moins d|menos de|menores de|meno di) ?\D{0,2}\d)|lt\d")
_OVER = re.compile(r"\+|≥|>=|(?<!a)ge_?\d|\b(over|older|more|plus|mehr|älter|más|più|oltre|ouder|więcej|více)\b|以上")
_OPEN = re.compile(r"(\w+_)?open\b.*", re.IGNORECASE)
_YEAR = re.compile(r"(?<!\d)(?:1[6-9]|2[01])\d\d(?!\d)")
_NO_YEAR = re.compile(r"^[\d ]+[.,]\d+$|\d{4} ?[-–/] ?\d\d(?![-/.\d])")


def year_in(text: str) -> int | None:
    """The one calendar year that a label names.

    >>> [year_in(text) for text in ("Mid-2019", "31.12.2019", "2019-2021", "2019/20")]
    [2019, 2019, None, None]
    """
    found = _YEAR.findall(text)
    return year_of(text) or (int(found[0]) if len(found) == 1 and not _NO_YEAR.search(text) else None)


def age_in(text: str) -> Span | None:
    """The ages that a label names, taken by itself.

    >>> [age_in(text) for text in ("65-Jährige", "Y5T9", "under 5", "85 ou plus", "Total")]
    [(65, 66), (5, 10), (0, 5), (85, inf), None]
    """
    if known := age_of(text):
        return known[0], inf if known[1] else known[0] + 1
    text = _ONE.sub("1", _FOOTNOTE.sub("", plain_digits(text).lower()))
    numbers = [int(digits) for digits in re.findall(r"(?<!\d)\d{1,3}(?!\d)", text)]
    if not 0 < len(set(numbers)) < 3 or numbers[0] > numbers[-1] or _NO_AGE.fullmatch(text):
        return None
    if _UNDER.search(text):
        return 0, numbers[0]
    return numbers[0], inf if _OVER.search(text) else numbers[-1] + 1


def age_label(text: str) -> object:
    """Something true if a label names ages, if only as "the open group"."""
    return age_in(text) or bool(_OPEN.fullmatch(text))


def age_groups(column: Column, counted: NDArray[np.bool_]) -> Floats:
    """For each cell, its group's first age and the first age past it. Both are NaN for a total or an unknown age.

    An open group with no number starts after the last age that is `counted`.
    """
    codes, texts = pd.factorize(column.texts)

    def refuse(bad: list[str], problem: str) -> None:
        column.refuse(np.isin(texts, bad)[codes], problem)

    found = {text: span for text in texts if (span := age_in(text))}
    refuse(
        [text for text in texts if text not in found and (not found or re.search(r"\d", _FOOTNOTE.sub("", text)))],
        'is not an age. Write completed years, as in 65, "65-69" or "100+", or name the column: columns={"age": ...}.',
    )
    refuse([text for text in found if found[text][0] > limits.AGE], f"is past the highest age, {limits.AGE}.")
    found = _ends(found)
    if rest := [*filter(_OPEN.fullmatch, texts)]:
        found = {text: found[text] for text in found.keys() & set(column.texts[counted])} or found
        found |= dict.fromkeys(rest, (min(max(end for _, end in found.values()), limits.AGE), inf))

    distinct = set(found.values())
    finest = sorted(a for a in distinct if not any(a[0] <= b[0] and b[1] <= a[1] for b in distinct - {a}))
    starts, ends = np.array(finest).T
    clashing = {a for a in distinct if a[0] < starts[0] or a[1] > ends[-1]}
    clashing |= {a for a, following in zip(finest, starts[1:], strict=False) if a[1] > following}
    refuse(
        [text for text in found if found[text] in clashing],
        f"overlaps other labels, whose ages go on to {starts[-1]:.0f}. Keep one way of grouping the ages.",
    )
    if in_steps(starts) and (ends - starts == 1)[:-1].all():
        problem = f"the ages ({spans(starts.astype(int))}) look grouped"
        if ends[-1] < inf:
            column.fail(0, f'is a single age, but {problem}. Write groups as "5-9", or mark the last as open: "85+".')
        warn(f"{column.grid.name}: {problem}. Each is taken as the first age of a group that runs to the next.")
        ends[:-1] = starts[1:]
    groups = dict(zip(finest, zip(starts, ends, strict=True), strict=True))
    return np.array([groups.get(found.get(text, (0, 0)), (np.nan, np.nan)) for text in texts])[codes]


def _ends(found: dict[str, Span]) -> dict[str, Span]:
    """Settle, by the other labels, where each group ends, and whether the first and the last are open."""
    low, top = min(found.values())[0], max(found.values())[0]
    wordings = {text: re.sub(r"\d+", "", text) for text in found}
    usual = [wordings[text] for text in sorted(found, key=found.__getitem__) if low < found[text][0] < top]
    odd = [t for t, (a, b) in found.items() if b == a + 1 and usual and wordings[t] not in usual and not age_of(t)]
    found = found | {text: (top, inf) for text in odd if found[text][0] == top}

    # In "1 to under 5, 5 to under 10", a group stops short of its second number.
    ranges = {text: (a, b) for text, (a, b) in found.items() if a + 1 < b and not _UNDER.search(text.lower())}
    firsts = {a for a, _ in ranges.values()}
    mostly = 2 * sum(b - 1 in firsts for _, b in ranges.values()) >= len(ranges)
    found |= {text: (a, b - 1) for text, (a, b) in ranges.items() if mostly or b - 1 in firsts}

    # An odd first label is "under 1" if another label is for age 1, and "14 and under" if none is for 14.
    twin = [a for a, _ in found.values()].count(low) > 1
    if (lowest := [text for text in odd if found[text][0] == low]) and low + twin > 1:
        found[min(lowest, key=lambda text: SequenceMatcher(None, wordings[text], usual[0]).ratio())] = 0, low + 1 - twin
    return found
