"""One curve of a chart as pyqtgraph items."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from engine.base.arrays import Array
from engine.charts.model import Curve
from rbcom_gui.plots.axis import to_view

_DASHES = {"dashed": [4, 3], "dotted": [1, 3]}
_SYMBOLS = {"points": ("o", 8), "line+points": ("o", 5), "crosses": ("x", 11)}


class CurveItem:
    """Keeps its items from one result to the next, since making them costs more than refilling them."""

    def __init__(self, view_box: pg.ViewBox) -> None:
        self._view_box = view_box
        self._parts: dict[str, pg.GraphicsObject] = {}
        self._pen_key: tuple[object, ...] = ()
        self.x: Array = np.empty(0)
        self.y: Array = np.empty(0)

    def draw(self, curve: Curve, x_log: bool, y_log: bool, colour: str) -> None:
        """After this `x` and `y` are the curve's points in view coordinates, or empty if it is hidden."""
        shown = curve.visible and len(curve.x) > 0
        self.x = to_view(np.asarray(curve.x, float), x_log) if shown else np.empty(0)
        self.y = to_view(np.asarray(curve.y, float), y_log) if shown else np.empty(0)
        lone = len(self.x) == 1 and curve.style not in _SYMBOLS  # a line through one point shows nothing
        wanted = {
            "band": shown and curve.band is not None,
            "line": shown and curve.style not in ("points", "crosses"),
            "symbols": shown and (lone or curve.style in _SYMBOLS),
        }
        self.remove(*(name for name, needed in wanted.items() if not needed))
        if wanted["band"] and curve.band is not None:
            self._draw_band(to_view(curve.band[0], y_log), to_view(curve.band[1], y_log), colour)
        if wanted["line"]:
            # Points that a log axis cannot place are passed over; only NaN in the data breaks the line.
            placed = (np.isfinite(self.x) & np.isfinite(self.y)) | np.isnan(curve.y)
            self._draw_line(self.x[placed], self.y[placed], curve.style, colour)
        if wanted["symbols"]:
            symbol, size = _SYMBOLS.get(curve.style, _SYMBOLS["points"])
            placed = np.isfinite(self.x) & np.isfinite(self.y)
            self._part("symbols", pg.ScatterPlotItem).setData(
                x=self.x[placed], y=self.y[placed], symbol=symbol, size=size, pen=None, brush=QColor(colour)
            )

    def remove(self, *names: str) -> None:
        for name in names:
            if name in self._parts:
                self._view_box.removeItem(self._parts.pop(name))
                self._pen_key = ()

    def _part(self, name: str, kind: type) -> pg.GraphicsObject:
        if name not in self._parts:
            self._parts[name] = kind()
            self._view_box.addItem(self._parts[name], ignoreBounds=True)
        return self._parts[name]

    def _draw_line(self, x: Array, y: Array, style: str, colour: str) -> None:
        if style == "steps" and len(x) > 1:
            edges = np.concatenate([x[:1], (x[:-1] + x[1:]) / 2, x[-1:]])
            x, y = np.repeat(edges, 2)[1:-1], np.repeat(y, 2)
        line = self._part("line", pg.PlotCurveItem)
        busy = _is_busy(x) or _is_busy(y)
        if self._pen_key != (style, colour, busy):
            self._pen_key = (style, colour, busy)
            # Joining the strokes of a wide pen is slow where a line doubles back on itself many times.
            width = 1.0 if busy or style == "dotted" else 1.6 if style == "dashed" else 1.8
            if not busy:  # pyqtgraph's pens are measured in the screen's own pixels
                width *= self._view_box.getViewWidget().devicePixelRatioF()
            pen = pg.mkPen(colour, width=width, dash=_DASHES.get(style))
            pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            line.setPen(pen)
            line.setSegmentedLineMode("off")
        line.setData(x, y, connect="finite", antialias=not busy)

    def _draw_band(self, low: Array, high: Array, colour: str) -> None:
        known = np.isfinite(self.x) & np.isfinite(high)
        if known.any():
            # On a log axis an interval that reaches zero runs off the bottom.
            low = np.where(np.isfinite(low), low, high[known].min() - 10)
        x = np.concatenate([self.x[known], self.x[known][::-1]])
        shade = QColor(colour)
        shade.setAlpha(55)
        band = self._part("band", pg.QtWidgets.QGraphicsPathItem)
        band.setPath(pg.arrayToQPath(x, np.concatenate([low[known], high[known][::-1]])))
        band.setPen(pg.mkPen(None))
        band.setBrush(shade)


def _is_busy(values: Array) -> bool:
    """Whether a line travels many times its own extent."""
    values = values[np.isfinite(values)]
    return len(values) > 50 and bool(np.abs(np.diff(values)).sum() > 12 * np.ptp(values))
