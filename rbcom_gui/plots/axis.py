"""A chart's `Axis` on screen: its ticks, grid lines and title."""

import math
import textwrap
from functools import cache, lru_cache
from typing import Literal

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QStaticText
from PySide6.QtWidgets import QApplication

from engine.charts.model import Axis
from engine.charts.ticks import labelled_ticks
from rbcom_gui.kit.theme import Look
from rbcom_gui.plots.scales import Span

RIGHT_MARGIN = 16  # pixels beside a plot, for its last label
_WIDEST_CATEGORY = 190


def small_font() -> QFont:
    font = QApplication.font()
    font.setPointSizeF(max(font.pointSizeF() * 0.88, 7.5))
    return font


@cache
def small_metrics() -> QFontMetrics:
    return QFontMetrics(small_font())


@lru_cache(4096)
def text_width(text: str) -> int:
    return small_metrics().horizontalAdvance(text)


@lru_cache(512)
def _laid_out(text: str) -> QStaticText:
    """Labels seldom change, and laying one out costs more than painting it."""
    label = QStaticText(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    return label


def bottom_thickness() -> int:
    return 2 * small_metrics().height() + 8


class Ruler:
    """An axis laid out along `length` pixels on one `side` of a plot."""

    def __init__(
        self, axis: Axis, span: Span, length: float, side: Literal["left", "right", "bottom"]
    ) -> None:
        self._side = side
        (low, high), upright = span, side != "bottom"
        ticks, title = labelled_ticks(axis, low, high, length, 28, None if upright else text_width)
        if axis.categories:
            room = _WIDEST_CATEGORY if upright else length / (high - low) - 4
            every = math.ceil(0.85 * small_metrics().height() * (high - low) / length) if upright else 1
            ticks = [(at, _elided(text, room)) for at, text in ticks[::-every][::-1]]  # none may overprint
        self.ticks = [(length * (at - low) / (high - low), text) for at, text in ticks]  # in pixels
        if self.ticks and not upright:
            at, text = self.ticks[-1]
            if text_width(text) / 2 > RIGHT_MARGIN + length - at:
                self.ticks[-1] = at, ""  # better unlabelled than cut off
        self.title = [title] if title else []
        room = length + (14 if upright else 2 * RIGHT_MARGIN)
        if upright and room < text_width(title):
            self.title = textwrap.wrap(title, max(len(title) * 2 // 3, 8), max_lines=2, placeholder="…")
        self.title = [_elided(line, room) for line in self.title]
        widest = max([24, *(text_width(text) for _, text in self.ticks)])
        # In steps, so that a changing label does not make the plot jitter.
        self.width = len(self.title) * small_metrics().height() + 10 + 12 * math.ceil(widest / 12)

    def paint(self, painter: QPainter, area: QRectF, look: Look) -> None:
        """Beside `area`, in the painter's font."""
        left, top, right, bottom = area.left(), area.top(), area.right(), area.bottom()
        line = small_metrics().height()
        if self._side == "bottom":
            edge = QLineF(left, bottom, right, bottom)
            grid = [QLineF(left + at, top, left + at, bottom) for at, _ in self.ticks]
            starts = [(left + at - text_width(text) / 2, bottom + 3) for at, text in self.ticks]
        else:
            on_left = self._side == "left"
            edge = QLineF(left, top, left, bottom) if on_left else QLineF(right, top, right, bottom)
            grid = [QLineF(left, bottom - at, right, bottom - at) for at, _ in self.ticks if on_left]
            starts = [
                (left - 5 - text_width(text) if on_left else right + 5, bottom - at - line / 2)
                for at, text in self.ticks
            ]
        colour = QColor(look.border)
        painter.setPen(colour)
        painter.drawLine(edge)
        colour.setAlpha(140)
        painter.setPen(colour)
        if grid:
            painter.drawLines(grid)
        painter.setPen(QColor(look.muted))
        for (x, y), (_, text) in zip(starts, self.ticks, strict=True):
            painter.drawStaticText(round(x), round(y), _laid_out(text))

        painter.save()
        if self._side == "bottom":
            painter.translate(round(area.center().x()), bottom + line + 6)
        else:
            far = (
                left - self.width + 1 if self._side == "left" else right + self.width - len(self.title) * line
            )
            painter.translate(far, round(area.center().y()))
            painter.rotate(-90)
        for number, text in enumerate(self.title):
            painter.drawStaticText(-(text_width(text) // 2), number * line, _laid_out(text))
        painter.restore()


ruler = lru_cache(64)(Ruler)  # linked plots share their x axis


def _elided(text: str, room: float) -> str:
    if text_width(text) <= room:
        return text
    return small_metrics().elidedText(text, Qt.TextElideMode.ElideRight, int(room))
