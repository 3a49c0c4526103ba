"""The fields for an image's size, which the image dialog and the figure editor share."""

from typing import Any

from PySide6.QtCore import QObject, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDoubleSpinBox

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
        self.paper_size = ComboBox(
            "", {name: name for name in (*face.JOURNAL_SIZES, "Custom")}, self._take_size
        )
        self.numbers = {
            k: NumberBox(*face.allowed(face.Figure, k).limits, *it[1:]) for k, it in _NUMBERS.items()
        }
        self.rows = [("&Size", self.paper_size), *((_NUMBERS[k][0], box) for k, box in self.numbers.items())]
        for key, box in self.numbers.items():
            box.valueChanged.connect(lambda _value, key=key: self._follow((key,)))
            box.typed.connect(self.typed)

    def problems(self) -> dict[str, str]:
        """By the label of each field that holds no value."""
        return {
            _NUMBERS[key][0].replace("&", ""): box.problem for key, box in self.numbers.items() if box.problem
        }

    def values(self) -> dict[str, Any]:
        return {
            key: box.value() if box.decimals() else round(box.value()) for key, box in self.numbers.items()
        }

    def show_values(self, values: dict[str, Any]) -> None:
        for key, box in self.numbers.items():
            if key in values and box.value() != values[key]:
                with QSignalBlocker(box):
                    box.setValue(values[key])
        width = self.numbers["width_mm"].value()
        self.paper_size.present(
            next((n for n, size in face.JOURNAL_SIZES.items() if size[0] == width), "Custom")
        )

    def _take_size(self, name: str) -> None:
        if (size := face.JOURNAL_SIZES.get(name)) is not None:
            self.show_values(dict(zip(keys := ("width_mm", "height_mm"), size, strict=True)))
            self._follow(keys)

    def _follow(self, keys: tuple[str, ...]) -> None:
        self.show_values({})
        self.edited.emit(keys)
