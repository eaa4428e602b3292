"""Read a column of causes, and settle which of its codes mean "no decrement"."""

import re
import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd

from mortlib.decrements.codes import CERTAIN, LIKELY
from mortlib.errors import DataError, DataWarning
from mortlib.files.cells.numerals import plain_digits
from mortlib.files.grid import quoted
from mortlib.files.opening import Column, key

Codes = str | float | Iterable[str | float]
_EITHER_WAY = ("cens", "censor", "censored", "censoring", "alive", "survived")  # here 1 may be the one who lives


def read_causes(column: Column, no_decrement: Codes | None) -> tuple[np.ndarray, list[str]]:
    """Each record's cause as text, None for no decrement; and the codes that were taken to mean that."""
    places, texts = pd.factorize(column.texts)
    names = _one_spelling(column, [_name(text) for text in texts], np.bincount(places))
    none = _guess(column, places, names) if no_decrement is None else _stated(column, names, no_decrement)
    causes = np.array([None if name in none else name for name in names], dtype=object)
    return causes[places], sorted(none)


def _name(text: str) -> str:
    """A cause as it is reported. Spaces are evened out, and a code that a program wrote as 1.0 is 1."""
    whole = re.fullmatch(r"(-?\d+)[.,]0+", plain_digits(text))
    return whole[1] if whole else " ".join(text.split())


def _bare(name: str) -> str:
    """What is compared of a name: not its case, its width of letter or a closing full stop."""
    return plain_digits(name).casefold().rstrip(".") or name


def _one_spelling(column: Column, names: list[str], counts: np.ndarray) -> list[str]:
    """Give "Death" and "death" the commoner spelling. Short codes are left alone: d and D may be two causes."""
    usual = {_bare(names[place]): names[place] for place in np.argsort(counts, kind="stable")}
    spelt = [usual[_bare(name)] if len(_bare(name)) > 2 else name for name in names]
    if changed := [(name, chosen) for name, chosen in zip(names, spelt, strict=True) if name != chosen]:
        pairs = ", ".join(f"{quoted(name)} is read as {quoted(chosen)}" for name, chosen in changed[:10])
        _warn(column, f"spells a cause in several ways: {pairs}.")
    return spelt


def _stated(column: Column, names: list[str], no_decrement: Codes) -> set[str]:
    given = [no_decrement] if isinstance(no_decrement, str) or not isinstance(no_decrement, Iterable) else no_decrement
    codes = set()
    for code in given:
        if not isinstance(code, str | int | float | np.number):
            raise DataError(f'no_decrement has {code!r} in it. Give codes as text or numbers, as in ["alive", 0].')
        codes.add(_bare(_name(str(code))))
    none = {name for name in names if not name or _bare(name) in codes}
    if codes - {""} and not none:
        _warn(column, f"has none of the codes in no_decrement. Each of {_listed(names)} is taken as a cause.")
    return none


def _guess(column: Column, places: np.ndarray, names: list[str]) -> set[str]:
    certain = {name for name in names if _bare(name) in CERTAIN}
    likely = [name for name in names if _bare(name) in LIKELY]
    if key(column.heading) in _EITHER_WAY:
        column.fail(0, "is in a column whose codes may run either way. Give no_decrement=, the code for no decrement.")
    if likely and (others := [name for name in (*sorted(certain), *likely) if _bare(name) != _bare(likely[0])]):
        column.fail(
            int(np.argmax(places == names.index(likely[0]))),
            f"may be a cause or mean no decrement, since other records have {_listed(others)}. "
            f'List every code that means no decrement, as in no_decrement=["{others[0]}", "{likely[0]}"].',
        )
    if likely:
        _warn(
            column,
            f'has {quoted(likely[0])}, which is taken to mean no decrement. Give no_decrement="{likely[0]}" to '
            "confirm this, or no_decrement=[] if it is a cause.",
        )
    elif not certain and len(set(names)) > 1:
        _warn(
            column,
            f"gives every record a decrement: {_listed(names)}. If a code means no decrement, give it as "
            "no_decrement=; if none does, give no_decrement=[].",
        )
    return certain | set(likely)


def _listed(names: list[str]) -> str:
    distinct = sorted(set(names))
    shown = ", ".join(quoted(name) if name else "an empty cell" for name in distinct[:10])
    return f"{shown}, …" if len(distinct) > 10 else shown


def _warn(column: Column, words: str) -> None:
    warnings.warn(f"{column.grid.name}: the column {quoted(column.heading)} {words}", DataWarning, stacklevel=5)
