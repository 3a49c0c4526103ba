"""A figure that is being edited: what each of its parts may be, and the figure after each edit."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from engine.base.units import convert, format_quantity, plain_unit, split_quantity
from engine.charts.frames import X_AXES
from engine.charts.label_units import split_label
from engine.charts.model import Axis
from engine.document import Document
from engine.face import starting
from engine.face.plots import Rendering
from engine.figures.catalogue import LASER_PLOTS, RUN_PLOTS, SYMBOL_PLOTS
from engine.figures.figure import Figure, Run
from engine.figures.panel import AxisStyle, Mark, Panel
from engine.figures.plot import Plot
from engine.figures.renaming import by_name, unique_names, with_changed_runs
from engine.files.figures.building import typed_texts
from engine.link.columns import FRAME_COLUMNS
from engine.optimise.methods import METHODS
from engine.scenario import PARAMETERS, Scenario

_FIT = "Fit to measurements"
_TITLES = {key: plot.title for key, plot in RUN_PLOTS.items()} | SYMBOL_PLOTS | LASER_PLOTS | {"fit": _FIT}
_SUBJECT = ("plot", "column", "against", "study", "chart")


@dataclass(frozen=True, eq=False)
class FigureDraft:
    """`drawn` is the last preview, which may be some edits behind. An axis is "x", "y" or "colour_bar"."""

    document: Document
    figure: Figure
    number: int  # of the chosen panel
    drawn: Rendering | None = None

    @property
    def panel(self) -> Panel:
        return self.figure.panels[self.number]

    @cached_property
    def plot(self) -> Plot | None:
        """The panel as it was drawn, if that was of what it now shows."""
        plots = self.drawn.sheet.plots[self.number :] if self.drawn else ()
        same = plots and all(getattr(plots[0].panel, key) == getattr(self.panel, key) for key in _SUBJECT)
        return plots[0] if same else None

    @property
    def limits(self) -> Mapping[str, tuple[float, float]]:
        return self.drawn.limits[self.number] if self.drawn and self.plot else {}

    @property
    def bad_formulas(self) -> Mapping[str, str]:
        return self.drawn.bad_formulas if self.drawn and self.figure.tex else {}

    def errors(self) -> list[str]:
        return [f"“{text}” is no formula." for text in self.bad_formulas if text in typed_texts(self.figure)]

    def warnings(self) -> list[str]:
        if self.drawn is None:
            return []
        sheet = self.drawn.sheet
        found = list(dict.fromkeys(plot.problem for plot in sheet.plots if plot.problem))[:3]
        found += self.drawn.warnings[:3]
        if not self.figure.tex and any(text.count("$") > 1 for text in typed_texts(self.figure)):
            found.append("For formulas, turn on TeX mathematics in the Figure tab.")
        return [*found, *sheet.font_warnings("A PDF"), sheet.problem]

    def panel_names(self) -> list[str]:
        def name(panel: Panel) -> str:
            y, x = FRAME_COLUMNS[panel.column].label, FRAME_COLUMNS[panel.against].label
            own = panel.study or _TITLES.get(panel.plot, panel.plot)
            return f"{y} against {x[0].lower()}{x[1:]}" if panel.plot == "columns" else own

        return [name(panel) for panel in self.figure.panels]

    def plot_options(self) -> dict[tuple[str, str], str]:
        """By a panel's `plot` and `study`."""
        options = {
            **{(key, ""): plot.title for key, plot in RUN_PLOTS.items()},
            **{("study", name): f"Study: {name}" for name in unique_names(self.document.studies)},
            **({("fit", ""): _FIT} if self.document.fit else {}),
            **{(key, ""): f"Symbols: {title}" for key, title in SYMBOL_PLOTS.items()},
            **{(key, ""): f"Laser: {title}" for key, title in LASER_PLOTS.items()},
        }
        options.setdefault((self.panel.plot, self.panel.study), f"Missing: {self.panel_names()[self.number]}")
        return options

    def against_options(self) -> dict[str, str]:
        """Empty unless the panel runs along the frames."""
        along = (plot := self.panel.plot) in RUN_PLOTS and RUN_PLOTS[plot].along_frames
        keys = FRAME_COLUMNS if plot == "columns" else X_AXES
        return {key: FRAME_COLUMNS[key].label for key in keys if along}

    def axis(self, name: str) -> Axis:
        return (self.plot.chart.axes if self.plot else {}).get(name, Axis(""))

    def tick_unit(self, name: str) -> tuple[float, str]:
        """What one unit of the axis's ticks stands for, and that unit in brackets."""
        axis = self.axis(name)
        factor, title = axis.prefixed(*self.limits.get(name, (0.0, 1.0)))
        held = split_label(title, axis.unit)[1] or axis.unit
        return factor, held and f"({held})"

    def value_on(self, name: str, text: str) -> float | None:
        """`text` as a place on the axis, in the unit of the data. Raises `ValueError`."""
        if not text.strip():
            return None
        try:
            number, unit = split_quantity(text)
            if unit:
                return convert(number, unit, plain_unit(self.axis(name).unit))
        except ValueError as error:
            raise ValueError(f"{str(error)[:1].upper()}{str(error)[1:]}.") from None
        return float(number) * self.tick_unit(name)[0]

    def text_on(self, name: str, value: float | None) -> str:
        """The reverse of `value_on`."""
        size = 1.0 if (unit := self.axis(name).unit) else self.tick_unit(name)[0]
        return "" if value is None else format_quantity(value / size, unit, 12)

    def with_panel(self, panel: Panel | None = None, **changes: Any) -> Figure:
        panels = list(self.figure.panels)
        panels[self.number] = replace(panel or self.panel, **changes)
        return replace(self.figure, panels=tuple(panels))

    def retargeted(self, axes: Collection[str], **changes: Any) -> Figure:
        """The label, limits and marks of the `axes` do not outlive what they show."""
        if replace(self.panel, **changes) == self.panel:
            return self.figure
        if changes.get("plot", "columns") != "columns" and self.panel.against not in X_AXES:
            changes["against"] = Panel.against
        marks = (mark for mark in self.panel.marks if all(getattr(mark, name, None) is None for name in axes))
        changes |= {"marks": tuple(marks), **dict.fromkeys(axes, AxisStyle())}
        panel = replace(self.panel, **changes)
        return self.with_panel(starting.with_known_labels(panel, self.document.figures))

    def with_new_mark(self, axes: str) -> Figure:
        middle = {name: self._middle(name) for name in axes}
        return self.with_panel(marks=(*self.panel.marks, Mark(text="Note" * (len(axes) > 1), **middle)))

    def with_new_panel(self) -> Figure:
        return starting.with_new_panel(self.figure, self.document.figures)

    def run_options(self, run: Run) -> dict[tuple[str, str, bool], str]:
        """By a run's `pin`, `method` and `replayed`. They include those of `run`."""
        pins, own = unique_names(self.document.pins), starting.runs_on_show([*METHODS], ())
        options = {each: f"The form's scenario: {each.label}" for each in own}
        options |= {Run(pin=name): f"Pinned: {name}" for name in pins}
        standing = "Pinned" if run.pin in (*pins, "") else "Missing"
        options.setdefault(replace(run, name="", changes=""), f"{standing}: {run.label}")
        return {(each.pin, each.method, each.replayed): label for each, label in options.items()}

    def unchanged(self, run: Run) -> Scenario:
        """The scenario that the run's changes are made to."""
        return (by_name(self.document.pins).get(run.pin) or self.document).scenario

    def with_run(self, number: int, **changes: Any) -> Figure:
        runs = list(self.figure.runs)
        runs[number] = replace(runs[number], **changes)
        return with_changed_runs(self.figure, tuple(runs))

    def with_new_run(self) -> Figure:
        """One that it lacks: a pinned run, or else the scenario with one parameter larger."""
        runs, scenario = self.figure.runs, self.document.scenario
        key = "pump_power" if "speed" in scenario.unused() else "speed"
        parameter, start = PARAMETERS[key], getattr(scenario, key) or 1.0
        larger = (f"{key}={parameter.text(float(f'{start * n:.6g}'))}" for n in range(2, len(runs) + 3))
        pinned = (Run(pin=name) for name in by_name(self.document.pins))
        candidates = (*pinned, Run(), *(Run(changes=each) for each in larger))
        new = next(run for run in candidates if run.label not in {each.label for each in runs})
        return replace(self.figure, runs=(*runs, new))

    def _middle(self, name: str) -> float:
        """A number of few digits near that of the axis."""
        low, high = self.limits[name]
        if self.axis(name).log:
            return float(f"{math.sqrt(low * high):.2g}")
        return round((low + high) / 2, -math.floor(math.log10((high - low) / 2)))
