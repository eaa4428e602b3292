"""Charts of Lee-Carter fits, their residuals and their forecasts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter
from numpy.typing import ArrayLike

from mortlib import plots
from mortlib.lee_carter import Forecast, LeeCarterFit
from mortlib.lee_carter.dependence import correlogram

_E0 = "Life expectancy at birth (years)"
_MAP_LEVELS = [-3, -2, -1, 1, 2, 3]


def _whole_ticks(ax: Axes, most: int = 8) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10]))


def parameters(fits: Mapping[str, LeeCarterFit]) -> Figure:
    """a, b and k side by side, for one or more named fits."""
    figure, (left, middle, right) = plots.panels(1, 3, size=(9, 3.2))
    for name, fit in fits.items():
        for ax, values in ((left, fit.ax), (middle, fit.bx), (right, fit.kt)):
            ax.plot(values, label=plots.plain(name), linewidth=1.5)
            _whole_ticks(ax, 5)
    left.set(xlabel="Age", ylabel="$a_x$", title="Mean log death rate")
    middle.set(xlabel="Age", ylabel="$b_x$", title="Response to the index")
    right.set(xlabel="Year", ylabel="$k_t$", title="Mortality index")
    if len(fits) > 1:
        right.legend()
    return figure


def _draw_map(ax: Axes, fit: LeeCarterFit, table: ArrayLike, title: str) -> Any:
    ax.grid(False)
    ax.set(title=plots.plain(title), xlabel="Year", facecolor="#bbbbbb")  # grey shows through an empty cell
    _whole_ticks(ax, 3)
    values = np.asarray(table)
    return ax.contourf(fit.kt.index, fit.ax.index, values, _MAP_LEVELS, cmap=plots.DIVERGING, extend="both")


def residual_maps(fit: LeeCarterFit, tables: Mapping[str, ArrayLike]) -> Figure:
    """Contour maps of named tables of residuals, each with the ages and years of `fit`."""
    figure, row = plots.panels(1, len(tables), size=(max(6, 1 + 2.1 * len(tables)), 4.6), sharey=True)
    row = np.atleast_1d(row)
    for ax, (title, table) in zip(row, tables.items(), strict=True):
        colours = _draw_map(ax, fit, table, title)
    row[0].set_ylabel("Age")
    figure.colorbar(colours, ax=row, label="Deviance residual", aspect=30)
    return figure


def _draw_correlogram(ax: Axes, fit: LeeCarterFit, table: ArrayLike, title: str) -> None:
    raw = correlogram(fit.residuals)
    distances = np.arange(1, len(raw) + 1)
    ax.axhline(0, color=plots.GREY, linewidth=0.8, linestyle="-")
    ax.plot(distances, raw, color=plots.BLACK, linestyle="--", linewidth=1.2, label="Raw residuals")
    ax.plot(distances, correlogram(table), "o-", color=plots.BLUE, markersize=3, linewidth=1, label="This panel's")
    ax.set(title=title, xlabel="Distance (cells)", ylim=(-0.06, max(0.22, raw[0] + 0.03)))
    _whole_ticks(ax, 5)


def correlograms(fit: LeeCarterFit, tables: Mapping[str, ArrayLike]) -> Figure:
    """The correlogram of each named table, three to a row, over that of the fit's own residuals."""
    rows = -(-len(tables) // 3)
    figure, grid = plots.panels(rows, 3, size=(8.4, 0.5 + 2.4 * rows), sharey=True)
    for ax, (title, table) in zip(grid.flat, tables.items(), strict=False):
        _draw_correlogram(ax, fit, table, title)
    for ax in grid.flat[::3]:
        ax.set_ylabel("Correlation")
    grid.flat[0].legend()
    return figure


def one_resample(fit: LeeCarterFit, table: ArrayLike, title: str) -> Figure:
    """The raw residuals' map, one resample's, and their correlograms."""
    figure, (left, middle, right) = plots.panels(1, 3, size=(8.4, 4), width_ratios=[1, 1, 1.7])
    _draw_map(left, fit, fit.residuals, "Raw residuals")
    _draw_map(middle, fit, table, title)
    _draw_correlogram(right, fit, table, title)
    left.set_ylabel("Age")
    right.set_ylabel("Correlation")
    right.legend()
    return figure


def block_sizes(printed: pd.DataFrame, draws: Mapping[str, Mapping[str, np.ndarray]]) -> Figure:
    """Each row of Table 1 over the range of our draws. `draws[label][row]` is run × horizon; the widest comes first."""
    figure, row = plots.panels(1, len(printed), size=(8.4, 3.9), sharey=True)
    horizons = np.arange(1, printed.shape[1] + 1)
    for ax, (name, sizes) in zip(row, printed.iterrows(), strict=True):
        for (label, runs), colour in zip(draws.items(), ("#d3e7f4", plots.SKY), strict=True):
            each = runs[str(name)]
            ax.fill_between(horizons, each.min(axis=0), each.max(axis=0), color=colour, linewidth=0, label=label)
        ax.plot(horizons, sizes, "o-", color=plots.BLACK, linewidth=0.7, markersize=3.5, label="Printed")
        ax.set(title=f"Row {name}", xlabel="Horizon (years)")
    row[0].set_ylabel("Side of the block (cells)")
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def e0_bands(observed: pd.Series, bands: Mapping[str, pd.DataFrame], title: str) -> Figure:
    """Figure 8: observed life expectancy with three bands, narrowest first. The last is shaded."""
    figure, ax = plots.panels(1, 1, size=(8.4, 5))
    (first, narrow), (second, middle), (third, wide) = bands.items()
    last_fitted = wide.index[0] - 1
    ax.fill_between(wide.index, wide["lower"], wide["upper"], color="#d3e7f4", linewidth=0)
    styles = ((third, wide, plots.BLUE, "-"), (second, middle, plots.VERMILION, "--"), (first, narrow, "#333333", ":"))
    for label, band, colour, dashes in styles:
        lower, _ = ax.plot(band[["lower", "upper"]], color=colour, linestyle=dashes, linewidth=1.4)
        lower.set_label(f"{label}, 90% band")
    later = observed.loc[wide.index]
    outside = ~later.between(wide["lower"], wide["upper"])
    dots: dict[str, Any] = {"linestyle": "none", "marker": "o", "markersize": 3.8}
    ax.plot(observed.loc[:last_fitted], color="#888888", **dots)
    ax.plot(later[~outside], color=plots.BLACK, label=f"Observed, inside the shaded band: {sum(~outside)}", **dots)
    dots |= {"marker": "D", "markersize": 4.2, "markerfacecolor": "white", "markeredgewidth": 1.2}
    ax.plot(later[outside], color=plots.BLACK, label=f"Observed, outside it: {sum(outside)}", **dots)
    ax.axvline(last_fitted + 0.5, color=plots.GREY, linewidth=0.8, linestyle="-")
    for text, shift, side in (("← fitted", -0.5, "right"), ("forecast →", 1.5, "left")):
        ax.text(last_fitted + shift, 0.96, text, ha=side, color=plots.GREY, transform=ax.get_xaxis_transform())
    ax.set(xlabel="Year", ylabel=_E0, xlim=(observed.index[0] - 1.5, wide.index[-1] + 1.5))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.set_title(title, loc="left", fontweight="bold")
    ax.legend(loc="lower right", frameon=True, edgecolor="white", labelspacing=0.35)
    return figure


def shares(table: pd.DataFrame) -> Figure:
    """Figure 9: k's share of the variance by year, one line for each column."""
    figure, ax = plots.axes("Year", "Share of the variance of $e_0$ due to $k$")
    for name, share in table.items():
        ax.plot(share, label=name)
    ax.axhline(0.98, color=plots.GREY, linestyle=":", linewidth=1.2, label="Lee and Carter's 98%")
    ax.set_ylim(0, 1.05)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(loc="lower right")
    return figure


def _draw_fan(ax: Axes, forecast: Forecast, values: pd.DataFrame, observed: pd.Series | None) -> None:
    for level, colour in ((0.98, "#dcecf7"), (0.9, "#aed3ec"), (0.5, "#6fb1dc")):
        band = forecast.interval(values, level)
        ax.fill_between(band.index, band["lower"], band["upper"], color=colour, linewidth=0, label=f"{level:.0%} band")
    ax.plot(band["median"], color=plots.BLUE, linestyle="-", label="Median")
    if observed is not None:
        ax.plot(observed, color=plots.BLACK, linestyle="none", marker="o", markersize=2.5, label="Observed")
    ax.set_xlabel("Year")


def fan(forecast: Forecast, values: pd.DataFrame, ylabel: str, observed: pd.Series | None = None) -> Figure:
    """A fan chart of one replicate × year table, after its history."""
    figure, ax = plots.axes("Year", plots.plain(ylabel))
    _draw_fan(ax, forecast, values, observed)
    _whole_ticks(ax)
    ax.legend()
    return figure


def rate_fans(fit: LeeCarterFit, forecast: Forecast, ages: list[int]) -> Figure:
    """Fan charts of the death rate at a few ages, after the crude rates."""
    figure, row = plots.panels(1, len(ages), size=(9, 3.7))
    crude = fit.data.deaths.div(fit.data.exposures.where(fit.data.exposures > 0)).mul(1000).transpose()
    row = np.atleast_1d(row)
    for ax, age in zip(row, ages, strict=True):
        _draw_fan(ax, forecast, forecast.rates(age).mul(1000), crude[age])
        ax.set(title=f"Age {age}", ylim=(0, None))
        _whole_ticks(ax, 4)
    row[0].set_ylabel("Deaths per 1,000 person-years")
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def coverages(results: Mapping[str, pd.DataFrame]) -> Figure:
    """Each method's mean coverage by horizon, with bars of two Monte Carlo errors: one panel for each named result."""
    figure, row = plots.panels(1, len(results), size=(8.4, 4.6), sharey=True)
    for ax, (title, chances) in zip(row, results.items(), strict=True):
        for place, method in enumerate(chances.columns.unique("method")):
            mean, error = chances.mean()[method], chances.sem()[method]
            ax.errorbar(mean.index, mean, 2 * error, errorevery=(place, 20), elinewidth=0.8, lw=1.5, label=method)
        ax.axhline(0.9, color=plots.BLACK, linewidth=1, linestyle="-")
        ax.set(title=title, xlabel="Years ahead")
        ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    row[0].set_ylabel("Coverage of the 90% band")
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def back_tests(results: Mapping[str, pd.DataFrame], narrow: str, wide: str) -> Figure:
    """Two methods' bands against what happened: a row for each named result, and a column for each window."""
    windows = next(iter(results.values())).index.unique("window")
    figure, grid = plots.panels(len(results), len(windows), size=(9, 5.6), sharex=True, sharey="row")
    for row, (name, table) in zip(grid, results.items(), strict=True):
        for ax, window in zip(row, windows, strict=True):
            for method, colour in ((wide, "#d3e7f4"), (narrow, "#6fb1dc")):
                band = table.xs(window).xs(method)
                ax.fill_between(band.index, band["lower"], band["upper"], color=colour, linewidth=0, label=method)
            ax.plot(band["observed"], color=plots.BLACK, linestyle="none", marker="o", markersize=2, label="Observed")
            ax.set_title(f"Fit {window}")
            _whole_ticks(ax, 3)
        row[0].set_ylabel(f"$e_0$, {name}s (years)")
    for ax in grid[-1]:
        ax.set_xlabel("Year")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
