"""All that a report or an export holds, gathered from a document."""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from engine.charts.budget import budget_chart
from engine.charts.cavity import gain_chart
from engine.charts.convergence import convergence_chart, with_replays
from engine.charts.frames import Layer, frame_charts, overview_of, pin_colour, replayed_layers
from engine.charts.geometry import geometry_charts
from engine.charts.model import Chart
from engine.charts.view import angle_chart
from engine.document import Document, Pin
from engine.errors import InputError, SolverError
from engine.figures.figure import Figure
from engine.figures.labels import relabelled
from engine.figures.renaming import by_name
from engine.figures.sections import SECTIONS
from engine.files.documents.sharing import withheld_notes
from engine.files.figures.building import build_figure, typed_texts
from engine.files.figures.sources import NotComputed, Sources
from engine.files.images.sheet import Sheet
from engine.files.images.typesetting import formula_problem
from engine.files.tables.comparison import Comparison
from engine.link.link import compute_link
from engine.optimise.methods import METHODS, OWN
from engine.results import Result
from engine.results.differences import difference_table
from engine.results.warnings import run_warnings
from engine.studies.kinds.table import study_charts
from engine.studies.points import StudyResult
from engine.symbols.charts import symbol_charts

if TYPE_CHECKING:
    from engine.charts.optics import OpticsView
    from engine.fitting.views import FitView
    from engine.laser.views import LaserView
    from engine.symbols.outcome import SymbolRun

HeadedRows = tuple[Sequence[str], Sequence[Sequence[str]]]


@dataclass(eq=False)
class Contents:
    sources: Sources
    name: str  # of the document
    results: dict[str, Result] = field(default_factory=dict)  # by method; the first is the scenario's own run
    comparison: Comparison = field(default_factory=Comparison)
    pins: HeadedRows = ((), ())
    charts: dict[str, list[Chart]] = field(default_factory=lambda: defaultdict(list))  # by section
    optics: "OpticsView | None" = None
    studies: dict[str, StudyResult | str] = field(default_factory=dict)  # text is why there is no result
    study_plots: dict[str, list[Chart]] = field(default_factory=dict)
    symbols: "SymbolRun | None" = None
    laser: "LaserView | None" = None
    fit: "FitView | None" = None
    figures: list[tuple[Figure, Sheet]] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)  # sentences
    others_warnings: list[str] = field(default_factory=list)  # of pins and studies, beyond the run's own
    whole: bool = True  # unless something that was asked for failed, or was not computed

    def warn(self, whose: str, warnings: Sequence[str]) -> None:
        own = run_warnings(self.result.link) if warnings else []
        self.others_warnings += [f"{whose}: {each}" for each in warnings if each not in own]

    @property
    def document(self) -> Document:
        return self.sources.document

    @property
    def result(self) -> Result:
        return next(iter(self.results.values()))


def figure_sheet(figure: Figure, sources: Sources) -> tuple[Sheet, list[str]]:
    """The figure, ready to draw, and a sentence for each thing that is wrong with it."""
    plots = build_figure(figure, sources)
    problems = [plot.problem for plot in plots if plot.problem]
    problems += [f"“{text}”: {problem}" for text, problem in bad_formulas(figure).items()]
    return Sheet.of_figure(figure, plots), [f"Figure “{figure.name}”: {x}" for x in dict.fromkeys(problems)]


def bad_formulas(figure: Figure) -> dict[str, str]:
    """The problem of each text that has one."""
    return {
        text: problem for text in typed_texts(figure) if figure.tex and (problem := formula_problem(text))
    }


def figure_document(document: Document, figure: Figure) -> Document:
    """What a PNG of `figure` carries: all that is needed to make it again, and no more."""
    shown = {panel.study for panel in figure.panels}
    runs = {run.pin for run in figure.runs} if "" in shown else set()
    studies = [replace(each, name=name) for name, each in by_name(document.studies).items() if name in shown]
    pins = [Pin(name, pin.scenario) for name, pin in by_name(document.pins).items() if name in runs]
    alone = pins and not (studies or "" in runs or withheld_notes(document))  # the form's trim must be known
    scenario = pins[0].scenario if alone else document.scenario
    fit = document.fit if any(panel.measured or panel.plot == "fit" for panel in figure.panels) else None
    own = document.schedule if any(run.method == OWN for run in figure.runs) else None
    carried = Document(scenario, tuple(studies), tuple(pins), figures=(figure,))
    return replace(carried, laser=document.laser, fit=fit, schedule=own)


def plot_document(document: Document, chart: Chart) -> Document:
    """What a PNG of a plot of the run carries. Only plots of frames show the pins."""
    return Document(document.scenario, pins=tuple(p for p in document.pins if p.visible and chart.x.column))


