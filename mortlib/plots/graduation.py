"""Charts of graduated rates and of their errors."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mortlib import plots

_Curves = Mapping[str, pd.Series]


def by_age(ylabel: str, lines: _Curves, dots: _Curves | None = None, *, log: bool = False) -> Figure:
    """Series by age, some as lines and some as dots."""
    figure, ax = plots.axes("Age (years)", ylabel, log=log)
    _draw(ax, lines, dots or {})
    ax.legend()
    return figure


def rates(lines: _Curves, dots: _Curves) -> Figure:
    """Probabilities of death by age, on a log scale with plain numbers."""
    figure = by_age("Probability of death within a year (log scale)", lines, dots, log=True)
    plots.decimal_ticks(figure.axes[0])
    return figure


def side_by_side(
    ylabel: str, groups: Mapping[str, _Curves], dots: _Curves, limits: tuple[float, float] | None = None
) -> Figure:
    """A panel of lines by age for each group, on one scale, with the same dots in each."""
    figure, axes = plots.panels(groups, "Age (years)", ylabel, sharey=True)
    for ax, lines in zip(axes, groups.values(), strict=True):
        _draw(ax, lines, dots)
    ax.set_ylim(limits)
    return plots.with_legend(figure)


def resamples(r: np.ndarray, s: np.ndarray, age: int) -> Figure:
    """Resamples as points (R, S), with those near one age picked out and their mean S marked."""
    figure, ax = plots.axes("R, the resample's mean age (years)", "S, its mean log rate (base 10)")
    near = abs(r - age) <= 0.5
    ax.axvspan(age - 0.5, age + 0.5, color=plots.SKY, alpha=0.2, linewidth=0)
    ax.plot(r[~near], s[~near], ".", color="#aaaaaa", label="Other resamples")
    ax.plot(r[near], s[near], ".", color=plots.BLUE, label=f"R within half a year of {age}")
    ax.hlines(s[near].mean(), age - 0.5, age + 0.5, color=plots.VERMILION, linewidth=3, label="Their mean S")
    ax.legend()
    return figure


def refinement(errors: pd.DataFrame) -> Figure:
    """A line for each column of errors, against the mesh sizes in the index."""
    figure = rates(dict(errors), {})
    figure.axes[0].set(xlabel="Intervals along each axis", ylabel="Worst error at ages 63 to 89 (%, log scale)")
    return figure


def _draw(ax: Axes, lines: _Curves, dots: _Curves) -> None:
    plots.lines(ax, lines)
    for (name, points), marker, colour in zip(dots.items(), "ox", (plots.GREY, plots.VERMILION), strict=False):
        ax.plot(points, marker, color=colour, label=name)
    if ax.get_yscale() == "linear":
        ax.axhline(0, linewidth=1)
