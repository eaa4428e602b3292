"""Charts of Lee-Carter fits, their residuals and their forecasts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from mortlib import plots
from mortlib.lee_carter import Forecast, LeeCarterFit
from mortlib.lee_carter.dependence import correlogram

_PALE, _MID, _DEEP = "#dcecf7", "#aed3ec", "#6fb1dc"


def _shade(ax: Axes, band: pd.DataFrame, colour: str, label: str = "") -> None:
    ax.fill_between(band.index, band["lower"], band["upper"], color=colour, linewidth=0, label=label)


def parameters(fits: Mapping[str, LeeCarterFit]) -> Figure:
    """a, b and k side by side, for one or more named fits."""
    titles = ("Mean log death rate, a", "Response to the index, b", "Mortality index, k")
    figure, row = plots.panels(titles, "Age", "", 3.2)
    for name, fit in fits.items():
        for ax, values in zip(row, (fit.ax, fit.bx, fit.kt), strict=True):
            ax.plot(values, label=plots.plain(name))
    row[-1].set_xlabel("Year")
    return plots.with_legend(figure) if len(fits) > 1 else figure


def residual_maps(fit: LeeCarterFit, tables: Mapping[str, ArrayLike]) -> Figure:
    """Maps of named tables of residuals, each with the ages and years of `fit`."""
    figure, row = plots.panels(tables, "Year", "Age", sharey=True)
    levels = BoundaryNorm([-3, -2, -1, 1, 2, 3], 256, extend="both")
    for ax, table in zip(row, tables.values(), strict=True):
        ax.grid(False)
        ax.set_facecolor("#bbbbbb")  # it shows through an empty cell
        cells = ax.pcolormesh(fit.kt.index, fit.ax.index, table, norm=levels, cmap=plots.DIVERGING)
    figure.colorbar(cells, ax=row, label="Deviance residual", aspect=30)
    return figure


def one_resample(fit: LeeCarterFit, table: ArrayLike, title: str) -> Figure:
    """The raw residuals' map, and one resample's."""
    return residual_maps(fit, {"Raw residuals": fit.residuals, title: table})


def correlograms(fit: LeeCarterFit, tables: Mapping[str, ArrayLike]) -> Figure:
    """The correlogram of the fit's own residuals, and of each named table. A ready correlogram will do for a table."""
    figure, ax = plots.axes("Distance (cells)", "Correlation")
    raw = correlogram(fit.residuals)
    distances = np.arange(len(raw)) + 1
    ax.plot(distances, raw, "ko-", label="Raw residuals")
    for name, table in tables.items():
        ax.plot(distances, table if np.ndim(table) == 1 else correlogram(table), label=plots.plain(name))
    ax.legend(handlelength=3)
    return figure


def block_sizes(printed: pd.DataFrame, draws: Mapping[str, Mapping[Any, np.ndarray]]) -> Figure:
    """Each row of Table 1, beside each of our runs. `draws[label][row]` is one run, or a stack whose first is drawn."""
    figure, row = plots.panels("Row " + printed.index, "Horizon (years)", "Side of the block (cells)", 3.6, sharey=True)
    for ax, (name, sizes) in zip(row, printed.iterrows(), strict=True):
        ax.plot(sizes, "ko-", label="Printed")
        for label, runs in draws.items():
            ax.plot(sizes.index, np.atleast_2d(runs[name])[0], label=label)
    return plots.with_legend(figure)


def e0_bands(observed: pd.Series, bands: Mapping[str, pd.DataFrame], title: str) -> Figure:
    """Figure 8: observed life expectancy with 90% bands. The last is shaded."""
    figure, ax = plots.axes("Year", "Life expectancy at birth (years)", title=title, height=5)
    for label, band in [*bands.items()][::-1]:
        (line,) = ax.plot(band["lower"], label=f"{label}, 90% band")
        ax.plot(band["upper"], color=line.get_color(), linestyle=line.get_linestyle())
    *_, wide = bands.values()
    _shade(ax, wide, _PALE)
    later = observed.loc[wide.index]
    outside = later[~later.between(wide["lower"], wide["upper"])]
    ax.plot(observed.drop(outside.index), "k.", label="Observed")
    ax.plot(outside, "kD", label="Outside the shaded band")
    ax.legend()
    return figure


