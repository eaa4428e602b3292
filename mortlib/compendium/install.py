"""Copy what we ship into a user's folder, without overwriting their work."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from mortlib.files.atomic import write_whole

# Lines of "<SHA-256>  <relative path>", as sha256sum writes them: each file as we last wrote it.
MANIFEST = ".mortlib.sha256"


def install(source: Path, target: Path) -> list[str]:
    """Copy the notebooks and their data, as `write_unedited` does."""
    return [] if source == target else write_unedited(read_files(source, "notebooks/*.ipynb", "data/**/*"), target)


def read_files(folder: Path, *patterns: str) -> dict[str, bytes]:
    """The files that match, by their relative paths. Hidden files and caches are left out."""
    found = (path.relative_to(folder) for pattern in patterns for path in folder.glob(pattern) if path.is_file())
    shown = (path for path in found if not any(part.startswith((".", "__")) for part in path.parts))
    return {path.as_posix(): (folder / path).read_bytes() for path in shown}


def write_unedited(files: Mapping[str, bytes], target: Path) -> list[str]:
    """Write what is missing, and update what is still as we wrote it. Name the edited files, which are kept.

    Return those of them that did not start from the file shipped today.
    """
    written, outdated = _read_manifest(target / MANIFEST), []
    for name, content in sorted(files.items()):
        copy, shipped = target / name, digest(content)
        present = digest(copy.read_bytes()) if copy.exists() else None
        if present in (None, written.get(name), shipped):
            written[name] = shipped
            if present != shipped:
                write_whole(copy, content)
        else:
            if written.get(name) != shipped:
                outdated.append(name)
            earlier = " It is from an earlier release." * (name in outdated)
            print(f"Keeping your own {name}.{earlier} Move it out of its folder to get the shipped one.")
    write_whole(target / MANIFEST, "".join(f"{written[name]}  {name}\n" for name in sorted(written)))
    return outdated


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_manifest(path: Path) -> dict[str, str]:
    lines = path.read_text(encoding="utf-8", errors="replace").splitlines() if path.exists() else []
    return {name: sha for sha, _, name in (line.partition("  ") for line in lines)}
