import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.charts.model import Axis, Chart, Curve, HeatMap, Shade
from engine.charts.ticks import linear_ticks, log_ticks
from engine.face import live as work
from rbcom_gui.kit.theme import current_look
from rbcom_gui.plots.curves import needed_points
from tests.gui import plotting
from tests.gui.driving import click, curves, enter, settle, wait_until, zoom_x
from tests.gui.plotting import drag, pixel_of, turn_wheel

view = plotting.view  # the fixture


def test_curves_are_really_painted(window):
    image = window.workspace.frame_views["detuning"].canvas.grab().toImage()
    column = {
        image.pixelColor(image.width() // 2 + dx, y).name() for y in range(image.height()) for dx in (0, 1)
    }
    assert current_look().curve(0).lower() in column


def test_the_wheel_zooms_every_frame_plot_and_an_edit_keeps_the_zoom(window):
    views = list(window.workspace.frame_views.values())
    turn_wheel(views[0], pixel_of(views[0], 4000, -5e10), 5)
    settle(window)
    low, high = views[0].current_chart().x.limits
    assert 0 < low < 4000 < high < 12_000
    enter(window, "pump_power", "300")
    settle(window)
    assert all(view.canvas.limits(0) == pytest.approx((low, high)) for view in views)
    QTest.keyClick(views[3].canvas, Qt.Key.Key_Home)
    settle(window)
    assert views[0].canvas.limits(0)[1] > window.controller.live.result.link.frames


def test_two_million_frames_show_the_link_first_and_zoom_to_single_frames(window, monkeypatch):
    link_shown, optimise = threading.Event(), work.optimise_link

    def slowly(link, monitor):
        assert link.frames < 2e6 or link_shown.wait(60)
        return optimise(link, monitor=monitor)

    monkeypatch.setattr(work, "optimise_link", slowly)
    enter(window, "direction_angle", "91.5")
    wait_until(lambda: window.controller.live.result.link.frames > 2e6)
    assert window.controller.live.schedule is None
    link_shown.set()
    settle(window)
    assert len(curves(window, "rate")["Exact"].x) < 1100
    zoom_x(window.workspace.frame_views["rate"], (2_011_380, 2_011_420))
    settle(window)
    np.testing.assert_array_equal(
        curves(window, "beam_power")["Unmodulated"].x, np.arange(2_011_380, 2_011_410)
    )


def test_a_very_long_link_is_optimised_unasked(window):
    enter(window, "compensation_trigger", "10")
    enter(window, "speed", "30")
    settle(window)
    headline = window.workspace.headline
    assert "Range ended" in headline.explanation.text() and "best possible" in headline.schedule_line.text()
    assert curves(window, "detuning")["Detuning"].band is not None


def test_compensation_shows_the_sawtooth_the_count_and_the_comparison(window):
    enter(window, "max_duration", "1")
    enter(window, "compensation_trigger", "100")
    settle(window)
    text = window.workspace.headline.compensation_line.text()
    assert "14 compensations, 14.0 a second" in text and "Without compensation: 16,150 frames" in text
    drawn = curves(window, "detuning")
    assert (np.diff(drawn["Detuning"].y) > 9e10).sum() == 14
    assert drawn["No compensation"].x[-1] == 16_150


def test_the_axis_can_be_time(window):
    window.workspace.x_axis.setCurrentIndex(1)
    settle(window)
    assert curves(window, "mu")["Exact"].x[-1] == pytest.approx(0.1077702266)


def test_the_cursor_reads_true_values_on_every_plot(window):
    views = window.workspace.frame_views
    views["rate"].canvas.hovered.emit(QPointF(12_345.2, 0))
    wait_until(views["mu"].readout.isVisible)
    mu = window.controller.live.result.schedule.mu[12_344]
    assert views["mu"].readout.text.splitlines()[0].startswith("Frame 12,345")
    assert f"Exact: {mu:.7g}" in views["mu"].readout.text


def test_a_log_axis_passes_over_zeros_and_shows_negative_values_by_size(view):
    x = np.arange(1.0, 5.0)
    view.set_chart(Chart("a", "A", Axis("x"), Axis("y"), (Curve("c", x, np.array([-1, 0, -10, -100.0])),)))
    click(view.log_buttons[1])
    assert view.current_chart().y == Axis("|y|", log=True)
    low, high = view.canvas.limits(1)
    assert 0.5 < low < 1 and 100 < high < 200


def test_the_legend_hides_a_curve_and_keeps_markup_as_text(view):
    x = np.arange(3.0)
    view.set_chart(Chart("a", "A", Axis("x"), Axis("y"), (Curve("<b>$1", x, x), Curve("big", x, 100 * x))))
    assert "&lt;b&gt;$1" in view.legend.text()
    view.legend.linkActivated.emit("1")
    assert [curve.visible for curve in view.current_chart().curves] == [True, False]
    assert view.canvas.limits(1)[1] < 3


def test_clicks_name_the_point_or_the_cell(view, qtbot):
    x = np.array([1.0, 10.0, 100.0])
    view.set_chart(Chart("a", "A", Axis("x", log=True), Axis("y"), (Curve("c", x, x, style="points"),)))
    QApplication.processEvents()
    with qtbot.waitSignal(view.point_clicked) as signal:
        QTest.mouseClick(view.canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel_of(view, 1, 10))
    assert signal.args == [0, 1]
    cells = HeatMap(x, np.array([1.0, 2.0]), np.arange(6.0).reshape(2, 3), Axis("z"))
    view.set_chart(Chart("b", "B", Axis("x", log=True), Axis("y"), heat_map=cells))
    QApplication.processEvents()
    with qtbot.waitSignal(view.cell_clicked) as signal:
        QTest.mouseClick(view.canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel_of(view, 2, 2))
    assert signal.args == [2, 1]
    narrow = view.canvas.view_box.width()
    view.set_chart(Chart("a", "A", Axis("x"), Axis("y"), (Curve("c", x, x),)))
    assert view.canvas.view_box.width() > narrow + 40  # the colour bar has gone


def test_tick_labels_are_distinct_and_true():
    for low, high in [
        (0, 16150),
        (0.99951, 0.99958),
        (2_011_380, 2_011_390),
        (-3e-20, 4e-20),
        (1e12, 1.001e12),
    ]:
        ticks = linear_ticks(low, high, 6)
        assert len({text for _, text in ticks}) == len(ticks) >= 2
        for at, text in ticks:
            assert float(text.replace(",", "").replace("−", "-")) == pytest.approx(at, rel=1e-9, abs=0)
    assert [text for _, text in log_ticks(-21, 3, 3)] == ["10⁻¹⁶", "10⁻⁸", "10⁰"]


def test_an_axis_title_stays_centred_and_whole_when_it_changes(view):
    x = np.arange(3.0)
    for label in ("y", "A title that is far too long to fit beside so low a plot on one line"):
        view.set_chart(Chart("a", "A", Axis("x"), Axis(label), (Curve("c", x, x),)))
        image = view.canvas.grab().toImage()
        blank = image.pixel(0, 0)
        inked = [y for y in range(image.height()) if any(image.pixel(x, y) != blank for x in range(14))]
        assert (inked[0] + inked[-1]) / 2 == pytest.approx(view.canvas.projection.area.center().y(), abs=3)
        assert " ".join(view.canvas.rulers[1].title) == label


def test_the_wheel_over_the_y_axis_zooms_y_alone(window):
    view = window.workspace.frame_views["detuning"]
    before = view.canvas.limits(0), view.canvas.limits(1)
    turn_wheel(view, QPoint(40, 60), 3)
    settle(window)
    assert view.canvas.limits(0) == pytest.approx(before[0])
    assert np.ptp(view.canvas.limits(1)) < 0.7 * np.ptp(before[1])


def test_a_drag_pans_and_a_shift_drag_zooms_to_its_box(window):
    view, other = (window.workspace.frame_views[key] for key in ("detuning", "mu"))
    zoom_x(view, (0, 10_000))
    settle(window)
    drag(view, pixel_of(view, 8000, -5e10), pixel_of(view, 4000, -8e10))
    settle(window)
    assert other.canvas.limits(0)[0] == pytest.approx(4000, abs=400)
    assert view.current_chart().y.limits is None
    corners = pixel_of(view, 8000, -7e10), pixel_of(view, 12_000, -12e10)
    drag(view, *corners, Qt.KeyboardModifier.ShiftModifier)
    settle(window)
    assert other.canvas.limits(0) == pytest.approx((8000, 12_000), abs=400)
    assert view.canvas.limits(1) == pytest.approx((-12e10, -7e10), rel=0.05)
    view.show_readout(None, ())
    area = view.canvas.projection.area.adjusted(4, 4, -4, -4).toRect()
    corner = view.canvas.grab().toImage().pixelColor(area.bottomLeft())
    assert corner.name() == current_look().panel  # the box has gone


def test_a_drag_on_an_axis_pans_along_it_alone(view):
    x = np.arange(11.0)
    view.set_chart(Chart("a", "A", Axis("x"), Axis("y"), (Curve("c", x, x),)))
    view.state.limits = [(2, 8), (0, 5)]
    view.redraw()
    before, down = (view.canvas.limits(0), view.canvas.limits(1)), pixel_of(view, 3, 1) - pixel_of(view, 3, 3)
    drag(view, QPoint(20, 60), QPoint(30, 60) + down)
    assert view.canvas.limits(0) == pytest.approx(before[0])
    assert view.canvas.limits(1) == pytest.approx(np.add(before[1], 2), abs=0.2)


def test_points_spared_from_a_line_do_not_move_it():
    x = np.linspace(0, 400, 1001)
    y = 100 * np.sin(x / 90) + 50 * (x > 333)
    y[123] += 80
    keep = needed_points(x, y, 0.12)
    assert keep.sum() < 200 and np.abs(np.interp(x, x[keep], y[keep]) - y).max() <= 0.12


def test_bars_bands_and_shades_are_painted_and_a_bar_can_be_clicked(view, qtbot):
    x = np.arange(3.0)
    bars = Curve("bars", x + 1, x, style="hbars")
    banded = Curve("band", x + 4, np.ones(3), 1, band=(np.zeros(3), np.full(3, 2.0)))
    shade, empty = Shade("down", np.array([3.2]), np.array([3.8])), Curve("", x, x * np.nan, style="dots")
    names = Axis("", categories=("a", "b", "c"))
    view.set_chart(Chart("a", "A", Axis("x"), names, (bars, banded, empty), shades=(shade,)))
    QApplication.processEvents()
    image = view.canvas.grab().toImage()
    places = (1.5, 1.1), (4.5, 1.5), (3.5, 1.5), (2.5, 0.3)
    colours = [image.pixelColor(pixel_of(view, *place)).name() for place in places]
    assert len(set(colours)) == 4 and colours[-1] == current_look().panel
    with qtbot.waitSignal(view.point_clicked) as signal:
        QTest.mouseClick(view.canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel_of(view, 0.5, 2.1))
    assert signal.args == [0, 2]
