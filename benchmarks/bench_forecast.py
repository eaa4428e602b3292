"""`ml.forecast` on Swedish males, ages 0-100, 1975-2014: its time against the bootstrap's, and its memory."""

import tracemalloc

from timing import Result, best_times

import mortlib as ml
from mortlib.compendium.sweden import sweden

FEW, MANY = 5_000, 50_000


def run() -> list[Result]:
    data = sweden("male").select(ages=range(101), years=range(1975, 2015))
    fit = ml.fit_lee_carter(data)

    def against_the_bootstrap(horizon: int) -> Result:
        ours, theirs = best_times(
            lambda: ml.forecast(data, horizon, FEW, shocks=[], progress=False).e0,
            lambda: ml.bootstrap(fit, FEW, horizon=horizon, random_drift=True, progress=False).e0,
        )
        what = f"Forecast: 5,000 replicates of {horizon} years, against the bootstrap's"
        return Result(what, f"{ours / theirs:.1f}× as long", "at most 5×", ours <= 5 * theirs)

    def megabytes(replicates: int) -> tuple[float, float]:
        """What the result holds, and the most that was in use besides."""
        tracemalloc.start()
        future = ml.forecast(data, 47, replicates, shocks=[], progress=False)
        held, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        del future
        return held / 1e6, (peak - held) / 1e6

    times = [against_the_bootstrap(horizon) for horizon in (30, 100)]
    (_, few), (held, many) = megabytes(FEW), megabytes(MANY)
    return [
        *times,
        Result(
            "Forecast: peak memory allocated for 50,000 replicates, results included",
            f"{held + many:.0f} MB",
            "under 300 MB",
            held + many < 300,
        ),
        Result(
            "Forecast: working memory for 50,000 replicates, against 5,000",
            f"{many:.1f} MB against {few:.1f} MB",
            "under 2×",
            many < 2 * few,
        ),
    ]
