"""What a chart draws beside its curves: shades, rules and labels."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from engine.charts.model import SHADE_OPACITY, Chart, Side
from rbcom_gui.kit.theme import Look
from rbcom_gui.plots.axis import small_metrics, text_width
from rbcom_gui.plots.curves import line_pen, translucent
from rbcom_gui.plots.scales import Projection, to_view

_DIRECTIONS = {"centre": (0, 0), "left": (-1, 0), "right": (1, 0), "above": (0, -1), "below": (0, 1)}


def paint_shades(painter: QPainter, chart: Chart, projection: Projection, look: Look) -> None:
    area = projection.area
    for shade in chart.shades:
        lefts, rights = (
            projection.across(to_view(edge, chart.x.log)).clip(area.left() - 2, area.right() + 2).round()
            for edge in (shade.starts, shade.stops)
        )
        # A whole outage is at least a pixel wide. Shares lie side by side, and must not overlap.
        shares = np.broadcast_to(shade.shares, lefts.shape)
        for left, right, share in zip(lefts.tolist(), rights.tolist(), shares.tolist(), strict=True):
            colour = translucent(look.curve(shade.colour), SHADE_OPACITY * share)
            painter.fillRect(QRectF(left, area.top(), max(right - left, share == 1), area.height()), colour)


def paint_rules_and_labels(painter: QPainter, chart: Chart, projection: Projection, look: Look) -> None:
    area, taken = projection.area, list[QRectF]()
    for rule in chart.rules:
        side: Side
        if rule.on == "x":
            x, y, side = float(projection.across(to_view(rule.value, chart.x.log))), area.top(), "right"
            line = QLineF(x, area.top(), x, area.bottom())
            side = "left" if x + text_width(rule.text) + 8 > area.right() else side
        else:
            x, y, side = area.right(), float(projection.down(to_view(rule.value, chart.y.log))), "above"
            line = QLineF(area.left(), y, area.right(), y)
        if area.contains(x, y):
            painter.setPen(line_pen(look.curve(rule.colour), "dashed", thin=True))
            painter.drawLine(line)
            box = _box(rule.text, x, y, side, area)
            while any(box.intersects(other) for other in taken):
                box.translate(0, box.height())
            taken.append(box)
            _write(painter, box, rule.text, look)
    for label in chart.labels:
        x = float(projection.across(to_view(label.x, chart.x.log)))
        y = float(projection.down(to_view(label.y, chart.y.log)))
        if area.contains(x, y):
            _write(painter, _box(label.text, x, y, label.side, area), label.text, look)


def _box(text: str, x: float, y: float, side: Side, area: QRectF) -> QRectF:
    """Where `text` goes on that `side` of a pixel, moved if need be to lie within `area`."""
    lines = text.split("\n")
    width, height = max(map(text_width, lines)) + 4, len(lines) * small_metrics().height()
    right, down = _DIRECTIONS[side]
    left, top = x - width / 2 + right * (width / 2 + 3), y - height / 2 + down * (height / 2 + 2)
    left, top = min(left, area.right() - width), min(top, area.bottom() - height)
    return QRectF(max(left, area.left()), max(top, area.top()), width, height)


def _write(painter: QPainter, box: QRectF, text: str, look: Look) -> None:
    if text:
        painter.fillRect(box, translucent(look.panel, 0.7))
        painter.setPen(QColor(look.text))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
