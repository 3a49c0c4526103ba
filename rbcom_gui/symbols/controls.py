"""The settings of a symbol simulation, in one row."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine import InputError, face
from rbcom_gui.forms.field import ValueEdit, first_error
from rbcom_gui.kit.inputs import ComboBox
from rbcom_gui.kit.layout import grid
from rbcom_gui.kit.widgets import plain_label


class SymbolControls(QWidget):
    changed = Signal()
    edited = Signal(object, object)  # a gesture for undo, and the changed fields of the document

    def __init__(self) -> None:
        super().__init__()
        self.settings, self._wanted_method = face.SymbolSettings(), "exact"  # as the document has them
        self._gesture = 0
        self.schedule = ComboBox(tip="Whose A and μ to send with. Run SPCA to add its schedule.")
        self.schedule.setPlaceholderText("None yet")
        self.schedule.setMinimumWidth(140)
        orders = face.allowed(self.settings, "order").options
        self.order = ComboBox(labels=orders, tip=face.SYMBOL_SETTINGS["order"].help)
        self.order.present(self.settings.order)
        self.edits = {key: ValueEdit(face.SYMBOL_SETTINGS[key]) for key in ("slots", "seed", "extra_noise")}
        titles = ("Schedule", "PAM order", "Slots", "Seed", "Extra noise (dB)")
        widgets = (self.schedule, self.order, *self.edits.values())
        self.setLayout(grid([plain_label(it, "muted", wrap=False) for it in titles], widgets, spacing=1))
        for title, widget in zip(titles, widgets, strict=True):
            widget.setAccessibleName(title)
        self.schedule.currentIndexChanged.connect(self._choose_method)
        self.order.currentIndexChanged.connect(lambda: self._take("order", self.order.value))
        for key, edit in self.edits.items():
            edit.setMaximumWidth(100)
            edit.edited.connect(partial(self._take, key))
            edit.editingFinished.connect(self._end_gesture)
            edit.error_changed.connect(self.changed)

    def show_settings(self, settings: face.SymbolSettings, method: str) -> None:
        """Only what differs is shown anew, since the user's own edits come back through here."""
        before, self.settings, self._wanted_method = self.settings, settings, method
        for key, edit in self.edits.items():
            if getattr(settings, key) != getattr(before, key):
                edit.set_value(getattr(settings, key))
        self.order.present(settings.order)
        self.schedule.present(method, fallback=0)

    def discard_errors(self) -> None:
        for key, edit in self.edits.items():
            edit.set_value(getattr(self.settings, key))

    def set_methods(self, labels: dict[str, str]) -> None:
        """Offer these schedules, by method name. The first stands in while the chosen one is missing."""
        self.schedule.present(self._wanted_method, labels, fallback=0)

    def set_extra_noise(self, decibels: float) -> None:
        self.edits["extra_noise"].set_value(decibels)
        self._end_gesture()
        self._take("extra_noise", decibels)
        self._end_gesture()

    @property
    def error(self) -> str:
        """While there is one, `settings` are the last valid ones."""
        return first_error(self.edits.values())

    def _choose_method(self) -> None:
        self._wanted_method = self.schedule.value
        self.edited.emit(None, {"symbols_method": self._wanted_method})
        self.changed.emit()

    def _take(self, key: str, value: Any) -> None:
        try:
            self.settings = replace(self.settings, **{key: value})
        except InputError as error:
            self.edits[key].set_error(str(error))
        else:
            self.edited.emit(("symbols", key, self._gesture), {"symbols": self.settings})
        self.changed.emit()

    def _end_gesture(self) -> None:
        self._gesture += 1
