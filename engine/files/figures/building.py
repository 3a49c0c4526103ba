"""A figure's panels as plots, from a document's results and with no window."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from string import ascii_lowercase

import numpy as np

from engine.charts.model import GREY, Axis, Chart, Curve, Label, Rule
from engine.charts.overview import Limits
from engine.errors import InputError, SolverError, check_choice
from engine.figures import catalogue
from engine.figures.catalogue import ONE_RUN_PLOTS, RUN_PLOTS, by_key, curve_key, frame_series, of_run
from engine.figures.figure import Figure, Run
from engine.figures.panel import COLOUR_NAMES, AxisStyle, Panel
from engine.figures.plot import Plot
from engine.files.figures.sources import NotComputed, Sources
from engine.link.columns import UNMODULATED_COLUMNS
from engine.messages import prose
from engine.results import Result
from engine.studies.kinds.table import study_charts
from engine.symbols.charts import symbol_charts


@dataclass
class _Found:
    chart: Chart = field(default_factory=lambda: Chart("missing", "", Axis(""), Axis("")))
    errors: list[Exception] = field(default_factory=list)
    views: tuple[str, ...] = ()
    remark: str = ""  # added to whatever title the user gives

    def choose(self, charts: Sequence[Chart], number: int, owner: str) -> None:
        self.views = tuple(chart.title for chart in charts)
        if number > len(charts):
            raise InputError(f"{owner} has no plot number {number}.", "chart")
        self.chart = charts[number - 1]


def build_figure(figure: Figure, sources: Sources) -> list[Plot]:
    """A plot for each panel. One that lacks something says so in its `problem`."""
    plots = []
    for letter, panel in zip(ascii_lowercase, figure.panels, strict=False):
        found = _Found()
        try:
            check_choice("plot", panel.plot, _FINDERS)
            _FINDERS[panel.plot](found, figure, panel, sources)
            if panel.measured and panel.plot != "fit":
                _add_measured(found, sources)
        except (InputError, SolverError) as error:
            found.errors.append(error)
        if len(figure.runs) > 1 and panel.plot in ONE_RUN_PLOTS and not panel.title:
            found.remark = figure.runs[0].name or figure.runs[0].label
        found.chart = _saying_unmodulated(found.chart, figure, panel)
        lettered = figure.letters and len(figure.panels) > 1
        plots.append(_styled(found, panel, f"({letter})" * lettered))
    if figure.legend != "panels":
        return plots
    return [_without_repeated_legend(plot, plots[:number]) for number, plot in enumerate(plots)]


def typed_texts(figure: Figure) -> Iterator[str]:
    """The text that the user gave the figure, which may hold formulas."""
    yield figure.caption
    yield from (run.name for run in figure.runs)
    for panel in figure.panels:
        labels = (axis.label for axis in (panel.x, panel.y, panel.colour_bar))
        yield from filter(None, (panel.title, *labels, *(curve.name for curve in panel.curves)))
        yield from (mark.text for mark in panel.marks)


def _without_repeated_legend(plot: Plot, earlier: Sequence[Plot]) -> Plot:
    """Unless it is given a place, a legend that an earlier panel has is not drawn again."""

    def entries(each: Plot) -> list[object]:
        curves = zip(each.chart.curves, each.lines, strict=True)
        shades = [(shade.name, shade.colour) for shade in each.chart.shades]
        return [*shades, *((c.name, c.colour, c.style, line) for c, line in curves if c.visible)]

    repeated = any(other.panel.legend != "none" and entries(other) == entries(plot) for other in earlier)
    if repeated and plot.panel.legend == "best" and plot.chart.heat_map is None:
        return replace(plot, panel=replace(plot.panel, legend="none"))
    return plot


def _of_study(found: _Found, _figure: Figure, panel: Panel, sources: Sources) -> None:
    result = sources.study(panel.study)
    if result.status != "complete":
        found.remark = "(incomplete)"
        found.errors.append(NotComputed(f"The study “{panel.study}” is incomplete. " + result.message))
    found.choose(study_charts(result), panel.chart, f"The study “{panel.study}”")


def _of_fit(found: _Found, _figure: Figure, panel: Panel, sources: Sources) -> None:
    from engine.fitting.charts import data_charts

    setup = sources.measurements()
    found.choose(sources.fit().charts if setup.keys else data_charts(setup.data), panel.chart, "The fit")
    lines = (replace(it, series=it.name or f"Fitted line {it.colour + 1}") for it in found.chart.curves)
    found.chart = replace(found.chart, curves=tuple(lines))
    if setup.keys and not (fit := sources.fit().fit).converged:
        found.remark = f"({fit.status_words.lower()})"


def _add_measured(found: _Found, sources: Sources) -> None:
    from engine.fitting.charts import measured_over

    points = measured_over(found.chart, sources.measurements().data)
    found.chart = replace(found.chart, curves=(*found.chart.curves, *points))


def _of_symbols(found: _Found, figure: Figure, panel: Panel, sources: Sources) -> None:
    run = figure.runs[0]
    outcome = sources.symbols(sources.scenario_of(run), run.method, figure.symbols)
    found.chart = by_key(symbol_charts(outcome), panel.plot)


def _of_laser(found: _Found, figure: Figure, panel: Panel, sources: Sources) -> None:
    view = sources.laser(sources.scenario_of(figure.runs[0]))
    found.chart = by_key(view.charts, panel.plot)
    if not found.chart.curves:
        raise InputError(view.switching_on or " ".join(view.story))


def _of_runs(found: _Found, figure: Figure, panel: Panel, sources: Sources) -> None:
    kind = RUN_PLOTS[panel.plot]
    runs = figure.runs[:1] if panel.plot in ONE_RUN_PLOTS else figure.runs
    results = {}
    for run in runs:
        try:
            results[run] = sources.result_of(run)
        except (InputError, SolverError) as error:
            found.errors.append(error)
    if not results:
        return

    def charts_within(limits: Limits | None) -> dict[Run, Chart]:
        return {run: kind.chart(result, panel, limits, sources.monitor) for run, result in results.items()}

    charts = charts_within(None)
    if kind.along_frames and (limits := _limits_in_view(panel.x, list(charts.values()))):
        charts = charts_within(limits)
    for run, chart in charts.items():
        if len(runs) > 1 and kind.along_frames and not chart.curves:
            why = results[run].link.explanation
            found.errors.append(InputError(f"The run “{run.name or run.label}” has no curve here. {why}"))
    found.chart = _overlaid(charts, results, runs)


_FINDERS = {
    **dict.fromkeys(RUN_PLOTS, _of_runs),
    **dict.fromkeys(catalogue.SYMBOL_PLOTS, _of_symbols),
    **dict.fromkeys(catalogue.LASER_PLOTS, _of_laser),
    "study": _of_study,
    "fit": _of_fit,
}


def _saying_unmodulated(chart: Chart, figure: Figure, panel: Panel) -> Chart:
    """A run's name alone would pass the unmodulated beam off as the run's schedule.

    One legend for the figure need not list the runs twice, as long as the panel's own label says it.
    """
    labelled = panel.y.label is None or "unmodulated" in (panel.y.label + panel.title).lower()  # as typed
    main = {name: series.column for name, series in frame_series(panel).items() if not series.reference}
    if set(main.values()).isdisjoint(UNMODULATED_COLUMNS) or (labelled and figure.legend != "panels"):
        return chart

    def name_of(curve: Curve) -> str:
        if not curve.name:
            return "" if labelled else "Unmodulated"
        plain = curve.series not in main or "unmodulated" in curve.name.lower()  # the user's name for its run
        return curve.name if plain else f"{curve.name}, unmodulated"

    return replace(chart, curves=tuple(replace(curve, name=name_of(curve)) for curve in chart.curves))


def _limits_in_view(style: AxisStyle, charts: Sequence[Chart]) -> Limits | None:
    x = np.concatenate([[], *(curve.x[np.isfinite(curve.x)] for chart in charts for curve in chart.curves)])
    if not x.size or (style.low is None and style.high is None):
        return None
    low, high = x.min() if style.low is None else style.low, x.max() if style.high is None else style.high
    return (float(low), float(high)) if low < high else None


def _overlaid(charts: Mapping[Run, Chart], results: Mapping[Run, Result], runs: Sequence[Run]) -> Chart:
    """A run alone keeps its plot's look. Of several, each has one colour, and its name on its curves."""
    curves: list[Curve] = []
    shades, rules = [], dict[Rule, None]()
    shared = set.intersection(*(set(chart.rules) for chart in charts.values()))
    several = sum(bool(chart.shades) for chart in charts.values()) > 1
    for run, chart in charts.items():
        schedule, colour = results[run].schedule, runs.index(run)
        stopped = " (stopped)" if schedule is not None and schedule.status == "stopped" else ""
        name = (run.name or run.label) + stopped
        for curve in chart.curves:
            curve = replace(curve, run=run.label, series=curve.known_as)
            if len(runs) > 1:
                style = "dashed" if curve.colour == GREY and curve.style == "line" else curve.style
                curve = replace(curve, name=curve_key(name, curve), colour=colour, style=style)
            elif not curve.series:
                curve = replace(curve, name=name if run.name or stopped or len(chart.curves) > 1 else "")
            curves.append(curve)
        for shade in chart.shades:
            shaded = replace(shade, name=of_run(name, shade.name), colour=colour if several else shade.colour)
            shades.append(shaded if len(runs) > 1 else shade)
        for rule in chart.rules:
            own = replace(rule, text=of_run(name, rule.text), colour=colour)
            rules[rule if rule in shared else own] = None
    first = next(iter(charts.values()))
    x, y = _taking_in([each.x for each in charts.values()]), _taking_in([each.y for each in charts.values()])
    return replace(first, x=x, y=y, curves=tuple(curves), shades=tuple(shades), rules=tuple(rules))


