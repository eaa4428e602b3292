"""DeRaS's window as a form in a notebook: choose or upload a file, compute, look, save."""

import os
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

from mortlib import plots
from mortlib.deras import batch, paths
from mortlib.deras.charts import chart
from mortlib.deras.form_controls import GRAPH_TITLES, Controls
from mortlib.deras.options import FUNCTION_GRAPHS
from mortlib.deras.output import TABLE_FORMATS, labelled
from mortlib.deras.tables import Tables
from mortlib.files.opening import Upload
from mortlib.laws import LAWS
from mortlib.life_tables.counts import VitalCounts

_MOST_LINES = 12


class Form:
    """The form. Display its `widget`.

    Args:
        files: The input files and lists to offer. A folder stands for the files in it.
        output_folder: Where it first offers to save.
    """

    def __init__(self, files: Iterable[str | os.PathLike[str]], output_folder: str | os.PathLike[str]) -> None:
        self.controls = controls = Controls(str(output_folder))
        self.widget = controls.whole
        self._sources: dict[str, str | Upload] = {}
        for given in map(Path, files):
            inside = [path for path in sorted(given.glob("*")) if path.suffix.lower() in paths.ENDINGS]
            for path in inside if given.is_dir() else [given]:
                if self._sources.setdefault(path.name, str(path)) != str(path):
                    self._sources[str(path)] = str(path)
        _offer(controls.file, list(self._sources))

        for handler, watched in {
            self._take_uploads: [controls.upload],
            self._read: [controls.file, controls.decimal, controls.encoding],
            self._forget: [control for row in controls.choices for control in row.children],
            self._show: [controls.shown, controls.graph],
        }.items():
            for control in watched:
                control.observe(handler, "value")
        controls.compute.on_click(self._compute)
        controls.save.on_click(self._save)
        self._read()

    def _take_uploads(self, change: Any) -> None:
        # ipywidgets 7 gives the files by name, and 8 gives each a name.
        files = change.new if isinstance(change.new, dict) else {file["name"]: file for file in change.new}
        if uploads := {f"{name} (uploaded)": Upload(name, bytes(file["content"])) for name, file in files.items()}:
            self._sources |= uploads
            _offer(self.controls.file, list(self._sources), next(iter(uploads)))
            self._read()  # a file of the same name may have new content

    def _read(self, _: Any = None) -> None:
        controls, report = self.controls, batch.Report()
        self._populations = batch.read_all(
            filter(None, [self._sources.get(controls.file.value)]),
            report,
            decimal=controls.decimal.value or None,
            encoding=controls.encoding.value or None,
        )
        years = sorted({year for counts in self._populations.values() for year in counts.births.index})
        for control in (controls.first_year, controls.last_year):
            _offer(control, years, control.value if control.value in years else max(years, default=None))
        controls.compute.disabled = not years
        controls.understood.value = _messages(report, *map(_described, self._populations.values()))
        self._forget()

    def _forget(self, _: Any = None) -> None:
        """Results never stay on show, or get saved, under choices that did not give them."""
        controls = self.controls
        self._tables: dict[str, Tables] = {}
        controls.shown.options = []
        controls.results.layout.display = "none"
        controls.computed.value = controls.saved.value = ""
        for name in FUNCTION_GRAPHS:
            controls.graphs[name].disabled = controls.abridged.value

    def _compute(self, _: Any) -> None:
        controls, report = self.controls, batch.Report()
        self._forget()
        controls.computed.value = "Computing…"
        with report.attempt():
            for name, counts in self._populations.items():
                self._tables[name] = batch.compute_all(name, counts, controls.options(), report)
        made = [
            (f"{name}: {period}, {LAWS[law].title}", (name, period, law))
            for name, tables in self._tables.items()
            for period, law in tables.made
        ]
        controls.computed.value = _messages(report, f"Life tables made: {len(made)}.")
        if made:
            graphs = [(title, name) for name, title in GRAPH_TITLES.items() if not controls.graphs[name].disabled]
            _offer(controls.graph, graphs)
            _offer(controls.shown, made)
            controls.results.layout.display = None

    def _show(self, _: Any) -> None:
        controls, report = self.controls, batch.Report()
        if not (controls.shown.value and controls.graph.value):
            return
        name, period, law = controls.shown.value
        with report.attempt():
            controls.chart.value = plots.png(chart(self._tables[name], period, law, controls.graph.value))
        result = self._tables[name].made[period, law]
        parameters = ", ".join(f"{letter} = {value:.6g}" for letter, value in result.fit.parameters.items())
        controls.summary.value = _messages(
            report,
            f"{parameters}. Adjusted R² {result.fit.r_squared:.5f}. The law takes over around age {result.switch_age}.",
        )
        formats = {column: f"{{:{spec}}}".format for column, spec in TABLE_FORMATS.items()}
        table = labelled(result.table).reset_index().to_html(index=False, border=0, formatters=formats)
        controls.table.value = (
            f'<div class="jp-RenderedHTMLCommon" style="max-height:24em;overflow:auto;line-height:1.2">{table}</div>'
        )

    def _save(self, _: Any) -> None:
        controls, report = self.controls, batch.Report()
        controls.saved.value = "Saving…"
        with report.attempt():
            folder = paths.local_path(controls.folder.value.strip()).resolve()
            for tables in self._tables.values():
                batch.save_all(tables._replace(options=controls.options()), folder, report)
        written = [Path(path).name for path in report.texts["wrote"]]
        where = f" in {folder}" if written else ""
        controls.saved.value = _messages(report, f"Files saved{where}: {len(written)}.", *written)


def _offer(dropdown: Any, options: list[Any], value: Any = None) -> None:
    """Fill a dropdown, and choose `value` or else the first option."""
    dropdown.options = options
    if options:
        dropdown.index = options.index(value) if value else 0


def _described(counts: VitalCounts) -> str:
    deaths, years = counts.deaths, counts.births.index
    return (
        f"Read: {counts.title}. Years {years[0]}-{years[-1]}, ages 0-{len(deaths) - 1}, "
        f"{deaths.sum().sum():,.0f} deaths."
    )


def _messages(report: batch.Report, *lines: str) -> str:
    """Failures, then warnings, then `lines`, as HTML in which a user's text stays text."""
    marked = [f"<b>{kind.title()}:</b> {escape(text)}" for kind in ("failed", "warning") for text in report.texts[kind]]
    marked += map(escape, lines)
    if len(marked) > _MOST_LINES:
        marked[_MOST_LINES:] = [f"… and {len(marked) - _MOST_LINES} more."]
    edge = f";border-left:3px solid {plots.VERMILION};padding-left:.6em" if report.texts["failed"] else ""
    return f'<div role="status" style="line-height:1.5{edge}">{"<br>".join(marked)}</div>'