def shares(table: pd.DataFrame) -> Figure:
    """Figure 9: k's share of the variance by year, one line for each column."""
    figure, ax = plots.axes("Year", "The index's share of the variance (%)")
    ax.plot(100 * table, label=table.columns)
    ax.axhline(98, linestyle=":", label="Lee and Carter's 98%")
    ax.set_ylim(0, 105)
    return plots.with_legend(figure)


def _draw_fan(ax: Axes, forecast: Forecast, values: pd.DataFrame, observed: pd.Series | None) -> None:
    for level, colour in ((0.98, _PALE), (0.9, _MID), (0.5, _DEEP)):
        band = forecast.interval(values, level)
        _shade(ax, band, colour, f"{level:.0%} band")
    ax.plot(band["median"], label="Median")
    if observed is not None:
        ax.plot(observed, "k.", label="Observed")


def fan(forecast: Forecast, values: pd.DataFrame, ylabel: str, observed: pd.Series | None = None) -> Figure:
    """A fan chart of one replicate × year table, after its history."""
    figure, ax = plots.axes("Year", plots.plain(ylabel))
    _draw_fan(ax, forecast, values, observed)
    return plots.with_legend(figure)


def rate_fans(fit: LeeCarterFit, forecast: Forecast, ages: list[int]) -> Figure:
    """Fan charts of the death rate at a few ages, after the crude rates."""
    figure, row = plots.panels([f"Age {age}" for age in ages], "Year", "Deaths per 1,000 person-years", 3.7)
    crude = (1000 * fit.data.deaths / fit.data.exposures).T
    for ax, age in zip(row, ages, strict=True):
        _draw_fan(ax, forecast, 1000 * forecast.rates(age), crude[age])
        ax.set_ylim(bottom=0)
    return plots.with_legend(figure)


def coverages(results: Mapping[str, pd.DataFrame]) -> Figure:
    """Each method's mean coverage, with two Monte Carlo errors, at three horizons: a marker for each named result."""
    table: Any = 100 * pd.concat(results, axis="columns").reorder_levels([2, 0, 1], axis="columns")
    horizons = table.columns.unique(0)
    shown = [1, horizons[:10][-1], horizons[-1]]
    figure, row = plots.panels(
        [f"Year {n} of the forecast" for n in shown], "Coverage (%)", "", 3.4, sharex=True, sharey=True
    )
    for ax, ahead in zip(row, shown, strict=True):
        for place, (name, marker) in enumerate(zip(results, "os^", strict=False)):
            each = table[ahead][name]
            heights = -np.arange(each.shape[1])
            ax.errorbar(each.mean(), heights - place / 4, xerr=2 * each.sem(), fmt=marker, label=name)
        ax.set_yticks(heights, each.columns)
        ax.axvline(90, linewidth=1)
    return plots.with_legend(figure)


def back_tests(results: Mapping[str, pd.DataFrame], narrow: str, wide: str) -> Figure:
    """Two methods' bands against what happened: a row for each named result, and a column for each window."""
    tests: Any = {
        f"{name}, {window}": table.xs(window) for name, table in results.items() for window in table.index.unique(0)
    }
    figure, grid = plots.panels(tests, "Year", "Life expectancy (years)", 5.6, len(results), sharex=True, sharey="row")
    for ax, bands in zip(grid, tests.values(), strict=True):
        _shade(ax, bands.loc[wide], _PALE, wide)
        _shade(ax, bands.loc[narrow], _DEEP, narrow)
        ax.plot(bands.loc[wide, "observed"], "k.", label="Observed")
    return plots.with_legend(figure)
