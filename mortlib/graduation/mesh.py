"""Bailey's own route: numerical convolution in three dimensions, on a mesh.

His paper does not say how points that share a cell are merged. The rule here is ours: they become one line, which
has their total mass and their mean, and remembers their variances and covariances. So every sum keeps all of these.
What is lost is the shape of the distribution inside a cell.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mortlib.errors import DataError
from mortlib.graduation.clouds import Cloud

_SIZES = range(2, 61)  # any finer, and a chain of sums takes many minutes
_PAIRS = 2**14  # formed at a time
_ROW, _COLUMN = np.triu_indices(3)


@dataclass(frozen=True)
class Mesh:
    """`size` cells along each axis: equal steps in log X, and in Y and Z.

    With `wedge`, the steps are equal in Y / X and Z / X, so that cells shrink with X. Without `covariances`, a line
    remembers only its variances.
    """

    size: int
    wedge: bool = False
    covariances: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.size, int | np.integer) or self.size not in _SIZES:
            raise DataError(f"The mesh size is {self.size!r}. Give a whole number from {_SIZES[0]} to {_SIZES[-1]}.")

    def axes(self, point: np.ndarray) -> np.ndarray:
        """The coordinates that are cut into equal steps. `point` has a row for each of X, Y and Z."""
        scaled = point / point[0] if self.wedge else point.copy()
        scaled[0] = np.log(point[0])
        return scaled

    def ends(self, left: Cloud, right: Cloud) -> tuple[np.ndarray, np.ndarray]:
        """The least and greatest that those coordinates can be, for a sum of a point from each cloud."""
        if min(left.points[:, 0].min(), right.points[:, 0].min()) <= 0:
            raise DataError("The first axis of the mesh is logarithmic, so every first coordinate must be positive.")
        low, high = (self.axes(end(left.points, axis=0) + end(right.points, axis=0)) for end in (np.min, np.max))
        if self.wedge:  # a sum's ratio lies between those of its two parts
            ratios = self.axes(np.vstack([left.points, right.points]).T)[1:]
            low[1:], high[1:] = ratios.min(axis=1), ratios.max(axis=1)
        return low, high


def doubling_chain(copies: int) -> list[tuple[int, int]]:
    """The pairs of partial sums to convolve, in order: double while possible, then add the largest that fits.

    >>> doubling_chain(7)
    [(1, 1), (2, 2), (4, 2), (6, 1)]
    """
    powers = [2**bit for bit in range(copies.bit_length())]
    chain, total = [(power, power) for power in powers[:-1]], powers[-1]
    for power in reversed(powers[:-1]):
        if copies & power:
            chain.append((total, power))
            total += power
    return chain


def convolve_copies(cloud: Cloud, copies: int, mesh: Mesh) -> Cloud:
    """The sum of independent copies, by the doubling chain."""
    sums = {1: cloud}
    for left, right in doubling_chain(copies):
        sums[left + right] = convolve(sums[left], sums[right], mesh)
    return sums[copies]


def convolve(left: Cloud, right: Cloud, mesh: Mesh) -> Cloud:
    """The sum of two independent clouds, merged to one line for each occupied cell."""
    low, high = mesh.ends(left, right)
    # A little wider than the sums, and lopsided, so that no sum of extremes falls exactly on a cell's wall.
    span = np.maximum(high - low, 1e-6 * abs(high) + 1e-100)
    origin, scale = (low - 1e-6 * span)[:, None], (mesh.size / (1.00001 * span))[:, None]

    totals = np.zeros((10, mesh.size**3))  # for each cell: mass, then mass × three first and six second moments
    for mass, sums in _pairs(left, right):
        point, squares = sums[:3], sums[3:]
        i, j, k = ((mesh.axes(point) - origin) * scale).astype(np.intp)
        cells = (i * mesh.size + j) * mesh.size + k
        for square, row, column in zip(squares, _ROW, _COLUMN, strict=True):
            square += point[row] * point[column]
        sums *= mass
        for total, amounts in zip(totals, [mass, *sums], strict=True):
            np.add.at(total, cells, amounts)

    totals = totals[:, totals[0] > 0]
    points, squares = np.split((totals[1:] / totals[0]).T, [3], axis=1)
    spreads = np.empty((len(points), 3, 3))
    spreads[:, _ROW, _COLUMN] = spreads[:, _COLUMN, _ROW] = squares - points[:, _ROW] * points[:, _COLUMN]
    return Cloud(totals[0], points, spreads if mesh.covariances else spreads * np.eye(3))


def _pairs(left: Cloud, right: Cloud) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each pair's mass, and its summed point and spread, a few rows at a time. A doubling needs only half the pairs."""
    a, b = (np.column_stack([cloud.points, cloud.spreads[:, _ROW, _COLUMN]]).T.copy() for cloud in (left, right))
    rows = max(_PAIRS // len(right.masses), 1)
    for start in range(0, len(left.masses), rows):
        these, those = slice(start, start + rows), slice(start if left is right else 0, None)
        mass = np.outer(left.masses[these], right.masses[those])
        if left is right:
            mass[:, rows:] *= 2
        yield mass.ravel(), (a[:, these, None] + b[:, None, those]).reshape(len(a), -1)
