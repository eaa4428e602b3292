"""Copy what we ship into a user's folder, without overwriting their work."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from mortlib.files.atomic import write_whole

# Lines of "<SHA-256>  <relative path>", as sha256sum writes them: each file as we last wrote it.
MANIFEST = ".mortlib.sha256"
_COMPENDIUM = ("notebooks/*.ipynb", "data/**/*")


def install(source: Path, target: Path) -> list[str]:
    """Copy the notebooks and their data. Return the edited files, which are kept."""
    return [] if source.resolve() == target.resolve() else write_unedited(read_files(source, *_COMPENDIUM), target)


def outdated(source: Path, target: Path) -> set[str]:
    """The edited files that did not start from the file shipped today. Call it after `install`."""
    if source.resolve() == target.resolve():
        return set()
    written = _read_manifest(target / MANIFEST)
    return {name for name, content in read_files(source, *_COMPENDIUM).items() if written.get(name) != _digest(content)}


def read_files(folder: Path, *patterns: str) -> dict[str, bytes]:
    """The files that match, by their relative paths. Hidden files and caches are left out."""
    found = (path.relative_to(folder) for pattern in patterns for path in folder.glob(pattern) if path.is_file())
    shown = (path for path in found if not any(part.startswith((".", "__")) for part in path.parts))
    return {path.as_posix(): (folder / path).read_bytes() for path in shown}


def write_unedited(files: Mapping[str, bytes], target: Path) -> list[str]:
    """Write what is missing, and update what is still as we wrote it. Return the edited files, which are kept."""
    written = _read_manifest(target / MANIFEST)
    kept = []
    for name, content in sorted(files.items()):
        copy = target / name
        present = _digest(copy.read_bytes()) if copy.exists() else None
        if present not in (None, written.get(name), _digest(content)):
            kept.append(name)
            continue
        written[name] = _digest(content)
        if present != written[name]:
            write_whole(copy, content)
    write_whole(target / MANIFEST, "".join(f"{digest}  {name}\n" for name, digest in sorted(written.items())))
    return kept


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_manifest(path: Path) -> dict[str, str]:
    lines = path.read_text(encoding="utf-8", errors="replace").splitlines() if path.exists() else []
    return {name: digest for digest, _, name in (line.partition("  ") for line in lines)}
