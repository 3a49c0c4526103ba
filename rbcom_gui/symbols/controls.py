"""The settings of a symbol simulation, in one row."""

from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from engine.errors import InputError
from engine.symbols.settings import ORDERS, SETTINGS, SymbolSettings, parse_setting
from rbcom_gui.forms.field import QuantityEdit
from rbcom_gui.kit.widgets import combo_box, plain_label, plain_tooltip


class SymbolControls(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.schedule = combo_box()
        self.schedule.setPlaceholderText("None yet")
        self.schedule.setMinimumWidth(140)
        self.schedule.setToolTip(plain_tooltip("Whose A and μ to send with. Run SPCA to add its schedule."))
        self.order = combo_box()
        self.order.setToolTip(plain_tooltip(SETTINGS["order"].help))
        for order in ORDERS:
            self.order.addItem(str(order), order)
        self.order.setCurrentIndex(ORDERS.index(SymbolSettings().order))
        self.edits = {key: QuantityEdit(SETTINGS[key]) for key in ("slots", "seed", "extra_noise")}

        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setVerticalSpacing(1)
        titles = ("Schedule", "PAM order", "Slots", "Seed", "Extra noise (dB)")
        widgets = (self.schedule, self.order, *self.edits.values())
        for column, (title, widget) in enumerate(zip(titles, widgets, strict=True)):
            label = plain_label(title, "muted")
            label.setWordWrap(False)
            label.setBuddy(widget)
            widget.setAccessibleName(title)
            layout.addWidget(label, 0, column)
            layout.addWidget(widget, 1, column)
        for box in (self.schedule, self.order):
            box.currentIndexChanged.connect(self.changed)
        for key, edit in self.edits.items():
            edit.setMaximumWidth(100)
            edit.edited.connect(partial(self._check, key))
            edit.error_changed.connect(self.changed)

    @property
    def method(self) -> str | None:
        return self.schedule.currentData()

    def set_methods(self, labels: dict[str, str]) -> None:
        """Offer these schedules, by method name, and keep the choice if it is still among them."""
        if list(labels) == [self.schedule.itemData(index) for index in range(self.schedule.count())]:
            return
        chosen = self.method
        self.schedule.blockSignals(True)
        self.schedule.clear()
        for method, label in labels.items():
            self.schedule.addItem(label, method)
        self.schedule.setCurrentIndex(max(self.schedule.findData(chosen), 0))
        self.schedule.blockSignals(False)

    @property
    def error(self) -> str:
        """Why there are no `settings`, or nothing."""
        return next((edit.error for edit in self.edits.values() if edit.error), "")

    def settings(self) -> SymbolSettings:
        """Raises `InputError` while a field is wrong."""
        if self.error:
            raise InputError(self.error)
        values: dict[str, Any] = {key: edit.value for key, edit in self.edits.items()}
        return SymbolSettings(order=self.order.currentData(), **values)

    def _check(self, key: str, value: object) -> None:
        try:
            parse_setting(key, value)
        except InputError as error:
            self.edits[key].set_error(str(error))
        self.changed.emit()
