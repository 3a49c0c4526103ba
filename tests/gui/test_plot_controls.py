"""A plot's menu, the limits of its zoom, the wheel, the read-out and the keyboard."""

from typing import get_args

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, QRect, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QVBoxLayout, QWidget

from engine import face
from engine.charts.model import Axis, Curve, HeatMap, Shade, Style
from rbcom_gui.kit.theme import current_look
from rbcom_gui.plots.chart_grid import ChartGrid
from rbcom_gui.plots.chart_view import ChartView
from tests.gui import plotting
from tests.gui.driving import choose_in_menu, curves, enter, settle, wait_until, zoom_x
from tests.gui.plotting import drag, show, turn_wheel

view = plotting.view  # the fixture

X = np.arange(1.0, 11.0)
MIDDLE = QPoint(200, 60)
RIGHT = Qt.MouseButton.RightButton


class Host(QWidget):
    """Four plots in too little room, below a field."""

    def __init__(self):
        super().__init__()
        self.exported, self.field = [], QLineEdit()
        self.grid = ChartGrid([ChartView() for _ in range(4)], 1)
        layout = QVBoxLayout(self)
        layout.addWidget(self.field)
        layout.addWidget(self.grid)

    def export_view(self, view, kind):
        self.exported.append((view, kind))


@pytest.fixture
def host(qtbot):
    host = Host()
    qtbot.addWidget(host)
    host.resize(420, 450)
    host.show()
    host.activateWindow()
    for each in host.grid.views:
        show(each, Curve("a & b", X, X), Curve("other", X, X**2))
    host.field.setFocus()
    wait_until(host.field.hasFocus)
    return host


def open_menus(view):
    return [menu for menu in view.findChildren(QMenu) if menu.isVisible()]


def context_event(view, reason):
    target = view.canvas.viewport() if reason == "Mouse" else view.canvas
    event = QContextMenuEvent(QContextMenuEvent.Reason[reason], MIDDLE, target.mapToGlobal(MIDDLE))
    QApplication.sendEvent(target, event)


def choose_by_right_click(view, text):
    QTest.mouseClick(view.canvas.viewport(), RIGHT, pos=MIDDLE)
    (menu,) = open_menus(view)
    choose_in_menu(menu, text)
    menu.close()


def test_a_right_click_offers_fit_scales_exports_and_copies(host):
    first = host.grid.views[0]
    zoom_x(first, (2, 3))
    choose_by_right_click(first, "Fit")
    choose_by_right_click(first, "Logarithmic y Axis")
    assert (first.current_chart().x, first.current_chart().y) == (Axis("x"), Axis("y", log=True))
    for text in ("Export Image…", "Export Data…", "Make a Figure…", "Copy Image", "Copy Data"):
        choose_by_right_click(first, text)
    assert host.exported == [(first, kind) for kind in ("image", "data", "figure", "copy image", "copy data")]
    choose_by_right_click(first, "Enlarge")
    assert [each.isVisible() for each in host.grid.views] == [True, False, False, False]


def test_the_keyboard_opens_the_menu_and_hides_a_curve(host):
    first = host.grid.views[0]
    context_event(first, "Keyboard")
    (menu,) = open_menus(first)
    entries = menu.findChild(QMenu).actions()
    assert [(each.text(), each.isChecked()) for each in entries] == [("a && b", True), ("other", True)]
    entries[0].trigger()
    menu.close()
    assert [curve.visible for curve in first.current_chart().curves] == [False, True]


def test_a_drag_with_the_right_button_zooms_and_opens_no_menu(view):
    show(view, Curve("c", X, X))
    QTest.mousePress(view.canvas.viewport(), RIGHT, pos=MIDDLE)
    context_event(view, "Mouse")  # which X11 sends at the press
    drag(view, MIDDLE, MIDDLE + QPoint(60, 0), button=RIGHT)
    assert np.ptp(view.canvas.limits(0)) < 6 and not open_menus(view)


