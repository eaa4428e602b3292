"""`make` runs what has changed, and a stale, failed or simulated result never passes for a fresh real one."""

import os
import re
import shutil
import sys

import pytest

from mortlib import DataError
from mortlib.compendium import contents, freshness, real_data, scorecard
from mortlib.compendium.reproduce import reproduce
from tools import ROOT


@pytest.fixture
def make(toy, capsys):
    """Run as `make` does. Gives whether it passed, the numbers of the notebooks that ran, and what was printed."""

    def make(**more):
        passed = reproduce(toy, **({"changed": True} | more))
        out = capsys.readouterr().out
        return passed, sorted(re.findall(r"^\[.*\] (\d+)_", out, re.M)), out

    return make


def test_only_what_changed_is_run_and_the_whole_scorecard_is_printed(toy, make, write_notebook, tmp_path):
    mine = tmp_path / "mine.csv"
    mine.write_text("1")
    write_notebook(toy / "notebooks/21_mine.ipynb", f"print(open({str(mine)!r}).read())")
    write_notebook(toy / "notebooks/06_scorecard.ipynb", "pass")
    assert make()[:2] == (True, ["01", "06", "21"])
    os.utime(toy / "notebooks/01_roots.ipynb")
    passed, ran, out = make()
    assert (passed, ran) == (True, []) and "roots: reproduced. Results that match: 2 of 2" in out
    mine.write_text("2")
    assert make()[:2] == (True, ["06", "21"])
    assert make(only=["01"])[:2] == (True, ["01"])
    assert make(changed=False)[:2] == (True, ["01", "06", "21"])


def test_a_failed_run_fails_again(toy, make, write_notebook):
    write_notebook(toy / "notebooks/02_other.ipynb", "1 / 0")
    (toy / "data/published/roots/table1.csv").write_text("n,root\n2,1.415\n")
    assert make()[:2] == (False, ["01", "02"])
    assert make()[:2] == (False, ["02"])
    (toy / "notebooks/02_other.ipynb").unlink()
    assert make()[:2] == (False, [])  # the row still differs


def test_one_notebook_is_run_and_the_others_stale_verdicts_are_not_shown(toy, make, write_notebook):
    write_notebook(toy / "notebooks/02_other.ipynb", "pass")
    make(only=["01"])
    (toy / "data/published/roots/table1.csv").write_text("n,root\n2,1.415\n")
    passed, ran, out = make(only=["02"])
    assert (passed, ran) == (True, ["02"]) and "roots: no verdict" in out
    assert set(scorecard.read_ledger(toy / "build/ledger.csv")["verdict"]) == {"unchecked"}
    with pytest.raises(DataError, match="number is '09'. Choose from '01', '02'"):
        make(only=["09"])


def append(path, text="#"):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        file.write(text)


CHANGES = {
    "source": lambda root: append(root / "notebooks/01_roots.ipynb", " "),
    "library": lambda root: append(root / "mortlib/errors.py"),
    "a module beside the notebook": lambda root: append(root / "notebooks/helpers.py"),
    "pins": lambda root: append(root / "requirements.txt"),
    "installed packages": lambda root: (root / "site/numpy-9.dist-info").mkdir(parents=True),
    "a file that it read": lambda root: append(root / "data/published/roots/table1.csv"),
    "a new table": lambda root: append(root / "data/published/roots/table2.csv"),
    "real data for simulated": lambda root: [
        append(root / "downloads/sweden" / p.name) for p in real_data.PINS["sweden"]
    ],
    "its verdicts": lambda root: append(root / "build/ledger/roots.csv"),
    "its output": lambda root: (root / "build/01_roots.ipynb").unlink(),
    "its stamp": lambda root: append(root / "build/stamps/01_roots.txt"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_what_makes_a_run_stale(toy, monkeypatch, change):
    shutil.copytree(ROOT / "mortlib", toy / "mortlib")
    monkeypatch.setattr(freshness, "__file__", str(toy / "mortlib/compendium/freshness.py"))
    monkeypatch.setattr(sys, "path", [*sys.path, str(toy / "site")])
    (notebook,) = contents.notebooks(toy)
    append(toy / "build/01_roots.ipynb")
    freshness.Stamps(toy, toy / "build").record(notebook, [str(toy / "data/published/roots/table1.csv")], float("inf"))
    assert freshness.Stamps(toy, toy / "build").fresh(notebook)
    CHANGES[change](toy)
    assert not freshness.Stamps(toy, toy / "build").fresh(notebook)


def test_a_file_that_changes_during_the_run_leaves_it_stale(toy):
    (notebook,) = contents.notebooks(toy)
    stamps = freshness.Stamps(toy, toy / "build")
    stamps.record(notebook, [str(toy / "data/published/roots/table1.csv")], started=0)
    assert not stamps.fresh(notebook)
