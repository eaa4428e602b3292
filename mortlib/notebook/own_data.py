"""What the templates need to work on a user's own file."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from mortlib import plots
from mortlib.compendium import places
from mortlib.errors import DataError, DataWarning
from mortlib.files.atomic import write_whole
from mortlib.files.writing import write_tables
from mortlib.notebook.display import notice


def user_path(name: object) -> Path:
    """A path that a user typed. A relative one starts at the working directory or, if it is not there, the project."""
    path = Path(str(name)).expanduser()
    return places.project() / path if not path.exists() and (places.project() / path).exists() else path


def pairs(given: object) -> dict[str, Any]:
    """A parameter that names several things. papermill's `-p` can pass only text, so text is read as pairs.

    >>> pairs("region=00 Sweden; sex=F"), pairs(""), pairs({"sex": 1})
    ({'region': '00 Sweden', 'sex': 'F'}, {}, {'sex': 1})
    """
    if isinstance(given, Mapping):
        return dict(given)
    parts = [part.partition("=") for part in str(given or "").split(";") if part.strip()]
    if not all(name.strip() and sign for name, sign, _ in parts):
        raise DataError(f'{given!r} is not a list of pairs. Write them as "region=North; sex=F".')
    return {name.strip(): value.strip() for name, _, value in parts}


@contextmanager
def notices() -> Iterator[None]:
    """Show each `DataWarning` as a boxed notice, where it will be seen."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", DataWarning)
        warnings.showwarning = lambda message, *_, **__: notice(str(message))
        yield


def save_results(
    tables: Mapping[str, pd.DataFrame | pd.Series], figures: Mapping[str, Figure], name: str, folder: str, default: str
) -> None:
    """Save tables and figures under `name`, and list them. With no `folder`, they go to `default` in the output."""
    pictures = {title: plots.png(figure) for title, figure in figures.items()}
    saved = write_tables(tables, folder or places.output() / default, name)
    workbook = saved[-1]
    for title, picture in pictures.items():
        saved.append(workbook.with_name(f"{workbook.stem}_{title}.png"))
        write_whole(saved[-1], picture)
    print(f"Saved in {folder or f'{places.output().name}/{default}'}:", *(path.name for path in saved), sep="\n  ")
