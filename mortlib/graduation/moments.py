"""Bailey's summaries and his rotation. He prints up to 20 digits, so these are worked to 40, alike everywhere."""

import mpmath
import numpy as np
import pandas as pd

_AXES = ["X", "Y", "Z"]
_mp = mpmath.mp.clone()
_mp.dps = 40
precise = np.frompyfunc(_mp.mpf, 1, 1)
log10 = np.frompyfunc(_mp.log10, 1, 1)


def covariance(points: np.ndarray) -> np.ndarray:
    """Of equally likely rows, so with divisor n."""
    centred = points - points.mean(axis=0)
    return centred.T @ centred / len(points)


def rotation(points: np.ndarray) -> np.ndarray:
    """The covariance matrix's eigenvectors as columns: largest variance first, signed to make the diagonal positive."""
    _, vectors = _mp.eigsy(_mp.matrix(covariance(points).tolist()))
    columns = np.array(vectors.tolist())[:, ::-1]
    return columns * np.where(np.diagonal(columns) < 0, -1, 1)


def summary(points: np.ndarray, copies: int = 1) -> pd.DataFrame:
    """The statistics that Bailey prints, for the sum of `copies` independent draws from the rows of `points`.

    All are exact but the mean absolute deviation of a sum of several, which is rounded to a whole number.
    """
    centred, moments = points - points.mean(axis=0), copies * covariance(points)
    deviations = abs(centred).mean(axis=0) if copies == 1 else _mean_abs_sum(centred.astype(float), copies).round()
    rows = {
        "mean": copies * points.mean(axis=0),
        "var": np.diagonal(moments),
        "mean abs dev": deviations,
        "min": copies * points.min(axis=0),
        "max": copies * points.max(axis=0),
        "cov with X": [None, *moments[0, 1:]],
        "cov with Y": [None, None, moments[1, 2]],
    }
    return pd.DataFrame(rows, _AXES, dtype=object).T


def _mean_abs_sum(centred: np.ndarray, copies: int) -> np.ndarray:
    """E|sum|, from the Fourier series of |x| on an interval that holds every possible sum."""
    reach = copies * abs(centred).max(axis=0)
    odd = np.arange(1, 4000, 2)
    one_draw = np.exp(1j * np.pi * odd[:, None, None] * centred / reach).mean(axis=1)
    return reach * (0.5 - 4 / np.pi**2 * odd**-2.0 @ (one_draw**copies).real)
