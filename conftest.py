"""How nbval checks the notebooks. Loaded for the whole checkout."""

import re
from pathlib import Path

import pytest

from mortlib.compendium import contents, real_data

ROOT = Path(__file__).parent
_LEFT_OUT = pytest.StashKey[set[str]]()


def _lacks_data(notebook: Path) -> bool:
    """Whether the notebook's committed outputs come from files that are not here."""
    if contents.name_of(notebook) == contents.SCORECARD:
        needed = list(real_data.PINS)
    else:
        needed = re.findall(r'Lesson\(.*?data=\\"(\w+)', notebook.read_text("utf-8"), re.DOTALL)
    return not all((source := real_data.locate(country, ROOT)) and source.pinned for country in needed)


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Run the scorecard last. Run a notebook that lacks its data, but do not compare its outputs."""
    cells = [item for item in items if item.path.suffix == ".ipynb"]
    left_out = {path for path in {cell.path for cell in cells} if _lacks_data(path)}
    for cell in cells:
        if cell.path in left_out:
            cell.options["check"] = False
    items.sort(key=lambda item: item.path.suffix == ".ipynb" and contents.name_of(item.path) == contents.SCORECARD)
    config.stash[_LEFT_OUT] = {path.name for path in left_out}


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter, config: pytest.Config) -> None:
    if left_out := config.stash.get(_LEFT_OUT, set()):
        terminalreporter.section("comparisons left out")
        terminalreporter.write_line(f"Run, but not compared with their outputs: {', '.join(sorted(left_out))}.")
        terminalreporter.write_line("Those outputs come from the pinned real data. Get it with `make data`.")
