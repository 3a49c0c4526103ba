"""The drawing area of a chart: axes, curves, and the mouse and keys that move the view."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent

from engine.base.arrays import Array
from engine.charts.model import Chart
from rbcom_gui.kit.theme import Look
from rbcom_gui.plots.axis import RIGHT_MARGIN, Span, ValueAxis, from_view, padded, to_view
from rbcom_gui.plots.curves import CurveItem
from rbcom_gui.plots.heat_map import ColourBar, HeatMapItem

_KEY_ZOOM = {Qt.Key.Key_Plus: 0.7, Qt.Key.Key_Equal: 0.7, Qt.Key.Key_Minus: 1 / 0.7}
_KEY_PAN = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}


class _ViewBox(pg.ViewBox):
    """With `x_only`, the wheel and a drag move along x, and y moves only from its own axis."""

    x_only = False

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        super().wheelEvent(event, 0 if axis is None and self.x_only else axis)

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if axis is None and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._drag_box(event)
            return
        axis = 0 if axis is None and self.x_only else axis
        # pyqtgraph reports which axes may move, not which did.
        self.state["mouseEnabled"] = [axis != 1, axis != 0]
        super().mouseDragEvent(event, axis)
        self.state["mouseEnabled"] = [True, True]

    def _drag_box(self, event: Any) -> None:
        self.state["mouseMode"] = self.RectMode
        super().mouseDragEvent(event)
        self.state["mouseMode"] = self.PanMode


class Canvas(pg.GraphicsLayoutWidget):
    """Positions in signals are view coordinates: logarithms on a log axis."""

    moved = Signal(bool, bool)  # by the user: whether along x, and along y
    hovered = Signal(object)  # a QPointF, or None on leaving
    clicked = Signal(object)
    fit_requested = Signal()

    def __init__(self, x_only: bool) -> None:
        super().__init__()
        self.view_box = _ViewBox(enableMenu=False, defaultPadding=0)
        self.view_box.x_only = x_only
        self.view_box.disableAutoRange()
        self.axes = {"bottom": ValueAxis("bottom"), "left": ValueAxis("left")}
        # Laid out here, since pyqtgraph's PlotItem builds a control panel that is slow and never shown.
        self.ci.setContentsMargins(0, 7, RIGHT_MARGIN, 0)
        self.ci.setSpacing(0)
        self.addItem(self.view_box, 0, 1)
        for axis, cell in ((self.axes["left"], (0, 0)), (self.axes["bottom"], (1, 1))):
            self.addItem(axis, *cell)
            axis.linkToView(self.view_box)
            axis.setZValue(-1000)
        self.curves: list[CurveItem] = []
        self.heat_map: HeatMapItem | None = None
        self._colour_bar: ColourBar | None = None
        self._cursor = pg.InfiniteLine(angle=90)
        self._cursor.hide()
        self.view_box.addItem(self._cursor, ignoreBounds=True)
        self._look: Look | None = None
        self._chart: Chart | None = None
        self._key_cursor = 0.5
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(170, 110)
        # With partial updates, a cursor that moves after a zoom leaves its old line behind.
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.view_box.sigRangeChangedManually.connect(self._report_move)
        self.view_box.sigRangeChanged.connect(self._resample)
        self.view_box.sigResized.connect(self._refit_aspect)
        self.scene().sigMouseMoved.connect(self._hover)
        self.scene().sigMouseClicked.connect(self._click)

    def draw(self, chart: Chart, look: Look) -> None:
        self._chart = chart
        if look != self._look:
            self._look = look
            self.setBackground(look.panel)
            self._cursor.setPen(pg.mkPen(look.muted))
            for axis in self.axes.values():
                axis.set_look(look)
        while len(self.curves) > len(chart.curves):
            self.curves.pop().remove("band", "line", "symbols")
        self.curves += [CurveItem(self.view_box) for _ in chart.curves[len(self.curves) :]]
        for item, curve in zip(self.curves, chart.curves, strict=True):
            item.draw(curve, chart.x.log, chart.y.log, look.curve(curve.colour))
        self._draw_heat_map(chart, look)
        self.axes["bottom"].set_axis(chart.x)
        self.axes["left"].set_axis(chart.y)
        self._fit(chart)
        # Left to the paint event, these would dirty the scene again and cause a second paint.
        self.ci.layout.activate()
        self.scene().prepareForPaint()

    def limits(self, dimension: int) -> Span:
        """The range in view along x (0) or y (1), in data units."""
        assert self._chart is not None
        log = (self._chart.x, self._chart.y)[dimension].log
        low, high = self.view_box.viewRange()[dimension]
        return from_view(low, log), from_view(high, log)

    def show_cursor(self, x: float | None) -> None:
        self._cursor.setVisible(x is not None)
        if x is not None:
            self._cursor.setPos(x)

    def nearest_point(self, position: QPointF) -> tuple[float, int, int] | None:
        """The distance in pixels, the curve and the index of the drawn point nearest to `position`."""
        width, height = self.view_box.viewPixelSize()
        found = []
        for number, item in enumerate(self.curves):
            distances = np.hypot((item.x - position.x()) / width, (item.y - position.y()) / height)
            if np.isfinite(distances).any():
                index = int(np.nanargmin(distances))
                found.append((float(distances[index]), number, index))
        return min(found, default=None)

    def points_under(self, area: QRectF) -> int:
        """How many drawn points something placed at `area`, in pixels, would cover."""
        box = self.view_box.mapSceneToView(area).boundingRect()
        across = [(item.x >= box.left()) & (item.x <= box.right()) for item in self.curves]
        heights = [item.y[inside] for item, inside in zip(self.curves, across, strict=True)]
        return sum(int(((y >= box.top()) & (y <= box.bottom())).sum()) for y in heights)

    def _fit(self, chart: Chart) -> None:
        xs, ys = [item.x for item in self.curves], [item.y for item in self.curves]
        margins = (0.03, 0.07)
        if self.heat_map is not None:
            xs, ys, margins = [self.heat_map.x_edges], [self.heat_map.y_edges], (0.0, 0.0)
        x_span = _span_of(chart.x.limits, chart.x.log) or _span_around(xs, margins[0])
        if self.heat_map is None:  # y follows what is in view
            ys = [y[(x >= x_span[0]) & (x <= x_span[1])] for x, y in zip(xs, ys, strict=True)] or ys
            ys += [to_view(c.band[1], chart.y.log) for c in chart.curves if c.band is not None and c.visible]
        y_span = _span_of(chart.y.limits, chart.y.log) or _span_around(ys, margins[1])
        if chart.equal_aspect:
            if chart.x.limits is None:  # a flat path has no extent of its own across
                x_span, y_span = _span_around(xs, 0.1, 1e-9), _span_around(ys, 0.1, 1e-9)
            x_span, y_span = self._with_equal_scales(x_span, y_span)
        self.view_box.setRange(xRange=x_span, yRange=y_span, padding=0)
        self._resample()

    def _with_equal_scales(self, x_span: Span, y_span: Span) -> tuple[Span, Span]:
        width, height = max(self.view_box.width(), 1.0), max(self.view_box.height(), 1.0)
        half_pixel = max((x_span[1] - x_span[0]) / width, (y_span[1] - y_span[0]) / height) / 2
        x, y = sum(x_span) / 2, sum(y_span) / 2
        return (x - width * half_pixel, x + width * half_pixel), (
            y - height * half_pixel,
            y + height * half_pixel,
        )

    def _refit_aspect(self) -> None:
        if self._chart is not None and self._chart.equal_aspect:
            self._fit(self._chart)

    def _draw_heat_map(self, chart: Chart, look: Look) -> None:
        if self.heat_map is not None:
            self.view_box.removeItem(self.heat_map)
            self.heat_map = None
        if chart.heat_map is None or chart.heat_map.values.size == 0:
            if self._colour_bar is not None:
                self._colour_bar.remove()
                self._colour_bar = None
            return
        self.heat_map = HeatMapItem(chart)
        self.view_box.addItem(self.heat_map, ignoreBounds=True)
        if self._colour_bar is None:
            self._colour_bar = ColourBar(self.ci, 2)
        self._colour_bar.describe(chart, self.heat_map.span, look)

    def _resample(self) -> None:
        if self.heat_map is not None:
            self.heat_map.show_part(*self.view_box.viewRange())

    def _report_move(self, mask: list[bool]) -> None:
        self.moved.emit(bool(mask[0]), bool(mask[1]))

    def _position(self, scene_position: QPointF) -> QPointF | None:
        inside = self.view_box.sceneBoundingRect().contains(scene_position)
        return self.view_box.mapSceneToView(scene_position) if inside else None

    def _hover(self, scene_position: QPointF) -> None:
        self.hovered.emit(self._position(scene_position))

    def _click(self, event: Any) -> None:
        if event.double():
            self.fit_requested.emit()
        elif (
            event.button() == Qt.MouseButton.LeftButton
            and (at := self._position(event.scenePos())) is not None
        ):
            self.clicked.emit(at)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.hovered.emit(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, x_only = Qt.Key(event.key()), self.view_box.x_only
        view = self.view_box.viewRect()
        if key in _KEY_ZOOM:
            self.view_box.scaleBy(x=_KEY_ZOOM[key], y=1.0 if x_only else _KEY_ZOOM[key])
            self.moved.emit(True, not x_only)
        elif key in _KEY_PAN and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._key_cursor = min(max(self._key_cursor + _KEY_PAN[key][0] / 50, 0.0), 1.0)
            self.hovered.emit(QPointF(view.left() + self._key_cursor * view.width(), view.center().y()))
        elif key in _KEY_PAN:
            right, up = _KEY_PAN[key]
            self.view_box.translateBy(x=right * view.width() / 8, y=up * view.height() / 8)
            self.moved.emit(right != 0, up != 0)
        elif key in (Qt.Key.Key_Home, Qt.Key.Key_0):
            self.fit_requested.emit()
        else:
            event.ignore()


def _span_of(limits: Span | None, log: bool) -> Span | None:
    if limits is None or (log and min(limits) <= 0):
        return None
    low, high = to_view(np.array(limits, float), log)
    return (float(low), float(high)) if high > low else None


def _span_around(arrays: list[Array], margin: float, flat: float | None = None) -> Span:
    values = np.concatenate([np.empty(0), *arrays])
    values = values[np.isfinite(values)]
    return padded(float(values.min()), float(values.max()), margin, flat) if values.size else (0.0, 1.0)
