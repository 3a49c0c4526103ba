"""The plots of the frames' columns, along the frames or against each other, for one run or several."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.base.units import format_quantity
from engine.base.words import lowered
from engine.charts.cavity import gain_chart
from engine.charts.model import GREY, Axis, Chart, Curve, Reading, Shade, Style
from engine.charts.outages import outage_shades
from engine.charts.overview import PIXELS, Limits, Overview, bins_for
from engine.charts.tracing import Trace
from engine.link.columns import FRAME_COLUMNS
from engine.monitor import Monitor
from engine.optimise.methods import METHODS, replayed_schedule
from engine.results import Result
from engine.scenario import SPEED_OF_LIGHT

X_AXES = {"frame": Axis("Frame k", whole=True, column="frame"), "time_s": Axis("Time", "s", column="time_s")}
SCHEDULE_COLUMNS = ("rate_bps", "amplitude_sqrt_w", "mu", "schedule_power_w")
_PIN_COLOURS = (4, 5, 3)  # first those that no method uses

_FEW_POINTS = 90  # up to this many, each frame gets a dot
_FEWEST_FRAMES = 4  # in view at the end of a zoom


@dataclass(frozen=True)
class Series:
    column: str
    name: str = ""  # a schedule's series takes the name of its method
    reference: bool = False  # drawn grey and dashed, as a foil to the main series
    reciprocal: bool = False

    def shown(self, values: Any) -> Any:
        return 1 / values if self.reciprocal else values

    def traced(self, trace: Trace) -> Trace:
        if not self.reciprocal:
            return trace
        return trace._replace(y=1 / trace.y, band=trace.band and (1 / trace.band[1], 1 / trace.band[0]))


@dataclass(frozen=True)
class FrameChart:
    title: str
    y: Axis
    series: tuple[Series, ...]

    def name_of(self, series: Series) -> str:
        """What tells it from the others of one run."""
        return series.name if len(self.series) > 1 else ""


FRAME_CHARTS = {
    "detuning": FrameChart("Detuning", Axis("f − f₀", "Hz"), (Series("detuning_hz", "Detuning"),)),
    "gain_and_loss": FrameChart(
        "Gain and loss",
        Axis("Ratio, unmodulated"),
        (Series("gain", "Gain G"), Series("round_trip_retention", "Round-trip loss", True, True)),
    ),
    "beam_power": FrameChart(
        "Beam power", Axis("Unmodulated power", "W"), (Series("beam_power_w", "Unmodulated"),)
    ),
    "rate": FrameChart(
        "Rate",
        Axis("Rate", "bit/s"),
        (Series("bound_rate_bps", "Unmodulated bound", True), Series("rate_bps")),
    ),
    "amplitude": FrameChart("Amplitude", Axis("Aₖ", "√W"), (Series("amplitude_sqrt_w"),)),
    "mu": FrameChart("Symbol floor", Axis("μₖ"), (Series("mu"),)),
}
_CHARTED = tuple(series.column for chart in FRAME_CHARTS.values() for series in chart.series)


def overview_of(result: Result, *, with_link: bool = True) -> Overview:
    shown = [c for c in _CHARTED if (result.schedule if c in SCHEDULE_COLUMNS else with_link)]
    return Overview(result, shown)


def pin_colour(number: int) -> int:
    return _PIN_COLOURS[number % len(_PIN_COLOURS)]


@dataclass(frozen=True)
class Layer:
    """One run on the plots. The form's own run has no `name`; an overlay has a name and one `colour`."""

    overview: Overview
    name: str = ""
    colour: int = 0
    stale: bool = False

    def curve_name(self, series: Series) -> str:
        schedule = self.overview.result.schedule
        if self.name:
            name = f"{self.name}: {series.name.lower()}" if series.reference else self.name
        elif series.name or schedule is None:
            name = series.name
        else:
            name = METHODS[schedule.method].label + (" (stopped)" if schedule.status == "stopped" else "")
        return f"{name} (stale)" if self.stale else name

    def curve(self, name: str, trace: Trace, series: str = "", reference: bool = False) -> Curve:
        schedule, style = self.overview.result.schedule, self._style_of(trace, reference)
        colour = GREY if reference and not self.name else self.colour
        run = self.name or METHODS[schedule.method if schedule else "exact"].label
        return Curve(name, trace.x, trace.y, colour, style, band=trace.band, run=run, series=series)

    def series_of(self, chart: FrameChart) -> list[Series]:
        """An overlay leaves out the reference series, unless it has no other."""
        present = [series for series in chart.series if series.column in self.overview.columns]
        return [series for series in present if not (self.name and series.reference)] or present

    def end(self, x_key: str) -> float:
        """Where on the x axis its run ends."""
        link = self.overview.result.link
        if x_key == "frame" or not link.frame_count:
            return link.frame_count
        return link.end_time if link.scenario.restart_delay is None else link.span or link.end_time

    def _style_of(self, trace: Trace, reference: bool) -> Style:
        if trace.scattered:
            return "dots"
        schedule = self.overview.result.schedule
        if self.stale or (schedule and schedule.played_by):  # a replay may lie on the claim and the optimum
            return "dotted"
        if len(trace.x) <= _FEW_POINTS and not reference:
            return "line+points"
        # The exact schedule must show through an SPCA schedule that lies on top of it.
        return "dashed" if reference or (self.colour != 0 and not self.name) else "line"


