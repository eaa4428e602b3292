"""`state_probabilities` against SciPy's `solve_ivp`, at equal accuracy, on Waters and Wilkie's two examples.

Each side must give every probability at ages 20, 21, ..., 110 to within 1e-10, and each is tuned to only just do so.
SciPy gets the best of its six methods, a search over both tolerances, and a right-hand side written by hand in scalar
arithmetic. Our times include checking the input and building the DataFrame. They leave out the second run that checks
the step, except in the row that says so.
"""

import math
import tracemalloc
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from scipy.integrate import odeint, quad, solve_ivp
from timing import Result, best_times

import mortlib as ml

ACCURACY = 1e-10
AGES = np.arange(20, 111)
METHODS = ("RK23", "RK45", "DOP853", "Radau", "BDF", "LSODA")
TOLERANCES = 10 ** np.arange(-8, -13.3, -0.25)
Job = Callable[[], object]


def growth(x: np.ndarray) -> np.ndarray:
    return np.exp(-7.6 + 0.09 * (x - 20))


def survival(x: np.ndarray) -> np.ndarray:
    return np.exp(-(0.0005 * (x - 20) - 0.00005 * (x - 20) ** 2 + (growth(x) - growth(20)) / 0.09))


LIFE = {("a", "dead"): lambda x: 0.0005 - 0.0001 * (x - 20) + growth(x)}
DECREMENTS = {
    ("a", "b"): lambda x: 0.0003,
    ("a", "c"): lambda x: 0.1 * growth(x),
    ("a", "d"): lambda x: 0.2 * growth(x),
    ("a", "e"): lambda x: 0.0002 - 0.0001 * (x - 20) + 0.7 * growth(x),
}


def life_slope(x: float, p: np.ndarray) -> list[float]:
    t = x - 20
    return [-(0.0005 - 0.0001 * t + math.exp(-7.6 + 0.09 * t)) * p.item(0)]  # SciPy is spared the dead state


def decrement_slope(x: float, p: np.ndarray) -> list[float]:
    t, active = x - 20, p.item(0)
    grown = math.exp(-7.6 + 0.09 * t) * active
    b, c, d, e = 0.0003 * active, 0.1 * grown, 0.2 * grown, (0.0002 - 0.0001 * t) * active + 0.7 * grown
    return [-(b + c + d + e), b, c, d, e]


def truth(forces: dict) -> np.ndarray:
    """Survival from its formula, and each decrement by quadrature."""

    def left_by(force: Callable) -> np.ndarray:
        yearly = [quad(lambda y: force(y) * survival(y), x, x + 1, epsabs=1e-14)[0] for x in AGES[:-1]]
        return np.cumsum([0, *yearly])

    return np.column_stack([survival(AGES), *map(left_by, forces.values())])


def first_accurate(jobs: Iterable[partial], exact: np.ndarray) -> list[partial]:
    """The first job whose answer is accurate enough, in a list that is empty if there is none."""
    for job in jobs:
        found = np.asarray(job())
        if np.abs(found - exact[:, : found.shape[1]]).max() <= ACCURACY:
            return [job]
    return []


def by_solve_ivp(slope: Callable, start: list[float], method: str, rtol: float, atol: float) -> np.ndarray:
    return solve_ivp(slope, (20, 110), start, method, t_eval=AGES, rtol=rtol, atol=atol).y.T


def against_scipy(name: str, forces: dict, slope: Callable, start: list[float]) -> list[Result]:
    exact = truth(forces)
    ours = partial(ml.state_probabilities, forces, "a", AGES, acceleration=2, check=False)
    (tuned,) = first_accurate((partial(ours, step=2.0**-k) for k in range(2, 8)), exact)
    (untuned,) = first_accurate([partial(ours, tolerance=ACCURACY)], exact)

    searches = [
        [(max(tol * share, 3e-14), tol / scale) for tol in TOLERANCES] for share, scale in ((1, 1), (1, 100), (0, 1))
    ]
    rivals = [
        job
        for method in METHODS
        for search in searches
        for job in first_accurate((partial(by_solve_ivp, slope, start, method, *pair) for pair in search), exact)
    ]
    times = best_times(*rivals, rounds=3)
    best = rivals[times.index(min(times))]
    (compiled,) = first_accurate(
        (partial(odeint, slope, start, AGES, rtol=tol, atol=tol, tfirst=True) for tol in TOLERANCES), exact
    )
    # In bursts, so that each side is timed with its own code in the processor's cache.
    bursts = [partial(repeat, job) for job in (best, compiled, tuned, untuned, partial(tuned, check=True))]
    scipy_time, odeint_time, tuned_time, untuned_time, checked_time = best_times(*bursts, rounds=60)
    what, gain = f"{name} to 1e-10", scipy_time / tuned_time
    return [
        Result(f"{what}, against solve_ivp's best method ({best.args[2]})", f"{gain:.1f}x faster", "3x", gain >= 3),
        Result(f"{what}, with our default check of the step", f"{scipy_time / checked_time:.1f}x"),
        Result(f"{what}, with only SciPy tuned and our step found by halving", f"{scipy_time / untuned_time:.1f}x"),
        Result(f"{what}, against odeint, whose loop is compiled", f"{odeint_time / tuned_time:.1f}x"),
    ]


def repeat(job: Job) -> None:
    for _ in range(3):
        job()


def scaling() -> list[Result]:
    """Ten times the steps of the paper's longest run, against that run."""
    usual, tenfold = (partial(ml.state_probabilities, DECREMENTS, "a", AGES, 1 / n) for n in (512, 5120))
    short, long = best_times(usual, tenfold)
    small, large = peak_memory(usual), peak_memory(tenfold)
    what = "State probabilities with 460,800 steps, against 46,080"
    return [
        Result(f"{what}: time", f"{long / short:.1f}x", "linear (under 12x)", long / short < 12),
        Result(f"{what}: memory", f"{large / small:.1f}x", "linear (under 12x)", large / small < 12),
    ]


def peak_memory(job: Job) -> int:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def run() -> list[Result]:
    return [
        *against_scipy("Waters and Wilkie's life table", LIFE, life_slope, [1.0]),
        *against_scipy("Waters and Wilkie's decrement table", DECREMENTS, decrement_slope, [1.0, 0, 0, 0, 0]),
        *scaling(),
    ]
