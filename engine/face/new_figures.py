"""A new figure of the document, with the runs that the window's plots show."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from engine.charts.model import Chart
from engine.document import Document
from engine.figures.figure import Figure, Run
from engine.figures.panel import Panel
from engine.figures.plot import JOURNAL_SIZES
from engine.figures.renaming import by_name, unique_names
from engine.figures.starting import as_seen, new_figure, panel_of, runs_on_show, with_known_labels

if TYPE_CHECKING:
    from engine.symbols.outcome import SymbolRun


def draft_figure(document: Document, methods: Sequence[str], name: str = "") -> Figure:
    pins = [name for name, pin in by_name(document.pins).items() if pin.visible]
    return replace(new_figure(document.figures, name), runs=runs_on_show(["exact", *methods], pins))


def figure_as_seen(
    document: Document,
    methods: Sequence[str],
    chart: Chart,
    zoomed: Sequence[bool],
    study: int | None = None,
    view: int | None = None,
    symbols: "SymbolRun | None" = None,
) -> Figure:
    """Of a plot on screen. That of a `study`, by its place, or else of the fit is the `view`-th, from 0."""
    figure, panel = draft_figure(document, methods, chart.title), panel_of(chart)
    if view is not None:
        name = "" if study is None else unique_names(document.studies)[study]
        panel = Panel(plot="fit", study=name, chart=view + 1)
    elif symbols is not None:
        figure = replace(figure, symbols=symbols.settings, runs=(Run(method=symbols.method),))
    elif panel.plot == "link_budget":
        width, height = JOURNAL_SIZES["Two columns"]
        figure = replace(figure, width_mm=width, height_mm=height, runs=figure.runs[:1])
    elif not (chart.x.column or panel.plot == "convergence"):  # on screen it shows the form's run alone
        figure = replace(figure, runs=figure.runs[:1])
    panel = as_seen(panel, chart, zoomed, document.labels, figure.runs)
    return replace(figure, panels=(with_known_labels(panel, document.figures),))
