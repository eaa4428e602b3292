"""`make pins`: ask the package index whether every pin has a wheel for each Python and system that we admit."""

import subprocess
import sys
import tempfile
from itertools import product

from tools import ROOT
from tools.environment import PYTHONS

# Debian 12 has glibc 2.36. pip works out the older macOS tags for itself, but not the older manylinux ones.
SYSTEMS = {
    "Linux": ["manylinux2014_x86_64", *(f"manylinux_2_{minor}_x86_64" for minor in range(17, 37))],
    "macOS": ["macosx_14_0_arm64"],
    "Windows": ["win_amd64"],
}


def fault(python: str, platforms: list[str]) -> str:
    """What pip says against the pins on the first release of `python`, or nothing."""
    with tempfile.TemporaryDirectory() as target:
        command = [sys.executable, "-m", "pip", "install", "--dry-run", "--no-deps", "--only-binary=:all:"]
        command += [f"--target={target}", f"--python-version={python}.0", *(f"--platform={tag}" for tag in platforms)]
        run = subprocess.run([*command, "-r", ROOT / "requirements.txt"], capture_output=True, text=True)
    errors = [line for line in run.stderr.splitlines() if line.startswith("ERROR")]
    return (errors or [run.stderr])[-1] if run.returncode else ""


def main(pythons: list[str]) -> int:
    failed = False
    for python, system in product(pythons or PYTHONS, SYSTEMS):
        problem = fault(python, SYSTEMS[system])
        print(f"Python {python} on {system}: {problem or 'every pin has a wheel'}", flush=True)
        failed |= bool(problem)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