@pytest.mark.parametrize(
    "chart",
    [
        {},
        {"x": Axis("x", log=True), "y": Axis("y", log=True)},
        {"equal_aspect": True},
        {"heat_map": HeatMap(X, X, np.outer(X, X), Axis("z"))},
    ],
)
def test_zooming_out_and_panning_stop_at_the_data(view, chart):
    show(view, Curve("c", X, X), **chart)
    whole = view.canvas.limits(0), view.canvas.limits(1)
    turn_wheel(view, MIDDLE, 3)
    zoomed = np.ptp(view.canvas.extent(0))
    for _ in range(30):
        QTest.keyClick(view.canvas, Qt.Key.Key_Right)
    assert view.canvas.limits(0)[1] == pytest.approx(whole[0][1], rel=0.02)
    assert view.canvas.limits(0)[0] > whole[0][0] and np.ptp(view.canvas.extent(0)) == pytest.approx(
        zoomed, rel=0.05
    )
    for _ in range(3):
        turn_wheel(view, MIDDLE, -5)
    assert (view.canvas.limits(0), view.canvas.limits(1)) == whole and view.state.limits == [None, None]


def test_zooming_out_reaches_data_beyond_the_charts_own_limits(view):
    show(view, Curve("c", X, X), x=Axis("x", limits=(1, 3)))
    turn_wheel(view, MIDDLE, -20)
    assert view.canvas.limits(0) == (1, 10)
    view.fit()
    assert view.canvas.limits(0) == (1, 3)


@pytest.mark.parametrize("log", [False, True])
def test_plots_that_are_traced_for_their_zoom_come_back_out_step_by_step(window, log):
    rate = window.workspace.frame_views["rate"]
    rate.set_log(0, log)
    settle(window)
    whole = rate.canvas.limits(0)
    zoom_x(rate, (3, 3.1) if log else (8000, 8500))
    spans = []
    for _ in range(16):
        settle(window)
        spans.append(np.ptp(rate.canvas.extent(0)))
        turn_wheel(rate, MIDDLE, -1)
    assert spans == sorted(spans) and len(set(spans)) > 10
    assert all(each.canvas.limits(0) == whole for each in window.workspace.frame_views.values())


def test_among_plots_that_scroll_the_wheel_zooms_only_with_ctrl_or_the_focus(host):
    first, bar = host.grid.views[0], host.grid.verticalScrollBar()
    at = QPointF(first.canvas.mapTo(host, MIDDLE))
    QTest.wheelEvent(host.windowHandle(), at, QPoint(0, -120))
    assert bar.value() > 0
    assert not turn_wheel(first, MIDDLE, 1) and first.state.limits == [None, None]
    assert turn_wheel(first, MIDDLE, 1, Qt.KeyboardModifier.ControlModifier) and all(first.state.limits)
    first.canvas.setFocus()
    assert turn_wheel(first, MIDDLE, -2) and first.state.limits == [None, None]
    assert not turn_wheel(first, MIDDLE, -1)


def test_a_plot_is_one_tab_stop_shows_its_focus_and_is_scrolled_to(host):
    def framed(view):
        image, area = view.canvas.grab().toImage(), view.canvas.projection.area
        return image.pixelColor(int(area.center().x()), int(area.top())).name() == current_look().accent

    for each in host.grid.views:
        assert not framed(each)
        QTest.keyClick(host.focusWidget(), Qt.Key.Key_Tab)
        assert each.canvas.hasFocus() and framed(each)
        assert host.grid.rect().contains(each.canvas.mapTo(host.grid, MIDDLE))
    QTest.keyClick(host.focusWidget(), Qt.Key.Key_Tab)
    assert host.field.hasFocus() and not any(map(framed, host.grid.views))


