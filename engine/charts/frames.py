"""The plots that run along the frames, for one run or several laid over each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.base.units import format_quantity
from engine.charts.model import GREY, Axis, Chart, Curve, Style
from engine.charts.overview import Overview
from engine.monitor import Monitor
from engine.optimise.methods import METHODS
from engine.results import Result

X_AXES = {"frame": Axis("Frame k", whole=True), "time_s": Axis("Time", "s")}
SCHEDULE_COLUMNS = ("rate_bps", "amplitude_sqrt_w", "mu")
METHOD_COLOURS = {"exact": 0, "spca": 1, "spca-printed": 2}

_FEW_POINTS = 90  # up to this many, each frame gets a dot


@dataclass(frozen=True)
class Series:
    column: str
    name: str = ""  # a schedule's series takes the name of its method
    reference: bool = False  # drawn grey and dashed, as a foil to the main series
    reciprocal: bool = False

    def shown(self, values: Any) -> Any:
        return 1 / values if self.reciprocal else values


@dataclass(frozen=True)
class FrameChart:
    title: str
    y: Axis
    series: tuple[Series, ...]

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(series.column for series in self.series)


FRAME_CHARTS = {
    "detuning": FrameChart("Detuning", Axis("f − f₀", "Hz"), (Series("detuning_hz", "Detuning"),)),
    "gain_and_loss": FrameChart(
        "Gain and loss",
        Axis("Power ratio"),
        (Series("gain", "Gain G"), Series("round_trip_retention", "Round-trip loss", True, True)),
    ),
    "beam_power": FrameChart("Beam power", Axis("Power", "W"), (Series("beam_power_w", "Unmodulated"),)),
    "rate": FrameChart(
        "Rate", Axis("Rate", "bit/s"), (Series("bound_rate_bps", "Bound", True), Series("rate_bps"))
    ),
    "amplitude": FrameChart("Amplitude", Axis("Aₖ", "√W"), (Series("amplitude_sqrt_w"),)),
    "mu": FrameChart("Symbol floor", Axis("μₖ"), (Series("mu"),)),
}
LINK_COLUMNS = tuple(c for chart in FRAME_CHARTS.values() for c in chart.columns if c not in SCHEDULE_COLUMNS)


def overview_of(result: Result, monitor: Monitor | None = None, with_link: bool = True) -> Overview:
    columns = (LINK_COLUMNS if with_link else ()) + (SCHEDULE_COLUMNS if result.schedule else ())
    return Overview(result, columns, monitor)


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
            return f"{self.name}: {series.name.lower()}" if series.reference else self.name
        name = series.name or (METHODS[schedule.method].label if schedule else "")
        return f"{name} (stale)" if self.stale else name

    def style_of(self, series: Series, points: int) -> Style:
        if self.stale:
            return "dotted"
        if points <= _FEW_POINTS and not series.reference:
            return "line+points"
        # The exact schedule must show through an SPCA schedule that lies on top of it.
        return "dashed" if series.reference or (self.colour != 0 and not self.name) else "line"

    def series_of(self, chart: FrameChart) -> list[Series]:
        """An overlay leaves out the reference series, unless it has no other."""
        present = [series for series in chart.series if series.column in self.overview.columns]
        return [series for series in present if not (self.name and series.reference)] or present


def frame_charts(
    layers: Sequence[Layer],
    x_key: str = "frame",
    limits: tuple[float, float] | None = None,
    log: bool = False,
    monitor: Monitor | None = None,
) -> list[Chart]:
    """The charts of `FRAME_CHARTS`, detailed for the part of the x axis between `limits`."""
    monitor = monitor or Monitor()
    x_axis = replace(X_AXES[x_key], limits=_extent(layers, x_key, log))
    windows = [layer.overview.window(x_key, limits or x_axis.limits, log, monitor) for layer in layers]
    charts = []
    for key, chart in FRAME_CHARTS.items():
        curves = []
        for layer, window in zip(layers, windows, strict=True):
            for series in layer.series_of(chart) if window else ():
                x, y = window[series.column]
                style = layer.style_of(series, len(x))
                colour = GREY if series.reference and not layer.name else layer.colour
                curves.append(Curve(layer.curve_name(series), x, series.shown(y), colour, style))
        placeholder = "No schedule" if any(windows) else "No frames"
        charts.append(Chart(key, chart.title, x_axis, chart.y, tuple(curves), placeholder=placeholder))
    return charts


def frame_readouts(layers: Sequence[Layer], x_key: str, x: float) -> dict[str, str]:
    """For each chart, the true values of the frame at `x`, as the cursor shows them."""
    rows = [(layer, values) for layer in layers if (values := layer.overview.values_at(x_key, x))]
    if not rows:
        return dict.fromkeys(FRAME_CHARTS, "")
    first = rows[0][1]
    heading = f"Frame {first['frame']:,}, {format_quantity(first['time_s'], 's', 6)}"
    readouts = {}
    for key, chart in FRAME_CHARTS.items():
        lines = [
            f"{layer.curve_name(series)}: "
            + format_quantity(series.shown(values[series.column]), chart.y.unit, 7)
            for layer, values in rows
            for series in layer.series_of(chart)
        ]
        readouts[key] = "\n".join([heading, *lines]) if lines else ""
    return readouts


def last_position(layers: Sequence[Layer], x_key: str) -> float:
    """Where on the x axis the longest run that is not stale ends."""
    links = [layer.overview.result.link for layer in layers if not layer.stale]
    return max((link.frame_count if x_key == "frame" else link.duration or 0.0 for link in links), default=0)


def _extent(layers: Sequence[Layer], x_key: str, log: bool) -> tuple[float, float] | None:
    end = last_position(layers, x_key)
    if log or end == 0:
        return None
    return (-0.02 * end, 1.02 * end) if x_key == "time_s" or end > 50 else (0, end + 1)
