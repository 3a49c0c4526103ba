"""The fields for an image's size, which the image dialog and the figure editor share."""

from typing import Any

from PySide6.QtCore import QObject, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from engine import face
from rbcom_gui.kit.inputs import ComboBox, WheelNeedsFocus

_NUMBERS = {  # label, decimals, unit
    "width_mm": ("&Width", 1, " mm"),
    "height_mm": ("&Height", 1, " mm"),
    "dpi": ("&Resolution", 0, " dpi"),
    "font_size": ("Font si&ze", 1, " pt"),
}


class NumberBox(WheelNeedsFocus, QDoubleSpinBox):
    """Enter does not drop a number out of range."""

    typed = Signal()  # anything, even what is not yet a value

    def __init__(self, low: float, high: float, decimals: int = 0, unit: str = "") -> None:
        super().__init__(decimals=decimals, suffix=unit, maximum=high, minimum=low)
        self.lineEdit().textEdited.connect(self.typed)
        self.editingFinished.connect(self.typed)  # which puts the last value back

    @property
    def problem(self) -> str:
        low, high = map(self.textFromValue, (self.minimum(), self.maximum()))
        return "" if self.hasAcceptableInput() else f"Give a number from {low} to {high}{self.suffix()}."

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not (self.problem and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)


class PageFields(QObject):
    """Its `rows` are for a form."""

    edited = Signal(object)  # the keys that changed, as a tuple
    typed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.paper_size = ComboBox("", {it: it for it in (*face.JOURNAL_SIZES, "Custom")}, self._take_size)
        self.numbers: dict[str, NumberBox] = {}
        self.rows: list[tuple[str, QWidget]] = [("&Size", self.paper_size)]
        for key, (label, decimals, unit) in _NUMBERS.items():
            box = self.numbers[key] = NumberBox(*face.allowed(face.Figure, key).limits, decimals, unit)
            box.setAccessibleName(label.replace("&", ""))
            box.valueChanged.connect(lambda _value, key=key: self._follow((key,)))
            box.typed.connect(self.typed)
            self.rows.append((label, box))

    def problems(self) -> dict[str, str]:
        """By the label of each field that holds no value."""
        return {box.accessibleName(): box.problem for box in self.numbers.values() if box.problem}

    def values(self) -> dict[str, Any]:
        return {key: round(box.value(), box.decimals() or None) for key, box in self.numbers.items()}

    def show_values(self, values: dict[str, Any]) -> None:
        for key, box in self.numbers.items():
            if key in values and box.value() != values[key]:
                with QSignalBlocker(box):
                    box.setValue(values[key])
        names = {width: name for name, (width, _) in face.JOURNAL_SIZES.items()}
        self.paper_size.present(names.get(self.numbers["width_mm"].value(), "Custom"))

    def _take_size(self, name: str) -> None:
        if (size := face.JOURNAL_SIZES.get(name)) is not None:
            self.show_values(dict(zip(keys := ("width_mm", "height_mm"), size, strict=True)))
            self._follow(keys)

    def _follow(self, keys: tuple[str, ...]) -> None:
        self.show_values({})
        self.edited.emit(keys)
