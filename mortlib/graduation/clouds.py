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
        distance = self.points - self.mean()
        sd = np.sqrt(np.maximum(np.diagonal(self.spreads, axis1=1, axis2=2), 1e-20))
        return self.masses @ (2 * sd * _density(distance / sd) + distance * (2 * ndtr(distance / sd) - 1))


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
    rows = {}
    for age in ages:
        # Standardised R lies between a and b: the chance of that, and its first two partial moments.
        a, b = (age - 0.5 - r) / sd_r, (age + 0.5 - r) / sd_r
        inside = np.where(a > 0, ndtr(-a) - ndtr(-b), ndtr(b) - ndtr(a))
        first, second = _density(a) - _density(b), a * _density(a) - b * _density(b)
        if (probability := cloud.masses @ inside) == 0:
            rows[age] = [np.nan, np.nan, 0]
            continue
        mean = cloud.masses @ (inside * s + slope * first) / probability
        squares = inside * ((s - mean) ** 2 + var_s) + 2 * (s - mean) * slope * first + slope**2 * second
        deviation = np.sqrt(max(cloud.masses @ squares / probability, 0))
        rows[age] = [10**mean, 10**mean * np.log(10) * deviation, probability]
    return pd.DataFrame(rows, index=["graduated", "std_error", "probability"]).T.rename_axis("age")


def _density(z: np.ndarray) -> np.ndarray:
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
