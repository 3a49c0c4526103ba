"""A chart's `Axis` on a pyqtgraph `AxisItem`, whose own labels repeat and overprint in a deep zoom."""

import html
import math
import textwrap
from functools import lru_cache

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPen

from engine import face
from rbcom_gui.kit.theme import Look
from rbcom_gui.plots.pens import small_font, small_metrics, text_width
from rbcom_gui.plots.scales import Extent

RIGHT_MARGIN = 16  # pixels beside a plot, for its last label
_WIDEST_CATEGORY = 190
_TICK_GAP = 28
_GRID_ALPHA = 140
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip

_Ticks = list[tuple[float, str]]
_Line = tuple[QPen, QPointF, QPointF]
_Text = tuple[QRectF, int, str]


class GridAxis(pg.AxisItem):
    """An axis with grid lines, whose first and last labels may reach into the plot's margins."""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation)
        self._ticks: _Ticks = []
        self.setGrid(_GRID_ALPHA)

    def setTicks(self, levels: list[_Ticks]) -> None:
        (self._ticks,) = levels
        super().setTicks(levels)

    def generateDrawSpecs(self, _painter: object) -> tuple[_Line, list[_Line], list[_Text]]:
        """pyqtgraph's hook for placing what it draws. Its own measures anew labels that are known to fit."""
        view, upright = self.linkedView(), self.orientation == "left"
        area = view.mapRectToItem(self, view.rect())
        pen, colour = QPen(self.tickPen()), self.tickPen().color()
        colour.setAlpha(_GRID_ALPHA)
        pen.setColor(colour)
        (low, high), height = self.range, 0.8 * small_metrics().height()
        lines, texts = [], []
        for value, text in self._ticks:
            if not 0 <= (share := (value - low) / ((high - low) or 1)) <= 1:
                continue
            width = text_width(text)
            if upright:
                y = area.bottom() - share * area.height()
                lines.append((pen, QPointF(area.left(), y), QPointF(area.right(), y)))
                texts.append((QRectF(area.left() - 5 - width, y - height / 2, width, height), _CENTRED, text))
            else:
                x = area.left() + share * area.width()
                lines.append((pen, QPointF(x, area.top()), QPointF(x, area.bottom())))
                texts.append((QRectF(x - width / 2, area.bottom() + 4, width, height), _CENTRED, text))
        bounds = self.boundingRect()
        edge = self.pen(), area.bottomLeft(), area.topLeft() if upright else area.bottomRight()
        return edge, lines, [each for each in texts if bounds.contains(each[0])]

    def boundingRect(self) -> QRectF:
        plot = self.parentItem()
        return QRectF() if plot is None else QRectF(-self.pos(), plot.size())


class Ruler:
    """Keeps an `AxisItem` labelled. It touches only what has changed, since a change lays the plot out."""

    def __init__(self, item: pg.AxisItem) -> None:
        self.item = item
        self.ticks: _Ticks = []
        self.title: list[str] = []  # its lines
        self._upright = item.orientation != "bottom"
        self._look: Look | None = None
        item.enableAutoSIPrefix(False)
        item.setStyle(tickFont=small_font(), tickLength=0, tickAlpha=_GRID_ALPHA, autoExpandTextSpace=False)
        item.label.setFont(small_font())
        if not self._upright:
            item.setHeight(2 * small_metrics().height() + 6)

    def show(self, axis: face.Axis, extent: Extent, length: float, look: Look) -> None:
        """Label `extent` of `axis`, which is `length` pixels long."""
        item = self.item
        ticks, title = _labels(axis, extent, length, self._upright)
        if look is not self._look:
            self._look = look
            item.setPen(look.border)
            item.setTextPen(look.muted)
        if ticks != self.ticks or not ticks:
            self.ticks = ticks
            item.setTicks([ticks])
        if title != self.title:
            self.title = title
            item.setLabel("<br>".join(map(html.escape, title)))
            item.resizeEvent()  # which centres it
        if self._upright:
            widest = max([24, *(text_width(text) for _, text in ticks)])
            # In steps, so that a changing label does not make the plot jitter.
            width = len(title) * small_metrics().height() + 10 + 12 * math.ceil(widest / 12)
            if width != item.fixedWidth:
                item.setWidth(width)


@lru_cache(64)  # linked plots share their x axis
def _labels(axis: face.Axis, extent: Extent, length: float, upright: bool) -> tuple[_Ticks, list[str]]:
    """The ticks, and the lines of the title."""
    low, high = extent
    ticks, title = face.labelled_ticks(axis, low, high, length, _TICK_GAP, None if upright else text_width)
    if axis.categories:
        room = _WIDEST_CATEGORY if upright else length / (high - low) - 4
        every = math.ceil(0.85 * small_metrics().height() * (high - low) / length) if upright else 1
        ticks = [(at, _elided(text, room)) for at, text in ticks[::-every][::-1]]  # none may overprint
    lines = [title] if title else []
    room = length + (14 if upright else 2 * RIGHT_MARGIN)
    if upright and room < text_width(title):
        lines = textwrap.wrap(title, max(len(title) * 2 // 3, 8), max_lines=2, placeholder="…")
    return ticks, [_elided(line, room) for line in lines]


def _elided(text: str, room: float) -> str:
    if text_width(text) <= room:
        return text
    return small_metrics().elidedText(text, Qt.TextElideMode.ElideRight, int(room))
