"""What makes a member's record bad, and how bad records are reported."""

import warnings
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from mortlib import limits, options
from mortlib.errors import DataError, DataWarning

_NAMED = 10  # records named for each fault


def find_faults(entry: np.ndarray, leave: np.ndarray, ended: np.ndarray, planned: np.ndarray) -> dict[str, np.ndarray]:
    """Each fault, and which records have it. `ended` marks a decrement; a planned exit may be NaN."""
    return {
        "the entry is missing": np.isnan(entry),
        "the exit is missing": np.isnan(leave),
        "an age is negative (before birth)": (entry < 0) | (leave < 0),
        f"an age is above {limits.AGE} years": (entry > limits.AGE) | (leave > limits.AGE),
        "the exit is before the entry": leave < entry,
        "a decrement falls at the moment of entry, with no time at risk": ended & (leave == entry),
        "the exit is after the planned exit": leave > planned,
    }


def overlaps(ids: np.ndarray, entry: np.ndarray, leave: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Which records, of those marked `among`, begin before an earlier spell of the same member has ended."""
    spells = pd.DataFrame({"id": pd.factorize(ids)[0], "entry": entry, "exit": leave})[among & (entry < leave)]
    spells = spells[spells["id"].duplicated(keep=False)].sort_values("entry", kind="stable")
    in_until = spells.groupby("id")["exit"].cummax().groupby(spells["id"]).shift()
    found = np.zeros(ids.size, dtype=bool)
    found[spells.index] = spells["entry"] < in_until
    return found


def sound_records(
    faults: Mapping[str, np.ndarray], name: Callable[[int], str], source: str, *, drop_bad: bool
) -> np.ndarray:
    """Which records have no fault. The others raise, or with `drop_bad` are reported in a warning.

    Each is reported once, under its first fault. `name` turns its position into words that let a user find it.
    """
    options.flag("drop_bad", drop_bad)
    bad = np.zeros_like(next(iter(faults.values())))
    lines = []
    for fault, has_it in faults.items():
        if (places := np.flatnonzero(has_it & ~bad)).size:
            more = f" and {places.size - _NAMED:,} more" if places.size > _NAMED else ""
            lines.append(f"- {fault}: {', '.join(map(name, places[:_NAMED]))}{more}")
            bad |= has_it
    if lines:
        count, report = f"{bad.sum():,} of {bad.size:,} records", "\n".join(lines)
        if bad.all():
            raise DataError(f"{source}: every record is bad.\n{report}\nCorrect them, and check the columns.")
        if not drop_bad:
            raise DataError(
                f"{source}: {count} cannot be used.\n{report}\nCorrect them, or pass drop_bad=True to leave them out."
            )
        warnings.warn(f"{source}: left out {count}.\n{report}", DataWarning, stacklevel=3)
    return ~bad
