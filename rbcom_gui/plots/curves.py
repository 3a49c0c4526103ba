"""A chart's curves as pyqtgraph's curves, scatter plots, bars and fills."""

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtGui import QBrush

from rbcom_gui.plots.fitting import PlacedCurve
from rbcom_gui.plots.pens import NO_PEN, fill_brush, line_pen
from rbcom_gui.plots.scales import Array, Extent, Projection, clamped
from rbcom_gui.plots.stage import Stage

# pyqtgraph's symbol, its size in pixels, and its opacity
_MARKERS = {
    "points": ("o", 8, 1.0),
    "line+points": ("o", 5, 1.0),
    "dots": ("o", 4, 0.55),
    "specks": ("o", 2, 1.0),
    "crosses": ("x", 11, 1.0),
}
_UNJOINED = ("points", "dots", "crosses")
_BAR_OPACITY = 0.85
_TOLERANCE = 0.12  # pixels by which a line may be moved to spare points
_MANY_DOTS = 3000  # of more, one is drawn in each square of `_DOT_CELL` pixels
_DOT_CELL = 3
_FEW_SPECKS = 20  # more are drawn as narrow as their line
_FAR = 1000  # widths of the view


def draw_backdrop(stage: Stage, placed: PlacedCurve, projection: Projection, colour: str) -> None:
    """The curve's band, error bars or area, if it has any."""
    is_area = placed.curve.style == "area"
    if is_area:
        x, y = _finite(placed.x, projection.x_extent), _finite(placed.y, projection.y_extent)
    elif placed.band and placed.curve.error_bars():
        low, high = (_finite(edge, projection.y_extent) for edge in placed.band)
        x, y = np.repeat(placed.x, 3), np.column_stack([low, high, np.full(len(low), np.nan)]).ravel()
        stage.take(_line).setData(x, y, stepMode=None, pen=line_pen(colour, "line", True))
        return
    elif placed.band:
        x, y = _band_outline(placed, projection.y_extent)
    else:
        return
    stage.take(_fill).setData(x, y, brush=fill_brush(colour, placed.curve.band_opacity), antialias=is_area)


def _band_outline(placed: PlacedCurve, y_extent: Extent) -> tuple[Array, Array]:
    """Out along the lower edge and back along the upper. Across a gap, they run together.

    A `FillBetweenItem` takes ten times as long to join them, and pairs the wrong pieces about a gap.
    """
    low, high = (_finite(edge, y_extent) for edge in placed.band)
    known = np.flatnonzero(np.isfinite(placed.x + low + high) & ~np.isnan(placed.y))
    gaps = np.flatnonzero(np.diff(known) > 1)
    places, ends = np.repeat(gaps + 1, 2), known[np.add.outer(gaps, (0, 1)).ravel()]
    back_x, back_y = (
        np.insert(a[known], places, b[ends])[::-1] for a, b in ((placed.x, placed.x), (high, low))
    )
    return np.append(placed.x[known], back_x), np.append(low[known], back_y)


def _finite(values: Array, extent: Extent) -> Array:
    """What a log axis cannot place goes far out of view."""
    return np.where(np.isinf(values), clamped(values, extent, _FAR), values)


def draw_curve(stage: Stage, placed: PlacedCurve, projection: Projection, colour: str) -> None:
    style = placed.curve.style
    if style == "area" or not len(placed.x):
        return
    if placed.bars:
        draw_boxes(stage, placed.bars, projection, fill_brush(colour, _BAR_OPACITY))
        return
    if style not in _UNJOINED:
        _draw_line(stage, placed.x, placed.y, projection, style, colour)
    if style in _MARKERS:
        _draw_points(stage, placed.x, placed.y, projection, style, colour)


def draw_boxes(stage: Stage, edges: list[Array], projection: Projection, brush: QBrush) -> None:
    """Boxes of these left, right, bottom and top `edges`, each at least a pixel wide and high."""
    left, right = (clamped(edge, projection.x_extent, 1) for edge in edges[:2])
    bottom, top = (clamped(edge, projection.y_extent, 1) for edge in edges[2:])
    known = ~np.isnan(left + right + bottom + top)
    width, height = projection.pixel
    right, top = np.maximum(right, left + width), np.maximum(top, bottom + height)
    stage.take(_bars).setOpts(x0=left[known], x1=right[known], y0=bottom[known], y1=top[known], brush=brush)


