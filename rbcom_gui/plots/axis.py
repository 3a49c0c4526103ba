"""An axis that shows a chart's `Axis`: its scale, ticks and title."""

import html
import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QFont, QFontMetrics
from PySide6.QtWidgets import QApplication

from engine.arrays import Array
from engine.charts.model import Axis
from rbcom_gui.plots.ticks import linear_ticks, log_ticks
from rbcom_gui.theme import Look

Span = tuple[float, float]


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
    def __init__(self, orientation: str) -> None:
        self._axis = Axis("")
        self._ticks: list[tuple[float, str]] = []
        self._title = ""
        self._thickness = 0
        self._ready = False
        super().__init__(orientation, maxTickLength=0)
        font = small_font()
        self._metrics = QFontMetrics(font)
        self.enableAutoSIPrefix(False)
        self.setStyle(tickFont=font, autoExpandTextSpace=False, hideOverlappingLabels=False, tickTextOffset=4)
        self.setStyle(textFillLimits=[(0, 1e9)])
        self.label.setFont(font)
        self._ready = True

    def set_look(self, look: Look) -> None:
        self.setPen(QColor(look.border))
        self.setTickPen(QColor(look.border))
        self.setTextPen(QColor(look.muted))

    def set_axis(self, axis: Axis) -> None:
        if axis != self._axis:
            self._axis = axis
            self._lay_out()

    def setRange(self, low: float, high: float) -> None:
        super().setRange(low, high)
        self._lay_out()

    def boundingRect(self) -> QRectF:
        """With a grid, pyqtgraph drops any label that overhangs the axis's ends."""
        reach = (24, 0) if self.orientation == "bottom" else (0, 8)
        return super().boundingRect().adjusted(-reach[0], -reach[1], *reach)

    def resizeEvent(self, event: object = None) -> None:
        super().resizeEvent(event)
        if event is not None:
            self._lay_out()

    def _lay_out(self) -> None:
        if not self._ready:
            return
        low, high = self.range
        factor, title = self._axis.scaled(max(abs(low), abs(high)))
        upright = self.orientation != "bottom"
        length = self.size().height() if upright else self.size().width()
        room, widest = (28 if upright else 44), 0
        for _ in range(3):  # wide labels need more room than the first guess
            most = max(2, min(int(length / room), 10))
            self._ticks = (
                log_ticks(low, high, most) if self._axis.log else linear_ticks(low, high, most, factor)
            )
            if self._axis.whole and not self._axis.log:
                self._ticks = [(at, f"{round(at):,}") for at, _ in self._ticks if abs(at - round(at)) < 1e-6]
            widest = max((self._metrics.horizontalAdvance(text) for _, text in self._ticks), default=0)
            if upright or widest + 14 <= room:
                break
            room = widest + 14
        if title != self._title:
            self._title = title
            self.setLabel(html.escape(title))
        line = self._metrics.height()
        # In steps, so that a changing label does not make the plot jitter.
        thickness = line + 10 + 12 * math.ceil(max(widest, 24) / 12) if upright else 2 * line + 8
        if thickness != self._thickness:
            self._thickness = thickness
            (self.setWidth if upright else self.setHeight)(thickness)
        self.setTicks([self._ticks])
