"""How DeRaS's input and output files are written: their metadata, numbers and delimiters."""

import csv
import io
import math
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from mortlib.errors import DataError
from mortlib.files.atomic import write_whole
from mortlib.files.writing import safe_text
from mortlib.life_tables.counts import VitalCounts

SEX_LETTERS = {"male": "M", "female": "F", "total": "T"}


class Numeral(str):
    """A number, already written out with a decimal point."""


def numeral(value: float, spec: str) -> Numeral:
    """A number in the given format. A missing one is an empty cell."""
    return Numeral("" if math.isnan(value) else format(value, spec))


def exact(value: float) -> Numeral:
    """A count with all its digits. It never has just three decimals, which could be read as thousands."""
    text = numeral(float(value), "").removesuffix(".0")
    return Numeral(text + "0" if text[-4:-3] == "." and text[-3:].isdigit() else text)


def metadata_rows(counts: VitalCounts) -> list[list[Any]]:
    return [["Country", counts.country], ["Region", counts.region], ["Sex", SEX_LETTERS[counts.sex]]]


def write_rows(path: str | os.PathLike[str], rows: Iterable[Sequence[Any]], delimiter: str) -> None:
    """Write rows as CSV with Windows line ends, and with decimal commas if the delimiter is a semicolon."""

    def cell(value: Any) -> str:
        if isinstance(value, Numeral):
            return value.replace(".", ",") if delimiter == ";" else value
        return safe_text(" ".join(str(value).splitlines()))

    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows(map(cell, row) for row in rows)
    text = stream.getvalue()
    # A byte-order mark tells Excel of accented letters. A file without any stays plain ASCII, for older programs.
    save(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))


def save(path: str | os.PathLike[str], content: bytes) -> None:
    """Write a file whole or not at all, and say why if it cannot be done."""
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"The file to write must be given as a path, but it is a {type(path).__name__}.")
    try:
        write_whole(Path(path).expanduser(), content)
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DataError(f'"{path}" cannot be written: {cause}. Close it if it is open, or choose another.') from None