def _draw_line(stage: Stage, x: Array, y: Array, projection: Projection, style: str, colour: str) -> None:
    if not np.isfinite(x + y).all():  # what a log axis cannot place is passed over; only NaN breaks the line
        kept = np.isnan(x) | np.isnan(y) | np.isfinite(x + y)
        x, y = (np.where(np.isinf(values), np.nan, values)[kept] for values in (x, y))
    across, down = projection.across(x), projection.down(y)
    if style != "steps" and len(x) > 64 and (x[1:] >= x[:-1]).all() and not np.isnan(y).any():
        kept = needed_points(across, down, _TOLERANCE)  # stroking a wide line takes most of a paint
        x, y, across, down = x[kept], y[kept], across[kept], down[kept]
    if not len(x):
        return
    starts, lengths = _pieces(across, down)
    # Joining the strokes of a wide pen is slow where a line doubles back on itself many times.
    busy = len(x) > 50 and lengths.max() > 12 * max(_reach(across), _reach(down))
    stepped = style == "steps"
    stage.take(_line).setData(
        np.concatenate([x[:1], (x[:-1] + x[1:]) / 2, x[-1:]]) if stepped else x,
        y,
        stepMode="center" if stepped else None,
        pen=line_pen(colour, style, bool(busy)),
    )
    specks = starts[(lengths < 2) & np.isfinite(x + y)[starts]]  # pieces too short to show
    if len(specks):
        marker = "line+points" if len(specks) <= _FEW_SPECKS else "specks"
        _draw_points(stage, x[specks], y[specks], projection, marker, colour)


def needed_points(x: Array, y: Array, tolerance: float) -> NDArray[np.bool_]:
    """The points of a line, ascending in `x`, without which it would move by more than `tolerance` in `y`."""
    keep = np.zeros(len(x), bool)
    keep[::16] = keep[-1] = True
    for size, finer in ((16, 4), (4, 1)):
        errors = np.abs(np.interp(x, x[keep], y[keep]) - y)
        rough = np.maximum.reduceat(errors, np.arange(0, len(x), size)) > tolerance
        if not rough.any():
            break
        keep[::finer] |= np.repeat(rough, size // finer)[: len(keep[::finer])]
    return keep


def _pieces(across: Array, down: Array) -> tuple[NDArray[np.intp], Array]:
    """The first point, and the length in pixels, of each piece of a line between its gaps."""
    strokes = np.abs(across[1:] - across[:-1]) + np.abs(down[1:] - down[:-1])
    starts = np.flatnonzero(np.append(True, np.isnan(strokes)))
    return starts, np.add.reduceat(np.append(np.fmax(strokes, 0.0), 0.0), starts)


def _reach(pixels: Array) -> float:
    return float(np.fmax.reduce(pixels) - np.fmin.reduce(pixels))


def _draw_points(stage: Stage, x: Array, y: Array, projection: Projection, style: str, colour: str) -> None:
    symbol, size, opacity = _MARKERS[style]
    across, down, area = projection.across(x), projection.down(y), projection.area.adjusted(-8, -8, 8, 8)
    shown = np.flatnonzero(
        (across > area.left()) & (across < area.right()) & (down > area.top()) & (down < area.bottom())
    )
    if len(shown) > _MANY_DOTS:
        places = across[shown] // _DOT_CELL * area.height() + down[shown] // _DOT_CELL
        shown = shown[np.unique(places, return_index=True)[1]]
    item = stage.take(_points)
    item.clear()  # or each new style would be given to the old points
    item.setSymbol(symbol)
    item.setSize(size)
    item.setBrush(fill_brush(colour, opacity))
    item.setData(x[shown], y[shown])


def _line() -> pg.PlotCurveItem:
    return pg.PlotCurveItem(antialias=True, connect="finite")


def _points() -> pg.ScatterPlotItem:
    return pg.ScatterPlotItem(pen=NO_PEN, antialias=True)


def _bars() -> pg.BarGraphItem:
    return pg.BarGraphItem(x0=[], x1=[], y0=[], y1=[], pen=NO_PEN)


def _fill() -> pg.PlotCurveItem:
    return pg.PlotCurveItem(pen=None, fillLevel="enclosed")
