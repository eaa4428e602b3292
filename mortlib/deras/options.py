"""What DeRaS lets a user choose, under its own letters and within its own ranges."""

from dataclasses import dataclass

from mortlib.errors import DataError

LAW_LETTERS = {
    "k": "kannisto",
    "t": "thatcher",
    "g": "gompertz",
    "m": "gompertz-makeham",
    "c": "coale-kisker",
    "h": "heligman-pollard",
}
WEIGHT_LETTERS = {"e": "equal", "l": "logistic", "d": "demographic"}
FUNCTION_GRAPHS = ("qx", "lx", "dx", "ex")
GRAPHS = (*FUNCTION_GRAPHS, "laws", "years")

YOUNGEST_FITTED, OLDEST_FITTED, SHORTEST_FIT, HIGHEST_TOP_AGE = 60, 90, 15, 120
FIRST_YEAR, LAST_YEAR = 1000, 2100


@dataclass(frozen=True)
class Period:
    """One year, or a run of years that are summed."""

    first: int
    last: int

    def __post_init__(self) -> None:
        _within("The first year", self.first, FIRST_YEAR, LAST_YEAR)
        _within("The last year", self.last, self.first, LAST_YEAR)

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"


@dataclass(frozen=True)
class Options:
    """One run's choices. `years` of None is every year in the file. With `summed`, they make one table a law."""

    laws: tuple[str, ...] = ("thatcher",)
    weights: str = "demographic"
    moving_weights: bool = True
    fit_ages: tuple[int, int] = (65, 90)
    top_age: int = 110
    years: Period | None = None
    summed: bool = False
    abridged: bool = False
    combined: bool = False
    graphs: tuple[str, ...] = ()
    delimiter: str = ";"

    def __post_init__(self) -> None:
        first, last = self.fit_ages
        _within("The first fitting age", first, YOUNGEST_FITTED, OLDEST_FITTED - SHORTEST_FIT)
        _within("The last fitting age", last, first + SHORTEST_FIT, OLDEST_FITTED)
        _within("The top age", self.top_age, last, HIGHEST_TOP_AGE)
        if not self.laws:
            raise DataError("Choose at least one law.")
        if self.abridged and set(self.graphs) & set(FUNCTION_GRAPHS):
            raise DataError("The graphs of qx, lx, dx and ex need a complete table. The combined graphs do not.")
        check_delimiter(self.delimiter)


def check_delimiter(delimiter: object) -> None:
    """Refuse a delimiter that could be part of a number or a name."""
    if not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter not in ";,|\t":
        raise DataError(f'The delimiter is {delimiter!r}. It must be ";", ",", "|" or a tab.')


def _within(what: str, value: int, low: int, high: int) -> None:
    if not low <= value <= high:
        raise DataError(f"{what} is {value}. It must be from {low} to {high}.")
