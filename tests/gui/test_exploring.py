from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from engine import Scenario
from tests.gui.driving import click, curves, enter, settle, wait_until


def test_a_pin_overlays_compares_hides_and_restores(window):
    pins = window.workspace.pins
    window.menus.pin.trigger()
    enter(window, "speed", "20")
    window.workspace.tabs.setCurrentWidget(pins)
    settle(window)
    assert curves(window, "rate")["Pin 1"].x[-1] == 16_150
    header, rows = pins.difference_table()
    assert header == ["Quantity", "Current", "Pin 1"]
    assert rows[:2] == [["Speed", "20 m/s", "5 m/s"], ["Frames K₀", "4,498", "16,150"]]
    assert "Threshold power" not in [row[0] for row in rows]
    assert pins.table.rowCount() == len(rows)

    pins.list.item(0).setCheckState(Qt.CheckState.Unchecked)
    settle(window)
    assert "Pin 1" not in curves(window, "rate")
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
    assert "Export the frames to CSV" in pane.message.text()
