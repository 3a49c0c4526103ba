"""The editor of the values that a study keeps, whatever the form says."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QMenu, QToolButton, QVBoxLayout, QWidget

from engine.scenario import Scenario
from engine.studies.fixed import AXIS, Fixed, FixedValue
from engine.studies.variables import PROBES, VARIABLES, variable_label
from rbcom_gui.forms.axis_field import AxisField
from rbcom_gui.forms.field import QuantityField
from rbcom_gui.kit.widgets import plain_label, tool_button
from rbcom_gui.studies.fields import (
    ORDERED_KEYS,
    ShownError,
    clear,
    on_typing,
    remove_button,
)


class _AxisField(AxisField):
    """The form's field, read and set as a `QuantityField` is. It has its own label."""

    @property
    def value(self) -> FixedValue:
        return self._value

    def set_value(self, value: FixedValue) -> None:
        self.show_scenario(Scenario().with_values({AXIS: value}))


class FixedEditor(QWidget):
    """The values that a study keeps whatever the form says."""

    changed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.scenario = Scenario()
        self.fields: dict[str, Any] = {}  # None stands for the track, which can only be off
        self.add_button = tool_button("+ Fix a value")
        self.add_button.setToolTip("Give this study a value of its own, whatever the form says")
        self.add_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._menu = QMenu(self.add_button)
        self._menu.aboutToShow.connect(self._fill_menu)
        self.add_button.setMenu(self._menu)
        self._rows = QVBoxLayout()
        self._rows.setSpacing(3)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(self._rows)
        layout.addWidget(self.add_button, 0, Qt.AlignmentFlag.AlignLeft)

    def show_values(self, fixed: Fixed) -> None:
        if [key for key, _ in fixed] != list(self.fields):
            clear(self._rows)
            self.fields = {key: self._add_row(key) for key, _ in fixed}
        for key, value in fixed:
            if (field := self.fields[key]) is not None:
                field.set_value(value)

    def values(self) -> Fixed:
        for field in self.fields.values():
            if field is not None and field.error:
                raise ShownError(field.error)
        return self._last_valid()

    def fix(self, key: str) -> None:
        value = (
            None if key == "track" else PROBES[key].default if key in PROBES else getattr(self.scenario, key)
        )
        self.show_values((*self._last_valid(), (key, value)))
        self.changed.emit(None)

    def release(self, key: str) -> None:
        self.show_values(tuple(pair for pair in self._last_valid() if pair[0] != key))
        self.changed.emit(None)

    def _last_valid(self) -> Fixed:
        return tuple((key, None if field is None else field.value) for key, field in self.fields.items())

    def _fill_menu(self) -> None:
        self._menu.clear()
        for key in (*ORDERED_KEYS, AXIS, "track"):
            if key not in self.fields:
                text = "No track" if key == "track" else variable_label(key)
                self._menu.addAction(text, partial(self.fix, key))

    def _add_row(self, key: str) -> QuantityField | _AxisField | None:
        row, name = QWidget(), "No track: straight motion" if key == "track" else variable_label(key)
        layout = QHBoxLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        field: QuantityField | _AxisField | None = None
        if key == AXIS:
            layout.addWidget(field := _AxisField(), 1)
        else:
            layout.addWidget(plain_label(name), 1)
        if key in VARIABLES:
            layout.addWidget(field := QuantityField(VARIABLES[key]))
            field.setFixedWidth(118)
        if field is not None:
            on_typing(field.edit, self.changed.emit)
        layout.addWidget(
            remove_button(f"Take {name.lower()} from the form instead", lambda: self.release(key))
        )
        self._rows.addWidget(row)
        return field
