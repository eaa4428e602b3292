"""Which notebooks need no new run. A good run leaves a stamp: a digest of all that it read, and of what it wrote."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mortlib.compendium import contents, real_data
from mortlib.compendium.install import digest
from mortlib.files.atomic import write_whole

READS = "MORTLIB_READS"  # the file in which a kernel lists what it reads


def load_ipython_extension(_: object) -> None:
    """In a kernel: list each file that is opened, so that a user's own data is watched wherever it lies."""
    log = Path(os.environ[READS]).open("a", buffering=1, encoding="utf-8", errors="replace")  # noqa: SIM115

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], str | os.PathLike) and arguments[1] == "r":
            print(Path(arguments[0]).absolute(), file=log)

    sys.addaudithook(note)


def _digest(*parts: object) -> str:
    """One digest of files, by their content, and of other values."""
    values = [digest(part.read_bytes()) if isinstance(part, Path) and part.is_file() else part for part in parts]
    return digest(repr(values).encode())


class Stamps:
    """The stamps of the compendium in `root`. Make it before the run, so that an edit during the run is seen."""

    def __init__(self, root: Path, output: Path) -> None:
        self._output = output
        code = [*Path(__file__).parents[1].rglob("*.py"), *root.glob("notebooks/**/*.py"), root / "requirements.txt"]
        installed = {path.name for folder in sys.path for path in Path(folder).glob("*.dist-info")}
        present = [str(path) for path in sorted((root / "data").rglob("[!.]*"))]
        real = [real_data.locate(country, root) for country in real_data.PINS]
        common = _digest(*sorted(code), sys.version, sorted(installed), present, real)
        self._keys = {notebook.name: _digest(common, notebook) for notebook in contents.notebooks(root)}

    def _stamp(self, notebook: Path) -> Path:
        return self._output / "stamps" / f"{notebook.stem}.txt"

    def _written(self, notebook: Path) -> list[Path]:
        name = contents.name_of(notebook) if contents.is_copy(notebook) else contents.lesson_of(notebook)
        return [self._output / notebook.name, self._output / "ledger" / f"{name}.csv"]

    def _now(self, notebook: Path, reads: list[str]) -> str:
        """The stamp of a run made now: its digest, and then the files that it read, a line each."""
        return "\n".join([_digest(self._keys[notebook.name], *map(Path, reads), *self._written(notebook)), *reads])

    def fresh(self, notebook: Path) -> bool:
        try:
            stamp = self._stamp(notebook).read_text("utf-8")
            return stamp == self._now(notebook, stamp.splitlines()[1:])
        except (OSError, ValueError):
            return False

    def forget(self, notebook: Path) -> None:
        """Remove a notebook's stamp and its verdicts."""
        self._stamp(notebook).unlink(missing_ok=True)
        self._written(notebook)[-1].unlink(missing_ok=True)

    def record(self, notebook: Path, reads: Iterable[str], started: float) -> None:
        """Stamp a good run, unless a file that it read has changed since it `started`."""
        system = (sys.prefix + os.sep, sys.base_prefix + os.sep, "/proc/", "/sys/")
        files = [name for name in sorted(set(reads)) if not name.startswith(system) and not name.endswith(".pyc")]
        if not any(file.is_file() and file.stat().st_mtime > started for file in map(Path, files)):
            write_whole(self._stamp(notebook), self._now(notebook, files))
