"""The form's controls, and how they are laid out."""

from typing import Any

import ipywidgets as widgets

from mortlib.deras import options
from mortlib.laws import LAWS

GRAPH_TITLES = {
    "laws": "All laws",
    "qx": "qx and observed",
    "lx": "lx",
    "dx": "dx",
    "ex": "ex",
    "years": "All years",
}
_DEFAULT = options.Options()


def _labelled(kind: Any, label: str, width: str = "19em", **settings: Any) -> Any:
    layout = {"width": width, "max_width": "95%"}
    return kind(description=label, style={"description_width": "7.5em"}, layout=layout, **settings)


def _tick(label: str, value: bool = False) -> widgets.Checkbox:
    return widgets.Checkbox(value, description=label, indent=False, layout={"width": "auto", "margin": "2px 0.6em"})


def _row(*items: widgets.Widget) -> widgets.Box:
    return widgets.Box(items, layout={"flex_flow": "row wrap", "align_items": "center"})


def _heading(text: str) -> widgets.HTML:
    return widgets.HTML(f"<b>{text}</b>", layout={"margin": "0.6em 0 0"})


class Controls:
    """Every widget of the form, by name."""

    def __init__(self, output_folder: str) -> None:
        self.file = _labelled(widgets.Dropdown, "File", "30em")
        self.upload = widgets.FileUpload(description="Upload", multiple=True)
        marks = {"automatic": "", "point": ".", "comma": ","}
        self.decimal = _labelled(widgets.Dropdown, "Decimal mark", options=marks)
        pages = {"automatic": "", "cp1250": "cp1250", "cp1252": "cp1252"}
        self.encoding = _labelled(widgets.Dropdown, "Encoding", options=pages)
        self.understood = widgets.HTML()

        self.laws = {name: _tick(law.title, name in _DEFAULT.laws) for name, law in LAWS.items()}
        self.first_year = _labelled(widgets.Dropdown, "From year", "14em")
        self.last_year = _labelled(widgets.Dropdown, "To year", "14em")
        self.summed = _tick("As a sum")
        ages = {"min": options.YOUNGEST_FITTED, "max": options.OLDEST_FITTED, "continuous_update": False}
        self.fit_ages = _labelled(widgets.IntRangeSlider, "Fitting ages", "28em", value=_DEFAULT.fit_ages, **ages)
        weights = list(options.WEIGHT_LETTERS.values())
        self.weights = _labelled(widgets.Dropdown, "Weights", options=weights, value=_DEFAULT.weights)
        self.moving_weights = _tick("Moving weights", _DEFAULT.moving_weights)
        self.top_age = _labelled(widgets.IntText, "Top age", "14em", value=_DEFAULT.top_age)
        self.abridged = _tick("Abridged table")
        self.compute = widgets.Button(description="Compute", button_style="primary")
        self.computed = widgets.HTML()

        self.shown = _labelled(widgets.Dropdown, "Table", "36em")
        self.graph = _labelled(widgets.Dropdown, "Chart")
        self.summary, self.table = widgets.HTML(), widgets.HTML()
        self.chart = widgets.Image(format="png", layout={"width": "40em", "max_width": "100%", "object_fit": "contain"})

        self.folder = _labelled(widgets.Text, "Folder", "30em", value=output_folder)
        self.delimiter = _labelled(widgets.Dropdown, "Delimiter", options={"semicolon": ";", "comma": ",", "bar": "|"})
        self.combined = _tick("One combined file")
        self.graphs = {name: _tick(title) for name, title in GRAPH_TITLES.items()}
        self.save = widgets.Button(description="Save", button_style="primary")
        self.saved = widgets.HTML()

        self.results = widgets.VBox(
            [
                _heading("3. Results"),
                _row(self.shown, self.graph),
                self.summary,
                _row(self.chart, self.table),
                _heading("4. Save"),
                _row(self.folder, self.delimiter, self.combined),
                _row(widgets.Label("Graphs to save:", layout={"margin": "2px 1em 2px 2px"}), *self.graphs.values()),
                self.save,
                self.saved,
            ]
        )
        self.whole = widgets.VBox(
            [
                _heading("1. Input"),
                _row(self.file, self.upload),
                _row(self.decimal, self.encoding),
                self.understood,
                _heading("2. Laws, years and ages"),
                _row(*self.laws.values()),
                _row(self.first_year, self.last_year, self.summed),
                _row(self.fit_ages, self.weights, self.moving_weights),
                _row(self.top_age, self.abridged),
                self.compute,
                self.computed,
                self.results,
            ]
        )

    def choices(self) -> list[widgets.Widget]:
        """The controls on which the tables depend."""
        years = [self.first_year, self.last_year, self.summed]
        fit = [self.fit_ages, self.weights, self.moving_weights]
        return [*self.laws.values(), *years, *fit, self.top_age, self.abridged]

    def options(self) -> options.Options:
        """What the controls say of the tables. Raises `DataError` for a choice outside DeRaS's ranges."""
        return options.Options(
            laws=tuple(name for name, tick in self.laws.items() if tick.value),
            weights=self.weights.value,
            moving_weights=self.moving_weights.value,
            fit_ages=self.fit_ages.value,
            top_age=self.top_age.value,
            years=options.Period(self.first_year.value, self.last_year.value),
            summed=self.summed.value,
            abridged=self.abridged.value,
        )
