"""The Fit tab, in the real window."""

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.figures.figure import Figure
from engine.figures.panel import Panel
from tests.gui.driving import (
    button_reading,
    click,
    clipped,
    enter,
    problem_shown,
    settle,
    type_into,
    wait_until,
)
from tests.support import ROOT


@pytest.fixture
def pane(window):
    assert window.workspace.fitting.content is None
    window.workspace.show_pane(window.workspace.fitting)
    settle(window)
    return window.workspace.fitting.content


def paste(window, pane, text):
    QApplication.clipboard().setText(text)
    pane.setFocus()
    QTest.keyClick(pane, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    settle(window)


def tick(pane, key):
    pane.parameters.entries[key].setCheckState(Qt.CheckState.Checked)


def test_the_example_is_fitted_applied_in_one_step_and_carried_into_a_study_and_figures(
    window, pane, monkeypatch
):
    click(button_reading(pane, "Example"))
    settle(window)
    report, before = pane.report, window.history.document.scenario
    fit = report.shown.fit
    assert report.status.text() == "Converged" and window.history.document.fit_result == fit
    assert [view.has_data for view in report.views if view.isVisible()] == [True, True] and clipped(
        pane
    ) == []
    click(report.apply_button)
    settle(window)
    assert window.history.document.scenario == fit.applied_to(before) and report.shown.fit is fit
    window.history.stack.undo()
    assert window.history.document.scenario == before and not window.history.modified
    settle(window)
    made = []
    monkeypatch.setattr(window.workspace.studies, "run", lambda: made.extend(window.history.document.studies))
    click(report.study_button)
    assert made == [fit.tolerance()] and len(made[0].correlate) == 3 and window.workspace.studies.isVisible()
    window.workspace.show_pane(window.workspace.fitting)
    window.export_view(pane.report.views[1], "figure")
    settle(window)
    (panel,) = window.history.document.figures[0].panels
    assert (panel.plot, panel.chart) == ("fit", 2)
    window.history.edit("Edit", figures=(Figure(panels=(Panel(plot="range_margin"),)),))
    button_reading(window.exports.editor, "Measured points").click()
    settle(window)
    assert window.history.document.figures[0].panels[0].measured


def test_a_dropped_table_follows_the_form_and_is_never_stale_in_silence(window, pane):
    given, copy, left = QMimeData(), Qt.DropAction.CopyAction, Qt.MouseButton.LeftButton
    given.setUrls([QUrl.fromLocalFile(ROOT / "tests" / "reference" / "fit" / "lifetimes.csv")])
    for kind, place in ((QDragEnterEvent, QPointF(9, 9).toPoint()), (QDropEvent, QPointF(9, 9))):
        QApplication.sendEvent(pane, kind(place, copy, given, left, Qt.KeyboardModifier.NoModifier))
    settle(window)
    assert pane.report.views[0].has_data and "Tick" in pane.report.story.text()
    tick(pane, "linewidth")
    settle(window)
    assert pane.report.table.item(0, 1).text() == "160 GHz"
    window.history.edit("Edit", scenario=window.history.document.scenario.with_values({"pump_power": 100}))
    assert "outdated" in pane.report.status.text() and not pane.report.apply_button.isEnabled()
    settle(window)
    assert pane.report.shown.fit.values["linewidth"] > 2e11 and pane.report.apply_button.isEnabled()


def test_a_pasted_column_is_assigned_by_a_click(window, pane):
    enter(window, "initial_range", "2")
    paste(window, pane, "Pump (W)\tMeter\n100\t15000\n150\t35000\n200\t55000")
    assert "No column holds a measured result" in pane.report.story.text()
    box = pane.columns.uses[1]
    box.setCurrentIndex(box.findData("output_power_w"))
    box.activated.emit(box.currentIndex())
    settle(window)
    type_into(pane.columns.units[1], "mW")
    settle(window)
    assert pane.report.views[0].current_chart().curves[0].y.tolist() == [15, 35, 55]
    for key in ("pump_efficiency", "optics_loss", "saturation_intensity"):
        tick(pane, key)
    settle(window)
    assert pane.report.status.text() == "Not identifiable" and not pane.report.apply_button.isEnabled()
    paste(window, pane, "")
    assert "not read" in problem_shown(window) and window.history.document.fit is not None


def test_a_long_fit_stops_and_can_be_taken_up_again(window, pane):
    paste(window, pane, "speed,throughput_bits\n" + "".join(f"{1 + n / 1e4},1e9\n" for n in range(3000)))
    tick(pane, "linewidth")
    wait_until(lambda: "trial" in pane.report.status.text())
    window.activity.stop()
    assert pane.report.story.text() == "Stopped." and pane.report.views[0].has_data
    click(pane.report.retry_button)
    wait_until(lambda: "trial" in pane.report.status.text())
