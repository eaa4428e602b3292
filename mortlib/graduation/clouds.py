"""Distributions in three dimensions as a mesh holds them, and the graduation that they give."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr


@dataclass(frozen=True)
class Cloud:
    """A list of lines. Each has a mass, a point, and the covariance matrix of what was merged into that point."""

    masses: np.ndarray
    points: np.ndarray
    spreads: np.ndarray

    @classmethod
    def empirical(cls, points: np.ndarray) -> "Cloud":
        """Equal mass on each row."""
        return cls(np.full(len(points), 1 / len(points)), np.asarray(points, float), np.zeros((len(points), 3, 3)))

    def times(self, matrix: np.ndarray) -> "Cloud":
        """The distribution of a row vector multiplied by a matrix."""
        matrix = np.asarray(matrix, float)
        return Cloud(self.masses, self.points @ matrix, matrix.T @ self.spreads @ matrix)

    def mean(self) -> np.ndarray:
        return self.masses @ self.points

    def covariance(self) -> np.ndarray:
        return np.cov(self.points.T, aweights=self.masses, bias=True) + np.tensordot(self.masses, self.spreads, 1)

    def mean_abs_dev(self) -> np.ndarray:
        """Along each axis, taking each line as normal."""
        sd = np.sqrt(np.maximum(np.diagonal(self.spreads, axis1=1, axis2=2), 1e-20))
        z = (self.points - self.mean()) / sd
        return self.masses @ (sd * (2 * _density(z) + z * (2 * ndtr(z) - 1)))


def condition(cloud: Cloud, ages: Iterable[int]) -> pd.DataFrame:
    """Graduate from a cloud of sums (U, V, W), with V in base 10. An age that no line reaches is NaN.

    Within a line, R = U / W and S = V / W are taken as jointly normal, by the delta method.
    """
    u, v, w = cloud.points.T
    r, s, zero = u / w, v / w, np.zeros_like(w)
    gradients = np.array([[1 / w, zero, -r / w], [zero, 1 / w, -s / w]]).transpose(2, 0, 1)
    (var_r, cov), (_, var_s) = (gradients @ cloud.spreads @ gradients.transpose(0, 2, 1)).transpose(1, 2, 0)
    sd_r = np.sqrt(np.maximum(var_r, 1e-10))  # a line that is one point has no spread but rounding error
    slope = cov / sd_r
    # A row for each age, in whose strip standardised R lies between a and b: the chance, and two partial moments.
    index = pd.Index(ages, name="age")
    a, b = (np.subtract.outer(index.to_numpy() + side, r) / sd_r for side in (-0.5, 0.5))
    inside = np.where(a > 0, ndtr(-a) - ndtr(-b), ndtr(b) - ndtr(a))
    first, second = _density(a) - _density(b), a * _density(a) - b * _density(b)
    probability = pd.Series(inside @ cloud.masses, index)
    mean = (inside * s + slope * first) @ cloud.masses / probability.where(probability > 0)
    gap = s - mean.to_numpy()[:, None]
    variance = (inside * (gap**2 + var_s) + 2 * gap * slope * first + slope**2 * second) @ cloud.masses / probability
    std_error = 10**mean * np.log(10) * variance.clip(0) ** 0.5
    return pd.DataFrame({"graduated": 10**mean, "std_error": std_error, "probability": probability})


def _density(z: np.ndarray) -> np.ndarray:
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
