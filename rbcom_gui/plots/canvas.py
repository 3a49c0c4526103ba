"""The drawing area of a chart. All is painted in one pass, which is several times faster than items are."""

import sys
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QTimer
from PySide6.QtGui import QColor, QPainter, QResizeEvent

from engine.charts.model import Axis, Chart
from rbcom_gui.kit.theme import Look, current_look
from rbcom_gui.plots.axis import RIGHT_MARGIN, bottom_thickness, ruler, small_font
from rbcom_gui.plots.curves import PlacedCurve, translucent
from rbcom_gui.plots.heat_map import PlacedHeatMap
from rbcom_gui.plots.marks import paint_rules_and_labels, paint_shades
from rbcom_gui.plots.navigation import Navigator
from rbcom_gui.plots.scales import (
    Projection,
    Span,
    from_view,
    span_around,
    span_of,
    to_view,
    with_equal_scales,
)

_TOP_MARGIN = 7
_UNIT_SPAN = (0.0, 1.0)
_BLANK = Chart("chart", "", Axis(""), Axis(""))


class Canvas(Navigator):
    _chart: Chart | None = None  # pyqtgraph resizes the widget while it is being made

    def __init__(self, x_only: bool) -> None:
        super().__init__(x_only)
        self.curves: list[PlacedCurve] = []
        self.heat_map: PlacedHeatMap | None = None
        self._cursor: float | None = None
        self._font = small_font()
        self.setMinimumSize(150, 84)
        self.draw(_BLANK, current_look())

    def draw(self, chart: Chart, look: Look) -> None:
        self._chart, self._look = chart, look
        self.curves = [PlacedCurve(curve, chart.x.log, chart.y.log) for curve in chart.curves]
        cells = chart.heat_map
        self.heat_map = PlacedHeatMap(chart) if cells is not None and cells.values.size else None
        self._spans = self._fitted(chart)
        self._lay_out(chart)

    def limits(self, dimension: int) -> Span:
        """The range in view along x (0) or y (1), in data units."""
        assert self._chart is not None
        log = (self._chart.x, self._chart.y)[dimension].log
        low, high = self.span(dimension)
        return from_view(low, log), from_view(high, log)

    def show_cursor(self, x: float | None) -> None:
        if x != self._cursor:
            self._cursor = x
            self.viewport().update()

    def nearest_point(self, position: QPointF) -> tuple[float, int, int] | None:
        """The distance in pixels, the curve and the index of the point in view nearest to `position`."""
        pixel = self.projection.across(position.x()), self.projection.down(position.y())
        found = []
        for number, curve in enumerate(self.curves):
            distances = curve.distances(self.projection, *pixel)
            if np.isfinite(distances).any():
                index = int(np.nanargmin(distances))
                found.append((float(distances[index]), -number, index))  # of equals, the one on top
        if not found:
            return None
        distance, number, index = min(found)
        return distance, -number, index

    def points_under(self, box: QRectF) -> int:
        """How many drawn points something placed at `box`, in pixels, would cover."""
        pixels = [(self.projection.across(curve.x), self.projection.down(curve.y)) for curve in self.curves]
        left, top, right, bottom = box.left(), box.top(), box.right(), box.bottom()
        return sum(int(((x >= left) & (x <= right) & (y >= top) & (y <= bottom)).sum()) for x, y in pixels)

    def _fitted(self, chart: Chart) -> tuple[Span, Span]:
        x_span, y_span = span_of(chart.x.limits, chart.x.log), span_of(chart.y.limits, chart.y.log)
        if self.heat_map is not None:
            x_edges, y_edges = self.heat_map.x_edges, self.heat_map.y_edges
            return x_span or (x_edges[0], x_edges[-1]), y_span or (y_edges[0], y_edges[-1])
        xs = [each for curve in self.curves for each in curve.widths()]
        xs += [to_view([rule.value], chart.x.log) for rule in chart.rules if rule.on == "x"]
        ruled = [to_view([rule.value], chart.y.log) for rule in chart.rules if rule.on == "y"]

        def heights(between: Span | None) -> list[np.ndarray]:
            return [*(each for curve in self.curves for each in curve.heights(between)), *ruled]

        if chart.equal_aspect and x_span is None:  # a flat path has no extent of its own across
            return span_around(xs, 0.1, 1e-9) or _UNIT_SPAN, span_around(
                heights(None), 0.1, 1e-9
            ) or _UNIT_SPAN
        sides = {label.side for label in chart.labels}
        x_span = x_span or span_around(xs, 0.15 if sides & {"left", "right"} else 0.03) or _UNIT_SPAN
        margin = 0.14 if sides & {"above", "below"} else 0.07
        # y follows what is in view or, between two points, the line that joins them.
        y_span = y_span or span_around(heights(x_span), margin) or span_around(heights(None), margin)
        return x_span, y_span or _UNIT_SPAN

    def _lay_out(self, chart: Chart) -> None:
        height = max(self.height() - _TOP_MARGIN - bottom_thickness(), 1)
        right = self.width() - (self.heat_map.bar_width(height) + 4 if self.heat_map else RIGHT_MARGIN)
        x_span, y_span = self._spans
        for _ in range(1 + chart.equal_aspect):  # equal scales change the labels, and so the room
            left = ruler(chart.y, y_span, height, "left").width
            area = QRectF(left, _TOP_MARGIN, max(right - left, 1), height)
            if chart.equal_aspect:
                x_span, y_span = with_equal_scales(*self._spans, area)
        self.projection = Projection(area, x_span, y_span)
        self.rulers = ruler(chart.x, x_span, area.width(), "bottom"), ruler(chart.y, y_span, height, "left")
        finest = chart.x.finest
        if chart.x.log:
            finest = float(np.log1p(finest / from_view(x_span[0], True)) / np.log(10))
        self.place(self.projection, finest)
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._chart is not None:
            self._lay_out(self._chart)

    def drawBackground(self, painter: QPainter, exposed: QRectF) -> None:
        painter.save()
        try:
            self._paint(painter, exposed)
        except Exception as error:  # raised through Qt's painting, it would end the process
            self.draw(_BLANK, self._look)
            QTimer.singleShot(0, self, partial(sys.excepthook, type(error), error, error.__traceback__))
        painter.restore()

    def _paint(self, painter: QPainter, exposed: QRectF) -> None:
        chart, look, projection = self._chart, self._look, self.projection
        assert chart is not None
        painter.fillRect(exposed, QColor(look.panel))
        painter.setFont(self._font)
        for each in self.rulers:
            each.paint(painter, projection.area, look)
        if self.heat_map is not None:
            self.heat_map.paint(painter, projection, look)
        painter.setClipRect(projection.area.toRect())
        paint_shades(painter, chart, projection, look)
        for paint in (PlacedCurve.paint_band, PlacedCurve.paint):
            for curve in self.curves:
                paint(curve, painter, projection, look.curve(curve.curve.colour))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        paint_rules_and_labels(painter, chart, projection, look)
        if self._cursor is not None and projection.x_span[0] <= self._cursor <= projection.x_span[1]:
            x = projection.across(self._cursor)
            painter.setPen(QColor(look.muted))
            painter.drawLine(QLineF(x, projection.area.top(), x, projection.area.bottom()))
        if self.zoom_box is not None:
            painter.setPen(QColor(look.accent))
            painter.setBrush(translucent(look.accent, 0.15))
            painter.drawRect(self.zoom_box)
