"""All that is asked of pyqtgraph: the view that the mouse moves, colour maps, and arrays as Qt polygons."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPolygonF
from PySide6.QtWidgets import QGraphicsItem, QGraphicsWidget

from engine.base.arrays import Array
from rbcom_gui.plots.scales import Projection, Span

_KEY_ZOOM = {Qt.Key.Key_Plus: 0.7, Qt.Key.Key_Equal: 0.7, Qt.Key.Key_Minus: 1 / 0.7}
_KEY_PAN = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
_LEAST_BOX = 3  # pixels
_RESOLUTION = 1e-13  # the least span, as a share of its distance from zero, that floats can divide finely


def polygon(x: Array, y: Array) -> QPolygonF:
    if not len(x):  # its memory could not be written
        return QPolygonF()
    points: QPolygonF = pg.functions.create_qpolygonf(len(x))
    memory = pg.functions.ndarray_from_qpolygonf(points)
    memory[:, 0], memory[:, 1] = x, y
    return points


def viridis(count: int) -> NDArray[np.uint8]:
    """`count` rows of red, green, blue and opacity."""
    shades: NDArray[np.uint8] = pg.colormap.get("viridis").map(np.linspace(0, 1, count))
    return shades


class _ViewBox(pg.ViewBox):
    """With `x_only`, the wheel and a drag move along x, and y moves only from its own axis."""

    x_only = False
    finest_x = 0.0
    zoom_box: QRectF | None = None  # in pixels, while it is being dragged

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        super().wheelEvent(event, 0 if axis is None and self.x_only else axis)

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if axis is None and (
            self.zoom_box is not None or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        ):
            self._drag_box(event)
            return
        axis = 0 if axis is None and self.x_only else axis
        self.setMouseEnabled(axis != 1, axis != 0)  # pyqtgraph reports which axes may move, not which did
        super().mouseDragEvent(event, axis)
        self.setMouseEnabled(True, True)

    def _drag_box(self, event: Any) -> None:
        event.accept()
        box = QRectF(event.buttonDownScenePos(), event.scenePos()).normalized()
        self.zoom_box = None if event.isFinish() else box
        if event.isFinish() and min(box.width(), box.height()) >= _LEAST_BOX:
            low, high = self.mapSceneToView(box.bottomLeft()), self.mapSceneToView(box.topRight())
            self.setRange(xRange=(low.x(), high.x()), yRange=(low.y(), high.y()), padding=0)
            self.sigRangeChangedManually.emit([True, True])

    def scaleBy(self, s: Any = None, center: Any = None, x: Any = None, y: Any = None) -> None:
        """Stops at the finest span. pyqtgraph's own limit would turn further zooming into panning."""
        factors = [
            factor and max(factor, min(max(finest, _RESOLUTION * abs(high)) / (high - low), 1.0))
            for factor, finest, (low, high) in zip(
                (x, y) if s is None else s, (self.finest_x, 0.0), self.viewRange(), strict=True
            )
        ]
        super().scaleBy(center=center, x=factors[0], y=factors[1])


class _Grip(QGraphicsWidget):
    """Lies over an axis, from which the mouse moves the view along that axis alone."""

    def __init__(self, view_box: _ViewBox, dimension: int) -> None:
        super().__init__()
        self._view_box, self._dimension = view_box, dimension

    def wheelEvent(self, event: Any) -> None:
        event.setPos(self._view_box.mapFromScene(event.scenePos()))
        self._view_box.wheelEvent(event, self._dimension)

    def mouseDragEvent(self, event: Any) -> None:
        event.currentItem = self._view_box  # in whose coordinates the event gives its positions
        self._view_box.mouseDragEvent(event, self._dimension)


class Navigator(pg.GraphicsView):
    """The mouse and keys that move a plot's view. Positions in signals are view coordinates."""

    moved = Signal(bool, bool)  # by the user: whether along x, and along y
    hovered = Signal(object)  # a QPointF, QRectF, or None on leaving
    clicked = Signal(object)
    fit_requested = Signal()

    def __init__(self, x_only: bool) -> None:
        super().__init__(background=None)
        self._box = _ViewBox(enableMenu=False, defaultPadding=0)
        self._box.x_only = x_only
        self._box.disableAutoRange()
        self._grips = [_Grip(self._box, dimension) for dimension in (0, 1)]
        items: list[QGraphicsItem] = [self._box, *self._grips]
        for item in items:
            item.setFlag(QGraphicsItem.GraphicsItemFlag.ItemHasNoContents)
            self.addItem(item)
        self._placed: tuple[Projection, float] | None = None
        self._key_cursor = 0.5
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)  # or it would paint twice
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self._box.sigRangeChangedManually.connect(self._report_move)
        self.scene().sigMouseMoved.connect(self._hover)
        self.scene().sigMouseClicked.connect(self._click)

    @property
    def view_box(self) -> _ViewBox:
        """Brought up to date only when it is needed, which in a drag of the form it is not."""
        if self._placed is not None:
            (area, x_span, y_span), self._box.finest_x = self._placed
            self._placed = None
            self._box.setGeometry(area)
            self._grips[0].setGeometry(area.left(), area.bottom(), area.width(), self.height())
            self._grips[1].setGeometry(0, area.top(), area.left(), area.height())
            self._box.setRange(xRange=x_span, yRange=y_span, padding=0, disableAutoRange=False)
        return self._box

    @property
    def zoom_box(self) -> QRectF | None:
        return self._box.zoom_box

    def place(self, projection: Projection, finest_x: float) -> None:
        """The axes lie below the projection's area and to its left."""
        self._placed = projection, finest_x

    def span(self, dimension: int) -> Span:
        low, high = self.view_box.viewRange()[dimension]
        return low, high

    def _report_move(self, mask: list[bool]) -> None:
        self.moved.emit(bool(mask[0]), bool(mask[1]))

    def _position(self, pixel: QPointF) -> QPointF | None:
        box = self.view_box
        return box.mapSceneToView(pixel) if box.geometry().contains(pixel) else None

    def _hover(self, pixel: QPointF) -> None:
        self.hovered.emit(self._position(pixel))

    def _click(self, event: Any) -> None:
        position = self._position(event.scenePos())
        if event.double():
            self.fit_requested.emit()
        elif event.button() == Qt.MouseButton.LeftButton and position is not None:
            self.clicked.emit(position)

    def wheelEvent(self, event: Any) -> None:
        self.view_box.updateMatrix()
        super().wheelEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.view_box.updateMatrix()
        super().mouseMoveEvent(event)
        if event.buttons():  # the box of a zoom may have changed
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.viewport().update()

    def leaveEvent(self, event: Any) -> None:
        super().leaveEvent(event)
        self.hovered.emit(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, x_only = Qt.Key(event.key()), self._box.x_only
        view = self.view_box.viewRect()
        if key in _KEY_ZOOM:
            self._box.scaleBy(x=_KEY_ZOOM[key], y=1.0 if x_only else _KEY_ZOOM[key])
            self.moved.emit(True, not x_only)
        elif key in _KEY_PAN and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._key_cursor = min(max(self._key_cursor + _KEY_PAN[key][0] / 50, 0.0), 1.0)
            self.hovered.emit(QPointF(view.left() + self._key_cursor * view.width(), view.center().y()))
        elif key in _KEY_PAN:
            right, up = _KEY_PAN[key]
            self._box.translateBy(x=right * view.width() / 8, y=up * view.height() / 8)
            self.moved.emit(right != 0, up != 0)
        elif key in (Qt.Key.Key_Home, Qt.Key.Key_0):
            self.fit_requested.emit()
        else:
            event.ignore()
