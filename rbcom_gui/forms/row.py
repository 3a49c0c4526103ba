"""One parameter's line of the form."""

from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from engine import face
from rbcom_gui.forms.edits import edit_for
from rbcom_gui.forms.field import ValueEdit, title_html
from rbcom_gui.forms.slider import ParameterSlider
from rbcom_gui.kit.messages import MessageLabel
from rbcom_gui.kit.widgets import plain_label, say, set_role, tool_button


class ParameterRow(QObject):
    """Name and symbol, field, unit and reset; below them the slider, if any, and the error."""

    edited = Signal()
    gesture_ended = Signal()  # what comes next is a new undo step

    def __init__(self, parameter: face.Declaration[Any], grid: QGridLayout, required: bool) -> None:
        """An optional value that is `required` cannot be unset here."""
        super().__init__(grid)
        self._required = required
        self.parameter = parameter
        self.edit = edit_for(parameter)
        if isinstance(self.edit, ValueEdit):
            self.edit.required = required
        self._label = label = QLabel(title_html(parameter), textFormat=Qt.TextFormat.RichText, wordWrap=True)
        label.setToolTip(self.edit.toolTip())
        label.setBuddy(self.edit)
        self._unit = unit = plain_label(parameter.shown_unit, "muted", wrap=False)
        unit.setMinimumWidth(unit.fontMetrics().horizontalAdvance("dBm/Hz"))
        self.reset_button = tool_button("Reset", self.reset, icon_name="reset")
        self.visible = True
        self._titled = parameter, True  # what the label says: of which, and whether it is used
        self._keep_room_for_reset()
        self.error_label = MessageLabel(role="error", visible=False)
        self.slider = None

        line = grid.rowCount()
        self._widgets: list[QWidget] = [label, self.edit]
        grid.addWidget(self.reset_button, line, 3)
        if isinstance(parameter, face.Parameter):
            self.edit.setFixedWidth(self.edit.fontMetrics().horizontalAdvance("0" * 8) + 10)
            self.slider = ParameterSlider(parameter) if parameter.slider else None
            grid.addWidget(label, line, 0)
            grid.addWidget(self.edit, line, 1)
        else:  # too wide to stand beside its name
            grid.addWidget(label, line, 0, 1, 3)
            grid.addWidget(self.edit, line + 1, 0, 1, 2 if parameter.shown_unit else 4)
        if isinstance(parameter, face.Parameter) or parameter.shown_unit:
            grid.addWidget(unit, line + (not isinstance(parameter, face.Parameter)), 2)
            self._widgets.append(unit)
        grid.addWidget(self.error_label, line + 2, 0, 1, 4)
        if self.slider is not None:
            grid.addWidget(self.slider, line + 1, 0, 1, 4)
            self._widgets.append(self.slider)
            self.slider.edited.connect(self._slide)
            self.slider.sliderPressed.connect(self.gesture_ended)
            self.slider.sliderReleased.connect(self.gesture_ended)
        self.edit.edited.connect(self._follow_field)
        self.edit.edited.connect(self.edited)
        self.edit.editingFinished.connect(self.gesture_ended)
        self.edit.error_changed.connect(partial(say, self.error_label))
        self.edit.error_changed.connect(self._follow_field)
        self.set_baseline(parameter.default)

    def set_baseline(self, value: Any) -> None:
        """What the reset arrow returns to."""
        self._baseline = value
        self.reset_button.setToolTip(f"Reset to {self.parameter.text(value)}".replace("<", "‹"))
        self.reset_button.setAccessibleName(self.reset_button.toolTip())
        self._follow_field()

    def show_value(self, value: Any) -> None:
        self.edit.set_value(value)
        self._follow_field()

    def declare(self, parameter: face.Declaration[Any]) -> None:
        """Read and show the value in another way, as a transmitter's is beside a geographic track."""
        if parameter is not self.parameter and isinstance(self.edit, ValueEdit):
            self.parameter, value = parameter, self.edit.value
            self.edit.declare(parameter)
            self.edit.set_value(value)
            self._unit.setText(parameter.shown_unit)
            self._label.setToolTip(self.edit.toolTip())

    def set_used(self, used: bool, being_edited: bool) -> None:
        """A value that is unused shows only if it was changed, so that it can be reset."""
        if self._titled != (self.parameter, used):
            self._titled = self.parameter, used
            self._label.setText(title_html(self.parameter) + ("" if used else " (unused)"))
            set_role(self._label, "" if used else "muted")
        changed = self.edit.value != self.parameter.default or bool(self.edit.error)
        self.set_visible(used or changed or (being_edited and self.edit.hasFocus()))

    def set_visible(self, visible: bool) -> None:
        if visible != self.visible:
            self.visible = visible
            for widget in self._widgets:
                widget.setVisible(visible)
            self._keep_room_for_reset()
            self._follow_field()

    def _keep_room_for_reset(self) -> None:
        policy = self.reset_button.sizePolicy()
        policy.setRetainSizeWhenHidden(self.visible)
        self.reset_button.setSizePolicy(policy)

    def reset(self) -> None:
        if self.reset_button.hasFocus():  # it is about to vanish
            self.edit.setFocus()
        self._set_in_one_step(self._baseline)

    def _set_in_one_step(self, value: Any) -> None:
        self.gesture_ended.emit()
        self.show_value(value)
        self.edited.emit()
        self.gesture_ended.emit()

    def _slide(self, value: float) -> None:
        if self.slider is not None and self.slider.isSliderDown():
            self.show_value(value)
            self.edited.emit()
        else:
            self._set_in_one_step(value)

    def _follow_field(self) -> None:
        changed = self.edit.value != self._baseline or bool(self.edit.error)
        possible = self._baseline is not None or not self._required
        self.reset_button.setVisible(changed and possible and self.visible)
        if self.slider is not None and self.edit.value is not None:
            self.slider.show_value(self.edit.value)
