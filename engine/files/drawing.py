"""One chart on Matplotlib axes, styled for white paper."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator
from matplotlib.transforms import ScaledTranslation

from engine.base.arrays import Array
from engine.charts.model import COLOURS, NO_BEAM_COLOUR, Axis, Chart, Curve, cell_edges
from engine.charts.ticks import labelled_ticks

# Each further colour gets its own dashes and marker, so that curves stay apart in greyscale.
_DASHES: tuple[Any, ...] = (
    "-",
    (0, (6, 1.5)),
    (0, (5, 1.2, 1, 1.2)),
    (0, (1, 1)),
    (0, (4, 1, 1, 1, 1, 1)),
    (0, (9, 3)),
)
_MARKERS = "os^Dv<>"
_BROKEN: dict[str, tuple[Any, ...]] = {
    "dashed": ((0, (3, 2)), (0, (3, 1, 1, 1)), (0, (1.5, 2.5))),
    "dotted": ((0, (1, 2)), (0, (1, 4))),
}
_CHARACTER_WIDTH = 0.6  # of the font size, on average


def draw_chart(
    axes: Axes, chart: Chart, size: tuple[float, float], font_size: float, greyscale: bool
) -> None:
    """`size` is the room, in points, that the chart has with its labels."""
    characters = max(int(size[0] / (_CHARACTER_WIDTH * font_size)) - 4, 10)
    axes.set_title(textwrap.fill(chart.title, characters - 6))
    axes.set_xscale("log" if chart.x.log else "linear")
    axes.set_yscale("log" if chart.y.log else "linear")
    curves = [curve for curve in chart.curves if curve.visible and len(curve.x)]
    colours_seen: dict[object, list[int]] = {}
    entries = {}
    for curve in curves:
        family = curve.style if curve.style in (*_BROKEN, "points", "crosses") else "solid"
        seen = colours_seen.setdefault(family, [])
        seen += [curve.colour] if curve.colour not in seen else []
        rank = seen.index(curve.colour)
        line = _draw_curve(axes, chart, curve, rank, greyscale)
        if curve.name:
            entries[curve.name] = line
    if chart.heat_map is not None:
        entries |= _draw_heat_map(axes, chart, size[1], font_size, greyscale)
    elif not curves:
        axes.text(0.5, 0.5, chart.placeholder or "No data", ha="center", transform=axes.transAxes)
    axes.grid(chart.heat_map is None)
    _set_limits(axes, chart, curves, size)
    _label(axes.xaxis, chart.x, size[0] - 6 * font_size, font_size, False)
    _label(axes.yaxis, chart.y, size[1] - 6 * font_size, font_size, True)
    if len(entries) > 1 or any(name not in (chart.title, chart.y.label) for name in entries):
        _add_legend(axes, entries, characters, font_size)


def _draw_curve(axes: Axes, chart: Chart, curve: Curve, rank: int, greyscale: bool) -> Any:
    colour = ("0", "0.45", "0.25")[rank % 3] if greyscale else COLOURS[curve.colour % len(COLOURS)]
    placed = _placeable(curve.x, chart.x) & _placeable(curve.y, chart.y)
    x, y = curve.x[placed], curve.y[placed]
    dashes = _BROKEN.get(curve.style, _DASHES)
    style: dict[str, Any] = {"linestyle": dashes[rank % len(dashes)]}
    if curve.style in ("points", "crosses") or len(x) == 1:
        marker = "x" if curve.style == "crosses" else _MARKERS[curve.colour % len(_MARKERS)]
        style = {"linestyle": "none", "marker": marker, "markersize": 5, "markeredgewidth": 1.3, "zorder": 3}
    elif curve.style == "line+points":
        style |= {"marker": _MARKERS[rank % len(_MARKERS)], "markersize": 2.6}
    elif curve.style == "steps":
        style["drawstyle"] = "steps-mid"
    if curve.band is not None:
        low, high = curve.band
        if chart.y.log and (high > 0).any():  # an interval that reaches zero runs off the bottom
            low = np.where(low > 0, low, np.nanmin(high[high > 0]) / 10)
        axes.fill_between(curve.x, low, high, color=colour, alpha=0.2, linewidth=0)
    return axes.plot(x, y, color=colour, **style)[0]


def _placeable(values: Array, axis: Axis) -> Any:
    """NaN stays, as a gap. What a log axis cannot place is passed over."""
    return ~(values <= 0) if axis.log else np.ones(len(values), bool)


def _draw_heat_map(
    axes: Axes, chart: Chart, height: float, font_size: float, greyscale: bool
) -> dict[str, Any]:
    cells = chart.heat_map
    assert cells is not None
    edges = cell_edges(cells.x, chart.x.log), cell_edges(cells.y, chart.y.log)
    no_beam = np.zeros(cells.values.shape, bool) if cells.no_beam is None else cells.no_beam
    values = np.ma.masked_where(
        no_beam
        | np.isnan(cells.values)
        | ~_placeable(cells.values.ravel(), cells.axis).reshape(no_beam.shape),
        cells.values,
    )
    low, high = (float(values.min()), float(values.max())) if values.count() else (1.0, 1.0)
    high = high if high > low else low + (abs(low) or 1.0)
    norm = (LogNorm if cells.axis.log else Normalize)(low, high)
    mesh = axes.pcolormesh(
        *edges, values, norm=norm, cmap="gray" if greyscale else "viridis", rasterized=True
    )
    bar = axes.figure.colorbar(mesh, ax=axes, pad=0.02)
    _label(bar.ax.yaxis, cells.axis, height - 6 * font_size, font_size, True)
    if not no_beam.any():
        return {}
    marked = np.ma.masked_where(~no_beam, np.zeros(no_beam.shape))
    # Hatched as well as grey, since in greyscale some value has the same shade.
    axes.pcolor(
        *edges, marked, cmap=ListedColormap([NO_BEAM_COLOUR]), hatch="////", edgecolor="white", linewidth=0
    )
    return {"No beam": Patch(facecolor=NO_BEAM_COLOUR, edgecolor="white", hatch="////")}


def _set_limits(axes: Axes, chart: Chart, curves: list[Curve], size: tuple[float, float]) -> None:
    if chart.x.limits is not None:
        axes.set_xlim(chart.x.limits)
    if chart.y.limits is not None:
        axes.set_ylim(chart.y.limits)
    elif chart.x.limits is not None and curves and chart.heat_map is None:  # y follows what is in view
        low, high = chart.x.limits
        y = np.concatenate([curve.y[(curve.x >= low) & (curve.x <= high)] for curve in curves])
        y = y[np.isfinite(y) & _placeable(y, chart.y)]
        if y.size:
            axes.dataLim.intervaly = y.min(), y.max()
            axes.autoscale_view(scalex=False)
    if chart.equal_aspect:
        shape = 0.75 * size[1] / size[0]
        box = axes.viewLim if chart.x.limits is not None else axes.dataLim.expanded(1.2, 1.2)
        half = max(box.width, box.height / shape) / 2 or 1.0
        x, y = box.intervalx.mean(), box.intervaly.mean()
        axes.set(xlim=(x - half, x + half), ylim=(y - half * shape, y + half * shape), aspect="equal")


def _label(target: Any, axis: Axis, length: float, font_size: float, upright: bool) -> None:
    """The same ticks and SI prefix as on screen."""
    low, high = target.get_view_interval()
    if axis.log:
        low, high = math.log10(low), math.log10(high)
    ticks, title = labelled_ticks(
        axis,
        low,
        high,
        length,
        2.4 * font_size,
        None if upright else lambda text: len(text) * 0.62 * font_size,
    )
    target.set_ticks([10**at if axis.log else at for at, _ in ticks], [text for _, text in ticks])
    target.set_minor_locator(NullLocator())
    target.set_label_text(textwrap.fill(title, max(int(length / (_CHARACTER_WIDTH * font_size)) + 8, 12)))


def _add_legend(axes: Axes, entries: dict[str, Any], characters: int, font_size: float) -> None:
    """Below the plot, where it covers no data."""
    names = [textwrap.fill(name, characters - 6) for name in entries]
    widths = sorted((len(name) + 6 for name in names), reverse=True)
    columns = max(int(np.searchsorted(np.cumsum(widths), 1.2 * characters, side="right")), 1)
    columns = math.ceil(len(names) / math.ceil(len(names) / columns))
    below = axes.transAxes + ScaledTranslation(0, -(15 + 2.2 * font_size) / 72, axes.figure.dpi_scale_trans)
    legend = axes.legend(
        entries.values(),
        ["-"] * len(names),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=columns,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)  # afterwards, since Matplotlib drops a label that starts with an underscore
