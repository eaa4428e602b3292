"""What the templates need to work on a user's own file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mortlib.compendium import places
from mortlib.errors import DataWarning
from mortlib.notebook.display import notice


def user_path(name: object) -> Path:
    """A path that a user typed. A relative one starts at the working directory or, if it is not there, the project."""
    path = Path(str(name)).expanduser()
    return places.project() / path if not path.exists() and (places.project() / path).exists() else path


@contextmanager
def notices() -> Iterator[None]:
    """Show each `DataWarning` as a boxed notice, where it will be seen."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", DataWarning)
        warnings.showwarning = lambda message, *_, **__: notice(str(message))
        yield
