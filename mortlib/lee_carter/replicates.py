"""Draw many random replicates: the same ones for a seed on any number of workers, in bounded memory."""

from collections.abc import Callable, Sequence

import numpy as np

from mortlib import limits, options
from mortlib.audience import is_live
from mortlib.errors import DataError

# Replicates come in chunks of this size, each with its own random stream, so workers cannot change the result.
CHUNK = 256


def run(
    draw: Callable[[int, np.random.Generator], Sequence[np.ndarray]],
    replicates: int,
    seed: int,
    n_jobs: int,
    progress: bool | None,
) -> list[np.ndarray]:
    """Call `draw(count, rng)` for each chunk, and stack the arrays that it returns, which have `count` rows each.

    The workers are threads, unless `joblib.parallel_config` names a backend. So `draw` changes nothing outside itself.
    """
    from joblib import Parallel, delayed
    from tqdm import tqdm

    replicates, seed = options.whole("replicates", replicates, 1, limits.REPLICATES), options.whole("seed", seed, 0)
    if (n_jobs := options.whole("n_jobs", n_jobs, -1)) == 0:
        raise DataError("n_jobs is 0. Give a number of workers, or -1 for all.")
    if options.one_of("progress", progress, None, False, True) is None:
        hidden = False if is_live() else None  # tqdm then looks for a terminal
    else:
        hidden = not progress
    firsts = range(0, replicates, CHUNK)
    chunks = Parallel(n_jobs, prefer="threads", return_as="generator")(
        delayed(draw)(min(CHUNK, replicates - first), np.random.default_rng([seed, first // CHUNK])) for first in firsts
    )
    stacked: list[np.ndarray] = []
    with tqdm(total=replicates, unit=" replicates", disable=hidden, delay=0 if progress else 2, leave=False) as bar:
        for first, parts in zip(firsts, chunks, strict=True):
            stacked = stacked or [np.empty((replicates, *part.shape[1:]), part.dtype) for part in parts]
            for whole, part in zip(stacked, parts, strict=True):
                whole[first : first + CHUNK] = part
            bar.update(len(parts[0]))
    return stacked
