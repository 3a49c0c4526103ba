"""Every tab, through what the window asks of them all."""

import subprocess
import sys
import time
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QApplication

from engine import Cancelled, Scenario, Sweep
from engine.document import Document
from engine.symbols.settings import SymbolSettings
from rbcom_gui.kit.jobs import JobThread
from rbcom_gui.kit.pane import Pane
from rbcom_gui.plots.chart_view import ChartView
from tests.gui.driving import (
    answer_prompts,
    choose_file,
    choose_in_menu,
    click,
    enter,
    settle,
    type_into,
    wait_until,
    zoom_x,
)


def visit_every_tab(window):
    workspace = window.workspace
    assert len(workspace.panes) == workspace.tabs.count()
    for pane in workspace.panes:
        workspace.show_pane(pane)
        settle(window)
        yield pane


def zoom_everything(window):
    """Returns the titles of the tabs in which a plot was zoomed."""
    workspace, zoomed = window.workspace, set()
    for pane in visit_every_tab(window):
        for view in workspace.views_in_sight():
            if view.has_data and view.current_chart().picture is None:
                low, high = view.canvas.view_box.viewRange()[0]
                zoom_x(view, (0.7 * low + 0.3 * high, 0.4 * low + 0.6 * high))
                settle(window)
                assert view.state.limits[0] is not None
                zoomed.add(workspace.tabs.tabText(workspace.tabs.indexOf(pane)))
    return zoomed


@pytest.mark.parametrize("how", ["Fit Plots", "New", "a preset"])
def test_every_plot_of_every_tab_loses_its_zoom(window, monkeypatch, how):
    workspace = window.workspace
    answer_prompts(monkeypatch, "Discard")
    enter(window, "speed", "200")
    workspace.studies.add_and_run(Sweep(vary="speed=200,300,400"))
    settle(window)
    workspace.symbols.run_button.click()
    zoomed = zoom_everything(window)
    assert zoomed == {
        "Optics",
        "Laser",
        "Frames",
        "Optimisers",
        "Gain and path",
        "Studies",
        "Symbols",
        "Any plot",
    }
    workspace.show_pane(workspace.notes)
    if how == "a preset":
        window.menus.presets.aboutToShow.emit()
        choose_in_menu(window.menus.presets, window.menus.presets.actions()[0].text())
    else:
        (window.menus.new if how == "New" else window.menus.fit_plots).trigger()
    for pane in visit_every_tab(window):
        assert all(view.state.limits == [None, None] for view in pane.findChildren(ChartView)), pane


def test_stop_reaches_every_job_of_every_tab(window):
    def unending(monitor):
        while True:
            monitor.check()
            time.sleep(0.005)

    list(visit_every_tab(window))
    threads = [*window.workspace.findChildren(JobThread), *window.controller.threads, window.exporter.jobs]
    assert len(threads) > 10
    for thread in threads:
        heard = []
        thread.submit(unending, heard.append, heard.append)
        wait_until(window.menus.stop_button.isEnabled)
        click(window.menus.stop_button)
        assert [type(each) for each in heard] == [Cancelled], thread.parent()
        settle(window)
        assert not window.menus.stop_button.isEnabled()


def test_a_hidden_tab_computes_nothing_and_catches_up_when_shown(window):
    workspace = window.workspace
    list(visit_every_tab(window))
    workspace.show_pane(workspace.notes)
    worked = []
    for thread in workspace.findChildren(JobThread):
        thread.busy_changed.connect(lambda _, thread=thread: worked.append(thread.parent()))
    enter(window, "speed", "300")
    settle(window)
    assert worked == []
    list(visit_every_tab(window))
    assert workspace.optimisers.comparison[0].claimed == window.controller.live.schedule.throughput
    assert workspace.budget.view.scenario.speed == 300
    assert workspace.column_plot.view.current_chart().curves[0].x.max() == pytest.approx(
        window.controller.live.result.columns()["range_m"].max()
    )


