"""A text field for one parameter: it takes units and scientific notation, and shows its own error."""

import html
import re
from collections.abc import Iterable
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from engine import InputError, face
from rbcom_gui.kit.layout import column, row
from rbcom_gui.kit.messages import MessageLabel
from rbcom_gui.kit.widgets import plain_label, say, set_role


def title_html(parameter: face.Declaration[Any]) -> str:
    symbol = parameter.symbol if isinstance(parameter, face.Parameter) else ""
    symbol = re.sub(r"_([\w,]+)", r"<sub>\1</sub>", html.escape(symbol))
    return f"{html.escape(parameter.label)}&nbsp;<i>{symbol}</i>"


def parameter_tooltip(parameter: face.Declaration[Any]) -> str:
    return (
        f"<b>{title_html(parameter)}</b><p>{html.escape(parameter.help)}"
        f"<p>Default: {parameter.text(parameter.default)}. Allowed: {parameter.range_text}."
        f"<br>Key: <code>{parameter.key}</code>"
    )


class ValueEdit(QLineEdit):
    """Emits `edited` for each valid value typed. A bare number is in the parameter's shown unit."""

    edited = Signal(object)
    error_changed = Signal(object)  # a `str` would lose the keys of its message

    def __init__(self, parameter: face.Declaration[Any]) -> None:
        super().__init__()
        self.error = ""
        self.required = False  # whether it may not be emptied, though its parameter is optional
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.declare(parameter)
        self.textEdited.connect(self._read)
        self.editingFinished.connect(self._tidy)

    def declare(self, parameter: face.Declaration[Any]) -> None:
        """Stand for `parameter` from now on, beginning with its default."""
        self.parameter = parameter
        self.value: Any = parameter.default
        self.setAccessibleName(parameter.label)
        self.setToolTip(parameter_tooltip(parameter))
        self.setPlaceholderText(parameter.unset_text if parameter.default is None else "")
        self.set_error("")
        self._tidy()

    def set_value(self, value: Any) -> None:
        """Show `value`, unless the text that is there already means it."""
        if value != self.value or self.error:
            self.value = value
            self.set_error("")
            self._tidy()

    def set_error(self, message: str) -> None:
        if message != self.error:
            self.error = message
            set_role(self, "invalid" if message else "")
            self.error_changed.emit(message)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.error:
            self.set_value(self.value)
        else:
            super().keyPressEvent(event)

    def _read(self, text: str) -> None:
        try:
            if (value := self.parameter.parse(text, self.parameter.shown_unit)) is None and self.required:
                raise self.parameter.refusal(text, "it needs a value")
            self.value = value
        except InputError as error:
            self.set_error(str(error))
            return
        self.set_error("")
        self.edited.emit(self.value)

    def _tidy(self) -> None:
        """Restate the value in the unit that stands beside the field."""
        if not self.error:
            self.setText(self.parameter.form_text(self.value))
            self.setCursorPosition(0)


def first_error(edits: Iterable[ValueEdit]) -> str:
    return next((edit.error for edit in edits if edit.error), "")


class ValueField(QWidget):
    """A `ValueEdit` with its unit beside it and its error below."""

    changed = Signal()  # by the user, validly or not: Escape restores the last good value without typing

    def __init__(self, parameter: face.Declaration[Any]) -> None:
        super().__init__()
        self.edit, self.error_label = ValueEdit(parameter), MessageLabel(role="error", visible=False)
        self.unit = plain_label(parameter.shown_unit, "muted")
        column(row((self.edit, 1), self.unit, spacing=6), self.error_label, on=self, margins=0, spacing=2)
        self.setFocusProxy(self.edit)
        self.edit.error_changed.connect(partial(say, self.error_label))
        self.edit.error_changed.connect(self.changed)
        self.edit.edited.connect(self.changed)

    def declare(self, parameter: face.Declaration[Any]) -> None:
        self.edit.declare(parameter)
        self.unit.setText(parameter.shown_unit)
