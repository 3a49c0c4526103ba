"""The controls in which users choose and type. A `name` is what a screen reader says."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSizePolicy, QSpinBox

from rbcom_gui.kit.widgets import described, elided, plain_tooltip


class WheelNeedsFocus:
    """Mixed into a control, it leaves the wheel to the form unless the control has the focus."""

    def __init__(self: Any, *arguments: Any, **properties: Any) -> None:
        super().__init__(*arguments, focusPolicy=Qt.FocusPolicy.StrongFocus, **properties)  # type: ignore[call-arg]

    def wheelEvent(self: Any, event: QWheelEvent, /) -> None:
        if self.hasFocus():
            super().wheelEvent(event)  # type: ignore[misc]
        else:
            event.ignore()


class ComboBox(WheelNeedsFocus, QComboBox):
    """`labels` are by their values, and `take` gets the value that the user picks."""

    def __init__(
        self,
        name: str = "",
        labels: Mapping[Any, str] | None = None,
        take: Callable[[Any], object] | None = None,
        tip: str = "",
    ) -> None:
        super().__init__(accessibleName=name, toolTip=tip and plain_tooltip(tip), maxVisibleItems=30)
        self._options: list[tuple[Any, str]] = []  # as given, since Qt converts an item's data
        self.offer(labels or {})
        if take is not None:
            self.activated.connect(lambda index: take(self._options[index][0]))

    @property
    def value(self) -> Any:
        return self._options[self.currentIndex()][0] if self.currentIndex() >= 0 else None

    def offer(self, labels: Mapping[Any, str]) -> None:
        if (options := list(labels.items())) != self._options:
            self._options = options
            with QSignalBlocker(self):
                self.clear()
                for value, label in options:
                    self.addItem(label, value)

    def present(self, value: object, labels: Mapping[Any, str] | None = None, fallback: int = -1) -> None:
        """Show `value`, with no signal. If that is not on offer, show the item at `fallback`."""
        if labels is not None:
            self.offer(labels)
        with QSignalBlocker(self):
            values = [each for each, _ in self._options]
            self.setCurrentIndex(values.index(value) if value in values else fallback)


class NarrowBox(ComboBox):
    """It takes the width that is left for it. A longer text ends in an ellipsis, and is whole in the list."""

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(4)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def initStyleOption(self, option: Any) -> None:
        super().initStyleOption(option)
        option.currentText = elided(self, option.currentText, self.width() - 28)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        super().showPopup()


def check_box(
    text: str, take: Callable[[bool], object] | None = None, tip: str = "", checked: bool = False
) -> QCheckBox:
    box = described(QCheckBox(text), tip=tip)
    box.setChecked(checked)
    if take is not None:
        box.clicked.connect(lambda on: take(on))
    return box


def line_edit(name: str, tip: str = "", **properties: Any) -> QLineEdit:
    return described(QLineEdit(**properties), name, tip)


def spin_box(most: int, zero: str = "", tip: str = "") -> QSpinBox:
    """From 0, which reads `zero` if that is given."""
    box = described(QSpinBox(maximum=most), tip=tip)
    box.setSpecialValueText(zero)
    return box
