"""One curve of a chart, painted in pixels: Qt's transforms lose a view of single frames at frame 1e12."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from engine.base.arrays import Array
from engine.charts.model import BAND_OPACITY, Curve
from rbcom_gui.plots.navigation import polygon
from rbcom_gui.plots.scales import Projection, Span, to_view

_DASHES = {"dashed": [4, 3], "dotted": [1, 3]}
_WIDTHS = {"dashed": 1.6, "dotted": 1.0}
_DIAMETERS = {"points": 8, "line+points": 5, "dots": 4}
_FAR = 1e6  # pixels; Qt cannot paint much further out
_TOLERANCE = 0.12  # pixels by which a line may be moved to spare points
_MANY_DOTS = 3000


class PlacedCurve:
    """A curve in view coordinates. A hidden one has no points."""

    def __init__(self, curve: Curve, x_log: bool, y_log: bool) -> None:
        self.curve = curve
        shown = slice(None if curve.visible else 0)
        self.x, self.y = to_view(curve.x[shown], x_log), to_view(curve.y[shown], y_log)
        self._band = [to_view(edge[shown], y_log) for edge in curve.band or ()]
        self._bars: list[Array] = []
        if curve.style in ("bars", "hbars"):
            logs = x_log, x_log, y_log, y_log
            self._bars = [to_view(e[shown], log) for e, log in zip(curve.rectangles(), logs, strict=True)]

    def widths(self) -> list[Array]:
        """Every x that a fitted view takes in."""
        return [self.x, *self._bars[:2]]

    def heights(self, x_span: Span | None = None) -> list[Array]:
        """Every y that a fitted view takes in, between the ends of `x_span`."""
        inside = slice(None) if x_span is None else (self.x >= x_span[0]) & (self.x <= x_span[1])
        return [values[inside] for values in (self.y, *self._band, *self._bars[2:])]

    def distances(self, projection: Projection, x: float, y: float) -> Array:
        """In pixels, from the pixel (`x`, `y`) to each point or bar. NaN for those out of view."""
        left, right, bottom, top = self._bars or (self.x, self.x, self.y, self.y)
        across = np.maximum(projection.across(left) - x, x - projection.across(right)).clip(0)
        down = np.maximum(projection.down(top) - y, y - projection.down(bottom)).clip(0)
        in_view = (right >= projection.x_span[0]) & (left <= projection.x_span[1])
        return np.where(in_view, np.hypot(across, down), np.nan)

    def paint_band(self, painter: QPainter, projection: Projection, colour: str) -> None:
        if not self._band:
            return
        x = _near(projection.across(self.x))
        low, high = (_near(projection.down(edge)) for edge in self._band)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(translucent(colour, BAND_OPACITY))
        for run in _runs(np.isfinite(self.x) & ~np.isnan(low + high) & ~np.isnan(self.y)):
            outline = polygon(np.append(x[run], x[run][::-1]), np.append(low[run], high[run][::-1]))
            painter.drawPolygon(outline, Qt.FillRule.WindingFill)

    def paint(self, painter: QPainter, projection: Projection, colour: str) -> None:
        style = self.curve.style
        if self._bars:
            self._paint_bars(painter, projection, colour)
            return
        x, y = projection.across(self.x), projection.down(self.y)
        placed = np.isfinite(x) & np.isfinite(y)
        if style not in ("points", "crosses", "dots"):
            if placed.all():
                _paint_line(painter, x, y, style, colour)
            else:  # points that a log axis cannot place are passed over; only NaN breaks the line
                for run in _runs(~np.isnan(self.y)):
                    _paint_line(painter, x[run][placed[run]], y[run][placed[run]], style, colour)
        if style == "crosses" or style in _DIAMETERS:
            area = projection.area.adjusted(-8, -8, 8, 8)
            placed &= (x > area.left()) & (x < area.right()) & (y > area.top()) & (y < area.bottom())
            _paint_points(painter, x[placed], y[placed], style, colour)

    def _paint_bars(self, painter: QPainter, projection: Projection, colour: str) -> None:
        left, right = (_near(projection.across(edge)).round() for edge in self._bars[:2])
        bottom, top = (_near(projection.down(edge)).round() for edge in self._bars[2:])
        boxes = np.column_stack([left, top, np.maximum(right - left, 1), np.maximum(bottom - top, 1)])
        fill = translucent(colour, 0.85)
        for box in boxes[np.isfinite(boxes).all(axis=1)].tolist():
            painter.fillRect(QRectF(*box), fill)


def translucent(colour: str, opacity: float) -> QColor:
    shade = QColor(colour)
    shade.setAlphaF(opacity)
    return shade


@lru_cache(128)
def line_pen(colour: str, style: str, thin: bool = False) -> QPen:
    pen = QPen(QColor(colour), 0.0 if thin else _WIDTHS.get(style, 1.8))
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    if style in _DASHES:
        pen.setDashPattern(_DASHES[style])
    return pen


def needed_points(x: Array, y: Array) -> NDArray[np.bool_]:
    """The points of a line, ascending in `x`, without which it would move by more than the tolerance."""
    keep = np.zeros(len(x), bool)
    keep[::16] = keep[-1] = True
    for size, finer in ((16, 4), (4, 1)):
        errors = np.abs(np.interp(x, x[keep], y[keep]) - y)
        rough = np.maximum.reduceat(errors, np.arange(0, len(x), size)) > _TOLERANCE
        if not rough.any():
            break
        keep[::finer] |= np.repeat(rough, size // finer)[: len(keep[::finer])]
    return keep


def _paint_line(painter: QPainter, x: Array, y: Array, style: str, colour: str) -> None:
    if len(x) == 0:
        return
    if style == "steps":
        edges = np.concatenate([x[:1], (x[:-1] + x[1:]) / 2, x[-1:]])
        x, y = np.repeat(edges, 2)[1:-1], np.repeat(y, 2)
    if len(x) > 64 and (x[1:] >= x[:-1]).all():  # stroking a wide line takes most of a paint
        keep = needed_points(x, y)
        x, y = x[keep], y[keep]
    x, y = _near(x), _near(y)
    length = np.abs(x[1:] - x[:-1]).sum() + np.abs(y[1:] - y[:-1]).sum()
    if length < 2:  # it would show nothing
        _paint_points(painter, x[:1], y[:1], "line+points" if len(x) == 1 else "dots", colour)
        return
    # Joining the strokes of a wide pen is slow where a line doubles back on itself many times.
    busy = len(x) > 50 and length > 12 * max(np.ptp(x), np.ptp(y))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(line_pen(colour, style, bool(busy)))
    painter.drawPolyline(polygon(x, y))


def _paint_points(painter: QPainter, x: Array, y: Array, style: str, colour: str) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if style == "crosses":
        painter.setPen(QPen(QColor(colour), 2.2))
        for a, b in zip(x.tolist(), y.tolist(), strict=True):
            painter.drawLines([QLineF(a - 3.5, b - 3.5 * up, a + 3.5, b + 3.5 * up) for up in (-1, 1)])
        return
    pen = QPen(translucent(colour, 0.55 if style == "dots" else 1.0), _DIAMETERS[style])
    pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    if len(x) > _MANY_DOTS:  # one small square for each pixel
        places = np.unique(x.round() + 1j * y.round())
        x, y, pen = places.real, places.imag, QPen(pen.color(), 3)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(pen)
    painter.drawPoints(polygon(x, y))


def _near(pixels: Array) -> Array:
    return np.minimum(np.maximum(pixels, -_FAR), _FAR)


def _runs(chosen: NDArray[np.bool_]) -> Iterator[slice]:
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).tolist()
    return map(slice, edges[::2], edges[1::2])
