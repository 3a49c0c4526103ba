"""The marks of one chart, or its picture, on Matplotlib axes, styled for white paper. Needs `paper_style`."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from engine.base.arrays import Array
from engine.charts import model
from engine.charts.model import GREY, Axis, Chart, Curve, Shade
from engine.charts.picture import Ink, Picture, Shape, Words
from engine.figures.panel import AxisStyle
from engine.figures.plot import Plot

Entries = list[tuple[str, Any]]  # of the legend

# Each further curve gets its own dashes and marker, so that curves stay apart in greyscale.
_PATTERNS = (6, 1.5), (5, 1.2, 1, 1.2), (1, 1), (4, 1, 1, 1, 1, 1), (9, 3)
_DASHES: tuple[Any, ...] = ("-", *((0, pattern) for pattern in _PATTERNS))
_MARKERS = "os^Dv<>"
_BROKEN: dict[str, tuple[Any, ...]] = {
    "dashed": ((0, (3, 2)), (0, (3, 1, 1, 1)), (0, (1.5, 2.5))),
    "dotted": ((0, (1, 2)), (0, (1, 4))),
}
_CHOSEN = {"solid": "-", "dashed": (0, (4, 2)), "dotted": (0, (1, 1.5)), "dash-dot": _DASHES[2]}
_MOST_MARKERS = 100  # on a curve that was told to have them
_MOST_VECTOR_DOTS = 3000
_THEME = {"text": "0.1", "muted": "0.38", "ground": "white"}


def draw_marks(axes: Axes, plot: Plot, greyscale: bool) -> Entries:
    """The curves and the shades."""
    chart, entries = plot.chart, {}
    turns: dict[str, list[tuple[int, str]]] = {}
    for curve, line in zip(chart.curves, plot.lines or ["auto"] * len(chart.curves), strict=True):
        if not (curve.visible and len(curve.x)):
            continue
        joined = curve.style in ("line", "line+points", "steps")
        foil = joined and curve.colour == GREY  # it takes no turn at the dashes
        seen = turns.setdefault("foil" if foil else "solid" if joined else curve.style, [])
        # A curve with no name is a part of the first of its colour.
        same = (n for n, each in enumerate(seen) if each[0] == curve.colour and curve.name in ("", each[1]))
        if (rank := next(same, len(seen))) == len(seen):
            seen.append((curve.colour, curve.name))
        alike = sum(each[0] == curve.colour for each in seen[:rank])  # earlier ones of its style and colour
        if curve.style == "area":
            entries[curve.name] = _draw_area(axes, curve, "0.5" if greyscale else hue(curve.colour))
        elif curve.style in ("bars", "hbars"):
            grey = ("0.3", "0.7", "0.5")[rank % 3]
            entries[curve.name] = _draw_bars(axes, curve, grey if greyscale else hue(curve.colour))
        else:
            colour = ("0.65" if foil else ("0", "0.45", "0.25")[rank % 3]) if greyscale else hue(curve.colour)
            entries[curve.name] = _draw_curve(axes, chart, curve, colour, rank, alike, line)
    for shade in chart.shades:
        if len(shade.starts):
            entries[shade.name] = _draw_shade(axes, shade, "0.4" if greyscale else hue(shade.colour))
    return [(name, handle) for name, handle in entries.items() if name]


def draw_heat_map(axes: Axes, chart: Chart, style: AxisStyle, greyscale: bool) -> tuple[Any, Entries]:
    """The mesh, for a colour bar, and the entries for the legend."""
    cells = chart.heat_map
    assert cells is not None
    x, y = chart.x.cell_edges(cells.x), chart.y.cell_edges(cells.y)
    values = np.ma.masked_where(~np.isfinite(cells.drawn) | ~placeable(cells.drawn, cells.axis), cells.drawn)
    low, high = (float(values.min()), float(values.max())) if values.count() else (1.0, 1.0)
    limits = chosen_limits(*(cells.axis.limits or (low, high)), style, cells.axis)
    norm = (LogNorm if cells.axis.log else Normalize)(*limits)
    mesh = axes.pcolormesh(
        x, y, values, norm=norm, cmap="gray" if greyscale else cells.colours, rasterized=True
    )
    entries: Entries = []
    for blank in cells.shown_blanks:  # hatched, since in greyscale some value has the same shade
        rows, ends = np.nonzero(np.diff(blank.cells, axis=1, prepend=False, append=False))
        boxes = _boxes(x[ends[::2]], x[ends[1::2]], y[rows[::2]], y[rows[::2] + 1])  # one for each run
        colour, hatch = blank.colour_and_hatch
        colour = "0.8" if greyscale else colour
        look: dict[str, Any] = {"facecolor": colour, "edgecolor": "white", "hatch": hatch, "linewidth": 0}
        axes.add_artist(PathPatch(Path.make_compound_path_from_polys(boxes), **look))
        entries.append((blank.name, Patch(**look)))
    return mesh, entries


def placeable(values: Array, axis: Axis) -> Any:
    """NaN stays, as a gap. What a log axis cannot place is passed over."""
    return ~(values <= 0) if axis.log else np.ones(values.shape, bool)


def chosen_limits(low: float, high: float, style: AxisStyle, axis: Axis) -> tuple[float, float]:
    """The user's limits, where given and possible, in place of `low` and `high`."""
    given = [None if end is None or (axis.log and end <= 0) else end for end in (style.low, style.high)]
    low, high = (own if end is None else end for own, end in zip((low, high), given, strict=True))
    if low < high:
        return low, high
    if given[1] is None:
        return low, low + (abs(low) or 1.0)
    return high - (abs(high) / 2 or 1.0), high


