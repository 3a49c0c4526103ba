"""One parameter's line of the form."""

import html

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel

from engine.base.parameter import Parameter
from rbcom_gui.forms.field import QuantityEdit, symbol_html
from rbcom_gui.forms.slider import ParameterSlider
from rbcom_gui.kit.messages import MessageLabel
from rbcom_gui.kit.widgets import plain_label, tool_button


class ParameterRow(QObject):
    """Name and symbol, field, unit and reset; below them the slider, if any, and the error."""

    edited = Signal()
    gesture_ended = Signal()  # what comes next is a new undo step

    def __init__(self, parameter: Parameter, grid: QGridLayout) -> None:
        super().__init__(grid)
        self.parameter = parameter
        self.edit = QuantityEdit(parameter)
        self.edit.setFixedWidth(self.edit.fontMetrics().horizontalAdvance("0" * 9) + 12)
        label = QLabel(f"{html.escape(parameter.label)}&nbsp; <i>{symbol_html(parameter.symbol)}</i>")
        label.setTextFormat(Qt.TextFormat.RichText)
        label.setWordWrap(True)
        label.setToolTip(self.edit.toolTip())
        label.setBuddy(self.edit)
        unit = plain_label(parameter.shown_unit, "muted")
        unit.setWordWrap(False)
        unit.setMinimumWidth(unit.fontMetrics().horizontalAdvance("dBm/Hz"))
        self.reset_button = tool_button("Reset", "reset", self.reset)
        self._visible = True
        self._keep_room_for_reset()
        self.error_label = MessageLabel(role="error")
        self.error_label.hide()
        self.slider = ParameterSlider(parameter) if parameter.slider else None

        line = grid.rowCount()
        self._widgets = [label, self.edit, unit, self.reset_button]
        for column, widget in enumerate(self._widgets):
            grid.addWidget(widget, line, column)
        grid.addWidget(self.error_label, line + 2, 0, 1, 4)
        if self.slider is not None:
            grid.addWidget(self.slider, line + 1, 0, 1, 4)
            self._widgets.append(self.slider)
            self.slider.edited.connect(self._slide)
            self.slider.sliderPressed.connect(self.gesture_ended)
            self.slider.sliderReleased.connect(self.gesture_ended)
        self.edit.edited.connect(self._type)
        self.edit.editingFinished.connect(self.gesture_ended)
        self.edit.error_changed.connect(self._show_error)
        self.set_baseline(parameter.default)

    def set_baseline(self, value: float | None) -> None:
        """What the reset arrow returns to."""
        self._baseline = value
        self.reset_button.setToolTip(f"Reset to {self.parameter.text(value)}")
        self.reset_button.setAccessibleName(self.reset_button.toolTip())
        self._follow_field()

    def show_value(self, value: float | None) -> None:
        self.edit.set_value(value)
        self._follow_field()

    def set_enabled(self, enabled: bool) -> None:
        for widget in self._widgets:
            widget.setEnabled(enabled)

    def set_visible(self, visible: bool) -> None:
        if visible != self._visible:
            self._visible = visible
            for widget in self._widgets:
                widget.setVisible(visible)
            self._keep_room_for_reset()
            self._follow_field()

    def _keep_room_for_reset(self) -> None:
        policy = self.reset_button.sizePolicy()
        policy.setRetainSizeWhenHidden(self._visible)
        self.reset_button.setSizePolicy(policy)

    def reset(self) -> None:
        if self.reset_button.hasFocus():  # it is about to vanish
            self.edit.setFocus()
        self._set_in_one_step(self._baseline)

    def _set_in_one_step(self, value: float | None) -> None:
        self.gesture_ended.emit()
        self.show_value(value)
        self.edited.emit()
        self.gesture_ended.emit()

    def _type(self) -> None:
        self._follow_field()
        self.edited.emit()

    def _slide(self, value: float) -> None:
        if self.slider is not None and self.slider.isSliderDown():
            self.show_value(value)
            self.edited.emit()
        else:
            self._set_in_one_step(value)

    def _show_error(self, message: str) -> None:
        self.error_label.setText(message)
        self.error_label.setVisible(bool(message))
        self._follow_field()

    def _follow_field(self) -> None:
        self.reset_button.setVisible(self.edit.value != self._baseline or bool(self.edit.error))
        if self.slider is not None and self.edit.value is not None:
            self.slider.show_value(self.edit.value)