def test_the_keys_move_a_cursor_that_goes_with_the_focus(host):
    first = host.grid.views[0]
    first.canvas.setFocus()
    QTest.keyClick(first.canvas, Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    assert first.readout.isVisible() and first.readout.text == "other\nx: 6\ny: 36"
    host.field.setFocus()
    assert not first.readout.isVisible()


def test_a_grid_shows_some_of_its_views_and_fills_its_last_row(host):
    first, *others = host.grid.views
    host.resize(700, 450)
    choose_by_right_click(first, "Enlarge")
    host.grid.show_only(others, 2)
    QApplication.processEvents()
    assert [each.isVisible() for each in host.grid.views] == [False, True, True, True]
    assert others[0].y() == others[1].y() < others[2].y() and others[2].width() > 2 * others[0].width()


def test_a_wide_first_view_takes_two_columns_of_a_higher_row(qtbot):
    qtbot.addWidget(grid := ChartGrid([ChartView() for _ in range(5)], 3, wide=True))
    grid.resize(1000, 600)
    grid.show()
    QApplication.processEvents()
    first, second, *lower = (each.geometry() for each in grid.views)
    assert (first.right(), second.left()) == (lower[1].right(), lower[2].left())
    assert first.height() == second.height() > 1.4 * lower[0].height()


@pytest.mark.parametrize("count", [2, 3, 12])
@pytest.mark.parametrize("width", [280, 700])
def test_the_readout_is_whole_and_covers_no_part_of_the_plot(view, count, width):
    view.resize(width, 400)
    names = [f"Pin <{number}>" for number in range(count)]
    show(view, *(Curve(name, X, X) for name in names))
    before = view.canvas.geometry()
    view.show_readout(5, [("Frame 12,345, 82.3739 ms", ""), *((n, "16.93218 Gbit/s") for n in names)])
    QApplication.processEvents()
    assert view.readout.isVisible() and not view.readout.geometry().intersects(view.canvas.geometry())
    values = view.readout.values
    assert values.heightForWidth(values.width()) <= values.height()
    assert QRect(QPoint(), view.readout.size()).contains(values.geometry())
    assert values.text().count("Pin &lt;") == count
    assert view.canvas.geometry() == before or count > (2 if width < 300 else 3)


def test_hidden_frame_plots_trace_nothing_and_catch_up(window, monkeypatch):
    traced, trace = [], face.frame_charts
    monkeypatch.setattr(face, "frame_charts", lambda *a, **k: traced.append(a) or trace(*a, **k))
    window.workspace.show_pane(window.workspace.notes)
    enter(window, "speed", "20")
    settle(window)
    assert not traced
    window.workspace.show_pane(window.workspace.frames)
    settle(window)
    assert curves(window, "rate")["Exact"].x[-1] == 4498


def test_a_failed_trace_leaves_no_old_curves_and_the_next_edit_is_drawn(window, monkeypatch):
    def fail(*args, **kwargs):
        raise OSError("No room.")

    rate = window.workspace.frame_views["rate"]
    with monkeypatch.context() as patch:
        patch.setattr(face, "frame_charts", fail)
        enter(window, "speed", "10")
        settle(window)
    assert not rate.has_data and rate.placeholder.text().startswith("No room.")
    enter(window, "speed", "20")
    settle(window)
    assert curves(window, "rate")["Exact"].x[-1] == 4498


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("style", get_args(Style))
def test_any_data_bear_any_moves(view, style, capsys):
    random = np.random.default_rng(list(style.encode()))

    def values(count):
        numbers = random.normal(random.choice([0, 1e3]), 10.0 ** random.integers(-9, 9), count)
        return np.where(random.random(count) < 0.1, random.choice([0, np.nan]), numbers)

    moves = (
        lambda: turn_wheel(view, QPoint(*random.integers(5, 200, 2).tolist()), int(random.integers(-30, 60))),
        lambda: view.set_log(int(random.integers(2)), bool(random.integers(2))),
        lambda: QTest.keyClick(view.canvas, Qt.Key.Key_Left),
        lambda: view.toggle_curve("c"),
        lambda: view.resize(*random.integers(50, 600, 2).tolist()),
    )
    for count in (0, 1, 2, 100):
        x, y = np.sort(values(count)), values(count)
        band = None if style.endswith("bars") else (y - 1, y + 1)
        shade = Shade("s", x[:1], x[-1:], hatched=True)
        show(view, Curve("c", x, y, style=style, band=band), shades=(shade,), equal_aspect=count == 2)
        for move in random.choice(moves, 8):
            move()
            view.canvas.hovered.emit(view.canvas.view_box.viewRect().center())
            view.grab()
            assert all(
                np.isfinite(span).all() and span[0] < span[1] for span in map(view.canvas.extent, (0, 1))
            )
        view.fit()
    assert "Traceback" not in capsys.readouterr().err  # pyqtgraph prints what it swallows