def hue(index: int) -> str:
    return model.COLOURS[index % len(model.COLOURS)]


def _tint(colour: str, opacity: float) -> Any:
    """What `colour` looks like on white."""
    return tuple(1 - opacity * (1 - part) for part in to_rgba(colour)[:3])


def _boxes(left: Any, right: Any, bottom: Any, top: Any) -> Array:
    corners = np.broadcast_arrays(left, bottom, right, bottom, right, top, left, top)
    return np.stack(corners, axis=-1).reshape(-1, 4, 2).astype(float)


def _draw_curve(axes: Axes, chart: Chart, curve: Curve, colour: str, rank: int, alike: int, line: str) -> Any:
    placed = placeable(curve.x, chart.x) & placeable(curve.y, chart.y)
    x, y = curve.x[placed], curve.y[placed]
    kind = curve.style if line == "auto" else line
    dashes = _BROKEN.get(kind, _DASHES)
    style: dict[str, Any] = {"linestyle": _CHOSEN.get(line, dashes[rank % len(dashes)])}
    if kind == "dots":
        style = {"linestyle": "none", "marker": "o", "markersize": 2, "markeredgewidth": 0, "alpha": 0.45}
        style["rasterized"] = len(x) > _MOST_VECTOR_DOTS
    elif kind in ("points", "crosses") or len(x) == 1:
        marker = "x" if kind == "crosses" else _MARKERS[(curve.colour + alike) % len(_MARKERS)]
        style = {"linestyle": "none", "marker": marker, "markersize": 4, "markeredgewidth": 1.1, "zorder": 3}
    elif kind == "line+points":
        style |= {"marker": _MARKERS[rank % len(_MARKERS)], "markersize": 2.6}
    if curve.style == "steps" and style["linestyle"] != "none":
        style["drawstyle"] = "steps-mid"
    if line != "auto" and len(x) > _MOST_MARKERS:
        style["markevery"] = 0.05  # of the plot's diagonal
    if curve.band is not None:
        low, high = curve.band
        if chart.y.log and (high > 0).any():  # a band that reaches zero runs off the bottom
            low = np.where(low <= 0, np.nanmin(high[high > 0]) / 10, low)
        shown = placeable(curve.x, chart.x) & placeable(high, chart.y)
        if curve.error_bars():
            axes.vlines(curve.x[shown], low[shown], high[shown], colour, linewidth=0.8)
            style["markersize"] = 2.5
        else:
            axes.fill_between(curve.x, low, high, shown, color=colour, alpha=curve.band_opacity, linewidth=0)
    if chart.heat_map is not None and sum(to_rgba(colour)[:3]) < 1.5:  # a dark line would be lost on the map
        style["path_effects"] = [withStroke(linewidth=2.3, foreground="white")]
    return axes.plot(x, y, color=colour, label=str(style["linestyle"]), **style)[0]


