"""Resample a table of residuals in rectangular blocks (Liu and Braun, section 4.2)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mortlib import options
from mortlib.errors import DataError


class Blocks:
    """Every block of `size` (ages, years) in a table, which wraps round at its edges. NaN marks an empty cell."""

    def __init__(self, residuals: np.ndarray, size: tuple[int, int]) -> None:
        self._shape = ages, years = residuals.shape
        self._observed = residuals[~np.isnan(residuals)]
        height, width = options.pair("block", size, "(15, 10), for ages and years")
        if height > ages or width > years:
            raise DataError(
                f"A block of {height} ages × {width} years is larger than the table, which has {ages} ages × {years} "
                "years. Choose a smaller block=(ages, years)."
            )
        self._tiles = (-(-ages // height), -(-years // width))
        # A block is a stack of strips, each one age by `width` years. Strip i starts at cell i, counting along the
        # rows, so the strip below it is i + years.
        wrapped = np.pad(residuals, [(0, height - 1), (0, width - 1)], mode="wrap")
        self._strips = np.ascontiguousarray(sliding_window_view(wrapped, width, axis=1).reshape(-1, width))
        self._tile_of_age, rows_down = np.divmod(np.arange(ages), height)
        self._below_corner = np.repeat(years * rows_down[:, None], self._tiles[1], axis=1)

    def resample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """`count` new tables, each tiled from its first cell with blocks whose corners are drawn at random.

        Where a block brings an empty cell, one observed residual is drawn in its place. Leaving 0 there would
        understate the variance.
        """
        ages, years = self._shape
        corners = rng.integers(ages * years, size=(count, *self._tiles))
        starts = corners.take(self._tile_of_age, axis=1)
        starts += self._below_corner
        tables = self._strips.take(starts, axis=0).reshape(count, ages, -1)[:, :, :years]
        if self._observed.size < ages * years:
            empty = np.isnan(tables)
            tables[empty] = rng.choice(self._observed, np.count_nonzero(empty))
        return tables
