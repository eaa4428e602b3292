"""Every life table that one population and one set of options ask for."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from mortlib.deras.method import DerasTable, deras_life_table
from mortlib.deras.options import Options, Period
from mortlib.errors import DataError, DataWarning
from mortlib.life_tables.counts import VitalCounts


@dataclass(frozen=True, eq=False)
class Outcome:
    """One period under one law: its table, or why it has none. `notes` are the warnings that it raised."""

    counts: VitalCounts
    options: Options
    period: Period
    law: str
    result: DerasTable | None
    cause: str = ""
    notes: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        """DeRaS's final status."""
        return "SUCCESS" if self.result else f"FAILED: {self.cause}"


def periods(counts: VitalCounts, options: Options) -> list[Period]:
    """The periods asked for: one for each year, or their sum."""
    held = sorted(map(int, counts.deaths.columns))
    asked = options.years or Period(held[0], held[-1])
    if options.summed:
        return [asked]
    return [Period(year, year) for year in (range(asked.first, asked.last + 1) if options.years else held)]


def compute(counts: VitalCounts, options: Options, period: Period) -> list[Outcome]:
    """The period's table under each law. A law that fails is an outcome too; a year that is absent is an error."""
    totals = counts.period(period.first, period.last)
    outcomes = []
    for law in options.laws:
        result, cause = None, ""
        with collected_warnings() as notes:
            try:
                result = deras_life_table(
                    *totals,
                    sex=counts.sex,
                    law=law,
                    fit_ages=options.fit_ages,
                    weights=options.weights,
                    moving_weights=options.moving_weights,
                    top_age=options.top_age,
                    abridged=options.abridged,
                )
            except DataError as error:
                cause = str(error)
        outcomes.append(Outcome(counts, options, period, law, result, cause, tuple(notes)))
    return outcomes


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Yield a list that, once the block ends, holds the text of each warning raised in it."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        yield notes
    notes += [str(warning.message) for warning in caught]