def _taking_in(axes: Sequence[Axis]) -> Axis:
    """The first of `axes`, with limits that hold those of all."""
    ends = [end for axis in axes for end in axis.limits or ()]
    log = axes[0].log and all(end > 0 for end in ends)
    return replace(axes[0], log=log, limits=(min(ends), max(ends)) if ends else None)


def _styled(found: _Found, panel: Panel, letter: str) -> Plot:
    source = found.chart
    keys = tuple(curve_key(curve.run, curve) for curve in source.curves)
    styles = [panel.style_of(key) for key in keys]
    curves = tuple(
        replace(
            curve,
            name=curve.name if style.name is None else style.name.strip(),
            visible=curve.visible and style.visible,
            colour=curve.colour if style.colour == "auto" else COLOUR_NAMES.index(style.colour) - 1,
        )
        for curve, style in zip(source.curves, styles, strict=True)
    )
    cells = source.heat_map
    problem = prose(dict.fromkeys(map(str, found.errors)))
    chart = replace(
        source,
        title=f"{panel.title} {found.remark}".strip(),
        x=_styled_axis(source.x, panel.x, None if cells is None else cells.x),
        y=_styled_axis(source.y, panel.y, None if cells is None else cells.y),
        curves=curves,
        heat_map=cells and replace(cells, axis=_styled_axis(cells.axis, panel.colour_bar, None)),
        placeholder=problem or source.placeholder,
    )
    if chart.y.log and any((curve.y < 0).any() for curve in curves):  # as on screen
        y = chart.y if panel.y.label is not None else replace(chart.y, label=f"|{chart.y.label}|")
        chart = replace(chart, y=y, curves=tuple(map(Curve.by_size, curves)))
    chart = replace(chart, equal_aspect=chart.equal_aspect and not (chart.x.log or chart.y.log))
    chart = _marked(chart, panel)
    computable = any(isinstance(error, NotComputed) for error in found.errors)
    lines = tuple(style.line for style in styles)
    return Plot(chart, panel, lines, letter, source, keys, found.views, problem, computable)


def _marked(chart: Chart, panel: Panel) -> Chart:
    rules, labels = list(chart.rules), list(chart.labels)
    for mark in panel.marks:
        if mark.x is not None and mark.y is not None:
            labels.append(Label(mark.x, mark.y, mark.text, "centre"))
        elif mark.x is not None:
            rules.append(Rule("x", mark.x, mark.text))
        elif mark.y is not None:
            rules.append(Rule("y", mark.y, mark.text))
    return replace(chart, rules=tuple(rules), labels=tuple(labels))


def _styled_axis(axis: Axis, style: AxisStyle, cells: np.ndarray | None) -> Axis:
    """Names, and a map's cells at zero or below, have no place on a logarithmic axis."""
    log = axis.log if style.scale == "auto" else style.scale == "log"
    log = log and not axis.categories and (cells is None or bool(cells.min() > 0))
    label = axis.label if style.label is None else style.label
    return replace(axis, label=label, log=log, limits=axis.limits if log == axis.log else None)
