"""Where a copy of the compendium keeps things."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def shipped() -> Path:
    """The folder with the `notebooks/` and `data/` that came with this package: in the wheel, or the checkout."""
    return _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent


def project() -> Path:
    """The copy of the compendium that the working directory lies in, else the working directory."""
    here = Path.cwd()
    return next((folder for folder in (here, *here.parents) if (folder / "data" / "published").is_dir()), here)


def data() -> Path:
    """The project's `data/`, or the shipped one for a notebook that stands alone."""
    own = project() / "data"
    return own if (own / "published").is_dir() else shipped() / "data"


def output() -> Path:
    """Where notebooks write: `$MORTLIB_OUTPUT`, else the project's `build/`."""
    return project() / (os.environ.get("MORTLIB_OUTPUT") or "build")
