"""`mortlib reproduce`: run the notebooks, write the ledger, print the scorecard."""

import os
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from mortlib import options
from mortlib.compendium import contents, install, places, real_data, scorecard
from mortlib.compendium.freshness import Stamps
from mortlib.compendium.ledger import NOT_RUN
from mortlib.files.atomic import write_whole

_ROWS_SHOWN = 10


def reproduce(root: Path, jobs: int | None = None, *, changed: bool = False, only: Sequence[str] = ()) -> bool:
    """Run the compendium in `root` into its `build/`. Return whether every notebook ran and no cell differs.

    With `changed`, notebooks whose inputs are as at their last good run are not run. `only` gives numbers to run.
    """
    given, root = root, root.resolve()
    output = root / "build"
    if chosen := os.environ.get("MORTLIB_DATA"):
        os.environ["MORTLIB_DATA"] = str(Path(chosen).expanduser().resolve())  # the kernels work in another folder
    old = map(Path, install.install(places.shipped(), root))
    outdated = {contents.name_of(path) if path.suffix == ".ipynb" else path.parent.name for path in old}
    notebooks, stamps = contents.notebooks(root), Stamps(root, output)
    stale = [notebook for notebook in notebooks if not (changed or only) or not stamps.fresh(notebook)]
    numbers = {notebook: notebook.name.partition("_")[0] for notebook in notebooks}
    asked = [options.one_of("A notebook's number", number, *numbers.values()) for number in only]
    wanted = [n for n in notebooks if (numbers[n] in asked if only else n in stale or (stale and contents.is_last(n)))]
    (output / "ledger.csv").unlink(missing_ok=True)
    for notebook in (*stale, *wanted):
        stamps.forget(notebook)
    for rows in output.glob("ledger/*.csv"):
        if rows.stem not in map(contents.lesson_of, notebooks):
            rows.unlink()

    failures = []
    if wanted:
        from mortlib.compendium.runner import run_all  # papermill is slow to import

        failures = run_all(wanted, output, jobs, outdated, stamps)
    ledger = scorecard.collect(root, output)
    if only:
        unasked = (ledger["reason"] == NOT_RUN) & ~ledger["paper"].isin(map(contents.lesson_of, wanted))
        ledger.loc[unasked, "verdict"] = "unchecked"
    write_whole(output / "ledger.csv", ledger.to_csv(index=False, lineterminator="\n"))

    if changed and len(wanted) < len(notebooks):
        print(f"Unchanged since their last good run, and not run again: {len(notebooks) - len(wanted)} notebooks.")
    print(_card(root, ledger), *_data_notes(given), sep="\n")
    print(f"The executed notebooks, their figures and ledger.csv are in {given / 'build'}.", flush=True)
    problems = _differences(ledger) + failures
    for problem in problems:
        print(problem, file=sys.stderr)
    return not problems


def _card(root: Path, ledger: pd.DataFrame) -> str:
    card = scorecard.summary(root, ledger).set_index("authors").rename_axis(None)
    lines = [
        f"{name}: {line['outcome']}. Results that match: {line['results']}. {line['why']}"
        for name, line in card.iterrows()
    ]
    wrapped = "\n".join(textwrap.fill(line, 100, subsequent_indent="    ") for line in lines)
    return f"\n{wrapped}\n\nRows that match:\n{card.drop(columns=['outcome', 'why']).to_string()}\n"


def _data_notes(root: Path) -> list[str]:
    sources = {country: real_data.locate(country, root) for country in real_data.PINS}
    notes = [
        f"The files for {country} are not the pinned release, and earn no verdict."
        for country, source in sources.items()
        if source and not source.pinned
    ]
    if absent := [country for country, source in sources.items() if source is None]:
        command = "make data" if (root / "Makefile").exists() else f"mortlib data {root}"
        stood_in = [country.title() for country in absent if country in ("sweden", "czechia")]
        notes += [f"SIMULATED DATA stood in for {country}, and earns no verdict." for country in stood_in]
        notes.append(f"Get the real files ({', '.join(absent)}): {command}")
    return notes


def _differences(ledger: pd.DataFrame) -> list[str]:
    lines = []
    for paper, rows in ledger[ledger["verdict"] == "differs"].groupby("paper", sort=False):
        lines.append(f"{paper} differs in {len(rows)} of its rows:")
        for row in rows.head(_ROWS_SHOWN).to_dict("records"):
            computed = row["computed"] or "nothing"
            lines.append(f"  {row['table']} ({row['cell']}): {row['printed']}, computed {computed}. {row['reason']}")
    return lines
