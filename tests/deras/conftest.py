import pytest

import mortlib as ml
from mortlib.cli import main
from mortlib.compendium import czechia


@pytest.fixture(scope="session")
def counts():
    return czechia.simulate("male", range(2009, 2012))


@pytest.fixture
def folder(tmp_path, monkeypatch, counts):
    """A working folder that holds Data/males.csv."""
    monkeypatch.chdir(tmp_path)
    ml.write_deras(counts, "Data/males.csv")
    return tmp_path


@pytest.fixture
def deras(folder, capsys):
    """Run the command; give its exit code and what it wrote to standard error."""

    def run(arguments):
        try:
            code = main(["deras", *arguments.split()])
        except SystemExit as stop:
            code = stop.code
        return code, capsys.readouterr().err

    return run
