"""Turn input files into output files and graphs, under DeRaS's names. One failure does not stop the rest."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mortlib.deras.input import read_deras
from mortlib.deras.options import LAW_LETTERS, Options
from mortlib.deras.output import write_combined, write_output
from mortlib.deras.paths import exists, is_list, listed_path, local_path, read_list
from mortlib.deras.rows import save
from mortlib.deras.tables import Outcome, collected_warnings, compute, periods
from mortlib.errors import DataError
from mortlib.life_tables.counts import VitalCounts

_LETTERS = {law: letter for letter, law in LAW_LETTERS.items()}


@dataclass
class Report:
    """What a run has done. `tell` hears of each file written, note and failure as it happens."""

    tell: Callable[[str, str], None] = lambda kind, text: None
    written: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def wrote(self, path: Path) -> None:
        self.written.append(path)
        self.tell("wrote", str(path))

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)
            self.tell("warning", text)

    def fail(self, text: str) -> None:
        self.failures.append(text)
        self.tell("failed", text)

    @contextmanager
    def attempt(self, subject: str = "") -> Iterator[None]:
        """Record a block's warnings, and the `DataError` that ends it, if one does."""
        with collected_warnings() as notes:
            try:
                yield
            except DataError as error:
                self.fail(f"{subject}{error}")
        for note in notes:
            self.note(f"{subject}{note}")


def input_files(given: Sequence[str], report: Report, encoding: str | None = None) -> list[Path]:
    """The files that were named or listed, each once."""
    paths: list[Path] = []
    for text in given:
        with report.attempt():
            path = local_path(text)
            if not is_list(path):
                paths.append(path)
                continue
            for entry in read_list(path, encoding):
                with report.attempt():
                    paths.append(listed_path(entry, path))
    return list({path.resolve(): path for path in paths}.values())


def by_name(paths: Sequence[Path], report: Report) -> dict[str, Path]:
    """The files, by the name that their outputs start with. A second file of one name fails, to save the first's."""
    first: dict[str, Path] = {}
    for path in paths:
        if (other := first.setdefault(path.stem.casefold(), path)) != path:
            report.fail(f'"{path}" is left out: its outputs would replace those of "{other}". Rename one.')
    return {path.stem: path for path in first.values()}


def run_one(source: Path, options: Options, target: Path, report: Report, **reading: Any) -> None:
    """Write the one table of a DeRaS console command to `target`. `reading` goes to `read_deras`."""
    with report.attempt():
        counts = _read(source, report, reading)
        if exists(target) and target.samefile(source):
            raise DataError(f'The output would replace the input, "{source}". Give it another name.')
        for outcome in compute_all(counts, source.stem, options, report):
            write_output(outcome, target)
            report.wrote(target)


def run_batch(paths: Sequence[Path], options: Options, folder: Path, report: Report, **reading: Any) -> None:
    """Write every file's tables and graphs into `folder`. `reading` goes to `read_deras`."""
    for name, path in by_name(paths, report).items():
        with report.attempt():
            save_all(compute_all(_read(path, report, reading), name, options, report), name, folder, report)


def _read(path: Path, report: Report, reading: dict[str, Any]) -> VitalCounts:
    """Read a file. One that is refused gets that message alone, without the warnings that led up to it."""
    with collected_warnings() as notes:
        counts = read_deras(path, **reading)
    for note in notes:
        report.note(note)
    return counts


def compute_all(counts: VitalCounts, name: str, options: Options, report: Report) -> list[Outcome]:
    """Every period under every law. `name` is the input file's, without its ending."""
    outcomes = []
    for period in periods(counts, options):
        with report.attempt(f"{name}: "):
            outcomes += compute(counts, options, period)
    for outcome in outcomes:
        for note in outcome.notes:
            report.note(f"{name}: {note}")
        if outcome.result is None:
            report.fail(f"{name}, {outcome.period}, {outcome.law}: {outcome.cause}")
    return outcomes


def save_all(outcomes: Sequence[Outcome], name: str, folder: Path, report: Report) -> None:
    """Write one population's tables, apart or combined, and the graphs that its options ask for."""
    if not outcomes:
        return
    options = outcomes[0].options
    if options.combined:
        with report.attempt():
            write_combined(outcomes, path := folder / f"{name}_COMBINED.csv")
            report.wrote(path)
    for outcome in () if options.combined else outcomes:
        with report.attempt():
            write_output(outcome, path := folder / f"{output_name(name, options, outcome.period, outcome.law)}.csv")
            report.wrote(path)
    if options.graphs:
        from mortlib.deras.graphs import charts
        from mortlib.plots import png

        with report.attempt(f"{name}: "):
            for chart in charts(outcomes, options.graphs):
                with report.attempt():
                    path = folder / f"{output_name(name, options, chart.period, chart.law)}{chart.suffix}.png"
                    save(path, png(chart.figure))
                    report.wrote(path)


def output_name(name: str, options: Options, period: object, law: str | None) -> str:
    """DeRaS's A_B_C_D_E. A combined graph has "combined" in place of the period or the law that it runs over."""
    kind = "ALT" if options.abridged else "CLT"
    first, last = options.fit_ages
    return f"{name}_{kind}_{period or 'combined'}_{_LETTERS[law] if law else 'combined'}_{first}_{last}"
