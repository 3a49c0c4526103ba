import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QPushButton

from engine import Scenario
from rbcom_gui.tracks.import_dialog import TrackImportDialog
from tests.gui.driving import choose_motion, click, curves, enter, figure, settle, type_into, wait_until


def test_a_pin_overlays_compares_hides_and_restores(window):
    pins = window.workspace.pins
    window.menus.pin.trigger()
    enter(window, "speed", "20")
    settle(window)
    assert curves(window, "rate")["Pin 1"].x[-1] == 16_150
    window.workspace.show_pane(pins)
    settle(window)
    header, rows = pins.difference_table()
    assert header == ["Quantity", "Current", "Pin 1"]
    assert rows[:2] == [["Speed", "20 m/s", "5 m/s"], ["Frames K₀", "4,498", "16,150"]]
    assert "Threshold power" not in [row[0] for row in rows]
    assert pins.table.rowCount() == len(rows)

    pins.list.item(0).setCheckState(Qt.CheckState.Unchecked)
    window.workspace.show_pane(window.workspace.frames)
    settle(window)
    assert "Pin 1" not in curves(window, "rate")
    window.workspace.show_pane(pins)
    click(pins.restore_button)
    assert window.history.document.scenario == Scenario()
    click(pins.remove_button)
    assert pins.list.count() == 0
    window.menus.undo.trigger()
    assert pins.list.item(0).text() == "Pin 1"


def test_the_table_reaches_and_copies_any_of_20_million_rows(window):
    pane = window.workspace.table
    enter(window, "compensation_trigger", "10")
    settle(window)
    window.workspace.tabs.setCurrentWidget(pane)
    assert pane.model.rowCount() == 20_458_577
    pane.go_to.setValue(20_000_000)
    wait_until(lambda: pane.table.currentIndex().data() == "20,000,000")
    pane.table.selectRow(19_999_999)
    click(pane.copy_button)
    settle(window)
    header, row = (line.split("\t") for line in QApplication.clipboard().text().splitlines())
    truth = window.controller.live.result.columns(19_999_999, 20_000_000)
    assert dict(zip(header, map(float, row), strict=True)) == {
        key: column[0] for key, column in truth.items()
    }
    pane.table.selectAll()
    window.grab()
    click(pane.copy_button)
    wait_until(lambda: "Export the frames to CSV" in pane.message.text())


def test_a_study_joins_the_document_and_a_clicked_point_loads_its_scenario(window):
    studies = window.workspace.studies
    window.menus.gallery.trigger()
    click(studies.gallery.panel_cards["4b"])
    settle(window)
    assert [study.name[:7] for study in window.history.document.studies] == ["Fig. 4b"]
    curve = studies.results.view.current_chart().curves[1]
    studies.results.view.point_clicked.emit(1, len(curve.x) - 1)
    settle(window)
    assert window.history.document.scenario == Scenario(speed=10, pump_power=curve.x[-1])
    assert figure(window, "frames") == f"{curve.y[-1]:,.0f}"
    window.menus.undo.trigger()
    window.menus.undo.trigger()
    assert window.history.document.studies == () and studies.chooser.count() == 0


def test_an_imported_track_drives_the_link_until_it_is_removed(window, monkeypatch, tmp_path):
    def accept_when_ready(dialog):
        dialog.show()
        button = next(each for each in dialog.findChildren(QPushButton) if each.text() == "Import")
        wait_until(button.isEnabled)
        click(button)
        return dialog.result()

    (tmp_path / "line.csv").write_text("time (s),x,y,z\n0,0,0,0\n1,20,0,0\n")
    monkeypatch.setattr(TrackImportDialog, "exec", accept_when_ready)
    window.commands.open(tmp_path / "line.csv")
    type_into(window.form.rows["transmitter"].edit, "-1000, 0, 0")
    settle(window)
    assert figure(window, "frames") == "4,498" and not window.form.rows["speed"].edit.isVisible()
    window.workspace.show_pane(window.workspace.side)
    settle(window)
    path = {curve.name: curve for curve in window.workspace.side.views[1].current_chart().curves}
    assert path["Link ends"].x == pytest.approx([20 * 0.03001643026]) and path["Link down"].x[-1] == 20
    choose_motion(window, "Range, speed and angle")
    assert window.history.document.scenario == Scenario()


def test_stop_leaves_the_tables_rows_to_arrive(window):
    pane = window.workspace.table
    window.workspace.tabs.setCurrentWidget(pane)
    settle(window)
    pane.go_to.setValue(9001)
    cell = pane.table.currentIndex()
    assert cell.data() == "…"
    window.activity.stop()
    settle(window)
    assert cell.data() == "9,001"
