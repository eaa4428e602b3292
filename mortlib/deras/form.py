"""DeRaS's window as a form in a notebook: choose or upload a file, compute, look, save."""

import os
from collections.abc import Iterable
from dataclasses import replace
from html import escape
from pathlib import Path, PureWindowsPath
from typing import Any

from mortlib import plots
from mortlib.deras import batch
from mortlib.deras.form_controls import GRAPH_TITLES, Controls
from mortlib.deras.graphs import charts
from mortlib.deras.input import read_deras
from mortlib.deras.options import FUNCTION_GRAPHS
from mortlib.deras.output import TABLE_FORMATS, labelled
from mortlib.deras.paths import local_path
from mortlib.deras.tables import Outcome
from mortlib.errors import DataError
from mortlib.files.opening import Upload
from mortlib.laws import LAWS
from mortlib.life_tables.counts import VitalCounts

_ENDINGS = (".csv", ".xls", ".xlsx", ".flist")
_MOST_LINES = 12


class Form:
    """The form. Display its `widget`.

    Args:
        files: The input files and lists to offer. A folder stands for the files in it.
        output_folder: Where it first offers to save.
    """

    def __init__(self, files: Iterable[str | os.PathLike[str]], output_folder: str | os.PathLike[str]) -> None:
        self.controls = controls = Controls(os.fspath(output_folder))
        self.widget = controls.whole
        self._sources: dict[str, Path | Upload] = {}
        self._populations: dict[str, VitalCounts] = {}
        self._outcomes: dict[str, list[Outcome]] = {}
        for given in map(Path, files):
            inside = [path for path in sorted(given.glob("*")) if path.suffix.lower() in _ENDINGS]
            for path in inside if given.is_dir() else [given]:
                if self._sources.setdefault(path.name, path) != path:
                    self._sources[str(path)] = path

        _offer(controls.file, list(self._sources))
        for control in (controls.file, controls.decimal, controls.encoding):
            control.observe(self._read, "value")
        controls.upload.observe(self._take_uploads, "value")
        for control in controls.choices():
            control.observe(self._forget, "value")
        for control in (controls.shown, controls.graph):
            control.observe(self._show, "value")
        controls.compute.on_click(self._compute)
        controls.save.on_click(self._save)
        self._read()

    def _take_uploads(self, _: Any) -> None:
        uploads = {
            f"{file.name} (uploaded)": Upload(file.name, bytes(file.content)) for file in self.controls.upload.value
        }
        if uploads:
            self._sources |= uploads
            _offer(self.controls.file, list(self._sources), next(iter(uploads)))
            self._read()  # a file of the same name may have new content

    def _read(self, _: Any = None) -> None:
        controls, report = self.controls, batch.Report()
        self._populations = {}
        for name, source in self._chosen_files(report).items():
            with report.attempt():
                self._populations[name] = read_deras(
                    source, decimal=controls.decimal.value or None, encoding=controls.encoding.value or None
                )
        years = sorted({int(year) for counts in self._populations.values() for year in counts.deaths.columns})
        for control in (controls.first_year, controls.last_year):
            _offer(control, years, control.value if control.value in years else max(years, default=None))
        controls.compute.disabled = not years
        controls.understood.value = _messages(map(_described, self._populations.values()), report)
        self._forget()

    def _chosen_files(self, report: batch.Report) -> dict[str, Path | Upload]:
        """The chosen file, or those that it lists, by the names that their outputs take."""
        files: dict[str, Path | Upload] = {}
        with report.attempt():
            source = self._sources.get(self.controls.file.value)
            if isinstance(source, Path):
                files |= batch.by_name(
                    batch.input_files([str(source)], report, self.controls.encoding.value or None), report
                )
            elif source and source.name.lower().endswith(".flist"):
                raise DataError("An uploaded list cannot reach your files. Upload the files themselves.")
            elif source:
                files[PureWindowsPath(source.name).stem] = source
        return files

    def _forget(self, _: Any = None) -> None:
        """Results never stay on show, or get saved, under choices that did not give them."""
        self._outcomes = {}
        self.controls.results.layout.display = "none"
        self.controls.computed.value = self.controls.saved.value = ""

    def _compute(self, _: Any) -> None:
        controls, report = self.controls, batch.Report()
        self._forget()
        controls.computed.value = "Computing…"
        with report.attempt():
            options = controls.options()
            for name, counts in self._populations.items():
                self._outcomes[name] = batch.compute_all(counts, name, options, report)
        made = [
            (f"{name}: {outcome.period}, {LAWS[outcome.law].title}", outcome)
            for name, outcomes in self._outcomes.items()
            for outcome in outcomes
            if outcome.result
        ]
        controls.computed.value = _messages([f"Life tables made: {len(made)}."], report)
        if made:
            for name in FUNCTION_GRAPHS:
                controls.graphs[name].disabled = options.abridged
            graphs = [(title, name) for name, title in GRAPH_TITLES.items() if not controls.graphs[name].disabled]
            _offer(controls.graph, graphs, "laws")
            _offer(controls.shown, made, made[0][1])
            controls.results.layout.display = None

    def _show(self, _: Any) -> None:
        controls, report = self.controls, batch.Report()
        outcome, graph = controls.shown.value, controls.graph.value
        beside = next((outcomes for outcomes in self._outcomes.values() if outcome in outcomes), None)
        if not (beside and graph):
            return
        same_period = [other for other in beside if other.period == outcome.period]
        same_law = [other for other in beside if other.law == outcome.law]
        with report.attempt():
            drawn = {"laws": same_period, "years": same_law}.get(graph, [outcome])
            controls.chart.value = plots.png(next(charts(drawn, [graph])).figure)
        result = outcome.result
        parameters = ", ".join(f"{name} = {value:.6g}" for name, value in result.fit.parameters.items())
        summary = (
            f"{parameters}. Adjusted R² {result.fit.r_squared:.5f}. The law takes over at age {result.switch_age}."
        )
        controls.summary.value = _messages([summary], report)
        formats = {column: f"{{:{spec}}}".format for column, spec in TABLE_FORMATS.items()}
        table = labelled(result.table).reset_index().to_html(index=False, border=0, formatters=formats)
        box = '<div class="jp-RenderedHTMLCommon" style="max-height:24em;overflow:auto;line-height:1.2">'
        controls.table.value = f"{box}{table}</div>"

    def _save(self, _: Any) -> None:
        controls, report = self.controls, batch.Report()
        controls.saved.value = "Saving…"
        choices = {
            "delimiter": controls.delimiter.value,
            "combined": controls.combined.value,
            "graphs": tuple(name for name, tick in controls.graphs.items() if tick.value and not tick.disabled),
        }
        with report.attempt():
            folder = local_path(controls.folder.value.strip())
            for name, outcomes in self._outcomes.items():
                chosen = [replace(outcome, options=replace(outcome.options, **choices)) for outcome in outcomes]
                batch.save_all(chosen, name, folder, report)
        where = f" in {report.written[0].parent.resolve()}" if report.written else ""
        lines = [f"Files saved{where}: {len(report.written)}.", *(path.name for path in report.written)]
        controls.saved.value = _messages(lines, report)


def _offer(dropdown: Any, options: list[Any], value: Any = None) -> None:
    dropdown.options = options
    if options:
        dropdown.value = options[0] if value is None else value


def _described(counts: VitalCounts) -> str:
    years, ages = counts.deaths.columns, counts.deaths.index
    return (
        f"Read: {counts.title}. Years {years.min()}-{years.max()}, ages 0-{ages.max()}, "
        f"{counts.deaths.sum().sum():,.0f} deaths."
    )


def _messages(lines: Iterable[str], report: batch.Report) -> str:
    """Failures, then warnings, then `lines`, as HTML in which a user's text stays text."""
    marked = [f"<b>Failed:</b> {escape(text)}" for text in report.failures]
    marked += [f"<b>Warning:</b> {escape(text)}" for text in report.notes]
    marked += map(escape, lines)
    if len(marked) > _MOST_LINES:
        marked[_MOST_LINES:] = [f"… and {len(marked) - _MOST_LINES} more."]
    edge = f";border-left:3px solid {plots.VERMILION};padding-left:.6em" if report.failures else ""
    return f'<div role="status" style="line-height:1.5{edge}">{"<br>".join(marked)}</div>'
