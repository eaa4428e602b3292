"""pyproject.toml, requirements.txt and environment.yml keep in step."""

import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import mortlib
from tools import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
DECLARED = [*PROJECT["dependencies"], *(text for extra in PROJECT["optional-dependencies"].values() for text in extra)]


def lines(name):
    return [line for line in (ROOT / name).read_text().splitlines() if not line.startswith("#")]


@pytest.mark.parametrize("name", ["requirements.txt", "benchmarks/requirements.txt"])
def test_pins_are_names_and_versions_only(name):
    assert [line for line in lines(name) if not re.fullmatch(r"[a-z0-9-]+==[0-9a-z.]+", line)] == []


def test_every_declared_package_is_pinned_within_its_range():
    pins = dict(line.split("==") for line in lines("requirements.txt"))
    for requirement in map(Requirement, DECLARED):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier, requirement


def test_conda_users_get_the_same_python_and_pins():
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python.replace("python=", ">=") == PROJECT["requires-python"]
    assert pip == {"pip": ["-r requirements.txt", "-e ."]}


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == PROJECT["version"]


def test_importing_mortlib_loads_neither_matplotlib_nor_jupyter():
    code = "import sys; from mortlib import *; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = set(subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split())
    assert "pandas" in loaded
    assert not loaded & {"matplotlib", "IPython", "ipywidgets", "ipykernel", "papermill", "nbformat"}


def test_the_api_reference_lists_every_public_name():
    listed = re.findall(r"^\.\. auto(?:function|class|exception):: (\w+)", (ROOT / "docs/api.md").read_text(), re.M)
    assert sorted(listed) == sorted(mortlib.__all__)
