"""Pinned runs: their names and switches, and a table of how they differ."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from engine import Pin, Result, Scenario, face
from rbcom_gui.kit.layout import STRETCH, column, row
from rbcom_gui.kit.pane import Pane
from rbcom_gui.kit.text_table import TextTable
from rbcom_gui.kit.theme import current_look
from rbcom_gui.kit.widgets import described, plain_label, push_button
from rbcom_gui.live.controller import LiveController


def with_pin(pins: tuple[Pin, ...], name: str, scenario: Scenario) -> tuple[Pin, ...]:
    """The new pin comes last, under a name that no other has."""
    return (*pins, Pin(face.unused_name(name, [each.name for each in pins]), scenario))


class PinsPane(Pane):
    def __init__(self, controller: LiveController) -> None:
        super().__init__()
        self._controller = controller
        self._listed: tuple[Pin, ...] = ()
        self.list = described(QListWidget(), "Pinned runs")
        self.table = TextTable("What differs between the runs")
        self.hint = plain_label(role="muted")
        self.pin_button = push_button("Pin this run", self.pin_current)
        tip = "Add a preset, or the scenario of another document"
        self.other_button = push_button("Pin another", tip=tip)
        tip = "Put the pinned run's values back in the form"
        self.restore_button = push_button("Restore", self._restore, tip)
        self.rename_button = push_button("Rename", lambda: self.list.editItem(self.list.currentItem()))
        self.remove_button = push_button("Remove", self._remove)
        self._row_buttons = self.restore_button, self.rename_button, self.remove_button

        buttons = row(self.pin_button, self.other_button, *self._row_buttons, STRETCH)
        column(buttons, self.hint, (row((self.list, 1), (self.table, 3)), 1), on=self, margins=0)

        self.list.itemChanged.connect(self._take_item)
        self.list.currentRowChanged.connect(self._enable_buttons)
        self.came_into_sight.connect(self._refresh)
        controller.results_changed.connect(self._refresh)
        controller.standing_changed.connect(self._refresh)
        self._refresh()

    def pin_current(self) -> None:
        pins = self._controller.pins
        self.edit_document("Pin run", pins=with_pin(pins, f"Pin {len(pins) + 1}", self._controller.scenario))
        self.list.setCurrentRow(len(pins))

    def difference_table(self) -> tuple[list[str], list[list[str]]]:
        controller = self._controller
        live = controller.live
        absent = "computing…" if controller.busy else "stopped"
        own = controller.failure or (absent if controller.form_valid else "a field has an error")
        outcomes: list[Result | str] = [live.result if live is not None and not controller.stale else own]
        for pin in controller.pins:
            outcome = controller.pinned.get(pin.scenario, absent)
            outcomes.append(outcome.result if isinstance(outcome, face.Overview) else outcome)
        return face.difference_table(controller.scenario, controller.pins, outcomes)

    def _refresh(self) -> None:
        pins = self._controller.pins
        if pins != self._listed:
            self._list(pins)
        self._enable_buttons()
        if self.isVisible():
            header, rows = self.difference_table()
            self.table.fill(header, rows)
            self.hint.setText(
                "Pin a run to keep it on the frame plots while you change the form."
                if not pins
                else "Ticked runs are drawn on the frame plots. "
                + ("The table lists what differs." if rows else "Nothing differs yet: change the form.")
            )

    def _list(self, pins: tuple[Pin, ...]) -> None:
        """Items are reused, since this also runs inside their own change signal."""
        self._listed = pins
        self.list.blockSignals(True)
        while self.list.count() > len(pins):
            self.list.takeItem(self.list.count() - 1)
        while self.list.count() < len(pins):
            item = QListWidgetItem(self.list)
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable | Qt.ItemFlag.ItemIsUserCheckable)
        for number, pin in enumerate(pins):
            item = self.list.item(number)
            item.setText(pin.name)
            item.setCheckState(Qt.CheckState.Checked if pin.visible else Qt.CheckState.Unchecked)
            colour = current_look().curve(face.pin_colour(number))
            item.setData(Qt.ItemDataRole.DecorationRole, QColor(colour))
        self.list.blockSignals(False)

    def _enable_buttons(self) -> None:
        for button in self._row_buttons:
            button.setEnabled(self.list.currentRow() >= 0)

    def _take_item(self, item: QListWidgetItem) -> None:
        pins, place = list(self._listed), self.list.row(item)
        old = pins.pop(place)
        name = face.unused_name(item.text().strip() or old.name, [each.name for each in pins])
        pins.insert(place, replace(old, name=name, visible=item.checkState() == Qt.CheckState.Checked))
        self._list(tuple(pins))
        self.edit_document("Rename pin" if name != old.name else "Show or hide pin", pins=tuple(pins))

    def _restore(self) -> None:
        self.scenario_chosen.emit(self._listed[self.list.currentRow()].scenario)

    def _remove(self) -> None:
        place = self.list.currentRow()
        self.edit_document("Remove pin", pins=self._listed[:place] + self._listed[place + 1 :])