def gather(
    sources: Sources,
    sections: Collection[str] = tuple(SECTIONS),
    symbols: "SymbolRun | None" = None,
    name: str = "Untitled",
    with_laser: bool = False,
) -> Contents:
    """Only what `sections` need is computed, and the laser only if the document or `with_laser` asks for it.

    No plot comes from a window, so none depends on its zoom.
    """
    contents, document = Contents(sources, name, symbols=symbols), sources.document
    _add_runs(contents, sources)
    if "comparison" in sections:
        with _or_missing(contents, "The comparison of methods"):
            schedules = [each.schedule for each in contents.results.values() if each.schedule is not None]
            if schedules:
                contents.comparison = Comparison.of(contents.result.link, schedules, sources.monitor)
    pinned = _add_pins(contents, sources) if {"pins", "plots"} & set(sections) else []

    def labelled(charts: Sequence[Chart]) -> list[Chart]:
        return [relabelled(chart, document.labels) for chart in charts]

    def add(section: str, charts: Sequence[Chart]) -> None:
        contents.charts[section] = labelled([chart for chart in charts if chart.curves])

    if "plots" in sections:
        add("plots", _run_charts(contents, pinned))
    if "budget" in sections:
        add("budget", [budget_chart(contents.result)])
    if "optics" in sections:
        from engine.charts.optics import view_optics

        contents.optics = view_optics(document.scenario, sources.monitor)
        add("optics", contents.optics.charts)
    if "symbols" in sections and symbols is not None:
        contents.charts["symbols"] = labelled(symbol_charts(symbols))
    if "laser" in sections and (with_laser or document.report.laser):
        with _or_missing(contents, SECTIONS["laser"]):
            contents.laser = sources.laser(document.scenario)
            add("laser", contents.laser.charts)
    if "fit" in sections and document.fit is not None:
        with _or_missing(contents, "The fit"):
            contents.fit = sources.fit()
            contents.charts["fit"] = labelled(contents.fit.charts)
    for study in by_name(document.studies) if "studies" in sections else ():
        contents.study_plots[study] = labelled(_add_study(contents, study))
    for figure in document.figures if "figures" in sections else ():
        sources.monitor.report(f"Building “{figure.name}”")
        sheet, problems = figure_sheet(figure, sources)
        contents.figures.append((figure, sheet))
        contents.missing += problems
        contents.whole &= not sheet.unfinished
    return contents


@contextmanager
def _or_missing(contents: Contents, what: str) -> Iterator[None]:
    try:
        yield
    except (InputError, SolverError) as error:
        logging.getLogger(__name__).info("%s is left out of the export: %s", what, error)
        contents.missing.append(f"{what} is missing. {error}")
        contents.whole &= not isinstance(error, SolverError)


def _add_runs(contents: Contents, sources: Sources) -> None:
    scenario, own = contents.document.scenario, contents.document.schedule
    with _or_missing(contents, "The schedule"):
        contents.results["exact"] = sources.result(scenario)
    if not contents.results:
        contents.results["none"] = Result(compute_link(scenario, sources.monitor))
    for method, traits in METHODS.items():
        stored_for = [run.scenario for run in contents.document.spca if run.schedule.method == method]
        if scenario in stored_for or (own if method == OWN else (scenario, method) in sources.known):
            with _or_missing(contents, traits.label):
                contents.results[method] = found = sources.result(scenario, method)
                if found.schedule is not None and found.schedule.status == "stopped":
                    contents.missing += [f"{traits.label} was stopped, so its schedule is an unfinished one."]
        elif stored_for:
            contents.missing.append(f"{traits.label} is left out: it was run for other parameters.")


def _add_pins(contents: Contents, sources: Sources) -> list[tuple[int, Pin, Result]]:
    """Fills in their table, and returns those to plot."""
    pins, plotted = contents.document.pins, []
    outcomes: list[Result | str] = [contents.result]
    for number, pin in enumerate(pins):
        outcomes.append("no result")
        with _or_missing(contents, f"The pinned run “{pin.name}”"):
            outcomes[-1] = result = sources.result(pin.scenario)
            contents.warn(f"The pinned run “{pin.name}”", run_warnings(result.link))
            plotted += [(number, pin, result)] if pin.visible else []
    if pins:
        contents.pins = difference_table(contents.document.scenario, pins, outcomes)
    return plotted


def _run_charts(contents: Contents, pinned: Sequence[tuple[int, Pin, Result]]) -> list[Chart]:
    results, link, monitor = contents.results, contents.result.link, contents.sources.monitor
    layers = [Layer(overview_of(contents.result))]
    for method, result in list(results.items())[1:]:
        layers.append(Layer(overview_of(result, with_link=False), colour=METHODS[method].colour))
        layers += replayed_layers(result, monitor)
    layers += [Layer(overview_of(result), pin.name, pin_colour(n)) for n, pin, result in pinned]
    convergence = convergence_chart(with_replays(*results.values()))
    angles = angle_chart(link)  # of no interest where all is zero throughout
    along = "frame" if link.scenario.restart_delay is None else "time_s"  # on which outages have a width
    shown = [convergence, gain_chart(link), *geometry_charts(link)]
    shown += [angles] * any(curve.y.any() for curve in angles.curves)
    return [*frame_charts(layers, along, monitor=monitor), *shown]


def _add_study(contents: Contents, name: str) -> list[Chart]:
    """Returns its plots."""
    try:
        contents.studies[name] = result = contents.sources.study(name)
    except InputError as error:
        cause = "" if isinstance(error, NotComputed) else f"The study “{name}” cannot be run. "
        contents.missing.append(f"{cause}{error}")
        contents.studies[name], contents.whole = str(error), False
        return []
    if result.status != "complete":
        contents.missing.append(f"The study “{name}” is incomplete. {result.message}")
        contents.whole = False
    contents.warn(f"The study “{name}”", result.warnings)
    return study_charts(result)