def test_a_plot_that_was_stopped_is_not_left_showing_the_link_before(window, monkeypatch):
    def unending(link, monitor):
        while True:
            monitor.check()
            time.sleep(0.005)

    pane = window.workspace.side
    window.workspace.show_pane(pane)
    settle(window)
    with monkeypatch.context() as patch:
        patch.setattr("engine.face.link_charts", unending)
        enter(window, "speed", "300")
        wait_until(lambda: not window.controller.busy)
        window.menus.stop.trigger()
    assert not any(view.has_data for view in pane.views)
    assert "F5" in pane.views[0].current_chart().placeholder
    window.menus.recompute.trigger()
    settle(window)
    assert pane.views[0].has_data


def test_every_hook_that_a_tab_replaces_is_marked_so_that_mypy_checks_its_name(window):
    list(visit_every_tab(window))
    hooks = {name for name, value in vars(Pane).items() if type(value).__name__ == "function"}
    kinds = {type(pane) for pane in window.findChildren(Pane)}
    replaced = [getattr(kind, name) for kind in kinds for name in hooks & vars(kind).keys()]
    assert replaced and [hook for hook in replaced if not getattr(hook, "__override__", False)] == []


def test_the_symbols_settings_belong_to_the_document(window, open_window, monkeypatch, tmp_path):
    controls, history = window.workspace.symbols.controls, window.history
    window.workspace.show_pane(window.workspace.symbols)
    enter(window, "speed", "300")
    window.controller.run_spca("spca", 2)
    settle(window)
    type_into(controls.edits["extra_noise"], "47.5")
    controls.order.setCurrentText("8")
    assert history.document.symbols == SymbolSettings(order=8, extra_noise=47.5)
    window.menus.undo.trigger()
    window.menus.undo.trigger()
    assert (controls.order.currentText(), controls.edits["extra_noise"].text()) == ("4", "0")
    window.menus.redo.trigger()

    choose_file(monkeypatch, tmp_path / "symbols.toml")
    second = open_window()
    for method in ("exact", "spca"):
        controls.schedule.setCurrentIndex(controls.schedule.findData(method))
        assert window.commands.save()
        second.commands.open(tmp_path / "symbols.toml")
        settle(second)
        assert second.workspace.symbols.controls.schedule.value == method
        assert second.workspace.symbols.controls.settings == SymbolSettings(extra_noise=47.5)

    window.workspace.symbols.run_button.click()
    settle(window)
    type_into(controls.edits["slots"], "16.5")
    assert window.workspace.invalid_fields() == ["Slots"]
    assert window.workspace.invalid_fields(window.workspace.frames) == []
    answer_prompts(monkeypatch, "Discard")
    window.menus.new.trigger()
    assert controls.settings == SymbolSettings() and window.workspace.symbols.shown is None
    assert not window.workspace.invalid_fields()


def test_the_tables_rows_are_not_copied_while_a_field_is_invalid(window):
    pane = window.workspace.table
    window.workspace.show_pane(pane)
    settle(window)
    pane.table.selectRow(0)
    QApplication.clipboard().setText("before")
    enter(window, "speed", "fast")
    pane.table.selectRow(0)
    click(pane.copy_button)
    settle(window)
    assert QApplication.clipboard().text() == "before" and "Nothing was copied" in pane.message.text()


def test_a_fields_reset_arrow_returns_to_the_opened_documents_value(window):
    window.history.start(Document(replace(Scenario(), speed=300)), None)
    enter(window, "speed", "400")
    click(window.form.rows["speed"].reset_button)
    assert window.history.document.scenario.speed == 300


def test_the_first_screen_imports_neither_the_laser_tab_nor_a_dialog():
    late = {
        "rbcom_gui.laser.pane",
        "engine.charts.optics",
        "engine.optics.curve",
        "rbcom_gui.help.window",
        "rbcom_gui.tracks.import_dialog",
    }
    script = f"import sys, rbcom_gui.app.window; sys.exit(bool({late} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
