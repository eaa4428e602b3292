"""What mortlib raises, and what it warns of."""


class DataError(ValueError):
    """Bad input. The message names the file, row or age, and what to do."""


class FitError(DataError):
    """The data gave no fit: it did not converge, or has no finite optimum. The message names the cause."""


class DataWarning(UserWarning):
    """Part of the input was left out or given no weight. The message counts it."""
