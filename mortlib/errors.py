"""What mortlib raises, and what it warns of."""

import sys
import warnings


class DataError(ValueError):
    """Bad input. The message names the file, row or age, and what to do."""


class FitError(DataError):
    """The data gave no fit: it did not converge, or has no finite optimum. The message names the cause."""


class DataWarning(UserWarning):
    """Part of the input was left out or given no weight. The message counts it."""


def warn(message: str) -> None:
    """Give a `DataWarning` at the user's own line, however deep in mortlib it arises."""
    level = 1
    while sys._getframe(level).f_globals.get("__name__", "").startswith("mortlib."):
        level += 1
    warnings.warn(message, DataWarning, level + 1)
