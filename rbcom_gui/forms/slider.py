"""A slider over a parameter's usual range."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSlider

from engine.base.parameter import Parameter

_STEPS = 360


class ParameterSlider(QSlider):
    """Emits `edited` with a round value. The field may hold one beyond the slider's ends."""

    edited = Signal(float)

    def __init__(self, parameter: Parameter) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        assert parameter.slider is not None
        self._logarithmic = parameter.logarithmic
        self._low, self._high = parameter.slider
        self.setRange(0, _STEPS)
        self.setSingleStep(2)
        self.setPageStep(20)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(f"{parameter.label} slider")
        self.setToolTip(f"{parameter.text(float(self._low))} to {parameter.text(float(self._high))}")
        self.valueChanged.connect(self._emit)

    def show_value(self, value: float) -> None:
        if self.isSliderDown() or value == self._value_at(self.value()):
            return
        value = min(max(value, self._low), self._high)
        if self._logarithmic:
            share = math.log(value / self._low) / math.log(self._high / self._low)
        else:
            share = (value - self._low) / (self._high - self._low)
        self.blockSignals(True)
        self.setValue(round(share * _STEPS))
        self.blockSignals(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()  # the form scrolls instead

    def _value_at(self, position: int) -> float:
        share = position / _STEPS
        if self._logarithmic:
            return float(f"{self._low * (self._high / self._low) ** share:.3g}")
        return round(self._low + (self._high - self._low) * share, 6)

    def _emit(self, position: int) -> None:
        self.edited.emit(self._value_at(position))