def replayed_layers(result: Result, monitor: Monitor | None = None) -> list[Layer]:
    """The rate that the schedule carries on the true gain, unless that is the rate that it claims."""
    played = result.schedule and replayed_schedule(result.link, result.schedule, monitor)
    if played is None or not played.played_by:
        return []
    method, overview = METHODS[played.method], Overview(Result(result.link, played), ("rate_bps",))
    return [Layer(overview, f"{method.label}, replayed", method.colour)]


def frame_charts(
    layers: Sequence[Layer],
    x_key: str = "frame",
    limits: Limits | None = None,
    log: bool = False,
    monitor: Monitor | None = None,
    bins: int = PIXELS,
) -> list[Chart]:
    """The charts of `FRAME_CHARTS`, detailed for the part of the x axis between `limits`."""
    monitor = monitor or Monitor()
    x_axis = along_frames(layers, x_key, limits, log)
    view = x_axis.widened(limits) if limits else x_axis.limits
    windows = [
        layer.overview.window(x_key, view, log, monitor, bins_for(_share(layer, x_key, view, log), bins))
        for layer in layers
    ]
    shades = shades_of(layers, x_key, view, log)
    placeholder = why_empty(layers)
    charts = []
    for key, chart in FRAME_CHARTS.items():
        curves = tuple(
            layer.curve(layer.curve_name(it), it.traced(window[it.column]), chart.name_of(it), it.reference)
            for layer, window in zip(layers, windows, strict=True)
            for it in (layer.series_of(chart) if window else ())
        )
        charts.append(
            Chart(key, chart.title, x_axis, chart.y, curves, placeholder=placeholder, shades=shades)
        )
    return charts


def why_empty(layers: Sequence[Layer]) -> str:
    """What a plot of these layers says if it has no curve."""
    results = [layer.overview.result for layer in layers]
    if any(result.estimate for result in results):
        return "The schedule comes with the proof"
    return "No schedule" if any(result.link.frame_count for result in results) else "No frames"


def frame_readouts(
    layers: Sequence[Layer], x_key: str, x: float, limits: Limits | None = None
) -> dict[str, Reading]:
    """For each chart, what the cursor shows: the true values of the frame in `limits` nearest to `x`."""
    if limits is not None and not limits[0] <= x <= limits[1]:  # the view has moved from under the cursor
        return dict.fromkeys(FRAME_CHARTS, ())
    rows = [(layer, values) for layer in layers if (values := layer.overview.values_at(x_key, x, limits))]
    if not rows:
        down = x_key == "time_s" and any(layer.overview.is_down(x) for layer in layers)
        return dict.fromkeys(FRAME_CHARTS, [(format_quantity(x, "s", 6), "link down")] * down)
    first = rows[0][1]
    digits = max(6, len(str(first["frame"])) + 1)  # enough to tell a frame from the next
    heading = f"Frame {first['frame']:,}, {format_quantity(first['time_s'], 's', digits)}"
    readouts: dict[str, Reading] = {}
    for key, chart in FRAME_CHARTS.items():
        lines = [
            (layer.curve_name(series), format_quantity(series.shown(values[series.column]), chart.y.unit, 7))
            for layer, values in rows
            for series in layer.series_of(chart)
        ]
        readouts[key] = lines and [(heading, ""), *lines]
    return readouts


