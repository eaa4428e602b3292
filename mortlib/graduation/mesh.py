"""Bailey's own route: numerical convolution in three dimensions, on a mesh.

His paper does not say how points that share a cell are merged, so both rules here are ours. Each keeps the mass, means
and variances in every cell. What is lost is the shape of the distribution inside a cell.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mortlib import options
from mortlib.errors import DataError
from mortlib.graduation.clouds import Cloud

_PAIRS = 2**14  # formed at a time
_ROW, _COLUMN = np.triu_indices(3)
_CORNERS = np.array(list(np.ndindex(2, 2, 2)))


@dataclass(frozen=True)
class Mesh:
    """`size` cells along each axis: equal steps in log X, and in Y and Z.

    The points in a cell become one line at their mean, which remembers their variances and, with `covariances`, their
    covariances. With `wedge`, the steps are equal in Y / X and Z / X, so that cells shrink with X.
    """

    size: int
    wedge: bool = False
    covariances: bool = True

    def __post_init__(self) -> None:
        options.whole("The mesh size", self.size, 2, 60)  # any finer, and a chain of sums takes many minutes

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

    def step(self, share: np.ndarray) -> np.ndarray:
        """The number of the interval that holds a point, from its share of the way between the ends."""
        # A little wider than the sums, and lopsided, so that no sum of extremes falls exactly on a cell's wall.
        return ((share + 1e-6) * (self.size / 1.00001)).astype(np.intp)

    def cells(self, left: Cloud, right: Cloud) -> Iterator[tuple[np.ndarray, ...]]:
        """What `pairs` gives, led by the interval of each sum along each axis."""
        low, high = (end[:, None] for end in self.ends(left, right))
        scale = 1 / np.maximum(high - low, 1e-6 * abs(high) + 1e-100)
        return ((self.step((self.axes(sums[:3]) - low) * scale), mass, sums) for mass, sums in pairs(left, right))

    def lines(self, cells: Cloud, cubes: np.ndarray) -> Cloud:
        """What is kept of the cells, given their moments."""
        return cells


class TwoPointMesh(Mesh):
    """A reading of Bailey's settings: `size` is his nax, the number of amounts along each axis.

    Two are the extremes, and the rest lie two to an interval, so 30 gives 14 intervals. A cell becomes eight bare
    points, the corners of a box. With `covariances`, their masses keep as much covariance as they can.
    """

    def step(self, share: np.ndarray) -> np.ndarray:
        # A little narrower than the sums, so that each extreme has an interval of its own, and lopsided as above.
        return (share * (self.size // 2 - 1 + 5e-8) + (1 - 1.4e-8)).astype(np.intp)

    def lines(self, cells: Cloud, cubes: np.ndarray) -> Cloud:
        mean, variance = cells.points, np.diagonal(cells.spreads, axis1=1, axis2=2)
        single = variance <= 1e-8 * mean**2  # no spread that can be told from rounding error
        variance = np.where(single, 1, variance)
        offsets, chances = two_points(variance, np.where(single, 0, cubes - 3 * mean * variance - mean**3))
        offsets[:, single], chances[:, single] = 0, [[1], [0]]
        offsets, chances = (pair[_CORNERS, :, range(3)].swapaxes(1, 2) for pair in (offsets, chances))
        # Independent axes have no covariance. This factor puts it back, but no mass may fall below 0.
        gain = np.einsum("kci,cij,kcj->kc", offsets / variance, np.triu(cells.spreads, 1), offsets / variance)
        factor = 1 + gain / np.maximum(1, -gain.min(axis=0))
        shares = chances.prod(axis=2) * factor * (factor > 1e-6)  # a smaller factor may be 0 but for rounding
        masses = cells.masses * shares / shares.sum(axis=0)
        return Cloud(masses[masses > 0], (mean + offsets)[masses > 0], np.zeros((np.count_nonzero(masses), 3, 3)))


def two_points(variance: np.ndarray, third: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The two offsets from the mean, and their chances, that have this variance and third central moment."""
    lean = third / (2 * variance)
    reach = np.sqrt(lean**2 + variance)
    return np.array([lean - reach, lean + reach]), np.array([reach + lean, reach - lean]) / (2 * reach)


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
    """The sum of two independent clouds: add every pair of lines, and merge those that share a cell."""
    side = int(mesh.size) + 2
    totals = np.zeros((13, side**3))  # for each cell: mass, then mass × three first, six second and three third moments
    for (i, j, k), mass, sums in mesh.cells(left, right):
        cells, point = (i * side + j) * side + k, sums[:3]
        first = mass * point
        second = [first[row] * point[column] for row, column in zip(_ROW, _COLUMN, strict=True)]
        for square, spread in zip(second, sums[3:], strict=False):
            square += mass * spread
        for total, amounts in zip(totals, [mass, *first, *second, *(first * point**2)], strict=True):
            np.add.at(total, cells, amounts)

    totals = totals[:, totals[0] > 0]
    points, squares, cubes = np.split((totals[1:] / totals[0]).T, [3, 9], axis=1)
    spreads = np.empty((len(points), 3, 3))
    spreads[:, _ROW, _COLUMN] = spreads[:, _COLUMN, _ROW] = squares - points[:, _ROW] * points[:, _COLUMN]
    return mesh.lines(Cloud(totals[0], points, spreads if mesh.covariances else spreads * np.eye(3)), cubes)


def pairs(left: Cloud, right: Cloud) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each pair's mass, and its summed point and any spread, a few rows at a time. A doubling needs half the pairs."""
    kept = 9 if left.spreads.any() or right.spreads.any() else 3
    a, b = (np.c_[cloud.points, cloud.spreads[:, _ROW, _COLUMN]].T[:kept].copy() for cloud in (left, right))
    rows = max(_PAIRS // len(right.masses), 1)
    for start in range(0, len(left.masses), rows):
        these, those = slice(start, start + rows), slice(start if left is right else 0, None)
        mass = np.outer(left.masses[these], right.masses[those])
        if left is right:
            mass[:, rows:] *= 2
        yield mass.ravel(), (a[:, these, None] + b[:, None, those]).reshape(kept, -1)
