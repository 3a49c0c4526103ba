"""The editor of the values that a study keeps, whatever the form says."""

from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QWidget

from engine import Scenario, face
from rbcom_gui.forms.field import ValueField
from rbcom_gui.kit.layout import STRETCH, clear, column, row
from rbcom_gui.kit.widgets import filled_on_opening, plain_label, tool_button
from rbcom_gui.studies.fields import beside, check, on_typing

_Fixed = tuple[tuple[str, Any], ...]


class FixedEditor(QWidget):
    changed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.scenario = Scenario()
        self.fields: dict[str, Any] = {}  # None stands for a file, which can only be off
        self._menu = filled_on_opening(QMenu(self), self._fill_menu)
        tip = "Give this study a value of its own, whatever the form says"
        self.add_button = tool_button("+ Fix a value", self._menu, tip)
        self._rows = column(spacing=3)
        column(self._rows, row(self.add_button, STRETCH), on=self, margins=0, spacing=2)

    def show_values(self, fixed: _Fixed) -> None:
        if [key for key, _ in fixed] != list(self.fields):
            clear(self._rows)
            self.fields = {key: self._add_row(key) for key, _ in fixed}
        for key, value in fixed:
            if (field := self.fields[key]) is not None:
                field.edit.set_value(value)

    def values(self) -> _Fixed:
        check(field.edit for field in self.fields.values() if field)
        return self._last_valid()

    def keys_in_use(self) -> list[str]:
        return face.keys_in_use(self.scenario, self._last_valid())

    def fix(self, key: str) -> None:
        variable = face.Variable(key)
        value = None if variable.declaration.names_file else variable.value_in(self.scenario)
        self.show_values((*self._last_valid(), (key, value)))
        self.changed.emit(None)

    def release(self, key: str) -> None:
        self.show_values(tuple(pair for pair in self._last_valid() if pair[0] != key))
        self.changed.emit(None)

    def _last_valid(self) -> _Fixed:
        return tuple((key, field and field.edit.value) for key, field in self.fields.items())

    def _fill_menu(self, menu: QMenu) -> None:
        for key in self.keys_in_use():
            if key not in self.fields:
                menu.addAction(_name(key), partial(self.fix, key))

    def _add_row(self, key: str) -> ValueField | None:
        declaration = face.Variable(key).declaration
        name, field = _name(key), None if declaration.names_file else ValueField(declaration)
        if field is not None:
            field.setFixedWidth(118)
            on_typing(field.edit, self.changed.emit)
        tip = f"Take {name.lower()} from the form instead"
        remove = tool_button(tip, partial(self.release, key), sign="✕")
        self._rows.addWidget(beside((plain_label(name), 1), *filter(None, [field]), remove))
        return field


def _name(key: str) -> str:
    if key == "track":
        return "The paper's straight motion"
    variable = face.Variable(key)
    return f"No {variable.label.lower()}" if variable.declaration.names_file else variable.label
