"""New figures, which take their styling from what the user has already chosen."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from engine.base.names import unused_name
from engine.charts.model import Axis, Chart
from engine.document import Document
from engine.figures.catalogue import RUN_PLOTS, curve_key, frame_series, of_run
from engine.figures.figure import MAX_RUNS, Figure, Run
from engine.figures.labels import TypedLabel, label_text
from engine.figures.panel import AxisStyle, CurveStyle, Panel
from engine.figures.plot import JOURNAL_SIZES
from engine.figures.renaming import by_name, unique_names
from engine.optimise.methods import METHODS

if TYPE_CHECKING:
    from engine.symbols.outcome import SymbolRun

_USUAL_COLUMNS = ("rate_bps", "schedule_power_w", "detuning_hz", "mu", "beam_power_w", "gain")


def new_figure(figures: Sequence[Figure], name: str = "") -> Figure:
    """One panel, in the type and with the runs of the last of `figures`."""
    name = unused_name(name or f"Figure {len(figures) + 1}", [each.name for each in figures])
    if not figures:
        return Figure(name=name)
    last = figures[-1]
    width, height = (last.width_mm, last.height_mm) if len(last.panels) == 1 else JOURNAL_SIZES["One column"]
    panel = with_known_labels(Panel(), figures)
    return replace(last, name=name, caption="", width_mm=width, height_mm=height, panels=(panel,))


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


def with_new_panel(figure: Figure, figures: Sequence[Figure]) -> Figure:
    """One more panel, of a column not yet shown. A figure whose size the user has not chosen grows."""
    shown = {panel.column for panel in figure.panels if panel.plot == "columns"}
    column = next((key for key in _USUAL_COLUMNS if key not in shown), _USUAL_COLUMNS[0])
    panel = with_known_labels(Panel(column=column, against=figure.panels[-1].against), figures)
    grown = replace(figure, panels=(*figure.panels, panel))
    if (figure.width_mm, figure.height_mm) != _usual_size(figure):
        return grown
    width, height = _usual_size(grown)
    return replace(grown, width_mm=width, height_mm=height)


def with_known_labels(panel: Panel, figures: Sequence[Figure]) -> Panel:
    """`panel` with the axis labels that another panel has for the same quantities."""
    typed = {
        quantity: getattr(other, name).label
        for figure in figures
        for other in figure.panels
        for name, quantity in _quantities(other).items()
        if getattr(other, name).label is not None
    }
    for name, quantity in _quantities(panel).items():
        if quantity in typed and (axis := getattr(panel, name)).label is None:
            panel = replace(panel, **{name: replace(axis, label=typed[quantity])})
    return panel


def runs_on_show(methods: Sequence[str], pins: Sequence[str]) -> tuple[Run, ...]:
    """SPCA comes with what its schedule delivers."""
    runs = [Run(method=method) for method in methods]
    runs += [replace(run, replayed=True) for run in runs if METHODS[run.method].linearised]
    runs += [Run(pin=name) for name in pins]
    return tuple({run.label: run for run in runs}.values())[:MAX_RUNS]


def panel_of(chart: Chart) -> Panel:
    """The panel that shows a plot of a run or of the symbols."""
    against = chart.x.column or Panel.against
    if chart.y.column and chart.key not in RUN_PLOTS:
        return Panel(column=chart.y.column, against=against)
    return Panel(plot=chart.key, against=against)


def as_seen(
    panel: Panel, chart: Chart, zoomed: Sequence[bool], labels: Sequence[TypedLabel], runs: Sequence[Run]
) -> Panel:
    """`panel` with the zoom, scales and hidden curves of `chart`, and the labels of its last export."""
    own = runs[0].label if panel.plot in RUN_PLOTS else ""  # of a curve that names no run

    def typed(part: str, original: str) -> str | None:
        return text if (text := label_text(labels, chart, part, original)) != original else None

    def style(part: str, axis: Axis, keep_limits: bool = False) -> AxisStyle:
        low, high = map(float, axis.limits) if keep_limits and axis.limits else (None, None)
        return AxisStyle(
            label=typed(part, axis.label), low=low, high=high, scale="log" if axis.log else "auto"
        )

    curves = tuple(
        CurveStyle(curve=curve_key(curve.run or own, curve), name=name, visible=curve.visible)
        for curve in chart.curves
        if (name := typed("curve", curve.name)) is not None or not curve.visible
    )
    foils = [
        name for name, each in frame_series(panel).items() if each.reference
    ]  # only the first run has one
    curves += tuple(CurveStyle(curve=of_run(run.label, x), visible=False) for run in runs[1:] for x in foils)
    return replace(
        panel,
        title=typed("title", chart.title) or "",
        x=style("x", chart.x, zoomed[0]),
        y=style("y", chart.y, zoomed[1]),
        colour_bar=style("colour_bar", chart.heat_map.axis) if chart.heat_map else AxisStyle(),
        curves=curves,
    )


def _usual_size(figure: Figure) -> tuple[float, float]:
    rows, columns = figure.shape
    if len(figure.panels) == 1:
        return JOURNAL_SIZES["One column"]
    return JOURNAL_SIZES["Two columns" if columns > 1 else "One column"][0], min(10.0 + 55 * rows, 230.0)


def _quantities(panel: Panel) -> dict[str, object]:
    """What each axis shows, as something that is equal between panels that show the same."""
    shown: dict[str, object] = {
        name: (panel.plot, panel.study, panel.chart, name) for name in ("x", "y", "colour_bar")
    }
    if panel.plot in RUN_PLOTS and RUN_PLOTS[panel.plot].along_frames:
        shown["x"] = panel.against
    return shown | {"y": panel.column} if panel.plot == "columns" else shown
