"""Shows charts in a view of their own, and looks at what is drawn."""

import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.charts.model import Axis, Chart
from rbcom_gui.plots.chart_view import ChartView

NO_KEY = Qt.KeyboardModifier.NoModifier


@pytest.fixture
def view(qtbot):
    view = ChartView()
    qtbot.addWidget(view)
    view.resize(500, 350)
    view.show()
    view.canvas.clearFocus()
    return view


def show(view, *curves, x=Axis("x"), y=Axis("y"), **more):  # noqa: B008
    view.set_chart(Chart("a", "A", x, y, curves, **more))
    QApplication.processEvents()


def items(view, kind=object):
    """What the view's `PlotItem` shows, from the bottom up."""
    shown = [item for item in view.canvas.plot.items if isinstance(item, kind) and item.isVisible()]
    return sorted(shown, key=lambda item: item.zValue())


def pixel_of(view, x, y):
    return view.canvas.mapFromScene(view.canvas.view_box.mapViewToScene(QPointF(x, y)))


def colour_at(view, x, y, around=False):
    """With `around`, the strongest colour of the pixel and of those above and below it."""
    image, at = view.canvas.grab().toImage(), pixel_of(view, x, y)
    colours = [image.pixelColor(at + QPoint(0, down)) for down in ((-1, 0, 1) if around else (0,))]
    return max(colours, key=lambda colour: colour.saturation()).name()


def turn_wheel(view, at, notches, modifier=NO_KEY):
    """Whether the plot took the turn. If not, Qt passes it to whatever scrolls."""
    viewport = view.canvas.viewport()
    where = QPointF(at), QPointF(viewport.mapToGlobal(at)), QPoint(), QPoint(0, 120 * notches)
    turn = QWheelEvent(*where, Qt.MouseButton.NoButton, modifier, Qt.ScrollPhase.NoScrollPhase, False)
    QTest.mouseMove(viewport, at)
    QApplication.sendEvent(viewport, turn)
    return turn.isAccepted()


def drag(view, start, end, modifier=NO_KEY, button=Qt.MouseButton.LeftButton):
    viewport = view.canvas.viewport()
    QTest.mousePress(viewport, button, modifier, start)
    for share in (0.25, 0.5, 1.0):
        QTest.qWait(25)  # pyqtgraph ignores moves that come faster
        at = start + (end - start) * share
        where = QPointF(at), QPointF(viewport.mapToGlobal(at))
        move = QMouseEvent(QEvent.Type.MouseMove, *where, Qt.MouseButton.NoButton, button, modifier)
        QApplication.sendEvent(viewport, move)
    QTest.mouseRelease(viewport, button, modifier, end)