def _draw_area(axes: Axes, curve: Curve, colour: str) -> Any:
    look: dict[str, Any] = {"facecolor": colour, "alpha": curve.band_opacity, "linewidth": 0}
    axes.add_artist(Polygon(np.column_stack([curve.x, curve.y]), zorder=0.9, **look))  # the limits ignore it
    return Patch(**look)


def _draw_bars(axes: Axes, curve: Curve, colour: str) -> Any:
    boxes = _boxes(*curve.rectangles())
    boxes = boxes[np.isfinite(boxes).all(axis=(1, 2))]
    axes.add_collection(PolyCollection(list(boxes), facecolors=colour, edgecolors="white", linewidths=0.3))
    return Patch(facecolor=colour)


def _draw_shade(axes: Axes, shade: Shade, colour: str) -> Any:
    shares = np.broadcast_to(shade.shares, shade.starts.shape)
    boxes = list(_boxes(shade.starts, shade.stops, 0, 1))
    behind: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "zorder": 0.8}
    stretches = PolyCollection(
        boxes,
        facecolors=[to_rgba(colour, shade.opacity * min(share, 1.0)) for share in shares],
        edgecolors=to_rgba(colour, 2 * shade.opacity),
        linewidths=np.where(shade.starts == shade.stops, 0.5, 0.0).tolist(),  # one with no width is a line
        **behind,
    )
    axes.add_collection(stretches, autolim=False)
    hatching: dict[str, Any] = {"hatch": "////", "hatchcolor": _tint(colour, 0.7)} if shade.hatched else {}
    if hatching:  # apart, since some PDF viewers lose the hatching of a translucent fill
        axes.add_collection(
            PolyCollection(boxes, facecolors="none", linewidths=0, **behind, **hatching), autolim=False
        )
    axes.update_datalim([(shade.starts.min(), 1), (shade.stops.max(), 1)], updatey=False)
    if (shade.starts == shade.stops).all():
        return Line2D([], [], color=colour, alpha=2 * shade.opacity, linestyle="none", marker="|")
    return Patch(facecolor=_tint(colour, shade.opacity), linewidth=0, **hatching)


class PictureArtist(Artist):
    """Lays the picture out when it is drawn, since only then is the size of its axes known."""

    def __init__(self, axes: Axes, picture: Picture, font_size: float, greyscale: bool) -> None:
        super().__init__()
        self._room, self._picture, self._font_size, self._greyscale = axes, picture, font_size, greyscale
        self.set_in_layout(False)
        axes.set_axis_off()

    def draw(self, renderer: RendererBase) -> None:
        box, point = self._room.bbox, self._room.figure.dpi / 72
        placement = Affine2D().scale(point, -point).translate(box.x0, box.y1)
        for shape in self._picture.shapes(box.width / point, box.height / point, self._font_size):
            artist = self._artist(shape)
            artist.set_figure(self._room.figure)
            artist.set_transform(placement)
            artist.draw(renderer)

    def _artist(self, shape: Shape) -> Artist:
        colour = self._colour(shape.ink)
        if isinstance(shape, Words):
            (x, y), align = shape.at, "center" if shape.align == "centre" else shape.align
            font: dict[str, Any] = {"size": shape.size, "weight": "bold" if shape.bold else "normal"}
            baseline = y + 0.35 * shape.size
            return Text(x, baseline, shape.text, color=colour, ha=align, parse_math=False, **font)
        if not shape.width:
            return Polygon(shape.points, facecolor=colour, alpha=shape.opacity, linewidth=0)
        stroke: dict[str, Any] = {"lw": shape.width, "alpha": shape.opacity, "solid_capstyle": "round"}
        (xs, ys), dashes = zip(*shape.points, strict=True), (0, (4, 3)) if shape.dashed else "-"
        return Line2D(xs, ys, c=colour, ls=dashes, **stroke)

    def _colour(self, ink: Ink) -> str:
        if isinstance(ink, str):
            return _THEME[ink]
        return "0.5" if self._greyscale else hue(ink)
