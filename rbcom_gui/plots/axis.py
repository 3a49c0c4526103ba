"""An axis that shows a chart's `Axis`: its scale, ticks and title."""

import html
import math
import textwrap

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QApplication

from engine.base.arrays import Array
from engine.charts.model import Axis
from engine.charts.ticks import Ticks, labelled_ticks
from rbcom_gui.kit.theme import Look

Span = tuple[float, float]

RIGHT_MARGIN = 16  # pixels beside a plot, for its last label


def small_font() -> QFont:
    font = QApplication.font()
    font.setPointSizeF(max(font.pointSizeF() * 0.88, 7.5))
    return font


def to_view(values: Array, log: bool) -> Array:
    """Data as view coordinates. Logarithms are taken here, since several pyqtgraph items ignore log mode."""
    if not log:
        return values
    return np.log10(values, out=np.full(len(values), np.nan), where=values > 0)


def from_view(position: float, log: bool) -> float:
    return 10 ** min(max(position, -300.0), 300.0) if log else position


def padded(low: float, high: float, share: float, flat: float | None = None) -> Span:
    """A view range around data from `low` to `high`, with a margin of `flat` if they are equal."""
    size = max(abs(low), abs(high))
    margin = (high - low) * share if high - low > 1e-9 * size else (flat or 0.05 * size or 1.0)
    return low - margin, high + margin


class ValueAxis(pg.AxisItem):
    """pyqtgraph lays it out and routes the mouse. It paints itself, which is several times faster."""

    def __init__(self, orientation: str) -> None:
        self._axis = Axis("")
        self._ticks: Ticks = []
        self._title = ""
        self._thickness = 0
        self._look: Look | None = None
        self._font = small_font()
        self._metrics = QFontMetrics(self._font)
        self._ready = False
        super().__init__(orientation)
        self.enableAutoSIPrefix(False)
        self.label.setFont(self._font)
        self._ready = True

    def set_look(self, look: Look) -> None:
        self._look = look
        self.setTextPen(QColor(look.muted))

    def set_axis(self, axis: Axis) -> None:
        if axis != self._axis:
            self._axis = axis
            self._lay_out()

    def setRange(self, low: float, high: float) -> None:
        self.range = [low, high]
        self._lay_out()

    def resizeEvent(self, event: object = None) -> None:
        super().resizeEvent(event)
        if event is not None:
            self._lay_out()

    def boundingRect(self) -> QRectF:
        """Takes in the grid, and labels that overhang the ends."""
        reach = self._grid_length()
        margins = (-48, -reach, 48, 0) if self.orientation == "bottom" else (0, -8, reach, 8)
        return self.rect().adjusted(*margins)

    def paint(self, painter: QPainter, *_: object) -> None:
        low, high = self.range
        if self._look is None or not high > low:
            return
        width, height, reach = self.rect().width(), self.rect().height(), self._grid_length()
        shares = [(at - low) / (high - low) for at, _ in self._ticks]
        if self.orientation == "bottom":
            lines = [QLineF(share * width, 0, share * width, -reach) for share in shares]
            edge, align = QLineF(0, 0, width, 0), Qt.AlignmentFlag.AlignHCenter
            boxes = [QRectF(share * width - 80, 3, 160, height) for share in shares]
        else:
            left = self.orientation == "left"
            heights = [(1 - share) * height for share in shares]
            lines = [QLineF(width, y, width + reach, y) for y in heights if left]
            edge = QLineF(width * left, 0, width * left, height)
            align = Qt.AlignmentFlag.AlignRight if left else Qt.AlignmentFlag.AlignLeft
            boxes = [QRectF(5, y - self._metrics.height() / 2, width - 10, height) for y in heights]
        grid = QColor(self._look.border)
        painter.setPen(grid)
        painter.drawLine(edge)
        grid.setAlpha(140)
        painter.setPen(grid)
        for line in lines:
            painter.drawLine(line)
        painter.setPen(QColor(self._look.muted))
        painter.setFont(self._font)
        for box, (_at, text) in zip(boxes, self._ticks, strict=True):
            painter.drawText(box, align, text)

    def _grid_length(self) -> float:
        view = self.linkedView()
        if view is None or self.orientation == "right":
            return 0.0
        return float(view.height() if self.orientation == "bottom" else view.width())

    def _lay_out(self) -> None:
        if not self._ready:
            return
        (low, high), upright = self.range, self.orientation != "bottom"
        length = self.size().height() if upright else self.size().width()
        measure = self._metrics.horizontalAdvance
        self._ticks, title = labelled_ticks(self._axis, low, high, length, 28, None if upright else measure)
        if self._ticks and not upright:
            at, text = self._ticks[-1]
            if measure(text) / 2 > RIGHT_MARGIN + length * (high - at) / (high - low):
                self._ticks[-1] = at, ""  # better unlabelled than cut off
        lines = [title]
        if upright and 0 < length < measure(title):
            lines = textwrap.wrap(title, max(len(title) * 2 // 3, 8), max_lines=2, placeholder="…") or lines
        if (markup := "<br>".join(map(html.escape, lines))) != self._title:
            self._title = markup
            self.setLabel(f"<div align=center>{markup}</div>")
            super().resizeEvent()  # only this centres the title
        line = self._metrics.height()
        widest = max([24, *(measure(text) for _, text in self._ticks)])
        # In steps, so that a changing label does not make the plot jitter.
        thickness = len(lines) * line + 10 + 12 * math.ceil(widest / 12) if upright else 2 * line + 8
        if thickness != self._thickness:
            self._thickness = thickness
            (self.setWidth if upright else self.setHeight)(thickness)
        self.update()
