"""Settle when each stay ends, check the stays, and cut them to the study."""

import numpy as np
import pandas as pd

from mortlib.decrements.codes import DEATH
from mortlib.decrements.faults import TIE, find_faults, named, sound_records
from mortlib.errors import DataError, warn
from mortlib.files import cells
from mortlib.files.grid import listed
from mortlib.files.opening import Column, Table
from mortlib.files.records.ages import Ages


def fill_exits(table: Table, ages: Ages, causes: np.ndarray) -> np.ndarray:
    """Each exit. Where the file gives none it is the death, or for a member who is still in, the end of the study.

    Members who are still in are never bad records: to leave them out would inflate every rate.
    """
    ended = pd.notna(causes)
    leave = np.where(ended & np.isnan(ages["exit"]), ages["death"], ages["exit"])
    if "cause" not in table.columns:
        leave = np.fmin(leave, ages["death"])
    lacking = np.isnan(leave) & ~np.isnan(ages["entry"])
    share = pd.Series(lacking).groupby(causes).mean()
    if codes := [code for code in share.index[share > 0.5] if not DEATH.search(code)]:
        raise DataError(
            f"{table.grid.name}: most records with {listed(codes)} have no exit. If such members are still in, list "
            "those codes in no_decrement=, and give study_end=. If they have left, fill in their exits."
        )
    staying = lacking & ~ended
    if "end" in ages:
        return np.where(staying, np.fmax(ages["entry"], ages["end"]), leave)
    if staying.sum() > ("today" not in ages):  # in a file of ages, a single one is taken for a slip
        raise DataError(
            f"{table.grid.name}, {named(table.rows[staying] + 1)}: no exit is given, or only a placeholder. If those "
            'members are still in, give the last day of the study, as in study_end="2024-12-31", or its '
            "period=. In a file with no dates, fill in their ages on that day."
        )
    _doubt(table, leave > ages.get("today", np.nan), "the exit is in the future. For a placeholder, give study_end=.")
    return leave


def check_stays(table: Table, used: dict[str, Column], ages: Ages, causes: np.ndarray, drop_bad: bool) -> np.ndarray:
    """Which records are sound. What cannot be true is refused or left out, and what is only unlikely gets a warning."""
    entry, leave, death, ended = ages["entry"], ages["exit"], ages["death"], pd.notna(causes)
    faults = {"the date of birth is missing": np.isnan(ages["birth"])} if "birth" in ages else {}
    faults |= find_faults(entry, leave, ages.get("planned_exit", np.nan))
    if "id" in used:
        ids = pd.Series(used["id"].texts).mask(np.any([*faults.values(), cells.missing(used["id"])], axis=0))
        spells = pd.DataFrame({"id": ids, "entry": entry, "exit": leave, "cause": causes})
        overlapping, reviving = _against_earlier_spells(spells)
        faults["it repeats or overlaps a record with the same id"] = overlapping
        _doubt(
            table,
            reviving,
            "the same id has already died, or had this decrement. Unless a decrement can recur, keep it only on the "
            "spell that it ended, and remove any spell after a death.",
        )
    sound = sound_records(faults, table.rows + 1, table.grid.name, drop_bad=drop_bad)
    _doubt(
        table,
        sound & np.where(ended, death < leave - TIE, death < leave + TIE),
        "the member is taken as alive after the date of death, since the cause and exit say so. To go by the dates "
        'of death instead, and study deaths alone, give columns={"cause": None}.',
    )
    _doubt(
        table,
        sound & _repeats(table, dated="today" in ages),
        "an earlier row is repeated in every column. Each is counted. If they are copies, remove them.",
    )
    decrements = leave[sound & ended]
    if "exit_date" not in used and decrements.size >= 10 and (decrements % 1 == 0).all():
        warn(
            f"{table.grid.name}: every decrement is at a whole age. Ages are taken as exact, so one at 65 counts in "
            "the year from 64 to 65. If these are ages last birthday, give exact ages or dates instead."
        )
    return sound


def within_study(table: Table, ages: Ages, causes: np.ndarray, sound: np.ndarray) -> pd.DataFrame:
    """The sound records, cut to the study: start < date <= end. Its end is a planned exit for everyone."""
    start, end = ages.get("start", -np.inf), ages.get("end", np.inf)
    entry, leave = np.maximum(ages["entry"], start), np.minimum(ages["exit"], end)
    causes = causes.copy()
    causes[(leave < start + TIE) | (ages["exit"] > end + TIE)] = None
    records = pd.DataFrame({"entry_age": entry, "exit_age": leave, "cause": causes})
    if ages.keys() & {"planned_exit", "end"}:
        records["planned_exit_age"] = np.fmin(ages.get("planned_exit", np.nan), ages.get("end", np.nan))
    outside = sound & (entry >= leave) & pd.isna(causes) & bool(ages.keys() & {"start", "end"})
    if (outside == sound).all():
        raise DataError(f"{table.grid.name}: no one is at risk in the study. Check its dates: the earlier is first.")
    if count := outside.sum():
        warn(f"{table.grid.name}: left out {count:,} of {sound.size:,} records, with no time in the study period.")
    return records[sound & ~outside].copy()


def _against_earlier_spells(spells: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Which spells begin before the member's last has ended; and which follow a death, or repeat a decrement."""
    own = spells[spells["id"].notna() & spells["id"].duplicated(keep=False)].sort_values(["entry", "exit"])
    so_far = own[["exit"]].assign(died=own["cause"].astype(str).str.contains(DEATH)).astype(float)
    before = so_far.groupby(own["id"]).cummax().groupby(own["id"]).shift()
    overlapping = own["entry"] + TIE < np.minimum(before["exit"], own["exit"])
    reviving = (before["died"] == 1) | (own.duplicated(["id", "cause"]) & own["cause"].notna())
    return spells.index.isin(own.index[overlapping]), spells.index.isin(own.index[reviving & ~overlapping])


def _repeats(table: Table, *, dated: bool) -> np.ndarray:
    """Which rows repeat an earlier one in every column.

    Rounded ages often agree by chance. So with no dates, one column must tell all the other rows apart.
    """
    rows = pd.DataFrame(table.grid.cells[table.rows], dtype=object)
    again = rows.duplicated().to_numpy()
    return again & (dated or (again.any() and 10 <= rows.nunique().max() == (~again).sum()))


def _doubt(table: Table, which: np.ndarray, words: str) -> None:
    if which.any():
        warn(f"{table.grid.name}, {named(table.rows[which] + 1)}: {words}")
