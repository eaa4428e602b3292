"""`mortlib reproduce`: run every notebook, write the ledger, print the scorecard."""

import os
import sys
from pathlib import Path

import pandas as pd
from joblib import cpu_count

from mortlib.compendium import contents, places, real_data, scorecard
from mortlib.compendium.install import install
from mortlib.compendium.runner import run_all
from mortlib.files.atomic import write_whole

_ROWS_SHOWN = 10


def reproduce(root: Path, jobs: int | None = None) -> bool:
    """Run the compendium in `root` into its `build/`. Return whether every notebook ran and no cell differs."""
    output = root / "build"
    if chosen := os.environ.get("MORTLIB_DATA"):
        os.environ["MORTLIB_DATA"] = str(Path(chosen).expanduser().resolve())  # the kernels work in another folder
    for name in install(places.shipped(), root):
        print(f"Keeping your own {name}. Delete it to get the shipped one.")
    for stale in (*output.glob("ledger/*.csv"), *output.glob("ledger.csv")):
        stale.unlink()

    runs = run_all(contents.notebooks(root), output, jobs or min(cpu_count(), 4))
    ledger = scorecard.collect(root, output)
    write_whole(output / "ledger.csv", ledger.to_csv(index=False, lineterminator="\n"))

    print(f"\n{scorecard.scorecard(ledger).rename_axis(None).to_string()}\n")
    for note in _data_notes(root):
        print(note)
    print(f"The executed notebooks, their figures and ledger.csv are in {output}.", flush=True)
    problems = _differences(ledger) + [f"{run.notebook} failed: {run.failure}" for run in runs if run.failure]
    for problem in problems:
        print(problem, file=sys.stderr)
    return not problems


def _data_notes(root: Path) -> list[str]:
    notes = []
    for country in real_data.PINS:
        source = real_data.locate(country, root)
        if source is None:
            command = "make data" if (root / "Makefile").exists() else f"mortlib data {root}"
            notes.append(
                f"SIMULATED DATA stood in for {country.title()}, and earns no verdict. Get the real files: {command}"
            )
        elif not source.pinned:
            notes.append(f"The files for {country.title()} are not the pinned release. The notebooks name yours.")
    return notes


def _differences(ledger: pd.DataFrame) -> list[str]:
    lines = []
    for paper, rows in ledger[ledger["verdict"] == "differs"].groupby("paper", sort=False):
        lines.append(f"{paper} differs in {len(rows)} of its rows:")
        for row in rows.head(_ROWS_SHOWN).to_dict("records"):
            computed = row["computed"] or "nothing"
            lines.append(f"  {row['table']} ({row['cell']}): {row['printed']}, computed {computed}. {row['reason']}")
    return lines
