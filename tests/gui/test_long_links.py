"""Links of any length and with restarts, in the real window."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from engine import Monitor, Scenario, run
from engine.base import warm_up
from engine.optimise import problem
from engine.optimise.warm_up import compile_optimiser, drop_spent_frames, find_least_prices, sweep
from tests.gui.driving import click, curves, enter, figure, settle, wait_until
from tests.gui.plotting import pixel_of, turn_wheel

AT_REST = Scenario(initial_range=3, speed=0, max_duration=220_000)  # 1.1e13 frames


def load(window, scenario):
    window.history.edit("Load", scenario=scenario)
    settle(window)


@pytest.mark.parametrize("x_axis", [0, 1])
@pytest.mark.parametrize("scenario", [Scenario(speed=20, direction_angle=91.78), AT_REST])
def test_the_wheel_ends_at_single_frames_and_the_readout_names_one_in_view(window, scenario, x_axis):
    window.workspace.x_axis.setCurrentIndex(x_axis)
    load(window, scenario)
    views = window.workspace.frame_views
    view = views["detuning"]
    at = pixel_of(view, np.mean(view.canvas.limits(0)), np.mean(view.canvas.limits(1)))
    for _ in range(6):
        turn_wheel(view, at, 20)
        settle(window)
    low, high = view.canvas.limits(0)
    for each in views.values():
        x = each.current_chart().curves[0].x
        assert 3 <= ((x >= low) & (x <= high)).sum() <= 5
    turn_wheel(view, at, 10)
    settle(window)
    assert view.canvas.limits(0) == pytest.approx((low, high), rel=0, abs=(high - low) / 20)
    view.canvas.hovered.emit(QPointF(low + (high - low) / 100, 0))
    settle(window)
    frame = int(view.readout.text.split(", ")[0].removeprefix("Frame ").replace(",", ""))
    row = window.controller.live.result.columns(frame - 1, frame)
    assert low <= row["time_s" if x_axis else "frame"][0] <= high


def test_the_table_reaches_any_of_1e13_rows(window):
    load(window, AT_REST)
    pane, frames = window.workspace.table, window.controller.live.result.link.frames
    window.workspace.show_pane(pane)

    def top_frame():
        return pane.model.first + pane.table.rowAt(0) + 1

    pane.go_to.setValue(10**13)
    wait_until(lambda: pane.table.currentIndex().data() == "10,000,000,000,000")
    QTest.keyClick(pane.table, Qt.Key.Key_End, Qt.KeyboardModifier.ControlModifier)
    wait_until(lambda: pane.table.currentIndex().data() == f"{frames:,}")
    pane.whole_bar.setValue(pane.whole_bar.maximum() // 2)
    assert top_frame() == pytest.approx(frames / 2, abs=2)
    first, bar = pane.model.first, pane.table.verticalScrollBar()
    bar.setValue(bar.maximum())
    top = top_frame()
    wait_until(lambda: pane.model.first > first)  # the rows go on past the end of their span
    assert top_frame() == pytest.approx(top, abs=1)


def test_a_link_that_dies_early_offers_restarts_and_compensation_to_compare(window):
    headline = window.workspace.headline

    def offers():
        return {button.text(): button for button in headline.remedy_buttons if button.isVisible()}

    assert not offers()
    enter(window, "max_duration", "1")
    settle(window)
    assert list(offers()) == ["Restart after each drop", "Compensate the Doppler shift"]
    click(offers()["Restart after each drop"])
    settle(window)
    assert (figure(window, "bursts"), figure(window, "availability")) == ("10", "99.1%")
    assert figure(window, "delivered_availability").startswith("92.6")
    assert figure(window, "longest_gap_s").endswith("ms") and "bit/s" in figure(window, "mean_rate_bps")
    click(offers()["Compare with compensation"])
    settle(window)
    assert "still up" in headline.explanation.text() and "With restarts" in curves(window, "rate")
    assert list(offers()) == ["Compare with restarts"]
    window.menus.undo.trigger()
    assert window.history.document.scenario == Scenario(max_duration=1, restart_delay=1e-3)
    assert window.history.document.pins == ()


def test_the_headline_shows_the_warnings_of_the_run(window):
    load(window, Scenario(visibility=50_000, rain_rate=0.1))
    (warning,) = window.controller.live.result.summary()["warnings"]
    notice = window.workspace.headline.notice
    assert notice.isVisible() and notice.text().split()[-3:] == warning.split()[-3:]


@pytest.mark.parametrize("scenario", [AT_REST, Scenario(max_duration=1, restart_delay=1e-3)])
def test_the_headline_reflows_in_the_smallest_window(window, scenario):
    window.resize(1000, 560)
    load(window, scenario)
    tiles = window.workspace.headline.tiles
    labels = tiles.children()
    assert window.width() == 1000 and len(labels) == 16
    for number, label in enumerate(labels):
        assert label.fontMetrics().horizontalAdvance(label.text()) <= label.width()
        assert tiles.rect().contains(label.geometry())
        assert not any(label.geometry().intersects(other.geometry()) for other in labels[:number])


def test_any_column_against_any_other_is_live_and_shows_the_pins(window):
    pane = window.workspace.column_plot
    window.menus.pin.trigger()
    window.workspace.x_axis.setCurrentIndex(2)
    enter(window, "speed", "20")
    settle(window)
    assert pane.isVisible() and window.workspace.x_axis.currentData() == "frame"
    ends = {curve.name: curve.x[-1] for curve in pane.view.current_chart().curves}
    assert ends == pytest.approx({"Exact": 1000.6003, "Pin 1": 1000.5389}, abs=1e-3)
    pane.x_column.setCurrentIndex(pane.x_column.findData("detuning_hz"))
    settle(window)
    assert pane.view.current_chart().title == "Rate against detuning"


def test_long_links_are_compiled_ahead_once_and_only_into_a_cache_that_can_be_written(monkeypatch, tmp_path):
    children = []
    monkeypatch.setattr(warm_up, "run_isolated", lambda *call, **_: children.append(call))
    (tmp_path / "file").touch()
    for folder, started in (("file", 0), ("cache", 1), ("cache", 1)):
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / folder))
        warm_up.warm_up(warm_up.LONG_LINKS, Monitor())
        assert len(children) == started


def test_what_is_compiled_ahead_is_what_a_run_needs():
    compile_optimiser(Monitor())
    kernels = find_least_prices, sweep, drop_spent_frames, problem._overdraw
    ahead = [len(kernel.signatures) for kernel in kernels]
    run(Scenario())
    assert all(ahead) and [len(kernel.signatures) for kernel in kernels] == ahead
