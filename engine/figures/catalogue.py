"""The plots that a panel can show, and the chart of each for one run."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from engine.base.words import lowered
from engine.charts.budget import budget_chart
from engine.charts.cavity import gain_chart
from engine.charts.convergence import convergence_chart, with_replays
from engine.charts.frames import FRAME_CHARTS, X_AXES, Layer, Series, column_chart, frame_charts, overview_of
from engine.charts.geometry import geometry_charts
from engine.charts.model import Chart, Curve
from engine.charts.overview import Limits
from engine.charts.view import angle_chart
from engine.errors import InputError
from engine.figures.panel import Panel
from engine.laser.charts import TITLES
from engine.monitor import Monitor
from engine.results import Result
from engine.symbols.charts import BLANKS


class RunPlot(NamedTuple):
    title: str
    chart: Callable[[Result, Panel, Limits | None, Monitor], Chart]  # detailed between the limits of x
    along_frames: bool = False


def by_key(charts: Iterable[Chart], key: str) -> Chart:
    return next(chart for chart in charts if chart.key == key)


def _columns(result: Result, panel: Panel, limits: Limits | None, monitor: Monitor) -> Chart:
    layers = [Layer(overview_of(result))]
    return column_chart(layers, panel.against, panel.column, limits, panel.x.scale == "log", monitor)


def _frames(result: Result, panel: Panel, limits: Limits | None, monitor: Monitor) -> Chart:
    if panel.against not in X_AXES:
        raise InputError(f"This plot runs along {' or '.join(X_AXES)}. Plot columns for others.", "against")
    layers = [Layer(overview_of(result))]
    charts = frame_charts(layers, panel.against, limits, panel.x.scale == "log", monitor)
    return by_key(charts, panel.plot)


def _geometry(result: Result, panel: Panel, *_: object) -> Chart:
    return by_key(geometry_charts(result.link, panel.plot == "side"), panel.plot)


def _optics(result: Result, panel: Panel, _limits: Limits | None, monitor: Monitor) -> Chart:
    from engine.charts.optics import view_optics

    return by_key(view_optics(result.link.scenario, monitor).charts, panel.plot)


RUN_PLOTS = {
    "columns": RunPlot("Any column against another", _columns, True),
    **{key: RunPlot(chart.title, _frames, True) for key, chart in FRAME_CHARTS.items()},
    "gain_line": RunPlot("Gain against detuning", lambda result, *_: gain_chart(result.link)),
    "geometry": RunPlot("Path from above", _geometry),
    "side": RunPlot("Path from the side", _geometry),
    "range": RunPlot("Range", _geometry),
    "radial_speed": RunPlot("Radial speed", _geometry),
    "angles": RunPlot("Angles of view", lambda result, *_: angle_chart(result.link)),
    "link_budget": RunPlot("Link budget", lambda result, panel, *_: budget_chart(result, panel.frame)),
    "cavity": RunPlot("Cavity to scale", _optics),
    "stability": RunPlot("Stability diagram", _optics),
    "range_margin": RunPlot("Margin against range", _optics),
    "range_loss": RunPlot("Loss against range", _optics),
    "convergence": RunPlot("SPCA convergence", lambda result, *_: convergence_chart(with_replays(result))),
}
SYMBOL_PLOTS = {chart.key: chart.title for chart in BLANKS}
LASER_PLOTS = TITLES
ONE_RUN_PLOTS = {"link_budget", "cavity", *SYMBOL_PLOTS, *LASER_PLOTS}  # they cannot be laid over each other


def frame_series(panel: Panel) -> dict[str, Series]:
    """What it draws of each run's frames, if anything, by `Curve.series`."""
    if chart := FRAME_CHARTS.get(panel.plot):
        return {chart.name_of(series): series for series in chart.series}
    return {"": Series(panel.column)} if panel.plot == "columns" else {}


def curve_key(run: str, curve: Curve) -> str:
    """What a panel calls a curve: the label of any `run`, then the series if there are several."""
    return (of_run(run, curve.known_as) or run) if run else curve.known_as or "Curve"


def of_run(run: str, name: str) -> str:
    """The name of something that belongs to one of several runs. What has no name keeps none."""
    return name and f"{run}: {lowered(name)}"
