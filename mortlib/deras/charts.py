"""Charts of life tables and fitted laws: DeRaS's six, and two that show how a table was built."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mortlib import plots
from mortlib.deras.method import DerasTable
from mortlib.laws import LAWS, LawFit

_Q = "Probability of dying, $q_x$"
_LABELS = {
    "lx": "Survivors of 100,000 births, $l_x$",
    "dx": "Deaths of 100,000 births, $d_x$",
    "ex": "Life expectancy, $e_x$ (years)",
}
_OLD = 60  # the combined charts start here


def function_chart(result: DerasTable, column: str, title: str = "") -> Figure:
    """One column of a complete table by age: "lx", "dx", "ex", or "qx" against the observed values."""
    if column == "qx":
        figure, ax = plots.axes("Age", f"{_Q} (log scale)", log=True, title=title)
        curves = result.curves[result.curves > 0]
        _observed(ax, curves["observed"])
        ax.plot(curves["joined"], label="Life table")
        ax.axvline(result.switch_age, color=plots.GREY, ls=":", lw=1.2, label=f"Switch to the law, {result.switch_age}")
        ax.legend()
        return figure
    figure, ax = plots.axes("Age", _LABELS[column], title=title)
    # The last d is that of an open interval, which is not on the scale of the others.
    ax.plot(result.table[column].iloc[: -1 if column == "dx" else None])
    ax.set_ylim(bottom=0)
    return figure


def laws_chart(results: Mapping[str, DerasTable], title: str = "") -> Figure:
    """One period's q at old ages under each of several laws, with the observed values."""
    figure, ax = plots.axes("Age", _Q, title=title)
    _draw_laws(ax, results)
    ax.legend()
    return figure


def _draw_laws(ax: Axes, results: Mapping[str, DerasTable]) -> None:
    """Draw the tables' q. A law keeps its colour and dashes from chart to chart."""
    for law, result in results.items():
        place = list(LAWS).index(law)
        q = result.curves["joined"].loc[_OLD:]
        ax.plot(q, label=LAWS[law].title, color=plots.COLOURS[place], ls=plots.DASHES[place])
    _observed(ax, result.curves["observed"].loc[_OLD:])
    ax.set_ylim(0, 1)


def years_chart(results: Mapping[str, DerasTable], title: str = "") -> Figure:
    """One law's q at old ages in several periods: by age in the first and last, and by period at every tenth age."""
    titles = title, "Lines: life tables. Marks: observed"
    figure, (by_age, by_period) = plots.panels(titles, "Age", f"{_Q} (log scale)", 4.6, log=True, sharey=True)
    curves = pd.concat({period: result.curves.loc[_OLD:] for period, result in results.items()})
    curves = curves[curves > 0]
    for period, marker in {min(results): "o", max(results): "^"}.items():
        (line,) = by_age.plot(curves["joined"][period], label=period)
        by_age.plot(curves["observed"][period], marker, color=line.get_color(), fillstyle="none", ms=3.5)
    for age in curves.index.unique("age")[::10]:
        q = curves.xs(age, level="age")
        by_period.plot(q["joined"], "_-", color=plots.GREY)
        _observed(by_period, q["observed"])
        by_period.text(len(q) - 0.7, q["joined"].iloc[-1], f"age {age}", va="center")
    plots.decimal_ticks(by_age)
    by_age.legend()
    by_period.set_xlabel("Year")
    by_period.tick_params("x", rotation=90)
    return figure


def sexes_chart(
    results: Mapping[str, Mapping[str, DerasTable]], official: Mapping[str, pd.Series], period: str
) -> Figure:
    """A panel for each sex: q from age 80 under each law, beside the q of the official method."""
    titles = [f"{sex.capitalize()}s, {period}" for sex in results]
    figure, panels = plots.panels(titles, "Age", _Q, 4.8, sharey=True)
    for ax, (sex, tables) in zip(panels, results.items(), strict=True):
        _draw_laws(ax, tables)
        ax.plot(official[sex], color=plots.BLACK, ls="-", lw=1.2, label="Official method")
        ax.set_xlim(80, 110)
    return plots.with_legend(figure, 4)


def residuals_chart(fits: Mapping[str, Mapping[str, LawFit]]) -> Figure:
    """A panel for each law: its standardised residuals by age, in each named population."""
    titles = [law.title for law in LAWS.values()]
    figure, panels = plots.panels(titles, "Age", "(Deaths − expected) / √expected", 6.2, 2, sharex=True, sharey=True)
    for ax, law in zip(panels, LAWS, strict=True):
        ax.axhspan(-2, 2, color="#e6e6e6", lw=0, zorder=0)
        for (name, by_law), marker in zip(fits.items(), "o^sv", strict=False):
            if law in by_law:
                ax.plot(by_law[law].residuals, marker=marker, lw=0.9, ms=3.5, label=plots.plain(name))
    panels[1].legend(loc="upper center")
    return figure


def fitting_ages_chart(results: Mapping[str, DerasTable], fit_ages: tuple[int, int], title: str) -> Figure:
    """The laws' chart, with the fitting ages shaded."""
    figure = laws_chart(results, f"{title}: fitted to ages {fit_ages[0]}-{fit_ages[1]} (shaded)")
    figure.axes[0].axvspan(*fit_ages, color=plots.SKY, alpha=0.2, lw=0, zorder=0)
    return figure


def _observed(ax: Axes, q: pd.Series) -> None:
    ax.plot(q, "o", color=plots.BLACK, fillstyle="none", mew=0.8, ms=4, label="Observed")
