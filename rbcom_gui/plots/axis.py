"""An axis that shows a chart's `Axis`: its scale, ticks and title."""

import html
import math
import textwrap

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QFont, QFontMetrics
from PySide6.QtWidgets import QApplication

from engine.arrays import Array
from engine.charts.model import Axis
from engine.charts.ticks import labelled_ticks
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
        upright = self.orientation != "bottom"
        length = self.size().height() if upright else self.size().width()
        measure = self._metrics.horizontalAdvance
        ticks, title = labelled_ticks(
            self._axis, self.range[0], self.range[1], length, 28, None if upright else measure
        )
        widest = max((measure(text) for _, text in ticks), default=0)
        lines = [title]
        if upright and length > 0 and measure(title) > length:
            lines = textwrap.wrap(title, len(title) * 2 // 3, max_lines=2, placeholder="…") or lines
        if (markup := "<br>".join(map(html.escape, lines))) != self._title:
            self._title = markup
            self.setLabel(f"<div align=center>{markup}</div>")
            super().resizeEvent()  # only this centres the title
        line = self._metrics.height()
        # In steps, so that a changing label does not make the plot jitter.
        thickness = len(lines) * line + 10 + 12 * math.ceil(max(widest, 24) / 12) if upright else 2 * line + 8
        if thickness != self._thickness:
            self._thickness = thickness
            (self.setWidth if upright else self.setHeight)(thickness)
        self.setTicks([ticks])