def along_frames(layers: Sequence[Layer], x_key: str, limits: Limits | None, log: bool) -> Axis:
    """The axis of `X_AXES` that holds every layer, and ends a zoom on `limits` at a few frames."""
    end, finest = max((layer.end(x_key) for layer in layers if not layer.stale), default=0), 0.0
    if x_key == "frame":
        finest = _FEWEST_FRAMES
    elif limits is not None:
        finest = _FEWEST_FRAMES * _frame_time(layers, limits)
    if log or end == 0:
        return replace(X_AXES[x_key], finest=finest)
    extent = (-0.02 * end, 1.02 * end) if x_key == "time_s" or end > 50 else (0, end + 1)
    return replace(X_AXES[x_key], limits=extent, finest=min(finest, extent[1] - extent[0]))


def shades_of(layers: Sequence[Layer], x_key: str, limits: Limits | None, log: bool) -> tuple[Shade, ...]:
    """The outages of the first layer that restarts. Those of several could not be told apart."""
    for layer in layers:
        link = layer.overview.result.link
        if link.scenario.restart_delay is not None and not layer.stale:
            return outage_shades(link, x_key, limits, log, layer.name if len(layers) > 1 else "")
    return ()


def _frame_time(layers: Sequence[Layer], limits: Limits) -> float:
    """How long a frame of the first layer lasts in the middle of `limits` (s)."""
    for link in (layer.overview.result.link for layer in layers):
        if link.frame_count:
            index = link.index_at(max(sum(limits) / 2, 0.0))
            return 2 * float(link.series(index, index + 1)["range_m"][0]) / SPEED_OF_LIGHT
    return 0.0


def _share(layer: Layer, x_key: str, view: Limits | None, log: bool) -> float:
    """How much of the `view` the layer's frames fill."""
    if view is None or log:
        return 1.0
    return (min(layer.end(x_key), view[1]) - max(view[0], 0)) / (view[1] - view[0])


def overview_charts(result: Result, monitor: Monitor | None = None) -> list[Chart]:
    """The plots along the frames that have data or, if none has, the gain line that shows why."""
    charts = frame_charts([Layer(overview_of(result)), *replayed_layers(result, monitor)], monitor=monitor)
    return [chart for chart in charts if chart.curves] or [gain_chart(result.link)]


def column_axis(key: str) -> Axis:
    label, unit = FRAME_COLUMNS[key]
    return X_AXES.get(key) or Axis(label, unit, whole=key == "compensations", column=key)


def column_layers(layers: Sequence[Layer], x_key: str, y_key: str) -> list[tuple[str, Layer]]:
    """The layers that have something of their own to show for these columns, each with its curve's name."""
    scheduled = {x_key, y_key} & set(SCHEDULE_COLUMNS)
    return [
        (layer.curve_name(Series(y_key, "" if scheduled else FRAME_COLUMNS[y_key].label)), layer)
        for layer in layers
        if layer.overview.result.link.frame_count
        and (not scheduled or layer.overview.result.schedule is not None)
        and (scheduled or not set(layer.overview.columns) <= set(SCHEDULE_COLUMNS))
    ]


def column_chart(
    layers: Sequence[Layer],
    x_key: str,
    y_key: str,
    limits: Limits | None = None,
    log: bool = False,
    monitor: Monitor | None = None,
    bins: int = PIXELS,
) -> Chart:
    """`y_key` against `x_key` for each layer, detailed for the part of the x axis between `limits`."""
    monitor = monitor or Monitor()
    named = column_layers(layers, x_key, y_key)
    traces = [layer.overview.against(x_key, y_key, limits, log, monitor, bins) for _, layer in named]
    if len(traces) > 1 and not log:  # a run that fills a part of the view has fewer pixels
        low, high = limits or (min(each.x.min() for each in traces), max(each.x.max() for each in traces))
        for number, (_, layer) in enumerate(named):
            share = float(np.ptp(traces[number].x.clip(low, high))) / (high - low) if high > low else 1.0
            if (fewer := bins_for(share, bins)) < bins:
                traces[number] = layer.overview.against(x_key, y_key, limits, log, monitor, fewer)
    curves = [layer.curve(name, trace) for (name, layer), trace in zip(named, traces, strict=True)]
    x_axis = along_frames(layers, x_key, limits, log) if x_key in X_AXES else column_axis(x_key)
    title = f"{FRAME_COLUMNS[y_key].label} against {lowered(FRAME_COLUMNS[x_key].label)}"
    chart = Chart(f"{y_key}-against-{x_key}", title, x_axis, column_axis(y_key), tuple(curves))
    return replace(chart, placeholder=why_empty(layers), shades=shades_of(layers, x_key, limits, log))
