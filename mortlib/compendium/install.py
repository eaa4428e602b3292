"""Copy the shipped notebooks and data into a user's folder, without overwriting their work."""

import hashlib
from pathlib import Path

from mortlib.files.atomic import write_whole

# Lines of "<SHA-256>  <relative path>", as sha256sum writes them: each file as we last wrote it.
MANIFEST = ".mortlib.sha256"


def install(source: Path, target: Path) -> list[str]:
    """Write what is missing, and update what is still as we wrote it. Return the edited files, which are kept."""
    if source.resolve() == target.resolve():
        return []
    written = _read_manifest(target / MANIFEST)
    kept = []
    for path in sorted(path for folder in ("notebooks", "data") for path in (source / folder).rglob("*")):
        relative = path.relative_to(source)
        if not path.is_file() or any(part.startswith((".", "__")) for part in relative.parts):
            continue
        name, content, copy = relative.as_posix(), path.read_bytes(), target / relative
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
