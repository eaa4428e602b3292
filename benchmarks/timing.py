"""How every benchmark times its work and reports it."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """One figure, usually a ratio of two timings from the same run. `met` is None where there is no target."""

    what: str
    figure: str
    target: str = ""
    met: bool | None = None


def best_times(*jobs: Callable[[], object], rounds: int = 5) -> list[float]:
    """The least wall-clock seconds of each job. They take turns, so that a slow spell falls on all of them."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for place, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[place] = min(best[place], time.perf_counter() - start)
    return best
