"""Figures in one colour-blind-safe style. The modules of this package draw each subject's charts."""

import io
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from PIL import Image

# Okabe and Ito's palette. Lines differ in their dashes too, so that colour is never the only sign.
BLUE, VERMILION, SKY, BLACK, GREY = "#0072B2", "#D55E00", "#56B4E9", "#000000", "#666666"
COLOURS = (BLUE, VERMILION, "#009E73", "#CC79A7", "#E69F00", SKY, BLACK)
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (1, 3)))
DIVERGING = "RdBu_r"

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS, linestyle=DASHES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 11,
    "grid.color": "#e6e6e6",
    "font.size": 10.5,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "lines.markersize": 4.5,
}


def panels(rows: int, columns: int, *, size: tuple[float, float] | None = None, **shared: Any) -> tuple[Figure, Any]:
    """A figure and its array of axes. `shared` takes Matplotlib's `sharex` and `sharey`."""
    matplotlib.rcParams.update(_STYLE)
    figure = Figure(figsize=size or (8.4, 0.8 + 2.7 * rows), dpi=100, layout="constrained")
    return figure, figure.subplots(rows, columns, **shared)


def axes(xlabel: str, ylabel: str, *, log: bool = False, title: str = "", height: float = 4.2) -> tuple[Figure, Axes]:
    """A figure with one labelled pair of axes; `log` makes the vertical one logarithmic. The title is `plain`."""
    figure, ax = panels(1, 1, size=(7.2, height))
    ax.set(xlabel=xlabel, ylabel=ylabel, title=plain(title), yscale="log" if log else "linear")
    return figure, ax


def lines(ax: Axes, curves: Any, **style: Any) -> None:
    """A named line for each column of a table, or each Series in a mapping."""
    for name, values in curves.items():
        ax.plot(values.astype(float), label=plain(name), **style)


def with_legend(figure: Figure, columns: int = 5) -> Figure:
    """Put the first panel's legend under the figure."""
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=columns)
    return figure


def whole_ticks(ax: Axes) -> None:
    """Whole numbers along the bottom, as for ages and years."""
    ax.locator_params("x", integer=True, steps=[1, 2, 5, 10])


def decimal_ticks(ax: Axes) -> None:
    """Plain numbers, and not powers of ten, up a logarithmic scale."""
    ax.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter="")


def plain(text: object) -> str:
    """A user's text as a label: drawn as it is, not parsed as mathematics, and not hidden from a legend."""
    label = str(text).replace("$", r"\$")
    return f" {label}" if label.startswith("_") else label


def mark_simulated(figure: Figure) -> None:
    """Say on the figure itself that it shows no real data."""
    figure.suptitle("SIMULATED DATA", x=0.99, ha="right", color=VERMILION, fontweight="bold", fontsize=10)


def png(figure: Figure) -> bytes:
    """The figure as a PNG, fine enough for print and dense screens. 256 colours keep the file small."""
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", dpi=220)
    picture = Image.open(full).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(small, "PNG")
    return small.getvalue()
