"""The font, pens and brushes of plots. They are shared, so none may be changed."""

from functools import cache, lru_cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetrics, QPen
from PySide6.QtWidgets import QApplication

NO_PEN = QPen(Qt.PenStyle.NoPen)

_DASHES = {"dashed": [4, 3], "dotted": [1, 3]}
_WIDTHS = {"dashed": 1.6, "dotted": 1.0}  # pixels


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


@lru_cache(128)
def line_pen(colour: str, style: str = "line", thin: bool = False) -> QPen:
    pen = QPen(QColor(colour), 0.0 if thin else _WIDTHS.get(style, 1.8))
    pen.setCosmetic(True)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    if style in _DASHES:
        pen.setDashPattern(_DASHES[style])
    return pen


@lru_cache(1024)
def fill_brush(colour: str, opacity: float = 1.0, hatched: bool = False) -> QBrush:
    shade = QColor(colour)
    shade.setAlphaF(opacity)
    return QBrush(shade, Qt.BrushStyle.BDiagPattern if hatched else Qt.BrushStyle.SolidPattern)
