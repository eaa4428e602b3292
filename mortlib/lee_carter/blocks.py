"""Resample a table of residuals in rectangular blocks (Liu and Braun, section 4.2)."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mortlib.errors import DataError
from mortlib.lee_carter import options


class Blocks:
    """Every block of `size` (ages, years) in a table, which wraps round at its edges. NaN marks an empty cell."""

    def __init__(self, residuals: np.ndarray, size: tuple[int, int]) -> None:
        self._shape = residuals.shape
        self._observed = residuals[~np.isnan(residuals)]
        self._size = height, width = _checked(size, *self._shape)
        self._wrapped = np.pad(np.ascontiguousarray(residuals), [(0, height - 1), (0, width - 1)], mode="wrap")
        self._tiles = (-(-self._shape[0] // height), -(-self._shape[1] // width))

    def resample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """`count` new tables, each tiled from its first cell with blocks whose corners are drawn at random.

        Where a block brings an empty cell, one observed residual is drawn in its place. Leaving 0 there would
        understate the variance.
        """
        ages, years = self._shape
        corners = rng.integers(ages * years, size=(count, *self._tiles))
        if self._tiles == self._shape:  # single cells: the same result as below, sooner
            tables = self._wrapped.take(corners)
        else:
            tiles = sliding_window_view(self._wrapped, self._size)[np.divmod(corners, years)].swapaxes(2, 3)
            tables = tiles.reshape(count, -1, tiles.shape[3] * tiles.shape[4])[:, :ages, :years]
        if self._observed.size < ages * years:
            empty = np.isnan(tables)
            tables[empty] = rng.choice(self._observed, np.count_nonzero(empty))
        return tables


def _checked(size: Any, ages: int, years: int) -> tuple[int, int]:
    if not isinstance(size, tuple | list | np.ndarray) or np.shape(np.array(size, dtype=object)) != (2,):
        raise DataError(f"block is {size!r}. Give two whole numbers, (ages, years), such as (15, 10).")
    height, width = (options.whole("A side of the block", side, 1) for side in size)
    if height > ages or width > years:
        raise DataError(
            f"A block of {height} ages × {width} years is larger than the table, which has {ages} ages × {years} "
            "years. Choose a smaller block=(ages, years)."
        )
    return height, width
