"""A picture on screen, in the frame of a plot, so that it exports like one."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFont, QFontInfo, QFontMetricsF, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QToolButton, QWidget

from engine import face
from rbcom_gui.kit.theme import current_look
from rbcom_gui.plots.canvas import BLANK
from rbcom_gui.plots.chart_view import ChartView

_MARGIN = 4  # pixels
_FONT_PIXELS = 64  # text is set at this size and scaled, since Qt has no fractional pixel sizes


class PictureView(ChartView):
    def __init__(self) -> None:
        super().__init__()
        self.drawing = Drawing()
        if (layout := self.layout()) is not None:
            layout.replaceWidget(self.canvas, self.drawing)
        self.canvas.hide()
        for button in self.findChildren(QToolButton):
            button.setVisible(button is self.export_button)  # a picture has no axes to change
        self.export_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def redraw(self) -> None:
        super().redraw()
        self.legend.hide()
        chart = self.current_chart()
        self.drawing.setAccessibleName(f"Picture: {chart.title}")
        self.drawing.chart = chart
        self.drawing.update()


class Drawing(QWidget):
    chart = BLANK

    def paintEvent(self, event: QPaintEvent) -> None:
        width, height = self.width() - 2 * _MARGIN, self.height() - 2 * _MARGIN
        if self.chart.picture is None or min(width, height) <= 0:
            return
        usual = QFontInfo(self.font()).pixelSize()
        font_size = min(max(min(width / 80, height / 38), usual), 1.4 * usual)  # it grows in a large window
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(0, _MARGIN)
            for shape in self.chart.picture.shapes(width, height, font_size):
                if isinstance(shape, face.Words):
                    self._write(painter, shape)
                else:
                    _trace(painter, shape)

    def _write(self, painter: QPainter, words: face.Words) -> None:
        font = QFont(self.font())
        font.setPixelSize(_FONT_PIXELS)
        font.setWeight(QFont.Weight.DemiBold if words.bold else QFont.Weight.Normal)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        share = {"left": 0.0, "centre": 0.5, "right": 1.0}[words.align]
        painter.save()
        painter.setFont(font)
        painter.setPen(_colour(words.ink))
        painter.translate(*words.at)
        painter.scale(words.size / _FONT_PIXELS, words.size / _FONT_PIXELS)
        start = QPointF(-share * QFontMetricsF(font).horizontalAdvance(words.text), 0.35 * _FONT_PIXELS)
        painter.drawText(start, words.text)
        painter.restore()


def _trace(painter: QPainter, outline: face.Outline) -> None:
    colour, points = _colour(outline.ink), QPolygonF([QPointF(*point) for point in outline.points])
    colour.setAlphaF(outline.opacity)
    if outline.width:
        pen = QPen(colour, outline.width, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
        if outline.dashed:
            pen.setDashPattern([3, 4])
        painter.setPen(pen)
        painter.drawPolyline(points)
    else:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawPolygon(points)


def _colour(ink: int | str) -> QColor:
    look = current_look()
    if isinstance(ink, str):
        return QColor({"text": look.text, "muted": look.muted, "ground": look.panel}[ink])
    return QColor(look.curve(ink))
