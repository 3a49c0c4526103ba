"""The readings that a file's values allow, as a button for each."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from rbcom_gui.kit.layout import clear, row
from rbcom_gui.kit.widgets import push_button


class Question(QWidget):
    answered = Signal(object)  # with the reading's choices

    def __init__(self) -> None:
        super().__init__()
        self.buttons: list[QPushButton] = []
        self._row = row(on=self, margins=(0, 4, 0, 0))
        self.hide()

    def ask(self, readings: Mapping[str, Mapping[str, object]]) -> None:
        """With no readings, it hides."""
        clear(self._row)
        self.buttons = [
            push_button((label[:1].upper() + label[1:]).replace("&", "&&"), partial(self.answered.emit, it))
            for label, it in readings.items()
        ]
        for button in self.buttons:
            self._row.addWidget(button)
        self._row.addStretch()
        self.setVisible(bool(readings))
