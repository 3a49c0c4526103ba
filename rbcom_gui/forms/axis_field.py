"""The direction in which the transmitter faces."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from engine.errors import InputError
from engine.scenario import LABELS, Scenario, parse_direction
from engine.tracks.track import Point
from rbcom_gui.kit.messages import MessageLabel
from rbcom_gui.kit.widgets import plain_label, plain_tooltip, set_role


class AxisField(QWidget):
    edited = Signal(object)  # the direction, or None
    error_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._value: Point | None = None
        self.error = ""
        self.edit = QLineEdit()
        self.edit.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.edit.setAccessibleName(LABELS["transmitter_axis"])
        self.edit.setPlaceholderText("at the receiver's start")
        self.edit.setToolTip(
            plain_tooltip(
                "A direction x, y, z in the track's frame: east, north and up if it is geographic. In "
                "straight motion, x points at the receiver, which moves towards positive y."
            )
        )
        self.error_label = MessageLabel(role="error")
        self.error_label.hide()
        label = plain_label(LABELS["transmitter_axis"])
        label.setWordWrap(False)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 2, 4, 2)
        layout.addWidget(label, 0, 0)
        layout.addWidget(self.edit, 0, 1)
        layout.addWidget(self.error_label, 1, 0, 1, 2)
        self.edit.textEdited.connect(self._read)

    def show_scenario(self, scenario: Scenario) -> None:
        """Text that already means the scenario's direction stays as it was typed."""
        if scenario.transmitter_axis != self._value or self.error:
            self._value = scenario.transmitter_axis
            self.edit.setText("" if self._value is None else scenario.value_text("transmitter_axis"))
            self._set_error("")

    def _read(self, text: str) -> None:
        try:
            self._value = parse_direction(text)
        except InputError as error:
            self._set_error(str(error))
            return
        self._set_error("")
        self.edited.emit(self._value)

    def _set_error(self, message: str) -> None:
        if message != self.error:
            self.error = message
            set_role(self.edit, "invalid" if message else "")
            self.error_label.setText(message)
            self.error_label.setVisible(bool(message))
            self.error_changed.emit()
